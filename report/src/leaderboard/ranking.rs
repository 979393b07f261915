//! The leaderboard's tables.

use super::board::{self, Board, Entrant, GOALS, Goal, TARGET, Trial};
use super::targets::AUTO_IGNORES_TAU0;
use crate::document::{Block, Cell, Table, Tone};
use crate::table::STAND_IN_NOTE;
use crate::{columns, names};

const KEY: &str = "Geometric means over the trials, best first; bold is the best that is not the oracle. Spread: the \
    most iterations to 1e-4 over the fewest as τ₀ varies, in the worst case. –: not run in every trial.";

/// Each entrant's geometric means over `trials`.
pub(super) fn means(board: &Board, trials: &[&Trial]) -> Table {
    let mean = |entrant, goal: Goal| {
        board::runs(trials, entrant, goal).map(|runs| board::geometric_mean(runs.iter().map(|&run| goal.cost(run))))
    };
    let solved = |entrant, goal: Goal| {
        let runs = board::runs(trials, entrant, goal)?;
        Some(format!("{} of {}", runs.iter().filter(|&&run| goal.is_reached(run)).count(), runs.len()))
    };
    let mut rows: Vec<_> =
        board.entrants.iter().map(|&it| (it, mean(it, TARGET), GOALS.map(|goal| mean(it, goal)))).collect();
    rows.sort_by(|a, b| a.1.unwrap_or(f64::INFINITY).total_cmp(&b.1.unwrap_or(f64::INFINITY)));
    let best =
        |at: usize| rows.iter().filter(|row| row.0 != Entrant::Oracle).filter_map(|row| row.2[at]).reduce(f64::min);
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
        let mark = if entrant == Entrant::AUTO { " ‡" } else { "" };
        let spread = board::spread(trials, entrant).filter(|_| entrant != Entrant::Oracle);
        cells.push(cell(spread.map(|spread| format!("{spread:.1}×{mark}"))));
        table.rows.push(cells);
    }
    table.notes.push(KEY.into());
    table.notes.extend(board.entrants.contains(&Entrant::AUTO).then(|| format!("‡ {AUTO_IGNORES_TAU0}")));
    table
}

/// The cases, then a folded table of all trials for each goal.
pub(super) fn by_trial(board: &Board) -> Vec<Block> {
    let folded = GOALS.map(|goal| {
        Block::folded(format!("Every trial: {}", columns::label(goal.0)), vec![Block::Table(trials(board, goal))])
    });
    [Block::Table(cases(board))].into_iter().chain(folded).collect()
}

fn cases(board: &Board) -> Table {
    let mut table =
        Table::new(["case", "samples", "features", "workers", "cap", "best fixed τ", "its iterations to 1e-4"], 1);
    for trials in board::cases(&board.trials.iter().collect::<Vec<_>>()) {
        let trial = trials[0];
        let oracle = trial.run(Entrant::Oracle, TARGET);
        let penalty = oracle.filter(|&run| TARGET.is_reached(run)).map(|best| {
            let has_neighbour =
                |side| trial.grid.iter().any(|run| run.number("tau0").partial_cmp(&best.number("tau0")) == Some(side));
            let is_inside = has_neighbour(std::cmp::Ordering::Less) && has_neighbour(std::cmp::Ordering::Greater);
            best.shown("tau0") + if is_inside { "" } else { " (end of the grid)" }
        });
        let settings = ["samples", "features", "workers", "max_iter"].map(|column| trial.head.shown(column));
        let best = [penalty, oracle.map(|run| TARGET.text(run))].map(|text| text.unwrap_or("–".into()));
        table.rows.push([trial.case()].into_iter().chain(settings).chain(best).map(Cell::new).collect());
    }
    table.notes.extend(board.trials.iter().any(|trial| trial.head.is_stand_in()).then(|| STAND_IN_NOTE.into()));
    table
}

fn trials(board: &Board, goal: Goal) -> Table {
    let labels = board.entrants.iter().map(|entrant| entrant.label());
    let mut table = Table::new(["case".into(), "τ₀".into()].into_iter().chain(labels), 2);
    for trial in &board.trials {
        let best = goal.best(trial.runs.iter().copied()).map(|run| goal.cost(run));
        let cell = |&entrant: &Entrant| match trial.run(entrant, goal) {
            Some(run) if goal.is_reached(run) => {
                Cell { bold: Some(goal.cost(run)) == best, ..Cell::new(goal.text(run)) }
            }
            run => Cell::toned(run.map_or("–".into(), |run| goal.text(run)), Tone::Muted),
        };
        let labels = [trial.case(), trial.head.shown("tau0")].map(Cell::new);
        table.rows.push(labels.into_iter().chain(board.entrants.iter().map(cell)).collect());
    }
    table
}
