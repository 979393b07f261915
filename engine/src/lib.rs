//! Joins data to solvers: from the settings of a run to its record.
//!
//! A [`Session`] finds the data of [`RunSettings`], splits it among the workers and keeps that split for the next run,
//! builds the rule that [`methods`] names, and watches the solver to fill a [`RunRecord`].

pub mod console;
mod data_cache;
mod locate;
mod memory;
pub mod methods;
pub mod model;
pub mod mpi;
mod options;
mod program;
mod rank_partition;
mod record;
mod recorder;
mod reference;
mod run;
mod samples;
mod session;
mod settings;
mod shards;
mod split;
mod standardize;

pub use acadmm_records::{
    DataInfo, Details, FAR_FROM_OPTIMUM, Measures, Milestone, Reference, RunStatus, Status, TracePoint, Value,
};

pub use self::record::RunRecord;
pub use self::run::{Prepared, Run};
pub use self::session::{Fit, Session};
pub use self::settings::{
    BadValue, Extra, FIT_WORKERS, Key, Kind, Name, ProblemKind, RunSettings, Scope, Setting, SettingError, did_you_mean,
};
