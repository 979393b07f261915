//! Experiment files: reading them, planning their runs, and carrying the plan out.

mod axis;
pub mod embedded;
mod file;
mod filter;
mod plan;
mod progress;
mod results;
mod runner;
mod source;
mod summary;
pub mod sweep;

pub use self::file::Experiment;
pub use self::filter::Filter;
pub use self::plan::{MAX_RUNS, PlannedRun};
pub use self::results::ResultFolder;
pub use self::runner::{Finished, Job, References, Runner};
pub use self::source::{FileError, TextFile};
