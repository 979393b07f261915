//! Writing files so that a reader, or a crash, never sees half of one.

use std::io::{self, Write};
use std::path::Path;

/// Replaces the file at `path` in one step. Its folder must exist.
pub fn write_atomic(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    file.write_all(contents)?;
    file.persist(path)?;
    Ok(())
}
