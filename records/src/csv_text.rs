//! CSV files as rows of text, safe to open in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result};

/// Characters with which a spreadsheet would take a cell for a formula, and the quote that prevents it.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// Text as a cell that a spreadsheet will not evaluate. A finite number, such as `-1`, is no formula and stays as it is.
pub fn defuse(text: &str) -> String {
    let is_formula = text.starts_with(FORMULA_STARTS) && !text.parse().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// The text that [`defuse`] was given.
pub fn restore(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| text.starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

/// A header and rows of the same length.
#[derive(Clone, Debug)]
pub struct CsvTable {
    /// The names of the columns.
    pub header: Vec<String>,
    /// The cells, ready to be written.
    pub rows: Vec<Vec<String>>,
}

impl CsvTable {
    /// A table without rows.
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        Self { header: header.into_iter().map(String::from).collect(), rows: Vec::new() }
    }

    /// The table in a saved file.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<_> { Ok(Self::parse(&std::fs::read_to_string(path)?)?.0) };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    /// The table in `text`, and the line on which each of its rows starts. Space around a cell is dropped.
    pub fn parse(text: &str) -> csv::Result<(Self, Vec<u64>)> {
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
        let (mut table, mut lines) = (Self::new(reader.headers()?), Vec::new());
        for record in reader.records() {
            let record = record?;
            lines.push(record.position().map_or(0, csv::Position::line));
            table.rows.push(record.iter().map(String::from).collect());
        }
        Ok((table, lines))
    }

    /// The place of a column.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|other| other == name)
    }

    /// The text of a cell of one of this table's rows; empty if there is no such column.
    pub fn text<'a>(&self, row: &'a [String], column: &str) -> &'a str {
        self.column(column).map_or("", |place| restore(&row[place]))
    }

    /// Appends the rows of `other`, and those of its columns that this table lacks. A cell that a row lacks is empty.
    pub fn append(&mut self, other: Self) {
        let new: Vec<_> = other.header.iter().filter(|name| self.column(name).is_none()).cloned().collect();
        self.header.extend(new);
        self.rows.iter_mut().for_each(|row| row.resize(self.header.len(), String::new()));
        let places: Vec<_> = self.header.iter().map(|name| other.column(name)).collect();
        for mut row in other.rows {
            let cell = |place: &Option<usize>| place.map(|place| std::mem::take(&mut row[place])).unwrap_or_default();
            self.rows.push(places.iter().map(cell).collect());
        }
    }

    /// The file's contents.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        [&self.header].into_iter().chain(&self.rows).try_for_each(|row| writer.write_record(row))?;
        Ok(writer.into_inner()?)
    }

    /// The contents of a file of any text, each cell [defused](defuse).
    pub fn encode(records: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for record in records {
            writer.write_record(record.iter().map(|cell| defuse(cell))).expect("memory takes any record");
        }
        writer.into_inner().expect("memory needs no flush")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_numbers_are_not() {
        let cells = ["=1+1", "-1", "+2.5e3", "-inf", "-2+3", "@x", "'quoted", "plain"];
        assert_eq!(cells.map(defuse), ["'=1+1", "-1", "+2.5e3", "'-inf", "'-2+3", "'@x", "''quoted", "plain"]);
        cells.iter().for_each(|cell| assert_eq!(restore(&defuse(cell)), *cell));
        assert_eq!(restore("'-1"), "-1");
    }

    #[test]
    fn appending_keeps_the_columns_of_both() {
        let mut table = CsvTable::parse("a,b\n1,2\n").unwrap().0;
        table.append(CsvTable::parse("c,a\n3,4\n").unwrap().0);
        assert_eq!(table.to_csv().unwrap(), b"a,b,c\n1,2,\n4,,3\n");
    }
}
