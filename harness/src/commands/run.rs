//! `acadmm run`: carry out experiment files.

use std::path::PathBuf;

use anyhow::Result;

use super::sweep_flags::SweepFlags;
use crate::experiment::TextFile;
use crate::experiment::sweep::Sweep;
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
    flags: SweepFlags,
}

/// Checks all the files, then runs them in order.
pub fn run(arguments: &Arguments, global: &Global, world: &World) -> Result<()> {
    let files = world.on_root(|| arguments.files.iter().map(|path| Ok(TextFile::read(path)?)).collect())?;
    let experiments = world.agree(arguments.flags.parse(files, &[]))?;
    let mut sweep = Sweep::prepare(&experiments, &arguments.flags.options, global, world)?;
    if arguments.flags.options.dry_run {
        return sweep.list();
    }
    sweep.set_jobs(arguments.flags.jobs);
    sweep.run(&arguments.out, true)?;
    sweep.finish()
}
