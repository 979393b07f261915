use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, Par};

use crate::Symmetric;
use crate::vector::{max_abs, scale};

/// Working memory for eigendecompositions of one order.
pub struct Eigensolver {
    values: Diag<f64>,
    vectors: Mat<f64>,
    memory: MemBuffer,
}

impl Eigensolver {
    /// Memory for matrices with `order` rows.
    pub fn new(order: usize) -> Self {
        let layout = self_adjoint_evd_scratch::<f64>(order, ComputeEigenvectors::Yes, Par::Seq, Default::default());
        Self { values: Diag::zeros(order), vectors: Mat::zeros(order, order), memory: MemBuffer::new(layout) }
    }

    /// Replaces `matrix` with the nearest positive semidefinite matrix, or with NaN if it is not finite.
    pub fn project_semidefinite(&mut self, matrix: &mut Symmetric) {
        let order = matrix.order();
        let Some(size) = self.decompose(matrix, ComputeEigenvectors::Yes) else {
            return (0..order).for_each(|index| matrix.lower_mut(index).fill(f64::NAN));
        };
        let first = (0..order).find(|&index| self.values[index] > 0.0).unwrap_or(order);
        for index in first..order {
            scale(self.vectors.col_as_slice_mut(index), (self.values[index] * size).sqrt());
        }
        (0..order).for_each(|index| matrix.lower_mut(index).fill(0.0));
        matrix.add_outer(self.vectors.subcols(first, order - first));
    }

    /// The least eigenvalue of `matrix` (which is overwritten), or NaN if it is not finite.
    pub fn least_eigenvalue(&mut self, matrix: &mut Symmetric) -> f64 {
        self.decompose(matrix, ComputeEigenvectors::No).map_or(f64::NAN, |size| self.values[0] * size)
    }

    /// Decomposes `matrix` divided by its largest entry, which it returns, so that no square overflows.
    fn decompose(&mut self, matrix: &mut Symmetric, vectors: ComputeEigenvectors) -> Option<f64> {
        let columns = 0..matrix.order();
        if !columns.clone().all(|index| matrix.lower(index).iter().all(|value| value.is_finite())) {
            return None;
        }
        let size = columns.clone().map(|index| max_abs(matrix.lower(index))).fold(f64::MIN_POSITIVE, f64::max);
        columns.for_each(|index| scale(matrix.lower_mut(index), size.recip()));
        let vectors = (vectors == ComputeEigenvectors::Yes).then(|| self.vectors.as_mut());
        let (matrix, stack) = (matrix.as_faer_mut(), MemStack::new(&mut self.memory));
        self_adjoint_evd(matrix.as_ref(), self.values.as_mut(), vectors, Par::Seq, stack, Default::default()).ok()?;
        Some(size)
    }
}
