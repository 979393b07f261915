//! Measuring which counts depend on rounding.
//!
//! Another processor sums in another order, which changes results in their last bits. Moving the first penalty by about
//! as much shows which counts would notice.

use anyhow::Result;

use super::objective::{LEAST_BAND, relative_distance};
use super::{Band, Baseline, Cell, Results, solve};
use crate::experiment::{Experiment, Runner};

/// How far the penalty is moved, in units of its last place: from one bit to the error of a long, ill-conditioned sum.
const NUDGES: [i64; 8] = [1, -1, 16, -16, 256, -256, 4096, -4096];

/// Marks the bands that the probe gave, and may take away again.
const REASON: &str = "rounding probe";

/// The least and the greatest count of a cell as the first penalty moves in its last bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spread {
    /// The least count.
    pub least: usize,
    /// The greatest count.
    pub most: usize,
}

impl Spread {
    /// Whether the count moved at all.
    pub fn is_sensitive(self) -> bool {
        self.least < self.most
    }

    /// Gives `cell` the band that this spread justifies, or none. A band with any other reason is left as it is.
    pub fn set_band(self, cell: &mut Cell) {
        if cell.band.as_ref().is_none_or(|band| band.reason.starts_with(REASON)) {
            // Twice what was seen, since a few samples underestimate a range.
            let width = 2 * (self.most - self.least);
            let reason = format!("{REASON}: {} to {}", self.least, self.most);
            cell.band = self.is_sensitive().then_some(Band { width, reason });
        }
    }
}

/// How far a cell moved under the probe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensitivity {
    pub count: Spread,
    /// The greatest relative change of the objective, among the runs that kept their count.
    objective: f64,
}

impl Sensitivity {
    /// The band that the objective needs, if the least one is not ample. Rounding errors that grow over a run vary by orders
    /// of magnitude, so this is a power of ten at least 30 times what was seen.
    pub fn objective_band(self) -> Option<f64> {
        Some(format!("1e{}", (30.0 * self.objective).log10().ceil()).parse().ok()?).filter(|band| *band > LEAST_BAND)
    }
}

/// The spread of each of `measured`, the cells of `experiment`.
pub fn probe(experiment: &Experiment, measured: &[Cell], runner: &mut Runner) -> Result<Vec<Spread>> {
    let measured = Results { counts: Baseline { cells: measured.to_vec() }, ..Results::default() };
    Ok(probe_results(experiment, &measured, runner)?.into_iter().map(|it| it.count).collect())
}

pub(crate) fn probe_results(
    experiment: &Experiment,
    measured: &Results,
    runner: &mut Runner,
) -> Result<Vec<Sensitivity>> {
    let cells = &measured.counts.cells;
    let unmoved = |cell: &Cell| Spread { least: cell.outcome.iterations, most: cell.outcome.iterations };
    let mut found: Vec<_> = cells.iter().map(|cell| Sensitivity { count: unmoved(cell), objective: 0.0 }).collect();
    for nudge in NUDGES {
        runner.nudge_first_penalty(nudge);
        let nudged = solve(experiment, &format!("probe {nudge:+}"), runner)?;
        let by_settings = nudged.counts.by_settings();
        for (cell, seen) in cells.iter().zip(&mut found) {
            let Some(count) = by_settings.get(&cell.settings.to_string()).map(|it| it.outcome.iterations) else {
                continue;
            };
            seen.count = Spread { least: seen.count.least.min(count), most: seen.count.most.max(count) };
            if let Some((old, new)) = measured.objective(cell).zip(nudged.objective(cell))
                && count == cell.outcome.iterations
            {
                seen.objective = seen.objective.max(relative_distance(old.value, new.value));
            }
        }
    }
    runner.nudge_first_penalty(0);
    Ok(found)
}
