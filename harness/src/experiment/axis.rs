//! The values that one setting takes in a sweep: a value, a list or a log range.

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeValue, ValueDeserializer};

use super::{FileError, MAX_RUNS, TextFile};
use crate::engine::{Kind, Name, Value, did_you_mean};

/// The values of one setting.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub values: Vec<Value>,
    /// Where the setting is written in its file.
    pub offset: usize,
}

impl Axis {
    pub fn read(key: Name, written: &Spanned<DeValue>, file: &TextFile) -> Result<Self, FileError> {
        let offset = written.span().start;
        let values = match written.get_ref() {
            DeValue::Array(items) if items.is_empty() => {
                return Err(file.error_at(offset, format!("`{key}` is an empty list: give at least one value")));
            }
            DeValue::Array(items) => items.iter().map(|item| read_value(key, item, file)).collect::<Result<_, _>>()?,
            DeValue::Table(_) => {
                let range: LogRange = deserialize(written, file)?;
                range.values(key).map_err(|cause| file.error_at(offset, cause))?
            }
            _ => vec![read_value(key, written, file)?],
        };
        Ok(Self { values, offset })
    }
}

fn read_value(key: Name, written: &Spanned<DeValue>, file: &TextFile) -> Result<Value, FileError> {
    key.read(&deserialize(written, file)?).map_err(|error| file.error_at(written.span().start, error))
}

/// Reads part of a document with serde. An error names the innermost line that is known.
pub(super) fn deserialize<'de, T: Deserialize<'de>>(
    written: &Spanned<DeValue<'de>>,
    file: &TextFile,
) -> Result<T, FileError> {
    T::deserialize(ValueDeserializer::from(written.clone()))
        .map_err(|error| file.error_at(error.span().unwrap_or(written.span()).start, with_suggestion(error.message())))
}

/// Adds the nearest name to serde's "unknown field `a`, expected one of `b`, `c`", and words its Rust types plainly.
fn with_suggestion(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(word) if message.starts_with("unknown ") => format!("{message}{}", did_you_mean(word, quoted)),
        _ => message.replace("expected f64", "expected a number").replace("expected usize", "expected a whole number"),
    }
}

/// `points` values from `from` to `to`, each the same multiple of the one before.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct LogRange {
    from: f64,
    to: f64,
    points: f64,
}

impl LogRange {
    fn values(&self, key: Name) -> Result<Vec<Value>, String> {
        if !matches!(key.kind(), Kind::Count(..) | Kind::Number(..) | Kind::Between(..)) {
            return Err(format!("`{key}` is not a number, so it cannot be a range: give a value or a list"));
        }
        if ![self.from, self.to].iter().all(|end| *end > 0.0 && end.is_finite()) {
            return Err("a range is logarithmic, so `from` and `to` must be finite and above 0: use a list".into());
        }
        if self.points.fract() != 0.0 || !(2.0..=MAX_RUNS as f64).contains(&self.points) {
            return Err(format!("`points` must be a whole number from 2 to {MAX_RUNS}, the limit on runs"));
        }
        let last = self.points as usize - 1;
        let whole = matches!(key.kind(), Kind::Count(..));
        let numbers = (0..=last).map(|index| match index {
            0 => self.from,
            _ if index == last => self.to,
            _ if whole => self.between(index as f64 / last as f64).round(),
            _ => self.between(index as f64 / last as f64),
        });
        numbers.map(|number| key.read(&number.into()).map_err(|error| error.to_string())).collect()
    }

    /// Rounded to ten digits, so that 0.1 is the 0.1 that a user types in a filter, on every platform.
    fn between(&self, fraction: f64) -> f64 {
        let exact = (self.from.ln() * (1.0 - fraction) + self.to.ln() * fraction).exp();
        format!("{exact:.9e}").parse().unwrap_or(exact)
    }
}
