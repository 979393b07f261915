//! The options that every subcommand takes, and the variables that stand for them.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

/// More threads than this is a typing mistake, and starting them could exhaust the machine.
const MAX_THREADS: usize = 4096;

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
    pub fn with_environment(mut self) -> Result<Self> {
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
