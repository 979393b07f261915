//! Table 1 at equal accuracy: the iterations until the true suboptimality stays below a level.

use super::choice;
use super::{SetUp, Voter};
use crate::claims::count::{Basis, Count};
use crate::document::{Block, Cell, Table};
use crate::names::Variant;

const KEY: &str = "Iterations until the relative suboptimality stays below this level, in the set-up nearest to the fixed \
    protocol's, with the range over the row's set-ups below. n+: not within n. Bold: the fewest in the row.";

pub(in crate::claims) fn blocks(rows: &[Voter]) -> Vec<Block> {
    let levels = Basis::ACCURACIES.into_iter().filter(|_| !rows.is_empty());
    levels.flat_map(|it| [Block::heading(format!("Table 1 at {}", it.name())), Block::Table(table(rows, it))]).collect()
}

fn table(rows: &[Voter], basis: Basis) -> Table {
    let variants = super::variants(rows);
    let mut table = Table::new(["row".into()].into_iter().chain(variants.iter().map(|it| it.label())), 1);
    let count = |set_up: &SetUp, variant: Variant| {
        set_up.runs.of(variant).median_by(|run| basis.count(run).least).map(|run| basis.count(run))
    };
    for row in rows {
        // The fixed protocol has the level at position 0 of every choice.
        let distance = |set_up: &&SetUp| set_up.levels.iter().map(|(_, level)| level.position.abs()).sum::<f64>();
        let Some(shown) = row.set_ups.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else { continue };
        let best = Count::best(variants.iter().filter_map(|&variant| count(shown, variant)));
        let cell = |&variant: &Variant| {
            let own = count(shown, variant);
            let mut all: Vec<_> = row.set_ups.iter().filter_map(|set_up| count(set_up, variant)).collect();
            all.sort_by(|a, b| a.least.total_cmp(&b.least));
            let range = if let [least, .., most] = all[..] { vec![format!("{least} – {most}")] } else { Vec::new() };
            let bold = own == Some(best) && best.is_known();
            Cell { details: range, bold, ..Cell::new(own.map_or("–".into(), |count| count.to_string())) }
        };
        let mut name = Cell::new(&row.name);
        name.details.extend(Some(choice::describe(&shown.levels, &row.varied())).filter(|text| !text.is_empty()));
        table.rows.push([name].into_iter().chain(variants.iter().map(cell)).collect());
    }
    table.notes.extend([KEY.into()].into_iter().chain(super::rebuilt_note(rows.iter().map(|row| row.head))));
    table
}
