//! The tests that read Table 1. Each takes the runs of one row, and gives nothing if the row is not its concern.

use super::case::{Case, Methods};
use super::count::{Basis, CLOSE, Count, Outcome};
use crate::saved::Row;
use crate::{names, published};

/// The columns of the table.
pub(super) const METHODS: [&str; 5] = ["cadmm", "rb", "aadmm", "crb", "acadmm"];

/// One case that compares `methods`, if the row's data set is the claim's concern.
fn compare(
    row: &Methods,
    concerns: fn(&str) -> bool,
    methods: &[&str],
    judge: fn(Count, Count) -> Outcome,
) -> Vec<Case> {
    let run = row.runs.first().filter(|run| concerns(run.paper_dataset()));
    run.and_then(|_| row.compare(methods, &[], judge)).into_iter().collect()
}

pub(super) fn best_on_real_data(row: &Methods) -> Vec<Case> {
    compare(row, |data| !data.starts_with("synthetic"), &["acadmm", "cadmm", "rb", "aadmm", "crb"], Count::beats)
}

pub(super) fn competitive_on_homogeneous_data(row: &Methods) -> Vec<Case> {
    compare(row, |data| data == "synthetic1", &["acadmm", "aadmm"], Count::is_at_most_twice)
}

pub(super) fn local_beats_global(row: &Methods) -> Vec<Case> {
    compare(row, |data| data != "synthetic1", &["acadmm", "aadmm"], Count::beats)
}

pub(super) fn crb_is_close_to_rb(row: &Methods) -> Vec<Case> {
    compare(row, |_| true, &["crb", "rb"], Count::is_close_to)
}

pub(super) fn cadmm_is_slow(row: &Methods) -> Vec<Case> {
    compare(row, |_| true, &METHODS, Count::is_over_twice)
}

/// A run's count as the paper would have printed it: one beyond the paper's cap is capped there.
pub(super) fn as_printed(run: Row) -> Count {
    let (count, cap) = (Basis::Stop.count(run), published::cap(run));
    if count.least > cap && count.least.is_finite() { Count::over(cap) } else { count }
}

/// Whether a run agrees with the published `cell`. A cap lower than the paper's may leave that undecided.
pub(super) fn agreement(run: Row, cell: Row) -> Outcome {
    let (ours, theirs) = (as_printed(run), as_printed(cell));
    match (ours.is_known(), theirs.is_known()) {
        (true, true) => ours.is_close_to(theirs),
        (false, _) if ours.least <= published::cap(run) && ours.least <= CLOSE * theirs.most => Outcome::Undecided,
        _ => Outcome::of(ours == theirs),
    }
}

pub(super) fn counts_agree(row: &Methods) -> Vec<Case> {
    let case = |method: &&str| {
        // The published counts are not compared with themselves.
        let ours = row.median(method).filter(|run| !run.is_in(&published::TABLE) && !run.is_rebuilt())?;
        let theirs = published::counterpart(ours)?;
        let evidence = format!("{}, published {}", ours.count(), theirs.count());
        Some(Case::new(ours, &["method"], evidence, agreement(ours, theirs)))
    };
    METHODS.iter().filter_map(case).collect()
}

pub(super) fn stops_near_the_optimum(row: &Methods) -> Vec<Case> {
    let case = |run: Row| {
        let evidence = format!("suboptimality {} after {}", names::short(run.number("suboptimality")?), run.count());
        let outcome = if run.converged() { Outcome::of(!run.is_far_from_optimum()) } else { Outcome::Undecided };
        Some(Case::new(run, &[], evidence, outcome))
    };
    row.runs_of("acadmm").iter().filter_map(case).collect()
}
