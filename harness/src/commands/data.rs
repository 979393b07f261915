//! `acadmm data`: the catalogue of data sets, and downloads.

mod download;

use std::path::Path;

use anyhow::{Result, bail};
use data_fetch::{Origin, Source, Store};

pub(super) use self::download::{download, download_in_background};
use crate::console;
use crate::console::describe;
use crate::global::Global;

/// Arguments of `acadmm data`.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  acadmm data list
  acadmm data fetch mnist rcv1
  acadmm data fetch --data-dir /scratch/data")]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// List the data sets, and which of them are on this machine
    List,
    /// Download and verify data sets; an interrupted download goes on from where it was
    Fetch {
        /// Names from `acadmm data list` [default: all the real sets]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
}

/// Lists or fetches.
pub fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let store = global.store();
    match &arguments.action {
        Action::List => list(&store),
        Action::Fetch { names } if names.is_empty() => fetch_all(&real_sets(), &store),
        Action::Fetch { names } => {
            let sources = names.iter().map(|name| Source::resolve(name, Path::new(""), &store));
            fetch_all(&sources.collect::<Result<Vec<_>, _>>()?, &store)
        }
    }
}

fn real_sets() -> Vec<Source> {
    let is_real = |source: &Source| {
        source.origin() == Origin::Published && source.stands_in_for().or(source.rebuilds()).is_none()
    };
    Source::catalogue().into_iter().filter(is_real).collect()
}

fn list(store: &Store) -> Result<()> {
    let row = |source: &Source| {
        let state = match source.origin() {
            Origin::Generated | Origin::Graph => "generated",
            _ if source.is_available(store) => "here",
            _ => "missing",
        };
        let shape = source.shape().map(|(rows, columns)| format!("{rows} × {columns}")).unwrap_or_default();
        let stands_in_for = source.stands_in_for().unwrap_or_default();
        vec![source.to_string(), state.into(), shape, stands_in_for.into(), source.description().into()]
    };
    let rows: Vec<_> = Source::catalogue().iter().map(row).collect();
    console::print(console::table(&["name", "state", "shape", "stands in for", "description"], &rows))?;
    let folders = store.data_dir.iter().chain(&store.cache_dir).map(|folder| folder.display().to_string());
    console::note(format_args!("\nLooked in: {}", folders.collect::<Vec<_>>().join(", ")));
    Ok(())
}

/// One set that cannot be had does not keep the others from being fetched.
fn fetch_all(sources: &[Source], store: &Store) -> Result<()> {
    let mut failed = Vec::new();
    for source in sources {
        match download(source, store) {
            Ok(files) if files.is_empty() => console::print(format_args!("{source}: generated, so nothing to fetch"))?,
            Ok(files) => {
                files.iter().try_for_each(|file| console::print(format_args!("{source}: {}", file.display())))?
            }
            Err(error) if sources.len() == 1 => return Err(error),
            Err(error) => {
                console::warn(describe(&error));
                failed.push(source.to_string());
            }
        }
    }
    if !failed.is_empty() {
        bail!("could not fetch {} of {} sets: {}", failed.len(), sources.len(), failed.join(", "));
    }
    Ok(())
}
