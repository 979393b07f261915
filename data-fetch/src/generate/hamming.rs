//! Hamming graphs: the words of some number of bits, joined where they differ in one of some numbers of places.

use std::fmt;

use super::simplex;
use crate::sdp::theta_problem;
use crate::selection::Selection;
use crate::{Error, Result, Sdp, limits};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hamming {
    bits: u32,
    /// Bit d is set if words at distance d are joined.
    distances: u32,
}

impl Hamming {
    pub const PAPER: Self = Self { bits: 9, distances: 1 << 5 | 1 << 6 };

    /// Reads `hamming-BITS-DISTANCE...`. `None` if the name is not meant as one.
    pub fn parse(name: &str) -> Option<Result<Self>> {
        let lower_case = name.to_lowercase();
        let parts = lower_case.strip_prefix("hamming").filter(|rest| !rest.contains(['.', '/']))?;
        Some(Self::from_parts(parts).map_err(|cause| Error::Request(format!("{name}: {cause}"))))
    }

    fn from_parts(parts: &str) -> Result<Self, String> {
        let numbers: Option<Vec<u32>> =
            parts.strip_prefix('-').and_then(|parts| parts.split('-').map(|part| part.parse().ok()).collect());
        let Some(&[bits, ref distances @ ..]) = numbers.as_deref().filter(|numbers| numbers.len() > 1) else {
            return Err("a Hamming graph is named hamming-BITS-DISTANCE..., as in hamming-7-5-6".into());
        };
        let most_bits = limits::BLOCK_SIZE.ilog2();
        if bits > most_bits {
            return Err(format!("{bits} bits are over the limit of {most_bits}"));
        }
        if let Some(distance) = distances.iter().find(|distance| !(1..=bits).contains(distance)) {
            return Err(format!("the distance {distance} is not between 1 and the number of bits, {bits}"));
        }
        let graph = Self { bits, distances: distances.iter().fold(0, |set, distance| set | 1 << distance) };
        limits::check(graph.edge_count(), limits::CONSTRAINTS, "edges").map(|()| graph)
    }

    fn joins(self, distance: u32) -> bool {
        self.distances >> distance & 1 == 1
    }

    pub fn vertices(self) -> u32 {
        1 << self.bits
    }

    pub fn edge_count(self) -> usize {
        (0..self.vertices()).filter(|word| self.joins(word.count_ones())).count() * self.vertices() as usize / 2
    }

    pub fn theta_problem(self, selection: &Selection) -> Sdp {
        let vertices = self.vertices();
        let pairs = (0..vertices).flat_map(|i| (i + 1..vertices).map(move |j| (i, j)));
        let edges = pairs.filter(|(i, j)| self.joins((i ^ j).count_ones()));
        Sdp { known_optimum: self.theta().map(|theta| -theta), ..theta_problem(vertices, edges, selection) }
    }

    /// By symmetry, an optimal X depends only on distance, which leaves Delsarte's linear program without its signs:
    /// maximise 1 + Σ aₖ over the distances k that are not joined, subject to 1 + Σ aₖ Kₖ(j) / Kₖ(0) ≥ 0 for all j.
    fn theta(self) -> Option<f64> {
        let free: Vec<_> = (1..=self.bits).filter(|&distance| !self.joins(distance)).collect();
        // Each aₖ is the difference of two variables that are not negative.
        let row =
            |j| free.iter().map(|&k| self.krawtchouk(k, j) / self.krawtchouk(k, 0)).flat_map(|x| [-x, x]).collect();
        let rows: Vec<_> = (0..=self.bits).map(row).collect();
        simplex::maximise(&[1.0, -1.0].repeat(free.len()), &rows).map(|sum| 1.0 + sum)
    }

    /// Kₖ(j): the sum, over the words of weight k, of −1 to the power of their overlap with a word of weight j.
    fn krawtchouk(self, k: u32, j: u32) -> f64 {
        let words = (0..self.vertices()).filter(|word| word.count_ones() == k);
        words.map(|word| if (word & ((1 << j) - 1)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }).sum()
    }
}

impl fmt::Display for Hamming {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "hamming-{}", self.bits)?;
        (1..=self.bits).filter(|&distance| self.joins(distance)).try_for_each(|distance| write!(out, "-{distance}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lovász (1979), Theorem 8: for a vertex-transitive graph, θ(G) θ(complement of G) is the number of vertices.
    #[test]
    fn theta_of_a_graph_and_of_its_complement_multiply_to_the_vertices() {
        for bits in 1..=13 {
            let all = (2u32 << bits) - 2;
            for distances in (0..=all).step_by(if bits < 9 { 2 } else { 2 + (all as usize >> 7 << 1) }) {
                let [graph, complement] = [distances, all ^ distances].map(|distances| Hamming { bits, distances });
                let product = graph.theta().unwrap() * complement.theta().unwrap();
                assert!((product / f64::from(graph.vertices()) - 1.0).abs() < 1e-9, "{graph}: {product}");
            }
        }
    }
}
