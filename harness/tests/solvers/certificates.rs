//! Gaps bound the true error, and known optima are reached.

use consensus_cadmm::Cadmm;
use consensus_kernel::{Settings, SingleProcess, Status};
use consensus_problems::{Cone, Constraint, Entry, Model, Options, Program};
use proptest::prelude::*;

use crate::fixtures::{Data, MODELS, entry, hamming, relative_error, seeded, solve_auto, split, theta};

/// The objective, straight from its definition.
fn objective(data: &Data, model: Model, solution: &[f64]) -> f64 {
    let (weights, intercept) = solution.split_at(data.columns);
    let margin = |row: &[f64]| crate::dense::product(row, weights) + intercept.iter().sum::<f64>();
    let rows = data.values.chunks(data.columns).map(margin).zip(&data.targets);
    let (l1, l2) = (weights.iter().map(|w| w.abs()).sum::<f64>(), weights.iter().map(|w| w * w / 2.0).sum::<f64>());
    match model {
        Model::ElasticNet { l1: a, l2: b } => rows.map(|(m, c)| (m - c).powi(2) / 2.0).sum::<f64>() + a * l1 + b * l2,
        Model::Logistic { l1: a } => rows.map(|(m, c)| (-m * c).exp().ln_1p()).sum::<f64>() + a * l1,
        Model::Svm { c: weight } => rows.map(|(m, c)| weight * (1.0 - m * c).max(0.0)).sum::<f64>() + l2,
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// The shapes reach every local solver: wide, tall, too sparse for a Gram matrix, and workers with no rows.
    #[test]
    fn the_gap_closes_and_never_understates_the_error(
        seed in 0..1000_u64,
        (rows, columns, density, workers) in prop::sample::select(vec![
            (60, 100, 0.5, 4), (400, 8, 1.0, 3), (400, 300, 0.01, 2), (120, 200, 0.04, 6), (9, 4, 0.7, 12),
        ]),
        intercept: bool,
        early in 1..20_usize,
    ) {
        let data = Data::random(seed, rows, columns, density);
        for model in MODELS {
            let problem = data.problem(model, workers, intercept);
            let best = solve_auto(&problem, 1e-7);
            prop_assert_eq!(best.status, Status::Converged, "{:?}", model);
            let optimum = objective(&data, model, &best.consensus);
            prop_assert!(relative_error(best.value.unwrap().objective, optimum) < 1e-10);

            let settings = Settings { tolerance: 0.0, max_iterations: early, ..Settings::default() };
            let options = Options { settings, ..Options::default() };
            let rough = problem.solve(&options, &mut Cadmm, &SingleProcess, &mut |_| ()).unwrap();
            let value = objective(&data, model, &rough.consensus);
            prop_assert!(value >= optimum * (1.0 - 1e-7), "{model:?}");
            prop_assert!((value - optimum) / value <= rough.gap.unwrap() + 1e-12, "{model:?}");
        }
    }
}

fn assert_solves(program: &Program, workers: usize, optimum: f64) {
    let solution = solve_auto(&split(program, workers), 1e-6);
    assert_eq!(solution.status, Status::Converged);
    assert!(solution.value.unwrap().suboptimality(optimum) < 3e-6, "{:?}", solution.value);
}

fn pentagon() -> Program {
    theta(5, |first, second| matches!(second - first, 1 | 4))
}

#[test]
fn theta_of_the_pentagon_is_the_root_of_five_for_any_split() {
    [1, 2, 9].into_iter().for_each(|workers| assert_solves(&pentagon(), workers, -5_f64.sqrt()));
}

#[test]
fn redundant_constraints_change_nothing() {
    // The longer list is beyond what a worker factors.
    for copies in [2, 400] {
        let mut program = pentagon();
        let sum = program.constraints[..3].iter().flat_map(|constraint| constraint.entries.clone()).collect();
        program.constraints.push(Constraint { entries: sum, rhs: 1.0 });
        program.constraints = vec![program.constraints; copies].concat();
        [1, 3].into_iter().for_each(|workers| assert_solves(&program, workers, -5_f64.sqrt()));
    }
}

#[test]
fn a_matrix_block_and_a_diagonal_block_are_solved_together() {
    // Minimise X₀₀ + X₁₁ + 3y₀ + y₁ with X₀₁ + y₀ = 1 and y₁ = 2: X is all ones and y = (0, 2).
    let linear = |row, value| Entry { block: 1, row, column: row, value };
    let program = Program {
        cones: vec![Cone { size: 2, diagonal: false }, Cone { size: 2, diagonal: true }],
        cost: vec![entry(0, 0, 1.0), entry(1, 1, 1.0), linear(0, 3.0), linear(1, 1.0)],
        constraints: vec![
            Constraint { entries: vec![entry(0, 1, 0.5), linear(0, 1.0)], rhs: 1.0 },
            Constraint { entries: vec![linear(1, 1.0)], rhs: 2.0 },
        ],
    };
    assert_solves(&program, 2, 4.0);
}

#[test]
fn an_infeasible_program_is_never_called_solved() {
    for workers in [1, 7] {
        let mut program = pentagon();
        program.constraints.push(Constraint { entries: vec![entry(0, 0, 1.0)], rhs: 2.0 });
        assert_ne!(solve_auto(&split(&program, workers), 1e-4).status, Status::Converged);
    }
}

#[test]
fn cadmm_reaches_theta_of_hamming_7_5_6() {
    let settings = Settings { initial_penalty: 1000.0, tolerance: 1e-8, max_iterations: 5000, ..Settings::default() };
    let options = Options { settings, ..Options::default() };
    let solution = split(&hamming(7, &[5, 6]), 4).solve(&options, &mut Cadmm, &SingleProcess, &mut |_| ()).unwrap();
    assert!(relative_error(solution.value.unwrap().objective, -128.0 / 3.0) < 1e-3, "{:?}", solution.value);
}
