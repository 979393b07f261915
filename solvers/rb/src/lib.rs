//! Residual balancing: one penalty, moved so that the primal and dual residuals stay close.
//!
//! Reference: He, Yang and Wang, "Alternating Direction Method with Self-Adaptive Penalty Parameters for Monotone
//! Variational Inequalities" (2000).
//!
//! ```
//! use consensus_kernel::{Measures, PenaltyRule, Progress};
//! use consensus_rb::{Balance, Rb};
//!
//! let mut total = Measures::default();
//! (total.primal_residual, total.dual_residual) = (11.0 * 11.0, 1.0);
//! let mut penalties = [1.0];
//! Rb::new(Balance::default())?.adapt(&Progress { iteration: 1, total, workers: &[total] }, &mut penalties);
//! assert_eq!(penalties, [2.0]);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

use consensus_kernel::{Error, PenaltyRule, Progress, require};

/// The constants of residual balancing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Balance {
    /// μ: the penalty changes when one residual is more than this times the other.
    pub ratio: f64,
    /// The factor by which it then changes.
    pub factor: f64,
    /// The last iteration after which it may change. Freezing it keeps the iteration convergent.
    pub freeze_after: usize,
}

impl Default for Balance {
    fn default() -> Self {
        Self { ratio: 10.0, factor: 2.0, freeze_after: 1000 }
    }
}

impl Balance {
    /// These constants, if each is in range.
    pub fn validated(self) -> Result<Self, Error> {
        require("the balance ratio", self.ratio, self.ratio >= 1.0, "1 or more")?;
        require("the balance factor", self.factor, self.factor >= 1.0, "1 or more")?;
        Ok(self)
    }

    /// The penalty after `iteration`, from the **squared** primal and dual residuals.
    pub fn next(&self, penalty: f64, iteration: usize, primal: f64, dual: f64) -> f64 {
        let (primal, dual) = (primal.sqrt(), dual.sqrt());
        if iteration > self.freeze_after {
            penalty
        } else if primal > self.ratio * dual {
            penalty * self.factor
        } else if dual > self.ratio * primal {
            penalty / self.factor
        } else {
            penalty
        }
    }
}

/// Balances the residuals summed over all workers.
#[derive(Clone, Debug)]
pub struct Rb(Balance);

impl Rb {
    /// The rule with these constants.
    pub fn new(balance: Balance) -> Result<Self, Error> {
        balance.validated().map(Self)
    }
}

impl PenaltyRule for Rb {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        let Progress { iteration, total, .. } = *progress;
        for penalty in penalties {
            *penalty = self.0.next(*penalty, iteration, total.primal_residual, total.dual_residual);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_penalty_follows_the_larger_residual_until_it_is_frozen() {
        let next = |iteration, primal, dual| Balance::default().next(8.0, iteration, primal, dual);
        assert_eq!([next(1000, 101.0, 1.0), next(1, 1.0, 101.0)], [16.0, 4.0]);
        assert_eq!([next(1, 100.0, 1.0), next(1, 0.0, 0.0), next(1001, 101.0, 1.0)], [8.0; 3]);
    }

    #[test]
    fn a_factor_below_one_is_refused() {
        assert!(Rb::new(Balance { factor: 0.5, ..Balance::default() }).is_err());
    }
}
