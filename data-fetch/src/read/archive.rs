//! Reads one member of a tar archive in place. No path in an archive is ever written to.

use std::io::{self, Read};
use std::path::{Component, Path};

use super::{Input, quote};
use crate::Result;

/// The bytes of the member called `name`.
pub(crate) fn member(input: Input, name: &str) -> Result<Input> {
    let mut archive = tar::Archive::new(input);
    let size = advance(&mut archive, name);
    let input = archive.into_inner();
    let size = size.map_err(|error| input.fault(error))?;
    Ok(Input::new(input.path.clone(), input.take(size)))
}

/// Moves to the first byte of the member `name`, and gives its size.
pub(crate) fn advance(archive: &mut tar::Archive<impl Read>, name: &str) -> io::Result<u64> {
    for entry in archive.entries()? {
        let entry = entry?;
        let path = entry.path()?;
        if !path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
            return Err(io::Error::other(format!("the path {} leads out of the archive", quote(entry.path_bytes()))));
        }
        if path.strip_prefix(".").unwrap_or(&path) == Path::new(name) {
            return Ok(entry.size());
        }
    }
    Err(io::Error::other(format!("the archive does not hold {name}")))
}
