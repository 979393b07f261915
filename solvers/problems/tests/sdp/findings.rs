//! Small programs that have no optimum.

use consensus_problems::{Cone, Constraint, Entry, Finding, Program, Stop};

use crate::programs::linear;
use crate::{Method, certified, solve};

const METHODS: [Method; 3] = [Method::Auto, Method::Cadmm(Stop::Gap), Method::Acadmm(Stop::Gap)];

/// A program in one 2 × 2 block. A matrix is its entries (0, 0), (0, 1) and (1, 1).
fn two_by_two(cost: [f64; 3], constraints: &[([f64; 3], f64)]) -> Program {
    let entry = |((row, column), value)| Entry { block: 0, row, column, value };
    let matrix = |values: [f64; 3]| [(0, 0), (0, 1), (1, 1)].into_iter().zip(values).map(entry).collect();
    let constraints = constraints.iter().map(|&(values, rhs)| Constraint { entries: matrix(values), rhs }).collect();
    Program { cones: vec![Cone { size: 2, diagonal: false }], cost: matrix(cost), constraints }
}

fn assert_finds(finding: Finding, programs: &[Program]) {
    for (index, program) in programs.iter().enumerate() {
        for (method, workers) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 4)]) {
            let solution = solve(program, method, workers, 3000);
            assert_eq!(solution.finding, Some(finding), "program {index}, {method:?}, {workers} workers");
        }
    }
}

#[test]
fn every_method_proves_a_program_infeasible() {
    let off_diagonal = |rhs| ([0.0, 0.5, 0.0], rhs);
    let programs = [
        linear(&[0.0, -1.0], &[&[1.0, 0.0, -1.0], &[0.0, 1.0, 1e4]]),
        linear(&[1.0, 1.0], &[&[1.0, 0.0, -1e-6], &[1.0, 1.0, 1.0]]),
        // 0 = 1.
        linear(&[1.0], &[&[1.0, 1.0], &[0.0, 1.0]]),
        // Constraints that contradict each other: with a loose bound, and with a ray, which must not be reported.
        linear(&[0.0; 3], &[&[1.0, -1.0, 0.0, 1.0], &[1.0, -1.0, 0.0, 2.0], &[1.0, 0.0, 1.0, 1e6]]),
        linear(&[-1.0, 0.0], &[&[1.0, -1.0, 1.0], &[1.0, -1.0, 2.0]]),
        two_by_two([1.0, 0.0, 1.0], &[off_diagonal(1.0), off_diagonal(2.0)]),
        two_by_two([0.0; 3], &[([1.0, 0.0, 0.0], 1.0), ([0.0, 0.0, 1.0], 1.0), off_diagonal(1.1)]),
    ];
    assert_finds(Finding::Infeasible, &programs);
}

#[test]
fn every_method_proves_a_program_unbounded() {
    let programs = [
        linear(&[-1.0], &[]),
        linear(&[-1.0, 0.0], &[&[1.0, -1.0, 0.0]]),
        linear(&[1.0, -1e-3, 0.0], &[&[1.0, 1.0, -1.0, 1.0]]),
        two_by_two([1.0, 0.0, -1e-5], &[([1.0, 0.0, 0.0], 1.0)]),
        two_by_two([1.0, 1.0, -1.0], &[([1.0, 0.0, 0.0], 1.0)]),
        two_by_two([0.0, -1.0, 0.0], &[([1.0, 0.0, -4.0], 1.0)]),
    ];
    assert_finds(Finding::Unbounded, &programs);
}

#[test]
fn a_program_with_neither_an_optimum_nor_a_certificate_is_not_certified() {
    let corner = |rhs| ([1.0, 0.0, 0.0], rhs);
    let weakly_infeasible = two_by_two([0.0, 0.0, 1.0], &[corner(0.0), ([0.0, 0.5, 0.0], 1.0)]);
    let weakly_unbounded = two_by_two([0.0, -1.0, 0.0], &[corner(1.0)]);
    for (program, finding) in [(weakly_infeasible, Finding::Infeasible), (weakly_unbounded, Finding::Unbounded)] {
        for method in METHODS {
            let solution = solve(&program, method, 1, 3000);
            assert!(certified(&solution).is_none() && solution.finding.is_none_or(|it| it == finding), "{solution:?}");
        }
    }
}
