//! Joins data to solvers: from the settings of a run to its record.
//!
//! A [`Session`] finds the data of [`RunSettings`], splits it among the workers and keeps that split for the next run,
//! builds the rule that [`methods`] names, and watches the solver to fill a [`RunRecord`].

mod locate;
pub mod methods;
mod options;
mod program;
mod record;
mod recorder;
mod reference;
mod run;
mod samples;
mod session;
mod settings;
mod shards;
mod share;
mod shelf;
mod split;
mod standardize;

pub use self::record::{DataInfo, FAR_FROM_OPTIMUM, Measures, Milestone, Reference, RunRecord, RunStatus, TracePoint};
pub use self::run::{Prepared, Run};
pub use self::session::{Fit, Session};
pub use self::settings::{Key, Kind, ProblemKind, RunSettings, Scope, Setting, SettingError, Value, did_you_mean};
