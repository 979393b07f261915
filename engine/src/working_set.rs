//! An estimate of the memory that fitting a linear model takes, beside the table itself.
//!
//! It leans low, so that a job that fits is not refused.

use anyhow::Result;
use data_fetch::Matrix;

use crate::{Key, RunSettings, memory};

const NUMBER: f64 = size_of::<f64>() as f64;
/// Vectors as long as the consensus, and vectors that each worker keeps on its own columns.
const CENTRAL_VECTORS: f64 = 6.0;
const WORKER_VECTORS: f64 = 12.0;
/// Vectors with an entry for each row: targets, norms and margins.
const ROW_VECTORS: f64 = 4.0;
const LARGEST_GRAM: f64 = 4096.0;

/// An error if the blocks and the solver's vectors cannot fit.
pub(super) fn require(features: &Matrix, rows_per_worker: &[usize], run: &RunSettings) -> Result<()> {
    let what = format!("fitting {} rows of {} features", features.rows(), features.columns());
    // The exact widths take a pass over the data, which only a job near the limit needs.
    let bound = |indices: &[u32]| indices.len().min(features.columns());
    if memory::require(bytes(features, rows_per_worker, run, bound), &what).is_ok() {
        return Ok(());
    }
    let distinct = |indices: &[u32]| {
        let mut is_used = vec![0_u64; features.columns().div_ceil(64)];
        indices.iter().for_each(|&column| is_used[column as usize / 64] |= 1 << (column % 64));
        is_used.iter().map(|word| word.count_ones() as usize).sum()
    };
    memory::require(bytes(features, rows_per_worker, run, distinct), &what)
}

/// `touched` gives the number of columns among a sparse block's indices.
fn bytes(features: &Matrix, rows_per_worker: &[usize], run: &RunSettings, touched: impl Fn(&[u32]) -> usize) -> f64 {
    // With one worker, `auto` solves directly, and needs neither a worker's state nor a rescaled copy.
    let is_direct = run.is_auto() && run.workers() == 1;
    let (columns, entry) = (features.columns() as f64, entry_bytes(features, run.is_auto() && !is_direct));
    // A lone worker may keep a dense table as it is.
    let is_kept = matches!(features, Matrix::Dense { .. }) && entry == NUMBER && !run.flag(Key::Intercept);
    let entry = if is_kept && rows_per_worker.len() == 1 { 0.0 } else { entry };
    let worker_vectors = if is_direct { 0.0 } else { WORKER_VECTORS };
    let (mut total, mut first) = (NUMBER * CENTRAL_VECTORS * columns, 0);
    for &rows in rows_per_worker {
        let (entries, width) = match features {
            Matrix::Dense { .. } => (rows as f64 * columns, if rows == 0 { 0.0 } else { columns }),
            Matrix::Sparse(matrix) => {
                let starts = matrix.indptr();
                let indices = &matrix.indices()[starts.index(first) as usize..starts.index(first + rows) as usize];
                (indices.len() as f64, touched(indices) as f64)
            }
        };
        let state = if run.text(Key::State) == Some("dense") { columns } else { width };
        let order = width.min(rows as f64);
        let gram = if order <= LARGEST_GRAM && order * order <= entries { order * order } else { 0.0 };
        total += entry * entries + NUMBER * (worker_vectors * state + ROW_VECTORS * rows as f64 + gram);
        first += rows;
    }
    total
}

/// Counts and pixels are stored as bytes.
fn entry_bytes(features: &Matrix, with_rescaled_copy: bool) -> f64 {
    let (values, index) = match features {
        Matrix::Dense { values, .. } => (&values[..], 0.0),
        Matrix::Sparse(matrix) => (matrix.data(), 2.0),
    };
    let sampled = || values.iter().step_by(values.len() / 1000 + 1);
    let is_narrow = sampled().all(|x| (255.0 * x - (255.0 * x).round()).abs() < 1e-9);
    let (stored, rescaled) = if is_narrow { (1.0, 4.0) } else { (NUMBER, NUMBER) };
    stored + index + if with_rescaled_copy { rescaled + index } else { 0.0 }
}
