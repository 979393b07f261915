//! An open CSV file whose header, target and feature columns are known, and the walk over its rows.

use std::path::Path;

use super::columns::Columns;
use super::header::Header;
use super::records::{Record, Records};
use crate::error::Flaw;
use crate::read::Input;
use crate::read::text::Text;
use crate::{Cleaning, Options, Result, limits};

pub(super) struct Layout {
    pub header: Header,
    pub columns: Columns,
    pub separator: u8,
}

/// The rows of data that are still to be read.
pub(super) struct Body {
    records: Records,
    most_rows: Option<usize>,
}

impl Layout {
    pub fn open(path: &Path, options: &Options, cleaning: &Cleaning) -> Result<(Self, Body)> {
        Self::of(Input::open(path)?, options, cleaning).map_err(|flaw| flaw.in_file(path))
    }

    fn of(input: Input, options: &Options, cleaning: &Cleaning) -> Result<(Self, Body), Flaw> {
        let mut options = options.clone();
        // The file has the encoding's columns, not its features.
        if let Some(encoding) = &cleaning.encoding {
            let names = encoding.header.then(|| encoding.used().map(|column| column.name.clone()).collect());
            (options.agreed.columns, options.agreed.feature_names) = (Some(encoding.columns.len()), names);
        }
        let (records, start) = Records::open(Text::new(input)?)?;
        let header = Header::find(&start, &options, cleaning.encoding.as_ref())?;
        let columns =
            Columns::assign(&header, &options, cleaning).map_err(|cause| Flaw { line: header.line, cause })?;
        Ok((Self { header, columns, separator: records.separator }, Body { records, most_rows: options.samples }))
    }

    /// Visits each row of data, with its number from 0, and gives their count. An error continues the words "row N".
    pub fn walk(
        &self,
        mut body: Body,
        mut visit: impl FnMut(&Record, usize) -> Result<(), String>,
    ) -> Result<usize, Flaw> {
        let (mut rows, mut record) = (0, Record::default());
        while body.most_rows != Some(rows) && body.records.next(&mut record)? {
            if record.line < self.header.first_data_line || record.is_comment() {
                continue;
            }
            let outcome = self.check_shape(&record).and_then(|()| visit(&record, rows));
            rows += 1;
            outcome.map_err(|cause| Flaw::at(record.line, format!("row {rows}{cause}")))?;
            limits::check(rows, limits::ROWS, "rows").map_err(Flaw::new)?;
        }
        Ok(rows)
    }

    fn check_shape(&self, record: &Record) -> Result<(), String> {
        let header = &self.header;
        if record.spans_lines && record.cells.len() != header.width {
            return Err(" runs over several lines; is a quotation mark not closed?".into());
        }
        if record.width() > header.width || record.cells.len() < header.width {
            let (found, expected) = (record.cells.len(), header.width);
            return Err(format!(" has the wrong number of cells: {found}, not {expected}; check its separators"));
        }
        match header.blank_columns.iter().find(|&&column| !record.cell(column).is_empty()) {
            Some(&column) => Err(self.in_column(column, "the column has no name and is empty above; clear this cell")),
            None => Ok(()),
        }
    }

    /// Continues the words "row N" with a cause in one cell.
    pub fn in_column(&self, column: usize, cause: impl AsRef<str>) -> String {
        format!(", column {}: {}", self.header.describe(column), cause.as_ref())
    }
}
