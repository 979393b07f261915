//! Executes runs one after another, sharing what they have in common.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow};
use data_fetch::Store;

use super::data_cache::{DataCache, Taken};
use super::locate::Locator;
use super::options::solver_options;
use super::recorder::Recorder;
use super::split::Split;
use super::{Prepared, Reference, Run, RunRecord, RunSettings, RunStatus, reference};
use crate::console::describe;
use crate::model::Fitted;
use crate::mpi::World;

/// The largest table that is kept beside its blocks. Each of the paper's data sets fits.
const MOST_TABLE_BYTES: usize = 256 << 20;

/// A run that was made, with its answer.
#[derive(Clone, Debug)]
pub struct Fit {
    /// How it went.
    pub record: RunRecord,
    /// What it found; `None` if it diverged.
    pub fitted: Option<Fitted>,
    /// Seconds of reading or generating the data, shuffling and standardising it.
    pub load_seconds: f64,
    /// Seconds from the start of loading to the answer.
    pub total_seconds: f64,
    /// The bytes of this rank's blocks and their factorizations; `None` for an SDP.
    pub block_bytes: Option<usize>,
}

/// Turns settings into records. Under MPI, every rank makes the same calls and gets the same answers and errors.
pub struct Session<'a> {
    world: &'a World,
    locator: Locator<'a>,
    cache: DataCache<'a>,
    nudge: i64,
}

impl<'a> Session<'a> {
    /// A session for many runs. Give it those with the same [`Run::data_key`] one after another.
    pub fn new(store: &Store, world: &'a World) -> Self {
        Self { world, locator: Locator::new(store, world), cache: DataCache::new(world, MOST_TABLE_BYTES), nudge: 0 }
    }

    /// A session that never holds a table beside its blocks while it solves.
    pub fn for_one_run(store: &Store, world: &'a World) -> Self {
        Self { cache: DataCache::new(world, 0), ..Self::new(store, world) }
    }

    /// Finds and hashes the data of normalised `settings`, or its stand-in, and downloads nothing. Paths start at `folder`.
    pub fn prepare(&mut self, settings: &RunSettings, folder: &Path) -> Result<Prepared> {
        self.locator.prepare(settings, folder)
    }

    /// Finds the very data that normalised `settings` name, and does not hash it. For a session of one run.
    pub fn open(&self, settings: &RunSettings) -> Result<Run> {
        self.locator.find(settings, Path::new(""))
    }

    /// Moves the first penalty of later runs by so many units in its last place, to see which counts rounding decides.
    pub fn nudge_first_penalty(&mut self, last_places: i64) {
        self.nudge = last_places;
    }

    /// The optimum of `run`'s problem: known from theory, or else computed. `None` if none could be certified.
    pub fn reference(&mut self, run: &Run) -> Result<Option<Reference>> {
        self.guarded(|session| {
            let run = reference::run_for(run, session.world.ranks())?;
            let taken = session.cache.borrow(&run)?;
            if let Split::Program(program) = &*taken.split
                && let Some(optimum) = program.known_optimum
            {
                return Ok(Some(Reference { optimum, gap: 0.0 }));
            }
            let (record, _) = session.solve(&run, &taken, None, 0, &mut |_| ())?;
            Ok(reference::found(&record.measures))
        })
    }

    /// The record of `run`, whatever goes wrong in it. `on_iteration` is told the number of each iteration.
    pub fn execute(
        &mut self,
        run: &Run,
        optimum: Option<&Reference>,
        on_iteration: &mut dyn FnMut(usize),
    ) -> RunRecord {
        let made = self.guarded(|session| {
            let taken = session.cache.take(run)?;
            session.solve(run, &taken, optimum, session.nudge, on_iteration)
        });
        let failed =
            |error| RunRecord::unsolved(run.settings.clone(), run.data.clone(), RunStatus::Failed, describe(&error));
        made.map_or_else(failed, |(record, _)| record)
    }

    /// Like [`execute`](Self::execute), but it keeps the answer, and a failure is an error.
    pub fn fit(&mut self, run: &Run, optimum: Option<&Reference>, on_iteration: &mut dyn FnMut(usize)) -> Result<Fit> {
        let started = Instant::now();
        let taken = self.cache.take(run)?;
        let (record, consensus) = self.solve(run, &taken, optimum, self.nudge, on_iteration)?;
        let fitted = (record.status != RunStatus::Diverged).then(|| taken.split.fitted(consensus));
        let (load_seconds, total_seconds) = (taken.load_seconds, started.elapsed().as_secs_f64());
        Ok(Fit { record, fitted, load_seconds, total_seconds, block_bytes: taken.split.block_bytes() })
    }

    /// The record of `run`, and its last consensus.
    fn solve(
        &self,
        run: &Run,
        Taken { split, split_seconds, .. }: &Taken,
        optimum: Option<&Reference>,
        nudge: i64,
        on_iteration: &mut dyn FnMut(usize),
    ) -> Result<(RunRecord, Vec<f64>)> {
        let (world, settings) = (self.world, &run.settings);
        let problem = world.agree(split.problem(settings))?;
        let mut recorder = Recorder::new(settings, (&problem, split.sign()), optimum.copied(), world);
        let mut options = world.agree(solver_options(settings, &problem, recorder.minimum()))?;
        let penalty = &mut options.settings.initial_penalty;
        *penalty = f64::from_bits(penalty.to_bits().wrapping_add_signed(nudge));
        let mut rule = world.agree((settings.method()?.rule)(settings).map_err(Into::into))?;
        let solution = problem.solve(&options, &mut *rule, world, &mut |step| {
            recorder.watch(step);
            on_iteration(step.iteration);
        });
        let solution = world.agree(solution.map_err(Into::into))?;
        Ok((recorder.finish(&solution, split.describe(&run.data), *split_seconds), solution.consensus))
    }

    /// Makes even a panic an error of this one task. Under MPI, a fault that the other ranks do not know of ends the job.
    fn guarded<T>(&mut self, task: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.world.ranks() > 1 {
            return task(self).map_err(|error| self.world.abort_unless_shared(error));
        }
        panic::catch_unwind(AssertUnwindSafe(|| task(self))).unwrap_or_else(|_| {
            self.cache.clear();
            Err(anyhow!("internal error; its cause is on standard error"))
        })
    }
}
