//! Reproduce Adaptive Consensus ADMM, and fit your own data with it.
//!
//! This is the library behind the `acadmm` command: experiment files become a plan, the engine executes its runs, and
//! the results go to CSV files from which the report is drawn.

mod cache;
pub mod check;
pub mod cli;
pub mod commands;
mod compare;
pub mod experiment;
mod global;
mod released;

pub use self::released::{console, engine, files, model, mpi, store};
