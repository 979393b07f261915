//! The verdicts in brief: in sentences, in tables, and the main claim's in a figure.

use super::assessment::Assessment;
use super::count::Basis;
use super::judgement::{Judged, Judgement};
use super::protocols::choice::{Choice, Level};
use super::tally::Standing;
use super::verdict::{self, Verdict};
use crate::document::{Cell, Table, Tone};
use crate::figure::{self, Specification, SpecificationCurve};
use crate::names::{self, Estimate};

const KEY: &str = "Under one protocol a claim holds if it wins 3/4 of the decided cases, and holds in part if it wins \
    half. Nearly all is 90% of the protocols. Counts within 1 or 5% tie, and a case is undecided if a cap hides the \
    answer. The fixed protocol is one guess, kept from release to release. The criteria are ours: the paper gives none.";

/// More protocols than this could not be told apart across a page.
const MOST_DRAWN: usize = 1000;

/// The main claim's verdict, then that at equal accuracy.
pub(super) fn main_findings(main: &Assessment) -> Vec<String> {
    let mut findings = Vec::new();
    let judgement = main.main();
    if !judgement.protocols.is_empty() {
        let (rows, cases) = (names::counted(judgement.voters.len(), "row"), judgement.tally().describe());
        let support = match judgement.support() {
            1 => String::new(),
            count => format!(" It {} of {count} protocols, which are combinations of shared runs.", under(judgement)),
        };
        findings.push(format!(
            "The paper's main claim, that ACADMM outperforms the other methods on real data, {}.{support} On its {rows} \
             ACADMM has {cases}.",
            phrase(judgement)
        ));
    }
    let at_level = |judgement: &Judgement| match judgement.basis {
        Basis::Accuracy(level) if !judgement.protocols.is_empty() => {
            Some(format!("at {level} it {} ({})", phrase(judgement), judgement.tally().describe()))
        }
        _ => None,
    };
    let levels: Vec<_> = main.accurate.iter().filter_map(at_level).collect();
    findings.extend(
        (!levels.is_empty())
            .then(|| format!("Judged at equal accuracy, which needs no tolerance, {}.", levels.join("; "))),
    );
    findings
}

/// `holds under 40% and fails under 60%`.
fn under(judgement: &Judgement) -> String {
    let shares = Standing::ALL.into_iter().zip(judgement.shares()).filter(|(_, share)| *share > 0.0);
    names::listed(shares.map(|(standing, share)| format!("{} under {}", standing.name(), names::percent(share))))
}

fn phrase(judgement: &Judgement) -> String {
    match Verdict::of(judgement) {
        verdict @ Verdict::Depends(_) => format!("{}, most on {}", verdict.name(), verdict.depends_on()),
        Verdict::Single(standing) => {
            format!(
                "{} under the one protocol that was run",
                standing.map_or("depends on the estimate", Standing::name)
            )
        }
        verdict => verdict.name(),
    }
}

/// How many claims have each verdict.
pub(super) fn census(assessments: &[Assessment]) -> Option<String> {
    let verdicts: Vec<_> = assessments.iter().map(|it| Verdict::of(it.main())).collect();
    let count = |is: fn(&Verdict) -> bool| verdicts.iter().filter(|verdict| is(verdict)).count();
    let kinds = [
        (count(|it| *it == Verdict::NearlyAll(Standing::Holds)), "holding under nearly all protocols"),
        (count(|it| *it == Verdict::NearlyAll(Standing::InPart)), "holding in part under nearly all"),
        (count(|it| *it == Verdict::NearlyAll(Standing::Fails)), "failing under nearly all"),
        (count(|it| matches!(it, Verdict::Depends(_))), "depending on the protocol"),
        (count(|it| matches!(it, Verdict::Single(_))), "judged under one protocol only"),
        (count(|it| *it == Verdict::NotTested), "not tested"),
    ];
    let kinds = kinds.into_iter().filter(|(count, _)| *count > 0).map(|(count, kind)| format!("{count} {kind}"));
    let is_any_tested = verdicts.iter().any(|verdict| *verdict != Verdict::NotTested);
    is_any_tested.then(|| format!("Of the paper's {} claims: {}.", verdicts.len(), names::listed(kinds)))
}

pub(super) fn verdicts(assessments: &[Assessment]) -> Table {
    let mut table = Table::of_prose(["claim", "verdict", "fixed protocol, paper estimate", "released estimate"]);
    for assessment in assessments {
        let fixed = [Estimate::Paper, Estimate::Released].map(|estimate| match assessment.fixed_under(estimate) {
            Some((standing, cases)) => Cell::toned(standing.name(), standing.tone()).detail(cases),
            None => Cell::toned("not tested", Tone::Muted),
        });
        table.rows.push([[Cell::new(assessment.claim.statement), verdict::cell(assessment.main())], fixed].concat());
    }
    table.notes.push(KEY.into());
    table
}

pub(super) fn at_equal_accuracy(assessments: &[Assessment]) -> Option<Table> {
    let mut table = Table::of_prose(["claim, at equal accuracy", "suboptimality below 1e-2", "below 1e-3"]);
    for assessment in assessments.iter().filter(|it| !it.accurate.is_empty()) {
        let verdicts = assessment.accurate.iter().map(verdict::cell);
        table.rows.push([Cell::new(assessment.claim.statement)].into_iter().chain(verdicts).collect());
    }
    table.notes.push("Judged by the iterations until the true suboptimality stays below each level.".into());
    (!table.rows.is_empty()).then_some(table)
}

/// The specification curve and its caption; nothing for a single protocol.
pub(super) fn specification_curve(assessment: &Assessment) -> Option<(SpecificationCurve, String)> {
    let judgement = Some(assessment.main()).filter(|it| !it.is_single())?;
    let specification = |it: &Judged| {
        let [wins, ties, losses] = it.tally.decided()?;
        Some(Specification { wins, ties, losses, levels: it.protocol.levels.clone() })
    };
    // Equal outcomes are scrambled: in the grid's order they would show patterns that mean nothing.
    let scrambled = (0_u64..).map(|place| place.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut all: Vec<_> = judgement.protocols.iter().filter_map(specification).zip(scrambled).collect();
    all.sort_by(|(a, i), (b, j)| a.wins.total_cmp(&b.wins).then(a.ties.total_cmp(&b.ties)).then(i.cmp(j)));
    let (count, stride) = (all.len(), all.len().div_ceil(MOST_DRAWN));
    let drawn: Vec<_> = all.into_iter().step_by(stride).map(|(specification, _)| specification).collect();
    let choice = |(choice, levels): &(Choice, Vec<Level>)| figure::Choice {
        name: choice.name().into(),
        levels: levels.iter().map(|level| level.label.clone()).collect(),
    };
    let choices: Vec<_> = judgement.axes.iter().map(choice).collect();
    let thinned = if stride > 1 { format!(", of which one in {stride} is drawn") } else { String::new() };
    let caption = format!(
        "The main claim under {count} protocols{thinned}. Above: ACADMM's wins, ties and losses among the decided rows; \
         the claim holds where the wins reach the line. Below: each protocol's choices."
    );
    Some((
        figure::specification_curve(assessment.claim.statement, &choices, &drawn, assessment.claim.shares[0]),
        caption,
    ))
}
