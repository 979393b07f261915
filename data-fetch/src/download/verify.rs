//! Makes sure that a download is the file that was wanted.

use std::path::Path;

use super::Member;
use crate::published::check_shape;
use crate::read::{Checksum, Input, libsvm};
use crate::selection::Selection;
use crate::{Options, Result};

/// What is known about a file.
#[derive(Debug)]
pub(crate) enum Check<'a> {
    /// The SHA-256 of its contents after decompression.
    Contents(&'a str),
    /// A gzipped tar archive, of which only this member is wanted.
    Member(Member<'a>),
    /// A LIBSVM file of these rows and columns, for which no checksum is published.
    Shape((usize, usize)),
}

impl Check<'_> {
    /// The SHA-256 of what is kept, after decompression.
    pub fn contents(&self) -> Option<&str> {
        match self {
            Self::Contents(sha256) | Self::Member(Member { sha256, .. }) => Some(sha256),
            Self::Shape(_) => None,
        }
    }

    /// Gives the SHA-256 of the file as it is on disk. A wrong file is an [`Error::Content`](crate::Error::Content).
    pub(super) fn verify(&self, path: &Path) -> Result<String> {
        let mut checksum = Checksum::default();
        checksum.add_file(path)?;
        let mut input = Input::open(path)?.expecting(self.contents());
        match *self {
            Self::Contents(_) | Self::Member(_) => _ = input.drain()?,
            Self::Shape(shape) => libsvm::read(input, &Options::default(), &Selection::Range(0..0))
                .and_then(|table| check_shape(&table, shape))
                .map_err(|flaw| flaw.in_file(path))?,
        }
        Ok(checksum.finish())
    }
}
