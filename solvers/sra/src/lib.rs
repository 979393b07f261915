//! Spectral radius approximation: every few iterations, τ = ‖Δλ‖ / ‖Δv‖ over the last step.
//!
//! On a quadratic problem the step tends to the slowest eigenvector of the iteration, and this τ approximately minimises
//! that eigenvalue. [`Sra`] keeps one penalty and [`Csra`] one for each worker.
//!
//! Reference: Lozenski, McCann and Wohlberg, "An Adaptive Multiparameter Penalty Selection Method for Multiconstraint
//! and Multiblock ADMM" (arXiv:2502.21202). The two bounds on a change are our safeguards.
//!
//! ```
//! use consensus_kernel::{Measures, PenaltyRule, Progress};
//! use consensus_sra::{Radius, Sra};
//!
//! let mut total = Measures::default();
//! (total.dual_step, total.consensus_step) = (36.0, 4.0);
//! let mut penalties = [1.0];
//! Sra::new(Radius::default())?.adapt(&Progress { iteration: 5, total, workers: &[total] }, &mut penalties);
//! assert_eq!(penalties, [3.0]);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

use consensus_kernel::{Error, Measures, PenaltyRule, Progress, bound_change, require};

/// A step whose squared norm is at most this times that of its vector is rounding noise.
const NOISE: f64 = 1e-20;

/// The constants of spectral radius approximation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Radius {
    /// Iterations between changes.
    pub period: usize,
    /// The greatest factor of one change. It is also the factor taken when only one of v and λ has moved.
    pub step_bound: f64,
    /// In iteration k a penalty also changes by a factor of at most 1 + `c_cg`/k².
    pub c_cg: f64,
}

impl Default for Radius {
    fn default() -> Self {
        Self { period: 5, step_bound: 10.0, c_cg: 1e10 }
    }
}

impl Radius {
    fn validated(self) -> Result<Self, Error> {
        require("the update period", self.period as f64, self.period > 0, "1 or more")?;
        require("the step bound", self.step_bound, self.step_bound >= 1.0, "1 or more")?;
        require("C_cg", self.c_cg, self.c_cg >= 0.0, "0 or more")?;
        Ok(self)
    }

    fn next(&self, penalty: f64, iteration: usize, measures: &Measures, is_clamped: bool) -> f64 {
        let Measures { dual_step, consensus_step, dual_norm, consensus_norm, .. } = *measures;
        let has_moved = dual_step > NOISE * dual_norm || consensus_step > NOISE * consensus_norm;
        if !has_moved || !iteration.is_multiple_of(self.period) {
            return penalty;
        }
        let mut proposed = (dual_step / consensus_step).sqrt();
        if is_clamped || !(dual_step > NOISE * dual_norm && consensus_step > NOISE * consensus_norm) {
            proposed = proposed.min(penalty * self.step_bound).max(penalty / self.step_bound);
        }
        bound_change(penalty, proposed, self.c_cg, iteration)
    }
}

/// One penalty, from the steps of all workers together.
#[derive(Clone, Debug)]
pub struct Sra {
    radius: Radius,
    is_clamped: bool,
}

impl Sra {
    /// The rule with these constants.
    pub fn new(radius: Radius) -> Result<Self, Error> {
        Ok(Self { radius: radius.validated()?, is_clamped: true })
    }

    /// Without the clamp, which is ours, `step_bound` applies only when one of v and λ stood still.
    pub fn clamped(self, is_clamped: bool) -> Self {
        Self { is_clamped, ..self }
    }
}

impl PenaltyRule for Sra {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        penalties.iter_mut().for_each(|penalty| {
            *penalty = self.radius.next(*penalty, progress.iteration, &progress.total, self.is_clamped)
        });
    }
}

/// One penalty for each worker, τᵢ = ‖Δλᵢ‖ / ‖Δv‖.
#[derive(Clone, Debug)]
pub struct Csra {
    radius: Radius,
    is_clamped: bool,
}

impl Csra {
    /// The rule with these constants.
    pub fn new(radius: Radius) -> Result<Self, Error> {
        Ok(Self { radius: radius.validated()?, is_clamped: true })
    }

    /// Without the clamp, which is ours, `step_bound` applies only when one of v and λ stood still.
    pub fn clamped(self, is_clamped: bool) -> Self {
        Self { is_clamped, ..self }
    }
}

impl PenaltyRule for Csra {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        for (penalty, own) in penalties.iter_mut().zip(progress.workers) {
            *penalty = self.radius.next(*penalty, progress.iteration, own, self.is_clamped);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(dual_step: f64, consensus_step: f64) -> Measures {
        let mut measures = Measures::default();
        (measures.dual_step, measures.consensus_step) = (dual_step, consensus_step);
        measures
    }

    #[test]
    fn each_worker_follows_its_own_ratio_within_the_bound() {
        let workers = [steps(9.0, 1.0), steps(1e6, 1.0), steps(1.0, 0.0), steps(0.0, 1.0), steps(0.0, 0.0)];
        let (mut rule, mut penalties) = (Csra::new(Radius::default()).unwrap(), [1.0; 5]);
        rule.adapt(&Progress { iteration: 4, total: workers[0], workers: &workers }, &mut penalties);
        assert_eq!(penalties, [1.0; 5]);
        rule.adapt(&Progress { iteration: 5, total: workers[0], workers: &workers }, &mut penalties);
        assert_eq!(penalties, [3.0, 10.0, 10.0, 0.1, 1.0]);
        penalties = [1.0; 5];
        rule.clamped(false).adapt(&Progress { iteration: 5, total: workers[0], workers: &workers }, &mut penalties);
        assert_eq!(penalties, [3.0, 1000.0, 10.0, 0.1, 1.0]);
    }
}
