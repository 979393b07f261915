//! The memory that solving an SDP takes, from its shape alone.

use data_fetch::{Block, Constraint, Sdp};

use crate::{Key, RunSettings};

/// Vectors as long as V: the cost, the units, the centre's state, and those that a certificate or a ray needs.
const SHARED_VECTORS: f64 = 12.0;
/// Square matrices for the eigendecompositions of a block: the centre's, and those of a certificate.
const SQUARES: f64 = 11.0;
/// Numbers for each coordinate that a worker stores: under `auto`, of which 12 are Anderson's history, and otherwise.
const AUTO_STATE: f64 = 24.0;
const STATE: f64 = 6.0;
/// Vectors as long as V that stand for all workers off their supports.
const OFF_SUPPORT_VECTORS: f64 = 8.0;
/// Numbers for each entry of the cost or a constraint, while the program is equilibrated.
const PER_ENTRY: f64 = 8.0;
/// A worker with more constraints than this does not factor them.
const LARGEST_FACTOR: usize = 2048;

/// About the most bytes that this rank will hold, beyond `sdp` itself.
pub(super) fn bytes(sdp: &Sdp, constraints_per_worker: &[usize], run: &RunSettings) -> f64 {
    let side = |block: &Block| block.size as f64;
    let length = |block| side(block) * if block.diagonal { 1.0 } else { (side(block) + 1.0) / 2.0 };
    let dimension: f64 = sdp.blocks.iter().map(length).sum();
    let squares: f64 = sdp.blocks.iter().filter(|block| !block.diagonal).map(|block| side(block).powi(2)).sum();

    let mut rest = &sdp.constraints[..];
    let workers = constraints_per_worker.iter().filter_map(|&count| rest.split_off(..count));
    let workers: f64 = workers.map(|constraints| worker(constraints, dimension, run)).sum();
    // Under `auto`, the coordinates that nobody constrains are dealt out to the workers.
    let share = constraints_per_worker.len() as f64 / run.workers() as f64;
    let unconstrained = if run.is_auto() { AUTO_STATE * share } else { OFF_SUPPORT_VECTORS };
    let entries = sdp.cost.len() as f64 + entries(&sdp.constraints);
    let numbers = (SHARED_VECTORS + unconstrained) * dimension + SQUARES * squares + workers + PER_ENTRY * entries;
    size_of::<f64>() as f64 * numbers
}

/// The numbers in one worker's state and factor.
fn worker(constraints: &[Constraint], dimension: f64, run: &RunSettings) -> f64 {
    let support = entries(constraints).min(dimension);
    let state = match run.text(Key::State) {
        _ if run.is_auto() => AUTO_STATE * support,
        Some("dense") => STATE * dimension,
        // The sparse state keeps a second track, and turns dense at about half of all coordinates.
        _ => STATE * (2.0 * support).min(dimension),
    };
    let may_overlap = constraints.iter().filter(|constraint| constraint.entries.len() > 1).count() > 1;
    let is_factored = may_overlap && constraints.len() <= LARGEST_FACTOR;
    state + if is_factored { 2.0 * (constraints.len() as f64).powi(2) } else { 0.0 }
}

fn entries(constraints: &[Constraint]) -> f64 {
    constraints.iter().map(|constraint| constraint.entries.len() as f64).sum()
}
