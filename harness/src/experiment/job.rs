//! A run on its way from the plan to its result.

use acadmm_records::Origin;

use super::PlannedRun;
use crate::engine::{Details, FullRecord, Prepared, Run, RunRecord, RunStatus};

/// Which runs are measured against a reference optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum References {
    /// All for which one can be certified.
    Always,
    /// Only those that stop on their suboptimality.
    WhereNeeded,
}

impl References {
    pub(super) fn wanted_by(self, run: &Run) -> bool {
        self == Self::Always || run.needs_reference()
    }

    pub(super) fn cache_key(self, run: &Run) -> String {
        format!("run reference={} {}", self.wanted_by(run), run.key())
    }
}

/// A planned run whose data has been found, or found to be absent.
pub struct Job {
    /// The run.
    pub planned: PlannedRun,
    /// What the engine made of it.
    pub prepared: Prepared,
}

/// A run that has ended, in any way.
#[derive(Clone, Debug)]
pub struct Finished {
    /// What was asked for.
    pub planned: PlannedRun,
    /// What came of it.
    pub record: RunRecord,
    /// Where it was computed.
    pub origin: Origin,
    /// Whether it was found in the cache.
    pub cached: bool,
    /// What it cost an earlier command that ran the same experiment.
    pub earlier_seconds: f64,
}

/// A finished run with its details.
#[derive(Clone, Debug)]
pub(crate) struct Made {
    pub run: Finished,
    pub details: Details,
    /// What it cost this command.
    pub seconds: f64,
}

impl Made {
    /// Whether this command had to solve it.
    pub fn is_new(&self) -> bool {
        !self.run.cached && self.run.record.status != RunStatus::Skipped
    }
}

impl Job {
    /// A record under this job's name for its data: another experiment may have reached the same bytes by another.
    pub(super) fn made(&self, FullRecord { mut record, mut details, .. }: FullRecord, origin: Origin) -> Made {
        if let Prepared::Ready(run) = &self.prepared {
            record.data.name.clone_from(&run.data().name);
            record.data.stands_in_for.clone_from(&run.data().stands_in_for);
            details.rebuilds = run.details().rebuilds;
        }
        let run = Finished { planned: self.planned.clone(), record, origin, cached: false, earlier_seconds: 0.0 };
        Made { run, details, seconds: 0.0 }
    }
}
