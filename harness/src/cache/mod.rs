//! Finished runs and reference optima, one file each, named by all that decides them.

mod key;
mod lock;

use std::collections::HashSet;
use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use acadmm_records::{Origin, digest, version};
use anyhow::{Context, Result, anyhow};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub(crate) use self::key::current_origin;
pub use self::lock::FolderLock;
pub(crate) use self::lock::cache_folder;
use crate::console;
use crate::files::write_atomic;

/// A result, with where it was computed and what that cost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Computed<T> {
    /// The program and machine that computed it.
    pub origin: Origin,
    /// The experiment that first asked for it.
    pub experiment: String,
    /// The time it took, with loading and set-up.
    pub wall_seconds: f64,
    /// The result.
    pub value: T,
}

/// A file of the cache, as gzipped JSON. Gzip's checksum exposes damage that would still parse.
#[derive(Serialize, Deserialize)]
struct Entry<T> {
    format_version: u32,
    key: String,
    #[serde(flatten)]
    computed: T,
}

#[derive(Deserialize)]
struct Versioned {
    format_version: u32,
}

/// The cache of one output folder, which stays locked for as long as this lives.
#[derive(Debug)]
pub struct Cache {
    lock: FolderLock,
    /// Ranks sum in their own order, so their number can decide the last bits, as the code does.
    key_prefix: String,
    force: bool,
    stored: HashSet<String>,
}

impl Cache {
    /// Opens the cache under `out`. With `force`, only what is stored from now on is found again.
    pub fn open(out: &Path, origin: &Origin, force: bool) -> Result<Self> {
        let key_prefix = format!("solver={} ranks={}", origin.solver_hash, origin.ranks);
        Ok(Self { lock: FolderLock::acquire(out)?, key_prefix, force, stored: HashSet::new() })
    }

    /// What was stored under `key`. A damaged entry is reported, and counts as absent.
    pub fn load<T: DeserializeOwned>(&self, key: &str) -> Result<Option<Computed<T>>> {
        let (key, path) = self.locate(key);
        if self.force && !self.stored.contains(&key) {
            return Ok(None);
        }
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let entry = decode(&bytes).map_err(|cause| anyhow!("{}: {cause}", path.display()))?;
        let computed = entry.filter(|entry| entry.key == key).map(|entry| entry.computed);
        if computed.is_none() {
            console::warn(format_args!("{} is damaged, and will be computed again", path.display()));
        }
        Ok(computed)
    }

    /// Saves a result at once.
    pub fn store<T: Serialize>(&mut self, key: &str, computed: &Computed<T>) -> Result<()> {
        let (key, path) = self.locate(key);
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        gzip.write_all(&serde_json::to_vec(&Entry { format_version: version::CACHE, key: key.clone(), computed })?)?;
        write_atomic(&path, gzip.finish()?)
            .map_err(|error| anyhow!("{error:#}; once that is put right, the same command goes on from here"))?;
        self.stored.insert(key);
        Ok(())
    }

    fn locate(&self, key: &str) -> (String, PathBuf) {
        let key = format!("{} {key}", self.key_prefix);
        let path = self.lock.cache_folder().join(format!("{}.json.gz", &digest(&key)[..32]));
        (key, path)
    }
}

/// `None` for a damaged entry, and an error for one in a newer format.
fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<Option<Entry<T>>, String> {
    let mut json = Vec::new();
    if GzDecoder::new(bytes).read_to_end(&mut json).is_err() {
        return Ok(None);
    }
    if let Ok(Versioned { format_version }) = serde_json::from_slice(&json) {
        version::check(format_version.into(), version::CACHE)?;
    }
    Ok(serde_json::from_slice(&json).ok())
}
