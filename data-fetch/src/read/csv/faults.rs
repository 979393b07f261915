//! Gathers all that is wrong with the columns of a file into one error, with the flags that would get on.

use super::tally::{Spot, Tally};
use crate::error::Flaw;
use crate::read::quote;
use crate::{Cleaning, Result};

#[derive(Default)]
pub(super) struct Faults {
    causes: Vec<(Spot, String)>,
    /// The columns to drop, as a flag names them.
    to_drop: Vec<String>,
    /// Whether one of those could be a category instead.
    may_be_categorical: bool,
    /// Each column with missing cells, and their number.
    missing: Vec<String>,
    first_missing: Option<(Spot, String)>,
}

impl Faults {
    pub fn on_line(&mut self, spot: &Spot, cause: String) {
        self.causes.push((spot.clone(), cause));
    }

    pub fn in_cell(&mut self, spot: &Spot, cause: String) {
        self.on_line(spot, format!("{}: {cause}", spot.place));
    }

    /// A fault that goes away with its column.
    pub fn in_column(&mut self, tally: &Tally, spot: &Spot, cause: String, may_be_categorical: bool) {
        self.in_cell(spot, cause);
        self.to_drop.push(tally.flag_name.clone());
        self.may_be_categorical |= may_be_categorical;
    }

    /// Notes a column's missing cells, if it has any. `cause` words the first of them.
    pub fn missing(&mut self, tally: &Tally, cause: impl FnOnce(&[u8]) -> String) {
        let Some(spot) = &tally.missing.first else { return };
        self.missing.push(format!("{} ({})", quote(&tally.name), tally.missing.count));
        if self.first_missing.as_ref().is_none_or(|(first, _)| spot < first) {
            self.first_missing = Some((spot.clone(), cause(&spot.cell)));
        }
    }

    /// The error, if there is any fault. `advice` is about the choice of the target.
    pub fn finish(mut self, cleaning: &Cleaning, advice: &str) -> Result<()> {
        if let Some((spot, cause)) = self.first_missing.take() {
            self.in_cell(&spot, format!("{cause}. Cells are missing in {}", self.missing.join(", ")));
        }
        self.causes.sort();
        let Some((first, cause)) = self.causes.first() else { return Ok(()) };
        let mut sentences = vec![cause.clone()];
        sentences.extend(self.causes[1..].iter().map(|(spot, cause)| match &spot.file {
            file if *file == first.file => format!("Line {}: {cause}", spot.line),
            file => format!("{file}, line {}: {cause}", spot.line),
        }));
        sentences.extend(self.remedy(cleaning));
        Err(Flaw::at(first.line, sentences.join(". ") + advice).in_file(&first.path()))
    }

    fn remedy(&self, cleaning: &Cleaning) -> Option<String> {
        let (mut flags, mut others) = (Vec::new(), Vec::new());
        if !self.to_drop.is_empty() && !cleaning.predicting {
            flags.push(format!("--drop {}", shell_word(&[&cleaning.drop[..], &self.to_drop].concat().join(","))));
            others.extend(
                self.may_be_categorical.then_some("--categorical COL makes a feature of each value of a column"),
            );
        }
        let has_means =
            !cleaning.predicting || cleaning.encoding.as_ref().is_some_and(|known| known.missing != Default::default());
        if !self.missing.is_empty() {
            flags.push(format!("--missing {}", if has_means { "mean" } else { "drop" }));
            others.extend(has_means.then_some("--missing drop leaves the rows out"));
        }
        let others = if others.is_empty() { String::new() } else { format!(" ({})", others.join("; ")) };
        (!flags.is_empty()).then(|| format!("To go on, use {}{others}", flags.join(" ")))
    }
}

/// `text` as one word of a shell's command.
fn shell_word(text: &str) -> String {
    let is_bare = text.chars().all(|character| character.is_alphanumeric() || "_,.-".contains(character));
    if is_bare { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
