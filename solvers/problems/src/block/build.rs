//! Chooses a block's storage and fills it.

use std::ops::Range;
use std::sync::OnceLock;

use consensus_linalg::vector::Element;

use super::Block;
use super::storage::{Dense, Rows, Sparse};

/// Rows to copy from.
pub(crate) trait RowSource: Sync {
    /// Visits a row's (column, value) pairs in order of column. Zeros may be among them.
    fn for_each(&self, row: usize, visit: impl FnMut(usize, f64));
}

impl RowSource for [Vec<(usize, f64)>] {
    fn for_each(&self, row: usize, mut visit: impl FnMut(usize, f64)) {
        self[row].iter().for_each(|&(column, value)| visit(column, value));
    }
}

/// Compressed rows in full precision, from which the storage is made.
struct Staged {
    width: usize,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Block {
    /// Copies these rows. `positions` has a zero for each column of the source, and is left so.
    pub fn new(source: &(impl RowSource + ?Sized), rows: Range<usize>, positions: &mut [u32]) -> Self {
        let mut nonzeros = 0;
        rows.clone().for_each(|row| source.for_each(row, |_, value| nonzeros += usize::from(value != 0.0)));
        let (mut indices, mut values) = (Vec::with_capacity(nonzeros), Vec::with_capacity(nonzeros));
        let (mut support, mut starts) = (Vec::new(), vec![0]);
        for row in rows {
            source.for_each(row, |column, value| {
                if value != 0.0 {
                    if std::mem::replace(&mut positions[column], 1) == 0 {
                        support.push(column as u32);
                    }
                    indices.push(column as u32);
                    values.push(value);
                }
            });
            starts.push(values.len());
        }
        support.sort_unstable();
        support.shrink_to_fit();
        support.iter().zip(0..).for_each(|(&column, position)| positions[column as usize] = position);
        indices.iter_mut().for_each(|index| *index = positions[*index as usize]);
        support.iter().for_each(|&column| positions[column as usize] = 0);
        Staged { width: support.len(), starts, indices, values }.into_block(support, Vec::new())
    }

    pub(super) fn divided_by(&self, scales: Vec<f64>) -> Self {
        let (indices, values) = (Vec::with_capacity(self.nonzeros), Vec::with_capacity(self.nonzeros));
        let mut staged = Staged { width: self.width(), starts: vec![0], indices, values };
        let (mut entries, inverses) = (Vec::new(), scales.iter().map(|scale| scale.recip()).collect::<Vec<_>>());
        for row in 0..self.height() {
            self.rows.entries(row, &mut entries);
            staged.indices.extend(entries.iter().map(|&(column, _)| column as u32));
            staged.values.extend(entries.iter().map(|&(column, value)| value * inverses[column]));
            staged.starts.push(staged.values.len());
        }
        staged.into_block(self.support.clone(), scales)
    }
}

impl Staged {
    fn into_block(self, support: Vec<u32>, scales: Vec<f64>) -> Block {
        let squared_norm = |span: &[usize]| consensus_linalg::vector::squared_norm(&self.values[span[0]..span[1]]);
        Block {
            support,
            row_norms: self.starts.windows(2).map(squared_norm).collect(),
            scales,
            nonzeros: self.values.len(),
            rows: self.narrowed(),
            row_gram: OnceLock::new(),
            shifted: OnceLock::new(),
            scaled: OnceLock::new(),
        }
    }

    /// Counts and pixels fit a byte, and many other values single precision. A narrow type is taken only where every
    /// value comes back from it to within the rounding of double precision.
    fn narrowed(self) -> Box<dyn Rows> {
        let fits = |restore: fn(f64, f64) -> f64, levels: f64| {
            let is_kept =
                |&value: &f64| (restore(value, levels) - value * levels).abs() <= 1e-15 * (value * levels).abs();
            self.values.chunks(64).all(|values| values.iter().fold(true, |all, value| all & is_kept(value)))
        };
        let byte = |value: f64, levels: f64| (value * levels + 0.5) as u8;
        for levels in [1.0, 255.0] {
            if fits(|value, levels| f64::from((value * levels + 0.5) as u8), levels) {
                return self.store(|value| byte(value, levels), levels, 0.18);
            }
            if fits(|value, levels| f64::from((value * levels) as f32), levels) {
                return self.store(|value| (value * levels) as f32, levels, 0.35);
            }
        }
        self.store(|value| value, 1.0, 0.5)
    }

    /// Dense rows are faster from the density `dense_from` up.
    fn store<T: Element + 'static>(self, narrow: impl Fn(f64) -> T, levels: f64, dense_from: f64) -> Box<dyn Rows> {
        let Self { width, starts, indices, values } = self;
        let (height, unit) = (starts.len() - 1, levels.recip());
        if values.len() as f64 >= dense_from * height as f64 * width as f64 {
            let mut dense = vec![narrow(0.0); height * width];
            for (row, span) in starts.windows(2).enumerate() {
                (span[0]..span[1]).for_each(|at| dense[row * width + indices[at] as usize] = narrow(values[at]));
            }
            return Box::new(Dense { width, values: dense, unit });
        }
        let values = values.iter().map(|&value| narrow(value)).collect();
        if width <= usize::from(u16::MAX) {
            Box::new(Sparse { starts, indices: indices.iter().map(|&index| index as u16).collect(), values, unit })
        } else {
            Box::new(Sparse { starts, indices, values, unit })
        }
    }
}
