//! Working through a queue of solves, in one lane or in several side by side.
//!
//! One run cannot keep its threads busy while it reads a file or takes a central step. Lanes can: each has its own
//! threads, so a run's seconds are those of that many threads, with the other lanes at work beside it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use data_fetch::Store;

use super::References;
use super::progress::Progress;
use super::tasks::{Queue, Task};
use crate::console::describe;
use crate::engine::{FullRecord, Interrupt, Key, Reference, Run, Session, SharedData};
use crate::mpi::World;

/// An error is why no optimum could be computed.
pub(super) type Optimum = Result<Option<Reference>, String>;

/// The reference optima of one command, by [`Run::reference_key`]. Each is computed once, by the lane that first needs it.
#[derive(Default)]
pub(super) struct Optima(Mutex<HashMap<String, Arc<OnceLock<Optimum>>>>);

impl Optima {
    pub fn slot(&self, run: &Run) -> Arc<OnceLock<Optimum>> {
        lock(&self.0).entry(run.reference_key()).or_default().clone()
    }
}

/// What a lane has found, with the run and the experiment that asked for it, and the seconds that it took.
pub(super) struct Event<'a> {
    pub experiment: &'a str,
    pub run: &'a Run,
    pub seconds: f64,
    pub found: Found,
}

pub(super) enum Found {
    Optimum(Option<Reference>),
    /// With whether it lacks a reference optimum that a later command may be able to compute.
    Record(Box<FullRecord>, bool),
}

pub(super) struct Work<'a, 'r> {
    pub queue: Mutex<Queue<'a>>,
    pub optima: &'r Optima,
    pub references: References,
    pub progress: &'r Progress,
    pub interrupt: &'r Interrupt,
}

impl<'a> Work<'a, '_> {
    /// Does the tasks one after another in `session`, for as long as there are any.
    pub fn in_one_lane(&self, session: &mut Session, emit: &mut dyn FnMut(Event<'a>) -> Result<()>) -> Result<()> {
        let mut group = None;
        loop {
            let Some(task) = lock(&self.queue).next(&mut group) else { return Ok(()) };
            self.solve(task, session, emit)?;
        }
    }

    /// Does the tasks in so many `lanes`, which share out the threads. `emit` is called on this thread.
    pub fn side_by_side(
        &self,
        lanes: usize,
        (store, nudge): (&Store, i64),
        emit: &mut dyn FnMut(Event<'a>) -> Result<()>,
    ) -> Result<()> {
        let threads = rayon::current_num_threads();
        let pool = |lane| rayon::ThreadPoolBuilder::new().num_threads((threads + lane) / lanes).build();
        let pools = (0..lanes).map(pool).collect::<Result<Vec<_>, _>>().context("cannot start the threads")?;
        let (shared, (sender, events)) = (SharedData::default(), mpsc::channel());
        std::thread::scope(|scope| {
            for (pool, sender) in pools.iter().zip(std::iter::repeat_n(sender, lanes)) {
                let shared = shared.clone();
                let lane = move || {
                    let world = World::default();
                    let mut session = Session::new(store, &world);
                    session.share_data(shared);
                    session.nudge_first_penalty(nudge);
                    session.set_interrupt(self.interrupt.clone());
                    // A lane fails only when it is interrupted, which the caller finds out for itself.
                    _ = self.in_one_lane(&mut session, &mut |event| {
                        sender.send(event).map_err(|_| anyhow!("nobody listens"))
                    });
                };
                scope.spawn(move || pool.install(lane));
            }
            events.iter().try_for_each(emit).inspect_err(|_| self.interrupt.request())
        })?;
        Ok(self.interrupt.check()?)
    }

    fn solve(
        &self,
        task: Task<'a>,
        session: &mut Session,
        emit: &mut dyn FnMut(Event<'a>) -> Result<()>,
    ) -> Result<()> {
        let (Task { experiment, runs }, mut clock) = (task, Instant::now());
        let (wanting, others): (Vec<_>, Vec<_>) = runs.into_iter().partition(|run| self.references.wanted_by(run));
        let optimum = wanting.first().map_or(Ok(Ok(None)), |run| self.optimum(experiment, run, session, emit))?;
        if let Err(cause) = &optimum {
            self.progress.warn(format_args!("{}: no reference optimum: {cause}", label(wanting[0], &[])));
        }
        let reference = optimum.as_ref().ok().and_then(Option::as_ref);
        // A run that cannot stop without its optimum fails alone.
        let (lacking, wanting): (Vec<_>, Vec<_>) =
            wanting.into_iter().partition(|run| reference.is_none() && run.needs_reference());
        let solves = lacking.chunks(1).chain([&wanting[..]]).map(|runs| (runs, reference, optimum.is_err()));
        for (runs, reference, is_provisional) in
            solves.chain([(&others[..], None, false)]).filter(|it| !it.0.is_empty())
        {
            let activity =
                format!("{experiment}: {}", label(runs[0], &[Key::Method, Key::Estimate, Key::Workers, Key::Tau0]));
            self.progress.show(|| activity.clone());
            let mut on_iteration = |iteration| self.progress.show(|| format!("{activity}, iteration {iteration}"));
            let records = session.execute_together(runs, reference, &mut on_iteration);
            self.interrupt.check()?;
            let seconds = std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64() / runs.len() as f64;
            for (run, record) in runs.iter().zip(records) {
                emit(Event { experiment, run, seconds, found: Found::Record(record.into(), is_provisional) })?;
            }
        }
        Ok(())
    }

    fn optimum(
        &self,
        experiment: &'a str,
        run: &'a Run,
        session: &mut Session,
        emit: &mut dyn FnMut(Event<'a>) -> Result<()>,
    ) -> Result<Optimum> {
        let (slot, mut started) = (self.optima.slot(run), None);
        let optimum = slot.get_or_init(|| {
            self.progress.show(|| format!("{experiment}: reference optimum, {}", label(run, &[])));
            started = Some(Instant::now());
            session.reference(run).map_err(|error| describe(&error))
        });
        self.interrupt.check()?;
        if let (Some(started), Ok(found)) = (started, optimum) {
            emit(Event { experiment, run, seconds: started.elapsed().as_secs_f64(), found: Found::Optimum(*found) })?;
        }
        Ok(optimum.clone())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn label(run: &Run, keys: &[Key]) -> String {
    let problem = run.settings().text(Key::Problem).unwrap_or_default();
    let details = keys.iter().filter_map(|key| Some(format!(" {key}={}", run.settings().get(*key)?)));
    format!("{problem} on {}{}", run.data().name, details.collect::<String>())
}
