//! The regression check: an experiment's iteration counts against those recorded in a baseline.

mod baseline;
mod drift;
mod probe;

use std::collections::HashSet;

use anyhow::{Result, bail};

pub use self::baseline::{Band, Baseline, Cell, Outcome};
pub use self::drift::{Drift, compare};
pub use self::probe::{Spread, probe};
use crate::engine::{Key, RunSettings, RunStatus};
use crate::experiment::{Experiment, Runner};

/// Solves every run of `experiment`. Runs with the same settings are one cell, whatever their cases are called.
pub fn measure(experiment: &Experiment, runner: &mut Runner) -> Result<Vec<Cell>> {
    let mut seen = HashSet::new();
    let mut cells = solve(experiment, &experiment.name, runner)?;
    cells.retain(|cell| seen.insert(cell.settings.to_string()));
    Ok(cells)
}

/// One cell for each run. A run without a count cannot be checked, so it is an error.
fn solve(experiment: &Experiment, progress_label: &str, runner: &mut Runner) -> Result<Vec<Cell>> {
    let jobs = runner.prepare(experiment, &[])?;
    let mut cells = Vec::new();
    for run in runner.run(progress_label, &jobs)? {
        let is_replaced = run.planned.replaced_set(&run.record.data).is_some();
        let (settings, record) = (run.planned.settings, run.record);
        if matches!(record.status, RunStatus::Failed | RunStatus::Skipped) {
            let (label, note) = (label(&settings, &recorded_keys(experiment)), record.note.unwrap_or_default());
            bail!("{label} has no count to check ({}): {note}", record.status);
        }
        let outcome = Outcome {
            status: record.status,
            iterations: record.measures.iterations.unwrap_or(0),
            stand_in: is_replaced.then_some(record.data.name),
        };
        cells.push(Cell { settings, outcome, band: None });
    }
    Ok(cells)
}

/// The settings that a baseline must record to rebuild each run's settings.
fn recorded_keys(experiment: &Experiment) -> Vec<Key> {
    let named = |key| experiment.named.contains(&key);
    let is_recorded = |key: &Key| match key {
        Key::Rho => false,
        Key::L1 | Key::L2 => named(*key) || named(Key::Rho),
        _ => named(*key),
    };
    Key::ALL.iter().copied().filter(is_recorded).collect()
}

/// The settings that name a cell in a message: the problem, data and method, and the others that tell `cells` apart.
pub fn label_keys<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> Vec<Key> {
    let distinct = |keys: &[Key]| cells.clone().map(|cell| label(&cell.settings, keys)).collect::<HashSet<_>>().len();
    let mut keys = vec![Key::Problem, Key::Dataset, Key::Method, Key::Estimate];
    for key in Key::ALL {
        if distinct(&[&keys[..], &[*key]].concat()) > distinct(&keys) {
            keys.push(*key);
        }
    }
    keys
}

/// `key=value` for each of `keys` that the run uses.
pub fn label(settings: &RunSettings, keys: &[Key]) -> String {
    keys.iter().filter_map(|key| Some(format!("{key}={}", settings.get(*key)?))).collect::<Vec<_>>().join(" ")
}
