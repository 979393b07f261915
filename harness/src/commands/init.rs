//! `acadmm init`: write an experiment file to start from.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::console;
use crate::experiment::embedded::Suite;
use crate::files::{create_folder, write_atomic};

const STARTER: &str = include_str!("../experiment/starter.toml");

/// Arguments of `acadmm init`.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  acadmm init
  acadmm init my-table.toml --from table1")]
pub struct Arguments {
    /// The file to write; one that exists is never replaced
    #[arg(value_name = "FILE.toml", default_value = "experiment.toml")]
    file: PathBuf,
    /// Copy one of the paper's experiments instead of the small example
    #[arg(long, value_name = "EXPERIMENT")]
    from: Option<String>,
}

/// Writes the file.
pub fn run(Arguments { file, from }: &Arguments) -> Result<()> {
    let copied = from.as_deref().map(|name| Suite::Paper.find(name)).transpose()?;
    ensure!(!file.exists(), "{} exists already: name another file", file.display());
    file.parent().map_or(Ok(()), create_folder)?;
    write_atomic(file, copied.as_ref().map_or(STARTER, |copied| copied.text()))?;
    console::print(format_args!("Wrote {0}. Edit it, then: acadmm run {0}", file.display()))
}
