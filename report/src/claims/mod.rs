//! The paper's claims, each with a verdict computed from the saved runs.

mod list;
mod sweeps;
mod table1;

use self::list::CLAIMS;
use crate::document::{Block, Cell, Table, Tone};
use crate::names::{Estimate, Variant};
use crate::saved::{Experiment, Row, Rows};
use crate::{names, published};

/// Two counts are close if neither is more than this many times the other.
const CLOSE: f64 = 2.0;

/// A method is robust to a setting if its greatest count is at most this many times its least.
const ROBUST: f64 = 3.0;

const INTRODUCTION: &str = "What holds of “Adaptive Consensus ADMM for Distributed Optimization” (Xu, Taylor, Li, \
    Figueiredo, Yuan and Goldstein, ICML 2017)? Each claim is judged twice, because the authors' released program \
    estimates curvature differently from their paper. Every verdict is computed from the saved runs.";

const KEY: &str = "Holds: every case passes. Holds in part: at least half do. Does not hold: fewer do. Not tested: \
    there are no runs to judge by. Stand-ins and reduced runs never count. A count is the median over seeds, and a \
    run that did not converge counts as twice its cap. The criteria are ours: the paper gives none.";

struct Claim {
    statement: &'static str,
    criterion: &'static str,
    /// The share of the cases that must pass. Half of it gives "holds in part".
    share: f64,
    test: Test,
}

/// How a claim's cases are found and checked.
enum Test {
    /// Takes each row of Table 1 in turn.
    Table1(fn(&Methods) -> Vec<Check>),
    /// Takes the runs of each of the named experiments.
    Sweep(&'static [&'static str], fn(&Experiment, &Methods) -> Vec<Check>),
}

/// Some runs, with the estimate under which they are judged.
struct Methods<'a> {
    runs: Rows<'a>,
    released: bool,
}

/// One case of a claim.
struct Check {
    case: String,
    evidence: String,
    passed: bool,
}

impl<'a> Methods<'a> {
    fn runs_of(&self, method: &str) -> Rows<'a> {
        self.runs.of(Variant::new(method, if self.released { Estimate::Released } else { Estimate::Paper }))
    }

    fn median(&self, method: &str) -> Option<Row<'a>> {
        self.runs_of(method).median()
    }

    /// The median runs of all these methods, or nothing if one is missing.
    fn medians(&self, methods: &[&str]) -> Option<Vec<Row<'a>>> {
        methods.iter().map(|method| self.median(method)).collect()
    }

    fn split(&self, columns: &[&str]) -> Vec<Self> {
        self.runs.groups(columns).into_iter().map(|(_, runs)| Self { runs, released: self.released }).collect()
    }

    /// Whether ACADMM converged, and in fewer iterations than each of `rivals`.
    fn acadmm_beats(&self, rivals: &[&str], settings: &[&str]) -> Option<Check> {
        let (ours, rivals) = (self.median("acadmm")?, self.medians(rivals)?);
        let passed = ours.converged() && rivals.iter().all(|rival| ours.cost() < rival.cost());
        Some(Check::of_counts(&[&[ours], &rivals[..]].concat(), settings, passed))
    }
}

impl Check {
    /// The case is named by the problem, the data and further `settings` of `run`.
    fn new(run: Row, settings: &[&str], evidence: String, passed: bool) -> Self {
        Self { case: run.describe(&[&["problem", "dataset"], settings].concat()), evidence, passed }
    }

    fn of_counts(runs: &[Row], settings: &[&str], passed: bool) -> Self {
        let counts: Vec<_> = runs.iter().map(|run| format!("{} {}", run.shown("method"), run.count())).collect();
        Self::new(runs[0], settings, counts.join(", "), passed)
    }
}

impl Claim {
    fn checks(&self, experiments: &[Experiment], released: bool) -> Vec<Check> {
        let sources = experiments.iter().filter(|experiment| self.reads(experiment) && !experiment.file.reduced);
        let check = |experiment: &Experiment| {
            let runs = experiment.runs.rows().filter(|run| run.has_result() && !run.is_stand_in());
            match self.test {
                Test::Table1(test) => {
                    table1::each_row(runs.filter(|run| published::comparable(run).is_some()), released, test)
                }
                Test::Sweep(_, test) => test(experiment, &Methods { runs, released }),
            }
        };
        sources.flat_map(check).collect()
    }

