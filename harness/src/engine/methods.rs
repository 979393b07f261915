//! The registry of methods: a new penalty rule is one crate and one line in [`METHODS`].

use consensus_aadmm::Aadmm;
use consensus_acadmm::Acadmm;
use consensus_auto::Auto;
use consensus_cadmm::Cadmm;
use consensus_crb::Crb;
use consensus_kernel::{Error, PenaltyRule};
use consensus_nrb::Nrb;
use consensus_rb::{Balance, Rb};
use consensus_spectral::{Estimate, Spectral};
use consensus_sra::{Csra, Radius, Sra};

use super::Key::{self, BalanceFactor, BalanceRatio, CCg, CorrelationThreshold, FreezeAfter, StepBound, UpdatePeriod};
use super::RunSettings;

/// The method that chooses the first penalty, the relaxation and the coupling for itself.
pub const AUTO: &str = "auto";

/// Every method, the paper's five first.
pub const METHODS: &[Method] = &[
    Method { name: "cadmm", settings: &[], rule: |_| Ok(Box::new(Cadmm)) },
    Method { name: "rb", settings: BALANCE, rule: |run| Ok(Box::new(Rb::new(balance(run))?)) },
    Method { name: "aadmm", settings: SPECTRAL, rule: |run| Ok(Box::new(Aadmm::new(spectral(run))?)) },
    Method { name: "crb", settings: BALANCE, rule: |run| Ok(Box::new(Crb::new(balance(run))?)) },
    Method { name: "acadmm", settings: SPECTRAL, rule: |run| Ok(Box::new(Acadmm::new(spectral(run))?)) },
    Method { name: "nrb", settings: BALANCE, rule: |run| Ok(Box::new(Nrb::new(balance(run))?)) },
    Method { name: "sra", settings: RADIUS, rule: |run| Ok(Box::new(Sra::new(radius(run))?)) },
    Method { name: "csra", settings: RADIUS, rule: |run| Ok(Box::new(Csra::new(radius(run))?)) },
    Method { name: AUTO, settings: &[], rule: |_| Ok(Box::new(Auto::default())) },
];

/// A penalty rule as users name it.
#[derive(Debug)]
pub struct Method {
    /// The name in experiment files and on the command line.
    pub name: &'static str,
    /// The rule's own settings.
    pub settings: &'static [Key],
    /// Makes the rule for a run. A setting that the run leaves out takes the rule's own default.
    pub rule: fn(&RunSettings) -> Result<Box<dyn PenaltyRule>, Error>,
}

/// The method of this name.
pub fn find(name: &str) -> Option<&'static Method> {
    METHODS.iter().find(|method| method.name == name)
}

const BALANCE: &[Key] = &[BalanceRatio, BalanceFactor, FreezeAfter];

fn balance(run: &RunSettings) -> Balance {
    let default = Balance::default();
    Balance {
        ratio: run.number(BalanceRatio).unwrap_or(default.ratio),
        factor: run.number(BalanceFactor).unwrap_or(default.factor),
        freeze_after: run.count(FreezeAfter).unwrap_or(default.freeze_after),
    }
}

const SPECTRAL: &[Key] = &[Key::Estimate, CorrelationThreshold, UpdatePeriod, CCg];

fn spectral(run: &RunSettings) -> Spectral {
    let estimate = if run.text(Key::Estimate) == Some("released") { Estimate::Released } else { Estimate::Paper };
    let default = Spectral::new(estimate);
    Spectral {
        estimate,
        correlation_threshold: run.number(CorrelationThreshold).unwrap_or(default.correlation_threshold),
        period: run.count(UpdatePeriod).unwrap_or(default.period),
        c_cg: run.number(CCg).unwrap_or(default.c_cg),
    }
}

const RADIUS: &[Key] = &[UpdatePeriod, StepBound, CCg];

fn radius(run: &RunSettings) -> Radius {
    let default = Radius::default();
    Radius {
        period: run.count(UpdatePeriod).unwrap_or(default.period),
        step_bound: run.number(StepBound).unwrap_or(default.step_bound),
        c_cg: run.number(CCg).unwrap_or(default.c_cg),
    }
}
