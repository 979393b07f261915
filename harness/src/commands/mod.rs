//! One module for each subcommand: its `Arguments`, and the `run` function that carries it out.

pub mod check;
pub mod completions;
pub mod data;
pub mod init;
mod outputs;
pub mod predict;
pub mod report;
pub mod reproduce;
pub mod run;
pub mod solve;
