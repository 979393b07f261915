//! Every judgement of one claim: across protocols, at equal accuracy, and under the fixed protocol alone.

use super::case::{Case, Methods};
use super::count::Basis;
use super::judgement::Judgement;
use super::list::{Claim, Test};
use super::protocols::{self, Tables};
use super::tally::{self, Standing, Tally};
use crate::names::Estimate;
use crate::published;
use crate::saved::Experiment;

pub(super) struct Assessment {
    pub claim: &'static Claim,
    pub fixed: Judgement,
    /// Nothing if no other protocol was run for this claim.
    across: Option<Judgement>,
    /// One for each accuracy, if the claim compares methods and such runs were made.
    pub accurate: Vec<Judgement>,
}

impl Assessment {
    pub fn new(claim: &'static Claim, experiments: &[Experiment], tables: &Tables) -> Self {
        let at_the_stop = |voters: &[_]| Judgement::new(claim, voters, Basis::Stop);
        let [fixed, across] = match claim.test {
            Test::Sweep(names, _) => [false, true].map(|all| at_the_stop(&protocols::sweeps(experiments, names, all))),
            _ => [at_the_stop(&tables.fixed), at_the_stop(&tables.across)],
        };
        let is_judged_again = matches!(claim.test, Test::Comparison(_)) && !tables.accurate.is_empty();
        let accuracies = Basis::ACCURACIES.into_iter().filter(|_| is_judged_again);
        let accurate = accuracies.map(|basis| Judgement::new(claim, &tables.accurate, basis)).collect();
        Self { claim, fixed, across: Some(across).filter(|it| !it.protocols.is_empty()), accurate }
    }

    /// The judgement that gives the claim its verdict.
    pub fn main(&self) -> &Judgement {
        self.across.as_ref().unwrap_or(&self.fixed)
    }

    pub fn judgements(&self) -> impl Iterator<Item = &Judgement> {
        [self.main()].into_iter().chain(&self.accurate)
    }

    /// The standing under the fixed protocol with this estimate, and its cases in words.
    pub fn fixed_under(&self, estimate: Estimate) -> Option<(Standing, String)> {
        let votes = self.fixed.under(if self.claim.estimates.contains(&estimate) { estimate } else { Estimate::Paper });
        let standing = Tally::mean(votes.clone().map(|vote| vote.tally)).standing(self.claim.shares)?;
        Some((standing, tally::counted(votes.flat_map(|vote| &vote.cases))))
    }

    /// What the criterion makes of the published counts, which shows how strict it is.
    pub fn calibration(&self) -> Option<String> {
        let Test::Comparison(test) = self.claim.test else { return None };
        let table = Methods { runs: published::cells(), estimate: Estimate::Paper, basis: Basis::Stop };
        let cases: Vec<Case> = table.split(&published::ROW).iter().flat_map(test).collect();
        let standing = Tally::of(&cases).standing(self.claim.shares)?.name();
        Some(format!("By the published counts it {standing}: {}.", tally::counted(cases.iter())))
    }
}
