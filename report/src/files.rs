//! The files that a report writes.

use std::path::PathBuf;

use crate::Error;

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
