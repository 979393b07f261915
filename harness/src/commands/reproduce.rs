//! `acadmm reproduce`: the built-in experiments, from download to report.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use data_fetch::Source;

use super::{data, report};
use crate::console;
use crate::console::describe;
use crate::experiment::embedded::Suite;
use crate::experiment::sweep::{self, Sweep};
use crate::experiment::{Experiment, Filter, TextFile};
use crate::global::Global;
use crate::mpi::World;

/// Arguments of `acadmm reproduce`.
#[derive(Debug, clap::Args)]
#[command(after_help = "Data that is missing is downloaded. If it cannot be, a marked stand-in takes its place.

Examples:
  acadmm reproduce --quick
  acadmm reproduce
  acadmm reproduce table1 --only dataset=mnist")]
pub struct Arguments {
    /// Run only these experiments [default: all]
    #[arg(value_name = "EXPERIMENT")]
    names: Vec<String>,
    /// Run a reduced version, which judges none of the paper's claims
    #[arg(long, conflicts_with = "leaderboard")]
    quick: bool,
    /// Compare every penalty rule at equal accuracy instead
    #[arg(long)]
    leaderboard: bool,
    /// Where the results go [default: results, or results-quick]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    options: sweep::Options,
}

impl Arguments {
    fn files(&self) -> Result<Vec<TextFile>> {
        let suite = match (self.quick, self.leaderboard) {
            (true, _) => Suite::Quick,
            (_, true) => Suite::Leaderboard,
            _ => Suite::Paper,
        };
        if self.names.is_empty() {
            return Ok(suite.files());
        }
        self.names.iter().map(|name| suite.find(name)).collect()
    }

    fn out(&self) -> &Path {
        self.out.as_deref().unwrap_or(Path::new(if self.quick { "results-quick" } else { "results" }))
    }
}

/// Fetches, runs and reports.
pub fn run(arguments: &Arguments, global: &Global, world: &World) -> Result<()> {
    let started = Instant::now();
    let options = &arguments.options;
    let experiments = world.agree(arguments.files().and_then(|files| sweep::parse_all(files, &options.only)))?;
    if !global.offline && !options.dry_run {
        world.on_root(|| fetch_missing(&experiments, &options.only, global))?;
    }
    let mut sweep = Sweep::prepare(&experiments, options, global, world)?;
    if options.dry_run {
        return sweep.list();
    }
    sweep.run(arguments.out(), false)?;
    world.on_root(|| {
        report::render(arguments.out())?;
        console::print(format_args!("Total time: {}", console::duration(started.elapsed())))
    })?;
    sweep.finish()
}

fn fetch_missing(experiments: &[Experiment], filters: &[Filter], global: &Global) -> Result<()> {
    let runs = experiments.iter().flat_map(|experiment| &experiment.runs).filter(|run| Filter::selects(filters, run));
    let store = global.store();
    for name in runs.filter_map(|run| run.settings.dataset().ok()).collect::<BTreeSet<_>>() {
        let source = Source::resolve(name, Path::new(""), &store)?;
        if !source.is_available(&store)
            && let Err(error) = data::download(&source, &store)
        {
            console::warn(format_args!("going on without {name}: {}", describe(&error)));
        }
    }
    Ok(())
}
