//! Writing files so that a reader, or a crash, never sees half of one.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Error;

/// Replaces the file at `path` in one step. Its folder must exist.
pub fn write_atomic(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    file.write_all(contents)?;
    file.persist(path)?;
    Ok(())
}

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
        write_atomic(&path, contents.as_ref()).map_err(|cause| Error::Write { path: path.clone(), cause })?;
        self.files.push(path);
        Ok(())
    }
}
