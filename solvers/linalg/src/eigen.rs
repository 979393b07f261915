use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::tridiag_in_place;
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd_scratch, tridiagonal_self_adjoint_evd};
use faer::linalg::householder::apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect;
use faer::{Conj, Mat, Par};

use crate::Symmetric;
use crate::vector::{max_abs, scale};

/// Reflectors that are applied at a time.
const BLOCK: usize = 32;

/// Working memory for eigendecompositions of one order.
pub struct Eigensolver {
    /// The matrix as QTQᵀ: T, with the reflectors of Q below it.
    reduced: Mat<f64>,
    /// The triangular factors of Q's blocks.
    blocks: Mat<f64>,
    values: Diag<f64>,
    /// The eigenvectors of T.
    vectors: Mat<f64>,
    memory: MemBuffer,
}

impl Eigensolver {
    /// Memory for matrices with `order` rows, at least one.
    pub fn new(order: usize) -> Self {
        let layout = self_adjoint_evd_scratch::<f64>(order, ComputeEigenvectors::Yes, Par::Seq, Default::default());
        Self {
            reduced: Mat::zeros(order, order),
            blocks: Mat::zeros(BLOCK.min(order), order - 1),
            values: Diag::zeros(order),
            vectors: Mat::zeros(order, order),
            memory: MemBuffer::new(layout),
        }
    }

    /// Replaces `matrix` with the nearest positive semidefinite matrix, or with NaN if it is not finite.
    ///
    /// That is the sum of its positive eigenpairs, or the matrix less its negative ones. Only the fewer are multiplied by Q.
    pub fn project_semidefinite(&mut self, matrix: &mut Symmetric) {
        let order = matrix.order();
        let Some(size) = self.decompose(matrix, ComputeEigenvectors::Yes) else {
            return (0..order).for_each(|index| matrix.lower_mut(index).fill(f64::NAN));
        };
        let first = (0..order).find(|&index| self.values[index] > 0.0).unwrap_or(order);
        let wanted = if 2 * first < order {
            0..first
        } else {
            (0..order).for_each(|index| matrix.lower_mut(index).fill(0.0));
            first..order
        };
        for index in wanted.clone() {
            scale(self.vectors.col_as_slice_mut(index), (self.values[index].abs() * size).sqrt());
        }
        let reflectors = self.reduced.submatrix(1, 0, order - 1, order - 1);
        let vectors = self.vectors.submatrix_mut(1, wanted.start, order - 1, wanted.len());
        reflect(reflectors, self.blocks.as_ref(), Conj::No, vectors, Par::Seq, MemStack::new(&mut self.memory));
        matrix.add_outer(self.vectors.subcols(wanted.start, wanted.len()));
    }

    /// The least eigenvalue of `matrix`, or NaN if it is not finite.
    pub fn least_eigenvalue(&mut self, matrix: &Symmetric) -> f64 {
        self.decompose(matrix, ComputeEigenvectors::No).map_or(f64::NAN, |size| self.values[0] * size)
    }

    /// Decomposes `matrix` divided by its largest entry, which it returns, so that no square overflows.
    fn decompose(&mut self, matrix: &Symmetric, vectors: ComputeEigenvectors) -> Option<f64> {
        let order = matrix.order();
        if !(0..order).all(|index| matrix.lower(index).iter().all(|value| value.is_finite())) {
            return None;
        }
        let size = (0..order).map(|index| max_abs(matrix.lower(index))).fold(f64::MIN_POSITIVE, f64::max);
        for index in 0..order {
            let column = &mut self.reduced.col_as_slice_mut(index)[index..];
            column.copy_from_slice(matrix.lower(index));
            scale(column, size.recip());
        }
        let stack = MemStack::new(&mut self.memory);
        tridiag_in_place(self.reduced.as_mut(), self.blocks.as_mut(), Par::Seq, stack, Default::default());
        let (diagonal, below) = (self.reduced.diagonal(), self.reduced.subrows(1, order - 1).diagonal());
        let vectors = (vectors == ComputeEigenvectors::Yes).then(|| self.vectors.as_mut());
        let values = self.values.as_mut();
        tridiagonal_self_adjoint_evd(diagonal, below, values, vectors, Par::Seq, stack, Default::default()).ok()?;
        Some(size)
    }
}
