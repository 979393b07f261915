//! Every penalty rule at equal accuracy, and how `auto` stands against the others. `docs/verdicts.md` states the rules.

mod admission;
mod board;
mod entrant;
mod goal;
mod profile;
mod ranking;
mod rivals;
mod targets;

use std::path::Path;

use self::admission::{MAIN, SOURCE};
use self::board::{Board, Group};
use crate::claims::{Page, Part};
use crate::document::Block;
use crate::saved::{Experiment, Sheet};
use crate::{Error, Rendered, names};

/// The runs of CADMM over a grid of penalties.
const ORACLE: &str = "leaderboard-oracle";

/// The run of `auto` on the paper's SDP, which is not one of the cases.
const HAMMING: &str = "leaderboard-hamming";

/// Whether an experiment is part of the leaderboard.
pub(crate) fn includes(experiment: &Experiment) -> bool {
    experiment.name.strip_prefix(MAIN).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

/// Draws the performance profiles in `out`, and gives the report's part.
pub(crate) fn part(out: &Path, experiments: &[Experiment], rendered: &mut Rendered) -> Result<Part, Error> {
    let sources = experiments.iter().filter(|it| includes(it));
    let sheet = Sheet::stack(SOURCE, sources.map(|it| (it.name.as_str(), &it.runs)));
    let board = Board::new(&sheet);
    if board.trials.is_empty() {
        return Ok(Part::default());
    }
    let refusals = ranking::refusals(&board);
    rendered.warnings.extend(refusals.iter().map(|refusal| format!("leaderboard: {refusal}")));
    let mut ranked = |group: Group| -> Result<Vec<Block>, Error> {
        let trials = board.trials_in(group);
        let mut blocks = vec![Block::heading(group.title()), Block::Table(ranking::means(&board, &trials))];
        if let Some(stem) = profile::stem(group) {
            blocks.push(profile::figure(&board, &trials, group).write(out, None, stem, profile::CAPTION, rendered)?);
        }
        Ok(blocks)
    };

    let mut summary = vec![Block::text(introduction(&board))];
    summary.extend(board.left_out.iter().map(|case| Block::notice(format!("Left out: {case}"))));
    summary.extend(refusals.into_iter().map(Block::notice));
    summary.extend(ranked(Group::All)?);
    summary.extend(
        rivals::table(&board).into_iter().flat_map(|it| [Block::heading("auto against the others"), Block::Table(it)]),
    );

    let mut blocks = targets::blocks(&board, &sheet.rows().with(SOURCE, HAMMING));
    for group in board.groups().into_iter().filter(|&group| group != Group::All) {
        blocks.extend(ranked(group)?);
    }
    blocks.push(Block::heading("Case by case"));
    blocks.extend(ranking::by_trial(&board));
    let page = Page { stem: "leaderboard", title: "The leaderboard in detail", blocks };
    Ok(Part { findings: rivals::finding(&board).into_iter().collect(), summary, pages: vec![page] })
}

fn introduction(board: &Board) -> String {
    let cases = |group| board::cases(&board.trials_in(group)).count();
    format!(
        "The cost of reaching a true suboptimality of 1e-3 and 1e-4, on {} ({} held out). A trial is one case from \
         one initial penalty τ₀. An unsolved trial counts as twice its case's cap in iterations, and as twice the time \
         to that cap in seconds. Seconds are measured, without set-up and without the cost of watching the \
         suboptimality. The oracle is CADMM with the best fixed penalty of a grid, chosen for each case in hindsight.",
        names::counted(cases(Group::All), "case"),
        cases(Group::HeldOut),
    )
}
