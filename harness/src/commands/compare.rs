//! `acadmm compare`: say which runs differ between two folders of results.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::compare::Comparison;
use crate::console;

/// Arguments of `acadmm compare`.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Runs are matched by their settings and the hash of their data. The exit status is 0 if nothing changed,
and 1 if a status, a count or an objective did, or a run is on one side only. Times never count as a change.

Examples:
  acadmm reproduce --out mine && acadmm compare results mine
  acadmm compare results/table1 mine/table1"
)]
pub struct Arguments {
    /// A folder that `run` or `reproduce` wrote to, or one experiment's folder in it
    #[arg(value_name = "DIR_A")]
    first: PathBuf,
    /// Another
    #[arg(value_name = "DIR_B")]
    second: PathBuf,
    /// The relative difference up to which two objectives are equal
    #[arg(long, value_name = "X", default_value = "1e-6", value_parser = parse_tolerance)]
    objective_tol: f64,
}

fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|tolerance| (0.0..=1.0).contains(tolerance)).ok_or("use a number from 0 to 1")
}

/// Prints the differences, and fails if there are any.
pub fn run(Arguments { first, second, objective_tol }: &Arguments) -> Result<()> {
    let comparison = Comparison::of([first, second], *objective_tol)?;
    let Comparison { matched, changed, unmatched: [only_first, only_second], .. } = &comparison;
    for (what, lines) in [("changed  ", changed), ("only in A", only_first), ("only in B", only_second)] {
        lines.iter().try_for_each(|line| console::print(format_args!("{what}  {line}")))?;
    }
    let (equal, changed, only_first, only_second) =
        (matched - changed.len(), changed.len(), only_first.len(), only_second.len());
    console::print(format_args!(
        "{equal} runs are equal, {changed} changed, {only_first} only in A, {only_second} only in B."
    ))?;
    if let Some((total, median)) = comparison.time_ratios() {
        console::print(format_args!("Time ratio, B over A: {total:.2} in all, {median:.2} for the median run."))?;
    }
    ensure!(changed + only_first + only_second == 0, "{} and {} differ", first.display(), second.display());
    Ok(())
}
