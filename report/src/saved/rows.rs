//! Selections of a sheet's rows: filters, groups and joins.

use polars::prelude::{BooleanChunked, Column, IdxCa, IdxSize};

use super::{Row, Sheet, frame};
use crate::columns;

/// Some rows of a [`Sheet`], in the file's order.
#[derive(Clone)]
pub(crate) struct Rows<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) indices: Vec<IdxSize>,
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

    /// For a condition that no mask expresses.
    pub fn filter(&self, keep: impl Fn(Row<'a>) -> bool) -> Self {
        Self { sheet: self.sheet, indices: self.iter().filter(|&row| keep(row)).map(|row| row.index).collect() }
    }

    /// The rows that have `value` in `column`.
    pub fn with(&self, column: &str, value: &str) -> Self {
        self.masked(column, value, true)
    }

    /// The rows that have anything else there, or nothing.
    pub fn without(&self, column: &str, value: &str) -> Self {
        self.masked(column, value, false)
    }

    fn masked(&self, column: &str, value: &str, is_wanted: bool) -> Self {
        let Some(cells) = self.column(column) else { return self.filter(|_| value.is_empty() == is_wanted) };
        let equal = frame::equals(&cells, value);
        let mask: BooleanChunked = if is_wanted { equal } else { !equal };
        let kept = IdxCa::from_vec("".into(), self.indices.clone());
        let kept = polars::prelude::ChunkFilter::filter(&kept, &mask).expect("the mask has a flag for each row");
        Self { sheet: self.sheet, indices: kept.into_no_null_iter().collect() }
    }

    /// These rows' part of a column; nothing if there is no such column, or no row.
    fn column(&self, name: &str) -> Option<Column> {
        let column = self.sheet.column(name).filter(|_| !self.is_empty())?;
        let is_whole = self.len() == column.len();
        Some(if is_whole {
            column.clone()
        } else {
            column.take_slice(&self.indices).expect("rows are the sheet's own")
        })
    }

    /// The values in `column`, in order of first appearance.
    pub fn distinct(&self, column: &str) -> Vec<&'a str> {
        self.groups(&[column]).into_iter().map(|(first, _)| first.text(column)).collect()
    }

    /// Splits the rows by their values in `columns`, in order of first appearance. Each group comes with its first row.
    pub fn groups(&self, columns: &[&str]) -> Vec<(Row<'a>, Self)> {
        let is_filled = |key: &Column| key.null_count() < key.len();
        let keys: Vec<Column> = columns.iter().filter_map(|name| self.column(name)).filter(is_filled).collect();
        if keys.is_empty() {
            return self.first().map(|first| (first, self.clone())).into_iter().collect();
        }
        let members = |places: Vec<IdxSize>| Self {
            sheet: self.sheet,
            indices: places.into_iter().map(|place| self.indices[place as usize]).collect(),
        };
        frame::groups(keys).into_iter().map(members).filter_map(|rows| Some((rows.first()?, rows))).collect()
    }

    /// The rows that have a partner in `other`, the first with the same values in `columns`, of which `keep` approves.
    pub fn joined<'b>(&self, other: &Rows<'b>, columns: &[&str], keep: impl Fn(Row<'a>, Row<'b>) -> bool) -> Self {
        let keys: Option<Vec<_>> = columns.iter().map(|name| self.column(name).zip(other.column(name))).collect();
        let partners = keys.map(frame::left_join).unwrap_or_default();
        let partner = |place: IdxSize| Row { sheet: other.sheet, index: other.indices[place as usize] };
        let kept = self.iter().zip(partners).filter(|&(row, place)| place.is_some_and(|it| keep(row, partner(it))));
        Self { sheet: self.sheet, indices: kept.map(|(row, _)| row.index).collect() }
    }

    /// The settings needed, beyond `known`, to tell these runs apart, so that only seeds are ever summarised together.
    /// A setting that merely follows from earlier ones, as the features do from the data set, is left out.
    pub fn distinguishing(&self, known: &[&str]) -> Vec<&'a str> {
        let mut found = Vec::new();
        let mut count = self.groups(known).len();
        for column in self.sheet.columns() {
            let varies = || self.first().is_some_and(|one| self.iter().any(|row| row.text(column) != one.text(column)));
            if column == "seed" || known.contains(&column) || !columns::is_setting(column) || !varies() {
                continue;
            }
            let finer = self.groups(&[known, &found, &[column]].concat()).len();
            if finer > count || matches!(column, "problem" | "dataset") {
                found.push(column);
                count = finer;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sheet(text: &str) -> Sheet {
        Sheet::parse("runs.csv".as_ref(), text, &[]).unwrap()
    }

    fn ids(rows: &Rows) -> String {
        rows.iter().map(|row| row.text("run")).collect()
    }

    #[test]
    fn cells_are_compared_as_their_type() {
        let sheet = sheet("run,dataset,tol,damped,mode\n1,1e3,1e-3,true,2\n2,1000,0.001,,fast\n3,1000,,false,2.0\n");
        let found =
            [("tol", "0.0010"), ("tol", ""), ("dataset", "1000"), ("damped", "false"), ("mode", "2"), ("x", "")];
        assert_eq!(found.map(|(key, value)| ids(&sheet.rows().with(key, value))), ["12", "3", "23", "3", "1", "123"]);
        assert_eq!(ids(&sheet.rows().without("damped", "true")), "23");
        assert_eq!(sheet.rows().distinct("tol"), ["1e-3", ""]);
        assert_eq!(sheet.rows().groups(&["tol", "dataset"]).len(), 3);
    }

    #[test]
    fn a_join_pairs_each_row_with_the_first_of_its_keys() {
        let left = sheet("run,problem,method\n1,svm,rb\n2,sdp,rb\n3,svm,crb\n4,svm,rb\n");
        let right = sheet("run,method,problem\n5,crb,svm\n6,rb,svm\n7,rb,svm\n");
        let paired_with =
            |id| ids(&left.rows().joined(&right.rows(), &["problem", "method"], |_, it| it.text("run") == id));
        assert_eq!(["5", "6", "7"].map(paired_with), ["3", "14", ""]);
    }
}
