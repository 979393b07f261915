//! The leaderboard's runs, arranged by trial and entrant.

use super::admission::{self, CASE, MAIN, SOURCE};
use super::entrant::{Entrant, Register};
use super::goal::{Attempt, Goal, TARGET};
use super::{HAMMING, ORACLE};
use crate::saved::{self, Row, Rows, Sheet};

/// One case from one initial penalty.
pub(super) struct Trial<'a> {
    /// The same in all trials of a case.
    case: usize,
    /// A run that has the trial's settings.
    pub head: Attempt<'a>,
    pub attempts: Vec<(Entrant<'a>, Attempt<'a>)>,
    /// The case's runs with a fixed penalty, from which the oracle chooses.
    pub grid: Vec<Attempt<'a>>,
}

impl<'a> Trial<'a> {
    pub fn attempt(&self, entrant: &Entrant, goal: Goal) -> Option<Attempt<'a>> {
        if *entrant == Entrant::Oracle {
            return goal.best(self.grid.iter().copied());
        }
        // Two runs of one entrant differ at most in a cap, or in that one could not be made.
        let own = self.attempts.iter().filter(|(other, _)| other == entrant).map(|(_, attempt)| *attempt);
        own.min_by_key(|attempt| !attempt.run.has_result())
    }

    /// The entrant with the fewest iterations, of those that `competes` lets in.
    pub fn fastest(&self, competes: impl Fn(&Entrant) -> bool) -> Option<&(Entrant<'a>, Attempt<'a>)> {
        let field = self.attempts.iter().filter(|(entrant, _)| competes(entrant));
        field.min_by(|a, b| TARGET.cost(a.1).total_cmp(&TARGET.cost(b.1)))
    }

    pub fn is_held_out(&self) -> bool {
        self.head.run.text("case").starts_with("held-out")
    }

    pub fn case(&self) -> String {
        self.head.run.describe(&["problem", "dataset"]) + if self.is_held_out() { " (held out)" } else { "" }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Group {
    All,
    HeldOut,
    HeldOutLinear,
    Tuning,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::All => "All cases",
            Self::HeldOut => "Held-out cases",
            Self::HeldOutLinear => "Held-out linear models",
            Self::Tuning => "Tuning cases",
        }
    }

    fn has(self, trial: &Trial) -> bool {
        match self {
            Self::All => true,
            Self::HeldOut => trial.is_held_out(),
            Self::HeldOutLinear => trial.is_held_out() && trial.head.run.text("problem") != "sdp",
            Self::Tuning => !trial.is_held_out(),
        }
    }
}

#[derive(Default)]
pub(super) struct Board<'a> {
    pub entrants: Vec<Entrant<'a>>,
    pub trials: Vec<Trial<'a>>,
    /// The cases in which nothing ran, each with the reason.
    pub left_out: Vec<String>,
    /// For each run that is not ranked, its entrant and the reason.
    pub refused: Vec<(Entrant<'a>, String)>,
}

impl<'a> Board<'a> {
    /// `sheet` stacks all of the leaderboard's experiments.
    pub fn new(sheet: &'a Sheet) -> Self {
        let (mut board, register) = (Self::default(), Register::new(sheet));
        for (case, (_, runs)) in sheet.rows().without(SOURCE, HAMMING).groups(&CASE).into_iter().enumerate() {
            board.enter(case, &runs, &register);
        }
        board.drop_lone_trials();
        board.entrants = board.distinct_entrants(|_| true);
        board.entrants.extend(board.trials.iter().any(|trial| !trial.grid.is_empty()).then_some(Entrant::Oracle));
        board.entrants.sort_by_key(Entrant::order);
        board
    }

    fn enter(&mut self, case: usize, runs: &Rows<'a>, register: &Register<'a>) {
        let is_oracle = |run: Row| run.text(SOURCE) == ORACLE;
        let rules = runs.without(SOURCE, ORACLE);
        let Some(standard) = admission::standard(&rules) else {
            let note = |run: Row| format!("{}: {}", run.describe(&CASE[..2]), run.text("note"));
            return self.left_out.extend(rules.first().map(note));
        };
        for run in runs.iter() {
            let entrant = || if is_oracle(run) { Entrant::Oracle } else { register.entrant(run) };
            self.refused.extend(admission::objection(run, standard).map(|reason| (entrant(), reason)));
        }
        let admitted = runs.filter(|run| admission::objection(run, standard).is_none());
        let attempt = |run| Attempt { run, cap: standard.cap() };
        let grid: Vec<_> = admitted.iter().filter(|&run| is_oracle(run) && run.has_result()).map(attempt).collect();
        // A method that has no τ0 takes part in every trial of the case with its one run.
        let rules = admitted.without(SOURCE, ORACLE);
        let free = rules.with("tau0", "");
        let mut starts: Vec<Vec<_>> =
            rules.without("tau0", "").groups(&["tau0"]).into_iter().map(|(_, runs)| runs.iter().collect()).collect();
        starts.resize_with(starts.len().max(1), Vec::new);
        for runs in starts {
            let runs = runs.into_iter().chain(free.iter());
            let attempts: Vec<_> = runs.map(|run| (register.entrant(run), attempt(run))).collect();
            self.trials.push(Trial { case, head: attempts[0].1, attempts, grid: grid.clone() });
        }
    }

