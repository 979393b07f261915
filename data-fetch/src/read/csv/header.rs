//! Finds where the table starts, below any title, and whether its columns have names.

use std::collections::{BTreeMap, HashSet};

use super::decimal::is_number;
use super::records::Record;
use crate::error::Flaw;
use crate::read::{decode_cell, number, quote};
use crate::{Options, Target, limits};

/// The names that make a column the target unasked, in order of preference.
pub(super) const TARGET_NAMES: [&str; 3] = ["target", "label", "class"];

pub(super) struct Header {
    /// One name a column, which may be empty; `None` if the file has no header.
    pub names: Option<Vec<String>>,
    pub line: Option<u64>,
    pub first_data_line: u64,
    pub width: usize,
    /// Columns with no name and, in the first rows, no values.
    pub blank_columns: Vec<usize>,
    pub warnings: Vec<String>,
}

impl Header {
    pub fn find(start: &[Record], options: &Options) -> Result<Self, Flaw> {
        let width = usual_width(start);
        limits::check(width, limits::COLUMNS, "columns").map_err(Flaw::new)?;
        let is_data = |row: &Record| {
            !row.is_comment() && row.width() >= width && 2 * row.filled().count() > width && !is_names(row, options)
        };
        let above = &start[..start.iter().position(is_data).unwrap_or(start.len())];
        let candidates = above.iter().enumerate().filter(|(_, row)| is_names(row, options) && may_head(row, width));
        let best = candidates
            .rev()
            .max_by_key(|(_, row)| (!row.is_comment(), row.width() == width, row.numbers() == 0, row.filled().count()));
        let skipped =
            best.map_or_else(|| start.iter().take_while(|row| is_title(row, width)).count(), |(at, _)| at + 1);
        let data: Vec<_> = start[skipped..].iter().filter(|row| !row.is_comment()).collect();
        let first_data_line = data.first().ok_or_else(|| Flaw::new("the file has no rows of numbers"))?.line;
        let mut header =
            Self { names: None, line: None, first_data_line, width, blank_columns: vec![], warnings: vec![] };
        if let Some((_, row)) = best {
            header.name_columns(row, &data).map_err(|cause| Flaw::at(row.line, cause))?;
        }
        Ok(header)
    }

    fn name_columns(&mut self, row: &Record, data: &[&Record]) -> Result<(), String> {
        let mut names: Vec<String> =
            (0..row.width()).map(|column| decode_cell(row.cell(column)).trim().into()).collect();
        if row.is_comment() {
            names[0] = names[0].trim_start_matches(['#', ' ']).into();
        }
        // R writes no name above its row numbers.
        if names.len() + 1 == self.width && data.iter().zip(1..).all(|(row, at)| number::whole(row.cell(0)) == Some(at))
        {
            names.insert(0, String::new());
        }
        if names.len() < self.width {
            return Err(format!("the header names {} columns, and the rows have {} cells", names.len(), self.width));
        }
        let mut distinct = HashSet::new();
        if let Some(name) = names.iter().find(|name| !name.is_empty() && !distinct.insert(*name)) {
            return Err(format!("two columns are called {}; rename one", quote(name)));
        }
        if row.numbers() > 0 {
            self.warnings.push(format!("line {} is taken as the header, although it holds numbers", row.line));
        }
        if str::from_utf8(row.cells.as_slice()).is_err() {
            self.warnings.push("the header is not UTF-8, and is read as Windows-1252".into());
        }
        let is_blank = |&column: &usize| names[column].is_empty() && data.iter().all(|row| row.cell(column).is_empty());
        self.blank_columns = (0..names.len()).filter(is_blank).collect();
        (self.width, self.line, self.names) = (names.len(), Some(row.line), Some(names));
        Ok(())
    }

    pub fn name(&self, column: usize) -> &str {
        self.names.as_ref().map_or("", |names| &names[column])
    }

    /// The column's number from 1, and its name if it has one.
    pub fn describe(&self, column: usize) -> String {
        match self.name(column) {
            "" => (column + 1).to_string(),
            name => format!("{} ({})", column + 1, quote(name)),
        }
    }
}

/// The commonest width among rows with numbers; of equally common ones, the greatest.
fn usual_width(rows: &[Record]) -> usize {
    let mut counts = BTreeMap::new();
    for row in rows.iter().filter(|row| !row.is_comment()) {
        *counts.entry((row.numbers() > 0, row.width())).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&((numeric, _), count)| (numeric, count)).map_or(0, |((_, width), _)| width)
}

fn is_title(row: &Record, width: usize) -> bool {
    row.is_comment() || (width > 1 && row.filled().count() == 1 && row.numbers() == 0)
}

/// Whether a row is full enough to be the header. NumPy writes the header as a comment.
fn may_head(row: &Record, width: usize) -> bool {
    if row.is_comment() { row.width() == width && width > 1 } else { 2 * row.filled().count() > width }
}

/// Whether a row reads as names. One bad cell must not turn a row of data into a header.
fn is_names(row: &Record, options: &Options) -> bool {
    let (numbers, words): (Vec<_>, Vec<_>) = row.filled().partition(|cell| is_number(cell));
    let asked = match &options.target {
        Target::Column(name) | Target::IfPresent(Some(name)) => name.as_str(),
        _ => "",
    };
    let names_target =
        |word: &&[u8]| TARGET_NAMES.iter().chain([&asked]).any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
    // pandas calls unnamed columns 0, 1, 2 and so on.
    let counts_up = numbers.iter().enumerate().all(|(at, cell)| *cell == at.to_string().as_bytes());
    let is_pandas = counts_up && (numbers.len() > 3 || row.cell(0).is_empty());
    let real_words = words.iter().filter(|word| !number::means_missing(word)).count();
    real_words > numbers.len() + usize::from(!numbers.is_empty()) || is_pandas || words.iter().any(names_target)
}
