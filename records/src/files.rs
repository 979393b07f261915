//! Writing files so that a reader, or a crash, never sees half of one.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// Replaces the file at `path` in one step. Its folder must exist.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    commit(stage(path, |file| file.write_all(contents))?, path)
}

/// [`replace`], with an error that names the file.
pub fn write_atomic(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    replace(path, contents.as_ref()).with_context(|| format!("cannot write {}", path.display()))
}

/// [`write_atomic`] for contents too large to hold: `write` sends them to the draft.
pub fn write_streamed(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    stage(path, write).and_then(|draft| commit(draft, path)).with_context(|| format!("cannot write {}", path.display()))
}

/// Writes every file of `folder` before it replaces any, so that a full disk leaves the old set whole. `None` removes
/// a file.
pub fn replace_together(folder: &Path, files: &[(&str, Option<Vec<u8>>)]) -> Result<()> {
    create_folder(folder)?;
    let mut staged = Vec::new();
    for (name, contents) in files {
        let path = folder.join(name);
        let draft = contents.as_ref().map(|contents| stage(&path, |file| file.write_all(contents))).transpose();
        staged.push((draft.with_context(|| format!("cannot write {}", path.display()))?, path));
    }
    for (draft, path) in staged {
        let outcome = match draft {
            Some(draft) => draft.persist(&path).map(drop).map_err(Into::into),
            None => fs::remove_file(&path).or_else(|e| if e.kind() == ErrorKind::NotFound { Ok(()) } else { Err(e) }),
        };
        outcome.with_context(|| format!("cannot replace {}", path.display()))?;
    }
    sync_folder(folder);
    Ok(())
}

/// Creates a folder and any of its parents that are missing.
pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create the folder {}", path.display()))
}

/// A file beside `path` whose contents are on the disk. It is removed unless it is persisted.
fn stage(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<NamedTempFile> {
    let draft = tempfile::Builder::new().make_in(folder_of(path), |name| File::create_new(name))?;
    let mut buffered = io::BufWriter::new(draft.as_file());
    write(&mut buffered)?;
    buffered.into_inner()?.sync_all()?;
    Ok(draft)
}

fn commit(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.persist(path)?;
    sync_folder(folder_of(path));
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a rename last. Not every system can sync a folder, and the file is whole either way.
fn sync_folder(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_that_cannot_be_written_whole_changes_nothing() {
        let folder = tempfile::tempdir().unwrap();
        replace_together(folder.path(), &[("a", Some("old".into())), ("b", Some("old".into()))]).unwrap();
        let failing = [("a", Some("new".into())), ("b", None), ("no/such", Some("new".into()))];
        assert!(replace_together(folder.path(), &failing).unwrap_err().to_string().contains("no/such"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        assert_eq!(fs::read_to_string(folder.path().join("a")).unwrap(), "old");
        replace_together(folder.path(), &failing[..2]).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read_to_string(folder.path().join("a")).unwrap(), "new");
    }
}
