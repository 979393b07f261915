//! What a run cost until some accuracy, under its case's cap.

use crate::names;
use crate::saved::{Row, Status};

/// The columns of `runs.csv` by which entrants are compared.
pub(super) const GOALS: [Goal; 4] =
    [Goal("iterations_to_1e-3"), Goal("seconds_to_1e-3"), TARGET, Goal("seconds_to_1e-4")];

/// The goal by which entrants are ranked, and `auto` is judged.
pub(super) const TARGET: Goal = Goal("iterations_to_1e-4");

/// Explains the mark of a result that was not ADMM's alone.
pub(super) const NEWTON_NOTE: &str = "¶ Reached after auto had gone over from ADMM to Newton steps. Each counts as one \
    iteration, but exchanges a matrix where ADMM exchanges a vector.";

/// Iterations or seconds until some accuracy.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal(pub &'static str);

/// A run, with the cap of its case. Its own may be higher, and plays no part.
#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub run: Row<'a>,
    pub cap: f64,
}

impl Goal {
    pub fn counts_iterations(self) -> bool {
        self.0.starts_with("iterations")
    }

    fn iterations(self, run: Row) -> Option<f64> {
        run.number(&self.0.replace("seconds", "iterations"))
    }

    fn value(self, Attempt { run, cap }: Attempt) -> Option<f64> {
        run.number(self.0).filter(|_| self.iterations(run).is_none_or(|iterations| iterations <= cap))
    }

    pub fn is_reached(self, attempt: Attempt) -> bool {
        self.value(attempt).is_some()
    }

    /// Whether the goal was reached only after `auto` had gone over from ADMM to Newton steps.
    pub fn took_newton_steps(self, attempt: Attempt) -> bool {
        let by_admm = attempt.run.iterations() - attempt.run.number("direct_steps").unwrap_or(0.0);
        self.is_reached(attempt) && self.iterations(attempt.run).is_some_and(|iterations| iterations > by_admm)
    }

    /// What the goal took, or twice what the cap takes if it was not reached. Never 0, so that ratios exist.
    pub fn cost(self, attempt: Attempt) -> f64 {
        let seconds_each = attempt.run.number("seconds").unwrap_or(f64::INFINITY) / attempt.run.iterations().max(1.0);
        let penalty = 2.0 * attempt.cap * if self.counts_iterations() { 1.0 } else { seconds_each };
        self.value(attempt).unwrap_or(penalty).max(1e-9)
    }

    pub fn text(self, attempt: Attempt) -> String {
        match (self.value(attempt), attempt.run.status()) {
            (Some(value), _) => names::short(value) + if self.took_newton_steps(attempt) { " ¶" } else { "" },
            (None, Status::Converged | Status::MaxIterations) if self.counts_iterations() => {
                format!("{}+", attempt.run.iterations().min(attempt.cap))
            }
            (None, Status::Converged | Status::MaxIterations) => "unsolved".into(),
            (None, _) => attempt.run.count(),
        }
    }

    /// The first of the cheapest attempts.
    pub fn best<'a>(self, attempts: impl IntoIterator<Item = Attempt<'a>>) -> Option<Attempt<'a>> {
        attempts.into_iter().min_by(|&a, &b| self.cost(a).total_cmp(&self.cost(b)))
    }
}
