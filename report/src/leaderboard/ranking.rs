//! The leaderboard's tables.

use super::board::{self, Board, Group, Trial};
use super::entrant::Entrant;
use super::goal::{Attempt, GOALS, Goal, NEWTON_NOTE, TARGET};
use super::targets::AUTO_IGNORES_TAU0;
use crate::document::{Block, Cell, Table, Tone};
use crate::saved::Row;
use crate::table::STAND_IN_NOTE;
use crate::{columns, names};

const KEY: &str = "Geometric means over the trials, best first; bold is the best that is not the oracle. Spread: the \
    most iterations to 1e-4 over the fewest as τ₀ varies, in the worst case. –: not run in every trial.";

const CLAMP_NOTE: &str = "SRA and CSRA limit each change of the penalty to a factor of 10. That clamp is ours and not \
    their authors'; “no clamp” is the rule without it.";

/// Each entrant's geometric means over `trials`.
pub(super) fn means(board: &Board, trials: &[&Trial]) -> Table {
    let solved = |entrant, goal: Goal| {
        let attempts = board::attempts(trials, entrant, goal)?;
        let text = format!("{} of {}", attempts.iter().filter(|&&it| goal.is_reached(it)).count(), attempts.len());
        Some(match attempts.iter().filter(|&&it| goal.took_newton_steps(it)).count() {
            0 => text,
            count => format!("{text} ({count} ¶)"),
        })
    };
    let means = |goal| board::means(&board.entrants, trials, goal);
    let (ranks, means) = (means(TARGET), GOALS.map(means));
    let row = |place: usize| (&board.entrants[place], ranks[place], means.each_ref().map(|means| means[place]));
    let mut rows: Vec<_> = (0..board.entrants.len()).map(row).collect();
    rows.sort_by(|a, b| a.1.unwrap_or(f64::INFINITY).total_cmp(&b.1.unwrap_or(f64::INFINITY)));
    let best =
        |at: usize| rows.iter().filter(|row| *row.0 != Entrant::Oracle).filter_map(|row| row.2[at]).reduce(f64::min);
    let cell = |text: Option<String>| Cell::new(text.unwrap_or("–".into()));

    let mut header = vec!["method".to_owned()];
    for goal in GOALS {
        header.extend(goal.0.strip_prefix("iterations_").map(|to| format!("solved {}", columns::label(to))));
        header.push(columns::label(goal.0));
    }
    let mut table = Table::new(header.into_iter().chain(["spread".into()]), 1);
    for &(entrant, _, means) in &rows {
        let mut cells = vec![Cell::new(entrant.label())];
        for (at, goal) in GOALS.into_iter().enumerate() {
            cells.extend(goal.counts_iterations().then(|| cell(solved(entrant, goal))));
            cells
                .push(Cell { bold: means[at].is_some() && means[at] == best(at), ..cell(means[at].map(names::short)) });
        }
        let mark = if *entrant == Entrant::auto() { " ‡" } else { "" };
        let spread = board::spread(trials, entrant).filter(|_| *entrant != Entrant::Oracle);
        cells.push(cell(spread.map(|spread| format!("{spread:.1}×{mark}"))));
        table.rows.push(cells);
    }
    table.notes.push(KEY.into());
    table.notes.extend(board.entrants.contains(&Entrant::auto()).then(|| format!("‡ {AUTO_IGNORES_TAU0}")));
    table.notes.extend(newton_note(&table));
    let has_clamp =
        |it: &Entrant| matches!(it, Entrant::Rule { variant, .. } if matches!(variant.method, "sra" | "csra"));
    table.notes.extend(board.entrants.iter().any(has_clamp).then(|| CLAMP_NOTE.into()));
    table
}

/// The note on Newton steps, if a cell has their mark.
pub(super) fn newton_note(table: &Table) -> Option<String> {
    table.rows.iter().flatten().any(|cell| cell.text.contains('¶')).then(|| NEWTON_NOTE.into())
}

