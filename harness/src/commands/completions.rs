//! `acadmm completions`: a completion script for a shell.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::console;

/// Arguments of `acadmm completions`.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  acadmm completions bash > ~/.local/share/bash-completion/completions/acadmm
  acadmm completions fish > ~/.config/fish/completions/acadmm.fish")]
pub struct Arguments {
    /// The shell that will read the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

/// Prints the script.
pub fn run(arguments: &Arguments) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "acadmm", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())
}
