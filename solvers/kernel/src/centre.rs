//! The consensus variable and its step.

use consensus_linalg::vector::{max_abs, update};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::{Metric, Regularizer, Start};

/// The weight of a coordinate that no worker is tied to: so small that the regularizer alone decides it.
const UNTIED: f64 = 1e-150;

pub(crate) struct Centre {
    /// v⁺ after [`Self::update`].
    pub consensus: Vec<f64>,
    /// v after [`Self::update`]. Before it, the workers' pull Σ τᵢ(uᵢ − v) − λᵢ, then Σ τᵢ.
    pub spare: Vec<f64>,
    /// Each coordinate's Tⱼ under weighted coupling; otherwise empty.
    pub weights: Vec<f64>,
}

pub(crate) fn first_consensus(dimension: usize, start: Start) -> Vec<f64> {
    match start {
        Start::Zero => vec![0.0; dimension],
        Start::Demo { seed } => ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal).take(dimension).collect(),
    }
}

impl Centre {
    pub fn new(consensus: Vec<f64>) -> Self {
        Self { spare: Vec::with_capacity(consensus.len() + 1), consensus, weights: Vec::new() }
    }

    /// The central step: v⁺ = argmin g(v) + T/2 ‖v − m/T‖², where m/T = v + pull/T.
    pub fn update(&mut self, regularizer: &mut dyn Regularizer) {
        let total_penalty = self.spare.pop().unwrap_or(f64::NAN);
        let metric = if self.weights.is_empty() {
            Metric::Uniform(total_penalty)
        } else if regularizer.is_separable() {
            for ((pull, old), weight) in self.spare.iter_mut().zip(&self.consensus).zip(&mut self.weights) {
                *weight = if *weight > 0.0 { *weight } else { UNTIED };
                *pull = old + *pull / *weight;
            }
            Metric::Diagonal(&self.weights)
        } else {
            Metric::Uniform(max_abs(&self.weights).max(UNTIED))
        };
        if let Metric::Uniform(weight) = metric {
            let inverse = weight.recip();
            update(&mut self.spare, &self.consensus, |pull, old| old + inverse * pull);
        }
        regularizer.prox(&mut self.spare, metric);
        std::mem::swap(&mut self.consensus, &mut self.spare);
    }
}
