//! A pool of shared vectors whose inner products are kept up to date.

use consensus_linalg::vector::dot;
use rayon::prelude::*;

/// Long vectors are cut into pieces of this length, whatever the number of threads.
pub(crate) const PIECE: usize = 8192;

/// A linear combination of pool vectors: (slot, coefficient) pairs.
pub(crate) type Combination = [(usize, f64)];

pub(crate) struct SharedVectors {
    dimension: usize,
    vectors: Vec<Vec<f64>>,
    /// `gram[a][b]` for b ≤ a.
    gram: Vec<Vec<f64>>,
    changed: Vec<bool>,
    pairs: Vec<(usize, usize)>,
    partial_sums: Vec<f64>,
}

impl SharedVectors {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, vectors: vec![], gram: vec![], changed: vec![], pairs: vec![], partial_sums: vec![] }
    }

    pub fn slots(&self) -> usize {
        self.vectors.len()
    }

    pub fn vector(&self, slot: usize) -> &[f64] {
        &self.vectors[slot]
    }

    /// Rewrites a slot piece by piece. `write` gets the piece, its first coordinate and the other vectors.
    pub fn write(&mut self, slot: usize, write: impl Fn(&mut [f64], usize, &[Vec<f64>]) + Sync) {
        while self.slots() <= slot {
            self.vectors.push(Vec::new());
            self.gram.push(vec![0.0; self.vectors.len()]);
            self.changed.push(false);
        }
        let mut vector = std::mem::take(&mut self.vectors[slot]);
        vector.resize(self.dimension, 0.0);
        let others = &self.vectors;
        vector.par_chunks_mut(PIECE).enumerate().for_each(|(index, piece)| write(piece, index * PIECE, others));
        self.vectors[slot] = vector;
        self.changed[slot] = true;
    }

    /// Recomputes, in one pass, the inner products of the rewritten vectors with all that have been written.
    pub fn refresh(&mut self) {
        let Self { vectors, changed, pairs, partial_sums, .. } = self;
        let is_due =
            |&(a, b): &(usize, usize)| (changed[a] || changed[b]) && vectors[a].len().min(vectors[b].len()) > 0;
        pairs.clear();
        pairs.extend((0..vectors.len()).flat_map(|a| (0..=a).map(move |b| (a, b))).filter(is_due));
        changed.fill(false);
        if pairs.is_empty() {
            return;
        }
        partial_sums.resize(self.dimension.div_ceil(PIECE) * pairs.len(), 0.0);
        partial_sums.par_chunks_mut(pairs.len()).enumerate().for_each(|(index, sums)| {
            let piece = |slot: usize| &vectors[slot][index * PIECE..self.dimension.min((index + 1) * PIECE)];
            sums.iter_mut().zip(pairs.iter()).for_each(|(sum, &(a, b))| *sum = dot(piece(a), piece(b)));
        });
        for (index, &(a, b)) in pairs.iter().enumerate() {
            self.gram[a][b] = partial_sums[index..].iter().step_by(pairs.len()).sum();
        }
    }

    /// The inner product of two combinations, as of the last [`Self::refresh`].
    pub fn product(&self, left: &Combination, right: &Combination) -> f64 {
        let with_right = |a: usize| right.iter().map(|&(b, y)| y * self.gram[a.max(b)][a.min(b)]).sum::<f64>();
        left.iter().map(|&(a, x)| x * with_right(a)).sum()
    }

    pub fn squared_norm(&self, combination: &Combination) -> f64 {
        self.product(combination, combination).max(0.0)
    }
}
