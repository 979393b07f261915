//! How a run ended.

use std::fmt;

use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};

/// How a run ended: the `status` of `runs.csv` and of `solve --json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The stopping rule was met.
    Converged,
    /// The cap was reached first.
    MaxIterations,
    /// An iterate was not finite.
    Diverged,
    /// The run could not be made; the note says why.
    Failed,
    /// The data is absent; the note says how to get it.
    Skipped,
    /// A checked certificate shows that no point meets the constraints.
    Infeasible,
    /// A checked certificate shows that the objective has no bound.
    Unbounded,
}

impl Status {
    /// The status of this name.
    pub fn parse(name: &str) -> Option<Self> {
        Self::deserialize(IntoDeserializer::<serde::de::value::Error>::into_deserializer(name)).ok()
    }

    /// Whether the solver ran to an end of its own, good or bad.
    pub fn has_result(self) -> bool {
        !matches!(self, Self::Failed | Self::Skipped)
    }
}

/// A [`Status`] as one of five cases that will never grow, for callers that match on all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RunStatus {
    /// The stopping rule was met.
    Converged,
    /// The cap was reached first.
    MaxIterations,
    /// An iterate was not finite, or the program was shown to have no solution.
    Diverged,
    /// The run could not be made; the note says why.
    Failed,
    /// The data is absent; the note says how to get it.
    Skipped,
}

impl From<RunStatus> for Status {
    fn from(status: RunStatus) -> Self {
        match status {
            RunStatus::Converged => Self::Converged,
            RunStatus::MaxIterations => Self::MaxIterations,
            RunStatus::Diverged => Self::Diverged,
            RunStatus::Failed => Self::Failed,
            RunStatus::Skipped => Self::Skipped,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

impl fmt::Display for RunStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}
