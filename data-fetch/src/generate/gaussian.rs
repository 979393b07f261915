//! `synthetic1` and `synthetic2`: Gaussian rows, whose target is the sum of the first tenth of the features, with noise.

use rayon::prelude::*;

use super::random::Streams;
use super::{NOISE, Order};
use crate::Matrix;

pub(super) const COMPONENTS: usize = 10;
/// Sums are formed over runs of this many rows, so that their order does not depend on the threads.
const SUMMED_ROWS: usize = 1024;

struct Population<'a> {
    order: &'a Order,
    streams: &'a Streams,
    /// For each component of the mixture, the mean and the deviation of each feature. Empty for standard normal rows.
    components: Vec<Vec<(f64, f64)>>,
}

pub(super) fn generate(order: &Order, mixture: bool, streams: &Streams, kept: &[usize]) -> (Matrix, Vec<f64>) {
    let component = |number| {
        let mut stream = streams.shared(number);
        (0..order.columns).map(|_| (stream.normal(), stream.normal().abs())).collect()
    };
    let population =
        Population { order, streams, components: (0..if mixture { COMPONENTS } else { 0 }).map(component).collect() };
    let deviation = if kept.is_empty() { 0.0 } else { NOISE * population.mean_signal() };
    let mut values = vec![0.0; kept.len() * order.columns];
    let fill = |(features, &row): (&mut [f64], &usize)| {
        let (signal, noise) = population.draw(row, features);
        signal + deviation * noise
    };
    let targets = values.par_chunks_mut(order.columns).zip(kept).map(fill).collect();
    (Matrix::Dense { rows: kept.len(), columns: order.columns, values }, targets)
}

impl Population<'_> {
    fn informative_columns(&self) -> usize {
        (self.order.columns / 10).max(1)
    }

    /// Fills in a row's first features, as many as fit. Gives its signal and its standard normal noise.
    fn draw(&self, row: usize, features: &mut [f64]) -> (f64, f64) {
        let mut stream = self.streams.row(row);
        let noise = stream.normal();
        features.fill_with(|| stream.normal());
        if let Some(component) = self.components.get(self.component_of(row)) {
            features.iter_mut().zip(component).for_each(|(x, (mean, deviation))| *x = mean + deviation * *x);
        }
        (features[..self.informative_columns()].iter().sum(), noise)
    }

    /// Worker i of N draws from component ⌊10 i / N⌋. The first `rows` mod N workers hold one more row.
    fn component_of(&self, row: usize) -> usize {
        let Order { rows, workers, .. } = *self.order;
        let (size, larger) = (rows / workers, rows % workers);
        let worker = if row < larger * (size + 1) { row / (size + 1) } else { (row - larger) / size };
        COMPONENTS * worker / workers
    }

    /// The mean size of the signal over all rows, kept or not.
    fn mean_signal(&self) -> f64 {
        let rows = self.order.rows;
        let sum_run = |first: usize| -> f64 {
            let mut features = vec![0.0; self.informative_columns()];
            (first..rows.min(first + SUMMED_ROWS)).map(|row| self.draw(row, &mut features).0.abs()).sum()
        };
        let sums: Vec<_> = (0..rows).into_par_iter().step_by(SUMMED_ROWS).map(sum_run).collect();
        sums.iter().sum::<f64>() / rows as f64
    }
}
