//! An SDP, from its source to the solver and back.

use std::f64::consts::FRAC_1_SQRT_2;
use std::rc::Rc;

use anyhow::Result;
use consensus_problems::{Cone, Constraint, Entry, Problem, Program};
use data_fetch::{Options, Rows, Sdp};

use super::rank_partition::RankPartition;
use super::{Run, RunSettings};
use crate::model::SolutionBlock;
use crate::mpi::World;

/// An SDP whose constraints are split among the workers.
pub(super) struct SplitProgram {
    pub problem: Rc<Problem>,
    /// The constraints of all ranks.
    pub constraints: usize,
    /// Turns ⟨C, V⟩ into the objective of the source's format.
    pub sign: f64,
    /// In the sign of the source's format.
    pub known_optimum: Option<f64>,
    cones: Vec<Cone>,
}

/// The program with this rank's constraints alone.
pub(super) fn load(run: &Run, world: &World) -> Result<Sdp> {
    let load = |rows| Ok(run.source.load_sdp(&Options { rows, ..run.options.clone() })?);
    if world.ranks() == 1 {
        return load(Rows::All);
    }
    let total = world.on_root(|| load(Rows::Range(0..0)).map(|sdp| sdp.total_constraints))?;
    world.agree(load(Rows::Range(RankPartition::of_whole(total, &run.settings, world).rows)))
}

impl SplitProgram {
    pub fn new(sdp: Sdp, run: &RunSettings, world: &World) -> Result<Self> {
        let entry = |data_fetch::Entry { block, row, column, value }| Entry { block, row, column, value };
        let matrix = |entries: Vec<_>| entries.into_iter().map(entry).collect();
        let constraint = |data_fetch::Constraint { entries, rhs }| Constraint { entries: matrix(entries), rhs };
        let program = Program {
            cones: sdp.blocks.iter().map(|block| Cone { size: block.size, diagonal: block.diagonal }).collect(),
            cost: matrix(sdp.cost),
            constraints: sdp.constraints.into_iter().map(constraint).collect(),
        };
        let partition = RankPartition::of_whole(sdp.total_constraints, run, world);
        let problem = world.agree(Problem::sdp(&program, &partition.rows_per_worker, world).map_err(Into::into))?;
        let sign = sdp.objective_sign;
        let known_optimum = sdp.known_optimum.map(|minimum| sign * minimum);
        Ok(Self {
            problem: problem.into(),
            constraints: sdp.total_constraints,
            sign,
            known_optimum,
            cones: program.cones,
        })
    }

    /// The matrix that the solver's `consensus` stands for.
    pub fn solution(&self, consensus: &[f64]) -> Vec<SolutionBlock> {
        let mut coordinates = consensus.iter().copied();
        let block = |&Cone { size, diagonal }: &Cone| {
            if diagonal {
                return SolutionBlock::Diagonal(coordinates.by_ref().take(size).collect());
            }
            let mut rows = vec![vec![0.0; size]; size];
            let upper_triangle = (0..size).flat_map(|row| (row..size).map(move |column| (row, column)));
            for ((row, column), coordinate) in upper_triangle.zip(coordinates.by_ref()) {
                let value = if row == column { coordinate } else { FRAC_1_SQRT_2 * coordinate };
                (rows[row][column], rows[column][row]) = (value, value);
            }
            SolutionBlock::Rows(rows)
        };
        self.cones.iter().map(block).collect()
    }
}
