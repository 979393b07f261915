//! Normalised residual balancing: one penalty, moved by the *relative* residuals.
//!
//! Plain residual balancing compares ‖r‖ with ‖d‖, which have different units, so scaling the objective changes what it
//! does. ‖r‖ / max(‖u‖, ‖v‖) and ‖d‖ / ‖λ‖ have none.
//!
//! Reference: Wohlberg, "ADMM Penalty Parameter Selection by Residual Balancing" (arXiv:1704.06209). This is its rule
//! with a fixed factor and a target ratio of 1.
//!
//! ```
//! use consensus_kernel::{Measures, PenaltyRule, Progress};
//! use consensus_nrb::{Balance, Nrb};
//!
//! // The residuals are equal, but the dual one is small beside λ.
//! let mut total = Measures::default();
//! (total.primal_residual, total.local_norm, total.dual_residual, total.dual_norm) = (1.0, 1.0, 1.0, 1e4);
//! let mut penalties = [1.0];
//! Nrb::new(Balance::default())?.adapt(&Progress { iteration: 1, total, workers: &[total] }, &mut penalties);
//! assert_eq!(penalties, [2.0]);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

use consensus_kernel::{Error, PenaltyRule, Progress};
pub use consensus_rb::Balance;

/// Balances the relative residuals of all workers together.
#[derive(Clone, Debug)]
pub struct Nrb(Balance);

impl Nrb {
    /// The rule with these constants.
    pub fn new(balance: Balance) -> Result<Self, Error> {
        balance.validated().map(Self)
    }
}

impl PenaltyRule for Nrb {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        let (primal, dual) = (progress.total.relative_primal_residual(), progress.total.relative_dual_residual());
        penalties.iter_mut().for_each(|penalty| *penalty = self.0.next(*penalty, progress.iteration, primal, dual));
    }
}
