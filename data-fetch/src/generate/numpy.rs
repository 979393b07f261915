//! The authors' synthetic data and random start, number for number as their program draws them from NumPy.

use rand_mt::Mt;

use super::gaussian::COMPONENTS;
use super::{NOISE, Order};
use crate::Matrix;

const SEED: u32 = 2017;

/// NumPy's legacy stream of standard normal numbers: MT19937 and the polar method.
struct Normals {
    bits: Mt,
    spare: Option<f64>,
}

impl Normals {
    fn new() -> Self {
        Self { bits: Mt::new(SEED), spare: None }
    }

    /// Uniform on [0, 1), from 27 bits of one word and 26 of the next.
    fn uniform(&mut self) -> f64 {
        let (high, low) = (self.bits.next_u32() >> 5, self.bits.next_u32() >> 6);
        ((u64::from(high) << 26) + u64::from(low)) as f64 / (1u64 << 53) as f64
    }

    fn take(&mut self, count: usize) -> Vec<f64> {
        let mut draw = || {
            self.spare.take().unwrap_or_else(|| {
                let (first, second) = super::random::polar(|| self.uniform());
                self.spare = Some(first);
                second
            })
        };
        (0..count).map(|_| draw()).collect()
    }
}

/// The first v of the authors' program, for a problem with so many coordinates.
pub fn authors_start(dimension: usize) -> Vec<f64> {
    Normals::new().take(dimension)
}

/// All rows come from one stream, so all are drawn whichever are kept.
pub(super) fn generate(order: &Order, mixture: bool, kept: &[usize]) -> (Matrix, Vec<f64>) {
    let (Order { rows, columns, .. }, mut normals) = (*order, Normals::new());
    let mut values = normals.take(rows * columns);
    let size = rows / COMPONENTS * columns;
    for component in 0..if mixture { COMPONENTS } else { 0 } {
        let (means, deviations) = (normals.take(columns), normals.take(columns));
        for row in values[component * size..][..size].chunks_mut(columns) {
            let shapes = means.iter().zip(&deviations);
            row.iter_mut().zip(shapes).for_each(|(x, (mean, deviation))| *x = mean + deviation.abs() * *x);
        }
    }
    let signals: Vec<f64> = values.chunks(columns).map(|row| row[..(columns / 10).max(1)].iter().sum()).collect();
    let deviation = NOISE * signals.iter().map(|signal| signal.abs()).sum::<f64>() / rows as f64;
    let noise = normals.take(rows);
    let targets = kept.iter().map(|&row| signals[row] + deviation * noise[row]).collect();
    let all = Matrix::Dense { rows, columns, values };
    (if kept.len() == rows { all } else { all.select_rows(kept) }, targets)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_stream_is_numpys() {
        assert_eq!(super::authors_start(3), [-1.0229452878080538, -0.1403979924220742, 0.19909227245404565]);
    }
}
