//! Products with four rows of a matrix at once, which reads or writes the other vector a quarter as often.

use crate::lanes::{Lanes, with_lanes};
use crate::vector::Element;

/// ⟨row, x⟩ for each row.
pub fn dot_four<T: Element>(rows: [&[T]; 4], x: &[f64]) -> [f64; 4] {
    with_lanes!(dot_four_in, rows, x)
}

/// y ← y + Σ factor · row.
pub fn add_four<T: Element>(y: &mut [f64], factors: [f64; 4], rows: [&[T]; 4]) {
    with_lanes!(add_four_in, y, factors, rows);
}

/// The first `count` groups of `N` in each row.
#[inline(always)]
fn groups<T, const N: usize>([a, b, c, d]: [&[T]; 4], count: usize) -> [&[[T; N]]; 4] {
    [&a.as_chunks().0[..count], &b.as_chunks().0[..count], &c.as_chunks().0[..count], &d.as_chunks().0[..count]]
}

#[inline(always)]
pub(crate) fn dot_four_in<L: Lanes, T: Element>(lanes: L, rows: [&[T]; 4], x: &[f64]) -> [f64; 4] {
    let (quads, rest) = x.as_chunks::<4>();
    let ([a, b, c, d], mut sums) = (groups(rows, quads.len()), [lanes.splat(0.0); 4]);
    for index in 0..quads.len() {
        // The next four rows usually follow these in memory.
        lanes.prefetch(&d[0], size_of_val(rows[3]) + 16 * size_of::<T>() * index);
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
pub(crate) fn add_four_in<L: Lanes, T: Element>(lanes: L, y: &mut [f64], factors: [f64; 4], rows: [&[T]; 4]) {
    let (quads, rest) = y.as_chunks_mut::<4>();
    let [a, b, c, d] = groups(rows, quads.len());
    let [p, q, r, s] =
        [lanes.splat(factors[0]), lanes.splat(factors[1]), lanes.splat(factors[2]), lanes.splat(factors[3])];
    for index in 0..quads.len() {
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
