//! One value of a row.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The checked value of a setting, or a cell of `runs.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// On or off.
    Flag(bool),
    /// A whole number.
    Count(u64),
    /// A finite real number.
    Number(f64),
    /// A name, or one of a fixed set of words.
    Text(String),
}

impl Value {
    /// A number cut to some significant digits, for people to read.
    pub fn rounded(number: f64, digits: usize) -> Self {
        Self::Number(format!("{number:.*e}", digits.saturating_sub(1)).parse().unwrap_or(number))
    }
}

impl fmt::Display for Value {
    /// Numbers are written in the fewest digits that read back exactly.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Count(count) => write!(out, "{count}"),
            Self::Number(number) if *number == 0.0 || (1e-4..1e9).contains(&number.abs()) => write!(out, "{number}"),
            Self::Number(number) => write!(out, "{number:e}"),
            Self::Text(text) => out.write_str(text),
        }
    }
}
