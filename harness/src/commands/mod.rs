//! One module for each subcommand: its `Arguments`, and the `run` function that carries it out.

pub mod completions;
mod outputs;
pub mod solve;
