//! `provenance.json`: which program measured an experiment, on what machine and with what data.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

use super::{check_version, key};
use crate::engine::DataInfo;

/// The version of an experiment's folder: this file and the CSV files beside it.
const FORMAT_VERSION: u32 = 1;

/// A program and the machine it ran on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// This program on this machine.
    pub fn current(ranks: usize) -> Result<Self> {
        use std::env::consts::{ARCH, OS};
        Ok(Self {
            acadmm_version: env!("CARGO_PKG_VERSION").into(),
            solver_hash: key::solver_hash()?,
            cpu: cpu_model().unwrap_or_else(|| ARCH.into()),
            threads: rayon::current_num_threads(),
            ranks,
            os: format!("{OS} {ARCH}"),
        })
    }
}

fn cpu_model() -> Option<String> {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, model) = info.lines().find(|line| line.starts_with("model name"))?.split_once(':')?;
    Some(model.trim().to_owned())
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Provenance {
    format_version: u32,
    #[serde(flatten)]
    pub origin: Origin,
    /// Where the rows that do not come from `origin` were measured.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_origins: Vec<Origin>,
    pub wall_seconds: f64,
    datasets: Vec<DataInfo>,
}

impl Provenance {
    pub fn new(origin: Origin, wall_seconds: f64) -> Self {
        let wall_seconds = (wall_seconds * 1e3).round() / 1e3;
        Self { format_version: FORMAT_VERSION, origin, other_origins: Vec::new(), wall_seconds, datasets: Vec::new() }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let context = || format!("cannot read {}", path.display());
        serde_json::from_slice(&std::fs::read(path).with_context(context)?).with_context(context)
    }

    /// Fails only if the file is there and says that it is in a format unknown to this program.
    pub fn check_version(path: &Path) -> Result<()> {
        let json = std::fs::read(path).ok().and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
        let Some(version) = json.and_then(|json| json.get("format_version")?.as_f64()) else { return Ok(()) };
        check_version(version, FORMAT_VERSION).map_err(|cause| anyhow!("{}: {cause}", path.display()))
    }

    pub fn add_origin(&mut self, origin: &Origin) {
        if *origin != self.origin && !self.other_origins.contains(origin) {
            self.other_origins.push(origin.clone());
        }
    }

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
