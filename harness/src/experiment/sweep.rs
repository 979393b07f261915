//! From experiment files to folders of results: what `run` and `reproduce` share.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{MAIN_SEPARATOR, Path};

use anyhow::{Result, bail};
use data_fetch::Store;

use super::journal::Journal;
use super::results::Outline;
use super::rows::RunRows;
use super::{Experiment, Filter, Finished, Job, References, ResultFolder, Runner, TextFile};
use super::{Made, summary};
use crate::console;
use crate::engine::{Interrupt, Prepared, RunRecord, RunStatus};
use crate::global::Global;
use crate::mpi::World;

/// Which runs are made, and how.
#[derive(Clone, Debug, clap::Args)]
pub struct Options {
    /// List the runs, and solve and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Make only the runs in which a setting, `case` or `run` has one of these values; other saved rows are kept
    #[arg(long, value_name = "KEY=VALUE[,VALUE]")]
    pub only: Vec<Filter>,
    /// Solve again the runs that are in the cache
    #[arg(long)]
    pub force: bool,
    /// Compute no reference optimum, except for runs that stop on it; suboptimality is then not reported
    #[arg(long)]
    pub no_reference: bool,
}

/// Checks every file, so that a slip in the last is found before the first has run for an hour.
pub fn parse_all(files: Vec<TextFile>, filters: &[Filter]) -> Result<Vec<Experiment>> {
    let mut experiments: Vec<Experiment> = Vec::new();
    for file in files {
        let experiment = Experiment::parse(file)?;
        if let Some(other) = experiments.iter().find(|other| other.name.eq_ignore_ascii_case(&experiment.name)) {
            let (first, second) = (other.file.path().display(), experiment.file.path().display());
            bail!("{first} and {second} would both write to the folder {}: rename one", experiment.name);
        }
        experiments.push(experiment);
    }
    let runs: Vec<_> = experiments.iter().flat_map(|experiment| &experiment.runs).collect();
    if !runs.iter().any(|run| Filter::selects(filters, run)) {
        bail!(Filter::explain_no_match(filters, &runs));
    }
    Ok(experiments)
}

/// Experiments whose data has been found, ready to be listed or run. The output folder stays locked from
/// [`run`](Self::run) until this is dropped.
pub struct Sweep<'a> {
    world: &'a World,
    store: Store,
    runner: Runner<'a>,
    experiments: &'a [Experiment],
    options: Options,
    work: Vec<(&'a Experiment, Vec<Job>)>,
    is_locked: bool,
    /// The runs of each experiment that has been saved, without their traces.
    saved: Vec<(&'a Experiment, Vec<Made>)>,
}

/// An experiment whose runs are coming in.
struct Collector<'a> {
    experiment: &'a Experiment,
    jobs: usize,
    outline: Outline,
    journal: Journal,
    made: Vec<Made>,
    rows: Vec<RunRows>,
}

impl<'a> Sweep<'a> {
    /// Finds the data of every selected run, and warns of what will not be as the files ask.
    pub fn prepare(
        experiments: &'a [Experiment],
        options: &Options,
        global: &Global,
        world: &'a World,
    ) -> Result<Self> {
        let mut sweep = Self::new(experiments, options, global, world)?;
        sweep.find_data()?;
        Ok(sweep)
    }

    /// A sweep that has yet to [find its data](Self::find_data).
    pub(crate) fn new(
        experiments: &'a [Experiment],
        options: &Options,
        global: &Global,
        world: &'a World,
    ) -> Result<Self> {
        let references = if options.no_reference { References::WhereNeeded } else { References::Always };
        let (runner, store, options) = (Runner::new(global, world, references)?, global.store(), options.clone());
        Ok(Self { world, store, runner, experiments, options, work: Vec::new(), is_locked: false, saved: Vec::new() })
    }

    pub(crate) fn find_data(&mut self) -> Result<()> {
        self.work = self.jobs()?;
        if self.world.is_root() {
            let warnings = self.work.iter().flat_map(|(experiment, jobs)| summary::warnings_before(experiment, jobs));
            warnings.collect::<BTreeSet<_>>().iter().for_each(console::warn);
        }
        Ok(())
    }

    fn jobs(&mut self) -> Result<Vec<(&'a Experiment, Vec<Job>)>> {
        let mut work = Vec::new();
        for experiment in self.experiments {
            work.push((experiment, self.runner.prepare(experiment, &self.options.only)?));
        }
        work.retain(|(_, jobs)| !jobs.is_empty());
        Ok(work)
    }

    /// Makes so many runs side by side, which share out the threads. Under MPI they are made one at a time.
    pub fn set_jobs(&mut self, jobs: Option<NonZeroUsize>) {
        self.runner.lanes = jobs.map(usize::from);
    }

