//! Semidefinite programs: the workers hold the equality constraints, and the centre holds the cost and the cone.

mod cones;
mod program;
mod projection;

use std::ops::Range;

use consensus_kernel::{Communicator, Coupling, Regularizer, Snapshot, block_range};
use consensus_linalg::vector::{add_scaled, dot, squared_norm};
use rayon::prelude::*;

use self::cones::Cones;
use self::program::vectorize;
pub use self::program::{Cone, Constraint, Entry, Program};
use self::projection::Projection;
use crate::block::Block;
use crate::blocks::consecutive;
use crate::certificate::Certificate;
use crate::error::ensure;
use crate::problem::{Formulation, Request};
use crate::{Error, Options, Solution, Value};

pub(crate) struct Sdp {
    cones: Vec<Cone>,
    cost: Vec<f64>,
    blocks: Vec<Block>,
    ranges: Vec<Range<usize>>,
    rhs: Vec<f64>,
    /// How many workers of all ranks constrain each coordinate.
    ties: Vec<f64>,
    /// The number of workers on earlier ranks, and on all.
    first_worker: usize,
    total_workers: usize,
    /// ‖b‖, and the same with each constraint scaled to unit norm.
    rhs_norm: f64,
    solution_scale: f64,
}

impl Sdp {
    pub fn new(program: &Program, per_worker: &[usize], communicator: &dyn Communicator) -> Result<Self, Error> {
        let built = Self::local_part(program, per_worker);
        let has_failed = communicator.any(built.is_err());
        let mut sdp = built?;
        ensure(!has_failed, "another rank's constraints are not valid")?;

        sdp.blocks.iter().flat_map(|block| &block.support).for_each(|&column| sdp.ties[column as usize] += 1.0);
        communicator.sum(&mut sdp.ties);
        let mut workers = vec![0.0; communicator.size()];
        workers[communicator.rank()] = per_worker.len() as f64;
        communicator.sum(&mut workers);
        sdp.first_worker = workers[..communicator.rank()].iter().sum::<f64>() as usize;
        sdp.total_workers = workers.iter().sum::<f64>() as usize;
        let rows = sdp.blocks.iter().flat_map(|block| &block.row_norms).zip(&sdp.rhs).filter(|(norm, _)| **norm > 0.0);
        sdp.solution_scale = communicator.total(rows.map(|(norm, rhs)| rhs * rhs / norm).sum()).sqrt();
        sdp.rhs_norm = communicator.total(squared_norm(&sdp.rhs)).sqrt();
        Ok(sdp)
    }

    fn local_part(
        Program { cones, cost: cost_entries, constraints }: &Program,
        per_worker: &[usize],
    ) -> Result<Self, Error> {
        let spans = consecutive(&cones.iter().map(Cone::len).collect::<Vec<_>>());
        let starts: Vec<usize> = spans.iter().map(|span| span.start).collect();
        let (dimension, ranges) = (spans.last().map_or(0, |span| span.end), consecutive(per_worker));
        ensure((1..u32::MAX as usize).contains(&dimension), "the blocks must hold from 1 to 2³² − 2 variables")?;
        ensure(
            ranges.last().map_or(0, |range| range.end) == constraints.len(),
            "the workers must take all constraints",
        )?;
        let rhs: Vec<f64> = constraints.iter().map(|constraint| constraint.rhs).collect();
        ensure(squared_norm(&rhs).is_finite(), "a right-hand side is not finite, or so large that its square is not")?;

        let mut cost = vec![0.0; dimension];
        vectorize(cost_entries, cones, &starts)?.into_iter().for_each(|(coordinate, value)| cost[coordinate] = value);
        let rows = constraints.iter().map(|constraint| vectorize(&constraint.entries, cones, &starts));
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        let mut positions = vec![0; dimension];
        let blocks = ranges.iter().map(|range| Block::new(&rows[..], range.clone(), &mut positions)).collect();
        let (first_worker, total_workers, rhs_norm, solution_scale) = Default::default();
        let (cones, ties) = (cones.clone(), vec![0.0; dimension]);
        Ok(Self { cones, cost, blocks, ranges, rhs, ties, first_worker, total_workers, rhs_norm, solution_scale })
    }

    pub fn solve(&self, request: Request<'_>) -> Result<Solution, Error> {
        request.run(self)
    }

