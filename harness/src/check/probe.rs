//! Measuring which counts depend on rounding.
//!
//! Another processor sums in another order, which changes results in their last bits. Moving the first penalty by about
//! as much shows which counts would notice.

use std::collections::HashMap;

use anyhow::Result;

use super::{Band, Cell, solve};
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

/// The spread of each of `measured`, the cells of `experiment`.
pub fn probe(experiment: &Experiment, measured: &[Cell], runner: &mut Runner) -> Result<Vec<Spread>> {
    let mut counts = HashMap::<String, Vec<usize>>::new();
    for nudge in NUDGES {
        runner.nudge_first_penalty(nudge);
        for cell in solve(experiment, &format!("probe {nudge:+}"), runner)? {
            counts.entry(cell.settings.to_string()).or_default().push(cell.outcome.iterations);
        }
    }
    runner.nudge_first_penalty(0);
    let spread = |cell: &Cell| {
        let unmoved = Spread { least: cell.outcome.iterations, most: cell.outcome.iterations };
        let widen = |seen: Spread, count: &usize| Spread { least: seen.least.min(*count), most: seen.most.max(*count) };
        counts.get(&cell.settings.to_string()).into_iter().flatten().fold(unmoved, widen)
    };
    Ok(measured.iter().map(spread).collect())
}
