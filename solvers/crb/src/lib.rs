//! Consensus residual balancing: each worker balances its own residuals.
//!
//! Reference: Song, Yoon and Pavlovic, "Fast ADMM Algorithm for Distributed Optimization with Adaptive Penalty" (2016).
//!
//! ```
//! use consensus_crb::{Balance, Crb};
//! use consensus_kernel::{Measures, PenaltyRule, Progress};
//!
//! let mut workers = [Measures::default(); 2];
//! (workers[0].primal_residual, workers[1].dual_residual) = (1.0, 1.0);
//! let progress = Progress { iteration: 1, total: Measures::default(), workers: &workers };
//! let mut penalties = [1.0, 1.0];
//! Crb::new(Balance::default())?.adapt(&progress, &mut penalties);
//! assert_eq!(penalties, [2.0, 0.5]);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

use consensus_kernel::{Error, PenaltyRule, Progress};
pub use consensus_rb::Balance;

/// One penalty for each worker, from ‖rᵢ‖ and ‖dᵢ‖.
#[derive(Clone, Debug)]
pub struct Crb(Balance);

impl Crb {
    /// The rule with these constants.
    pub fn new(balance: Balance) -> Result<Self, Error> {
        balance.validated().map(Self)
    }
}

impl PenaltyRule for Crb {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        for (penalty, own) in penalties.iter_mut().zip(progress.workers) {
            *penalty = self.0.next(*penalty, progress.iteration, own.primal_residual, own.dual_residual);
        }
    }
}
