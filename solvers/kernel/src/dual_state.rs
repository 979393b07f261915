//! The dual step and its inner products, on one chunk of a worker's coordinates.

use std::ops::Range;

use consensus_linalg::pass::{self, Pack, Pass};
use consensus_linalg::vector::{squared_distance, squared_norm};

use crate::{GradientStep, Measures, Secant, SecantRequest};

/// Coordinates are handled this many at a time, so that the consensus on them stays in the first-level cache.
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
#[inline(always)]
fn proximal<P: Pack>(pack: P, consensus: P::Values, dual: P::Values, inverse_penalty: f64) -> P::Values {
    consensus + pack.splat(inverse_penalty) * dual
}

/// Sets `point` to z.
pub(crate) fn proximal_point(point: &mut [f64], consensus: &[f64], dual: &[f64], penalty: f64) {
    struct Point<'a>(&'a mut [f64], &'a [f64], &'a [f64], f64);
    impl Pass<0> for Point<'_> {
        #[inline(always)]
        fn visit<P: Pack>(&mut self, pack: P, at: usize, _: &mut [P::Values; 0]) {
            let Self(point, consensus, dual, inverse) = self;
            pack.replace(point, at, proximal(pack, pack.stream(consensus, at), pack.stream(dual, at), *inverse));
        }
    }
    let length = point.len();
    pass::run(Point(point, consensus, dual, penalty.recip()), length);
}

/// A dual vector λ, and the vectors of the anchor iteration.
pub(crate) struct DualState {
    pub dual: Vec<f64>,
    anchor_local: Vec<f64>,
    anchor_gradient: Vec<f64>,
    anchor_dual: Vec<f64>,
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
        sums: &mut Measures,
    ) {
        let (length, whole) = (consensus.after.len(), self.dual.len());
        let range = consensus.start..consensus.start + length;
        let (dual, relaxation) = (&mut self.dual[range.clone()], step.relaxation);
        let plain = Plain { consensus, local, dual, penalty, inverse: penalty.recip(), relaxation };
        let SecantRequest::Mark(gradient_step) = step.request else {
            return add_residuals(sums, pass::run(plain, length), penalty);
        };
        // A worker whose f is zero has no gradient to remember.
        let keeps_gradient = gradient_step == GradientStep::SinceMark && local.is_some();
        let marking = Marking {
            plain,
            gradient_step,
            anchor_local: anchor_on(&mut self.anchor_local, whole, &range),
            anchor_gradient: keeps_gradient.then(|| anchor_on(&mut self.anchor_gradient, whole, &range)),
            anchor_dual: anchor_on(&mut self.anchor_dual, whole, &range),
        };
        let [a, b, c, d, gradient_norm, e, f, g, h, i, j] = pass::run(marking, length);
        add_residuals(sums, [a, b, c, d], penalty);
        if step.has_anchor {
            sums.gradient_norm += gradient_norm;
            add_secant(&mut sums.local_secant, [e, f, g]);
            add_secant(&mut sums.central_secant, [h, i, -j]);
        }
    }
}

/// The dual step. Its sums are those of [`add_residuals`].
struct Plain<'a> {
    consensus: Chunk<'a>,
    local: Option<&'a [f64]>,
    dual: &'a mut [f64],
    penalty: f64,
    inverse: f64,
    relaxation: f64,
}

/// The vectors of a dual step, at one position.
struct Entries<V> {
    point: V,
    local: V,
    old_dual: V,
    new_dual: V,
}

impl Plain<'_> {
    #[inline(always)]
    fn step<P: Pack>(&mut self, pack: P, at: usize, sums: [&mut P::Values; 4]) -> Entries<P::Values> {
        let [primal_residual, relaxed_residual, local_norm, dual_norm] = sums;
        let (before, old_dual) = (pack.read(self.consensus.before, at), pack.stream(self.dual, at));
        let point = proximal(pack, before, old_dual, self.inverse);
        let local = match self.local {
            Some(local) => pack.stream(local, at),
            None => point,
        };
        let mut residual = pack.read(self.consensus.after, at) - local;
        pack.accumulate(primal_residual, residual, residual);
        if self.relaxation != 1.0 {
            residual = residual + pack.splat(self.relaxation - 1.0) * (before - local);
        }
        let new_dual = old_dual + pack.splat(self.penalty) * residual;
        pack.write(self.dual, at, new_dual);
        pack.accumulate(relaxed_residual, residual, residual);
        pack.accumulate(local_norm, local, local);
        pack.accumulate(dual_norm, new_dual, new_dual);
        Entries { point, local, old_dual, new_dual }
    }
}

