//! `acadmm report`: redraw everything from the saved runs.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::cache::FolderLock;
use crate::experiment::journal;
use crate::files::write_atomic;
use crate::{compare, console};

/// Arguments of `acadmm report`.
#[derive(Debug, clap::Args)]
#[command(after_help = "To change a figure, edit its [[plot]] in DIR/<experiment>/experiment.toml and run this again.

Examples:
  acadmm report
  acadmm report --out results-quick")]
pub struct Arguments {
    /// The folder that `run` or `reproduce` wrote to
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Also write every saved count to this file, as `make counts` does for those that `reproduce` compares with
    #[arg(long, value_name = "FILE.csv")]
    counts: Option<PathBuf>,
}

/// Redraws the tables, the figures and the page.
pub fn run(Arguments { out, counts }: &Arguments) -> Result<()> {
    let mut entries = out.read_dir().into_iter().flatten().flatten();
    ensure!(
        entries.any(|entry| entry.path().join("runs.csv").is_file()) || journal::exists(out),
        "no results in {}: run `acadmm reproduce` or `acadmm run` first, or name their folder with --out",
        out.display()
    );
    let _lock = FolderLock::acquire(out)?;
    journal::recover(out)?;
    if let Some(path) = counts {
        write_atomic(path, compare::counts::of_folder(out)?)?;
    }
    render(out)
}

/// The caller holds the lock on `out`.
pub(super) fn render(out: &Path) -> Result<()> {
    acadmm_report::render_report(out)?.warnings.iter().for_each(console::warn);
    console::print(format_args!("Report: {}", out.join("index.html").display()))
}
