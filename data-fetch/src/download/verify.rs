//! Makes sure that a download is the file that was wanted.

use std::fs;
use std::path::Path;

use crate::published::check_shape;
use crate::read::{Checksum, Input, archive, libsvm};
use crate::selection::Selection;
use crate::{Error, Options, Result};

/// What is known about a file.
#[derive(Debug)]
pub(crate) enum Check<'a> {
    /// The SHA-256 of its contents after decompression.
    Contents(&'a str),
    /// A tar archive of this size and SHA-256, which holds this member.
    Archive { bytes: u64, sha256: &'a str, member: &'a str },
    /// A LIBSVM file of these rows and columns, for which no checksum is published.
    Shape((usize, usize)),
}

impl Check<'_> {
    pub fn contents(&self) -> Option<&str> {
        if let Self::Contents(sha256) = self { Some(sha256) } else { None }
    }

    /// Gives the SHA-256 of the file as it is on disk. A wrong file is an [`Error::Content`].
    pub(super) fn verify(&self, path: &Path) -> Result<String> {
        let mut checksum = Checksum::default();
        checksum.add_file(path)?;
        let mut input = Input::open(path)?.expecting(self.contents());
        match *self {
            Self::Contents(_) => _ = input.drain()?,
            Self::Archive { bytes, sha256, member } => {
                let found = fs::metadata(path).map_err(Error::io(path))?.len();
                if found != bytes {
                    return Err(input.fault(format!("it has {found} bytes, not {bytes}")));
                }
                checksum.clone().require(sha256).map_err(|cause| input.fault(cause))?;
                archive::check_paths(input)?;
                archive::member(Input::open(path)?, member)?;
            }
            Self::Shape(shape) => libsvm::read(input, &Options::default(), &Selection::Range(0..0))
                .and_then(|table| check_shape(&table, shape))
                .map_err(|flaw| flaw.in_file(path))?,
        }
        Ok(checksum.finish())
    }
}
