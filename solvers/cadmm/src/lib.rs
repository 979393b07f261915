//! Consensus ADMM with a fixed penalty.
//!
//! Reference: Boyd, Parikh, Chu, Peleato and Eckstein, "Distributed Optimization and Statistical Learning via the
//! Alternating Direction Method of Multipliers" (2011), section 7.
//!
//! ```
//! use consensus_kernel::{Measures, PenaltyRule, Progress};
//!
//! let workers = [Measures::default()];
//! let mut penalties = [3.0];
//! consensus_cadmm::Cadmm.adapt(&Progress { iteration: 1, total: workers[0], workers: &workers }, &mut penalties);
//! assert_eq!(penalties, [3.0]);
//! ```

use consensus_kernel::{PenaltyRule, Progress};

/// Leaves every penalty at τ0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cadmm;

impl PenaltyRule for Cadmm {
    fn adapt(&mut self, _: &Progress<'_>, _: &mut [f64]) {}
}
