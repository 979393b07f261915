//! The registry of methods: a new penalty rule is one crate and one line here.

use super::Key::{
    self, BalanceFactor, BalanceRatio, CCg, CorrelationThreshold, Estimate, FreezeAfter, StepBound, UpdatePeriod,
};

/// A penalty rule as users name it.
#[derive(Debug)]
pub struct Method {
    /// The name in experiment files and on the command line.
    pub name: &'static str,
    /// The rule's own settings.
    pub settings: &'static [Key],
}

const BALANCE: &[Key] = &[BalanceRatio, BalanceFactor, FreezeAfter];
const SPECTRAL: &[Key] = &[Estimate, CorrelationThreshold, UpdatePeriod, CCg];
const RADIUS: &[Key] = &[UpdatePeriod, StepBound, CCg];

/// Every method, the paper's five first.
pub const METHODS: &[Method] = &[
    Method { name: "cadmm", settings: &[] },
    Method { name: "rb", settings: BALANCE },
    Method { name: "aadmm", settings: SPECTRAL },
    Method { name: "crb", settings: BALANCE },
    Method { name: "acadmm", settings: SPECTRAL },
    Method { name: "nrb", settings: BALANCE },
    Method { name: "sra", settings: RADIUS },
    Method { name: "csra", settings: RADIUS },
    Method { name: "auto", settings: &[] },
];

/// The method of this name.
pub fn find(name: &str) -> Option<&'static Method> {
    METHODS.iter().find(|method| method.name == name)
}
