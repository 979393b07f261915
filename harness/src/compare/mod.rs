//! Did I get the same? Two folders of results, run by run.

pub mod counts;
mod saved;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use self::saved::{Identity, SavedRun};

/// How two folders differ.
#[derive(Debug, Default)]
pub struct Comparison {
    /// The runs that both hold.
    pub matched: usize,
    /// A line for each of those whose status, count or objective differs.
    pub changed: Vec<String>,
    /// The names of the runs that only the first folder holds, and only the second.
    pub unmatched: [Vec<String>; 2],
    /// The seconds of each matched run, in the two folders.
    seconds: Vec<[f64; 2]>,
}

impl Comparison {
    /// Objectives within the relative `tolerance` of each other count as equal.
    pub fn of(folders: [&Path; 2], tolerance: f64) -> Result<Self> {
        let mut runs = BTreeMap::<Identity, [Option<SavedRun>; 2]>::new();
        for (side, folder) in folders.into_iter().enumerate() {
            for run in saved::read(folder)? {
                // Experiments can share a run. If their rows of it differ, each is compared for itself.
                let mut identity = run.identity.clone();
                while runs
                    .get(&identity)
                    .is_some_and(|it| it[side].as_ref().is_some_and(|it| difference(it, &run, 0.0).is_some()))
                {
                    identity.push(Default::default());
                }
                runs.entry(identity).or_default()[side].get_or_insert(run);
            }
        }
        let mut comparison = Self::default();
        for pair in runs.into_values() {
            match pair {
                [Some(first), Some(second)] => {
                    comparison.matched += 1;
                    comparison
                        .changed
                        .extend(difference(&first, &second, tolerance).map(|it| format!("{}: {it}", second.label)));
                    comparison.seconds.extend(first.seconds.zip(second.seconds).map(<[f64; 2]>::from));
                }
                sides => comparison
                    .unmatched
                    .iter_mut()
                    .zip(sides)
                    .for_each(|(names, run)| names.extend(run.map(|it| it.label))),
            }
        }
        comparison.changed.sort();
        comparison.unmatched.iter_mut().for_each(|names| names.sort());
        Ok(comparison)
    }

    /// The second folder's time over the first's: for all matched runs together, and the median of the runs' own ratios.
    pub fn time_ratios(&self) -> Option<(f64, f64)> {
        let total = |side: usize| self.seconds.iter().map(|pair| pair[side]).sum::<f64>();
        let mut ratios: Vec<_> =
            self.seconds.iter().map(|[first, second]| second / first).filter(|it| it.is_finite()).collect();
        ratios.sort_by(f64::total_cmp);
        Some((total(1) / total(0), *ratios.get(ratios.len() / 2)?))
    }
}

fn difference(first: &SavedRun, second: &SavedRun, tolerance: f64) -> Option<String> {
    let shown = |number: Option<f64>| number.map_or("none".into(), |it| crate::engine::Value::Number(it).to_string());
    let objectives_agree = match (first.objective, second.objective) {
        (Some(a), Some(b)) => (a - b).abs() <= tolerance * a.abs().max(b.abs()),
        (a, b) => a == b,
    };
    let changes = [
        ("status", first.status == second.status, first.status.clone(), second.status.clone()),
        ("iterations", first.iterations == second.iterations, shown(first.iterations), shown(second.iterations)),
        ("objective", objectives_agree, shown(first.objective), shown(second.objective)),
    ];
    let changes: Vec<_> =
        changes.iter().filter(|it| !it.1).map(|(what, _, from, to)| format!("{what} {from} -> {to}")).collect();
    (!changes.is_empty()).then(|| changes.join(", "))
}
