//! `acadmm check`: fail if an iteration count has moved.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::check::{self, Baseline, Cell, Spread};
use crate::console;
use crate::experiment::{Experiment, References, Runner, TextFile, embedded};
use crate::files::write_atomic;
use crate::global::Global;
use crate::mpi::World;

const SUITE: &str = "check.toml";
const SUITE_BASELINE: &str = "check-baseline.csv";

/// Arguments of `acadmm check`.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Every run is solved afresh. The exit status is 1 if a count changed, or a run is new or missing.

Examples:
  acadmm check
  acadmm check mine.toml --update     # record mine-baseline.csv
  acadmm check mine.toml              # compare with it
  acadmm check mine.toml --probe      # which counts depend on rounding?"
)]
pub struct Arguments {
    /// The experiment to rerun [default: experiments/check.toml if it is here, else the built-in copy]
    #[arg(value_name = "FILE.toml")]
    experiment: Option<PathBuf>,
    /// The recorded counts [default: <the experiment's stem>-baseline.csv beside it]
    #[arg(long, value_name = "FILE.csv")]
    baseline: Option<PathBuf>,
    /// Record today's counts as the baseline, with a band for each one that the probe shows to depend on rounding
    #[arg(long)]
    update: bool,
    /// List the counts that depend on rounding: rerun 8 times with the first penalty moved in its last bits
    #[arg(long)]
    probe: bool,
    /// With --update, skip the probe and keep the baseline's bands
    #[arg(long, requires = "update", conflicts_with = "probe")]
    no_probe: bool,
}

impl Arguments {
    fn probes(&self) -> bool {
        self.probe || (self.update && !self.no_probe)
    }

    /// `None` stands for the built-in file.
    fn experiment_path(&self) -> Option<PathBuf> {
        self.experiment.clone().or_else(|| Some(Path::new("experiments").join(SUITE)).filter(|path| path.is_file()))
    }

    fn baseline_path(&self) -> Option<PathBuf> {
        self.baseline.clone().or_else(|| {
            let experiment = self.experiment_path()?;
            Some(experiment.with_file_name(format!("{}-baseline.csv", experiment.file_stem()?.to_string_lossy())))
        })
    }

    /// The experiment, and its baseline unless one is about to be recorded for the first time.
    fn read(&self) -> Result<(TextFile, Option<TextFile>)> {
        let built_in = |name| embedded::file(name).with_context(|| format!("this program was built without {name}"));
        let experiment = self.experiment_path().map_or_else(|| built_in(SUITE), |path| Ok(TextFile::read(&path)?))?;
        let baseline = match self.baseline_path() {
            None if self.update => bail!("the built-in baseline cannot be changed: name a file with --baseline"),
            None => Some(built_in(SUITE_BASELINE)?),
            Some(path) if path.exists() => Some(TextFile::read(&path)?),
            Some(_) if self.update => None,
            Some(path) => bail!("there is no baseline {}: record one with --update", path.display()),
        };
        Ok((experiment, baseline))
    }
}

/// Reruns the experiment, and compares or records its counts.
pub fn run(arguments: &Arguments, global: &Global, world: &World) -> Result<()> {
    let (experiment, baseline) = world.on_root(|| arguments.read())?;
    let experiment = world.agree(Experiment::parse(experiment).map_err(Into::into))?;
    let baseline = world.agree(baseline.as_ref().map(Baseline::parse).transpose().map_err(Into::into))?;
    let baseline = baseline.unwrap_or_default();
    let mut runner = Runner::new(global, world, References::WhereNeeded)?;
    let measured = check::measure(&experiment, &mut runner)?;
    let spreads = if arguments.probes() { check::probe(&experiment, &measured, &mut runner)? } else { Vec::new() };
    world.on_root(|| {
        if arguments.probes() {
            print_spreads(&measured, &spreads)?;
        }
        let drifted = print_drift(&baseline, &measured)?;
        match arguments.baseline_path() {
            Some(path) if arguments.update => record(&experiment, baseline.updated(measured), &spreads, &path),
            path => conclude(drifted, &baseline, path),
        }
    })
}

fn print_spreads(measured: &[Cell], spreads: &[Spread]) -> Result<()> {
    let keys = check::label_keys(measured.iter());
    let sensitive: Vec<_> = measured.iter().zip(spreads).filter(|(_, spread)| spread.is_sensitive()).collect();
    for (cell, Spread { least, most }) in &sensitive {
        console::print(format_args!("sensitive  {}: {least} to {most}", check::label(&cell.settings, &keys)))?;
    }
    console::print(format_args!("{} of {} counts depend on rounding.", sensitive.len(), measured.len()))
}

/// Returns how many cells drifted.
fn print_drift(baseline: &Baseline, measured: &[Cell]) -> Result<usize> {
    let drifts = check::compare(baseline, measured);
    let keys = check::label_keys(measured.iter().chain(&baseline.cells));
    drifts.iter().try_for_each(|drift| console::print(drift.describe(&keys)))?;
    Ok(drifts.len())
}

fn record(experiment: &Experiment, mut baseline: Baseline, spreads: &[Spread], path: &Path) -> Result<()> {
    baseline.cells.iter_mut().zip(spreads).for_each(|(cell, spread)| spread.set_band(cell));
    write_atomic(path, baseline.to_csv(experiment)?)?;
    console::print(format_args!("Recorded {} counts in {}.", baseline.cells.len(), path.display()))
}

fn conclude(drifted: usize, baseline: &Baseline, path: Option<PathBuf>) -> Result<()> {
    let name = path.map_or("the built-in baseline".into(), |path| path.display().to_string());
    ensure!(drifted == 0, "{drifted} of the cells drifted from {name}; if that is intended, rerun with --update");
    let banded = baseline.cells.iter().filter(|cell| cell.band.is_some()).count();
    console::print(format_args!("All {} counts match {name} ({banded} with a band).", baseline.cells.len()))
}
