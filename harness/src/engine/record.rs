//! What a run leaves behind. A measure that is not finite is `None`, so a record survives JSON unchanged.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Key, RunSettings, Value};

/// A run that "converged" with a suboptimality above this is flagged.
pub const FAR_FROM_OPTIMUM: f64 = 0.01;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RunStatus {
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
}

impl fmt::Display for RunStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// The data a run really used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DataInfo {
    /// The catalogue name, or the path as it was written.
    pub name: String,
    /// A hash of the content, or of all that decides generated content.
    pub hash: Option<String>,
    /// Rows, or an SDP's constraints.
    pub samples: Option<usize>,
    /// Columns, or an SDP's variables.
    pub features: Option<usize>,
    /// The real data set that this one is a stand-in for.
    pub stands_in_for: Option<String>,
}

/// The optimum that suboptimality is measured against.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    /// The optimal objective, in the sign of the data's format.
    pub optimum: f64,
    /// Its certified relative gap; 0 if it is known in closed form.
    pub gap: f64,
}

/// When a run first came within some distance of the optimum. Only runs that are traced, or that stop on their
/// suboptimality, have milestones.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Milestone {
    /// Iterations until then.
    pub iterations: usize,
    /// Seconds of solving until then.
    pub seconds: f64,
}

/// One iteration: a row of `traces.csv` from `iteration` on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TracePoint {
    /// k, from 1.
    pub iteration: usize,
    /// ‖r‖.
    pub primal_residual: Option<f64>,
    /// ‖d‖.
    pub dual_residual: Option<f64>,
    /// The quantity that the paper's stopping rule tests.
    pub relative_residual: Option<f64>,
    /// The least penalty used in this iteration.
    pub tau_min: Option<f64>,
    /// The greatest penalty used in this iteration.
    pub tau_max: Option<f64>,
    /// The objective at v.
    pub objective: Option<f64>,
    /// The suboptimality of v.
    pub suboptimality: Option<f64>,
    /// The suboptimality of the running mean of v.
    pub ergodic_suboptimality: Option<f64>,
    /// Seconds of solving so far.
    pub seconds: f64,
}

/// What was measured in a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Measures {
    /// Iterations made.
    pub iterations: Option<usize>,
    /// The final objective, in the sign of the data's format.
    pub objective: Option<f64>,
    /// Seconds of solving, without set-up and monitoring.
    pub seconds: Option<f64>,
    /// Seconds of splitting and factoring the data, where this run had to.
    pub setup_seconds: Option<f64>,
    /// Modelled seconds with one core a worker: per iteration, the slowest worker plus the central step.
    pub critical_path_seconds: Option<f64>,
    /// The final value of the paper's stopping quantity.
    pub relative_residual: Option<f64>,
    /// The duality gap relative to the objective.
    pub gap: Option<f64>,
    /// The relative violation of an SDP's constraints.
    pub violation: Option<f64>,
    /// The reference optimum, if the run was given one.
    pub reference: Option<Reference>,
    /// |objective − optimum| / |optimum|; for an SDP, the larger of that and the violation.
    pub suboptimality: Option<f64>,
    /// When the suboptimality first fell below 1e-3.
    pub to_1e3: Option<Milestone>,
    /// When the suboptimality first fell below 1e-4.
    pub to_1e4: Option<Milestone>,
}

impl Measures {
    /// The larger of the duality gap and an SDP's violation; `None` without a gap.
    pub fn error_bound(&self) -> Option<f64> {
        Some(self.gap?.max(self.violation.unwrap_or(0.0)))
    }
}

/// One run: a row of `runs.csv`, and its rows of `traces.csv` and `penalties.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunRecord {
    /// The normalised settings.
    pub settings: RunSettings,
    /// The data really used.
    pub data: DataInfo,
    /// How it ended.
    pub status: RunStatus,
    /// What was measured; empty for a failed or skipped run.
    pub measures: Measures,
    /// Why it failed, or the command that fetches its data.
    pub note: Option<String>,
    /// Every iteration, unless `trace` is `none`.
    pub trace: Vec<TracePoint>,
    /// `penalties[k - 1][i]` is worker i's penalty in iteration k, if `trace` is `penalties`.
    pub penalties: Vec<Vec<f64>>,
}

impl RunRecord {
    /// The record of a run that was not made.
    pub fn unsolved(settings: RunSettings, data: DataInfo, status: RunStatus, note: String) -> Self {
        let (trace, penalties) = Default::default();
        Self { settings, data, status, measures: Measures::default(), note: Some(note), trace, penalties }
    }

    /// Whether the stopping rule fired more than 1% from the optimum; `None` without a reference.
    pub fn far_from_optimum(&self) -> Option<bool> {
        Some(self.measures.suboptimality? > FAR_FROM_OPTIMUM && self.status == RunStatus::Converged)
    }

    /// The names of [`cells`](Self::cells): the header of `runs.csv` from `problem` on.
    pub fn columns() -> Vec<&'static str> {
        let blank = Self::unsolved(RunSettings::default(), DataInfo::default(), RunStatus::Skipped, String::new());
        blank.cells().into_iter().map(|(name, _)| name).collect()
    }

    /// The row of `runs.csv` from `problem` on, each cell with its column's name. `None` is an empty cell.
    pub fn cells(&self) -> Vec<(&'static str, Option<Value>)> {
        let setting = |key: Key| (key.name(), self.settings.get(key).cloned());
        let mut cells = vec![
            setting(Key::Problem),
            ("dataset", text(Some(&self.data.name))),
            ("stands_in_for", text(self.data.stands_in_for.as_ref())),
        ];
        cells.extend([Key::Method, Key::Estimate, Key::Workers, Key::Tau0].map(setting));
        cells.extend(self.result_cells());
        cells.extend([("samples", count(self.data.samples)), ("features", count(self.data.features))]);
        for key in Key::ALL {
            if cells.iter().all(|(name, _)| *name != key.name()) {
                cells.push(setting(*key));
            }
        }
        cells.extend([("data_hash", text(self.data.hash.as_ref())), ("note", text(self.note.as_ref()))]);
        cells
    }

    fn result_cells(&self) -> [(&'static str, Option<Value>); 17] {
        let number = |value: Option<f64>| value.map(Value::Number);
        let measures = &self.measures;
        [
            ("status", Some(Value::Text(self.status.to_string()))),
            ("iterations", count(measures.iterations)),
            ("objective", number(measures.objective)),
            ("seconds", number(measures.seconds)),
            ("setup_seconds", number(measures.setup_seconds)),
            ("critical_path_seconds", number(measures.critical_path_seconds)),
            ("relative_residual", number(measures.relative_residual)),
            ("gap", number(measures.gap)),
            ("violation", number(measures.violation)),
            ("optimum", number(measures.reference.map(|reference| reference.optimum))),
            ("optimum_gap", number(measures.reference.map(|reference| reference.gap))),
            ("suboptimality", number(measures.suboptimality)),
            ("far_from_optimum", self.far_from_optimum().map(Value::Flag)),
            ("iterations_to_1e-3", count(measures.to_1e3.map(|reached| reached.iterations))),
            ("seconds_to_1e-3", number(measures.to_1e3.map(|reached| reached.seconds))),
            ("iterations_to_1e-4", count(measures.to_1e4.map(|reached| reached.iterations))),
            ("seconds_to_1e-4", number(measures.to_1e4.map(|reached| reached.seconds))),
        ]
    }
}

fn text(text: Option<&String>) -> Option<Value> {
    text.cloned().map(Value::Text)
}

fn count(count: Option<usize>) -> Option<Value> {
    count.map(|count| Value::Count(count as u64))
}
