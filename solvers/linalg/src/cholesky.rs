use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};

use crate::Symmetric;
use crate::vector::{add_scaled_inline, dot_inline, squared_norm, vectorized};

/// The factor L of a positive definite A = LLᵀ. A row and column of A can be added or removed in quadratic time.
#[derive(Clone, Debug, Default)]
pub struct Cholesky {
    /// 1 / Lₖₖ.
    inverse_diagonal: Vec<f64>,
    /// Each column of L below the diagonal.
    columns: Vec<Vec<f64>>,
}

impl Cholesky {
    /// Factors `matrix`, or gives `None` if it is not positive definite.
    pub fn new(mut matrix: Symmetric) -> Option<Self> {
        let order = matrix.order();
        let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(order, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut memory);
        cholesky_in_place(matrix.as_faer_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
        Some(Self {
            inverse_diagonal: (0..order).map(|index| matrix.lower(index)[0].recip()).collect(),
            columns: (0..order).map(|index| matrix.lower(index)[1..].to_vec()).collect(),
        })
    }

    /// The number of rows of A.
    pub fn order(&self) -> usize {
        self.columns.len()
    }

    /// x ← A⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        self.solve_lower(x);
        vectorized(
            #[inline(always)]
            || {
                for index in (0..self.order()).rev() {
                    let known = dot_inline(&self.columns[index], &x[index + 1..]);
                    x[index] = (x[index] - known) * self.inverse_diagonal[index];
                }
            },
        );
    }

    fn solve_lower(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.order());
        vectorized(
            #[inline(always)]
            || {
                for (index, column) in self.columns.iter().enumerate() {
                    let value = x[index] * self.inverse_diagonal[index];
                    x[index] = value;
                    add_scaled_inline(&mut x[index + 1..], -value, column);
                }
            },
        );
    }

    /// Gives A a last row: `row` (which is overwritten), then `diagonal`.
    ///
    /// Returns false, and leaves A as it was, if the new squared pivot would not exceed `least_pivot`: the row then
    /// depends on the others.
    pub fn push(&mut self, row: &mut [f64], diagonal: f64, least_pivot: f64) -> bool {
        self.solve_lower(row);
        let pivot = diagonal - squared_norm(row);
        let independent = pivot > least_pivot;
        if independent {
            self.columns.iter_mut().zip(row).for_each(|(column, value)| column.push(*value));
            self.columns.push(Vec::new());
            self.inverse_diagonal.push(pivot.sqrt().recip());
        }
        independent
    }

    /// Removes row and column `index` from A.
    pub fn remove(&mut self, index: usize) {
        for (earlier, column) in self.columns[..index].iter_mut().enumerate() {
            column.remove(index - earlier - 1);
        }
        self.inverse_diagonal.remove(index);
        let mut spill = self.columns.remove(index);
        let later = self.columns[index..].iter_mut().zip(&mut self.inverse_diagonal[index..]);
        vectorized(
            #[inline(always)]
            || {
                // Givens rotations fold the removed column into the later ones.
                for (offset, (column, inverse_diagonal)) in later.enumerate() {
                    let ratio = spill[offset] * *inverse_diagonal;
                    let cosine = (1.0 + ratio * ratio).sqrt().recip();
                    let sine = ratio * cosine;
                    *inverse_diagonal *= cosine;
                    for (kept, spilled) in column.iter_mut().zip(&mut spill[offset + 1..]) {
                        (*kept, *spilled) = (cosine * *kept + sine * *spilled, cosine * *spilled - sine * *kept);
                    }
                }
            },
        );
    }
}
