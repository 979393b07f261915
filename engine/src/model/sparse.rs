//! A linear model that holds only its non-zero weights, so that its memory follows the features that are used.

use data_fetch::{Encoding, Matrix};
use rayon::prelude::*;

use super::{Input, LinearModel};
use crate::{ProblemKind, memory};

/// A linear model of raw features, with all that it takes to read a file as the training file was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SparseModel {
    /// How the columns of a data file are matched to the weights.
    pub input: Input,
    /// How the columns of a CSV file became features.
    pub encoding: Option<Encoding>,
    /// Added to every decision value.
    pub intercept: f64,
    /// One weight a feature.
    pub weights: SparseWeights,
}

/// A vector of weights, without its zeros.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SparseWeights {
    features: usize,
    /// Ascending, from 0.
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl SparseWeights {
    /// `entries` are (position, weight), in ascending order of position.
    pub(crate) fn new(features: usize, entries: impl Iterator<Item = (u32, f64)>) -> Self {
        let (indices, values) = entries.filter(|entry| entry.1 != 0.0).unzip();
        Self { features, indices, values }
    }

    /// Adds a last feature.
    pub(super) fn push(&mut self, weight: f64) {
        if weight != 0.0 {
            self.indices.push(self.features as u32);
            self.values.push(weight);
        }
        self.features += 1;
    }

    /// The number of weights, zero or not.
    pub fn features(&self) -> usize {
        self.features
    }

    /// Each weight that is not zero, with its position from 0.
    pub fn nonzeros(&self) -> impl ExactSizeIterator<Item = (usize, f64)> {
        self.indices.iter().zip(&self.values).map(|(&index, &value)| (index as usize, value))
    }

    fn to_dense(&self) -> Vec<f64> {
        let mut dense = vec![0.0; self.features];
        self.nonzeros().for_each(|(index, value)| dense[index] = value);
        dense
    }

    fn is_sound(&self) -> bool {
        self.indices.len() == self.values.len()
            && self.features <= u32::MAX as usize
            && self.indices.is_sorted_by(|a, b| a < b)
            && self.indices.last().is_none_or(|&last| (last as usize) < self.features)
    }
}

impl SparseModel {
    /// The intercept plus the weighted sum of each row. `features` must have one column a weight.
    pub fn decision_values(&self, features: &Matrix) -> Vec<f64> {
        let weights = &self.weights;
        // A table of all weights is faster than a search, and is made where it is no larger than the data.
        let dense = (weights.features <= features.nonzeros()).then(|| weights.to_dense());
        let weight = |column: usize| match &dense {
            Some(dense) => dense[column],
            None => weights.indices.binary_search(&(column as u32)).map_or(0.0, |at| weights.values[at]),
        };
        let decide = |row| features.row(row).fold(self.intercept, |sum, (column, x)| sum + weight(column) * x);
        (0..features.rows()).into_par_iter().map(decide).collect()
    }

    /// The user's label for a decision value; `None` for regression. Exactly zero goes to the negative class.
    pub fn label(&self, decision: f64) -> Option<&str> {
        self.input.label(decision)
    }

    /// The model with every weight. It applies to encoded features, and does not say how to encode them.
    pub fn to_dense(&self) -> anyhow::Result<LinearModel> {
        let features = self.weights.features;
        memory::require((size_of::<f64>() * features) as f64, &format!("a model of {features} weights"))?;
        Ok(LinearModel { input: self.input.clone(), intercept: self.intercept, weights: self.weights.to_dense() })
    }

    /// The encoding, if `input` cannot stand for it.
    pub(super) fn needed_encoding(&self) -> Option<&Encoding> {
        self.encoding.as_ref().filter(|encoding| !encoding.is_plain())
    }

    /// What makes this an impossible model of `problem`, if anything does.
    pub(super) fn flaw(&self, problem: ProblemKind) -> Option<String> {
        let (Input { classes, index_base, feature_names, .. }, weights) = (&self.input, self.weights.features);
        let names = feature_names.as_ref().map_or(weights, Vec::len);
        if classes.is_some() != problem.classifies() {
            Some(format!("`classes` does not suit the problem {}", problem.name()))
        } else if classes.as_ref().is_some_and(|[negative, positive]| negative == positive) {
            Some("its two classes are the same".into())
        } else if index_base.is_some_and(|base| base > 1) {
            Some("`index_base` must be 0 or 1".into())
        } else if !self.weights.is_sound() {
            Some("`sparse_weights` needs one value for each index, and ascending indices below `features`".into())
        } else if self.encoding.as_ref().is_some_and(|encoding| encoding.features() != weights) {
            Some(format!("its encoding does not give {weights} features"))
        } else {
            (names != weights).then(|| format!("it has {names} names for {weights} weights"))
        }
    }
}

impl From<&LinearModel> for SparseModel {
    fn from(model: &LinearModel) -> Self {
        let weights = SparseWeights::new(model.weights.len(), (0..).zip(model.weights.iter().copied()));
        Self { input: model.input.clone(), encoding: None, intercept: model.intercept, weights }
    }
}