    fn reads(&self, experiment: &Experiment) -> bool {
        match self.test {
            Test::Table1(_) => experiment.file.table.published,
            Test::Sweep(names, _) => names.contains(&experiment.name.as_str()),
        }
    }

    fn verdict(&self, checks: &[Check]) -> Cell {
        let share = passes(checks) as f64 / checks.len() as f64;
        let (verdict, tone) = match share {
            _ if checks.is_empty() => return Cell::toned("not tested", Tone::Muted),
            _ if share >= self.share => ("holds", Tone::Good),
            _ if share >= self.share / 2.0 => ("holds in part", Tone::Mixed),
            _ => ("does not hold", Tone::Bad),
        };
        Cell { bold: true, ..Cell::toned(verdict, tone) }.detail(score(checks))
    }

    /// What the criterion makes of the published counts, which shows how strict it is.
    fn calibration(&self) -> Option<String> {
        let Test::Table1(test) = self.test else { return None };
        let checks = table1::each_row(published::cells(), false, test);
        (!checks.is_empty()).then(|| format!("The published counts pass in {}.", score(&checks)))
    }
}

fn passes(checks: &[Check]) -> usize {
    checks.iter().filter(|check| check.passed).count()
}

fn score(checks: &[Check]) -> String {
    format!("{} of {}", passes(checks), names::counted(checks.len(), "case"))
}

/// The report's first section; empty if none of the paper's experiments is among `experiments`.
pub(crate) fn blocks(experiments: &[Experiment]) -> Vec<Block> {
    if !CLAIMS.iter().any(|claim| experiments.iter().any(|experiment| claim.reads(experiment))) {
        return Vec::new();
    }
    let mut table = Table::of_prose(["claim and criterion", "paper estimate", "released estimate"]);
    let mut details = Vec::new();
    for claim in &CLAIMS {
        let checks = [false, true].map(|released| claim.checks(experiments, released));
        let criterion = [claim.criterion.into()].into_iter().chain(claim.calibration()).collect::<Vec<_>>().join(" ");
        let statement = Cell::new(claim.statement).detail(criterion);
        table.rows.push(vec![statement, claim.verdict(&checks[0]), claim.verdict(&checks[1])]);
        details.extend(evidence(&checks).map(|table| Block::folded(claim.statement, vec![Block::Table(table)])));
    }
    table.notes.push(KEY.into());
    let mut blocks = vec![Block::text(INTRODUCTION)];
    if experiments.iter().any(|experiment| experiment.file.reduced) {
        blocks.push(Block::notice("Reduced runs judge no claim. The command “acadmm reproduce” makes the full ones."));
    }
    blocks.extend(table1::coverage(experiments).map(Block::notice));
    blocks.push(Block::Table(table));
    blocks.extend((!details.is_empty()).then(|| Block::folded("The evidence, case by case", details)));
    blocks
}

fn evidence(checks: &[Vec<Check>; 2]) -> Option<Table> {
    let mut table = Table::new(["estimate", "case", "result", "measured"], 4);
    for (estimate, checks) in ["paper", "released"].into_iter().zip(checks) {
        for Check { case, evidence, passed } in checks {
            let result = if *passed { Cell::toned("passes", Tone::Good) } else { Cell::toned("fails", Tone::Bad) };
            table.rows.push(vec![Cell::new(estimate), Cell::new(case), result, Cell::new(evidence)]);
        }
    }
    (!table.rows.is_empty()).then_some(table)
}
/// What the report has to say on one subject.
#[derive(Default)]
pub(crate) struct Part {
    /// Plain sentences for the first screen.
    pub findings: Vec<String>,
    /// Its section of the front page.
    pub summary: Vec<Block>,
    pub pages: Vec<Page>,
}

/// A page of detail beside the front page.
pub(crate) struct Page {
    pub stem: &'static str,
    pub title: &'static str,
    pub blocks: Vec<Block>,
}

pub(crate) fn part(
    _: &std::path::Path,
    experiments: &[Experiment],
    _: &mut crate::Rendered,
) -> Result<Part, crate::Error> {
    Ok(Part { summary: blocks(experiments), ..Part::default() })
}

/// Whether an experiment is one of `make protocols`.
pub(crate) fn is_protocols(experiment: &Experiment) -> bool {
    experiment.name == "protocols" || experiment.name.starts_with("protocols-")
}
