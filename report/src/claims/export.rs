//! `claims.csv`: every verdict, for programs.

use acadmm_records::CsvTable;

use super::assessment::Assessment;
use super::count::Basis;
use super::judgement::Judgement;
use super::verdict::Verdict;
use crate::names::Estimate;

pub(super) const FILE: &str = "claims.csv";

const HEADER: &str = "claim,verdict,protocols,depends_on,basis,id,holds,holds_in_part,fails,wins,ties,losses,\
    undecided,rows,fixed_paper,fixed_released";

pub(super) fn csv(assessments: &[Assessment]) -> Vec<u8> {
    let records = assessments.iter().flat_map(|it| it.judgements().map(|judgement| record(it, judgement)));
    CsvTable::encode([HEADER.split(',').map(String::from).collect()].into_iter().chain(records))
}

fn record(assessment: &Assessment, judgement: &Judgement) -> Vec<String> {
    let (claim, basis, verdict) = (assessment.claim, judgement.basis, Verdict::of(judgement));
    let statement = match basis {
        Basis::Stop => claim.statement.into(),
        Basis::Accuracy(_) => format!("{} (At {}.)", claim.statement, basis.name()),
    };
    let mut cells = vec![
        statement,
        verdict.name(),
        judgement.support().to_string(),
        verdict.depends_on(),
        basis.name(),
        claim.id.into(),
    ];
    let shares = judgement.shares().into_iter().chain(judgement.tally().0);
    cells.extend(shares.map(|share| if verdict == Verdict::NotTested { String::new() } else { format!("{share:.4}") }));
    cells.push(judgement.voters.len().to_string());
    let fixed = |estimate| assessment.fixed_under(estimate).filter(|_| basis == Basis::Stop).map(|(it, _)| it.name());
    cells.extend([Estimate::Paper, Estimate::Released].map(|estimate| fixed(estimate).unwrap_or_default().into()));
    cells
}
