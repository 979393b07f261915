//! Adaptive consensus ADMM: each worker's penalty follows its own curvature.
//!
//! Reference: Xu, Taylor, Li, Figueiredo, Yuan and Goldstein, "Adaptive Consensus ADMM for Distributed Optimization"
//! (ICML 2017).
//!
//! ```
//! use consensus_acadmm::{Acadmm, Spectral};
//! use consensus_kernel::{Measures, PenaltyRule, Progress, Secant};
//!
//! // The first worker sees a curvature of 5; the second has seen nothing that it can trust.
//! let mut workers = [Measures::default(); 2];
//! workers[0].local_secant = Secant { step: 1.0, gradient_step: 25.0, product: 5.0 };
//! let progress = Progress { iteration: 3, total: workers[0], workers: &workers };
//! let mut penalties = [1.0, 1.0];
//! Acadmm::new(Spectral::default())?.adapt(&progress, &mut penalties);
//! assert_eq!(penalties, [5.0, 1.0]);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

use consensus_kernel::{Error, PenaltyRule, Progress, SecantRequest};
pub use consensus_spectral::{Estimate, Estimator, Spectral};

/// The spectral estimate, from each worker's own inner products.
#[derive(Clone, Debug)]
pub struct Acadmm(Estimator);

impl Acadmm {
    /// The rule with these constants.
    pub fn new(spectral: Spectral) -> Result<Self, Error> {
        Ok(Self(spectral.validated()?.into()))
    }

    /// The rule with this version of the estimate.
    pub fn of(estimator: Estimator) -> Self {
        Self(estimator)
    }
}

impl PenaltyRule for Acadmm {
    fn secants(&self, iteration: usize) -> SecantRequest {
        self.0.secants(iteration)
    }

    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        for (penalty, own) in penalties.iter_mut().zip(progress.workers) {
            *penalty = self.0.next(*penalty, progress.iteration, own);
        }
    }
}
