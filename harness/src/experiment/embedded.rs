//! The files of `experiments/`, built into the program so that it reproduces the paper from any folder.

use std::path::Path;

use anyhow::{Result, bail};

use super::TextFile;

/// Paths relative to `experiments/`, with their text.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// How the names of the [`protocols`] begin.
const PROTOCOLS: &str = "protocols";

/// A set of experiments that are run together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suite {
    /// Every table and figure.
    Paper,
    /// The same at a small size.
    Quick,
    /// All methods at equal accuracy.
    Leaderboard,
}

impl Suite {
    /// The suite's files, tables first.
    pub fn files(self) -> Vec<TextFile> {
        let mut paths: Vec<_> =
            FILES.iter().map(|(path, _)| *path).filter(|path| Self::of(path) == Some(self)).collect();
        paths.sort_by_key(|path| !path.contains("table"));
        paths.into_iter().filter_map(file).collect()
    }

    /// The suite's file with this stem.
    pub fn find(self, name: &str) -> Result<TextFile> {
        select(self.files(), name)
    }

    fn of(path: &str) -> Option<Self> {
        match path.strip_suffix(".toml")? {
            stem if stem.starts_with("quick/") => Some(Self::Quick),
            stem if stem.starts_with("leaderboard") => Some(Self::Leaderboard),
            stem if stem.starts_with("check") || stem.starts_with(PROTOCOLS) || stem.contains('/') => None,
            _ => Some(Self::Paper),
        }
    }
}

/// The experiments that run the paper's under other protocols than the fixed one.
pub fn protocols() -> Vec<TextFile> {
    let paths = FILES.iter().map(|(path, _)| *path);
    paths.filter(|path| path.starts_with(PROTOCOLS) && path.ends_with(".toml")).filter_map(file).collect()
}

/// The one of `files` with the stem `name`.
pub(crate) fn select(mut files: Vec<TextFile>, name: &str) -> Result<TextFile> {
    let stem = |file: &TextFile| file.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let stems: Vec<_> = files.iter().map(stem).collect();
    match stems.iter().position(|stem| stem.eq_ignore_ascii_case(name.trim_end_matches(".toml"))) {
        Some(place) => Ok(files.swap_remove(place)),
        None => bail!("no built-in experiment is called `{name}`; there are {}", stems.join(", ")),
    }
}

/// The built-in copy of `experiments/<path>`.
pub fn file(path: &str) -> Option<TextFile> {
    let (_, text) = FILES.iter().find(|(name, _)| *name == path)?;
    Some(TextFile::new(Path::new("experiments").join(path), text))
}
