//! Adaptive ADMM: one penalty, from the curvature of the whole problem.
//!
//! Reference: Xu, Figueiredo and Goldstein, "Adaptive ADMM with Spectral Penalty Parameter Selection" (AISTATS 2017).
//!
//! ```
//! use consensus_aadmm::{Aadmm, Spectral};
//! use consensus_kernel::{Measures, PenaltyRule, Progress, Secant};
//!
//! // The gradients moved by five times the step, so the curvature is 5.
//! let mut total = Measures::default();
//! total.local_secant = Secant { step: 1.0, gradient_step: 25.0, product: 5.0 };
//! let mut penalties = [1.0, 1.0];
//! Aadmm::new(Spectral::default())?.adapt(&Progress { iteration: 3, total, workers: &[total; 2] }, &mut penalties);
//! assert_eq!(penalties, [5.0, 5.0]);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

use consensus_kernel::{Error, PenaltyRule, Progress, SecantRequest};
pub use consensus_spectral::{Estimate, Estimator, Spectral};

/// The spectral estimate, with each inner product summed over all workers.
#[derive(Clone, Debug)]
pub struct Aadmm(Estimator);

impl Aadmm {
    /// The rule with these constants.
    pub fn new(spectral: Spectral) -> Result<Self, Error> {
        Ok(Self(spectral.validated()?.into()))
    }

    /// The rule with this version of the estimate.
    pub fn of(estimator: Estimator) -> Self {
        Self(estimator)
    }
}

impl PenaltyRule for Aadmm {
    fn secants(&self, iteration: usize) -> SecantRequest {
        self.0.secants(iteration)
    }

    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        penalties.iter_mut().for_each(|penalty| *penalty = self.0.next(*penalty, progress.iteration, &progress.total));
    }
}
