//! What one cell holds. A number may read differently with a decimal point and with a decimal comma.

use std::borrow::Cow;

use crate::encoding::Mark;
use crate::read::{decode_cell, number};

/// These group thousands under either decimal mark: spaces of three kinds, and apostrophes.
const NEUTRAL_SEPARATORS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell {
    Missing,
    /// `True` or `False`, in any letter case.
    Boolean(bool),
    /// A finite number under at least one of the two marks.
    Number {
        point: Option<f64>,
        comma: Option<f64>,
    },
    Text,
}

impl Cell {
    pub fn of(cell: &[u8]) -> Self {
        if cell.iter().any(u8::is_ascii_digit) {
            let point = value(cell, Mark::Point);
            let has_mark = cell.iter().any(|byte| b".,".contains(byte));
            let comma = if has_mark { value(cell, Mark::Comma) } else { point };
            if point.or(comma).is_some() {
                return Self::Number { point, comma };
            }
        }
        match cell {
            _ if Self::is_missing(cell) => Self::Missing,
            _ if cell.eq_ignore_ascii_case(b"true") => Self::Boolean(true),
            _ if cell.eq_ignore_ascii_case(b"false") => Self::Boolean(false),
            _ => Self::Text,
        }
    }

    pub fn is_missing(cell: &[u8]) -> bool {
        cell.is_empty()
            || number::means_missing(cell)
            || [&b"nan"[..], b"-nan"].iter().any(|nan| cell.eq_ignore_ascii_case(nan))
    }
}

pub(super) fn is_number(cell: &[u8]) -> bool {
    matches!(Cell::of(cell), Cell::Number { .. }) || number::parse(cell).is_some()
}

/// The finite number in a cell, in a file whose decimal mark is `mark`.
pub(super) fn value(cell: &[u8], mark: Mark) -> Option<f64> {
    let value = match mark {
        Mark::Point if cell.contains(&b',') => grouped(cell, '.', ','),
        Mark::Point => number::parse(cell).or_else(|| grouped(cell, '.', ',')),
        Mark::Comma if cell.contains(&b'.') => grouped(cell, ',', '.'),
        Mark::Comma => with_decimal_comma(cell).or_else(|| grouped(cell, ',', '.')),
    };
    value.filter(|value| value.is_finite())
}

fn with_decimal_comma(cell: &[u8]) -> Option<f64> {
    let Some(comma) = cell.iter().position(|&byte| byte == b',') else { return number::parse(cell) };
    cell.get(comma + 1).filter(|next| next.is_ascii_digit())?;
    number::parse(&[&cell[..comma], b".", &cell[comma + 1..]].concat())
}

/// A number whose whole part is in groups of three digits or, as in India, of two before the last three.
fn grouped(cell: &[u8], decimal: char, separator: char) -> Option<f64> {
    let text = decode_cell(cell);
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(&text);
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, "0"));
    let found = whole.chars().take(4).find(|character| !character.is_ascii_digit())?;
    if whole.starts_with(['0', found]) || (found != separator && !NEUTRAL_SEPARATORS.contains(&found)) {
        return None;
    }
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (upper, last) = whole.rsplit_once(found).filter(|(_, last)| last.len() == 3)?;
    let in_groups_of =
        |size| upper.split(found).enumerate().all(|(at, part)| part.len() == size || (at == 0 && part.len() < size));
    let is_sound = upper.split(found).chain([last, fraction]).all(is_digits)
        && (in_groups_of(3) || (found == ',' && in_groups_of(2)));
    let sign = if text.starts_with(['-', '−']) { "-" } else { "" };
    is_sound.then(|| format!("{sign}{}.{fraction}", whole.replace(found, "")))?.parse().ok()
}

/// Whether a word is an infinity, or a number with a currency or percent sign, which nobody means as a category.
pub(super) fn is_amount(text: &str) -> bool {
    is_number(text.replace(['$', '€', '£', '¥', '₹', '%', '(', ')'], "").trim().as_bytes())
}

/// The level of a category that a cell stands for. `3` and `3.0` are one level, and so are `True` and `TRUE`.
pub(super) fn level(cell: &[u8]) -> Cow<'_, str> {
    /// Longer codes could round to one number.
    const EXACT_DIGITS: usize = 15;
    match Cell::of(cell) {
        Cell::Missing => "".into(),
        Cell::Boolean(truth) => truth.to_string().into(),
        Cell::Number { point: Some(value), .. }
            if cell.len() <= EXACT_DIGITS && cell.iter().all(|byte| b"0123456789+-.".contains(byte)) =>
        {
            // A code such as 007 keeps its zeros.
            if matches!(cell, [b'0', b'0'..=b'9', ..]) { decode_cell(cell) } else { (value + 0.0).to_string().into() }
        }
        _ => decode_cell(cell),
    }
}
