//! This rank's rows of a table: loaded, shuffled and standardised.

use anyhow::{Context, Result};
use consensus_kernel::Communicator;
use consensus_problems::Features;
use data_fetch::{Classes, Matrix, Options, Rows, Table, Task};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::rank_partition::RankPartition;
use super::standardize::Standardization;
use super::{Key, Run, shards};
use crate::model::{Input, LinearModel};
use crate::mpi::World;

pub(super) struct Samples {
    features: Matrix,
    pub labelled: Labelled,
}

/// All that is kept of a table beside its features.
#[derive(Clone)]
pub(super) struct Labelled {
    pub targets: Vec<f64>,
    /// The rows of all ranks.
    pub total_rows: usize,
    pub columns: usize,
    input: Input,
    standardization: Option<Standardization>,
}

impl Samples {
    /// The rows, and the reader's warnings.
    pub fn load(run: &Run, world: &World) -> Result<(Self, Vec<String>)> {
        let mut table = if run.is_sharded() || world.ranks() == 1 { whole_file(run, world) } else { part(run, world) }?;
        let targets = world.agree(take_targets(&mut table, run.options.task).context(run.data.name.clone()))?;
        let total_rows = world.total(targets.len() as f64) as usize;
        let standardization = run.settings.flag(Key::Standardize).then(|| {
            let change =
                Standardization::measure(&table.features, total_rows, run.settings.flag(Key::Intercept), world);
            change.apply(&mut table.features);
            change
        });
        let (columns, input) = (table.features.columns(), Input::of(&table));
        let labelled = Labelled { targets, total_rows, columns, input, standardization };
        Ok((Self { features: table.features, labelled }, table.warnings))
    }

    pub fn features(&self) -> Features<'_> {
        match &self.features {
            Matrix::Dense { columns, values, .. } => Features::Dense { columns: *columns, values },
            Matrix::Sparse(matrix) => Features::Sparse(matrix.view()),
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.features {
            Matrix::Dense { values, .. } => size_of_val(&values[..]),
            Matrix::Sparse(matrix) => size_of_val(matrix.data()) + size_of_val(matrix.indices()),
        }
    }

    /// How many rows each of this rank's workers takes.
    pub fn rows_per_worker(&self, run: &Run, world: &World) -> Vec<usize> {
        let partition = if run.is_sharded() {
            RankPartition::of_shard(self.features.rows(), &run.settings, world)
        } else {
            RankPartition::of_whole(self.labelled.total_rows, &run.settings, world)
        };
        partition.rows_per_worker
    }
}

impl Labelled {
    /// The model of the raw features that the solver's `consensus` stands for.
    pub fn model(&self, mut consensus: Vec<f64>) -> LinearModel {
        let mut intercept = consensus.get(self.columns).copied().unwrap_or(0.0);
        consensus.truncate(self.columns);
        if let Some(standardization) = &self.standardization {
            standardization.undo(&mut consensus, &mut intercept);
        }
        // Adding zero turns -0 into 0.
        consensus.iter_mut().for_each(|weight| *weight += 0.0);
        LinearModel { input: self.input.clone(), intercept, weights: consensus }
    }
}

fn take_targets(table: &mut Table, task: Task) -> Result<Vec<f64>> {
    let targets = table.targets.take().context("there are no labels; those of IDX images must lie beside them")?;
    if task == Task::TwoClasses && table.classes.is_none() {
        Classes::from_labels(&table.labels_seen)?;
    }
    Ok(targets)
}

/// Every row of the source, or of this rank's shard.
fn whole_file(run: &Run, world: &World) -> Result<Table> {
    let mut table = if run.is_sharded() { shards::load(run, world)? } else { run.source.load_table(&run.options)? };
    if let Some(order) = shuffled(run, table.total_rows) {
        table.features = table.features.select_rows(&order);
        table.targets = table.targets.map(|targets| order.iter().map(|&row| targets[row]).collect());
    }
    Ok(table)
}

/// This rank's rows of a source that all ranks read. Rank 0 first counts the rows, and holds none.
fn part(run: &Run, world: &World) -> Result<Table> {
    let load = |rows| Ok(run.source.load_table(&Options { rows, ..run.options.clone() })?);
    let total = world.on_root(|| load(Rows::Range(0..0)).map(|table| table.total_rows))?;
    let own = RankPartition::of_whole(total, &run.settings, world).rows;
    world.agree(load(shuffled(run, total).map_or(Rows::Range(own.clone()), |order| Rows::List(order[own].to_vec()))))
}

/// The order of the rows, if the run shuffles them.
fn shuffled(run: &Run, rows: usize) -> Option<Vec<usize>> {
    run.settings.flag(Key::Shuffle).then(|| {
        let mut order: Vec<_> = (0..rows).collect();
        order.shuffle(&mut ChaCha8Rng::seed_from_u64(run.settings.seed()));
        order
    })
}
