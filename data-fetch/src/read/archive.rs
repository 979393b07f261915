//! Reads one member of a tar archive in place. Nothing is ever unpacked to disk.

use std::io::{self, Read};
use std::path::{Component, Path};

use super::{Input, quote};
use crate::Result;

/// The bytes of the member called `name`.
pub(crate) fn member(input: Input, name: &str) -> Result<Input> {
    let mut archive = tar::Archive::new(input);
    let size = advance(&mut archive, Some(name));
    let input = archive.into_inner();
    match size.map_err(|error| input.fault(error))? {
        Some(size) => Ok(Input::new(input.path.clone(), input.take(size))),
        None => Err(input.fault(format!("the archive does not hold {name}"))),
    }
}

/// Refuses an archive that would write outside its folder if someone unpacked it.
pub(crate) fn check_paths(input: Input) -> Result<()> {
    let mut archive = tar::Archive::new(input);
    advance(&mut archive, None).map(drop).map_err(|error| archive.into_inner().fault(error))
}

/// Moves to the first byte of the member `name` and gives its size, or else moves to the end.
fn advance(archive: &mut tar::Archive<Input>, name: Option<&str>) -> io::Result<Option<u64>> {
    for entry in archive.entries()? {
        let entry = entry?;
        let path = entry.path()?;
        if !path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
            return Err(io::Error::other(format!("the path {} leads out of the archive", quote(entry.path_bytes()))));
        }
        if name.is_some_and(|name| path.strip_prefix(".").unwrap_or(&path) == Path::new(name)) {
            return Ok(Some(entry.size()));
        }
    }
    Ok(None)
}
