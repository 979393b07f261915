//! Whether each cell passes, on its count and its objective together.

use std::collections::HashMap;
use std::fmt;

use super::{Cell, Drift, Results, compare, name_cell, naming_settings};
use crate::engine::Value;

/// The result of one cell.
#[derive(Debug)]
pub(crate) struct Verdict {
    /// The settings that name the cell.
    pub name: String,
    /// `changed`, `new` or `missing`, with the details; `None` if the cell passes.
    pub failure: Option<(&'static str, String)>,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failure.iter().try_for_each(|(word, change)| write!(out, "{word:<8} {}: {change}", self.name))
    }
}

/// A verdict on each measured cell in plan order, and then on each that only the baseline has.
pub(crate) fn judge(baseline: &Results, measured: &Results) -> Vec<Verdict> {
    let (cells, recorded) = (&measured.counts.cells, baseline.counts.by_settings());
    let names = naming_settings(cells.iter().chain(&baseline.counts.cells));
    let drifts = compare(&baseline.counts, cells);
    let by_cell: HashMap<_, _> = drifts.iter().map(|drift| (drift.parts().1.settings.to_string(), drift)).collect();
    // A count that moved within its band is another iterate, whose objective says nothing.
    let moved_objective = |cell: &Cell| {
        let (old, new) = (baseline.objective(cell)?, measured.objective(cell)?.value);
        let is_same_iteration = recorded.get(&cell.settings.to_string())?.outcome.iterations == cell.outcome.iterations;
        let change =
            || format!("objective {} -> {} after {}", Value::Number(old.value), Value::Number(new), cell.outcome);
        (is_same_iteration && !old.accepts(new)).then(|| ("changed", change()))
    };
    let verdict = |cell: &Cell| {
        let drift = by_cell.get(&cell.settings.to_string()).map(|drift| drift.parts());
        let failure = drift.map(|(word, _, change)| (word, change)).or_else(|| moved_objective(cell));
        Verdict { name: name_cell(&cell.settings, &names), failure }
    };
    let missing = drifts.iter().filter_map(|drift| if let Drift::Missing(cell) = drift { Some(*cell) } else { None });
    cells.iter().chain(missing).map(verdict).collect()
}
