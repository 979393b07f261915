//! No scaling and no loose bound makes a wrong answer pass, and `auto` finds the right one.

use consensus_kernel::Status;
use consensus_problems::{Finding, Solution, Stop};

use crate::programs::Change::{self, Blocks, Constraints, Cost, LooseBound, LooseDualBound};
use crate::programs::{Case, linear};
use crate::{Method, certified, solve};

const CHANGES: [&[Change]; 9] = [
    &[],
    &[Constraints],
    &[Blocks],
    &[Cost],
    &[LooseBound],
    &[LooseDualBound],
    &[Constraints, Blocks, Cost, LooseBound],
    &[LooseBound, LooseDualBound, Constraints, Blocks, Cost],
    &[LooseBound, LooseBound, LooseBound, LooseBound, LooseBound, LooseBound, LooseBound, LooseBound],
];

/// Every kind of program under every change that keeps its answer, with a description and a number of workers.
fn cases(seeds: u64) -> impl Iterator<Item = (Case, String, usize)> {
    let kinds = [None, Some(Finding::Infeasible), Some(Finding::Unbounded)];
    let all =
        (0..seeds).flat_map(move |seed| kinds.into_iter().flat_map(move |kind| CHANGES.map(|it| (seed, kind, it))));
    all.filter_map(|(seed, kind, changes)| {
        let bounds_the_ray = kind == Some(Finding::Unbounded) && changes.iter().any(|it| matches!(it, LooseBound));
        let mut case = Case::new(seed, kind);
        changes.iter().for_each(|&change| case.apply(change));
        (!bounds_the_ray).then(|| (case, format!("seed {seed}, {kind:?}, {changes:?}"), [1, 3][seed as usize % 2]))
    })
}

/// Whether the solution claims an answer. It must then be the right one.
fn settles(case: &Case, solution: &Solution, accuracy: f64, name: &str) -> bool {
    if let Some(finding) = solution.finding {
        assert_eq!(Err(finding), case.answer, "{name}");
    }
    if let Some(objective) = certified(solution) {
        let is_right = case.answer.is_ok_and(|optimum| (objective / optimum - 1.0).abs() <= accuracy);
        assert!(is_right, "{name}: {:?} is not {solution:?}", case.answer);
    }
    solution.finding.is_some() || certified(solution).is_some()
}

#[test]
fn auto_finds_the_answer_however_the_program_is_scaled() {
    for (case, name, workers) in cases(8) {
        let solution = solve(&case.program, Method::Auto, workers, 5000);
        let is_settled = settles(&case, &solution, 1e-3, &name) && solution.status != Status::MaxIterations;
        // The certificate may need the costly slack, which the equilibration takes to be zero.
        let is_excused = case.answer == Err(Finding::Infeasible) && name.contains("LooseDualBound");
        assert!(is_settled || is_excused, "{name}: {solution:?}");
    }
}

#[test]
fn no_method_and_no_early_end_certifies_a_wrong_answer() {
    let methods = [Stop::Residual, Stop::Gap].into_iter().flat_map(|stop| [Method::Cadmm(stop), Method::Acadmm(stop)]);
    let runs = methods.map(|method| (method, 300)).chain([5, 15, 40].map(|cap| (Method::Auto, cap)));
    for (method, cap) in runs {
        let is_settled = |(case, name, workers): &(Case, String, usize)| {
            settles(case, &solve(&case.program, method, *workers, cap), 2e-2, &format!("{method:?}, {name}"))
        };
        let settled = cases(3).filter(is_settled).count();
        assert!(settled > 0 || cap < 300, "{method:?} never claims anything");
    }
}

#[test]
fn scaling_leaves_the_iterations_of_auto_as_they_are() {
    let early_objective = |changes: &[Change]| {
        let mut case = Case::new(0, None);
        changes.iter().for_each(|&change| case.apply(change));
        solve(&case.program, Method::Auto, 3, 4).value.unwrap().objective / case.answer.unwrap()
    };
    let (plain, scaled) = (early_objective(&[]), early_objective(&[Constraints, Blocks, Cost]));
    assert!((plain - 1.0).abs() > 1e-2 && (scaled / plain - 1.0).abs() < 1e-2, "{plain} and {scaled}");
}

#[test]
fn a_far_optimum_is_not_taken_for_a_ray() {
    let programs = [
        // The only bound on the second variable is far away, in three ways.
        (linear(&[1.0, -1e-6, 0.0], &[&[1.0, 0.0, 0.0, 1.0], &[0.0, 1e-13, 1.0, 1.0]]), 1.0 - 1e7),
        (linear(&[0.0, -1.0, 0.0], &[&[1.0, -1.0, 0.0, 1.0], &[0.0, 1.0, 1.0, 1e12]]), -1e12),
        (linear(&[0.0, -1.0, 0.0], &[&[1.0, -1.0, 0.0, 0.0], &[1e-12, 0.0, 1.0, 1.0]]), -1e12),
        // The only feasible points are far away.
        (linear(&[0.0, 1.0, 0.0], &[&[1.0, -1e-12, 0.0, -1.0], &[1.0, 0.0, 1.0, 1.0]]), 1e12),
    ];
    for (program, optimum) in programs {
        for method in [Method::Auto, Method::Cadmm(Stop::Gap), Method::Acadmm(Stop::Gap)] {
            let solution = solve(&program, method, 2, 2000);
            let error = certified(&solution).map(|objective| (objective / optimum - 1.0_f64).abs());
            assert_eq!(solution.finding, None, "{method:?}, {program:?}");
            assert!(error.is_none_or(|error| error < 2e-2), "{method:?}: {optimum} is not {solution:?}");
        }
    }
}

#[test]
fn workers_may_have_their_own_penalties_under_weighted_coupling() {
    let mut case = Case::new(1, None);
    case.apply(Blocks);
    assert!(settles(&case, &solve(&case.program, Method::Weighted, 3, 20_000), 1e-3, "uneven penalties"));
}

#[test]
fn auto_is_not_misled_by_a_right_hand_side_far_from_the_rest() {
    let programs = [
        // Rounding noise in place of a zero.
        (linear(&[-1.0, 0.0], &[&[1.0, -1.0, 1e-17], &[1.0, 1.0, 1.0]]), -0.5),
        // A loose bound whose slack has a copy.
        (linear(&[1.0, 0.0, 0.0], &[&[1.0, 0.0, 0.0, 1.0], &[1.0, 1.0, 0.0, 1e10], &[0.0, 1.0, -1.0, 0.0]]), 1.0),
        // A bound that looks loose, and is not.
        (linear(&[0.0, -1.0, 0.0], &[&[1.0, -1.0, 0.0, 1.0], &[0.0, 1.0, 1.0, 1e4]]), -1e4),
    ];
    for (program, optimum) in programs {
        let solution = solve(&program, Method::Auto, 1, 2000);
        assert!(certified(&solution).is_some_and(|found| (found / optimum - 1.0_f64).abs() < 1e-3), "{solution:?}");
    }
}
