use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};

use crate::Symmetric;
use crate::lanes::{Lanes, with_lanes};
use crate::rows::{add_four_in, dot_four_in};
use crate::vector::{fetch, squared_norm, vectorized};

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

    /// Factors the semidefinite matrix that `make` gives, with its diagonal raised by the first of 1e-13, 1e-11, … of itself
    /// that makes it definite. A zero on the diagonal becomes 1. Gives `None` if the matrix is not finite.
    pub fn regularized(make: &dyn Fn() -> Symmetric) -> Option<Self> {
        [1e-13, 1e-11, 1e-8, 1e-5, 1e-2].into_iter().find_map(|ridge| {
            let mut matrix = make();
            for index in 0..matrix.order() {
                let diagonal = &mut matrix.lower_mut(index)[0];
                *diagonal = if *diagonal <= 0.0 { 1.0 } else { *diagonal * (1.0 + ridge) };
            }
            Self::new(matrix)
        })
    }

    /// The number of rows of A.
    pub fn order(&self) -> usize {
        self.columns.len()
    }

    /// x ← A⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        with_lanes!(Self::solve_lower, self, x);
        with_lanes!(Self::solve_upper, self, x);
    }

    /// The four columns from `first` on, below their own rows.
    #[inline(always)]
    fn panel(&self, first: usize) -> [&[f64]; 4] {
        let columns = &self.columns[first..first + 4];
        [&columns[0][3..], &columns[1][2..], &columns[2][1..], &columns[3]]
    }

    /// x ← L⁻¹ x, four columns at a time.
    #[inline(always)]
    fn solve_lower(lanes: impl Lanes, factor: &Self, x: &mut [f64]) {
        assert_eq!(x.len(), factor.order());
        for first in (0..x.len()).step_by(4) {
            let (head, below) = x[first..].split_at_mut(4.min(factor.order() - first));
            for index in 0..head.len() {
                head[index] *= factor.inverse_diagonal[first + index];
                for later in index + 1..head.len() {
                    head[later] -= head[index] * factor.columns[first + index][later - index - 1];
                }
            }
            if let [a, b, c, d] = *head {
                // A solve often finds the factor in memory, and leaves it in cache for its second half.
                let later = |offset: usize| factor.columns.get(first + 8 + offset).map_or(&[][..], Vec::as_slice);
                let pairs = [[later(0), later(1)], [later(2), later(3)]];
                let ahead = |quad: usize| pairs[quad % 2].iter().for_each(|column| fetch(column, 4 * quad));
                add_four_in(lanes, below, [-a, -b, -c, -d], factor.panel(first), ahead);
            }
        }
    }

    /// x ← L⁻ᵀ x, four columns at a time.
    #[inline(always)]
    fn solve_upper(lanes: impl Lanes, factor: &Self, x: &mut [f64]) {
        for first in (0..x.len()).step_by(4).rev() {
            let (head, below) = x[first..].split_at_mut(4.min(factor.order() - first));
            let known = if head.len() == 4 { dot_four_in(lanes, factor.panel(first), below, |_| ()) } else { [0.0; 4] };
            for index in (0..head.len()).rev() {
                let near: f64 = head[index + 1..].iter().zip(&factor.columns[first + index]).map(|(x, l)| x * l).sum();
                head[index] = (head[index] - known[index] - near) * factor.inverse_diagonal[first + index];
            }
        }
    }

    /// Gives A a last row: `row` (which is overwritten), then `diagonal`.
    ///
    /// Returns false, and leaves A as it was, if the new squared pivot would not exceed `least_pivot`: the row then
    /// depends on the others.
    pub fn push(&mut self, row: &mut [f64], diagonal: f64, least_pivot: f64) -> bool {
        with_lanes!(Self::solve_lower, self, row);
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
