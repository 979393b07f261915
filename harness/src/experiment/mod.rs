//! Experiment files: reading them, planning their runs, and carrying the plan out.

mod axis;
pub mod embedded;
mod entrants;
mod file;
mod filter;
pub(crate) mod journal;
mod lanes;
mod plan;
mod progress;
mod results;
mod rows;
mod runner;
mod source;
mod summary;
pub mod sweep;
mod tasks;

pub use self::entrants::enter;
pub use self::file::Experiment;
pub use self::filter::Filter;
pub use self::plan::{MAX_RUNS, PlannedRun};
pub use self::results::ResultFolder;
pub(crate) use self::runner::Made;
pub use self::runner::{Finished, Job, References, Runner};
pub use self::source::{FileError, TextFile};
