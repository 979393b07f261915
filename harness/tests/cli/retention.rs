//! Nothing that was measured is lost: not to absent data, and not to an interruption.

use std::time::Duration;

use serde_json::Value;

use crate::support::{Sandbox, assert_has};

const RUNS: &str = "results/sweep/runs.csv";
const PROVENANCE: &str = "results/sweep/provenance.json";

fn rcv1_shaped() -> String {
    (0..20_242).map(|row| format!("{} {}:1\n", row % 2 * 2 - 1, 47_236 - row % 50)).collect()
}

#[test]
fn a_stand_in_never_replaces_a_measured_row_but_the_real_data_replaces_it() {
    let sandbox = Sandbox::with_sweep("max_iter = 3\ntrace = 'curves'\n[[case]]\ndataset = ['rcv1', 'synthetic1']");
    sandbox.succeeds("run sweep.toml --no-reference");
    assert_eq!(sandbox.column(RUNS, "dataset"), ["rcv1-like", "synthetic1"]);
    sandbox.write("no-data/rcv1_train.binary.bz2", rcv1_shaped());
    sandbox.succeeds("run sweep.toml --no-reference");
    assert_eq!(sandbox.column(RUNS, "dataset"), ["rcv1", "synthetic1"]);
    let (measured, trace) = (sandbox.rows(RUNS), sandbox.rows("results/sweep/traces.csv"));

    std::fs::remove_dir_all(sandbox.path("no-data")).unwrap();
    for _ in 0..2 {
        assert_has(&sandbox.exits(0, "run sweep.toml --no-reference").stderr, "kept the saved rows of 1 run");
        assert_eq!((sandbox.rows(RUNS), sandbox.rows("results/sweep/traces.csv")), (measured.clone(), trace.clone()));
        assert_eq!(sandbox.read(PROVENANCE).parse::<Value>().unwrap()["kept_runs"], serde_json::json!([1]));
    }
}

#[test]
fn a_skipped_run_never_replaces_a_measured_row() {
    let sandbox = Sandbox::with_sweep("[[case]]\ndataset = 'mnist'");
    sandbox.succeeds("run sweep.toml");
    sandbox.edit(RUNS, "skipped,", "converged,16");
    let measured = sandbox.rows(RUNS);
    assert_has(&sandbox.succeeds("run sweep.toml"), "1 skipped");
    assert_eq!(sandbox.rows(RUNS), measured);
}

#[test]
fn a_rebuilt_set_is_preferred_to_a_stand_in_and_checked_by_its_hash() {
    let sandbox = Sandbox::with_sweep("[[case]]\ndataset = 'rcv1'");
    sandbox.write("no-data/rcv1-sample.libsvm", rcv1_shaped());
    assert_has(&sandbox.succeeds("run sweep.toml --dry-run"), "rebuilt: rcv1-sample");
    sandbox.exits(1, "run sweep.toml --no-reference");
    let row = sandbox.rows(RUNS).remove(0);
    assert_eq!([&row["dataset"], &row["rebuilds"], &row["stands_in_for"]], ["rcv1-sample", "rcv1", ""]);
    assert_has(&row["note"], "SHA-256");
}

#[test]
fn report_shows_the_runs_of_a_command_that_never_ended() {
    let sandbox = Sandbox::with_sweep("[[case]]\ntau0 = [1, 2]\n[[case]]\ntol = 0\nmax_iter = 1e9\n[table]");
    let mut endless = sandbox.spawn("run sweep.toml --no-reference");
    let journal = || std::fs::read_to_string(sandbox.path("results/.cache/sweep.journal")).unwrap_or_default();
    while journal().matches('\n').count() < 3 && endless.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    endless.kill().unwrap();
    endless.wait().unwrap();
    assert_has(&sandbox.exits(0, "report").stderr, "sweep is partial: 2 runs had ended");
    assert_eq!(sandbox.column(RUNS, "tau0"), ["1", "2"]);
    assert_has(&sandbox.read("results/index.html").to_lowercase(), "partial");

    sandbox.edit("sweep.toml", "1e9", "5");
    assert_has(&sandbox.succeeds("run sweep.toml --no-reference"), "1 solved, 2 cached");
    sandbox.succeeds("report");
    assert!(!sandbox.read("results/index.html").to_lowercase().contains("partial"));
}
