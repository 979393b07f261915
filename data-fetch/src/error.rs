//! What can go wrong, worded for the person who has to put it right.

use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why data could not be had. Each message is complete: none needs its source printed after it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to read or write a file.
    #[error("{}: {error}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
    /// A file's contents are wrong, ambiguous or over a [limit](crate::limits).
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
    Content {
        /// The file.
        path: PathBuf,
        /// The line at fault, from 1, where there is one.
        line: Option<u64>,
        /// What is wrong and, where it is known, the remedy.
        cause: String,
    },
    /// The text is neither a file nor the name of a set.
    #[error("'{name}' is neither a file nor a known data set; {}", advice(suggestion.as_deref()))]
    Unknown {
        /// The text as given.
        name: String,
        /// The nearest name, if any is near.
        suggestion: Option<String>,
    },
    /// A real set is not on this machine, and downloads are turned off.
    #[error("{name} is not on this machine and downloads are off; run `acadmm data fetch {name}` while online")]
    Missing {
        /// The set's name in the catalogue.
        name: String,
    },
    /// No address gave a good copy of a file.
    #[error("could not download {file}: {}", failures.join("; "))]
    Download {
        /// The file's name.
        file: String,
        /// Each address tried, with what went wrong there.
        failures: Vec<String>,
    },
    /// The options ask for something impossible.
    #[error("{0}")]
    Request(String),
}

fn advice(suggestion: Option<&str>) -> String {
    match suggestion {
        Some(name) => format!("did you mean '{name}'?"),
        None => "`acadmm data list` shows the sets".into(),
    }
}

impl Error {
    /// Names the file in an I/O error, for `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Io { path: path.into(), error }
    }
}

/// A fault found by a reader, which does not know the name of the file that it reads.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub line: Option<u64>,
    pub cause: String,
}

impl Flaw {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    pub fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error::Content { path: path.into(), line: self.line, cause: self.cause }
    }
}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        Self::new(error.to_string())
    }
}
