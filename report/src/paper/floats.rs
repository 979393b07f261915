//! Cuts a table into floats that each fit a page. Unlike a `longtable`, they need no package and work in two columns.

use serde::Serialize;

use super::text::{latex, width};
use crate::document::{Cell, Table};

/// In points: the text of a page, less a margin for the error of estimated widths.
const WIDTH: f64 = 480.0;
/// Leaves room for a caption on a page of the standard classes.
const HEIGHT: f64 = 490.0;
/// Between two columns, as the template sets it.
const COLUMN_GAP: f64 = 6.0;
/// Wider text is always wrapped.
const WIDEST_COLUMN: f64 = 300.0;
/// No column is wrapped to less, to make a table fit.
const NARROWEST_WRAP: f64 = 64.0;

/// A type size: its command, its width relative to 7 pt, and the height of a table's line.
#[derive(Clone, Copy, Serialize)]
struct Type {
    command: &'static str,
    scale: f64,
    line: f64,
}

const EIGHT_POINT: Type = Type { command: "footnotesize", scale: 1.07, line: 10.5 };
const SEVEN_POINT: Type = Type { command: "scriptsize", scale: 1.0, line: 8.8 };

/// One `table*`. All its text is LaTeX.
#[derive(Serialize)]
pub(super) struct Float {
    size: Type,
    /// `l` or `c` for each column.
    alignment: String,
    header: String,
    /// Lines of the `tabular`, and rules.
    body: Vec<String>,
    notes: Vec<String>,
}

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    width: f64,
    /// Whether some cell is wider, and so all are set as paragraphs.
    wraps: bool,
}

pub(super) fn of(table: &Table) -> Vec<Float> {
    let natural: Vec<Column> = (0..table.header.len()).map(|index| Column::new(table, index)).collect();
    let (size, groups) = if total_width(&natural, EIGHT_POINT) <= WIDTH {
        (EIGHT_POINT, vec![natural])
    } else {
        (SEVEN_POINT, column_groups(table, natural))
    };
    let mut floats = Vec::new();
    let mut used = 0.0;
    for columns in &groups {
        let (header, header_lines) = header(table, columns);
        let alignment: String = columns.iter().map(|it| if it.index < table.labels { 'l' } else { 'c' }).collect();
        let empty =
            || Float { size, alignment: alignment.clone(), header: header.clone(), body: vec![], notes: vec![] };
        let mut float = empty();
        used = header_lines * size.line;
        let mut previous: Option<&[Cell]> = None;
        for row in &table.rows {
            let height = size.line * lines_of(row, columns) + 1.0;
            if used + height > HEIGHT && previous.is_some() {
                floats.push(std::mem::replace(&mut float, empty()));
                (used, previous) = (header_lines * size.line, None);
            }
            float.body.extend(body_lines(table, row, previous, columns));
            (used, previous) = (used + height, Some(&row[..]));
        }
        floats.push(float);
    }
    for note in &table.notes {
        let height = size.line * (size.scale * width(note) / (0.9 * WIDTH)).ceil();
        if used + height > HEIGHT + 3.0 * size.line {
            floats.push(Float { size, alignment: String::new(), header: String::new(), body: vec![], notes: vec![] });
            used = 0.0;
        }
        used += height;
        floats.last_mut().into_iter().for_each(|float| float.notes.push(latex(note)));
    }
    floats
}

impl Column {
    fn new(table: &Table, index: usize) -> Self {
        let cells = table.rows.iter().filter_map(|row| row.get(index));
        let texts = cells.flat_map(|cell| (0..=cell.details.len()).map(|line| line_width(cell, line)));
        let words = table.header[index].split(' ').map(width);
        Self { index, width: texts.chain(words).fold(0.0, f64::max), wraps: false }.narrowed(WIDEST_COLUMN)
    }

    fn narrowed(self, limit: f64) -> Self {
        if self.width > limit { Self { width: limit, wraps: true, ..self } } else { self }
    }

    fn set(self, text: String) -> String {
        if self.wraps { format!(r"\parbox[t]{{{:.0}pt}}{{\raggedright\strut {text}\strut}}", self.width) } else { text }
    }
}

/// A cell's text is its line 0, and its details follow.
fn line(cell: &Cell, line: usize) -> &str {
    line.checked_sub(1).map_or(&cell.text, |detail| cell.details.get(detail).map_or("", String::as_str))
}

