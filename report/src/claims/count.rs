//! Iteration counts, some known only as a bound, and what comparing them can show.

use crate::saved::{Row, Status};

/// Two counts are close if neither is more than this many times the other.
pub(super) const CLOSE: f64 = 2.0;

/// Counts tie if they differ by at most 1, or by this share of the smaller.
const TIE: f64 = 0.05;

/// How a case turned out for its claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Win,
    Tie,
    Loss,
    /// A cap hides the answer.
    Undecided,
}

impl Outcome {
    pub const ALL: [Self; 4] = [Self::Win, Self::Tie, Self::Loss, Self::Undecided];

    pub fn of(passed: bool) -> Self {
        if passed { Self::Win } else { Self::Loss }
    }

    pub fn name(self) -> &'static str {
        ["win", "tie", "loss", "undecided"][self as usize]
    }

    fn opposite(self) -> Self {
        match self {
            Self::Win => Self::Loss,
            Self::Loss => Self::Win,
            other => other,
        }
    }
}

/// What is counted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    /// Iterations until the stopping rule fires.
    Stop,
    /// Iterations until the true suboptimality stays below this level.
    Accuracy(&'static str),
}

impl Basis {
    pub const ACCURACIES: [Self; 2] = [Self::Accuracy("1e-2"), Self::Accuracy("1e-3")];

    pub fn name(self) -> String {
        match self {
            Self::Stop => "stopping rule".into(),
            Self::Accuracy(level) => format!("equal accuracy {level}"),
        }
    }

    pub fn count(self, run: Row) -> Count {
        let reached = match self {
            Self::Stop => run.converged().then(|| run.iterations()),
            Self::Accuracy(level) => run.number(&format!("stays_below_{level}")),
        };
        match (reached, run.status()) {
            (Some(count), _) => Count::exactly(count),
            (None, Status::Converged | Status::MaxIterations) => Count::over(run.iterations()),
            (None, _) => Count::exactly(f64::INFINITY),
        }
    }
}

/// The least and the greatest that a count can be. Both are infinite for a run that diverged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Count {
    pub least: f64,
    pub most: f64,
}

impl Count {
    pub fn exactly(count: f64) -> Self {
        Self { least: count, most: count }
    }

    pub fn over(cap: f64) -> Self {
        Self { least: cap + 1.0, most: f64::INFINITY }
    }

    pub fn is_known(self) -> bool {
        self.most.is_finite()
    }

    fn diverged(self) -> bool {
        self.least.is_infinite()
    }

    /// The smallest of some counts.
    pub fn best(counts: impl IntoIterator<Item = Self>) -> Self {
        let smaller = |a: Self, b: Self| Self { least: a.least.min(b.least), most: a.most.min(b.most) };
        counts.into_iter().fold(Self::exactly(f64::INFINITY), smaller)
    }

    /// Whether this is surely the smaller by more than a tie.
    pub fn is_below(self, other: Self) -> bool {
        other.least - self.most > (TIE * self.most).max(1.0)
    }

    pub fn beats(self, rival: Self) -> Outcome {
        match () {
            () if self.is_below(rival) => Outcome::Win,
            () if rival.is_below(self) || self.diverged() => Outcome::Loss,
            () if self.is_known() && rival.is_known() => Outcome::Tie,
            () => Outcome::Undecided,
        }
    }

    pub fn is_at_most_twice(self, other: Self) -> Outcome {
        match () {
            () if self.is_known() && self.most <= CLOSE * other.least => Outcome::Win,
            () if self.least > CLOSE * other.most || self.diverged() => Outcome::Loss,
            () => Outcome::Undecided,
        }
    }

    pub fn is_over_twice(self, other: Self) -> Outcome {
        self.is_at_most_twice(other).opposite()
    }

    pub fn is_close_to(self, other: Self) -> Outcome {
        match [self.is_at_most_twice(other), other.is_at_most_twice(self)] {
            [Outcome::Win, Outcome::Win] => Outcome::Win,
            [Outcome::Loss, _] | [_, Outcome::Loss] => Outcome::Loss,
            _ => Outcome::Undecided,
        }
    }
}

/// As the paper prints it: `48`, or `100+`.
impl std::fmt::Display for Count {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match () {
            () if self.is_known() => write!(out, "{}", self.least),
            () if self.diverged() => write!(out, "diverged"),
            () => write!(out, "{}+", self.least - 1.0),
        }
    }
}
