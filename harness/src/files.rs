//! Writing files so that a reader, or a crash, never sees half of one.

use std::path::Path;

use anyhow::{Context, Result};

/// Replaces the file at `path` in one step. Its folder must exist.
pub fn write_atomic(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    acadmm_report::write_atomic(path, contents.as_ref()).with_context(|| format!("cannot write {}", path.display()))
}

/// Creates a folder and any of its parents that are missing.
pub fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).with_context(|| format!("cannot create the folder {}", path.display()))
}
