//! A small text file that a user wrote, and errors that point into it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::console;

/// The size above which a file cannot be an experiment or a baseline, and is not read.
const MAX_BYTES: u64 = 16 << 20;

/// A fault in an experiment file or a baseline.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line at fault, from 1, where there is one.
    pub line: Option<usize>,
    /// What is wrong and, where it is known, the remedy.
    pub cause: String,
}

/// A decoded text file whose lines end in `\n`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TextFile {
    path: PathBuf,
    text: String,
}

impl TextFile {
    /// Text that is to be treated as the file at `path`.
    pub fn new(path: impl Into<PathBuf>, text: &str) -> Self {
        Self { path: path.into(), text: text.replace("\r\n", "\n").replace('\r', "\n") }
    }

    /// Reads a file in UTF-8, UTF-16 or a legacy code page, with any line ending.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let refuse = |cause| FileError { path: path.into(), line: None, cause };
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|error| refuse(error.to_string()))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(refuse(format!("larger than {} MB, so not an experiment or a baseline", MAX_BYTES >> 20)));
        }
        // UTF-16 has a zero byte in each ASCII character. A code page does not say which one it is.
        if str::from_utf8(&bytes).is_err() && !bytes.contains(&0) {
            console::warn(format_args!(
                "{} is not UTF-8, and is read as Windows-1252: save it as UTF-8",
                path.display()
            ));
        }
        Ok(Self::new(path, &data_fetch::decode_text(&bytes)))
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What it holds.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// An error in the file as a whole, or on one of its lines.
    pub fn error(&self, line: Option<usize>, cause: impl ToString) -> FileError {
        FileError { path: self.path.clone(), line, cause: cause.to_string() }
    }

    /// An error on the line that holds the byte at `offset`.
    pub fn error_at(&self, offset: usize, cause: impl ToString) -> FileError {
        let line = 1 + self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        self.error(Some(line), cause)
    }
}
