//! The final objective of a cell. It shows a change that leaves the count as it was, as any does in a capped run.

use std::collections::HashMap;

use super::{Baseline, Cell};

/// The relative change that is always allowed: far above rounding, and far below what another rule would cause.
pub(crate) const LEAST_BAND: f64 = 1e-6;

/// A cell's final objective.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Objective {
    pub value: f64,
    /// The relative change that is allowed, where that is more than [`LEAST_BAND`].
    pub band: Option<f64>,
}

impl Objective {
    pub fn accepts(&self, measured: f64) -> bool {
        relative_distance(self.value, measured) <= self.band.unwrap_or(0.0).max(LEAST_BAND)
    }
}

pub(crate) fn relative_distance(a: f64, b: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()) }
}

/// Cells with the objectives of those that have one: a diverged run has none, nor has an older baseline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Results {
    pub counts: Baseline,
    /// By the text of a cell's settings.
    pub objectives: HashMap<String, Objective>,
}

impl Results {
    pub fn objective(&self, cell: &Cell) -> Option<&Objective> {
        self.objectives.get(&cell.settings.to_string())
    }

    /// `measured` with the bands of these results.
    pub fn updated(&self, mut measured: Self) -> Self {
        for (settings, objective) in &mut measured.objectives {
            objective.band = self.objectives.get(settings).and_then(|old| old.band);
        }
        Self { counts: self.counts.updated(measured.counts.cells), ..measured }
    }
}
