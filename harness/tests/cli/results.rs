//! The files that an experiment leaves.

use serde_json::Value;

use crate::support::{Sandbox, assert_has};

const RUNS: &str = "results/sweep/runs.csv";
const TRACES: &str = "results/sweep/traces.csv";
const PROVENANCE: &str = "results/sweep/provenance.json";

#[test]
fn a_row_is_what_solve_gives_for_its_settings() {
    let sandbox = Sandbox::with_sweep("method = ['rb', 'acadmm']\nl1 = [1, 5]\nl2 = 2\nseed = [3, 4]");
    sandbox.succeeds("run sweep.toml");
    let rows = sandbox.rows(RUNS);
    assert_eq!(rows.len(), 8);
    for row in rows {
        let settings = "problem method workers tau0 tol stop l1 l2 samples features seed".split(' ');
        let flags: String = settings.map(|name| format!(" --{name} {}", row[name])).collect();
        let alone: Value = sandbox.succeeds(&format!("solve --json --data synthetic2{flags}")).parse().unwrap();
        assert_eq!(alone["status"], row["status"]);
        assert_eq!(alone["iterations"].to_string(), row["iterations"]);
        assert_eq!(alone["objective"].as_f64(), row["objective"].parse().ok());
    }
}

#[test]
fn traces_have_a_row_for_each_iteration_and_penalties_for_each_worker() {
    let sandbox = Sandbox::with_sweep("trace = 'penalties'");
    sandbox.succeeds("run sweep.toml");
    let (run, trace) = (&sandbox.rows(RUNS)[0], sandbox.rows(TRACES));
    assert_eq!(trace.len().to_string(), run["iterations"]);
    assert_eq!(trace.last().unwrap()["objective"], run["objective"]);
    assert_eq!(sandbox.rows("results/sweep/penalties.csv").len(), 4 * trace.len());

    sandbox.edit("sweep.toml", "'penalties'", "'none'");
    sandbox.succeeds("run sweep.toml");
    assert!(!sandbox.path(TRACES).exists(), "the trace of a run that is no longer planned was kept");
}

#[test]
fn provenance_names_the_program_and_the_data_but_no_folder() {
    let sandbox = Sandbox::with_sweep("");
    let (file, out) = (sandbox.path("sweep.toml"), sandbox.path("results"));
    let mut command = sandbox.command(crate::support::BINARY, "run --threads 2");
    assert!(command.arg(file).arg("--out").arg(out).output().unwrap().status.success());
    let provenance: Value = sandbox.read(PROVENANCE).parse().unwrap();
    assert_eq!(provenance["acadmm_version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(provenance["threads"], 2);
    assert_eq!(provenance["datasets"][0]["hash"], sandbox.rows(RUNS)[0]["data_hash"]);
    for name in [RUNS, PROVENANCE, "results/sweep/experiment.toml"] {
        assert!(!sandbox.read(name).contains(sandbox.path("").to_str().unwrap()), "{name} holds a path");
    }
}

#[test]
fn a_filtered_run_keeps_the_other_rows_even_without_a_cache() {
    let sandbox = Sandbox::with_sweep("method = ['cadmm', 'rb']\ntrace = 'curves'");
    sandbox.succeeds("run sweep.toml");
    let (before, traced) = (sandbox.rows(RUNS), sandbox.rows(TRACES).len());
    std::fs::remove_dir_all(sandbox.path("results/.cache")).unwrap();

    sandbox.edit("sweep.toml", "['cadmm', 'rb']", "['acadmm', 'rb', 'cadmm']");
    assert_has(&sandbox.succeeds("run sweep.toml --only method=acadmm"), "1 solved");
    let after = sandbox.rows(RUNS);
    assert_eq!(sandbox.column(RUNS, "method"), ["acadmm", "rb", "cadmm"]);
    assert_eq!(after[1], before[1]);
    assert_eq!((&*after[2]["run"], &after[2]["seconds"]), ("3", &before[0]["seconds"]));
    let trace = sandbox.column(TRACES, "run");
    assert_eq!(trace.iter().filter(|run| *run != "1").count(), traced);
    assert_eq!(trace.iter().filter(|run| *run == "3").count().to_string(), before[0]["iterations"]);
}

#[test]
fn results_in_a_newer_format_are_left_alone() {
    let sandbox = Sandbox::with_sweep("");
    sandbox.succeeds("run sweep.toml");
    sandbox.edit(PROVENANCE, "\"format_version\": 1", "\"format_version\": 2");
    sandbox.write(RUNS, "newer");
    assert_has(&sandbox.fails("run sweep.toml"), "upgrade acadmm");
    assert_eq!(sandbox.read(RUNS), "newer");
}

#[test]
fn a_name_never_becomes_a_spreadsheet_formula() {
    let sandbox = Sandbox::with_sweep("[[case]]\nname = '=1+1, \"two\"'");
    sandbox.succeeds("run sweep.toml");
    assert_eq!(sandbox.column(RUNS, "case"), ["'=1+1, \"two\""]);
}

#[test]
fn the_cap_is_a_warning_and_logs_get_no_bar() {
    let printed = Sandbox::with_sweep("max_iter = 2").exits(0, "run sweep.toml");
    assert_has(&printed.stderr, "warning: sweep: 1 run reached the cap");
    assert!(!printed.stderr.contains(['\r', '\u{1b}']), "{:?}", printed.stderr);
}

#[test]
fn report_redraws_from_the_csv_alone() {
    let sandbox = Sandbox::with_sweep("[table]");
    assert_has(&sandbox.fails("report"), "no results in results");
    sandbox.succeeds("run sweep.toml");
    std::fs::remove_dir_all(sandbox.path("results/.cache")).unwrap();
    let count = &sandbox.rows(RUNS)[0]["iterations"];
    sandbox.edit(RUNS, &format!("converged,{count},"), "converged,987,");
    sandbox.succeeds("report");
    assert_has(&sandbox.read("results/sweep/table.md"), "987");
    assert_has(&sandbox.read("results/index.html"), "987");
    assert!(sandbox.cache_entries().is_empty());
}
