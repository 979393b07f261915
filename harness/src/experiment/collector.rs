//! One experiment's runs as they come in: into its journal, and into its folder once all are there.

use std::path::{MAIN_SEPARATOR, Path};

use acadmm_records::Origin;
use anyhow::Result;
use data_fetch::Store;

use super::journal::Journal;
use super::results::Outline;
use super::rows::RunRows;
use super::{Experiment, Finished, Made, ResultFolder, summary};
use crate::console;

pub(super) struct Collector<'a> {
    experiment: &'a Experiment,
    awaited: usize,
    outline: Outline,
    journal: Journal,
    /// The runs so far, without their traces.
    made: Vec<Made>,
    rows: Vec<RunRows>,
}

impl<'a> Collector<'a> {
    /// For so many `runs` of `experiment`.
    pub fn new(experiment: &'a Experiment, runs: usize, origin: &Origin, out: &Path) -> Self {
        let (outline, journal) = (Outline::new(experiment, runs, origin), Journal::new(out, &experiment.name));
        Self { experiment, awaited: runs, outline, journal, made: Vec::new(), rows: Vec::new() }
    }

    pub fn add(&mut self, mut made: Made, store: &Store) {
        strip_folders(&mut made.run, self.experiment, store);
        self.rows.push(RunRows::new(&made));
        (made.run.record.trace, made.run.record.penalties) = Default::default();
        self.made.push(made);
        self.awaited -= 1;
    }

    pub fn is_complete(&self) -> bool {
        self.awaited == 0
    }

    pub fn write_journal(&mut self) -> Result<()> {
        self.journal.catch_up(&self.outline, &self.rows)
    }

    /// Saves and draws the experiment, and says how it went.
    pub fn save(&mut self, out: &Path, print_table: bool) -> Result<()> {
        summary::warnings_after(self.experiment, &self.made).iter().for_each(console::warn);
        let (folder, mut rows) = (ResultFolder::open(out, self.experiment)?, std::mem::take(&mut self.rows));
        rows.sort_by_key(|run| run.id);
        folder.save_rows(&self.outline, &rows, rows.iter().map(|run| run.seconds).sum())?;
        self.journal.remove();
        draw(folder.path(), print_table)?;
        console::print(summary::outcome(folder.path(), &self.made))
    }

    /// The experiment and its runs, in plan order.
    pub fn into_runs(mut self) -> (&'a Experiment, Vec<Made>) {
        self.made.sort_by_key(|made| made.run.planned.id);
        (self.experiment, self.made)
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
