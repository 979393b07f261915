//! Where the files of published sets are kept.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::{Error, Network, Result};

/// The folders that hold published sets, and how missing ones are fetched. The default has no folder and is offline.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// Searched first. Downloads go here, unless it is read-only.
    pub data_dir: Option<PathBuf>,
    /// Searched second. Downloads go here otherwise.
    pub cache_dir: Option<PathBuf>,
    /// How to download; `None` is offline.
    pub network: Option<Network>,
}

impl Store {
    /// A store with the user's cache folder, and the mirrors of `ACADMM_MIRROR` (addresses, separated by commas).
    pub fn new(data_dir: Option<PathBuf>, offline: bool) -> Self {
        let mirrors = env::var("ACADMM_MIRROR").unwrap_or_default();
        let mirrors = mirrors.split(',').map(str::trim).filter(|mirror| !mirror.is_empty()).map(String::from).collect();
        Self {
            data_dir: data_dir.filter(|folder| !folder.as_os_str().is_empty()),
            cache_dir: dirs::cache_dir().map(|folder| folder.join("acadmm")),
            network: (!offline).then(|| Network { mirrors, ..Network::default() }),
        }
    }

    fn folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.data_dir.iter().chain(&self.cache_dir)
    }

    /// The file of this name, plain or compressed.
    pub(crate) fn find(&self, name: &str) -> Option<PathBuf> {
        self.folders().find_map(|folder| crate::read::find_in_any_compression(folder, name))
    }

    /// The first folder that can be written, which is made if need be.
    pub(crate) fn download_dir(&self) -> Result<&Path> {
        let mut error = Error::Request("there is no folder to download into; give one with --data-dir".into());
        for folder in self.folders() {
            match prepare(folder) {
                Ok(()) => return Ok(folder),
                Err(reason) => error = Error::io(folder)(reason),
            }
        }
        Err(error)
    }
}

fn prepare(folder: &Path) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    // The system would let root write here, but the owner has asked that nobody does.
    if fs::metadata(folder)?.permissions().readonly() {
        return Err(std::io::Error::other("the folder is read-only; give another with --data-dir"));
    }
    tempfile::tempfile_in(folder).map(drop)
}
