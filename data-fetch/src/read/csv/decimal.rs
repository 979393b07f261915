//! Decimal points and decimal commas. A file must keep to one, since the other then groups thousands.

use crate::error::Flaw;
use crate::read::{number, quote};

/// What the numbers of one file have shown so far.
pub(super) struct Decimals {
    separator: u8,
    first: Option<FirstMark>,
    /// Whether some number's mark cannot be a thousands separator.
    certain: bool,
}

struct FirstMark {
    mark: u8,
    line: u64,
    cell: String,
}

pub(super) fn is_number(cell: &[u8]) -> bool {
    either_mark(cell).is_some()
}

fn either_mark(cell: &[u8]) -> Option<f64> {
    match cell.iter().position(|&byte| byte == b',') {
        None => number::parse(cell),
        Some(comma) if cell.get(comma + 1).is_some_and(u8::is_ascii_digit) => {
            number::parse(&[&cell[..comma], b".", &cell[comma + 1..]].concat())
        }
        Some(_) => None,
    }
}

/// Whether a number with its mark at `at` has the form of 1,234 or 123.456.
fn may_group_thousands(cell: &[u8], at: usize) -> bool {
    let before = cell[..at].strip_prefix(b"-").unwrap_or(&cell[..at]);
    matches!(before, [b'1'..=b'9', rest @ ..] if rest.len() < 3)
        && cell.len() == at + 4
        && cell[at + 1..].iter().all(u8::is_ascii_digit)
}

impl Decimals {
    pub fn new(separator: u8) -> Self {
        Self { separator, first: None, certain: false }
    }

    /// The number in a cell, if it holds one.
    pub fn parse(&mut self, cell: &[u8], line: u64) -> Result<Option<f64>, String> {
        let value = either_mark(cell);
        if let (Some(_), Some(at)) = (value, cell.iter().position(|byte| b".,".contains(byte))) {
            let first = self.first.get_or_insert_with(|| FirstMark { mark: cell[at], line, cell: quote(cell) });
            if first.mark != cell[at] {
                return Err(format!(
                    "{} and {} on line {} mix points and commas; use one decimal mark, and no thousands separator",
                    quote(cell),
                    first.cell,
                    first.line
                ));
            }
            self.certain = self.certain || !may_group_thousands(cell, at);
        }
        Ok(value)
    }

    pub fn finite(&mut self, cell: &[u8], line: u64) -> Result<f64, String> {
        self.parse(cell, line)?.filter(|value| value.is_finite()).ok_or_else(|| number::complaint(cell))
    }

    /// Where every mark might group thousands, the custom that goes with the separator decides, or else nothing does.
    pub fn finish(self) -> Result<Option<String>, Flaw> {
        let Some(FirstMark { mark, line, cell }) = self.first.filter(|_| !self.certain) else { return Ok(None) };
        match (mark, self.separator == b';') {
            (b',', false) => Err(Flaw::at(
                line,
                format!("the comma in {cell} may mark decimals or thousands; write decimal points and no other mark"),
            )),
            (b'.', true) => Ok(Some(format!("the point in {cell} on line {line} is read as a decimal point"))),
            _ => Ok(None),
        }
    }
}
