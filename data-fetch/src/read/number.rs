//! Numbers in text.

use super::{decode_cell, quote};

/// A real number, which may be NaN or infinite. Also takes a typographic minus and Fortran's `1D-3`.
pub(crate) fn parse(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok().or_else(|| {
        text.iter().any(u8::is_ascii_digit).then_some(())?;
        fast_float2::parse(decode_cell(text).trim().replace('−', "-").replace(['d', 'D'], "e")).ok()
    })
}

/// A finite number, or why `text` is not one.
pub(super) fn finite(text: &[u8]) -> Result<f64, String> {
    parse(text).filter(|value| value.is_finite()).ok_or_else(|| complaint(text))
}

/// Says why `text` is not a finite number.
pub(super) fn complaint(text: &[u8]) -> String {
    let shown = quote(text);
    let only = |others: &[u8]| text.iter().all(|byte| byte.is_ascii_digit() || others.contains(byte));
    if text.is_empty() {
        "the value is empty; fill it in, or remove the row".into()
    } else if parse(text).is_some() {
        format!("{shown} is not a finite number; replace it, or remove the row")
    } else if means_missing(text) {
        format!("{shown} is not a number but a missing value; fill it in, or remove the row")
    } else if text.iter().any(u8::is_ascii_digit) && only(b"+-.,' \xc2\xa0\xe2\x80\xaf") {
        format!("{shown} is not a number; write it with a decimal point and no thousands separator")
    } else {
        format!("{shown} is not a number; write it as a plain one, such as -1.5")
    }
}

/// A whole number that is not negative. One too large for `usize` comes back as `usize::MAX`, which no limit allows.
pub(super) fn whole(text: &[u8]) -> Option<usize> {
    parse(text).filter(|value| *value >= 0.0 && value.fract() == 0.0).map(|value| value as usize)
}

/// Whether `text` is how some program writes a missing value.
pub(crate) fn means_missing(text: &[u8]) -> bool {
    const MARKS: [&str; 9] = ["na", "n/a", "<na>", "null", "?", "#n/a", "#div/0!", "#value!", "#ref!"];
    MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark.as_bytes()))
}
