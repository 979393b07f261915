//! Keeps the rows asked for while a source goes by in its own order.

use std::ops::Range;

use crate::{Error, Result, Rows};

/// [`Rows`], prepared for look-up.
pub(crate) enum Selection<'a> {
    All,
    Range(Range<usize>),
    List { asked: &'a [usize], sorted: Vec<usize> },
}

impl<'a> Selection<'a> {
    pub fn new(rows: &'a Rows) -> Self {
        match rows {
            Rows::All => Self::All,
            Rows::Range(range) => Self::Range(range.clone()),
            Rows::List(asked) => {
                let mut sorted = asked.clone();
                sorted.sort_unstable();
                sorted.dedup();
                Self::List { asked, sorted }
            }
        }
    }

    pub fn keeps(&self, row: usize) -> bool {
        match self {
            Self::All => true,
            Self::Range(range) => range.contains(&row),
            Self::List { sorted, .. } => sorted.binary_search(&row).is_ok(),
        }
    }

    /// The kept rows of a source with `total` rows, in ascending order.
    pub fn kept(&self, total: usize) -> impl Iterator<Item = usize> {
        let (range, list) = match self {
            Self::All => (0..total, &[][..]),
            Self::Range(range) => (range.start..range.end.min(total), &[][..]),
            Self::List { sorted, .. } => (0..0, &sorted[..sorted.partition_point(|&row| row < total)]),
        };
        range.chain(list.iter().copied())
    }

    /// Checks that all rows exist. Gives the position among the kept rows of each row asked for, if they must move.
    pub fn order(&self, total: usize) -> Result<Option<Vec<usize>>> {
        let last = match self {
            Self::All => None,
            Self::Range(range) => range.clone().next_back(),
            Self::List { sorted, .. } => sorted.last().copied(),
        };
        if let Some(last) = last.filter(|&last| last >= total) {
            return Err(Error::Request(format!("row {last} (from 0) was asked for, and there are only {total} rows")));
        }
        Ok(match self {
            Self::List { asked, sorted } if asked != sorted => {
                Some(asked.iter().map(|row| sorted.partition_point(|other| other < row)).collect())
            }
            _ => None,
        })
    }
}
