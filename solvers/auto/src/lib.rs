//! `auto`: consensus ADMM with nothing to tune.
//!
//! It is a penalty rule, [`Auto`], together with the kernel settings that [`Auto::settings`] gives.

use consensus_kernel::{Coupling, PenaltyRule, Progress, Settings, bound_change};

const RELAXATION: f64 = 1.6;
const MEMORY: usize = 10;
/// C_cg of the bound on adaptivity.
const ADAPTIVITY: f64 = 1e6;

/// The penalty rule of `auto`. Make a new one for each run.
#[derive(Clone, Debug, Default)]
pub struct Auto {
    since: usize,
    log_ratio: f64,
}

impl Auto {
    /// `settings` with the coupling, relaxation and acceleration of `auto`, and a first penalty from `penalty_scale`.
    pub fn settings(settings: Settings, penalty_scale: f64) -> Settings {
        Settings {
            initial_penalty: penalty_scale,
            relaxation: RELAXATION,
            coupling: Coupling::Weighted,
            acceleration: MEMORY,
            ..settings
        }
    }
}

impl PenaltyRule for Auto {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        let ratio = (progress.total.dual_step / progress.total.dual_residual).sqrt().clamp(0.1, 10.0);
        self.since += 1;
        self.log_ratio += if ratio.is_nan() { 0.0 } else { ratio.ln() };
        if self.since < 5 + progress.iteration / 8 {
            return;
        }
        let factor = (self.log_ratio / self.since as f64).exp();
        *self = Self::default();
        if !(0.5..=2.0).contains(&factor) {
            for penalty in penalties {
                *penalty = bound_change(*penalty, *penalty * factor, ADAPTIVITY, progress.iteration);
            }
        }
    }
}
