//! The claims in words. Each criterion says exactly what its test computes.

use super::case::{Case, Methods};
use super::{sweeps, table1};
use crate::names::Estimate;
use crate::saved::Experiment;

/// One of the paper's claims.
pub(super) struct Claim {
    pub id: &'static str,
    pub statement: &'static str,
    pub criterion: &'static str,
    /// The shares of wins at which it holds under a protocol, and at which it holds in part.
    pub shares: [f64; 2],
    /// The estimates that can change its cases.
    pub estimates: &'static [Estimate],
    pub test: Test,
}

/// How a claim's cases are found and judged.
pub(super) enum Test {
    /// Compares the methods in each row of Table 1, at the stop and at equal accuracy.
    Comparison(fn(&Methods) -> Vec<Case>),
    /// Takes each row of Table 1 at the stop.
    Table1(fn(&Methods) -> Vec<Case>),
    /// Takes the runs of each of the named experiments.
    Sweep(&'static [&'static str], fn(&Experiment, &Methods) -> Vec<Case>),
}

/// A claim that reads ACADMM, and no other spectral method.
const fn claim(id: &'static str, statement: &'static str, criterion: &'static str, test: Test) -> Claim {
    Claim { id, statement, criterion, shares: [0.75, 0.5], estimates: &[Estimate::Paper, Estimate::Released], test }
}

impl Claim {
    const fn reading_aadmm(self) -> Self {
        Self { estimates: &Estimate::ALL, ..self }
    }

    const fn without_estimate(self) -> Self {
        Self { estimates: &[Estimate::Paper], ..self }
    }

    const fn often(self) -> Self {
        Self { shares: [0.5, 0.25], ..self }
    }
}

/// The first is the paper's main claim.
pub(super) static CLAIMS: [Claim; 18] = [
    claim(
        "outperforms",
        "ACADMM outperforms the other methods on real data.",
        "In each row of Table 1 that is not synthetic, it takes fewer iterations than all four, by more than a tie.",
        Test::Comparison(table1::best_on_real_data),
    )
    .reading_aadmm(),
    claim(
        "competitive-on-homogeneous",
        "ACADMM is competitive with AADMM on homogeneous data.",
        "In each Synthetic1 row, it converges in at most twice AADMM's iterations.",
        Test::Comparison(table1::competitive_on_homogeneous_data),
    )
    .reading_aadmm(),
    claim(
        "local-beats-global",
        "Local curvature estimates improve on a global one.",
        "In each row but Synthetic1's, ACADMM takes fewer iterations than AADMM, by more than a tie.",
        Test::Comparison(table1::local_beats_global),
    )
    .reading_aadmm(),
    claim(
        "crb-close-to-rb",
        "CRB is close to RB.",
        "In each row, their counts are within a factor of 2.",
        Test::Comparison(table1::crb_is_close_to_rb),
    )
    .without_estimate(),
    claim(
        "cadmm-slow",
        "CADMM with τ = 1 is often slow.",
        "It takes over twice the iterations of the best adaptive method. As the claim is “often”, half of the rows \
            are enough, and a quarter for “holds in part”.",
        Test::Comparison(table1::cadmm_is_slow),
    )
    .reading_aadmm()
    .often(),
    claim(
        "counts-agree",
        "The counts of Table 1 can be reproduced.",
        "Each count on the paper's own data is within a factor of 2 of the published one, or both are capped.",
        Test::Table1(table1::counts_agree),
    )
    .reading_aadmm(),
    claim(
        "stops-near-optimum",
        "Where ACADMM stops, the problem is solved (implied by Table 1).",
        "Each ACADMM run that meets the stopping rule is within 1% of the optimum.",
        Test::Table1(table1::stops_near_the_optimum),
    ),
    claim(
        "fixed-penalty-sensitive",
        "ADMM with a fixed penalty is sensitive to that penalty.",
        "On each data set of Figure 1a, CADMM's greatest count is over 3 times its least.",
        Test::Sweep(&["figure1a"], |_, methods| sweeps::cadmm_is_sensitive(methods)),
    )
    .without_estimate(),
    claim(
        "robust-to-tau0",
        "ACADMM is robust to the initial penalty.",
        "On each data set of Figure 1a, it converges from every τ₀, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["figure1a"], |_, methods| sweeps::robust_to("tau0", methods)),
    ),
    claim(
        "comparable-to-tuned",
        "ACADMM is comparable to ADMM with a fine-tuned penalty.",
        "From each τ₀ of Figure 1a, it converges in at most twice the least count of CADMM over all τ₀.",
        Test::Sweep(&["figure1a"], |_, methods| sweeps::comparable_to_tuned(methods)),
    ),
    claim(
        "robust-to-workers",
        "ACADMM is robust to the number of cores.",
        "In Figures 1b and 1c, it converges with every number of workers, and its greatest count is at most 3 times \
            its least.",
        Test::Sweep(&["figure1b", "figure1c"], |_, methods| sweeps::robust_to("workers", methods)),
    ),
    claim(
        "robust-to-samples",
        "ACADMM is robust to the number of samples.",
        "In Figure 1b, it converges at every size, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["figure1b"], |_, methods| sweeps::robust_to("samples", methods)),
    ),
    claim(
        "beats-balancing",
        "RB and CRB cannot compete with ACADMM as the problem scales.",
        "At each point of Figure 1b, ACADMM takes fewer iterations than both, by more than a tie.",
        Test::Sweep(&["figure1b"], |_, methods| sweeps::beats_balancing(methods)),
    ),
    claim(
        "more-workers-faster",
        "More workers shorten the run (modelled, not measured).",
        "In Figure 1c, ACADMM converges with the most workers in at most half the critical path that it has with the \
            fewest. The model has one core a worker and no cost for communication.",
        Test::Sweep(&["figure1c"], |_, methods| sweeps::speeds_up(methods)),
    ),
    claim(
        "robust-to-threshold",
        "ACADMM is insensitive to the correlation threshold.",
        "On each problem, it converges with every threshold, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["sensitivity-threshold"], |_, methods| sweeps::robust_to("correlation_threshold", methods)),
    ),
    claim(
        "robust-to-c-cg",
        "ACADMM is insensitive to the convergence constant.",
        "On each problem, it converges with every C_cg, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["sensitivity-c-cg"], |_, methods| sweeps::robust_to("c_cg", methods)),
    ),
    claim(
        "robust-to-rho",
        "ACADMM is fairly insensitive to the regularization.",
        "On each problem, it converges with every ρ, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["sensitivity-rho"], |_, methods| sweeps::robust_to("l1", methods)),
    ),
    claim(
        "ergodic-rate",
        "The ergodic average of ACADMM converges like 1/k.",
        "In each run, ten times the iterations cut its suboptimality at least 5-fold, up to the last iteration. The \
            theorem bounds a variational inequality; the objective is a proxy for it.",
        Test::Sweep(&["ergodic-rate"], sweeps::ergodic_rate),
    ),
];
