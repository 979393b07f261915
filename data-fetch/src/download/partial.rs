//! The file in which a download grows, which no two processes may share.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Waits for the exclusive lock on a file.
pub(super) type Lock = fn(&File) -> io::Result<()>;

/// The right to write one partial file.
pub(super) struct Partial {
    pub path: PathBuf,
    /// The name that the whole file has at its address, in the download folder.
    whole: PathBuf,
    _lock: Option<File>,
}

impl Partial {
    /// Waits until no other process is downloading `whole`, and takes `whole.part`.
    ///
    /// Some cluster file systems have no locks. There each process has a part of its own, which begins as a copy of the
    /// longest that it finds.
    pub fn claim(whole: &Path, lock: Lock) -> Result<Self> {
        let locked = File::create(whole.with_added_extension("lock")).and_then(|file| lock(&file).map(|()| file));
        if let Ok(file) = locked {
            return Ok(Self { path: whole.with_added_extension("part"), whole: whole.into(), _lock: Some(file) });
        }
        let longest = parts(whole).max_by_key(|part| fs::metadata(part).map_or(0, |metadata| metadata.len()));
        let (mut own, path) = draft(whole)?.keep().map_err(|failure| Error::io(whole)(failure.error))?;
        if let Some(Ok(mut longest)) = longest.map(File::open) {
            io::copy(&mut longest, &mut own).map_err(Error::io(&path))?;
        }
        Ok(Self { path, whole: whole.into(), _lock: None })
    }

    /// Removes every part, once the file is there.
    pub fn clear(self) {
        parts(&self.whole).for_each(|part| _ = fs::remove_file(part));
    }
}

/// A new file `whole.RANDOM.part`, with the permissions of any new file.
pub(super) fn draft(whole: &Path) -> Result<tempfile::NamedTempFile> {
    let (folder, prefix) = folder_and_prefix(whole);
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(&prefix).suffix(".part").make_in(folder, create).map_err(Error::io(whole))
}

fn parts(whole: &Path) -> impl Iterator<Item = PathBuf> {
    let (folder, prefix) = folder_and_prefix(whole);
    // Nothing but the random letters may stand between: `whole.sha256.RANDOM.part` is a part of another file.
    let is_part = move |name: &str| {
        let rest = name.strip_prefix(&prefix);
        rest.is_some_and(|rest| rest == "part" || rest.split_once('.').is_some_and(|(_, ending)| ending == "part"))
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(move |entry| is_part(&entry.file_name().to_string_lossy())).map(|entry| entry.path())
}

fn folder_and_prefix(whole: &Path) -> (&Path, String) {
    (whole.parent().unwrap_or(Path::new(".")), format!("{}.", whole.file_name().unwrap_or_default().display()))
}
