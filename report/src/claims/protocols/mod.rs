//! The runs of Table 1 and of the sweeps, arranged by the choices that the paper leaves open.

pub(super) mod accuracy;
pub(super) mod cells;
pub(super) mod choice;
pub(super) mod coverage;
pub(super) mod grid;
pub(super) mod likely;
pub(super) mod score;

use self::choice::{Choice, Levels};
use super::case::Methods;
use super::count::Basis;
use crate::names::{self, Estimate, Variant};
use crate::published;
use crate::saved::{Experiment, Row, Rows};

/// The experiment that runs Table 1 across protocols. With a dash and a sweep's name, it names that sweep's other starts.
const GRID: &str = "protocols";

/// Whether an experiment is one of `make protocols`.
pub(crate) fn is_protocols(experiment: &Experiment) -> bool {
    experiment.name == GRID || repeated_sweep(experiment).is_some()
}

fn repeated_sweep(experiment: &Experiment) -> Option<&str> {
    experiment.name.strip_prefix(GRID)?.strip_prefix('-')
}

/// What has one vote under each protocol: a row of Table 1, or a sweep experiment.
pub(super) struct Voter<'a> {
    pub name: String,
    /// One of its runs.
    pub head: Row<'a>,
    pub set_ups: Vec<SetUp<'a>>,
}

/// A voter's runs under one level of each choice but the estimate.
pub(super) struct SetUp<'a> {
    pub experiment: &'a Experiment,
    pub levels: Levels,
    pub runs: Rows<'a>,
}

impl<'a> SetUp<'a> {
    fn all(experiment: &'a Experiment, runs: &Rows<'a>, choices: &[Choice]) -> Vec<Self> {
        let mut columns: Vec<_> = choices.iter().flat_map(|choice| choice.columns()).copied().collect();
        columns.dedup();
        let levels = |run| choices.iter().filter_map(|&choice| Some((choice, choice.level(run)?))).collect();
        runs.groups(&columns).into_iter().map(|(run, runs)| Self { experiment, levels: levels(run), runs }).collect()
    }

    pub fn methods(&self, estimate: Estimate, basis: Basis) -> Methods<'a> {
        Methods { runs: self.runs.clone(), estimate, basis }
    }
}

impl<'a> Voter<'a> {
    /// The choices of which it has more than one level.
    pub fn varied(&self) -> Vec<Choice> {
        let axes = choice::axes(self.set_ups.iter().map(|set_up| &set_up.levels));
        axes.into_iter().filter(|(_, levels)| levels.len() > 1).map(|(choice, _)| choice).collect()
    }
}

/// The rows of Table 1, as far as they were run.
pub(super) struct Tables<'a> {
    /// Under the fixed protocol.
    pub fixed: Vec<Voter<'a>>,
    /// Across protocols, to the paper's stopping rule.
    pub across: Vec<Voter<'a>>,
    /// Across protocols, to a true accuracy.
    pub accurate: Vec<Voter<'a>>,
}

impl<'a> Tables<'a> {
    pub fn new(experiments: &'a [Experiment]) -> Self {
        let mut tables = Self { fixed: Vec::new(), across: Vec::new(), accurate: Vec::new() };
        for experiment in experiments.iter().filter(|it| !it.file.reduced) {
            let runs = || published::fitting(&experiment.runs.rows());
            if experiment.name == GRID {
                let runs = runs();
                let by_residual = runs.without("stop", "suboptimality").without("stop", "gap");
                tables.across = rows(experiment, &by_residual, &Choice::OF_TABLE);
                // The first two choices are the tolerances.
                tables.accurate = rows(experiment, &runs.with("stop", "suboptimality"), &Choice::OF_TABLE[2..]);
            } else if experiment.file.table.published {
                tables.fixed.extend(rows(experiment, &runs().filter(published::has_unit_c), &[]));
            }
        }
        tables
    }
}

/// The rows in the paper's order.
fn rows<'a>(experiment: &'a Experiment, runs: &Rows<'a>, choices: &[Choice]) -> Vec<Voter<'a>> {
    let voter = |(head, runs): (Row<'a>, Rows<'a>)| Voter {
        name: head.describe(&["problem", "dataset"]),
        head,
        set_ups: SetUp::all(experiment, &runs, choices),
    };
    let mut voters: Vec<_> = runs.groups(&published::ROW).into_iter().map(voter).collect();
    voters.sort_by_cached_key(|voter| published::cells().iter().position(|cell| is_same_row(cell, voter.head)));
    voters
}

fn is_same_row(a: Row, b: Row) -> bool {
    a.text("problem") == b.text("problem") && a.paper_dataset() == b.paper_dataset()
}

/// The experiment that holds the paper's experiment `name`, and with `all_starts` the one that repeats it.
pub(super) fn holds_sweep(experiment: &Experiment, name: &str, all_starts: bool) -> bool {
    experiment.name == name || (all_starts && repeated_sweep(experiment) == Some(name))
}

/// The sweeps of these names, each from every start that was run, or from its own alone.
pub(super) fn sweeps<'a>(experiments: &'a [Experiment], names: &[&str], all_starts: bool) -> Vec<Voter<'a>> {
    let voter = |&name: &&str| {
        let mut sources: Vec<_> =
            experiments.iter().filter(|it| !it.file.reduced && holds_sweep(it, name, all_starts)).collect();
        sources.sort_by_key(|it| it.name != name);
        let set_ups = sources.into_iter().flat_map(|it| SetUp::all(it, &it.runs.rows().judged(), &[Choice::Start]));
        let set_ups: Vec<_> = set_ups.collect();
        Some(Voter { name: name.into(), head: set_ups.first()?.runs.first()?, set_ups })
    };
    names.iter().filter_map(voter).collect()
}

/// Explains the mark of rebuilt data, if one of these runs has it.
fn rebuilt_note<'a>(runs: impl IntoIterator<Item = Row<'a>>) -> Option<String> {
    runs.into_iter().any(Row::is_rebuilt).then(|| names::REBUILT_NOTE.into())
}

/// The five methods, then the other estimates, as far as the rows have them.
fn variants<'a: 'v, 'v>(rows: impl IntoIterator<Item = &'v Voter<'a>>) -> Vec<Variant<'a>> {
    let mut variants: Vec<_> =
        rows.into_iter().flat_map(|row| &row.set_ups).flat_map(|it| it.runs.variants()).collect();
    variants.sort_by_key(|variant| variant.order());
    variants.dedup();
    variants
}
