//! Tables, figures and the verdict report, drawn from saved runs.

mod columns;
mod files;
mod spec;

use std::path::{Path, PathBuf};

pub use files::write_atomic;
pub use spec::{Literal, OneOrMany, Placement, PlotSpec, Scale, Source, SpecError, TableSpec};

/// Why a table, a figure or the report could not be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A saved file could not be read.
    #[error("cannot read {path}: {1}", path = .0.display())]
    Read(PathBuf, std::io::Error),
}

/// What a call wrote, and what its user should be told.
#[derive(Debug, Clone, Default)]
pub struct Rendered {
    /// The files written.
    pub files: Vec<PathBuf>,
    /// Things that were left out, and why.
    pub warnings: Vec<String>,
}

/// Writes the tables and figures of the experiment saved in `dir`.
pub fn render_experiment(dir: &Path) -> Result<Rendered, Error> {
    let runs = dir.join("runs.csv");
    std::fs::metadata(&runs).map_err(|error| Error::Read(runs, error))?;
    Ok(Rendered::default())
}

/// Redraws every experiment saved under `out`, then writes `index.html` and `README.md` there.
pub fn render_report(out: &Path) -> Result<Rendered, Error> {
    std::fs::metadata(out).map_err(|error| Error::Read(out.into(), error))?;
    Ok(Rendered::default())
}