impl Pass<4> for Plain<'_> {
    #[inline(always)]
    fn visit<P: Pack>(&mut self, pack: P, at: usize, sums: &mut [P::Values; 4]) {
        let [a, b, c, d] = sums;
        self.step(pack, at, [a, b, c, d]);
    }
}

/// The dual step of an iteration that becomes the anchor. Its further sums are ‖λ̂‖² and the two secants.
struct Marking<'a> {
    plain: Plain<'a>,
    gradient_step: GradientStep,
    anchor_local: &'a mut [f64],
    anchor_gradient: Option<&'a mut [f64]>,
    anchor_dual: &'a mut [f64],
}

impl Pass<11> for Marking<'_> {
    #[inline(always)]
    fn visit<P: Pack>(&mut self, pack: P, at: usize, sums: &mut [P::Values; 11]) {
        let [a, b, c, d, gradient_norm, secants @ ..] = sums;
        let Entries { point, local, old_dual, new_dual } = self.plain.step(pack, at, [a, b, c, d]);
        let gradient = pack.splat(self.plain.penalty) * (point - local);
        pack.accumulate(gradient_norm, gradient, gradient);
        let gradient_step = match &mut self.anchor_gradient {
            Some(anchor) => pack.replace(anchor, at, gradient),
            None if self.gradient_step == GradientStep::FromDual => gradient - old_dual,
            None => gradient,
        };
        let (local_secant, central_secant) = secants.split_at_mut(3);
        accumulate_secant(pack, local_secant, pack.replace(self.anchor_local, at, local), gradient_step);
        let consensus_step = pack.read(self.plain.consensus.since_anchor, at);
        accumulate_secant(pack, central_secant, consensus_step, pack.replace(self.anchor_dual, at, new_dual));
    }
}

#[inline(always)]
fn accumulate_secant<P: Pack>(pack: P, sums: &mut [P::Values], step: P::Values, gradient_step: P::Values) {
    pack.accumulate(&mut sums[0], step, step);
    pack.accumulate(&mut sums[1], gradient_step, gradient_step);
    pack.accumulate(&mut sums[2], step, gradient_step);
}

fn add_residuals(sums: &mut Measures, [primal, relaxed, local_norm, dual_norm]: [f64; 4], penalty: f64) {
    sums.primal_residual += primal;
    sums.dual_step += penalty * penalty * relaxed;
    sums.local_norm += local_norm;
    sums.dual_norm += dual_norm;
}

/// Adds the sums that depend on the consensus alone.
pub(crate) fn measure_consensus(consensus: Chunk<'_>, sums: &mut Measures) {
    sums.consensus_norm += squared_norm(consensus.after);
    sums.consensus_step += squared_distance(consensus.after, consensus.before);
}

/// The `range` of an anchor vector of length `whole`, which is made when it is first needed.
pub(crate) fn anchor_on<'a>(anchor: &'a mut Vec<f64>, whole: usize, range: &Range<usize>) -> &'a mut [f64] {
    anchor.resize(whole, 0.0);
    &mut anchor[range.clone()]
}

/// Stores `values` in `anchor`, and sets `changes` to how far they have moved.
pub(crate) fn move_anchor(anchor: &mut [f64], values: &[f64], changes: &mut [f64]) {
    struct Move<'a>(&'a mut [f64], &'a [f64], &'a mut [f64]);
    impl Pass<0> for Move<'_> {
        #[inline(always)]
        fn visit<P: Pack>(&mut self, pack: P, at: usize, _: &mut [P::Values; 0]) {
            let Self(anchor, values, changes) = self;
            pack.write(changes, at, pack.replace(anchor, at, pack.read(values, at)));
        }
    }
    pass::run(Move(anchor, values, changes), values.len());
}

fn add_secant(sum: &mut Secant, [step, gradient_step, product]: [f64; 3]) {
    sum.step += step;
    sum.gradient_step += gradient_step;
    sum.product += product;
}
