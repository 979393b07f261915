//! Each published count against the range that all protocols and estimates give.

use super::Voter;
use super::likely::Fit;
use crate::claims::count::{CLOSE, Count};
use crate::claims::table1::{METHODS, as_printed};
use crate::document::{Block, Cell, Table, Tone};
use crate::saved::Row;
use crate::{names, published};

const KEY: &str = "The published count, over our least and greatest under any protocol and estimate. Unexplained: \
    outside that range by more than a tie. Undecided: our cap was lower than the paper's, and hides the answer.";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Reached,
    Undecided,
    Unexplained,
}

/// A published cell, and our range.
pub(super) struct Range<'a> {
    /// One of our runs.
    run: Row<'a>,
    published: Count,
    least: Count,
    most: Count,
    /// Whether some run stopped at a cap lower than the paper's.
    is_censored: bool,
}

impl<'a> Range<'a> {
    fn of(row: &Voter<'a>, method: &str) -> Option<Self> {
        let runs = row.set_ups.iter().flat_map(|set_up| set_up.runs.iter()).filter(|run| run.text("method") == method);
        let runs: Vec<_> = runs.collect();
        let run = *runs.first()?;
        // A run that diverged has no count, so it widens no range.
        let mut counts: Vec<_> = runs.into_iter().map(as_printed).filter(|count| count.least.is_finite()).collect();
        counts.sort_by(|a, b| a.least.total_cmp(&b.least));
        let [least, most] =
            [counts.first(), counts.last()].map(|it| it.copied().unwrap_or(Count::exactly(f64::INFINITY)));
        let is_censored = counts.iter().any(|count| !count.is_known() && count.least <= published::cap(run));
        Some(Self { run, published: as_printed(published::counterpart(run)?), least, most, is_censored })
    }

    pub fn reach(&self) -> Reach {
        let known_most = Count::exactly(self.most.least);
        let is_above =
            if self.published.is_known() { known_most.is_below(self.published) } else { self.most != self.published };
        match () {
            () if self.published.is_below(self.least) => Reach::Unexplained,
            () if is_above && self.is_censored => Reach::Undecided,
            () if is_above => Reach::Unexplained,
            () => Reach::Reached,
        }
    }

    /// The least factor between the published count and the range.
    fn factor(&self) -> f64 {
        (self.least.least / self.published.least).max(self.published.least / self.most.least.max(1.0))
    }

    fn text(&self) -> String {
        if self.least == self.most { self.least.to_string() } else { format!("{} – {}", self.least, self.most) }
    }
}

/// The cells of the rows on the paper's own data.
pub(super) fn scored<'a>(fits: &[Fit<'_, 'a>]) -> impl Iterator<Item = Range<'a>> {
    let rows = fits.iter().filter(|fit| fit.is_scored());
    rows.flat_map(|fit| METHODS.iter().filter_map(|method| Range::of(fit.row, method)))
}

pub(in crate::claims) fn unexplained_in_brief(fits: &[Fit]) -> String {
    let cells: Vec<_> = scored(fits).collect();
    let count = |reach| cells.iter().filter(|cell| cell.reach() == reach).count();
    let far = cells.iter().filter(|cell| cell.reach() == Reach::Unexplained && cell.factor() > CLOSE).count();
    let undecided = match count(Reach::Undecided) {
        0 => String::new(),
        count => format!(" A lower cap leaves {count} undecided."),
    };
    format!(
        "Of the {} published counts on the paper's own data, {} lie in the range that our protocols produce, and {} are \
         unexplained, {far} of them by more than 2×.{undecided}",
        cells.len(),
        count(Reach::Reached),
        count(Reach::Unexplained),
    )
}

pub(in crate::claims) fn blocks(fits: &[Fit]) -> Vec<Block> {
    if fits.is_empty() {
        return Vec::new();
    }
    let mut blocks = vec![Block::heading("Each published count against our range"), Block::Table(ranges(fits))];
    let mut unexplained = Table::new(["unexplained cell", "published", "our range", "off by at least"], 1);
    for cell in scored(fits).filter(|cell| cell.reach() == Reach::Unexplained) {
        let name = cell.run.describe(&["method", "problem", "dataset"]);
        let factor = format!("{:.2}×", cell.factor());
        unexplained.rows.push([name, cell.published.to_string(), cell.text(), factor].map(Cell::new).into());
    }
    blocks.extend([Block::heading("Unexplained cells"), Block::text(unexplained_in_brief(fits))]);
    blocks.extend((!unexplained.rows.is_empty()).then_some(Block::Table(unexplained)));
    blocks
}

fn ranges(fits: &[Fit]) -> Table {
    let mut table = Table::new(["row".into()].into_iter().chain(METHODS.map(|it| names::value("method", it))), 1);
    for fit in fits {
        let cell = |method| {
            let Some(range) = Range::of(fit.row, method) else { return Cell::new("–") };
            let published = range.published;
            let cell = match range.reach() {
                Reach::Unexplained if fit.is_scored() => Cell::toned(format!("{published} unexplained"), Tone::Bad),
                Reach::Undecided if fit.is_scored() => Cell::toned(format!("{published} undecided"), Tone::Muted),
                _ => Cell::new(published.to_string()),
            };
            cell.detail(range.text())
        };
        table.rows.push([Cell::new(&fit.row.name)].into_iter().chain(METHODS.map(cell)).collect());
    }
    table.notes.extend([KEY.into()].into_iter().chain(super::rebuilt_note(fits.iter().map(|fit| fit.row.head))));
    table
}
