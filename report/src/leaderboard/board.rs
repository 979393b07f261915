//! The leaderboard's runs, arranged by trial and entrant.

use crate::names::{self, Estimate, Variant};
use crate::saved::{Row, Status};

/// The columns that tell one case from another.
const CASE: [&str; 10] = ["problem", "dataset", "case", "samples", "features", "workers", "seed", "l1", "l2", "c"];

/// The columns of `runs.csv` by which entrants are compared.
pub(super) const GOALS: [Goal; 4] =
    [Goal("iterations_to_1e-3"), Goal("seconds_to_1e-3"), TARGET, Goal("seconds_to_1e-4")];

/// The goal by which entrants are ranked, and `auto` is judged.
pub(super) const TARGET: Goal = Goal("iterations_to_1e-4");

/// Iterations or seconds until some accuracy.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal(pub &'static str);

impl Goal {
    pub fn counts_iterations(self) -> bool {
        self.0.starts_with("iterations")
    }

    pub fn is_reached(self, run: Row) -> bool {
        run.number(self.0).is_some()
    }

    /// What the goal took, or twice what the cap takes if it was not reached. Never 0, so that ratios exist.
    pub fn cost(self, run: Row) -> f64 {
        let seconds_each = run.number("seconds").unwrap_or(f64::INFINITY) / run.iterations().max(1.0);
        let penalty = 2.0 * run.cap() * if self.counts_iterations() { 1.0 } else { seconds_each };
        run.number(self.0).unwrap_or(penalty).max(1e-9)
    }

    pub fn text(self, run: Row) -> String {
        match (run.number(self.0), run.status()) {
            (Some(value), _) => names::short(value),
            (None, Status::Diverged | Status::Failed) => run.count(),
            (None, _) if self.counts_iterations() => format!("{}+", run.iterations()),
            (None, _) => "unsolved".into(),
        }
    }

    /// The first of the cheapest runs.
    pub fn best<'a>(self, runs: impl IntoIterator<Item = Row<'a>>) -> Option<Row<'a>> {
        runs.into_iter().min_by(|&a, &b| self.cost(a).total_cmp(&self.cost(b)))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Entrant<'a> {
    /// A method, with its over-relaxation if it has any.
    Rule(Variant<'a>, Option<f64>),
    Oracle,
}

impl<'a> Entrant<'a> {
    pub const AUTO: Self = Self::plain("auto", false);

    pub const fn plain(method: &'a str, released: bool) -> Self {
        Self::Rule(
            Variant { method, released, estimate: if released { Estimate::Released } else { Estimate::Paper } },
            None,
        )
    }

    pub fn of(run: Row<'a>) -> Self {
        let relaxation = run.number("relaxation").filter(|&factor| factor != 1.0 && run.text("method") != "auto");
        Self::Rule(run.variant(), relaxation)
    }

    pub fn label(self) -> String {
        match self {
            Self::Rule(variant, None) => variant.label(),
            Self::Rule(variant, Some(factor)) => format!("{}, relaxed {}", variant.label(), names::exact(factor)),
            Self::Oracle => "oracle".into(),
        }
    }
}

/// One case from one initial penalty.
pub(super) struct Trial<'a> {
    /// A run that has the trial's settings.
    pub head: Row<'a>,
    pub runs: Vec<Row<'a>>,
    /// The case's runs with a fixed penalty, from which the oracle chooses.
    pub grid: Vec<Row<'a>>,
}

impl<'a> Trial<'a> {
    pub fn run(&self, entrant: Entrant, goal: Goal) -> Option<Row<'a>> {
        match entrant {
            Entrant::Oracle => goal.best(self.grid.iter().copied()),
            _ => self.runs.iter().copied().find(|&run| Entrant::of(run) == entrant),
        }
    }

    pub fn is_held_out(&self) -> bool {
        self.head.text("case").starts_with("held-out")
    }

    pub fn case(&self) -> String {
        self.head.describe(&["problem", "dataset"]) + if self.is_held_out() { " (held out)" } else { "" }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Group {
    All,
    HeldOut,
    Tuning,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::All => "All cases",
            Self::HeldOut => "Held-out cases",
            Self::Tuning => "Tuning cases",
        }
    }

    pub fn figure_stem(self) -> Option<&'static str> {
        match self {
            Self::All => Some("profiles"),
            Self::HeldOut => Some("profiles-held-out"),
            Self::Tuning => None,
        }
    }
}

