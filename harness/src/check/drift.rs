//! Where measured counts differ from a baseline.

use std::collections::HashSet;

use super::{Baseline, Cell, Outcome, label};
use crate::engine::{Key, RunStatus};

/// One difference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drift<'a> {
    /// The count or the status moved, and by more than any band.
    Changed {
        /// The baseline's cell.
        recorded: &'a Cell,
        /// What the run gives now.
        measured: &'a Outcome,
    },
    /// The experiment has a run that the baseline lacks.
    New(&'a Cell),
    /// The baseline has a cell that the experiment no longer runs.
    Missing(&'a Cell),
}

impl Drift<'_> {
    /// One line, in which `keys` name the cell.
    pub fn describe(&self, keys: &[Key]) -> String {
        let (word, cell, change) = self.parts();
        format!("{word:<8} {}: {change}", label(&cell.settings, keys))
    }

    /// What kind of difference it is, in which cell, and the counts.
    pub(super) fn parts(&self) -> (&'static str, &Cell, String) {
        match self {
            Self::Changed { recorded, measured } => {
                let band = recorded.band.as_ref().map(|band| format!(" ± {}", band.width)).unwrap_or_default();
                ("changed", recorded, format!("{}{band} -> {measured}", recorded.outcome))
            }
            Self::New(cell) => ("new", cell, cell.outcome.to_string()),
            Self::Missing(cell) => ("missing", cell, format!("was {}", cell.outcome)),
        }
    }
}

/// The differences, in plan order and then the missing cells.
pub fn compare<'a>(baseline: &'a Baseline, measured: &'a [Cell]) -> Vec<Drift<'a>> {
    let recorded = baseline.by_settings();
    let moved = measured.iter().filter_map(|cell| match recorded.get(&cell.settings.to_string()) {
        None => Some(Drift::New(cell)),
        Some(recorded) if accepts(recorded, &cell.outcome) => None,
        Some(recorded) => Some(Drift::Changed { recorded, measured: &cell.outcome }),
    });
    let present: HashSet<_> = measured.iter().map(|cell| cell.settings.to_string()).collect();
    let missing = baseline.cells.iter().filter(|cell| !present.contains(&cell.settings.to_string()));
    moved.chain(missing.map(Drift::Missing)).collect()
}

/// Within a band a run may end on either side of its cap, but it may not start or cease to diverge.
fn accepts(recorded: &Cell, measured: &Outcome) -> bool {
    let Some(band) = &recorded.band else { return recorded.outcome == *measured };
    let diverged = |outcome: &Outcome| outcome.status == RunStatus::Diverged;
    recorded.outcome.iterations.abs_diff(measured.iterations) <= band.width
        && diverged(&recorded.outcome) == diverged(measured)
        && recorded.outcome.stand_in == measured.stand_in
}
