//! The regression check: an experiment's iteration counts and objectives against those recorded in a baseline.

mod baseline;
mod drift;
mod objective;
pub(crate) mod outputs;
mod probe;
mod verdict;

use std::collections::HashSet;

use anyhow::{Result, bail};

pub use self::baseline::{Band, Baseline, Cell, Outcome};
pub use self::drift::{Drift, compare};
use self::objective::Objective;
pub(crate) use self::objective::Results;
pub(crate) use self::probe::{Sensitivity, probe_results};
pub use self::probe::{Spread, probe};
pub(crate) use self::verdict::{Verdict, judge};
use crate::engine::{Key, Name, RunSettings, RunStatus};
use crate::experiment::{Experiment, Runner};

/// Solves every run of `experiment`. Runs with the same settings are one cell, whatever their cases are called.
pub fn measure(experiment: &Experiment, runner: &mut Runner) -> Result<Vec<Cell>> {
    Ok(solve(experiment, &experiment.name, runner)?.counts.cells)
}

/// [`measure`], with the objectives. A run without a count cannot be checked, so it is an error.
pub(crate) fn solve(experiment: &Experiment, progress_label: &str, runner: &mut Runner) -> Result<Results> {
    let jobs = runner.prepare(experiment, &[])?;
    let (mut results, mut seen) = (Results::default(), HashSet::new());
    for run in runner.run(progress_label, &jobs)? {
        if !seen.insert(run.planned.settings.to_string()) {
            continue;
        }
        let is_replaced =
            run.planned.settings.dataset().is_ok_and(|asked| !asked.eq_ignore_ascii_case(&run.record.data.name));
        let (settings, record) = (run.planned.settings, run.record);
        if matches!(record.status, RunStatus::Failed | RunStatus::Skipped) {
            let (label, note) = (name_cell(&settings, &recorded_names(experiment)), record.note.unwrap_or_default());
            bail!("{label} has no count to check ({}): {note}", record.status);
        }
        let outcome = Outcome {
            status: record.status,
            iterations: record.measures.iterations.unwrap_or(0),
            stand_in: is_replaced.then_some(record.data.name),
        };
        results
            .objectives
            .extend(record.measures.objective.map(|value| (settings.to_string(), Objective { value, band: None })));
        results.counts.cells.push(Cell { settings, outcome, band: None });
    }
    Ok(results)
}

/// The settings that a baseline must record to rebuild each run's settings.
fn recorded_names(experiment: &Experiment) -> Vec<Name> {
    let named = experiment.names();
    let is_recorded = |name: &Name| match name {
        Name::Key(Key::Rho) => false,
        Name::Key(Key::L1 | Key::L2) => named.contains(name) || named.contains(&Key::Rho.into()),
        _ => named.contains(name),
    };
    Name::all().into_iter().filter(is_recorded).collect()
}

/// The settings that name a cell in a message: the problem, data and method, and the others that tell `cells` apart.
pub(crate) fn naming_settings<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> Vec<Name> {
    let distinct =
        |names: &[Name]| cells.clone().map(|cell| name_cell(&cell.settings, names)).collect::<HashSet<_>>().len();
    let mut names = [Key::Problem, Key::Dataset, Key::Method, Key::Estimate].map(Name::from).to_vec();
    for name in Name::all() {
        if distinct(&[&names[..], &[name]].concat()) > distinct(&names) {
            names.push(name);
        }
    }
    names
}

/// Those of the settings that name a cell in a message which are [`Key`]s.
pub fn label_keys<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> Vec<Key> {
    naming_settings(cells).into_iter().filter_map(Name::key).collect()
}

/// `key=value` for each of `keys` that the run uses.
pub fn label(settings: &RunSettings, keys: &[Key]) -> String {
    name_cell(settings, keys)
}

pub(crate) fn name_cell(settings: &RunSettings, names: &[impl Into<Name> + Copy]) -> String {
    let pairs = names.iter().filter_map(|name| Some(format!("{}={}", (*name).into(), settings.get(*name)?)));
    pairs.collect::<Vec<_>>().join(" ")
}
