//! The paper's theory, on runs.

use consensus_aadmm::{Aadmm, Estimate, Spectral};
use consensus_acadmm::Acadmm;
use consensus_auto::Auto;
use consensus_cadmm::Cadmm;
use consensus_kernel::{Control, PenaltyRule, Settings, SingleProcess, Snapshot, Solver, State};
use consensus_sra::{Csra, Radius, Sra};
use proptest::prelude::*;

use crate::dense::distance;
use crate::fixtures::{Quadratic, RULES, Shrink, rule, seeded};

const DIMENSION: usize = 30;

struct Iterate {
    consensus: Vec<f64>,
    duals: Vec<Vec<f64>>,
    /// Those that led here.
    penalties: Vec<f64>,
}

fn iterates(seed: u64, initial_penalty: f64, max_iterations: usize, rule: &mut dyn PenaltyRule) -> Vec<Iterate> {
    let settings =
        Settings { initial_penalty, tolerance: 1e-26, max_iterations, state: State::Dense, ..Settings::default() };
    let (mut locals, mut iterates) = (Quadratic::family(seed, 4, DIMENSION), Vec::new());
    let mut observer = |now: &Snapshot<'_, Quadratic>| {
        let duals = (0..now.locals.len()).map(|worker| now.dual(worker).to_vec()).collect();
        iterates.push(Iterate { consensus: now.consensus.to_vec(), duals, penalties: now.penalties.to_vec() });
        Control::Continue
    };
    Solver::new(DIMENSION, &mut locals, &settings, &SingleProcess).unwrap().run(&mut Shrink, rule, &mut observer);
    iterates
}

/// ‖a − b‖² in the metric H = diag(0, Σ τᵢ, 1/τᵢ).
fn weighted_distance(a: &Iterate, b: &Iterate, penalties: &[f64]) -> f64 {
    let term = |(worker, penalty): (usize, &f64)| {
        penalty * distance(&a.consensus, &b.consensus) + distance(&a.duals[worker], &b.duals[worker]) / penalty
    };
    penalties.iter().enumerate().map(term).sum()
}

/// (ηᵏ)²: the greatest relative change of a penalty after each iteration k, times k².
fn scaled_changes(iterates: &[Iterate]) -> Vec<f64> {
    let change = |(pair, k): (&[Iterate], u32)| {
        let ratios = pair[0].penalties.iter().zip(&pair[1].penalties).map(|(old, new)| (new / old).max(old / new));
        (ratios.fold(1.0, f64::max) - 1.0) * f64::from(k * k)
    };
    iterates.windows(2).zip(1..).map(change).collect()
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn each_step_contracts_as_lemma_1_says(seed in 0..1000_u64, exponent in -2.0..2.0_f64) {
        let solution = iterates(seed, 3.0, 20_000, &mut Cadmm).pop().unwrap();
        for name in RULES {
            for pair in iterates(seed, 10_f64.powf(exponent), 30, &mut *rule(name)).windows(2) {
                let measure = |a, b| weighted_distance(a, b, &pair[1].penalties);
                let (before, after) = (measure(&solution, &pair[0]), measure(&solution, &pair[1]));
                prop_assert!(measure(&pair[0], &pair[1]) <= before - after + 1e-7 * before + 1e-14, "{name:?}");
            }
        }
    }

    #[test]
    fn a_penalty_changes_by_at_most_c_cg_over_k_squared(seed in 0..1000_u64, c_cg in 0.5..20.0_f64) {
        let spectral = |estimate| Spectral { c_cg, ..Spectral::new(estimate) };
        let radius = Radius { c_cg, ..Radius::default() };
        let rules: [Box<dyn PenaltyRule>; 6] = [
            Box::new(Aadmm::new(spectral(Estimate::Paper)).unwrap()),
            Box::new(Aadmm::new(spectral(Estimate::Released)).unwrap()),
            Box::new(Acadmm::new(spectral(Estimate::Paper)).unwrap()),
            Box::new(Acadmm::new(spectral(Estimate::Released)).unwrap()),
            Box::new(Sra::new(radius).unwrap()),
            Box::new(Csra::new(radius).unwrap()),
        ];
        for mut rule in rules {
            // From some poor penalty every rule wants more than it may have, so the bound is met with equality.
            let runs = [1e-3, 1e-1, 1e2, 1e4].map(|penalty| scaled_changes(&iterates(seed, penalty, 60, &mut *rule)));
            let greatest = runs.into_iter().flatten().fold(0.0, f64::max);
            prop_assert!((greatest / c_cg - 1.0).abs() < 1e-9, "{greatest}");
        }
    }
}

#[test]
fn auto_obeys_the_bound_even_when_it_never_stops_wanting_a_change() {
    let mut total = consensus_kernel::Measures::default();
    (total.local_norm, total.dual_norm) = (1.0, 1.0);
    let (mut auto, mut penalty, mut greatest) = (Auto::default(), [1.0_f64], 0.0_f64);
    for iteration in 1..200_000 {
        let old = penalty[0];
        (total.primal_residual, total.dual_residual) = if old < 1.0 { (1e6, 1.0) } else { (1.0, 1e6) };
        auto.adapt(&consensus_kernel::Progress { iteration, total, workers: &[total] }, &mut penalty);
        greatest = greatest.max(((penalty[0] / old).max(old / penalty[0]) - 1.0) * (iteration as f64).powi(2));
    }
    assert!((greatest / Auto::C_CG - 1.0).abs() < 1e-6, "{greatest}");
}
