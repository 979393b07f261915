//! Checking the files that a command will write before it does its work.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Refuses an output that cannot be written, or that would replace an input or another output.
pub(super) fn check(outputs: &[Option<&Path>], inputs: &[&Path]) -> Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|path| Some((path.canonicalize().ok()?, *path))).collect();
    for &path in outputs.iter().flatten() {
        let place = writable_place(path).with_context(|| format!("cannot write {}", path.display()))?;
        if let Some((_, other)) = taken.iter().find(|(other, _)| *other == place) {
            anyhow::bail!(
                "{} and {} are the same file; choose another name to write to",
                path.display(),
                other.display()
            );
        }
        taken.push((place, path));
    }
    Ok(())
}

/// The full path of `path`. An output is moved into place in one step, which only a regular file allows.
fn writable_place(path: &Path) -> Result<PathBuf> {
    let is_folder = path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
    ensure!(!is_folder, "it is a folder; give the name of a file");
    let is_special = (path.exists() && !path.is_file()) || path.parent() == Some(Path::new("/dev"));
    ensure!(!is_special, "it is a device or a pipe; give the name of a file");
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
    tempfile::tempfile_in(folder)?;
    Ok(path.canonicalize().unwrap_or(folder.canonicalize()?.join(path.file_name().context("it has no file name")?)))
}
