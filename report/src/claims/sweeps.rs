//! The tests that read the sweeps.

use super::case::{Case, Methods};
use super::count::{CLOSE, Count, Outcome};
use crate::names;
use crate::saved::{Experiment, Row};

/// A method is robust to a setting if its greatest count is at most this many times its least.
const ROBUST: f64 = 3.0;

/// What tells one sweep of an experiment from another.
const SWEEP: [&str; 3] = ["case", "problem", "dataset"];

/// Fewer values of a setting than this do not make a sweep.
const LEAST_POINTS: usize = 3;

/// A method's median run at each value of `setting`, in increasing order; nothing if it was not swept.
fn curve<'a>(sweep: &Methods<'a>, method: &str, setting: &str) -> Option<Vec<Row<'a>>> {
    let mut runs: Vec<_> = sweep.split(&[setting]).iter().filter_map(|point| point.median(method)).collect();
    runs.sort_by(|a, b| a.number(setting).partial_cmp(&b.number(setting)).unwrap_or(std::cmp::Ordering::Equal));
    (runs.len() >= LEAST_POINTS).then_some(runs)
}

fn fastest<'a>(runs: &[Row<'a>]) -> Option<Row<'a>> {
    runs.iter().copied().min_by(|a, b| a.cost().total_cmp(&b.cost()))
}

/// For each sweep over `setting`, puts to `passes` whether all points converged, and the greatest count over the least.
fn spreads(methods: &Methods, method: &str, setting: &str, passes: fn(bool, f64) -> bool) -> Vec<Case> {
    let case = |sweep: &Methods| {
        let runs = curve(sweep, method, setting)?;
        let spread = runs.iter().map(|run| run.cost()).fold(0.0, f64::max) / fastest(&runs)?.cost();
        let counts: Vec<_> = runs.iter().map(|run| run.count()).collect();
        let (from, to) = (runs[0].shown(setting), runs.last()?.shown(setting));
        let evidence = format!("{spread:.1}×: {} from {from} to {to}", counts.join(", "));
        Some(Case::new(runs[0], &[], evidence, Outcome::of(passes(runs.iter().all(|run| run.converged()), spread))))
    };
    methods.split(&SWEEP).iter().filter_map(case).collect()
}

pub(super) fn robust_to(setting: &str, methods: &Methods) -> Vec<Case> {
    spreads(methods, "acadmm", setting, |converged, spread| converged && spread <= ROBUST)
}

pub(super) fn cadmm_is_sensitive(methods: &Methods) -> Vec<Case> {
    spreads(methods, "cadmm", "tau0", |_, spread| spread > ROBUST)
}

pub(super) fn comparable_to_tuned(methods: &Methods) -> Vec<Case> {
    let cases = |sweep: &Methods| {
        let tuned = fastest(&curve(sweep, "cadmm", "tau0")?)?;
        let case = |run: Row| sweep.compare_runs(&[run, tuned], &["tau0"], Count::is_at_most_twice);
        Some(curve(sweep, "acadmm", "tau0")?.into_iter().map(case).collect::<Vec<_>>())
    };
    methods.split(&SWEEP).iter().filter_map(cases).flatten().collect()
}

pub(super) fn beats_balancing(methods: &Methods) -> Vec<Case> {
    let points = methods.split(&["problem", "dataset", "workers", "samples"]);
    let case = |point: &Methods| point.compare(&["acadmm", "rb", "crb"], &["workers", "samples"], Count::beats);
    points.iter().filter_map(case).collect()
}

pub(super) fn speeds_up(methods: &Methods) -> Vec<Case> {
    let case = |sweep: &Methods| {
        let points = curve(sweep, "acadmm", "workers")?;
        let time = |run: Row| run.number("critical_path_seconds").unwrap_or(f64::INFINITY);
        let median = |point: &Row| sweep.runs_of("acadmm").with("workers", point.text("workers")).median_by(time);
        let (fewest, most) = (median(points.first()?)?, median(points.last()?)?);
        let shown = |run: Row| format!("{} s with {} workers", names::short(time(run)), run.shown("workers"));
        let evidence = format!("modelled: {}, {}", shown(fewest), shown(most));
        Some(Case::new(most, &[], evidence, Outcome::of(most.converged() && CLOSE * time(most) <= time(fewest))))
    };
    methods.split(&SWEEP).iter().filter_map(case).collect()
}

pub(super) fn ergodic_rate(experiment: &Experiment, methods: &Methods) -> Vec<Case> {
    let case = |run: Row| {
        let trace = experiment.traces.as_ref()?.rows().with("run", run.text("run"));
        let at = |k: f64| trace.iter().find(|row| row.number("iteration") == Some(k))?.number("ergodic_suboptimality");
        let early = (run.iterations() / 10.0).floor();
        let (before, after) = (at(early)?, at(10.0 * early).unwrap_or(f64::INFINITY));
        let evidence =
            format!("{} at k = {early}, {} at k = {}", names::short(before), names::short(after), 10.0 * early);
        Some(Case::new(run, &["seed"], evidence, Outcome::of(after <= CLOSE * before / 10.0)))
    };
    methods.runs_of("acadmm").iter().filter_map(case).collect()
}