    /// From now on, `interrupt` ends [`run`](Self::run) with an error. The runs that had ended stay in the cache.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.runner.set_interrupt(interrupt);
    }

    /// Prints the runs.
    pub fn list(&self) -> Result<()> {
        let print = |(experiment, jobs): &(&Experiment, Vec<Job>)| console::print(summary::listing(experiment, jobs));
        self.world.on_root(|| self.work.iter().try_for_each(print))
    }

    /// Runs each experiment, then saves and draws it under `out`. With `print_tables`, its table is printed too.
    pub fn run(&mut self, out: &Path, print_tables: bool) -> Result<()> {
        let work = std::mem::take(&mut self.work);
        let outcome = self.execute(&work, out, Some(print_tables));
        self.work = work;
        outcome
    }

    /// Fills the cache with the runs on all but the `awaited` data sets, and saves nothing.
    pub(crate) fn solve_ahead(&mut self, out: &Path, awaited: &[String]) -> Result<()> {
        let mut work = self.jobs()?;
        let is_awaited =
            |job: &Job| job.planned.settings.dataset().is_ok_and(|name| awaited.iter().any(|it| it == name));
        // They stay in the list as jobs that are left out, so that a journal knows how many there are.
        let skip = |job: &mut Job| {
            let record = RunRecord::unsolved(
                job.planned.settings.clone(),
                Default::default(),
                RunStatus::Skipped,
                String::new(),
            );
            job.prepared = Prepared::Skipped(record.into());
        };
        work.iter_mut().flat_map(|(_, jobs)| jobs).filter(|job| is_awaited(job)).for_each(skip);
        self.execute(&work, out, None)
    }

    /// `print_tables` is `None` if nothing is to be saved.
    fn execute(&mut self, work: &[(&'a Experiment, Vec<Job>)], out: &Path, print_tables: Option<bool>) -> Result<()> {
        if !std::mem::replace(&mut self.is_locked, print_tables.is_none()) {
            self.runner.use_cache(out, self.options.force)?;
        }
        let Self { world, store, runner, saved, .. } = self;
        world.on_root(|| work.iter().try_for_each(|work| ResultFolder::open(out, work.0).map(drop)))?;
        let collector = |(experiment, jobs): &(&'a Experiment, Vec<Job>)| Collector {
            experiment,
            jobs: jobs.len(),
            outline: Outline::new(experiment, jobs.len(), runner.origin()),
            journal: Journal::new(out, &experiment.name),
            made: Vec::new(),
            rows: Vec::new(),
        };
        let mut collectors: Vec<_> = work.iter().map(collector).collect();
        let lists: Vec<_> = work.iter().map(|(experiment, jobs)| (experiment.name.as_str(), &jobs[..])).collect();
        runner.run_all(&lists, &mut |list, _, mut made, progress| {
            let Collector { experiment, jobs, outline, journal, made: all, rows } = &mut collectors[list];
            let is_skipped = made.run.record.status == RunStatus::Skipped;
            if is_skipped && print_tables.is_none() {
                return Ok(());
            }
            strip_folders(&mut made.run, experiment, store);
            rows.push(RunRows::new(&made));
            let is_new = !made.run.cached && !is_skipped;
            (made.run.record.trace, made.run.record.penalties) = Default::default();
            all.push(made);
            match print_tables.filter(|_| all.len() == *jobs) {
                Some(print_table) => {
                    rows.sort_by_key(|run| run.id);
                    all.sort_by_key(|made| made.run.planned.id);
                    world.on_root(|| {
                        let folder = ResultFolder::open(out, experiment)?;
                        progress.aside(|| {
                            summary::warnings_after(experiment, all).iter().for_each(console::warn);
                            folder.save_rows(outline, rows, rows.iter().map(|run| run.seconds).sum())?;
                            journal.remove();
                            draw(folder.path(), print_table)?;
                            console::print(summary::outcome(folder.path(), all))
                        })
                    })?;
                    *rows = Vec::new();
                    Ok(saved.push((*experiment, std::mem::take(all))))
                }
                None if is_new => world.on_root(|| journal.catch_up(outline, rows)),
                None => Ok(()),
            }
        })
    }

    /// The runs of each experiment that has been saved.
    pub(crate) fn saved(&self) -> &[(&'a Experiment, Vec<Made>)] {
        &self.saved
    }

    /// An error if any run failed. A run that diverged, or reached its cap, is a result and not a failure.
    pub fn finish(self) -> Result<()> {
        let runs = self.saved.iter().flat_map(|(_, runs)| runs);
        match runs.filter(|made| made.run.record.status == RunStatus::Failed).count() {
            0 => Ok(()),
            failed => bail!("{} failed; see the `note` column of runs.csv", summary::runs(failed)),
        }
    }
}

/// Results may be published, so the note of a failed run does not say where this machine keeps its files.
fn strip_folders(run: &mut Finished, experiment: &Experiment, store: &Store) {
    let folders = [store.data_dir.as_deref(), store.cache_dir.as_deref(), Some(experiment.folder())];
    for folder in folders.into_iter().flatten().filter(|folder| folder.is_absolute() && folder.parent().is_some()) {
        let prefix = format!("{}{MAIN_SEPARATOR}", folder.to_string_lossy().trim_end_matches(MAIN_SEPARATOR));
        if let Some(note) = &mut run.record.note {
            *note = note.replace(&prefix, "");
        }
    }
}

fn draw(folder: &Path, print_table: bool) -> Result<()> {
    let rendered = acadmm_report::render_experiment(folder)?;
    rendered.warnings.iter().for_each(console::warn);
    match rendered.files.iter().find(|file| print_table && file.ends_with("table.md")) {
        Some(table) => {
            let markdown = std::fs::read_to_string(table)?;
            console::print(
                markdown.split_inclusive('\n').skip_while(|line| line.starts_with("<!--")).collect::<String>(),
            )
        }
        None => Ok(()),
    }
}
