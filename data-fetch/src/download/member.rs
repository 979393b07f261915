//! Takes one member out of a gzipped tar archive while it arrives, so that the rest need not be downloaded.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use crate::limits;
use crate::read::{Checksum, archive};

/// A member of an archive, and what is known of it.
#[derive(Debug)]
pub(crate) struct Member<'a> {
    pub path: &'a str,
    pub bytes: u64,
    pub sha256: &'a str,
}

impl Member<'_> {
    /// The name that it is saved under.
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }

    /// Its verified contents. Reading stops at its last byte.
    pub(super) fn extract(&self, gzipped: impl Read) -> io::Result<Vec<u8>> {
        let mut archive = tar::Archive::new(MultiGzDecoder::new(gzipped).take(limits::DOWNLOAD_BYTES));
        let bytes = archive::advance(&mut archive, self.path)?;
        if bytes != self.bytes {
            return Err(io::Error::other(format!("its {} has {bytes} bytes, not {}", self.path, self.bytes)));
        }
        let mut contents = vec![0; bytes as usize];
        archive.into_inner().read_exact(&mut contents)?;
        let mut checksum = Checksum::default();
        checksum.add(&contents);
        checksum.require(self.sha256).map_err(|cause| io::Error::other(format!("{}: {cause}", self.path)))?;
        Ok(contents)
    }
}
