//! Executing planned runs, each of them at most once.
//!
//! Under MPI every rank makes the same calls in the same order. Rank 0 alone holds the cache, and tells the others what
//! it finds there.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::time::Instant;

use acadmm_records::Origin;
use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::progress::Progress;
use super::{Experiment, Filter, PlannedRun};
use crate::cache::{Cache, Computed, current_origin};
use crate::console::describe;
use crate::engine::{Key, Prepared, Reference, Run, RunRecord, RunStatus, Session};
use crate::global::Global;
use crate::mpi::World;

/// Which runs are measured against a reference optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum References {
    /// All for which one can be certified.
    Always,
    /// Only those that stop on their suboptimality.
    WhereNeeded,
}

/// A planned run whose data has been found, or found to be absent.
pub struct Job {
    /// The run.
    pub planned: PlannedRun,
    /// What the engine made of it.
    pub prepared: Prepared,
}

/// A run that has ended, in any way.
#[derive(Clone, Debug)]
pub struct Finished {
    /// What was asked for.
    pub planned: PlannedRun,
    /// What came of it.
    pub record: RunRecord,
    /// Where it was computed.
    pub origin: Origin,
    /// Whether it was found in the cache.
    pub cached: bool,
    /// What it cost an earlier command that ran the same experiment.
    pub earlier_seconds: f64,
}

/// Executes the jobs of one command.
pub struct Runner<'a> {
    session: Session<'a>,
    world: &'a World,
    origin: Origin,
    references: References,
    cache: Option<Cache>,
    /// The reference optima of this command. An error is remembered only here, so the next command tries again.
    optima: HashMap<String, Result<Option<Reference>, String>>,
    /// The keys of the runs whose time has been counted.
    timed: HashSet<String>,
}

impl<'a> Runner<'a> {
    /// A runner that solves everything it is given, until [`use_cache`](Self::use_cache).
    pub fn new(global: &Global, world: &'a World, references: References) -> Result<Self> {
        let origin = world.on_root(|| current_origin(world.ranks()))?;
        let session = Session::new(&global.store(), world);
        Ok(Self { session, world, origin, references, cache: None, optima: HashMap::new(), timed: HashSet::new() })
    }

    /// This program and machine.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Locks `out`, and from now on finds and saves results in its cache.
    pub fn use_cache(&mut self, out: &Path, force: bool) -> Result<()> {
        self.world.on_root(|| {
            self.cache = Some(Cache::open(out, &self.origin, force)?);
            Ok(())
        })
    }

    /// Moves the first penalty of later runs by so many units in its last place. Not for use with a cache.
    pub fn nudge_first_penalty(&mut self, last_places: i64) {
        self.session.nudge_first_penalty(last_places);
    }

    /// Finds the data of the runs that pass `filters`. A name or file that does not exist is an error at its line.
    pub fn prepare(&mut self, experiment: &Experiment, filters: &[Filter]) -> Result<Vec<Job>> {
        let selected = experiment.runs.iter().filter(|run| Filter::selects(filters, run));
        selected
            .map(|planned| match self.session.prepare(&planned.settings, experiment.folder()) {
                Ok(prepared) => Ok(Job { planned: planned.clone(), prepared }),
                Err(error) => Err(experiment.file.error_at(planned.dataset_offset, describe(&error)).into()),
            })
            .collect()
    }

    /// Executes the jobs in an order that shares data and factorizations, and returns them in the order given.
    /// A run that fails is a result like any other; only the cache can make this return an error.
    pub fn run(&mut self, experiment: &str, jobs: &[Job]) -> Result<Vec<Finished>> {
        let mut order: Vec<_> = jobs.iter().enumerate().collect();
        order.sort_by_cached_key(|(_, job)| match &job.prepared {
            Prepared::Ready(run) => Some(run.data_key()),
            Prepared::Skipped(_) => None,
        });
        let mut progress = Progress::new(experiment, jobs.len(), !self.world.is_root());
        let mut finished = Vec::with_capacity(jobs.len());
        for (place, job) in order {
            finished.push((place, self.finish(experiment, job, &mut progress)?));
            progress.finish_run();
        }
        finished.sort_by_key(|(place, _)| *place);
        Ok(finished.into_iter().map(|(_, run)| run).collect())
    }

