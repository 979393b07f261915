//! Joins data to solvers: from the settings of a run to its record.

pub mod methods;
mod record;
mod settings;

pub use self::record::{DataInfo, FAR_FROM_OPTIMUM, Measures, Milestone, Reference, RunRecord, RunStatus, TracePoint};
pub use self::settings::{Key, Kind, ProblemKind, RunSettings, Scope, Setting, SettingError, Value, did_you_mean};
