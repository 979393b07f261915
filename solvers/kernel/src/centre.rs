//! The consensus variable and its step.

use consensus_linalg::vector::{combine, max_abs};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::{Communicator, Metric, Regularizer, Start};

/// The weight of a coordinate that no worker is coupled to: so small that the regularizer alone decides it.
const UNCOUPLED: f64 = 1e-150;

pub(crate) struct Centre {
    /// The newest v.
    pub consensus: Vec<f64>,
    /// The v before it.
    pub previous: Vec<f64>,
    pub aggregate: Aggregate,
    /// Each coordinate's Tⱼ under weighted coupling; otherwise empty.
    pub weights: Vec<f64>,
}

/// The workers' sums, side by side so that one all-reduce carries both.
pub(crate) struct Aggregate(Vec<f64>);

impl Aggregate {
    /// Σ τᵢα(uᵢ − v) − λᵢ, which is T times the move from v to the point that the regularizer is given; and T = Σ τᵢ.
    pub fn parts(&mut self) -> (&mut [f64], &mut f64) {
        let (total_penalty, displacement) = self.0.split_last_mut().expect("there is room for the total penalty");
        (displacement, total_penalty)
    }

    pub fn sum_over_ranks(&mut self, communicator: &dyn Communicator) {
        communicator.sum(&mut self.0);
    }
}

pub(crate) fn first_consensus(dimension: usize, start: Start) -> Vec<f64> {
    match start {
        Start::Zero => vec![0.0; dimension],
        Start::Demo { seed } => ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal).take(dimension).collect(),
    }
}

impl Centre {
    pub fn new(consensus: Vec<f64>) -> Self {
        let (previous, aggregate) = (consensus.clone(), Aggregate(vec![0.0; consensus.len() + 1]));
        Self { consensus, previous, aggregate, weights: Vec::new() }
    }

    /// The central step: v⁺ = argmin g(w) + T/2 ‖w − z‖², where z = v + displacement/T.
    pub fn update(&mut self, regularizer: &mut dyn Regularizer) {
        std::mem::swap(&mut self.consensus, &mut self.previous);
        let Self { consensus: point, previous, aggregate, weights } = self;
        let (displacement, &mut total_penalty) = aggregate.parts();
        let metric = if weights.is_empty() {
            Metric::Uniform(total_penalty)
        } else if regularizer.is_separable() {
            for (((point, old), displacement), weight) in
                point.iter_mut().zip(&*previous).zip(&*displacement).zip(&mut *weights)
            {
                *weight = if *weight > 0.0 { *weight } else { UNCOUPLED };
                *point = old + displacement / *weight;
            }
            Metric::Diagonal(weights)
        } else {
            Metric::Uniform(max_abs(weights).max(UNCOUPLED))
        };
        if let Metric::Uniform(weight) = metric {
            let inverse = weight.recip();
            combine(point, previous, displacement, |old, displacement| old + inverse * displacement);
        }
        regularizer.prox(point, metric);
    }
}
