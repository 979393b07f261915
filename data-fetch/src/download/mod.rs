//! Downloads a file into a folder. It appears under its name only when it is whole and verified.

#[cfg(test)]
mod tests;
mod transfer;
mod verify;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use self::transfer::{Failure, Transfer};
pub(crate) use self::verify::Check;
use crate::{Error, Result};

/// How downloads are made.
#[derive(Clone, Debug)]
pub struct Network {
    /// Addresses of folders that hold the files under their usual names. If there are any, no other is tried.
    pub mirrors: Vec<String>,
    /// The way to the servers.
    pub proxy: Proxy,
    /// The longest wait for a connection, or for the next bytes.
    pub timeout: Duration,
    /// How many attempts in a row may fail at one address without getting any further.
    pub attempts: u32,
    /// The pause after the first such failure. It doubles with each further one.
    pub pause: Duration,
}

impl Default for Network {
    fn default() -> Self {
        let (timeout, pause) = (Duration::from_secs(15), Duration::from_millis(500));
        Self { mirrors: Vec::new(), proxy: Proxy::Environment, timeout, attempts: 3, pause }
    }
}

/// The way to the servers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proxy {
    /// As `ALL_PROXY`, `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` say.
    Environment,
    /// No proxy.
    Direct,
    /// Through the HTTP proxy at this address.
    At(String),
}

/// How far a download has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress<'a> {
    /// The file's name.
    pub file: &'a str,
    /// Bytes on disk. It falls if the download has to start again.
    pub received: u64,
    /// Bytes in all, if the server says.
    pub total: Option<u64>,
}

/// A file that can be downloaded.
#[derive(Debug)]
pub(crate) struct Remote<'a> {
    pub name: &'a str,
    /// The addresses of folders that hold it, in order of preference.
    pub folders: &'a [&'a str],
    pub check: Check<'a>,
}

pub(crate) fn fetch(
    remote: &Remote,
    folder: &Path,
    network: &Network,
    progress: &mut dyn FnMut(Progress),
) -> Result<PathBuf> {
    let beside = |ending: &str| folder.join(format!("{}{ending}", remote.name));
    let (path, partial, lock_path) = (beside(""), beside(".part"), beside(".lock"));
    // Of several processes that want the file, one downloads it and the others wait here.
    let lock = File::create(&lock_path).map_err(Error::io(&lock_path))?;
    lock.lock().map_err(Error::io(&lock_path))?;
    if path.is_file() {
        return Ok(path);
    }
    let mut report = |received, total| progress(Progress { file: remote.name, received, total });
    let transfer = Transfer::new(network, &partial)?;
    let mirrors: Vec<_> = network.mirrors.iter().map(String::as_str).collect();
    let mut failures = Vec::new();
    for address in if mirrors.is_empty() { remote.folders } else { &mirrors } {
        let url = format!("{}/{}", address.trim_end_matches('/'), remote.name);
        match with_retries(network, &transfer, || attempt(&transfer, &url, &remote.check, &mut report)) {
            Ok(sha256) => {
                record(&beside(".sha256"), &format!("{sha256}  {}\n", remote.name))?;
                return fs::rename(&partial, &path).map_err(Error::io(&path)).map(|()| path);
            }
            Err(Failure::Local(error)) => return Err(error),
            Err(Failure::Passing(cause) | Failure::Lasting(cause)) => {
                failures.push(format!("{}: {cause}", shown(&url)))
            }
        }
    }
    Err(Error::Download { file: remote.name.into(), failures })
}

fn with_retries<T>(
    network: &Network,
    transfer: &Transfer,
    mut attempt: impl FnMut() -> Result<T, Failure>,
) -> Result<T, Failure> {
    let (mut furthest, mut stalls) = (transfer.received(), 0);
    loop {
        let outcome = attempt();
        stalls = if transfer.received() > furthest { 0 } else { stalls + 1 };
        furthest = furthest.max(transfer.received());
        if stalls >= network.attempts || !matches!(outcome, Err(Failure::Passing(_))) {
            return outcome;
        }
        std::thread::sleep(network.pause.saturating_mul(2u32.saturating_pow(stalls) / 2));
    }
}

/// Completes the partial file and verifies it. Gives its SHA-256.
fn attempt(
    transfer: &Transfer,
    url: &str,
    check: &Check,
    report: &mut dyn FnMut(u64, Option<u64>),
) -> Result<String, Failure> {
    let resumed = transfer.run(url, report)?;
    match check.verify(transfer.partial) {
        Err(Error::Content { cause, .. }) => {
            fs::remove_file(transfer.partial).map_err(Error::io(transfer.partial))?;
            let cause = cause.trim_end_matches(crate::read::FETCH_AGAIN).trim_end_matches("; ").into();
            // The part from before may be at fault, so a download in one piece still has a chance.
            Err(if resumed { Failure::Passing(cause) } else { Failure::Lasting(cause) })
        }
        outcome => Ok(outcome?),
    }
}

/// Writes a small file atomically.
fn record(path: &Path, text: &str) -> Result<()> {
    let draft = path.with_added_extension("part");
    fs::write(&draft, text).and_then(|()| fs::rename(&draft, path)).map_err(Error::io(path))
}

/// An address without any user name and password.
fn shown(url: &str) -> String {
    match url.split_once("://").and_then(|(scheme, rest)| Some((scheme, rest.rsplit_once('@')?.1))) {
        Some((scheme, rest)) => format!("{scheme}://{rest}"),
        None => url.into(),
    }
}
