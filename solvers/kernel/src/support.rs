//! Moving numbers between a vector on all coordinates and one on a worker's increasing list of them.

use std::ops::Range;

use consensus_linalg::vector::{fetch, fetch_ahead};

/// Sums over workers are formed for at most this many coordinates at a time, which stay in cache.
pub(crate) const PIECE: usize = 32_768;

/// How many of a worker's indices lie before each multiple of [`PIECE`]. A search for that would miss the cache at each step.
pub(crate) struct Cuts(Vec<usize>);

impl Cuts {
    pub fn new(indices: &[u32], dimension: usize) -> Self {
        Self((0..=dimension.div_ceil(PIECE)).map(|piece| count_below(indices, piece * PIECE)).collect())
    }

    /// Where the coordinates in `range` lie in the same `indices`.
    pub fn positions(&self, indices: &[u32], range: Range<usize>) -> Range<usize> {
        let position = |bound: usize| {
            let (first, end) = (self.0[bound / PIECE], self.0[bound.div_ceil(PIECE)]);
            first + count_below(&indices[first..end], bound)
        };
        position(range.start)..position(range.end)
    }
}

fn count_below(indices: &[u32], bound: usize) -> usize {
    let is_below = |index: &u32| (*index as usize) < bound;
    if indices.last().is_some_and(is_below) { indices.len() } else { indices.partition_point(is_below) }
}

pub(crate) fn gather(part: &mut [f64], whole: &[f64], indices: &[u32], scales: &[f64]) {
    part.iter_mut().zip(indices).for_each(|(value, &index)| *value = whole[index as usize]);
    rescale(part, scales);
}

/// [`gather`] for one chunk of a long vector, whose former values go to `old`. `indices` and `scales` run on past the chunk,
/// and what the next chunk needs is fetched meanwhile.
pub(crate) fn regather(part: &mut [f64], old: &mut [f64], whole: &[f64], indices: &[u32], scales: &[f64]) {
    let upcoming = indices.get(part.len()..2 * part.len()).unwrap_or(indices);
    for (at, ((old, &index), &later)) in old.iter_mut().zip(indices).zip(upcoming).enumerate() {
        if at % 8 == 0 {
            fetch_ahead(part, at);
            fetch_ahead(indices, at);
        }
        fetch(whole, later as usize);
        *old = std::mem::replace(&mut part[at], whole[index as usize]);
    }
    rescale(part, scales);
}

fn rescale(part: &mut [f64], scales: &[f64]) {
    part.iter_mut().zip(scales).for_each(|(value, scale)| *value *= scale);
}

/// Adds `terms` to `sums`, which holds the coordinates from `start` on.
pub(crate) fn scatter(sums: &mut [f64], start: usize, indices: &[u32], terms: impl Iterator<Item = f64>) {
    indices.iter().zip(terms).for_each(|(&index, term)| sums[index as usize - start] += term);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_right_on_and_between_the_cuts() {
        let indices = [0, 7, PIECE - 1, PIECE, PIECE + 1, 3 * PIECE + 2].map(|index| index as u32);
        for dimension in [3 * PIECE + 3, 4 * PIECE] {
            let cuts = Cuts::new(&indices, dimension);
            for bound in [0, 7, 8, PIECE - 1, PIECE, PIECE + 1, 2 * PIECE, 2 * PIECE + 9, 3 * PIECE + 2, dimension] {
                let below = indices.iter().filter(|index| (**index as usize) < bound).count();
                assert_eq!(cuts.positions(&indices, bound..dimension), below..indices.len(), "{bound}");
            }
        }
    }
}