    /// A trial that few ran would leave all others without a mean.
    fn drop_lone_trials(&mut self) {
        let mut field = self.distinct_entrants(|run| run.text(SOURCE) == MAIN);
        if field.is_empty() {
            field = self.distinct_entrants(|_| true);
        }
        let is_attended =
            |trial: &Trial| 2 * field.iter().filter(|it| trial.attempt(it, TARGET).is_some()).count() >= field.len();
        let lone: Vec<_>;
        (self.trials, lone) = std::mem::take(&mut self.trials).into_iter().partition(is_attended);
        for trial in lone {
            let (run, columns) = (trial.head.run, || CASE.into_iter().chain(["tau0"]));
            let alike = self
                .trials
                .iter()
                .map(|it| it.head.run)
                .filter(|it| CASE[..2].iter().all(|key| it.text(key) == run.text(key)));
            let nearest = alike.min_by_key(|it| columns().filter(|key| it.text(key) != run.text(key)).count());
            let reason = nearest.and_then(|nearest| admission::differences(run, nearest, columns()));
            let reason = reason.unwrap_or_else(|| format!("{}, which too few entrants ran", trial.case()));
            let bound = trial
                .attempts
                .into_iter()
                .filter(|(_, it)| it.run.text("tau0").is_empty() == run.text("tau0").is_empty());
            self.refused.extend(bound.map(|(entrant, _)| (entrant, reason.clone())));
        }
    }

    fn distinct_entrants(&self, keep: impl Fn(Row) -> bool) -> Vec<Entrant<'a>> {
        let mut entrants = Vec::new();
        for (entrant, attempt) in self.trials.iter().flat_map(|trial| &trial.attempts) {
            if keep(attempt.run) && !entrants.contains(entrant) {
                entrants.push(entrant.clone());
            }
        }
        entrants
    }

    /// The groups worth showing: the two halves only if there are both.
    pub fn groups(&self) -> Vec<Group> {
        let is_split = [Group::HeldOut, Group::Tuning].iter().all(|&group| !self.trials_in(group).is_empty());
        if is_split { vec![Group::All, Group::HeldOut, Group::Tuning] } else { vec![Group::All] }
    }

    pub fn trials_in(&self, group: Group) -> Vec<&Trial<'a>> {
        self.trials.iter().filter(|trial| group.has(trial)).collect()
    }
}

/// The trials of each case.
pub(super) fn cases<'s, 't, 'a>(trials: &'s [&'t Trial<'a>]) -> impl Iterator<Item = &'s [&'t Trial<'a>]> {
    trials.chunk_by(|a, b| a.case == b.case)
}

/// An entrant's attempt in each trial; nothing if it missed one, since means over different trials do not compare.
pub(super) fn attempts<'a>(trials: &[&Trial<'a>], entrant: &Entrant, goal: Goal) -> Option<Vec<Attempt<'a>>> {
    trials.iter().map(|trial| trial.attempt(entrant, goal)).collect()
}

/// Each entrant's geometric mean cost over the trials, if it ran in all.
pub(super) fn means(entrants: &[Entrant], trials: &[&Trial], goal: Goal) -> Vec<Option<f64>> {
    let logarithms = entrants.iter().enumerate().flat_map(|(place, entrant)| {
        attempts(trials, entrant, goal).into_iter().flatten().map(move |attempt| (place, goal.cost(attempt).ln()))
    });
    let means = saved::means(logarithms);
    // A run that failed has no time, and a sum with an infinite term may come out as NaN.
    (0..entrants.len()).map(|place| means.get(&place).map(|mean| mean.exp().min(f64::INFINITY))).collect()
}

/// The greatest, over the cases, of an entrant's most iterations over its fewest as τ0 varies.
pub(super) fn spread(trials: &[&Trial], entrant: &Entrant) -> Option<f64> {
    let of_case = |trials: &[&Trial]| {
        let costs = attempts(trials, entrant, TARGET)?.into_iter().map(|attempt| TARGET.cost(attempt));
        Some(costs.clone().reduce(f64::max)? / costs.reduce(f64::min)?)
    };
    cases(trials).filter(|trials| trials.len() > 1).filter_map(of_case).reduce(f64::max)
}