fn line_width(cell: &Cell, index: usize) -> f64 {
    width(line(cell, index)) * if cell.bold && index == 0 { 1.15 } else { 1.0 }
}

fn total_width(columns: &[Column], size: Type) -> f64 {
    columns.iter().map(|column| column.width * size.scale + COLUMN_GAP).sum()
}

/// Wraps the widest columns as far as needed. If that is not enough, deals the values out under repeated labels.
fn column_groups(table: &Table, columns: Vec<Column>) -> Vec<Vec<Column>> {
    let narrowed = |columns: &[Column], limit: f64| columns.iter().map(|it| it.narrowed(limit)).collect::<Vec<_>>();
    let limits = (NARROWEST_WRAP as usize..=WIDEST_COLUMN as usize).rev().step_by(4);
    let mut attempts = limits.map(|limit| narrowed(&columns, limit as f64));
    if let Some(fitting) = attempts.find(|columns| total_width(columns, SEVEN_POINT) <= WIDTH) {
        return vec![fitting];
    }
    let columns = narrowed(&columns, 1.5 * NARROWEST_WRAP);
    let leave_room = |count: &usize| total_width(&columns[..*count], SEVEN_POINT) <= 0.7 * WIDTH;
    let (labels, values) = columns.split_at((1..=table.labels.min(columns.len())).rfind(leave_room).unwrap_or(0));
    let dealt = |parts: usize| -> Vec<Vec<Column>> {
        values.chunks(values.len().div_ceil(parts)).map(|part| [labels, part].concat()).collect()
    };
    let fit = |groups: &Vec<Vec<Column>>| groups.iter().all(|group| total_width(group, SEVEN_POINT) <= WIDTH);
    (1..=values.len()).map(dealt).find(fit).unwrap_or_else(|| vec![columns.clone()])
}

/// The header's line of the `tabular`, and how many lines tall it is at most.
fn header(table: &Table, columns: &[Column]) -> (String, f64) {
    let lines = |column: &Column| {
        let mut lines: Vec<String> = Vec::new();
        for word in table.header[column.index].split(' ') {
            match lines.last_mut() {
                Some(line) if column.wraps || width(&format!("{line} {word}")) <= column.width => {
                    *line += &format!(" {word}")
                }
                _ => lines.push(word.into()),
            }
        }
        lines
    };
    let cell = |column: &Column| match lines(column).iter().map(|line| latex(line)).collect::<Vec<_>>() {
        lines if lines.len() == 1 => column.set(lines.concat()),
        lines => format!(r"\shortstack{{\strut {}\strut}}", lines.join(r"\\")),
    };
    let tallest = columns.iter().map(|column| lines(column).len()).max().unwrap_or(1);
    (columns.iter().map(cell).collect::<Vec<_>>().join(" & "), tallest as f64 + 1.0)
}

fn line_count(row: &[Cell]) -> usize {
    1 + row.iter().map(|cell| cell.details.len()).max().unwrap_or(0)
}

/// How many lines of text a row takes, wrapped.
fn lines_of(row: &[Cell], columns: &[Column]) -> f64 {
    let wrapped = |column: &Column, index: usize| match row.get(column.index) {
        Some(cell) if column.wraps => (line_width(cell, index) / (0.8 * column.width)).ceil(),
        _ => 1.0,
    };
    (0..line_count(row)).map(|index| columns.iter().map(|it| wrapped(it, index)).fold(1.0, f64::max)).sum()
}

/// A rule parts rows of several lines, and rows that differ in their first label.
fn body_lines(table: &Table, row: &[Cell], previous: Option<&[Cell]>, columns: &[Column]) -> Vec<String> {
    let label = |row: &[Cell]| row.first().map(|cell| cell.text.clone());
    let continues = previous.is_some_and(|previous| label(previous) == label(row));
    let text = |column: &Column, index: usize| match row.get(column.index) {
        Some(_) if table.grouped && continues && column.index == 0 => String::new(),
        Some(cell) if cell.bold && index == 0 => column.set(format!(r"\textbf{{{}}}", latex(&cell.text))),
        Some(cell) => column.set(latex(line(cell, index))),
        None => String::new(),
    };
    let line = |index| columns.iter().map(|column| text(column, index)).collect::<Vec<_>>().join(" & ") + r" \\";
    let has_rule = previous.is_some_and(|previous| !continues || line_count(previous).max(line_count(row)) > 1);
    has_rule.then(|| r"\hline".into()).into_iter().chain((0..line_count(row)).map(line)).collect()
}
