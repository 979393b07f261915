//! Renders folders of made-up runs whose tables and verdicts can be worked out by hand.

mod claims;
mod figures;
mod fixture;
mod input;
mod leaderboard;
mod pages;
mod paper;
mod tables;
