//! Scaling features to unit deviation without filling in a sparse matrix.

use consensus_kernel::Communicator;
use data_fetch::Matrix;
use sprs::CsMatI;

/// The change x ↦ (x − shift) / scale of each column.
#[derive(Clone, Debug)]
pub(super) struct Standardization {
    shifts: Vec<f64>,
    scales: Vec<f64>,
}

impl Standardization {
    /// Measures the columns over the rows of all ranks.
    ///
    /// A shift only moves the intercept, so it needs one and does not change the model. It is there to speed up the
    /// solver, and is made where it is cheap and helps: in columns that are mostly not zero. In the others the mean is
    /// no larger than the deviation anyway.
    pub fn measure(features: &Matrix, total_rows: usize, intercept: bool, ranks: &dyn Communicator) -> Self {
        let rows = total_rows as f64;
        let sums = |term: &dyn Fn(usize, f64) -> f64| {
            let mut sums = fold_columns(features, |sum, column, x| sum + term(column, x));
            ranks.sum(&mut sums);
            sums
        };
        // Working in units of the largest entry keeps squares finite, and makes the sums of a constant column exact.
        let mut units = fold_columns(features, |largest, _, x| largest.max(x.abs()));
        ranks.max(&mut units);
        let filled = sums(&|_, _| 1.0);
        let means: Vec<f64> = sums(&|column, x| x / units[column]).iter().map(|sum| sum / rows).collect();
        let squares = sums(&|column, x| (x / units[column] - means[column]).powi(2));
        let (shifts, scales) = (0..features.columns())
            .map(|column| {
                let (unit, mean, zeros) = (units[column], means[column], rows - filled[column]);
                let deviation = unit * ((squares[column] + zeros * mean * mean) / rows).sqrt();
                let shift = if intercept && zeros < filled[column] { unit * mean } else { 0.0 };
                (shift, [deviation, unit].into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0))
            })
            .unzip();
        Self { shifts, scales }
    }

    /// Changes the features.
    pub fn apply(&self, features: &mut Matrix) {
        match features {
            Matrix::Dense { columns, values, .. } => values
                .chunks_exact_mut((*columns).max(1))
                .for_each(|row| row.iter_mut().enumerate().for_each(|(column, x)| *x = self.change(column, *x))),
            Matrix::Sparse(matrix) => *matrix = self.change_sparse(matrix),
        }
    }

    fn change(&self, column: usize, x: f64) -> f64 {
        (x - self.shifts[column]) / self.scales[column]
    }

    fn change_sparse(&self, matrix: &CsMatI<f64, u32>) -> CsMatI<f64, u32> {
        let shifted = (0..).zip(&self.shifts).filter(|(_, shift)| **shift != 0.0);
        let zeros_to_shift: Vec<(u32, f64)> = shifted.map(|(column, _)| (column, 0.0)).collect();
        let (mut ends, mut row) = (vec![0], Vec::new());
        let (mut indices, mut values) = (Vec::with_capacity(matrix.nnz()), Vec::with_capacity(matrix.nnz()));
        for stored in matrix.outer_iterator() {
            row.extend(stored.indices().iter().copied().zip(stored.data().iter().copied()));
            row.extend(&zeros_to_shift);
            // The sort is stable, so a stored entry comes before the zero of its column, and is the one kept.
            row.sort_by_key(|entry| entry.0);
            row.dedup_by_key(|entry| entry.0);
            let changed = row.drain(..).map(|(column, x)| (column, self.change(column as usize, x)));
            for (column, x) in changed.filter(|entry| entry.1 != 0.0) {
                indices.push(column);
                values.push(x);
            }
            ends.push(values.len() as u32);
        }
        CsMatI::new(matrix.shape(), ends, indices, values)
    }

    /// Turns a model of the changed features into the same model of the raw ones.
    pub fn undo(&self, weights: &mut [f64], intercept: &mut f64) {
        for ((weight, scale), shift) in weights.iter_mut().zip(&self.scales).zip(&self.shifts) {
            *weight /= scale;
            *intercept -= *weight * shift;
        }
    }
}

/// Folds the non-zero entries of each column, from 0.
fn fold_columns(features: &Matrix, step: impl Fn(f64, usize, f64) -> f64) -> Vec<f64> {
    let mut folded = vec![0.0; features.columns()];
    for row in 0..features.rows() {
        features.row(row).for_each(|(column, x)| folded[column] = step(folded[column], column, x));
    }
    folded
}

#[cfg(test)]
mod tests {
    use consensus_kernel::SingleProcess;

    use super::*;

    /// The columns are: mostly filled, mostly zero, constant, empty.
    const ROWS: [[f64; 4]; 4] =
        [[2.0, 0.0, 0.1, 0.0], [0.0, 4e8, 0.1, 0.0], [4.0, 0.0, 0.1, 0.0], [2.0, 0.0, 0.1, 0.0]];

    fn standardized(mut features: Matrix, intercept: bool) -> Vec<Vec<(usize, f64)>> {
        Standardization::measure(&features, 4, intercept, &SingleProcess).apply(&mut features);
        (0..4).map(|row| features.row(row).map(|(column, x)| (column, (x * 1e6).round() / 1e6)).collect()).collect()
    }

    #[test]
    #[expect(clippy::approx_constant)]
    fn both_storages_get_unit_deviation_and_rare_columns_stay_sparse() {
        let dense = Matrix::Dense { rows: 4, columns: 4, values: ROWS.concat() };
        let (indices, values) = (0..4).flat_map(|row| dense.row(row)).map(|(column, x)| (column as u32, x)).unzip();
        let sparse = Matrix::Sparse(CsMatI::new((4, 4), vec![0, 2, 4, 6, 8], indices, values));
        let centred = [vec![], vec![(0, -1.414214), (1, 2.309401)], vec![(0, 1.414214)], vec![]];
        for features in [dense, sparse] {
            assert_eq!(standardized(features.clone(), true), centred);
            assert_eq!(standardized(features, false)[1], [(1, 2.309401), (2, 1.0)]);
        }
    }
}
