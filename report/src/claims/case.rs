//! The runs that a claim's test is handed, and the cases that it hands back.

use super::count::{Basis, Count, Outcome};
use crate::names::{Estimate, Variant};
use crate::saved::{Row, Rows};

/// Some runs, with the estimate under which they are judged and what is counted.
#[derive(Clone)]
pub(super) struct Methods<'a> {
    pub runs: Rows<'a>,
    pub estimate: Estimate,
    pub basis: Basis,
}

/// One case of a claim.
pub(super) struct Case {
    pub name: String,
    pub evidence: String,
    pub outcome: Outcome,
}

/// Under `aistats` each method is the authors' own code for it, which for ACADMM is the released program.
pub(super) fn variant(method: &str, estimate: Estimate) -> Variant<'_> {
    Variant::new(
        method,
        if (method, estimate) == ("acadmm", Estimate::Aistats) { Estimate::Released } else { estimate },
    )
}

impl<'a> Methods<'a> {
    pub fn runs_of(&self, method: &str) -> Rows<'a> {
        self.runs.of(variant(method, self.estimate))
    }

    pub fn count(&self, run: Row) -> Count {
        self.basis.count(run)
    }

    pub fn median(&self, method: &str) -> Option<Row<'a>> {
        self.runs_of(method).median_by(|run| self.count(run).least)
    }

    pub fn split(&self, columns: &[&str]) -> Vec<Self> {
        self.runs.groups(columns).into_iter().map(|(_, runs)| Self { runs, ..*self }).collect()
    }

    /// The case that `judge` makes of the first method's count and the best of the others'; none if one was not run.
    pub fn compare(&self, methods: &[&str], settings: &[&str], judge: fn(Count, Count) -> Outcome) -> Option<Case> {
        let runs: Vec<_> = methods.iter().map(|method| self.median(method)).collect::<Option<_>>()?;
        Some(self.compare_runs(&runs, settings, judge))
    }

    pub fn compare_runs(&self, runs: &[Row], settings: &[&str], judge: fn(Count, Count) -> Outcome) -> Case {
        let counts: Vec<_> = runs.iter().map(|&run| self.count(run)).collect();
        let shown: Vec<_> =
            runs.iter().zip(&counts).map(|(run, count)| format!("{} {count}", run.shown("method"))).collect();
        Case::new(runs[0], settings, shown.join(", "), judge(counts[0], Count::best(counts[1..].iter().copied())))
    }
}

impl Case {
    /// The case is named by the problem, the data and further `settings` of `run`.
    pub fn new(run: Row, settings: &[&str], evidence: String, outcome: Outcome) -> Self {
        Self { name: run.describe(&[&["problem", "dataset"], settings].concat()), evidence, outcome }
    }
}
