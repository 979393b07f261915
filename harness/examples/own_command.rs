//! The whole `acadmm` command, with one more penalty rule. It uses only public items of the crate `acadmm`.
//!
//! `cargo run --release --example own_command -- solve --problem svm --data synthetic1 --method norm-ratio --damping 0.5`

use std::process::ExitCode;

use acadmm::engine::Kind;
use acadmm::engine::kernel::{PenaltyRule, Progress, bound_change};
use acadmm::engine::methods::{Rule, register};

/// Moves τ toward ‖λ‖ / ‖v‖, which gives the two halves of the iterate equal weight.
struct NormRatio {
    damping: f64,
}

impl PenaltyRule for NormRatio {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        let ratio = (progress.total.dual_norm / progress.total.consensus_norm).sqrt();
        for penalty in penalties.iter_mut().filter(|_| ratio.is_normal()) {
            let proposed = penalty.powf(self.damping) * ratio.powf(1.0 - self.damping);
            *penalty = bound_change(*penalty, proposed, 1e3, progress.iteration);
        }
    }
}

fn main() -> ExitCode {
    // The version is in the cache key: raise it whenever `adapt` changes.
    let rule = Rule::new("norm-ratio", "1", |parameters| Ok(NormRatio { damping: parameters.number("damping")? }))
        .parameter("damping", Kind::Number(0.0, 1.0), 0.25, "How much of the old penalty is kept; 1 never changes it");
    register(rule).expect("the name and the parameter are free");
    acadmm::cli::main()
}
