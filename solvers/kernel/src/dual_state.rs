//! The dual step and its inner products, on one chunk of a worker's coordinates.

use std::ops::Range;

use consensus_linalg::vector::{add_scaled, combine, dot, squared_distance, squared_norm, update};

use crate::{GradientStep, Measures, Secant, SecantRequest};

/// Coordinates are handled this many at a time, so that the many passes over them stay in the first-level cache.
pub(crate) const CHUNK: usize = 256;

/// The chunks that cover `0..length`.
pub(crate) fn chunks(length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..length).step_by(CHUNK).map(move |start| start..length.min(start + CHUNK))
}

/// What is the same for all workers in one dual step.
#[derive(Clone, Copy)]
pub(crate) struct DualStep {
    pub relaxation: f64,
    pub request: SecantRequest,
    /// Whether an earlier iteration is the anchor, from which secants are measured.
    pub has_anchor: bool,
}

/// The consensus on one chunk.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    pub start: usize,
    pub before: &'a [f64],
    pub after: &'a [f64],
    /// `after` less its value at the anchor. Set only when secants are asked for.
    pub since_anchor: &'a [f64],
}

/// z = v + λ/τ, the point that a local solve is given. Always computing it here makes λ̂ = τ(z − u) exactly zero where
/// the solve leaves z alone.
pub(crate) fn proximal_point(point: &mut [f64], consensus: &[f64], dual: &[f64], penalty: f64) {
    let inverse = penalty.recip();
    combine(point, consensus, dual, |consensus, dual| consensus + inverse * dual);
}

/// A dual vector λ, and the vectors of the anchor iteration.
pub(crate) struct DualState {
    pub dual: Vec<f64>,
    anchor_local: Vec<f64>,
    anchor_gradient: Vec<f64>,
    anchor_dual: Vec<f64>,
}

/// Room for the vectors of one chunk.
pub(crate) struct Buffers([[f64; CHUNK]; 3]);

impl Buffers {
    pub fn new() -> Self {
        Self([[0.0; CHUNK]; 3])
    }
}

impl DualState {
    pub fn new(dual: Vec<f64>) -> Self {
        Self { dual, anchor_local: Vec::new(), anchor_gradient: Vec::new(), anchor_dual: Vec::new() }
    }

    /// Moves λ to λ⁺ on one chunk and adds to `sums`. `local` is u there, or `None` for a worker whose f is zero.
    pub fn advance(
        &mut self,
        consensus: Chunk<'_>,
        local: Option<&[f64]>,
        (penalty, step): (f64, DualStep),
        buffers: &mut Buffers,
        sums: &mut Measures,
    ) {
        let (length, whole) = (consensus.after.len(), self.dual.len());
        let range = consensus.start..consensus.start + length;
        let [point, first, second] = buffers.0.each_mut().map(|buffer| &mut buffer[..length]);
        let dual = &mut self.dual[range.clone()];
        let has_loss = local.is_some();
        if !has_loss || step.request != SecantRequest::Skip {
            proximal_point(point, consensus.before, dual, penalty);
        }
        let local = local.unwrap_or(point);

        if let SecantRequest::Mark(gradient_step) = step.request {
            combine(second, point, local, |point, local| penalty * (point - local));
            let gradient_norm = squared_norm(second);
            match gradient_step {
                GradientStep::FromDual => add_scaled(second, -1.0, dual),
                GradientStep::SinceMark if has_loss => move_anchor(&mut self.anchor_gradient, whole, &range, second),
                GradientStep::SinceMark => {}
            }
            first.copy_from_slice(local);
            move_anchor(&mut self.anchor_local, whole, &range, first);
            if step.has_anchor {
                sums.gradient_norm += gradient_norm;
                add_secant(&mut sums.local_secant, first, second, 1.0);
            }
        }

        combine(first, consensus.after, local, |after, local| after - local);
        let primal_residual = squared_norm(first);
        sums.primal_residual += primal_residual;
        sums.local_norm += squared_norm(local);
        let relaxed_residual = if step.relaxation == 1.0 {
            primal_residual
        } else {
            combine(second, consensus.before, local, |before, local| before - local);
            add_scaled(first, step.relaxation - 1.0, second);
            squared_norm(first)
        };
        sums.dual_step += penalty * penalty * relaxed_residual;
        add_scaled(dual, penalty, first);
        sums.dual_norm += squared_norm(dual);

        if step.request != SecantRequest::Skip {
            first.copy_from_slice(dual);
            move_anchor(&mut self.anchor_dual, whole, &range, first);
            if step.has_anchor {
                add_secant(&mut sums.central_secant, consensus.since_anchor, first, -1.0);
            }
        }
    }
}

/// Adds the sums that depend on the consensus alone.
pub(crate) fn measure_consensus(consensus: Chunk<'_>, sums: &mut Measures) {
    sums.consensus_norm += squared_norm(consensus.after);
    sums.consensus_step += squared_distance(consensus.after, consensus.before);
}

/// Stores `values` on `range` of an anchor vector of length `whole`, and leaves in `values` how far they have moved.
pub(crate) fn move_anchor(anchor: &mut Vec<f64>, whole: usize, range: &Range<usize>, values: &mut [f64]) {
    anchor.resize(whole, 0.0);
    let anchor = &mut anchor[range.clone()];
    anchor.swap_with_slice(values);
    update(values, anchor, |old, new| new - old);
}

fn add_secant(sum: &mut Secant, step: &[f64], gradient_step: &[f64], sign: f64) {
    sum.step += squared_norm(step);
    sum.gradient_step += squared_norm(gradient_step);
    sum.product += sign * dot(step, gradient_step);
}
