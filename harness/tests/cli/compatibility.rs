//! Files in the first version of each format must stay usable. Those in `version-1/` are never regenerated.

use crate::support::{Sandbox, assert_has};

const RUNS: &str = "results/sweep/runs.csv";

fn version_1() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("sweep.toml", include_str!("version-1/experiment.toml")),
        ("sweep-baseline.csv", include_str!("version-1/baseline.csv")),
        ("results/sweep/experiment.toml", include_str!("version-1/experiment.toml")),
        ("results/sweep/provenance.json", include_str!("version-1/provenance.json")),
        ("results/sweep/traces.csv", include_str!("version-1/traces.csv")),
        (RUNS, include_str!("version-1/runs.csv")),
    ] {
        sandbox.write(name, text);
    }
    sandbox
}

#[test]
fn an_old_experiment_still_matches_its_baseline() {
    assert_has(&version_1().succeeds("check sweep.toml"), "All 2 counts match");
}

#[test]
fn old_results_are_still_drawn() {
    let sandbox = version_1();
    sandbox.succeeds("report");
    assert_has(&sandbox.read("results/sweep/residual.svg"), "ACADMM");
}

#[test]
fn old_rows_are_kept_beside_new_ones_with_their_origin() {
    let sandbox = version_1();
    let old = sandbox.rows(RUNS).remove(0);
    assert_has(&sandbox.exits(0, "run sweep.toml --only run=2").stderr, "come from other solver code");
    let kept = sandbox.rows(RUNS).remove(0);
    old.iter().for_each(|(column, cell)| assert_eq!(kept.get(column), Some(cell), "{column}"));
    assert_has(&sandbox.read("results/sweep/provenance.json"), "other_origins");
}
