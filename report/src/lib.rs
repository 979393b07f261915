//! Tables, figures and the verdict report, drawn from saved runs. Nothing here solves anything.
//!
//! The input is what `acadmm run` saves for each experiment: a folder with `experiment.toml`, `runs.csv` and, where
//! they were recorded, `traces.csv`, `penalties.csv` and `provenance.json`.
//!
//! ```no_run
//! let rendered = acadmm_report::render_report("results".as_ref())?;
//! println!("wrote {} files", rendered.files.len());
//! # Ok::<(), acadmm_report::Error>(())
//! ```

mod caveats;
mod claims;
mod columns;
mod document;
mod error;
mod escape;
mod figure;
mod files;
mod leaderboard;
mod names;
mod page;
mod paper;
mod published;
mod saved;
mod series;
mod spec;
mod table;

use std::path::Path;

pub use acadmm_records::files::replace as write_atomic;
pub use error::Error;
pub use escape::markdown as escape_markdown;
pub use files::Rendered;
pub use spec::{Literal, OneOrMany, Placement, PlotSpec, Scale, Source, SpecError, TableSpec};

use crate::saved::Experiment;

/// Writes the tables and figures of the experiment saved in `dir`.
pub fn render_experiment(dir: &Path) -> Result<Rendered, Error> {
    let mut rendered = Rendered::default();
    page::Chapter::draw(&Experiment::load(dir)?, &mut rendered)?;
    Ok(rendered)
}

/// Redraws every experiment saved under `out`, then writes there `index.html`, `README.md`, the pages that they link
/// to, and the paper kit.
pub fn render_report(out: &Path) -> Result<Rendered, Error> {
    let mut rendered = Rendered::default();
    page::write(out, &Experiment::load_all(out)?, &mut rendered)?;
    Ok(rendered)
}
