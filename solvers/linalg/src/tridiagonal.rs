use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::{Mat, Par};

use crate::Symmetric;
use crate::vector::{add_scaled_inline, dot_inline, vectorized};

/// Solves (G + τI) x = b for a positive semidefinite G and any τ > 0 at the same cost.
///
/// It holds G = QTQᵀ with T tridiagonal and Q as Householder reflectors. That is half the bytes of an
/// eigendecomposition, and a third of the time to compute.
#[derive(Debug)]
pub struct ShiftedSolver {
    diagonal: Vec<f64>,
    subdiagonal: Vec<f64>,
    /// Reflector k is I − wwᵀ on the coordinates after k. The vectors w lie end to end.
    reflectors: Vec<f64>,
}

impl ShiftedSolver {
    /// Factors `matrix`.
    pub fn new(mut matrix: Symmetric) -> Self {
        let order = matrix.order();
        let count = order.saturating_sub(1);
        let mut divisors = Mat::<f64>::zeros(1, count);
        let mut memory = MemBuffer::new(tridiag_in_place_scratch::<f64>(order, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut memory);
        tridiag_in_place(matrix.as_faer_mut(), divisors.as_mut(), Par::Seq, stack, Default::default());

        let mut reflectors = Vec::with_capacity(order * count / 2);
        for index in 0..count {
            let weight = divisors[(0, index)].recip().sqrt();
            reflectors.push(weight);
            reflectors.extend(matrix.lower(index)[2..].iter().map(|value| value * weight));
        }
        Self {
            diagonal: (0..order).map(|index| matrix.lower(index)[0]).collect(),
            subdiagonal: (0..count).map(|index| matrix.lower(index)[1]).collect(),
            reflectors,
        }
    }

    /// The bytes that one solve reads.
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * (self.diagonal.len() + self.subdiagonal.len() + self.reflectors.len())
    }

    /// x ← (G + shift · I)⁻¹ x. `scratch` is as long as `x`.
    pub fn solve(&self, shift: f64, x: &mut [f64], scratch: &mut [f64]) {
        let order = self.diagonal.len();
        assert!(x.len() == order && scratch.len() == order);
        vectorized(
            #[inline(always)]
            || {
                (1..order).for_each(
                    #[inline(always)]
                    |first| self.reflect(first, x),
                );
                self.solve_tridiagonal(shift, x, scratch);
                (1..order).rev().for_each(
                    #[inline(always)]
                    |first| self.reflect(first, x),
                );
            },
        );
    }

    /// Applies the reflector that acts on the coordinates from `first` on.
    #[inline(always)]
    fn reflect(&self, first: usize, x: &mut [f64]) {
        let x = &mut x[first..];
        let start = self.reflectors.len() - x.len() * (x.len() + 1) / 2;
        let reflector = &self.reflectors[start..start + x.len()];
        add_scaled_inline(x, -dot_inline(reflector, x), reflector);
    }

    fn solve_tridiagonal(&self, shift: f64, x: &mut [f64], multipliers: &mut [f64]) {
        let (mut coupling, mut multiplier, mut carried) = (0.0, 0.0, 0.0);
        for (index, &diagonal) in self.diagonal.iter().enumerate() {
            // Exact pivots are at least the shift; the floor keeps rounding from making one negative.
            let pivot = shift + (diagonal - coupling * multiplier).max(f64::EPSILON * diagonal.abs());
            let inverse = pivot.recip();
            carried = x[index] - multiplier * carried;
            x[index] = carried * inverse;
            coupling = self.subdiagonal.get(index).copied().unwrap_or(0.0);
            multiplier = coupling * inverse;
            multipliers[index] = multiplier;
        }
        let mut next = 0.0;
        for (x, multiplier) in x.iter_mut().zip(multipliers).rev() {
            *x -= *multiplier * next;
            next = *x;
        }
    }
}
