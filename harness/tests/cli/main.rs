//! Experiments, their saved results and the commands around them, tested through the `acadmm` binary.

mod check;
mod commands;
mod compatibility;
mod experiment_files;
mod properties;
mod reproduce;
mod results;
mod resume;
mod support;
