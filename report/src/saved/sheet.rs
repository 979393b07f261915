//! A saved CSV file as a polars data frame, and selections of its rows.

use std::path::Path;

use acadmm_records::{CsvTable, restore};
use polars::prelude::{Column, DataFrame, GroupsIndicator, IdxCa, IdxSize};

use super::Status;
use crate::{Error, columns};

/// A table of text cells. An empty cell, like a missing column, means "does not apply".
pub(crate) struct Sheet(DataFrame);

/// One row of a [`Sheet`].
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    sheet: &'a Sheet,
    index: IdxSize,
}

/// Some rows of a [`Sheet`], in the file's order.
#[derive(Clone)]
pub(crate) struct Rows<'a> {
    sheet: &'a Sheet,
    indices: Vec<IdxSize>,
}

impl Sheet {
    /// Reads the CSV `text` of the file at `path`, which must have the `required` columns.
    pub fn parse(path: &Path, text: &str, required: &[&str]) -> Result<Self, Error> {
        let invalid = |cause: String| Error::invalid(path, format!("{cause}; run the experiment again to rewrite it"));
        let (table, lines) = CsvTable::parse(text).map_err(|error| invalid(error.to_string()))?;
        if let Some(missing) = required.iter().find(|name| table.column(name).is_none()) {
            return Err(invalid(format!("line 1 names no column `{missing}` (columns are separated by commas)")));
        }
        let mut frame = Vec::new();
        for (index, name) in table.header.iter().enumerate() {
            let cells: Vec<&str> = table.rows.iter().map(|row| restore(&row[index])).collect();
            check_cells(name, &cells, &lines).map_err(invalid)?;
            frame.push(Column::new(name.into(), cells));
        }
        DataFrame::new(lines.len(), frame).map(Self).map_err(|error| invalid(error.to_string()))
    }

    pub fn columns(&self) -> Vec<&str> {
        self.0.get_column_names().into_iter().map(|name| name.as_str()).collect()
    }

    pub fn rows(&self) -> Rows<'_> {
        Rows { sheet: self, indices: (0..self.0.height() as IdxSize).collect() }
    }
}

fn check_cells(column: &str, cells: &[&str], lines: &[u64]) -> Result<(), String> {
    let (is_valid, expected): (fn(&str) -> bool, _) = match column {
        "status" => (|cell| Status::parse(cell).is_some(), "a status"),
        _ if columns::is_numeric(column) => (|cell| cell.is_empty() || cell.parse::<f64>().is_ok(), "a number"),
        _ => return Ok(()),
    };
    let fault = cells.iter().zip(lines).find(|(cell, _)| !is_valid(cell));
    fault.map_or(Ok(()), |(cell, line)| Err(format!("line {line}, column `{column}`: {cell:?} is not {expected}")))
}

impl<'a> Row<'a> {
    pub fn text(self, column: &str) -> &'a str {
        let cells = self.sheet.0.get_column_index(column).and_then(|at| self.sheet.0.columns()[at].str().ok());
        cells.and_then(|cells| cells.get(self.index as usize)).unwrap_or("")
    }

    pub fn is_in(self, sheet: &Sheet) -> bool {
        std::ptr::eq(self.sheet, sheet)
    }

    pub fn number(self, column: &str) -> Option<f64> {
        self.text(column).parse().ok()
    }
}

impl<'a> Rows<'a> {
    pub fn iter(&self) -> impl Iterator<Item = Row<'a>> {
        self.indices.iter().map(|&index| Row { sheet: self.sheet, index })
    }

    pub fn first(&self) -> Option<Row<'a>> {
        self.iter().next()
    }

    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    pub fn filter(&self, keep: impl Fn(Row<'a>) -> bool) -> Self {
        Self { sheet: self.sheet, indices: self.iter().filter(|&row| keep(row)).map(|row| row.index).collect() }
    }

    /// The rows that have `value` in `column`.
    pub fn with(&self, column: &str, value: &str) -> Self {
        self.filter(|row| row.text(column) == value)
    }

    /// The values in `column`, in order of first appearance.
    pub fn distinct(&self, column: &str) -> Vec<&'a str> {
        let mut seen = std::collections::HashSet::new();
        self.iter().map(|row| row.text(column)).filter(|cell| seen.insert(*cell)).collect()
    }

    /// Splits the rows by their values in `columns`, in order of first appearance. Each group comes with its first row.
    pub fn groups(&self, columns: &[&str]) -> Vec<(Row<'a>, Self)> {
        let selection = IdxCa::from_vec("".into(), self.indices.clone());
        let keys = self.sheet.0.columns().iter().filter(|column| columns.contains(&column.name().as_str()));
        let keys: Vec<Column> = keys.map(|column| column.take(&selection).expect("rows are the sheet's own")).collect();
        if keys.is_empty() || self.is_empty() {
            return self.first().map(|first| (first, self.clone())).into_iter().collect();
        }
        let frame = DataFrame::empty();
        let grouped = frame.group_by_with_series(keys, false, true).expect("text columns of one length can be grouped");
        let members = |group| match group {
            GroupsIndicator::Idx((_, places)) => places.iter().map(|&place| self.indices[place as usize]).collect(),
            GroupsIndicator::Slice([first, count]) => self.indices[first as usize..][..count as usize].to_vec(),
        };
        let groups = grouped.get_groups().iter().map(|group| Self { sheet: self.sheet, indices: members(group) });
        groups.filter_map(|rows| Some((rows.first()?, rows))).collect()
    }

    /// The settings needed, beyond `known`, to tell these runs apart, so that only seeds are ever summarised together.
    /// A setting that merely follows from earlier ones, as the features do from the data set, is left out.
    pub fn distinguishing(&self, known: &[&str]) -> Vec<&'a str> {
        let mut found = Vec::new();
        let mut count = self.groups(known).len();
        for column in self.sheet.columns() {
            if column == "seed" || known.contains(&column) || !columns::is_setting(column) {
                continue;
            }
            let values = self.distinct(column).len();
            let finer = if values > 1 { self.groups(&[known, &found, &[column]].concat()).len() } else { count };
            if finer > count || (values > 1 && matches!(column, "problem" | "dataset")) {
                found.push(column);
                count = finer;
            }
        }
        found
    }
}
