use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, MatMut, MatRef, Par};

use crate::narrow_gram;

/// A symmetric matrix in column-major order, of which only the lower triangle is kept up to date.
#[derive(Clone, Debug)]
pub struct Symmetric {
    order: usize,
    values: Vec<f64>,
}

impl Symmetric {
    /// The zero matrix with `order` rows.
    pub fn zeros(order: usize) -> Self {
        Self { order, values: vec![0.0; order * order] }
    }

    /// The number of rows.
    pub fn order(&self) -> usize {
        self.order
    }

    /// Column `index` from the diagonal down.
    pub fn lower(&self, index: usize) -> &[f64] {
        &self.values[index * self.order + index..(index + 1) * self.order]
    }

    /// Column `index` from the diagonal down, for writing.
    pub fn lower_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.order + index..(index + 1) * self.order]
    }

    /// The whole of column `index`. Valid after [`Self::mirror`].
    pub fn column(&self, index: usize) -> &[f64] {
        &self.values[index * self.order..(index + 1) * self.order]
    }

    /// Copies the lower triangle to the upper.
    pub fn mirror(&mut self) {
        // Several columns at a time, so that whole cache lines are written.
        for first in (0..self.order).step_by(16) {
            for row in first + 1..self.order {
                for column in first..row.min(first + 16) {
                    self.values[row * self.order + column] = self.values[column * self.order + row];
                }
            }
        }
    }

    /// Adds `factor` times `other`, which has the same order.
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        (0..self.order).for_each(|index| crate::vector::add_scaled(self.lower_mut(index), factor, other.lower(index)));
    }

    /// The lower triangle of the rows and columns `kept`, which must increase.
    pub fn submatrix(&self, kept: &[usize]) -> Self {
        self.corner_of(kept.len(), kept)
    }

    /// A matrix of this `order` that begins with the rows and columns `kept`, and is zero elsewhere.
    fn corner_of(&self, order: usize, kept: &[usize]) -> Self {
        let mut part = Self::zeros(order);
        for (position, &index) in kept.iter().enumerate() {
            let (column, entries) = (self.column(index), part.lower_mut(position).iter_mut());
            entries.zip(&kept[position..]).for_each(|(entry, &row)| *entry = column[row]);
        }
        part
    }

    /// AAᵀ, where A has `width` columns and is given row after row. The products among its first rows are not computed: they
    /// are this matrix's rows and columns `kept`, which must increase.
    pub fn extended(&self, kept: &[usize], rows: &[f64], width: usize) -> Self {
        let (known, order) = (kept.len(), rows.len() / width);
        let mut gram = self.corner_of(order, kept);
        let (old, new) = MatRef::from_row_major_slice(rows, order, width).split_at_row(known);
        let (_, _, beside, corner) = gram.as_faer_mut().split_at_mut(known, known);
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        matmul(beside, full, Accum::Replace, new, full, old.transpose(), full, 1.0, Par::Seq);
        matmul(corner, lower, Accum::Replace, new, full, new.transpose(), full, 1.0, Par::Seq);
        gram
    }

    /// Adds AᵀA, where A has `order` columns and is given row after row.
    pub fn add_gram_of_columns(&mut self, rows: &[f64]) {
        let count = rows.len().checked_div(self.order).unwrap_or(0);
        self.add_outer(MatRef::from_column_major_slice(rows, self.order, count));
    }

    /// [`Self::add_gram_of_columns`] for many rows that are not in cache. The sums may round differently.
    pub fn add_gram_of_tall(&mut self, rows: &[f64]) {
        if narrow_gram::ORDERS.contains(&self.order) {
            return narrow_gram::add(self, rows);
        }
        rows.chunks(256 * self.order.max(1)).for_each(|rows| self.add_gram_of_columns(rows));
    }

    /// Adds AAᵀ, where A has `order` rows and is given row after row.
    pub fn add_gram_of_rows(&mut self, rows: &[f64]) {
        let width = rows.len().checked_div(self.order).unwrap_or(0);
        self.add_outer(MatRef::from_row_major_slice(rows, self.order, width));
    }

    /// Adds `weight` times aaᵀ, where a has these non-zeros, in order of position.
    pub fn add_sparse_outer(&mut self, weight: f64, entries: &[(usize, f64)]) {
        for (at, &(first, value)) in entries.iter().enumerate() {
            let (column, factor) = (self.lower_mut(first), weight * value);
            entries[at..].iter().for_each(|&(second, value)| column[second - first] += factor * value);
        }
    }

    /// Adds FFᵀ.
    pub(crate) fn add_outer(&mut self, factor: MatRef<'_, f64>) {
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        matmul(self.as_faer_mut(), lower, Accum::Add, factor, full, factor.transpose(), full, 1.0, Par::Seq);
    }

    pub(crate) fn as_faer_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.values, self.order, self.order)
    }
}
