//! `provenance.json`: which program measured an experiment, on what machine and with what data.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{DataInfo, version};

/// SHA-256 in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A program and the machine it ran on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    /// The program's version.
    pub acadmm_version: String,
    /// A hash of the code that decides results.
    pub solver_hash: String,
    /// The processor's model, where the system tells it.
    pub cpu: String,
    /// Threads in each rank.
    pub threads: usize,
    /// MPI ranks; 1 without MPI.
    pub ranks: usize,
    /// The operating system and architecture.
    pub os: String,
}

impl Origin {
    /// This program on this machine, with the hash of its whole executable.
    pub fn current(ranks: usize) -> Result<Self> {
        let program = std::env::current_exe().and_then(std::fs::read).context("cannot fingerprint this program")?;
        Ok(Self::with_hash(digest(program), ranks))
    }

    /// The code of this hash, on this machine.
    pub fn with_hash(solver_hash: String, ranks: usize) -> Self {
        use std::env::consts::{ARCH, OS};
        Self {
            acadmm_version: env!("CARGO_PKG_VERSION").into(),
            solver_hash,
            cpu: cpu_model().unwrap_or_else(|| ARCH.into()),
            threads: rayon::current_num_threads(),
            ranks,
            os: format!("{OS} {ARCH}"),
        }
    }
}

fn cpu_model() -> Option<String> {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, model) = info.lines().find(|line| line.starts_with("model name"))?.split_once(':')?;
    Some(model.trim().to_owned())
}

/// The contents of `provenance.json`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    format_version: u32,
    /// Where the runs were measured.
    #[serde(flatten)]
    pub origin: Origin,
    /// Where the rows that do not come from `origin` were measured.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_origins: Vec<Origin>,
    /// What the experiment cost, with loading and reference optima.
    pub wall_seconds: f64,
    datasets: Vec<DataInfo>,
    /// How many planned runs have no row, because the command that saved the others had not ended.
    #[serde(skip_serializing_if = "is_zero")]
    pub unfinished_runs: usize,
    /// The rows that an earlier command measured, and that the last one left as they were because it lacked their data.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub kept_runs: Vec<usize>,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Provenance {
    /// The provenance of no rows yet.
    pub fn new(origin: Origin, wall_seconds: f64) -> Self {
        let wall_seconds = (wall_seconds * 1e3).round() / 1e3;
        Self { format_version: version::RESULTS, origin, wall_seconds, ..Self::default() }
    }

    /// Reads a saved file.
    pub fn read(path: &Path) -> Result<Self> {
        let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        Self::parse(&text).map_err(|cause| anyhow!("cannot read {}: {cause}", path.display()))
    }

    /// Reads the text of a file. The version comes first: a newer format may fail every other check.
    pub fn parse(text: &str) -> Result<Self, String> {
        let damaged = |error: serde_json::Error| format!("{error}; run the experiment again");
        let json: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
        json["format_version"].as_f64().map_or(Ok(()), |found| version::check(found, version::RESULTS))?;
        serde_json::from_value(json).map_err(damaged)
    }

    /// Fails only if the file is there and says that it is in a format unknown to this program.
    pub fn check_version(path: &Path) -> Result<()> {
        let json = std::fs::read(path).ok().and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
        let Some(found) = json.and_then(|json| json.get("format_version")?.as_f64()) else { return Ok(()) };
        version::check(found, version::RESULTS).map_err(|cause| anyhow!("{}: {cause}", path.display()))
    }

    /// Notes that a row was measured at `origin`.
    pub fn add_origin(&mut self, origin: &Origin) {
        if *origin != self.origin && !self.other_origins.contains(origin) {
            self.other_origins.push(origin.clone());
        }
    }

    /// Notes that a row was measured on `data`.
    pub fn add_dataset(&mut self, data: &DataInfo) {
        if data.hash.is_some() && !self.datasets.contains(data) {
            self.datasets.push(data.clone());
        }
    }

    /// Takes in the provenance of rows that are kept from an earlier command.
    pub fn absorb(&mut self, earlier: &Self) {
        [&earlier.origin].into_iter().chain(&earlier.other_origins).for_each(|origin| self.add_origin(origin));
        earlier.datasets.iter().for_each(|data| self.add_dataset(data));
        self.wall_seconds = self.wall_seconds.max(earlier.wall_seconds);
    }
}
