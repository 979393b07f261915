//! From experiment files to folders of results: what `run` and `reproduce` share.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};
use std::time::Instant;

use anyhow::{Result, bail};
use data_fetch::Store;

use super::summary;
use super::{Experiment, Filter, Finished, Job, References, ResultFolder, Runner, TextFile};
use crate::console;
use crate::engine::RunStatus;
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
    work: Vec<(&'a Experiment, Vec<Job>)>,
    force: bool,
    failed: usize,
}

impl<'a> Sweep<'a> {
    /// Finds the data of every selected run, and warns of what will not be as the files ask.
    pub fn prepare(
        experiments: &'a [Experiment],
        options: &Options,
        global: &Global,
        world: &'a World,
    ) -> Result<Self> {
        let references = if options.no_reference { References::WhereNeeded } else { References::Always };
        let mut runner = Runner::new(global, world, references)?;
        let mut work = Vec::new();
        for experiment in experiments {
            work.push((experiment, runner.prepare(experiment, &options.only)?));
        }
        work.retain(|(_, jobs)| !jobs.is_empty());
        if world.is_root() {
            let warnings = work.iter().flat_map(|(experiment, jobs)| summary::warnings_before(experiment, jobs));
            warnings.collect::<BTreeSet<_>>().iter().for_each(console::warn);
        }
        Ok(Self { world, store: global.store(), runner, work, force: options.force, failed: 0 })
    }

    /// Prints the runs.
    pub fn list(&self) -> Result<()> {
        let print = |(experiment, jobs): &(&Experiment, Vec<Job>)| console::print(summary::listing(experiment, jobs));
        self.world.on_root(|| self.work.iter().try_for_each(print))
    }

    /// Runs each experiment, then saves and draws it under `out`. With `print_tables`, its table is printed too.
    pub fn run(&mut self, out: &Path, print_tables: bool) -> Result<()> {
        self.runner.use_cache(out, self.force)?;
        self.world.on_root(|| self.work.iter().try_for_each(|work| ResultFolder::open(out, work.0).map(drop)))?;
        for (experiment, jobs) in &self.work {
            let started = Instant::now();
            let mut runs = self.runner.run(&experiment.name, jobs)?;
            self.failed += runs.iter().filter(|run| run.record.status == RunStatus::Failed).count();
            self.world.on_root(|| {
                summary::warnings_after(experiment, &runs).iter().for_each(console::warn);
                strip_folders(&mut runs, experiment, &self.store);
                let earlier: f64 = runs.iter().map(|run| run.earlier_seconds).sum();
                let folder = ResultFolder::open(out, experiment)?;
                folder.save(experiment, &runs, self.runner.origin(), started.elapsed().as_secs_f64() + earlier)?;
                draw(folder.path(), print_tables)?;
                console::print(summary::outcome(folder.path(), &runs, started.elapsed()))
            })?;
        }
        Ok(())
    }

    /// An error if any run failed. A run that diverged, or reached its cap, is a result and not a failure.
    pub fn finish(self) -> Result<()> {
        if self.failed > 0 {
            bail!("{} failed; see the `note` column of runs.csv", summary::runs(self.failed));
        }
        Ok(())
    }
}

/// Results may be published, so the note of a failed run does not say where this machine keeps its files.
fn strip_folders(runs: &mut [Finished], experiment: &Experiment, store: &Store) {
    let folders = [store.data_dir.as_deref(), store.cache_dir.as_deref(), Some(experiment.folder())];
    for folder in folders.into_iter().flatten().filter(|folder| folder.is_absolute() && folder.parent().is_some()) {
        let prefix = format!("{}{MAIN_SEPARATOR}", folder.to_string_lossy().trim_end_matches(MAIN_SEPARATOR));
        for note in runs.iter_mut().filter_map(|run| run.record.note.as_mut()) {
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
