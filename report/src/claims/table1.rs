//! The tests that read Table 1. Each takes the runs of one row, and gives nothing if the row is not its concern.

use super::{CLOSE, Check, Methods};
use crate::saved::{Experiment, Row, Rows};
use crate::{names, published};

const METHODS: [&str; 5] = ["cadmm", "rb", "aadmm", "crb", "acadmm"];
const ROW: [&str; 2] = ["problem", "dataset"];

pub(super) fn each_row(runs: Rows, released: bool, test: fn(&Methods) -> Vec<Check>) -> Vec<Check> {
    Methods { runs, released }.split(&ROW).iter().flat_map(test).collect()
}

/// Says how much of Table 1 the verdicts rest on, if that is some but not all of it.
pub(super) fn coverage(experiments: &[Experiment]) -> Option<String> {
    let tables = || experiments.iter().filter(|it| it.file.table.published && !it.file.reduced);
    let is_judged = |row: Row| {
        let matches = |run: Row| ROW.iter().all(|key| run.text(key) == row.text(key));
        tables().any(|it| {
            it.runs.rows().iter().any(|run| matches(run) && run.has_result() && published::comparable(run).is_some())
        })
    };
    let rows = published::cells().with("method", "acadmm");
    let missing = rows.filter(|row| !is_judged(row));
    let datasets: Vec<_> = missing.distinct("dataset").into_iter().map(|name| names::value("dataset", name)).collect();
    (!missing.is_empty() && missing.len() < rows.len()).then(|| {
        let (judged, all, datasets) = (rows.len() - missing.len(), rows.len(), datasets.join(", "));
        format!(
            "The verdicts rest on {judged} of Table 1's {all} rows. Not run on the paper's data: rows of {datasets}."
        )
    })
}

fn dataset<'a>(row: &Methods<'a>) -> &'a str {
    row.runs.first().map_or("", |run| run.text("dataset"))
}

fn are_close(a: Row, b: Row) -> bool {
    a.cost().max(b.cost()) <= CLOSE * a.cost().min(b.cost())
}

pub(super) fn best_on_real_data(row: &Methods) -> Vec<Check> {
    row.acadmm_beats(&METHODS[..4], &[]).filter(|_| !dataset(row).starts_with("synthetic")).into_iter().collect()
}

pub(super) fn competitive_on_homogeneous_data(row: &Methods) -> Vec<Check> {
    let ("synthetic1", Some(ours), Some(rival)) = (dataset(row), row.median("acadmm"), row.median("aadmm")) else {
        return Vec::new();
    };
    vec![Check::of_counts(&[ours, rival], &[], ours.converged() && ours.cost() <= CLOSE * rival.cost())]
}

pub(super) fn local_beats_global(row: &Methods) -> Vec<Check> {
    row.acadmm_beats(&["aadmm"], &[]).filter(|_| dataset(row) != "synthetic1").into_iter().collect()
}

pub(super) fn crb_is_close_to_rb(row: &Methods) -> Vec<Check> {
    let pair = row.medians(&["crb", "rb"]).filter(|pair| pair.iter().any(|run| run.converged()));
    pair.map(|pair| Check::of_counts(&pair, &[], are_close(pair[0], pair[1]))).into_iter().collect()
}

pub(super) fn cadmm_is_slow(row: &Methods) -> Vec<Check> {
    let Some(runs) = row.medians(&METHODS) else { return Vec::new() };
    let passed = runs[1..].iter().any(|adaptive| runs[0].cost() > CLOSE * adaptive.cost());
    vec![Check::of_counts(&runs, &[], passed)]
}

pub(super) fn counts_agree(row: &Methods) -> Vec<Check> {
    let check = |method: &&str| {
        // The published counts are not compared with themselves.
        let ours = row.median(method).filter(|run| !run.is_in(&published::TABLE))?;
        let theirs = published::comparable(ours)?;
        let evidence = format!("{}, published {}", ours.count(), theirs.count());
        Some(Check::new(ours, &["method"], evidence, are_close(ours, theirs)))
    };
    METHODS.iter().filter_map(check).collect()
}

pub(super) fn stops_near_the_optimum(row: &Methods) -> Vec<Check> {
    let check = |run: Row| {
        let evidence = format!("suboptimality {} after {}", names::short(run.number("suboptimality")?), run.count());
        Some(Check::new(run, &[], evidence, !run.is_far_from_optimum()))
    };
    row.runs_of("acadmm").iter().filter(|run| run.converged()).filter_map(check).collect()
}
