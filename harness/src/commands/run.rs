//! `acadmm run`: carry out experiment files.

use std::path::PathBuf;

use anyhow::Result;

use crate::experiment::TextFile;
use crate::experiment::sweep::{self, Sweep};
use crate::global::Global;
use crate::mpi::World;

/// Arguments of `acadmm run`.
#[derive(Debug, clap::Args)]
#[command(after_help = "Each run is saved as it ends, so the same command goes on from where it was interrupted.

Examples:
  acadmm init sweep.toml && acadmm run sweep.toml
  acadmm run experiments/table1.toml --dry-run
  acadmm run experiments/table1.toml --only dataset=mnist --only method=aadmm,acadmm")]
pub struct Arguments {
    /// Experiment files
    #[arg(required = true, value_name = "FILE.toml")]
    files: Vec<PathBuf>,
    /// Each experiment's runs.csv, tables and figures go to DIR/<its file's stem>/
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    #[command(flatten)]
    options: sweep::Options,
}

/// Checks all the files, then runs them in order.
pub fn run(arguments: &Arguments, global: &Global, world: &World) -> Result<()> {
    let files = world.on_root(|| arguments.files.iter().map(|path| Ok(TextFile::read(path)?)).collect())?;
    let experiments = world.agree(sweep::parse_all(files, &arguments.options.only))?;
    let mut sweep = Sweep::prepare(&experiments, &arguments.options, global, world)?;
    if arguments.options.dry_run {
        return sweep.list();
    }
    sweep.run(&arguments.out, true)?;
    sweep.finish()
}