    fn finish(&mut self, experiment: &str, job: &Job, progress: &mut Progress) -> Result<Finished> {
        let fresh = |record, origin| Finished {
            planned: job.planned.clone(),
            record,
            origin,
            cached: false,
            earlier_seconds: 0.0,
        };
        let run = match &job.prepared {
            Prepared::Ready(run) => run,
            Prepared::Skipped(record) => return Ok(fresh((**record).clone(), self.origin.clone())),
        };
        let key = format!("run reference={} {}", self.wants_reference(run), run.key());
        let untimed = self.timed.insert(key.clone());
        let Some(saved) = self.load::<RunRecord>(&key)? else {
            return Ok(fresh(self.solve(experiment, run, &key, progress)?, self.origin.clone()));
        };
        let earlier_seconds = if untimed && saved.experiment == experiment { saved.wall_seconds } else { 0.0 };
        Ok(Finished { cached: true, earlier_seconds, ..fresh(as_asked(saved.value, run), saved.origin) })
    }

    fn wants_reference(&self, run: &Run) -> bool {
        self.references == References::Always || run.needs_reference()
    }

    fn solve(&mut self, experiment: &str, run: &Run, key: &str, progress: &mut Progress) -> Result<RunRecord> {
        let started = Instant::now();
        let reference = if self.wants_reference(run) { self.reference(experiment, run, progress)? } else { Ok(None) };
        progress.begin(label(run, &[Key::Method, Key::Estimate, Key::Workers, Key::Tau0]));
        let optimum = reference.as_ref().ok().and_then(Option::as_ref);
        let record = self.session.execute(run, optimum, &mut |iteration| progress.iteration(iteration));
        if record.status == RunStatus::Failed {
            return Ok(record);
        }
        match reference {
            Ok(_) => self.store(key, experiment, started, &record)?,
            Err(cause) => progress.warn(format_args!("{}: no reference optimum: {cause}", label(run, &[]))),
        }
        Ok(record)
    }

    /// The outer error is the cache's, and ends the command. The inner one is why no optimum could be computed.
    fn reference(
        &mut self,
        experiment: &str,
        run: &Run,
        progress: &mut Progress,
    ) -> Result<Result<Option<Reference>, String>> {
        let key = format!("reference {}", run.reference_key());
        if let Some(known) = self.optima.get(&key) {
            return Ok(known.clone());
        }
        let found = if let Some(saved) = self.load(&key)? {
            Ok(saved.value)
        } else {
            progress.begin(format!("reference optimum, {}", label(run, &[])));
            let started = Instant::now();
            let computed = self.session.reference(run).map_err(|error| describe(&error));
            computed.iter().try_for_each(|reference| self.store(&key, experiment, started, reference))?;
            computed
        };
        self.optima.insert(key, found.clone());
        Ok(found)
    }

    fn load<T: Serialize + DeserializeOwned>(&self, key: &str) -> Result<Option<Computed<T>>> {
        self.world.on_root(|| self.cache.as_ref().map_or(Ok(None), |cache| cache.load(key)))
    }

    fn store(&mut self, key: &str, experiment: &str, started: Instant, value: &impl Serialize) -> Result<()> {
        let wall_seconds = started.elapsed().as_secs_f64();
        let computed = Computed { origin: self.origin.clone(), experiment: experiment.into(), wall_seconds, value };
        self.world.on_root(|| self.cache.as_mut().map_or(Ok(()), |cache| cache.store(key, &computed)))
    }
}

/// A saved record under this run's name for its data: another experiment may have reached the same bytes by another.
fn as_asked(mut record: RunRecord, run: &Run) -> RunRecord {
    record.data.name.clone_from(&run.data().name);
    record.data.stands_in_for.clone_from(&run.data().stands_in_for);
    record
}

fn label(run: &Run, keys: &[Key]) -> String {
    let problem = run.settings().text(Key::Problem).unwrap_or_default();
    let details = keys.iter().filter_map(|key| Some(format!(" {key}={}", run.settings().get(*key)?)));
    format!("{problem} on {}{}", run.data().name, details.collect::<String>())
}
