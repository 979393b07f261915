//! Parses a run of whole LIBSVM lines, with no knowledge of the lines around it.

use std::ops::{Range, RangeInclusive};

use memchr::{memchr, memchr_iter};

use super::{number, quote};
use crate::limits;

pub(super) const NO_WEIGHTS: &str = "if the first field is XGBoost's label:weight, remove the weights";

/// A piece of a file and, after [`Chunk::parse`], its rows. Its buffers are reused from piece to piece.
#[derive(Default)]
pub(super) struct Chunk {
    /// Whole lines, each ended by a line feed.
    pub text: Vec<u8>,
    pub rows: Vec<Row>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
    /// The number of lines parsed, blank ones included.
    pub lines: u64,
    /// What is wrong with the last line parsed, if that ended the parse.
    pub flaw: Option<String>,
}

pub(super) struct Row {
    /// The line within the chunk, from 1.
    pub line: u64,
    /// Where the label is in the text.
    pub label: Range<usize>,
    /// Where the non-zero entries are, sorted by index.
    pub entries: Range<usize>,
    /// The least and the greatest index written, even with a value of zero.
    pub span: Option<RangeInclusive<u32>>,
}

impl Chunk {
    pub fn parse(&mut self) {
        self.rows.clear();
        self.indices.clear();
        self.values.clear();
        (self.lines, self.flaw) = (0, None);
        let text = std::mem::take(&mut self.text);
        let mut start = 0;
        for end in memchr_iter(b'\n', &text) {
            self.lines += 1;
            let content = &text[start..end];
            let content = content[..memchr(b'#', content).unwrap_or(content.len())].trim_ascii_end();
            let row = content.trim_ascii_start();
            if let Err(cause) = self.parse_row(row, start + content.len() - row.len()) {
                self.flaw = Some(cause);
                break;
            }
            start = end + 1;
        }
        self.text = text;
    }

    fn parse_row(&mut self, row: &[u8], offset: usize) -> Result<(), String> {
        if row.is_empty() {
            return Ok(());
        }
        let label = Some(first_word(row)).filter(|word| !word.contains(&b':')).unwrap_or_default();
        if label.contains(&b',') {
            return Err(format!("the label {} has a comma; a row takes one label, with a decimal point", quote(label)));
        }
        let name = row.split(|&byte| byte == b':').next().filter(|_| label.is_empty()).unwrap_or(b"0");
        if name != b"qid" && (name.starts_with(b"+") || number::whole(name).is_none()) {
            return Err(format!("{} is neither a label nor index:value; {NO_WEIGHTS}", quote(first_word(row))));
        }
        let first = self.values.len();
        let (mut rest, mut has_zero) = (row[label.len()..].trim_ascii_start(), false);
        while !rest.is_empty() {
            let (entry, length) = match plain_entry(rest) {
                Some((entry, length)) => (Some(entry), length),
                None => (unusual_entry(first_word(rest))?, first_word(rest).len()),
            };
            if let Some((index, value)) = entry {
                self.indices.push(index);
                self.values.push(value);
                has_zero |= value == 0.0;
            }
            rest = rest[length..].trim_ascii_start();
        }
        if !self.indices[first..].is_sorted_by(|a, b| a < b) {
            self.rewrite_row(first, |entries| entries.sort_by_key(|entry| entry.0));
            if let Some(pair) = self.indices[first..].windows(2).find(|pair| pair[0] == pair[1]) {
                let is_first = label.is_empty() && number::whole(name) == Some(pair[0] as usize);
                let remedy = if is_first { NO_WEIGHTS } else { "give each feature one value" };
                return Err(format!("index {} is repeated; {remedy}", pair[0]));
            }
        }
        let span = self.indices.get(first).map(|&least| least..=self.indices[self.indices.len() - 1]);
        if has_zero {
            self.rewrite_row(first, |entries| entries.retain(|entry| entry.1 != 0.0));
        }
        let (label, entries) = (offset..offset + label.len(), first..self.values.len());
        self.rows.push(Row { line: self.lines, label, entries, span });
        Ok(())
    }

    fn rewrite_row(&mut self, first: usize, change: impl Fn(&mut Vec<(u32, f64)>)) {
        let mut entries: Vec<_> = self.indices.drain(first..).zip(self.values.drain(first..)).collect();
        change(&mut entries);
        self.indices.extend(entries.iter().map(|entry| entry.0));
        self.values.extend(entries.iter().map(|entry| entry.1));
    }
}

fn first_word(text: &[u8]) -> &[u8] {
    &text[..text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len())]
}

/// The fast path: up to eight digits, a colon and a finite number. Gives the entry and its length in bytes.
#[inline]
fn plain_entry(text: &[u8]) -> Option<((u32, f64), usize)> {
    let (mut index, mut digits) = (0, 0);
    while let digit @ b'0'..=b'9' = *text.get(digits).filter(|_| digits <= 8)? {
        index = 10 * index + u32::from(digit - b'0');
        digits += 1;
    }
    let (value, length) = fast_float2::parse_partial::<f64, _>(text[digits..].strip_prefix(b":")?).ok()?;
    let end = digits + 1 + length;
    (digits > 0 && value.is_finite() && text.get(end).is_none_or(u8::is_ascii_whitespace))
        .then_some(((index, value), end))
}

/// Any other word: a query id, which is skipped, a rare spelling, or a fault.
#[cold]
fn unusual_entry(word: &[u8]) -> Result<Option<(u32, f64)>, String> {
    let colon = memchr(b':', word).ok_or_else(|| format!("{} is not of the form index:value", quote(word)))?;
    let (name, value) = (&word[..colon], &word[colon + 1..]);
    if name == b"qid" {
        return Ok(None);
    }
    let index = number::whole(name).ok_or_else(|| format!("the index {} is not a whole number from 0", quote(name)))?;
    if index > limits::COLUMNS {
        return Err(format!(
            "the index {} is over the limit of {}; renumber the features",
            quote(name),
            limits::COLUMNS
        ));
    }
    let value = number::finite(value).map_err(|cause| format!("feature {index}: {cause}"))?;
    Ok(Some((index as u32, value)))
}
