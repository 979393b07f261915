//! What is known about an iterate.

use crate::Value;

/// Why a problem has no optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// No point of an SDP meets its constraints.
    Infeasible,
    /// The objective of an SDP has no bound.
    Unbounded,
    /// A hyperplane separates the classes, so logistic regression without a penalty has no finite weights.
    Separable,
}

/// The value of an iterate, and how far from optimal it can be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Certificate {
    pub value: Value,
    /// The relative duality gap, if the problem has one.
    pub gap: Option<f64>,
    /// For an SDP, the relative violation of the dual constraint.
    pub dual_violation: Option<f64>,
}

impl Certificate {
    pub fn new(value: Value, gap: Option<f64>) -> Self {
        Self { value, gap, dual_violation: None }
    }

    /// Whether the primal and the dual constraints hold within `bound`.
    pub fn is_feasible(&self, bound: f64) -> bool {
        [self.value.violation, self.dual_violation].into_iter().flatten().all(|violation| violation <= bound)
    }
}
