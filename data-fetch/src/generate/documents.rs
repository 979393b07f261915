//! Stand-ins for text sets: tf-idf rows of unit length over words with Zipf frequencies, labelled by a planted model.

use std::collections::HashSet;

use rayon::prelude::*;

use super::random::{Stream, Streams};
use super::{NOISE, sign};
use crate::Matrix;
use crate::table::SparseRows;

/// The deviation of the logarithm of a document's number of distinct words.
const LENGTH_SPREAD: f64 = 0.6;
/// The planted model has a standard normal weight on every `PLANTED_STEP`th of the commonest words.
const PLANTED_WORDS: usize = 2000;
const PLANTED_STEP: usize = 5;
/// Documents drawn apart from the set, to find the threshold that balances the classes and the size of the noise.
const PILOT_DOCUMENTS: usize = 1001;
/// A prime above any number of columns. Multiplying by it scatters the common words over the columns.
const SCATTER: u64 = 2_654_435_761;
const BATCH_ROWS: usize = 1024;

struct Language {
    vocabulary: usize,
    mean_words: usize,
    /// The planted weight of each common word, by rank.
    weights: Vec<f64>,
}

struct Document {
    /// Columns and values, in order of column.
    entries: Vec<(usize, f64)>,
    score: f64,
    noise: f64,
}

pub(super) fn generate(columns: usize, mean_words: usize, streams: &Streams, kept: &[usize]) -> (Matrix, Vec<f64>) {
    let mut stream = streams.shared(0);
    let weights = (0..PLANTED_WORDS).map(|rank| if rank % PLANTED_STEP == 0 { stream.normal() } else { 0.0 }).collect();
    let language = Language { vocabulary: columns, mean_words, weights };
    let mut scores: Vec<_> =
        (0..PILOT_DOCUMENTS).into_par_iter().map(|at| language.write(streams.shared(1 + at)).score).collect();
    scores.sort_by(f64::total_cmp);
    let median = scores[PILOT_DOCUMENTS / 2];
    let deviation = NOISE * scores.iter().map(|score| (score - median).abs()).sum::<f64>() / PILOT_DOCUMENTS as f64;
    let (mut rows, mut labels) = (SparseRows::default(), Vec::new());
    for batch in kept.chunks(BATCH_ROWS) {
        for document in batch.par_iter().map(|&row| language.write(streams.row(row))).collect::<Vec<_>>() {
            labels.push(sign(document.score - median + deviation * document.noise));
            rows.push(document.entries.into_iter());
        }
    }
    (rows.into_matrix(columns), labels)
}

impl Language {
    fn write(&self, mut stream: Stream) -> Document {
        let noise = stream.normal();
        let length = self.mean_words as f64 * libm::exp(LENGTH_SPREAD * (stream.normal() - LENGTH_SPREAD / 2.0));
        let ranks = self.draw_words((length.round() as usize).clamp(1, self.vocabulary.div_ceil(2)), &mut stream);
        // The logarithm of the rank plays the part of the inverse document frequency.
        let weigh = |repeats: &[u32]| {
            (repeats[0] as usize, (1.0 + libm::log(repeats.len() as f64)) * libm::log(f64::from(repeats[0]) + 2.0))
        };
        let mut entries: Vec<_> = ranks.chunk_by(u32::eq).map(weigh).collect();
        let norm = entries.iter().map(|(_, value)| value * value).sum::<f64>().sqrt();
        let score =
            entries.iter().map_while(|&(rank, value)| Some(self.weights.get(rank)? * value)).sum::<f64>() / norm;
        for (word, value) in &mut entries {
            (*word, *value) = ((*word as u64 * SCATTER % self.vocabulary as u64) as usize, *value / norm);
        }
        entries.sort_unstable_by_key(|entry| entry.0);
        Document { entries, score, noise }
    }

    /// Draws ranks from 0, with chances close to 1/(rank + 1), until `distinct` of them differ. Sorted, with repeats.
    fn draw_words(&self, distinct: usize, stream: &mut Stream) -> Vec<u32> {
        let log_range = libm::log(self.vocabulary as f64 + 1.0);
        let (mut ranks, mut seen) = (Vec::with_capacity(2 * distinct), HashSet::with_capacity(distinct));
        while seen.len() < distinct {
            let rank = (libm::exp(log_range * stream.uniform()) as u32).min(self.vocabulary as u32) - 1;
            seen.insert(rank);
            ranks.push(rank);
        }
        ranks.sort_unstable();
        ranks
    }
}
