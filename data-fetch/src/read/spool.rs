//! Standard input and pipes, copied to a temporary file, since a data file is read more than once.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::Flaw;
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Spool {
    /// What messages call the stream.
    pub name: PathBuf,
    /// Where the copy can be opened.
    pub path: PathBuf,
    _open: File,
    _removed_on_drop: Option<TempPath>,
}

impl Spool {
    /// The copy of the stream that `text` names, if it names one.
    pub fn of(text: &str, base: &Path) -> Result<Option<Self>> {
        let path = base.join(text);
        let (name, copy) = match text {
            "-" | "/dev/stdin" => (Path::new("standard input"), Self::copy(&mut io::stdin().lock())),
            _ if is_pipe(&path) => (&*path, Self::copy(&mut File::open(&path).map_err(Error::io(&path))?)),
            _ => return Ok(None),
        };
        let failed = |error| Flaw::new(format!("cannot copy it to a temporary file (TMPDIR says where): {error}"));
        Ok(Some(Self { name: name.into(), ..copy.map_err(|error| failed(error).in_file(name))? }))
    }

    fn copy(stream: &mut dyn Read) -> io::Result<Self> {
        // Linux reopens a file that has no name, and such a file is gone however the process ends.
        let (mut file, path, named) = match unnamed() {
            Some((file, path)) => (file, path, None),
            None => {
                let (file, path) = tempfile::Builder::new().prefix("acadmm-").tempfile()?.into_parts();
                (file, path.to_path_buf(), Some(path))
            }
        };
        io::copy(stream, &mut file)?;
        Ok(Self { name: PathBuf::new(), path, _open: file, _removed_on_drop: named })
    }

    /// `error` with the stream's name in place of the copy's.
    pub fn rename(&self, error: Error) -> Error {
        match error {
            Error::Content { line, cause, .. } => Error::Content { path: self.name.clone(), line, cause },
            Error::Io { error, .. } => Error::Io { path: self.name.clone(), error },
            other => other,
        }
    }
}

#[cfg(target_os = "linux")]
fn unnamed() -> Option<(File, PathBuf)> {
    let file = tempfile::tempfile().ok()?;
    let path = PathBuf::from(format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file)));
    File::open(&path).is_ok().then_some((file, path))
}

#[cfg(not(target_os = "linux"))]
fn unnamed() -> Option<(File, PathBuf)> {
    None
}

#[cfg(unix)]
fn is_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()))
}

#[cfg(not(unix))]
fn is_pipe(_: &Path) -> bool {
    false
}
