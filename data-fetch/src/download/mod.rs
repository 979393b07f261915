//! Downloads a file into a folder. It appears under its name only when it is whole and verified.

mod agent;
mod member;
mod partial;
#[cfg(test)]
mod tests;
mod transfer;
mod verify;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use self::member::Member;
use self::partial::{Lock, Partial};
use self::transfer::{Failure, Incoming, Transfer};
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
    /// Through the HTTP or SOCKS proxy at this address.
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

impl Remote<'_> {
    /// The name of what is kept: the file, or its one member.
    fn saved_name(&self) -> &str {
        if let Check::Member(member) = &self.check { member.name() } else { self.name }
    }
}

pub(crate) fn fetch(
    remote: &Remote,
    folder: &Path,
    network: &Network,
    progress: &mut dyn FnMut(Progress),
) -> Result<PathBuf> {
    let mut fetch = |remote: &Remote| fetch_under(File::lock, remote, folder, network, progress);
    match (fetch(remote), &remote.check) {
        // A mirror may be a copy of a download folder, which holds the member and not the archive.
        (Err(error @ Error::Download { .. }), Check::Member(member)) if !network.mirrors.is_empty() => {
            fetch(&Remote { name: member.name(), folders: &[], check: Check::Contents(member.sha256) }).or(Err(error))
        }
        (outcome, _) => outcome,
    }
}

fn fetch_under(
    lock: Lock,
    remote: &Remote,
    folder: &Path,
    network: &Network,
    progress: &mut dyn FnMut(Progress),
) -> Result<PathBuf> {
    let (partial, path) = (Partial::claim(&folder.join(remote.name), lock)?, folder.join(remote.saved_name()));
    if !path.is_file() {
        let outcome = from_any_address(remote, &Transfer::new(network, &partial.path)?, &path, network, progress);
        // Without locks, a process that finishes first takes away the others' parts.
        outcome.or_else(|error| if path.is_file() { Ok(()) } else { Err(error) })?;
    }
    partial.clear();
    Ok(path)
}

fn from_any_address(
    remote: &Remote,
    transfer: &Transfer,
    path: &Path,
    network: &Network,
    progress: &mut dyn FnMut(Progress),
) -> Result<()> {
    let mut report = |received, total| progress(Progress { file: remote.name, received, total });
    let mirrors: Vec<_> = network.mirrors.iter().map(String::as_str).collect();
    let mut failures = Vec::new();
    for address in if mirrors.is_empty() { remote.folders } else { &mirrors } {
        let url = format!("{}/{}", address.trim_end_matches('/'), remote.name);
        let attempt = || keep(transfer.request(&url, &mut report)?, transfer.partial, &remote.check, path);
        match with_retries(network, transfer, attempt) {
            Ok(sha256) => {
                let line = format!("{sha256}  {}\n", remote.saved_name());
                return write_atomic(&path.with_added_extension("sha256"), line.as_bytes());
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

/// Receives as much as is needed, verifies it and puts it at `path`. Gives its SHA-256.
fn keep(mut incoming: Incoming, partial: &Path, check: &Check, path: &Path) -> Result<String, Failure> {
    let start = incoming.start;
    let cause = if let Check::Member(member) = check {
        let earlier: Box<dyn Read> =
            if start == 0 { Box::new(io::empty()) } else { Box::new(File::open(partial).map_err(Error::io(partial))?) };
        match member.extract(earlier.take(start).chain(&mut incoming)) {
            Ok(contents) => return Ok(write_atomic(path, &contents).map(|()| member.sha256.into())?),
            Err(cause) => incoming.failure.map_or(Ok(cause.to_string()), Err)?,
        }
    } else {
        incoming.finish()?;
        match check.verify(partial) {
            Ok(sha256) => return Ok(fs::rename(partial, path).map_err(Error::io(path)).map(|()| sha256)?),
            Err(Error::Content { cause, .. }) => cause,
            Err(error) => return Err(error.into()),
        }
    };
    fs::remove_file(partial).map_err(Error::io(partial))?;
    let cause = cause.trim_end_matches(crate::read::FETCH_AGAIN).trim_end_matches("; ").into();
    // The part from before may be at fault, so a download in one piece still has a chance.
    Err(if start > 0 { Failure::Passing(cause) } else { Failure::Lasting(cause) })
}

fn write_atomic(path: &Path, contents: &[u8]) -> Result<()> {
    let mut draft = partial::draft(path)?;
    draft.write_all(contents).and_then(|()| draft.as_file().sync_all()).map_err(Error::io(path))?;
    draft.persist(path).map(drop).map_err(|failure| Error::io(path)(failure.error))
}

/// An address without any user name and password.
fn shown(url: &str) -> String {
    match url.split_once("://").and_then(|(scheme, rest)| Some((scheme, rest.rsplit_once('@')?.1))) {
        Some((scheme, rest)) => format!("{scheme}://{rest}"),
        None => url.into(),
    }
}
