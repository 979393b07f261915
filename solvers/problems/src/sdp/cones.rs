//! The central term of an SDP: g(V) = ⟨C, V⟩ on V ⪰ 0.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use consensus_kernel::{Metric, Regularizer};
use consensus_linalg::vector::{add_scaled, update};
use consensus_linalg::{Eigensolver, Symmetric};
use rayon::prelude::*;

use super::Cone;

pub(super) struct Cones<'a> {
    cost: &'a [f64],
    parts: Vec<Part>,
}

struct Part {
    cone: Cone,
    /// Room for a block that is a matrix.
    work: Option<(Symmetric, Eigensolver)>,
}

impl<'a> Cones<'a> {
    pub fn new(cones: &[Cone], cost: &'a [f64]) -> Self {
        let part = |&cone: &Cone| {
            let is_matrix = !cone.diagonal && cone.size > 1;
            Part { cone, work: is_matrix.then(|| (Symmetric::zeros(cone.size), Eigensolver::new(cone.size))) }
        };
        Self { cost, parts: cones.iter().map(part).collect() }
    }

    /// Σ over the blocks of trace(V) times how far the least eigenvalue of `slack` is below zero.
    pub fn shortfall(&mut self, slack: &[f64], consensus: &[f64]) -> f64 {
        let mut start = 0;
        let shortfall = |Part { cone, work }: &mut Part| {
            let (slack, own) = (&slack[start..][..cone.len()], &consensus[start..][..cone.len()]);
            start += cone.len();
            let Some((matrix, eigensolver)) = work else {
                return slack.iter().fold(0.0_f64, |most, slack| most.max(-slack)) * own.iter().sum::<f64>();
            };
            unpack(slack, matrix);
            let trace: f64 = columns(cone.size).map(|(_, range)| own[range.start]).sum();
            let least = eigensolver.least_eigenvalue(matrix);
            if least >= 0.0 { 0.0 } else { -least * trace }
        };
        self.parts.iter_mut().map(shortfall).sum()
    }
}

impl Regularizer for Cones<'_> {
    fn prox(&mut self, mut point: &mut [f64], metric: Metric<'_>) {
        add_scaled(point, -metric.at(0).recip(), self.cost);
        let pieces: Vec<_> = self.parts.iter().filter_map(|part| point.split_off_mut(..part.cone.len())).collect();
        self.parts.par_iter_mut().zip(pieces).for_each(|(part, piece)| part.project(piece));
    }
}

impl Part {
    fn project(&mut self, point: &mut [f64]) {
        let Some((matrix, eigensolver)) = &mut self.work else {
            return point.iter_mut().filter(|value| **value < 0.0).for_each(|value| *value = 0.0);
        };
        unpack(point, matrix);
        eigensolver.project_semidefinite(matrix);
        for (index, range) in columns(matrix.order()) {
            update(&mut point[range.clone()], matrix.lower(index), |_, value| SQRT_2 * value);
            point[range.start] = matrix.lower(index)[0];
        }
    }
}

/// Each column of a lower triangle, with its coordinates.
fn columns(order: usize) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
    (0..order).map(move |index| {
        let end = (index + 1) * order - index * (index + 1) / 2;
        (index, end - (order - index)..end)
    })
}

fn unpack(point: &[f64], matrix: &mut Symmetric) {
    for (index, range) in columns(matrix.order()) {
        let column = matrix.lower_mut(index);
        update(column, &point[range.clone()], |_, value| FRAC_1_SQRT_2 * value);
        column[0] = point[range.start];
    }
}
