//! A CSV file as rows of text.

use std::path::Path;

use anyhow::{Context, Result};

/// Characters with which a spreadsheet would take a cell for a formula, and the quote that prevents it.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// A user's text as a cell that a spreadsheet will not evaluate.
pub fn defuse(text: &str) -> String {
    if text.starts_with(FORMULA_STARTS) { format!("'{text}") } else { text.to_owned() }
}

/// The text that [`defuse`] was given.
pub fn restore(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| text.starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

/// A header and rows of the same length.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// The names of the columns.
    pub header: Vec<String>,
    /// The cells, ready to be written.
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    /// A sheet without rows.
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        Self { header: header.into_iter().map(String::from).collect(), rows: Vec::new() }
    }

    /// The rows of a saved file, arranged in this sheet's columns. A column that the file lacks is left empty.
    pub(super) fn read_rows(&self, path: &Path) -> Result<Vec<Vec<String>>> {
        let read = || -> csv::Result<_> {
            let mut reader = csv::Reader::from_path(path)?;
            let saved = reader.headers()?.clone();
            let places: Vec<_> = self.header.iter().map(|name| saved.iter().position(|other| other == name)).collect();
            let arrange = |row: csv::StringRecord| {
                places.iter().map(|place| place.map_or("", |place| &row[place]).to_owned()).collect()
            };
            reader.records().map(|row| row.map(arrange)).collect()
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    /// The file's contents.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        [&self.header].into_iter().chain(&self.rows).try_for_each(|row| writer.write_record(row))?;
        Ok(writer.into_inner()?)
    }
}
