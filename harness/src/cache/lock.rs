//! One command at a time in an output folder.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::console;
use crate::files::{create_folder, write_atomic};

pub(crate) fn cache_folder(out: &Path) -> PathBuf {
    out.join(".cache")
}

/// The right to write in an output folder. The system takes it back when the process ends, even by `kill -9`.
#[derive(Debug)]
pub struct FolderLock {
    cache_folder: PathBuf,
    _file: File,
}

impl FolderLock {
    /// Creates `out` if need be, and waits for any other command that is using it.
    pub fn acquire(out: &Path) -> Result<Self> {
        let cache_folder = cache_folder(out);
        create_folder(out)?;
        create_folder(&cache_folder)?;
        let path = cache_folder.join("lock");
        let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                console::note(format_args!("waiting for another acadmm command to finish with {}", out.display()));
                file.lock().with_context(|| format!("cannot lock {}", path.display()))?;
            }
            // Some cluster file systems have no locks.
            Err(TryLockError::Error(error)) => {
                console::warn(format_args!("cannot lock {} ({error}): run one command at a time", path.display()));
            }
        }
        // Results may be committed, but never the cache: a fresh clone must compute them again.
        write_atomic(&cache_folder.join(".gitignore"), "*\n")?;
        Ok(Self { cache_folder, _file: file })
    }

    pub(super) fn cache_folder(&self) -> &Path {
        &self.cache_folder
    }
}
