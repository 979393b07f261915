//! Tells a file's format from its first bytes and its name.

use std::path::Path;

use super::input::without_compression;
use super::text::words;
use super::{Input, decode_text, number};
use crate::Result;

const SNIFFED_BYTES: usize = 1 << 16;

/// Files that are given by mistake: their first bytes, and what to say.
const FOREIGN: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a zip archive or an Excel workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (b"\xfd7zXZ\0", "compressed with xz; decompress it first, as only gzip and bzip2 are read"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first, as only gzip and bzip2 are read"),
    (b"\x1f\x8b\x08", "compressed twice; decompress it first"),
    (b"\x93NUMPY", "a NumPy array; save it as CSV or LIBSVM"),
    (b"PAR1\x15", "a Parquet file; save it as CSV or LIBSVM"),
    (b"<!doctype html", "a web page, not data; download the file itself"),
    (b"<html", "a web page, not data; download the file itself"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Libsvm,
    Csv,
    Idx,
    Cifar,
    Sdpa,
    Dimacs,
}

impl Format {
    /// The format of the file, or `fallback` if nothing marks it.
    pub fn of(path: &Path, fallback: Self) -> Result<Self> {
        let (mut input, mut start) = (Input::open(path)?, Vec::new());
        input.next_bytes(SNIFFED_BYTES, &mut start)?;
        if start.is_empty() {
            return Err(input.fault("the file is empty"));
        }
        if let Some(what) = foreign(&start) {
            return Err(input.fault(format!("this is {what}")));
        }
        Ok(match extension(path).as_str() {
            _ if matches!(start[..], [0, 0, 8..=0x0e, 1..=4, ..]) => Self::Idx,
            "csv" | "tsv" | "tab" => Self::Csv,
            "libsvm" | "svm" | "svmlight" => Self::Libsvm,
            "dat-s" | "sdpa" => Self::Sdpa,
            "col" | "clq" | "dimacs" => Self::Dimacs,
            "bin" => Self::Cifar,
            _ => Self::of_text(&decode_text(&start)).unwrap_or(fallback),
        })
    }

    fn of_text(start: &str) -> Option<Self> {
        let lines = start.lines().map(|line| words(line.as_bytes()).take(6).collect::<Vec<_>>());
        let lines: Vec<_> = lines.filter(|words| words.first().is_some_and(|word| !b"#*".contains(&word[0]))).collect();
        let is_problem_line =
            |words: &Vec<&[u8]>| matches!(words[..], [b"p", _, size, _] if number::whole(size).is_some());
        let mut uncommented = lines.iter().filter(|words| words[0][0] != b'"');
        let is_count =
            |words: &Vec<&[u8]>| number::whole(words[0]).is_some() && words.get(1).is_none_or(|word| word[0] == b'=');
        if lines.iter().find(|words| words[0][0] != b'c').is_some_and(is_problem_line) {
            Some(Self::Dimacs)
        } else if 2 * lines.iter().filter(|words| has_pair(words)).count()
            > lines.iter().filter(|words| words.len() > 1).count()
        {
            Some(Self::Libsvm)
        } else if uncommented.by_ref().take(2).all(is_count) && uncommented.any(|words| words.len() == 5) {
            Some(Self::Sdpa)
        } else {
            None
        }
    }
}

/// Whether a line starts like a LIBSVM row: a label, then `index:value` or `qid:`.
fn has_pair(words: &[&[u8]]) -> bool {
    words.iter().take(2).any(|word| {
        let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
        word.starts_with(b"qid:")
            || (digits > 0 && word.get(digits) == Some(&b':') && !word[digits + 1..].contains(&b':'))
    })
}

fn foreign(start: &[u8]) -> Option<&'static str> {
    let begins =
        |mark: &[u8]| start.trim_ascii_start().get(..mark.len()).is_some_and(|found| found.eq_ignore_ascii_case(mark));
    let is_tar = start.get(257..262) == Some(b"ustar") && start.contains(&0);
    let known = FOREIGN.iter().find(|(mark, _)| begins(mark)).map(|found| found.1);
    known.or(is_tar.then_some("a tar archive; unpack it, and name the data file in it"))
}

/// The extension under any `.gz` or `.bz2`, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    without_compression(&name).rsplit_once('.').map(|(_, extension)| extension.into()).unwrap_or_default()
}
