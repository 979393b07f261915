//! Each routine against the equation that defines it.

use consensus_linalg::pass::{self, Pack, Pass};
use consensus_linalg::rows::{add_weighted, multiply};
use consensus_linalg::vector::{add_scaled, dot, exp};
use consensus_linalg::{Cholesky, Eigensolver, ShiftedSolver, Symmetric};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Rows of a matrix A with 1 to 40 columns. There may be too few for AᵀA to have full rank, and many entries are zero.
fn rows() -> impl Strategy<Value = Vec<Vec<f64>>> {
    let entry = || prop_oneof![Just(0.0), -2.0..2.0];
    (1..40usize).prop_flat_map(move |order| prop::collection::vec(prop::collection::vec(entry(), order), 1..50))
}

fn gram(rows: &[Vec<f64>], shift: f64) -> Symmetric {
    let mut matrix = Symmetric::zeros(rows[0].len());
    matrix.add_gram_of_columns(&rows.concat());
    (0..matrix.order()).for_each(|index| matrix.lower_mut(index)[0] += shift);
    matrix.mirror();
    matrix
}

/// The largest entry of (AᵀA + shift · I) x − b, from the rows themselves.
fn residual(rows: &[Vec<f64>], shift: f64, x: &[f64], b: &[f64]) -> f64 {
    let image = |row: &[f64]| row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
    let entry = |j: usize| rows.iter().map(|row| row[j] * image(row)).sum::<f64>() + shift * x[j] - b[j];
    (0..x.len()).map(|j| entry(j).abs()).sum()
}

fn ramp(length: usize) -> Vec<f64> {
    (0..length).map(|index| index as f64 / 7.0 - 1.0).collect()
}

/// Moves the first vector to the second, and multiplies the change with the second.
struct Follow<'a>(&'a mut [f64], &'a [f64]);

