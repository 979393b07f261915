//! The command line: global options, the list of subcommands, and how an error reaches the user.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Args, Parser, Subcommand};

use crate::commands;
use crate::mpi::{self, World};

/// More threads than this is a typing mistake, and starting them could exhaust the machine.
const MAX_THREADS: usize = 4096;

/// Reproduce "Adaptive Consensus ADMM for Distributed Optimization" (Xu et al., ICML 2017), and fit your own data.
#[derive(Debug, Parser)]
#[command(name = "acadmm", version, max_term_width = 120)]
#[command(after_help = "Examples:
  acadmm reproduce --quick                         # then open results-quick/index.html
  acadmm solve --problem svm --data train.libsvm   # fit your own data
  acadmm init && acadmm run experiment.toml        # your own sweep")]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Reproduce the paper: fetch the data, run the built-in experiments and write the report
    Reproduce(commands::reproduce::Arguments),
    /// Run experiment files
    Run(commands::run::Arguments),
    /// Redraw the tables, the figures and the report from saved runs
    Report(commands::report::Arguments),
    /// Fail if an iteration count has moved from its baseline
    Check(commands::check::Arguments),
    /// Fit one problem to a data file or a named data set
    Solve(commands::solve::Arguments),
    /// Apply a saved model to a data file
    Predict(commands::predict::Arguments),
    /// List or download data sets
    Data(commands::data::Arguments),
    /// Write an experiment file to start from
    Init(commands::init::Arguments),
    /// Print a completion script for a shell
    Completions(commands::completions::Arguments),
}

impl Command {
    fn run(&self, global: &Global, world: &World) -> Result<()> {
        match self {
            Self::Reproduce(arguments) => commands::reproduce::run(arguments, global, world),
            Self::Run(arguments) => commands::run::run(arguments, global, world),
            Self::Report(arguments) => world.on_root(|| commands::report::run(arguments)),
            Self::Check(arguments) => commands::check::run(arguments, global, world),
            Self::Solve(arguments) => commands::solve::run(arguments, global, world),
            Self::Predict(arguments) => world.on_root(|| commands::predict::run(arguments, global)),
            Self::Data(arguments) => world.on_root(|| commands::data::run(arguments, global)),
            Self::Init(arguments) => world.on_root(|| commands::init::run(arguments)),
            Self::Completions(arguments) => world.on_root(|| commands::completions::run(arguments)),
        }
    }
}

/// Options that every subcommand takes.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    /// Where data sets are looked for and downloaded to [default: your cache folder] [env: ACADMM_DATA_DIR]
    #[arg(long, global = true, value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
    /// Never touch the network [env: ACADMM_OFFLINE=1]
    #[arg(long, global = true)]
    pub offline: bool,
    /// Threads to compute on; results do not depend on it [default: all cores] [env: ACADMM_THREADS]
    #[arg(long, global = true, value_name = "T", value_parser = parse_threads)]
    pub threads: Option<usize>,
}

impl Global {
    /// Where data sets are kept, and whether they may be downloaded.
    pub fn store(&self) -> data_fetch::Store {
        data_fetch::Store::new(self.data_dir.clone(), self.offline)
    }

    /// Fills in from the environment what the command line left out. Clap's own support is not used because it takes an
    /// empty variable for a value, where shells and CI systems mean "not set".
    fn with_environment(mut self) -> Result<Self> {
        self.data_dir = self.data_dir.or_else(|| variable("ACADMM_DATA_DIR").map(PathBuf::from));
        self.offline = self.offline || parse_variable("ACADMM_OFFLINE", parse_switch)?.unwrap_or(false);
        if self.threads.is_none() {
            self.threads = parse_variable("ACADMM_THREADS", parse_threads)?;
        }
        Ok(self)
    }
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

fn parse_variable<T>(name: &str, parse: fn(&str) -> Result<T, String>) -> Result<Option<T>> {
    let Some(value) = variable(name) else { return Ok(None) };
    let text = value.to_string_lossy();
    parse(text.trim()).map(Some).map_err(|remedy| anyhow::anyhow!("{name} is {text:?}: {remedy}"))
}

fn parse_switch(text: &str) -> Result<bool, String> {
    match text.to_ascii_lowercase().as_str() {
        "1" | "true" | "yes" | "on" => Ok(true),
        "" | "0" | "false" | "no" | "off" => Ok(false),
        _ => Err("use 1 or 0".into()),
    }
}

fn parse_threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|threads| (1..=MAX_THREADS).contains(threads));
    threads.ok_or_else(|| format!("use a whole number from 1 to {MAX_THREADS}"))
}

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

/// An error and its causes as one message, without the causes that the message already quotes.
pub fn describe(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |message, cause| {
        if message.contains(&cause) { message } else { format!("{message}: {cause}") }
    })
}
