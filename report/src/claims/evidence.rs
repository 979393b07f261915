//! What lies behind each verdict: the criterion, the effect of each choice, each row, and the cases.

use super::assessment::Assessment;
use super::count::Outcome;
use super::judgement::Judgement;
use super::list::Test;
use super::protocols::choice::{self, Choice};
use super::tally::{Standing, Tally};
use super::verdict;
use crate::document::{Block, Cell, Table, Tone};
use crate::names;

pub(super) fn blocks(assessment: &Assessment) -> Vec<Block> {
    let claim = assessment.claim;
    let criterion = [claim.criterion.into()].into_iter().chain(assessment.calibration()).collect::<Vec<_>>().join(" ");
    let mut verdicts = Table::of_prose(["judged by", "verdict"]);
    verdicts.rows.extend(assessment.judgements().map(|it| vec![Cell::new(it.basis.name()), verdict::cell(it)]));
    let mut blocks = vec![Block::heading(claim.statement), Block::text(criterion), Block::Table(verdicts)];
    let is_sweep = matches!(claim.test, Test::Sweep(..));
    for judgement in assessment.judgements().filter(|it| !it.is_single()) {
        let tables = [by_choice(judgement)].into_iter().chain((!is_sweep).then(|| by_row(judgement)));
        blocks.push(Block::folded(
            format!("Across protocols: {}", judgement.basis.name()),
            tables.map(Block::Table).collect(),
        ));
    }
    let (title, listed) = if is_sweep {
        ("Case by case", assessment.main())
    } else {
        ("The fixed protocol, case by case", &assessment.fixed)
    };
    blocks.extend((!listed.voters.is_empty()).then(|| Block::folded(title, vec![Block::Table(cases(listed))])));
    blocks
}

fn by_choice(judgement: &Judgement) -> Table {
    let mut table = Table::new(["choice", "level", "explains", "holds", "holds in part", "fails", "wins"], 2);
    for (axis, (choice, levels)) in judgement.axes.iter().enumerate() {
        let standings =
            Standing::ALL.map(|standing| verdict::by_level(judgement, axis, |it| f64::from(it.standing == standing)));
        let wins = verdict::by_level(judgement, axis, |it| it.tally.0[Outcome::Win as usize]);
        let mut heads = [choice.name().into(), names::percent(verdict::explained(judgement, axis))];
        for level in wins.keys() {
            let [name, explains] = std::mem::take(&mut heads);
            let shares = standings.iter().chain([&wins]).map(|shares| names::percent(shares[level]));
            table.rows.push(
                [name, levels[*level].label.clone(), explains].into_iter().chain(shares).map(Cell::new).collect(),
            );
        }
    }
    table.notes.push(
        "For each level, the shares of its protocols, and the share of their cases that the claim wins. Explains: the \
         choice's share of the variance of the protocols' results."
            .into(),
    );
    table
}

fn by_row(judgement: &Judgement) -> Table {
    let mut table = Table::new(["row", "wins", "ties", "losses", "undecided"], 1);
    for (place, (name, votes)) in judgement.voters.iter().enumerate() {
        let tally = Tally::mean(judgement.protocols.iter().map(|it| votes[it.protocol.picks[place]].tally));
        table.rows.push([name.clone()].into_iter().chain(tally.0.map(names::percent)).map(Cell::new).collect());
    }
    let substitutes: usize = judgement.protocols.iter().map(|it| it.protocol.substitutes).sum();
    let share = substitutes as f64 / (judgement.protocols.len() * judgement.voters.len()) as f64;
    table.notes.push(format!(
        "Shares of the protocols. In {} of the pairs of a row and a protocol, the row's grid lacks the protocol, and its \
         nearest run takes the place.",
        names::percent(share)
    ));
    table.notes.extend(judgement.voters.iter().any(|(name, _)| name.contains('§')).then(|| names::REBUILT_NOTE.into()));
    table
}

fn cases(judgement: &Judgement) -> Table {
    let mut table = Table::new(["case", "protocol", "result", "measured"], 4);
    for vote in judgement.voters.iter().flat_map(|(_, votes)| votes) {
        let protocol = choice::describe(&vote.levels, &[Choice::Start, Choice::Estimate]);
        for case in &vote.cases {
            let tone = [Tone::Good, Tone::Mixed, Tone::Bad, Tone::Muted][case.outcome as usize];
            let result = Cell::toned(case.outcome.name(), tone);
            table.rows.push(vec![Cell::new(&case.name), Cell::new(&protocol), result, Cell::new(&case.evidence)]);
        }
    }
    table
}