impl Pass<1> for Follow<'_> {
    #[inline(always)]
    fn visit<P: Pack>(&mut self, pack: P, at: usize, [sum]: &mut [P::Values; 1]) {
        let leader = pack.stream(self.1, at);
        pack.accumulate(sum, pack.replace(self.0, at, leader), leader);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn dot_is_exact_on_integers(a in prop::collection::vec(any::<u8>(), 0..70)) {
        let b: Vec<f64> = (0..a.len()).map(|index| index as f64).collect();
        let expected: usize = a.iter().enumerate().map(|(index, &a)| index * usize::from(a)).sum();
        prop_assert_eq!(dot(&a, &b), expected as f64);
    }

    #[test]
    fn a_pass_has_the_bits_of_separate_loops(mut old in prop::collection::vec(-2.0..2.0f64, 0..70)) {
        let new = ramp(old.len());
        let changes: Vec<f64> = new.iter().zip(&old).map(|(new, old)| new - old).collect();
        prop_assert_eq!(pass::run(Follow(&mut old, &new), new.len()), [dot(&changes, &new)]);
        prop_assert_eq!(old, new);
    }

    #[test]
    fn products_with_a_matrix_are_exact_on_integers(
        bytes in prop::collection::vec(any::<u8>(), 300),
        weights in prop::collection::vec(0..3u8, 0..20),
        width in 1..15usize,
    ) {
        let row = |number: usize| &bytes[number * width..][..width];
        let x: Vec<f64> = (0..width).map(|index| index as f64).collect();
        let mut products = vec![[0.0; 4]; weights.len() / 4];
        multiply(&bytes, &x, &mut products);
        prop_assert!(products.as_flattened().iter().enumerate().all(|(number, &sum)| sum == dot(row(number), &x)));

        let weights: Vec<f64> = weights.into_iter().map(f64::from).collect();
        let (mut found, mut wanted) = (x.clone(), x);
        let add = |y: &mut [f64], number: usize| add_scaled(y, 0.5 * weights[number], row(number));
        add_weighted(&mut found, 0.5, &weights, &bytes).for_each(|number| add(&mut found, number));
        (0..weights.len()).for_each(|number| add(&mut wanted, number));
        prop_assert_eq!(found, wanted);
    }

    #[test]
    fn the_gram_matrix_of_a_tall_one_is_exact_on_integers(order in 1..140usize, height in 0..300usize) {
        let entry = |row: usize, column: usize| ((row * 31 + column * column) % 7) as f64 - 3.0;
        let rows: Vec<f64> = (0..height * order).map(|place| entry(place / order, place % order)).collect();
        let mut gram = Symmetric::zeros(order);
        gram.add_gram_of_tall(&rows);
        for (first, second) in (0..order).flat_map(|first| (first..order).map(move |second| (first, second))) {
            let product: f64 = (0..height).map(|row| entry(row, first) * entry(row, second)).sum();
            prop_assert_eq!(gram.lower(first)[second - first], product);
        }
    }

    #[test]
    fn exp_matches_the_standard_library(x in prop_oneof![-700.0..700.0f64, -2.0..2.0f64]) {
        prop_assert!((exp(x) / x.exp() - 1.0).abs() < 2e-15);
    }

    #[test]
    fn one_factorization_solves_for_every_shift(rows in rows()) {
        let solver = ShiftedSolver::new(gram(&rows, 0.0));
        let b = ramp(rows[0].len());
        let mut solves = solver.solves();
        for shift in [1e-3, 1.0, 1.0, 1e9, 1.0] {
            let (mut x, mut in_turn) = (b.clone(), b.clone());
            solver.solve(shift, &mut x, &mut b.clone());
            solves.solve(shift, &mut in_turn);
            prop_assert_eq!(&x, &in_turn);
            prop_assert!(residual(&rows, shift, &x, &b) < 1e-7);
        }
    }

    #[test]
    fn cholesky_follows_a_row_moved_to_the_end(mut rows in rows(), moved in any::<prop::sample::Index>()) {
        let order = rows[0].len();
        let moved = moved.index(order);
        let mut factor = Cholesky::new(gram(&rows, 0.1)).unwrap();
        factor.remove(moved);
        rows.iter_mut().for_each(|row| row[moved..].rotate_left(1));
        let mut last = gram(&rows, 0.1).column(order - 1).to_vec();
        let diagonal = last.pop().unwrap();
        prop_assert!(factor.push(&mut last, diagonal, 0.0));
        let mut x = ramp(order);
        factor.solve(&mut x);
        prop_assert!(residual(&rows, 0.1, &x, &ramp(order)) < 1e-8);
    }

    #[test]
    fn projection_splits_a_matrix_into_orthogonal_semidefinite_parts(rows in rows()) {
        let matrix = gram(&rows, -5.0);
        let order = matrix.order();
        let mut solver = Eigensolver::new(order);
        let mut positive = matrix.clone();
        solver.project_semidefinite(&mut positive);
        let mut negative = positive.clone();
        for index in 0..order {
            negative.lower_mut(index).iter_mut().zip(matrix.lower(index)).for_each(|(part, whole)| *part -= whole);
        }
        positive.mirror();
        negative.mirror();
        let product: f64 = (0..order).map(|index| dot(positive.column(index), negative.column(index))).sum();
        prop_assert!(product.abs() < 1e-9);
        prop_assert!(solver.least_eigenvalue(&positive) > -1e-10);
        prop_assert!(solver.least_eigenvalue(&negative) > -1e-10);
    }
}

#[test]
fn cholesky_refuses_a_dependent_row() {
    let mut factor = Cholesky::default();
    assert!(factor.push(&mut [], 4.0, 1e-12));
    assert!(!factor.push(&mut [2.0], 1.0, 1e-12));
    assert_eq!(factor.order(), 1);
}

#[test]
fn least_eigenvalue_is_known_or_nan() {
    let mut solver = Eigensolver::new(2);
    assert!((solver.least_eigenvalue(&gram(&[vec![1.0, 1.0]], -3.0)) + 3.0).abs() < 1e-14);
    assert!(solver.least_eigenvalue(&gram(&[vec![1.0, f64::INFINITY]], 0.0)).is_nan());
}