/// For each entrant with runs that are not ranked, and each reason: how many.
pub(super) fn refusals(board: &Board) -> Vec<String> {
    let refusal = |(place, (entrant, reason)): (usize, &(Entrant, String))| {
        let own = || board.refused.iter().enumerate().filter(|(_, other)| other.1 == *reason && other.0 == *entrant);
        let runs = names::counted(own().count(), "run");
        let is_first = own().next().is_some_and(|(first, _)| first == place);
        is_first.then(|| format!("Not ranked: {runs} of {} under other conditions: {reason}.", entrant.label()))
    };
    board.refused.iter().enumerate().filter_map(refusal).collect()
}

/// The cases, then a folded table of all trials for each goal.
pub(super) fn by_trial(board: &Board) -> Vec<Block> {
    let folded = GOALS.map(|goal| {
        Block::folded(format!("Every trial: {}", columns::label(goal.0)), vec![Block::Table(trials(board, goal))])
    });
    [Block::Table(cases(board))].into_iter().chain(folded).collect()
}

fn cases(board: &Board) -> Table {
    let header = ["case", "data", "samples", "features", "workers", "cap", "best fixed τ", "its iterations to 1e-4"];
    let mut table = Table::new(header, 2);
    for trials in board::cases(&board.trials_in(Group::All)) {
        let (trial, head) = (trials[0], trials[0].head);
        let oracle = trial.attempt(&Entrant::Oracle, TARGET);
        let penalty = oracle.filter(|&it| TARGET.is_reached(it)).map(|best| {
            let penalty = |attempt: &Attempt| attempt.run.number("tau0");
            let has_neighbour =
                |side| trial.grid.iter().any(|it| penalty(it).partial_cmp(&penalty(&best)) == Some(side));
            let is_inside = has_neighbour(std::cmp::Ordering::Less) && has_neighbour(std::cmp::Ordering::Greater);
            best.run.shown("tau0") + if is_inside { "" } else { " (end of the grid)" }
        });
        let sizes = ["samples", "features", "workers"].map(|column| head.run.shown(column));
        let best = [penalty, oracle.map(|it| TARGET.text(it))].map(|text| text.unwrap_or("–".into()));
        let cells = [trial.case(), origin(head.run).into()].into_iter().chain(sizes).chain([head.cap.to_string()]);
        table.rows.push(cells.chain(best).map(Cell::new).collect());
    }
    let has = |is: fn(Row<'_>) -> bool| board.trials.iter().any(|trial| is(trial.head.run));
    table.notes.extend(has(|run| run.is_stand_in()).then(|| STAND_IN_NOTE.into()));
    table.notes.extend(has(|run| run.is_rebuilt()).then(|| names::REBUILT_NOTE.into()));
    table
}

fn origin(run: Row) -> &'static str {
    match run.text("dataset") {
        "rcv1-like" | "news20-like" | "realsim-like" => "generated",
        _ if matches!(run.paper_dataset(), "synthetic1" | "synthetic2") => "generated",
        name if name.starts_with("hamming-") => "generated",
        "mnist" | "cifar10" | "cifar10-first4000" | "news20" | "rcv1" | "realsim" => "real",
        _ if run.is_rebuilt() => "real",
        _ => "a file",
    }
}

fn trials(board: &Board, goal: Goal) -> Table {
    let labels = board.entrants.iter().map(Entrant::label);
    let mut table = Table::new(["case".into(), "τ₀".into()].into_iter().chain(labels), 2);
    for trial in &board.trials {
        let best = goal.best(trial.attempts.iter().map(|(_, attempt)| *attempt)).map(|it| goal.cost(it));
        let cell = |entrant: &Entrant| match trial.attempt(entrant, goal) {
            Some(it) if goal.is_reached(it) => Cell { bold: Some(goal.cost(it)) == best, ..Cell::new(goal.text(it)) },
            attempt => Cell::toned(attempt.map_or("–".into(), |it| goal.text(it)), Tone::Muted),
        };
        let labels = [trial.case(), trial.head.run.shown("tau0")].map(Cell::new);
        table.rows.push(labels.into_iter().chain(board.entrants.iter().map(cell)).collect());
    }
    table.notes.extend(newton_note(&table));
    table
}
