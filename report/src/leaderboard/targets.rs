//! The three targets of `auto`, and every trial that it loses.

use super::board::{self, Board, Group, Trial};
use super::entrant::Entrant;
use super::goal::TARGET;
use super::ranking;
use super::rivals::{self, Duel, Opponent};
use crate::document::{Block, Cell, Table, Tone};
use crate::names;
use crate::saved::Rows;

/// How many times fewer iterations than ACADMM `auto` should need, in geometric mean.
const SPEED_UP: f64 = 2.0;
/// How many times ACADMM's iterations it may need in any one trial.
const WORST_LOSS: f64 = 1.5;
/// How far its counts may differ as τ0 varies.
const SPREAD: f64 = 2.0;
/// The bound on the SDP's relative objective error, and on its constraint violation.
const SDP_ACCURACY: f64 = 0.01;

pub(super) const AUTO_IGNORES_TAU0: &str = "auto takes its first penalty from the data and ignores τ₀ and the \
    relaxation setting, so it has no spread by construction. That does not show that it recovers from a bad penalty.";

/// Whether a target is met, and the figures that say so; `None` without runs to tell by.
type Finding = Option<(bool, String)>;

pub(super) fn blocks(board: &Board, hamming: &Rows) -> Vec<Block> {
    if !board.entrants.contains(&Entrant::auto()) {
        return Vec::new();
    }
    let all = board.trials_in(Group::All);
    let mut table = Table::of_prose(["target", "result", "measured"]);
    let mut add = |target: Cell, finding: Finding| {
        let (result, measured) = match finding {
            Some((true, measured)) => (Cell::toned("met", Tone::Good), measured),
            Some((false, measured)) => (Cell::toned("missed", Tone::Bad), measured),
            None => (Cell::toned("not tested", Tone::Muted), "–".into()),
        };
        table.rows.push(vec![target, Cell { bold: true, ..result }, Cell::new(measured)]);
    };
    for group in board.groups() {
        let target = format!(
            "1. {}: at least 2× fewer iterations to 1e-4 than ACADMM in geometric mean, and never 1.5× more.",
            group.title()
        );
        add(Cell::new(target), against_acadmm(&board.trials_in(group)));
    }
    add(
        Cell::new("2. Counts within 2× of each other as τ₀ varies.").detail(AUTO_IGNORES_TAU0),
        board::spread(&all, &Entrant::auto()).map(|spread| (spread <= SPREAD, format!("{spread:.2}× at most"))),
    );
    add(Cell::new("3. hamming-9-5-6 with 128 workers: objective and constraints within 1%."), solves_the_sdp(hamming));
    table.notes.push("ACADMM is the better of its two estimates in each trial, without over-relaxation. An unsolved trial counts as \
         twice the cap.".into());
    vec![Block::heading("The targets of auto"), Block::Table(table), Block::heading("Where auto loses"), losses(&all)]
}

fn against_acadmm(trials: &[&Trial]) -> Finding {
    let duels = Duel::all(trials, Opponent::Acadmm);
    let (speed_up, worst) = (rivals::speed_up(&duels)?, duels.iter().map(Duel::ratio).reduce(f64::max)?);
    let over = duels.iter().filter(|duel| duel.ratio() > WORST_LOSS).count();
    let trials = names::counted(duels.len(), "trial");
    let measured = format!("{speed_up:.2}× fewer; at worst {worst:.2}× as many, and over 1.5× in {over} of {trials}");
    // The logarithms may turn a mean of exactly 2 into its neighbour.
    Some((speed_up >= SPEED_UP - 1e-12 && over == 0, measured))
}

fn solves_the_sdp(runs: &Rows) -> Finding {
    let wanted = [("method", "auto"), ("dataset", "hamming-9-5-6"), ("workers", "128")];
    let run = runs.iter().find(|run| run.has_result() && wanted.iter().all(|(key, value)| run.text(key) == *value))?;
    let [Some(objective), Some(optimum), Some(violation)] =
        ["objective", "optimum", "violation"].map(|key| run.number(key))
    else {
        return Some((false, format!("no certified objective: {}", run.text("status"))));
    };
    let is_solved = (objective - optimum).abs() <= SDP_ACCURACY * optimum.abs() && violation <= SDP_ACCURACY;
    let (violation, iterations) = (names::short(violation), run.count());
    Some((
        is_solved,
        format!("objective {objective:.2} against {optimum:.2}, violation {violation}, {iterations} iterations"),
    ))
}

/// The trials that `auto` does not solve, or in which any other rule is faster.
fn losses(trials: &[&Trial]) -> Block {
    let mut table = Table::new(["case", "τ₀", "fastest rule", "its iterations", "auto", "ACADMM", "auto / ACADMM"], 3);
    for trial in trials {
        let (Some(auto), Some(&(ref winner, best))) =
            (trial.attempt(&Entrant::auto(), TARGET), trial.fastest(|_| true))
        else {
            continue;
        };
        if TARGET.is_reached(auto) && TARGET.cost(auto) <= TARGET.cost(best) {
            continue;
        }
        let winner = if TARGET.is_reached(best) { winner.label() } else { "none solves it".into() };
        let mut cells = Vec::from(
            [trial.case(), trial.head.run.shown("tau0"), winner, TARGET.text(best), TARGET.text(auto)].map(Cell::new),
        );
        cells.extend(Duel::of(trial, Opponent::Acadmm).map_or(["–", "–"].map(Cell::new), |duel| {
            let tone =
                [(WORST_LOSS, Tone::Bad), (1.0, Tone::Mixed)].into_iter().find(|(bound, _)| duel.ratio() > *bound);
            let ratio = Cell { tone: tone.map(|(_, tone)| tone), ..Cell::new(format!("{:.2}", duel.ratio())) };
            [Cell::new(TARGET.text(duel.opponent)), ratio]
        }));
        table.rows.push(cells);
    }
    if table.rows.is_empty() {
        return Block::text("In no trial: auto solves each to 1e-4, and no other rule needs fewer iterations.");
    }
    let (count, all) = (table.rows.len(), names::counted(trials.len(), "trial"));
    table.notes.push(format!(
        "Iterations to 1e-4 in the {count} of {all} that auto does not solve, or that another rule solves sooner."
    ));
    table.notes.extend(ranking::newton_note(&table));
    Block::Table(table)
}
