//! One claim under every protocol that some runs allow.

use super::case::Case;
use super::count::Basis;
use super::list::{Claim, Test};
use super::protocols::choice::{Choice, Level, Levels};
use super::protocols::grid::{Grid, Protocol};
use super::protocols::{SetUp, Voter};
use super::tally::{Standing, Tally};
use crate::names::Estimate;
use crate::saved::Row;

/// A voter's cases under one set-up and estimate.
pub(super) struct Vote {
    pub levels: Levels,
    pub estimate: Estimate,
    pub cases: Vec<Case>,
    pub tally: Tally,
}

/// A protocol that decides some case.
pub(super) struct Judged {
    pub protocol: Protocol,
    pub tally: Tally,
    pub standing: Standing,
}

pub(super) struct Judgement {
    pub basis: Basis,
    /// The voters that the claim concerns, by name.
    pub voters: Vec<(String, Vec<Vote>)>,
    /// The choices that vary.
    pub axes: Vec<(Choice, Vec<Level>)>,
    pub protocols: Vec<Judged>,
}

impl Judgement {
    pub fn new(claim: &Claim, voters: &[Voter], basis: Basis) -> Self {
        let votes = |voter: &Voter| voter.set_ups.iter().flat_map(|set_up| votes(claim, set_up, basis)).collect();
        let mut voters: Vec<(_, Vec<Vote>)> = voters.iter().map(|voter| (voter.name.clone(), votes(voter))).collect();
        voters.retain(|(_, votes)| !votes.is_empty());
        let levels: Vec<Vec<_>> = voters.iter().map(|(_, votes)| votes.iter().map(|it| &it.levels).collect()).collect();
        let Grid { axes, protocols } = Grid::new(&levels);
        let judge = |protocol: Protocol| {
            let tally = Tally::mean(voters.iter().zip(&protocol.picks).map(|((_, votes), &pick)| votes[pick].tally));
            Some(Judged { standing: tally.standing(claim.shares)?, protocol, tally })
        };
        let protocols = protocols.into_iter().filter_map(judge).collect();
        Self { basis, voters, axes, protocols }
    }

    /// The share of the protocols under which the claim has each standing.
    pub fn shares(&self) -> [f64; 3] {
        let count = |standing| self.protocols.iter().filter(|it| it.standing == standing).count() as f64;
        Standing::ALL.map(|standing| count(standing) / self.protocols.len().max(1) as f64)
    }

    pub fn tally(&self) -> Tally {
        Tally::mean(self.protocols.iter().map(|it| it.tally))
    }

    /// Whether the protocols differ in nothing but the estimate, and so count as one.
    pub fn is_single(&self) -> bool {
        let varies = |axis: usize| self.protocols.windows(2).any(|two| two[0].level(axis) != two[1].level(axis));
        self.axes.iter().enumerate().all(|(axis, (choice, _))| *choice == Choice::Estimate || !varies(axis))
    }

    /// How many protocols a verdict rests on.
    pub fn support(&self) -> usize {
        if self.is_single() { self.protocols.len().min(1) } else { self.protocols.len() }
    }

    /// Each voter's first vote under this estimate: all that there is of a single protocol.
    pub fn under(&self, estimate: Estimate) -> impl Iterator<Item = &Vote> + Clone {
        self.voters.iter().filter_map(move |(_, votes)| votes.iter().find(|vote| vote.estimate == estimate))
    }
}

impl Judged {
    pub fn level(&self, axis: usize) -> usize {
        self.protocol.levels[axis]
    }
}

fn votes(claim: &Claim, set_up: &SetUp, basis: Basis) -> Vec<Vote> {
    let was_run = |&&estimate: &&Estimate| {
        let has_it = |run: Row| match run.text("method") {
            "aadmm" => run.variant().estimate == estimate,
            "acadmm" => run.variant().estimate == estimate && estimate != Estimate::Aistats,
            _ => false,
        };
        estimate == Estimate::Paper || set_up.runs.iter().any(has_it)
    };
    let vote = |&estimate: &Estimate| {
        let methods = set_up.methods(estimate, basis);
        let cases = match claim.test {
            Test::Comparison(test) | Test::Table1(test) => test(&methods),
            Test::Sweep(_, test) => test(set_up.experiment, &methods),
        };
        let levels = [&set_up.levels[..], &[(Choice::Estimate, Level::of_estimate(estimate))]].concat();
        (!cases.is_empty()).then(|| Vote { levels, estimate, tally: Tally::of(&cases), cases })
    };
    claim.estimates.iter().filter(was_run).filter_map(vote).collect()
}