pub(super) struct Board<'a> {
    pub entrants: Vec<Entrant<'a>>,
    pub trials: Vec<Trial<'a>>,
    /// The cases in which nothing ran, each with the reason.
    pub left_out: Vec<String>,
}

impl<'a> Board<'a> {
    pub fn new(runs: &[Row<'a>], grid: &[Row<'a>]) -> Self {
        let (mut trials, mut left_out) = (Vec::new(), Vec::new());
        let grids = grouped(grid.iter().copied().filter(|run| run.has_result()), case_key);
        for (key, runs) in grouped(runs.iter().copied(), case_key) {
            if !runs.iter().any(|run| run.has_result()) {
                left_out.push(format!("{}: {}", runs[0].describe(&CASE[..2]), runs[0].text("note")));
                continue;
            }
            let grid = grids.iter().find(|(other, _)| *other == key).map_or(&[][..], |(_, grid)| grid);
            // A method that has no τ0 takes part in every trial of the case with its one run.
            let (free, bound): (Vec<Row>, Vec<Row>) = runs.iter().partition(|run| run.text("tau0").is_empty());
            let mut starts: Vec<_> = grouped(bound, |run| run.text("tau0")).into_iter().map(|(_, runs)| runs).collect();
            starts.resize_with(starts.len().max(1), Vec::new);
            let trial = |runs: Vec<_>| Trial { head: runs[0], runs, grid: grid.to_vec() };
            trials.extend(starts.into_iter().map(|runs| trial([runs, free.clone()].concat())));
        }
        let mut firsts = grouped(trials.iter().flat_map(|trial| trial.runs.clone()), |&run| Entrant::of(run));
        firsts.sort_by_key(|(entrant, runs)| (matches!(entrant, Entrant::Rule(_, Some(_))), runs[0].variant().order()));
        let mut entrants: Vec<_> = firsts.into_iter().map(|(entrant, _)| entrant).collect();
        entrants.extend(trials.iter().any(|trial| !trial.grid.is_empty()).then_some(Entrant::Oracle));
        Self { entrants, trials, left_out }
    }

    /// The groups worth showing: the two halves only if there are both.
    pub fn groups(&self) -> Vec<Group> {
        let is_split = [Group::HeldOut, Group::Tuning].iter().all(|&group| !self.trials_in(group).is_empty());
        if is_split { vec![Group::All, Group::HeldOut, Group::Tuning] } else { vec![Group::All] }
    }

    pub fn trials_in(&self, group: Group) -> Vec<&Trial<'a>> {
        self.trials.iter().filter(|it| group == Group::All || it.is_held_out() == (group == Group::HeldOut)).collect()
    }
}

/// The trials of each case.
pub(super) fn cases<'t, 'a>(trials: &[&'t Trial<'a>]) -> Vec<Vec<&'t Trial<'a>>> {
    grouped(trials.iter().copied(), |trial| case_key(&trial.head)).into_iter().map(|(_, trials)| trials).collect()
}

/// An entrant's run in each trial; nothing if it missed one, since means over different trials do not compare.
pub(super) fn runs<'a>(trials: &[&Trial<'a>], entrant: Entrant, goal: Goal) -> Option<Vec<Row<'a>>> {
    trials.iter().map(|trial| trial.run(entrant, goal)).collect()
}

/// The greatest, over the cases, of an entrant's most iterations over its fewest as τ0 varies.
pub(super) fn spread(trials: &[&Trial], entrant: Entrant) -> Option<f64> {
    let of_case = |trials: &Vec<&Trial>| {
        let costs = runs(trials, entrant, TARGET)?.into_iter().map(|run| TARGET.cost(run));
        Some(costs.clone().reduce(f64::max)? / costs.reduce(f64::min)?)
    };
    cases(trials).iter().filter(|trials| trials.len() > 1).filter_map(of_case).reduce(f64::max)
}

pub(super) fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

fn case_key<'a>(run: &Row<'a>) -> [&'a str; CASE.len()] {
    CASE.map(|column| run.text(column))
}

/// Groups in order of first appearance.
fn grouped<T, K: PartialEq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for item in items {
        let key = key(&item);
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, members)) => members.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}
