//! Every penalty rule at equal accuracy, and how `auto` stands against its targets.

mod board;
mod profile;
mod ranking;
mod targets;

use std::path::Path;

use self::board::{Board, Group};
use crate::document::Block;
use crate::saved::Experiment;
use crate::{Error, Rendered, names};

/// The runs of CADMM over a grid of penalties.
const ORACLE: &str = "leaderboard-oracle";

/// The run of `auto` on the paper's SDP, which is not one of the cases.
const HAMMING: &str = "leaderboard-hamming";

/// Whether an experiment is part of the leaderboard.
pub(crate) fn includes(experiment: &Experiment) -> bool {
    experiment.name == "leaderboard" || experiment.name.starts_with("leaderboard-")
}

/// Draws the performance profiles in `out`, and gives the report's section.
pub(crate) fn blocks(out: &Path, experiments: &[Experiment], rendered: &mut Rendered) -> Result<Vec<Block>, Error> {
    let runs_of = |wanted: fn(&str) -> bool| -> Vec<_> {
        let sources = experiments.iter().filter(|it| includes(it) && wanted(&it.name));
        sources.flat_map(|it| it.runs.rows().iter().collect::<Vec<_>>()).collect()
    };
    let board = Board::new(&runs_of(|name| name != ORACLE && name != HAMMING), &runs_of(|name| name == ORACLE));
    if board.trials.is_empty() {
        return Ok(Vec::new());
    }
    let mut blocks = vec![Block::text(introduction(&board))];
    blocks.extend(board.left_out.iter().map(|case| Block::notice(format!("Left out: {case}"))));
    blocks.extend(targets::blocks(&board, &runs_of(|name| name == HAMMING)));
    for group in board.groups() {
        let trials = board.trials_in(group);
        blocks.extend([Block::heading(group.title()), Block::Table(ranking::means(&board, &trials))]);
        if let Some(stem) = group.figure_stem() {
            blocks.push(profile::figure(&board, &trials, group).write(out, None, stem, profile::CAPTION, rendered)?);
        }
    }
    blocks.push(Block::heading("Case by case"));
    blocks.extend(ranking::by_trial(&board));
    Ok(blocks)
}

fn introduction(board: &Board) -> String {
    let cases = |group| board::cases(&board.trials_in(group)).len();
    format!(
        "The cost of reaching a true suboptimality of 1e-3 and 1e-4, on {} ({} held out). A trial is one case from \
         one initial penalty τ₀. An unsolved trial counts as twice the cap in iterations, and as twice the time to \
         the cap in seconds. Seconds are measured, without set-up and without the cost of watching the suboptimality. \
         The oracle is CADMM with the best fixed penalty of a grid, chosen for each case in hindsight.",
        names::counted(cases(Group::All), "case"),
        cases(Group::HeldOut),
    )
}

pub(crate) fn part(
    out: &Path,
    experiments: &[Experiment],
    rendered: &mut Rendered,
) -> Result<crate::claims::Part, Error> {
    Ok(crate::claims::Part { summary: blocks(out, experiments, rendered)?, ..Default::default() })
}
