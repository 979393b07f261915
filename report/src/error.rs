//! What can go wrong between the saved runs and the page.

use std::path::{Path, PathBuf};

/// Why a table, a figure or the report could not be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A saved file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// An output could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// A file or folder does not hold what it should.
    #[error("{}: {message}", path.display())]
    Invalid {
        /// The file or folder.
        path: PathBuf,
        /// Where in it, the cause and the remedy.
        message: String,
    },
    /// A figure could not be drawn or encoded.
    #[error("cannot draw a figure: {0}")]
    Draw(String),
    /// A page could not be filled in.
    #[error("cannot fill in a page: {0}")]
    Template(#[from] minijinja::Error),
}

impl Error {
    pub(crate) fn invalid(path: &Path, message: impl Into<String>) -> Self {
        Self::Invalid { path: path.into(), message: message.into() }
    }
}
