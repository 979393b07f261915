//! The rows of an experiment that is under way, so that `acadmm report` can show them if the command never ends.
//!
//! A journal is one JSON value a line: what the command set out to save, then each run as it ends. It is removed once the
//! experiment is saved.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;

use super::ResultFolder;
use super::results::Outline;
use super::rows::RunRows;
use crate::cache::cache_folder;
use crate::console;

const EXTENSION: &str = "journal";

pub(super) struct Journal {
    path: PathBuf,
    file: Option<File>,
    written: usize,
}

impl Journal {
    pub fn new(out: &Path, experiment: &str) -> Self {
        Self { path: cache_folder(out).join(format!("{experiment}.{EXTENSION}")), file: None, written: 0 }
    }

    /// Adds those of `runs`, a list that only grows, that are not in the journal yet.
    pub fn catch_up(&mut self, outline: &Outline, runs: &[RunRows]) -> Result<()> {
        let mut write = || -> Result<()> {
            let file = match &mut self.file {
                Some(file) => file,
                none => append(none.insert(File::create(&self.path)?), outline)?,
            };
            runs[self.written..].iter().try_for_each(|run| append(file, run).map(drop))
        };
        write().with_context(|| format!("cannot write {}", self.path.display()))?;
        self.written = runs.len();
        Ok(())
    }

    pub fn remove(&mut self) {
        self.file = None;
        // One that is left holds only rows that are saved too.
        _ = fs::remove_file(&self.path);
    }
}

fn append<'a>(file: &'a mut File, value: &impl Serialize) -> Result<&'a mut File> {
    file.write_all((serde_json::to_string(value)? + "\n").as_bytes())?;
    Ok(file)
}

/// Saves the runs in the journals of `out`, as partial experiments. The caller holds the lock on `out`.
pub(crate) fn recover(out: &Path) -> Result<()> {
    for path in fs::read_dir(cache_folder(out)).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let name = path.file_stem().and_then(|stem| stem.to_str());
        let Some(name) = name.filter(|_| path.extension() == Some(EXTENSION.as_ref())) else { continue };
        let file = File::open(&path).with_context(|| format!("cannot read {}", path.display()))?;
        // The last line may have been cut short.
        let mut lines = BufReader::new(file).lines().map_while(Result::ok);
        let outline: Option<Outline> = lines.next().and_then(|line| serde_json::from_str(&line).ok());
        let runs: Vec<RunRows> = lines.map_while(|line| serde_json::from_str(&line).ok()).collect();
        if let Some(outline) = outline.filter(|_| !runs.is_empty()) {
            ResultFolder::named(out, name)?.save_rows(&outline, &runs, runs.iter().map(|run| run.seconds).sum())?;
            let runs = super::summary::runs(runs.len());
            console::warn(format_args!("{name} is partial: {runs} had ended; the same command goes on from there"));
        }
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    }
    Ok(())
}

/// Whether a command left a journal in `out`.
pub(crate) fn exists(out: &Path) -> bool {
    let mut entries = fs::read_dir(cache_folder(out)).into_iter().flatten().flatten();
    entries.any(|entry| entry.path().extension() == Some(EXTENSION.as_ref()))
}
