//! Which rows of Table 1 were run, and on what grid.

use super::choice;
use super::{Tables, Voter, is_same_row};
use crate::document::{Block, Cell, Table};
use crate::saved::{Row, Rows};
use crate::{names, published};

/// What a reader must know before trusting the verdicts: the rows that they rest on, and how far those were varied.
pub(in crate::claims) fn notices(tables: &Tables) -> Vec<String> {
    let judged = if tables.across.is_empty() { &tables.fixed } else { &tables.across };
    let mut notices = Vec::from_iter(rows(judged));
    if tables.across.is_empty() && !judged.is_empty() {
        notices.push("Table 1 was run under one protocol only. The command “make protocols” runs the others.".into());
    }
    let smaller = tables.across.iter().filter(|row| is_smaller(row, &tables.across)).count();
    notices.extend((smaller > 0).then(|| {
        format!(
            "{smaller} of these rows had a smaller grid of protocols or a lower cap. Where a row lacks a protocol, its \
             nearest run takes the place, so that each row has one vote."
        )
    }));
    notices
}

fn rows(judged: &[Voter]) -> Option<String> {
    let all = published::cells().with("method", "acadmm");
    let run_of = |row: Row| judged.iter().map(|voter| voter.head).find(|&run| is_same_row(run, row));
    let missing = all.filter(|row| run_of(row).is_none());
    let rebuilt = all.filter(|row| run_of(row).is_some_and(Row::is_rebuilt));
    let data = |rows: &Rows| names::listed(rows.distinct("dataset").iter().map(|it| names::value("dataset", it)));
    let mut text = format!("The verdicts rest on {} of Table 1's {} rows.", all.len() - missing.len(), all.len());
    if !rebuilt.is_empty() {
        text += &format!(" The rows of {} use real data that is not certainly the paper's (§).", data(&rebuilt));
    }
    if !missing.is_empty() {
        text += &format!(" Not judged, for want of runs on the paper's data: rows of {}.", data(&missing));
    }
    (!judged.is_empty()).then_some(text)
}

fn least_cap(row: &Voter) -> f64 {
    let caps = row.set_ups.iter().flat_map(|set_up| set_up.runs.iter()).filter_map(|run| run.number("max_iter"));
    caps.reduce(f64::min).unwrap_or_else(|| published::cap(row.head))
}

/// Whether the row lacks a combination of levels that apply to it, or was capped below the paper's cap.
fn is_smaller(row: &Voter, all: &[Voter]) -> bool {
    let axes = choice::axes(all.iter().flat_map(|row| &row.set_ups).map(|set_up| &set_up.levels));
    let applies = |choice| row.set_ups.iter().any(|set_up| choice::level_of(&set_up.levels, choice).is_some());
    let full: usize = axes.iter().filter(|(choice, _)| applies(*choice)).map(|(_, levels)| levels.len()).product();
    row.set_ups.len() < full || least_cap(row) < published::cap(row.head)
}

/// The grid of each row.
pub(in crate::claims) fn blocks(tables: &Tables) -> Vec<Block> {
    let grids = [("The grid of each row", &tables.across), ("The grid at equal accuracy", &tables.accurate)];
    let run = grids.into_iter().filter(|(_, rows)| !rows.is_empty());
    run.flat_map(|(title, rows)| [Block::heading(title), Block::Table(grid(rows))]).collect()
}

fn grid(rows: &[Voter]) -> Table {
    let mut table = Table::of_prose(["row", "grid", "levels", "cap"]);
    let varied = choice::axes(rows.iter().flat_map(|row| &row.set_ups).map(|set_up| &set_up.levels));
    for row in rows {
        let mut axes = choice::axes(row.set_ups.iter().map(|set_up| &set_up.levels));
        axes.retain(|(choice, _)| varied.iter().any(|(other, levels)| other == choice && levels.len() > 1));
        let levels = axes.iter().map(|(choice, levels)| {
            let labels: Vec<_> = levels.iter().map(|level| level.label.as_str()).collect();
            format!("{} {}", choice.short_name(), labels.join(", "))
        });
        let size = if is_smaller(row, rows) { "smaller" } else { "full" };
        let cap = match (least_cap(row), published::cap(row.head)) {
            (ours, theirs) if ours == theirs => ours.to_string(),
            (ours, theirs) => format!("{ours} (paper: {theirs})"),
        };
        let size = format!("{size}: {}", names::counted(row.set_ups.len(), "set-up"));
        table.rows.push([row.name.clone(), size, levels.collect::<Vec<_>>().join("; "), cap].map(Cell::new).into());
    }
    table.notes.push(
        "A set-up is one combination of these levels, run with each method and estimate. A run that stops at its cap is \
         censored: it shows only that more iterations are needed."
            .into(),
    );
    table.notes.extend(super::rebuilt_note(rows.iter().map(|row| row.head)));
    table
}
