//! The bytes of a file, decompressed and checked as they go by.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;
use sha2::{Digest, Sha256};

use crate::error::Flaw;
use crate::{Error, Result, limits};

const BUFFER_BYTES: usize = 1 << 16;
const COMPRESSED_ENDINGS: [&str; 2] = [".gz", ".bz2"];

/// An open file. Compression is told from its first bytes, not from its name.
pub(crate) struct Input {
    pub path: PathBuf,
    bytes: Box<dyn Read + Send>,
    expected: Option<(String, Checksum)>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let consumed = Arc::new(AtomicU64::new(0));
        let file = Counted { file: File::open(path).map_err(Error::io(path))?, consumed: consumed.clone() };
        let mut file = BufReader::with_capacity(BUFFER_BYTES, file);
        let decoder: Box<dyn Read + Send> = match file.fill_buf().map_err(Error::io(path))? {
            [0x1f, 0x8b, 8, ..] => Box::new(MultiGzDecoder::new(file)),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Box::new(MultiBzDecoder::new(file)),
            _ => return Ok(Self::new(path.into(), file)),
        };
        Ok(Self::new(path.into(), Expanding { decoder, consumed, produced: 0 }))
    }

    pub fn new(path: PathBuf, bytes: impl Read + Send + 'static) -> Self {
        Self { path, bytes: Box::new(bytes), expected: None }
    }

    /// Makes the read that reaches the end fail, unless the contents have this SHA-256.
    pub fn expecting(self, sha256: Option<&str>) -> Self {
        Self { expected: sha256.map(|sha256| (sha256.into(), Checksum::default())), ..self }
    }

    /// Replaces the contents of `buffer` with the next `count` bytes, or with fewer at the end of the file.
    pub fn next_bytes(&mut self, count: usize, buffer: &mut Vec<u8>) -> Result<()> {
        buffer.clear();
        self.by_ref().take(count as u64).read_to_end(buffer).map(drop).map_err(|error| self.fault(error))
    }

    /// Reads to the end, and says how many bytes were left.
    pub fn drain(&mut self) -> Result<u64> {
        io::copy(self, &mut io::sink()).map_err(|error| self.fault(error))
    }

    pub fn fault(&self, cause: impl ToString) -> Error {
        Flaw::new(cause.to_string()).in_file(&self.path)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        if let Some((_, checksum)) = &mut self.expected {
            checksum.add(&buffer[..count]);
        }
        if let Some((expected, checksum)) = self.expected.take_if(|_| count == 0 && !buffer.is_empty()) {
            checksum.require(&expected).map_err(io::Error::other)?;
        }
        Ok(count)
    }
}

struct Counted {
    file: File,
    consumed: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| _ = self.consumed.fetch_add(count as u64, Relaxed))
    }
}

/// Stops a decompression bomb as soon as its output outruns the input consumed so far.
struct Expanding {
    decoder: Box<dyn Read + Send>,
    consumed: Arc<AtomicU64>,
    produced: u64,
}

impl Read for Expanding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::other(format!("the compressed data is damaged or cut short ({error})"));
        let count = self.decoder.read(buffer).map_err(damaged)?;
        self.produced += count as u64;
        if self.produced > limits::FREE_EXPANSION_BYTES.max(limits::EXPANSION * self.consumed.load(Relaxed)) {
            return Err(io::Error::other(format!(
                "it expands over the limit of {} times, like a decompression bomb; if it is sound, decompress it first",
                limits::EXPANSION
            )));
        }
        Ok(count)
    }
}

/// A running SHA-256.
#[derive(Clone, Default)]
pub(crate) struct Checksum(Sha256);

impl Checksum {
    pub fn add(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.update(bytes);
    }

    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        let mut file = File::open(path).map_err(Error::io(path))?;
        let mut buffer = vec![0; BUFFER_BYTES];
        while let count @ 1.. = file.read(&mut buffer).map_err(Error::io(path))? {
            self.add(&buffer[..count]);
        }
        Ok(())
    }

    pub fn finish(self) -> String {
        self.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn require(self, expected: &str) -> Result<(), String> {
        let found = self.finish();
        if found == expected {
            Ok(())
        } else {
            Err(format!("its SHA-256 is {found}, not {expected}; {}", super::FETCH_AGAIN))
        }
    }
}

/// A file is opened more than once, which a pipe would not survive.
pub(crate) fn require_regular_file(path: &Path) -> Result<()> {
    let cause = match fs::metadata(path).map_err(Error::io(path))? {
        metadata if metadata.is_file() => return Ok(()),
        metadata if metadata.is_dir() => "this is a folder; name a data file in it",
        _ => "this is a pipe or a device; save the data to a file first",
    };
    Err(Flaw::new(cause).in_file(path))
}

pub(super) fn without_compression(name: &str) -> &str {
    COMPRESSED_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}

pub(crate) fn find_in_any_compression(folder: &Path, name: &str) -> Option<PathBuf> {
    let stem = without_compression(name);
    [""].iter()
        .chain(&COMPRESSED_ENDINGS)
        .map(|ending| folder.join(format!("{stem}{ending}")))
        .find(|path| path.is_file())
}
