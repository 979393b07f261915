//! The claims in words. Each criterion says exactly what its test computes.

use super::{Claim, Test, sweeps, table1};

const fn always(statement: &'static str, criterion: &'static str, test: Test) -> Claim {
    Claim { statement, criterion, share: 1.0, test }
}

pub(super) const CLAIMS: [Claim; 18] = [
    always(
        "ACADMM outperforms the other methods on real data.",
        "In each row of Table 1 that is not synthetic, it converges in fewer iterations than all four. A tie fails.",
        Test::Table1(table1::best_on_real_data),
    ),
    always(
        "ACADMM is competitive with AADMM on homogeneous data.",
        "In each Synthetic1 row, it converges in at most twice AADMM's iterations.",
        Test::Table1(table1::competitive_on_homogeneous_data),
    ),
    always(
        "Local curvature estimates improve on a global one.",
        "In each row but Synthetic1's, ACADMM converges in fewer iterations than AADMM.",
        Test::Table1(table1::local_beats_global),
    ),
    always(
        "CRB is close to RB.",
        "In each row where either converges, their counts are within a factor of 2.",
        Test::Table1(table1::crb_is_close_to_rb),
    ),
    Claim {
        statement: "CADMM with τ = 1 is often slow.",
        criterion: "It takes over twice the iterations of the best adaptive method. As the claim is “often”, half \
            of the rows are enough, and a quarter for “holds in part”.",
        share: 0.5,
        test: Test::Table1(table1::cadmm_is_slow),
    },
    always(
        "The counts of Table 1 can be reproduced.",
        "Each measured count is within a factor of 2 of the published one.",
        Test::Table1(table1::counts_agree),
    ),
    always(
        "Where ACADMM stops, the problem is solved (implied by Table 1).",
        "Each ACADMM run that meets the stopping rule is within 1% of the optimum.",
        Test::Table1(table1::stops_near_the_optimum),
    ),
    always(
        "ADMM with a fixed penalty is sensitive to that penalty.",
        "On each data set of Figure 1a, CADMM's greatest count is over 3 times its least.",
        Test::Sweep(&["figure1a"], |_, methods| sweeps::cadmm_is_sensitive(methods)),
    ),
    always(
        "ACADMM is robust to the initial penalty.",
        "On each data set of Figure 1a, it converges from every τ₀, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["figure1a"], |_, methods| sweeps::robust_to("tau0", methods)),
    ),
    always(
        "ACADMM is comparable to ADMM with a fine-tuned penalty.",
        "From each τ₀ of Figure 1a, it converges in at most twice the least count of CADMM over all τ₀.",
        Test::Sweep(&["figure1a"], |_, methods| sweeps::comparable_to_tuned(methods)),
    ),
    always(
        "ACADMM is robust to the number of cores.",
        "In Figures 1b and 1c, it converges with every number of workers, and its greatest count is at most 3 times \
            its least.",
        Test::Sweep(&["figure1b", "figure1c"], |_, methods| sweeps::robust_to("workers", methods)),
    ),
    always(
        "ACADMM is robust to the number of samples.",
        "In Figure 1b, it converges at every size, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["figure1b"], |_, methods| sweeps::robust_to("samples", methods)),
    ),
    always(
        "RB and CRB cannot compete with ACADMM as the problem scales.",
        "At each point of Figure 1b, ACADMM converges in fewer iterations than both.",
        Test::Sweep(&["figure1b"], |_, methods| sweeps::beats_balancing(methods)),
    ),
    always(
        "More workers shorten the run (modelled, not measured).",
        "In Figure 1c, ACADMM converges with the most workers in at most half the critical path that it has with the \
            fewest. The model has one core a worker and no cost for communication.",
        Test::Sweep(&["figure1c"], |_, methods| sweeps::speeds_up(methods)),
    ),
    always(
        "ACADMM is insensitive to the correlation threshold.",
        "On each problem, it converges with every threshold, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["sensitivity-threshold"], |_, methods| sweeps::robust_to("correlation_threshold", methods)),
    ),
    always(
        "ACADMM is insensitive to the convergence constant.",
        "On each problem, it converges with every C_cg, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["sensitivity-c-cg"], |_, methods| sweeps::robust_to("c_cg", methods)),
    ),
    always(
        "ACADMM is fairly insensitive to the regularization.",
        "On each problem, it converges with every ρ, and its greatest count is at most 3 times its least.",
        Test::Sweep(&["sensitivity-rho"], |_, methods| sweeps::robust_to("l1", methods)),
    ),
    always(
        "The ergodic average of ACADMM converges like 1/k.",
        "In each run, ten times the iterations cut its suboptimality at least 5-fold, up to the last iteration. The \
            theorem bounds a variational inequality; the objective is a proxy for it.",
        Test::Sweep(&["ergodic-rate"], sweeps::ergodic_rate),
    ),
];
