//! The files that a report writes.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::document::SIGNATURE;

/// What a call wrote, and what its user should be told.
#[derive(Debug, Clone, Default)]
pub struct Rendered {
    /// The files written.
    pub files: Vec<PathBuf>,
    /// What was left out, and why.
    pub warnings: Vec<String>,
}

impl Rendered {
    pub(crate) fn write(&mut self, path: PathBuf, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        acadmm_records::files::replace(&path, contents.as_ref())
            .map_err(|cause| Error::Write { path: path.clone(), cause })?;
        self.files.push(path);
        Ok(())
    }
}

/// Whether there is a file at `path` that somebody else wrote, such as a project's own README.
pub(crate) fn is_foreign(path: &Path) -> bool {
    let is_signed = |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().take(3).any(|line| line.contains(SIGNATURE));
    std::fs::read(path).is_ok_and(|bytes| !bytes.is_empty() && !is_signed(&bytes))
}
