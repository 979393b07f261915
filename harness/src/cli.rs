//! The program's entry: from the command line to an exit status.

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

use crate::mpi::{self, World};
pub use crate::released::cli::*;

/// Runs the command that the process was started with. An error becomes one message and exit status 1.
pub fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            mpi::yield_to_lower_ranks();
        }
        error.exit()
    });
    World::run(|world| execute(cli, world))
}

fn execute(cli: Cli, world: &World) -> Result<()> {
    let global = cli.global.with_environment()?;
    if let Some(threads) = global.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build_global().with_context(|| format!("cannot start {threads} threads"))?;
    }
    cli.command.run(&global, world)
}
