//! Products with four rows of a matrix at once, which reads or writes the other vector a quarter as often.

use crate::lanes::{Lanes, with_lanes};
use crate::vector::{Element, fetch};

/// Rows are fetched at least this many bytes before they are read.
const LEAD: usize = 16_384;

/// ⟨row, x⟩ for each row.
pub fn dot_four<T: Element>(rows: [&[T]; 4], x: &[f64]) -> [f64; 4] {
    with_lanes!(dot_four_in, rows, x, |_| ())
}

/// y ← y + Σ factor · row.
pub fn add_four<T: Element>(y: &mut [f64], factors: [f64; 4], rows: [&[T]; 4]) {
    with_lanes!(add_four_in, y, factors, rows, |_| ());
}

/// Sets each of `products` to [`dot_four`] of the next four rows of `matrix`, which is given row after row.
pub fn multiply<T: Element>(matrix: &[T], x: &[f64], products: &mut [[f64; 4]]) {
    #[inline(always)]
    fn all<T: Element>(lanes: impl Lanes, matrix: &[T], x: &[f64], products: &mut [[f64; 4]]) {
        for (group, products) in products.iter_mut().enumerate() {
            let (rows, ahead) = rows_of(matrix, x.len(), [4 * group, 4 * group + 1, 4 * group + 2, 4 * group + 3]);
            *products = dot_four_in(lanes, rows, x, ahead);
        }
    }
    with_lanes!(all, matrix, x, products);
}

/// [`add_four`] for each four rows of `matrix` whose weight is not zero, with `unit` times that as the factor. Returns the
/// numbers of the last such rows, which are fewer than four and are not added.
pub fn add_weighted<T: Element>(
    y: &mut [f64],
    unit: f64,
    weights: &[f64],
    matrix: &[T],
) -> impl Iterator<Item = usize> + use<T> {
    #[inline(always)]
    fn all<T: Element>(
        lanes: impl Lanes,
        y: &mut [f64],
        unit: f64,
        weights: &[f64],
        matrix: &[T],
    ) -> ([usize; 4], usize) {
        let (mut numbers, mut factors, mut count) = ([0; 4], [0.0; 4], 0);
        for (row, &weight) in weights.iter().enumerate() {
            (numbers[count % 4], factors[count % 4]) = (row, unit * weight);
            count += usize::from(weight != 0.0);
            if count == 4 {
                let (rows, ahead) = rows_of(matrix, y.len(), numbers);
                add_four_in(lanes, y, factors, rows, ahead);
                count = 0;
            }
        }
        (numbers, count)
    }
    let (numbers, count) = with_lanes!(all, y, unit, weights, matrix);
    numbers.into_iter().take(count)
}

/// Four rows of a matrix, and what asks for later ones at the pace of a loop over these, if they are neighbours.
#[inline(always)]
fn rows_of<T>(matrix: &[T], width: usize, [a, b, c, d]: [usize; 4]) -> ([&[T]; 4], impl Fn(usize)) {
    let row = |number: usize| &matrix[number * width..][..width];
    let start = if d == a + 3 { a * width + (4 * width).max(LEAD / size_of::<T>()) } else { a * width };
    let ahead = move |quad: usize| {
        // A step reads 16 values, which as doubles are two cache lines.
        fetch(matrix, start + 16 * quad);
        if size_of::<T>() > 4 {
            fetch(matrix, start + 16 * quad + 8);
        }
    };
    ([row(a), row(b), row(c), row(d)], ahead)
}

/// The first `count` groups of `N` in each row.
#[inline(always)]
fn groups<T, const N: usize>([a, b, c, d]: [&[T]; 4], count: usize) -> [&[[T; N]]; 4] {
    [&a.as_chunks().0[..count], &b.as_chunks().0[..count], &c.as_chunks().0[..count], &d.as_chunks().0[..count]]
}

/// `ahead` is called with the number of each four columns, to fetch what is read next.
#[inline(always)]
pub(crate) fn dot_four_in<L: Lanes, T: Element>(
    lanes: L,
    rows: [&[T]; 4],
    x: &[f64],
    ahead: impl Fn(usize),
) -> [f64; 4] {
    let (quads, rest) = x.as_chunks::<4>();
    let ([a, b, c, d], mut sums) = (groups(rows, quads.len()), [lanes.splat(0.0); 4]);
    for index in 0..quads.len() {
        ahead(index);
        let x = lanes.load(quads[index]);
        for (sum, row) in sums.iter_mut().zip([a[index], b[index], c[index], d[index]]) {
            *sum = lanes.mul_add(T::widen(lanes, row), x, *sum);
        }
    }
    let mut products = [0.0; 4];
    for row in 0..4 {
        products[row] = lanes.sum(sums[row]);
        for (&value, x) in rows[row][4 * quads.len()..].iter().zip(rest) {
            products[row] += value.into() * x;
        }
    }
    products
}

#[inline(always)]
pub(crate) fn add_four_in<L: Lanes, T: Element>(
    lanes: L,
    y: &mut [f64],
    factors: [f64; 4],
    rows: [&[T]; 4],
    ahead: impl Fn(usize),
) {
    let (quads, rest) = y.as_chunks_mut::<4>();
    let [a, b, c, d] = groups(rows, quads.len());
    let [p, q, r, s] =
        [lanes.splat(factors[0]), lanes.splat(factors[1]), lanes.splat(factors[2]), lanes.splat(factors[3])];
    for index in 0..quads.len() {
        ahead(index);
        let sum = lanes.mul_add(T::widen(lanes, a[index]), p, lanes.load(quads[index]));
        let sum = lanes.mul_add(T::widen(lanes, b[index]), q, sum);
        let sum = lanes.mul_add(T::widen(lanes, c[index]), r, sum);
        quads[index] = lanes.store(lanes.mul_add(T::widen(lanes, d[index]), s, sum));
    }
    for (offset, y) in rest.iter_mut().enumerate() {
        for (factor, row) in factors.into_iter().zip(rows) {
            *y += factor * row[4 * quads.len() + offset].into();
        }
    }
}