    /// The size of the dual solution over that of the primal, as far as the data tells them.
    pub fn penalty_scale(&self) -> f64 {
        Some(squared_norm(&self.cost).sqrt() / self.solution_scale).filter(|ratio| ratio.is_normal()).unwrap_or(1.0)
    }

    /// Each worker's AV − b, and the value at V.
    fn residuals_and_value(&self, consensus: &[f64], communicator: &dyn Communicator) -> (Vec<Vec<f64>>, Value) {
        let residual = |(block, range): (&Block, &Range<usize>)| {
            let mut residual = vec![0.0; block.height()];
            block.margins_at(consensus, &mut residual);
            add_scaled(&mut residual, -1.0, &self.rhs[range.clone()]);
            residual
        };
        let residuals: Vec<_> = self.blocks.par_iter().zip(&self.ranges).map(residual).collect();
        let error = communicator.total(residuals.iter().map(|residual| squared_norm(residual)).sum()).sqrt();
        (residuals, Value { objective: dot(&self.cost, consensus), violation: Some(error / (1.0 + self.rhs_norm)) })
    }
}

impl Formulation for Sdp {
    type Local<'a> = Projection<'a>;
    type History = ();

    fn dimension(&self) -> usize {
        self.cost.len()
    }

    /// The projection on the cone needs the same weight on every coordinate. So under weighted coupling the workers that
    /// constrain a coordinate share a weight of 1, and those that nobody constrains are dealt out.
    fn locals(&self, options: &Options) -> Vec<Projection<'_>> {
        let is_weighted = options.settings.coupling == Coupling::Weighted;
        let is_idle = |&column: &u32| is_weighted && self.ties[column as usize] == 0.0;
        let idle: Vec<u32> = (0..self.dimension() as u32).filter(is_idle).collect();
        let tolerance = options.local_tolerance_for(f64::INFINITY);
        let locals = self.blocks.par_iter().zip(&self.ranges).enumerate().map(|(index, (block, range))| {
            let scales = || block.support.iter().map(|&column| self.ties[column as usize].sqrt().recip()).collect();
            let share = block_range(idle.len(), self.total_workers, self.first_worker + index);
            let block = if is_weighted { block.scaled(scales) } else { block };
            Projection::new(block, &self.rhs[range.clone()], &idle[share], tolerance)
        });
        locals.collect()
    }

    fn regularizer(&self) -> impl Regularizer {
        Cones::new(&self.cones, &self.cost)
    }

    fn evaluate(&self, consensus: &[f64], communicator: &dyn Communicator) -> Value {
        self.residuals_and_value(consensus, communicator).1
    }

    /// Neither V nor the workers' duals y are exactly feasible, so this gap is an estimate. To first order, the optimum
    /// is at least ⟨b, y⟩ less the shortfall of C − Aᵀy, and at most ⟨C, V⟩ + |⟨y, AV − b⟩|.
    fn certify<'a>(&'a self, _: &mut (), now: &Snapshot<'_, Projection<'a>>, ranks: &dyn Communicator) -> Certificate {
        let (residuals, value) = self.residuals_and_value(now.consensus, ranks);
        let (mut slack, mut sums) = (vec![0.0; self.dimension()], [0.0; 2]);
        for (index, local) in now.locals.iter().enumerate() {
            let (duals, block) = (local.duals(), &self.blocks[index]);
            block.scatter(&block.combine_rows(&duals), &mut slack);
            sums[0] += dot(&duals, &self.rhs[self.ranges[index].clone()]);
            sums[1] += dot(&duals, &residuals[index]);
        }
        ranks.sum(&mut slack);
        ranks.sum(&mut sums);
        slack.iter_mut().zip(&self.cost).for_each(|(slack, cost)| *slack = cost - *slack);
        let shortfall = Cones::new(&self.cones, &self.cost).shortfall(&slack, now.consensus);
        let error = ((value.objective - sums[0]).abs() + shortfall).max(sums[1].abs());
        // An optimum of zero can only be approached on the scale of the data.
        let floor = 1e-6 * squared_norm(&self.cost).sqrt() * self.solution_scale;
        let is_exact = error == 0.0 || self.cost.iter().all(|cost| *cost == 0.0);
        Certificate::new(value, Some(if is_exact { 0.0 } else { error / value.objective.abs().max(floor) }))
    }
}
