//! CSV and TSV files. The first rows decide the separator and the header; then all rows stream by.

mod columns;
mod decimal;
mod header;
mod records;

use self::columns::Columns;
use self::decimal::Decimals;
use self::header::Header;
use self::records::{Record, Records};
use super::Input;
use super::text::Text;
use crate::error::Flaw;
use crate::labels::{Label, Labels};
use crate::selection::Selection;
use crate::table::SparseRows;
use crate::{Options, Table, limits};

pub(super) fn read(input: Input, options: &Options, selection: &Selection) -> Result<Table, Flaw> {
    let (mut records, start) = Records::open(Text::new(input)?)?;
    let header = Header::find(&start, options)?;
    let columns = Columns::assign(&header, options).map_err(|cause| Flaw { line: header.line, cause })?;
    let mut rows = RowReader {
        header: &header,
        columns: &columns,
        decimals: Decimals::new(records.separator),
        labels: Labels::new(options),
        values: Vec::new(),
    };
    let (mut kept, mut total, mut record) = (SparseRows::default(), 0, Record::default());
    while options.samples != Some(total) && records.next(&mut record)? {
        if record.line < header.first_data_line || record.is_comment() {
            continue;
        }
        let keep = selection.keeps(total);
        total += 1;
        rows.read(&record, keep).map_err(|cause| Flaw::at(record.line, format!("row {total}{cause}")))?;
        if keep {
            kept.push(rows.values.iter().copied().enumerate().filter(|entry| entry.1 != 0.0));
        }
        limits::check(total, limits::ROWS, "rows")
            .and(limits::check(kept.nonzeros(), limits::VALUES, "values"))
            .map_err(Flaw::new)?;
    }
    let RowReader { decimals, labels, .. } = rows;
    let mut table = Table::new(kept.into_matrix(columns.features.len()), total);
    table.warnings = header.warnings.iter().chain(&columns.warnings).cloned().chain(decimals.finish()?).collect();
    labels.finish(&mut table);
    (table.feature_names, table.target_name) = (columns.feature_names, columns.target_name);
    Ok(table)
}

/// Reads the cells of one row after another.
struct RowReader<'a> {
    header: &'a Header,
    columns: &'a Columns,
    decimals: Decimals,
    labels: Labels<'a>,
    /// The features of the row last read.
    values: Vec<f64>,
}

impl RowReader<'_> {
    /// An error continues the words "row N".
    fn read(&mut self, record: &Record, keep: bool) -> Result<(), String> {
        let header = self.header;
        if record.spans_lines && record.cells.len() != header.width {
            return Err(" runs over several lines; is a quotation mark not closed?".into());
        }
        if record.width() > header.width || record.cells.len() < header.width {
            let (found, expected) = (record.cells.len(), header.width);
            return Err(format!(" has the wrong number of cells: {found}, not {expected}; check its separators"));
        }
        let place = |column: usize| move |cause: String| format!(", column {}: {cause}", header.describe(column));
        if let Some(&column) = header.blank_columns.iter().find(|&&column| !record.cell(column).is_empty()) {
            return Err(place(column)("the column has no name and is empty above; clear this cell".into()));
        }
        self.values.clear();
        let advise = |cause: String| cause + self.columns.target_advice;
        for &column in &self.columns.features {
            let value = self.decimals.finite(record.cell(column), record.line);
            self.values.push(value.map_err(advise).map_err(place(column))?);
        }
        let Some(column) = self.columns.target else { return Ok(()) };
        let cell = record.cell(column);
        let number = self.decimals.parse(cell, record.line).map_err(place(column))?;
        let label = number.map_or_else(|| Label::parse(cell), Label::Number);
        self.labels.push(label, keep).map_err(advise).map_err(place(column))
    }
}
