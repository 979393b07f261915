//! What an experiment file may say, and how a slip in one is reported.

use crate::support::{Sandbox, TINY, assert_has, libsvm, utf16};

const RUNS: &str = "results/sweep/runs.csv";

#[test]
fn values_lists_and_ranges_are_crossed() {
    let sandbox = Sandbox::with_sweep("method = ['cadmm', 'rb']\ntau0 = { from = 0.1, to = 10, points = 3 }");
    sandbox.succeeds("run sweep.toml");
    assert_eq!(sandbox.column(RUNS, "method"), ["cadmm", "cadmm", "cadmm", "rb", "rb", "rb"]);
    assert_eq!(sandbox.column(RUNS, "tau0"), ["0.1", "1", "10", "0.1", "1", "10"]);
    assert_eq!(sandbox.column(RUNS, "workers"), ["4"; 6]);
}

#[test]
fn a_setting_multiplies_only_the_runs_that_use_it() {
    let sandbox = Sandbox::with_sweep("method = ['cadmm', 'acadmm']\nestimate = ['paper', 'released']\nc = [1, 2]");
    let printed = sandbox.exits(0, "run sweep.toml --dry-run");
    assert_has(&printed.stdout, "sweep: 3 runs");
    assert_has(&printed.stderr, "`c` has no effect on any run");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn a_case_overrides_the_shared_settings() {
    let sandbox = Sandbox::with_sweep("l1 = 3\n[[case]]\nname = 'plain'\n[[case]]\nname = 'weak'\nrho = 0.5");
    sandbox.succeeds("run sweep.toml");
    assert_eq!(sandbox.column(RUNS, "case"), ["plain", "weak"]);
    assert_eq!(sandbox.column(RUNS, "l1"), ["3", "0.5"]);
    assert_eq!(sandbox.column(RUNS, "l2"), ["10", "0.5"]);
}

#[test]
fn a_slip_is_named_with_its_line_and_a_remedy() {
    let slips = [
        ("metod = 'rb'", 8, "did you mean `method`?"),
        ("method = [\n'rb',\n'acadm',\n]", 10, "did you mean `acadmm`?"),
        ("tau0 = -1", 8, "`tau0` must be a number from"),
        ("max_iter = 2.5", 8, "whole number"),
        ("seed = []", 8, "empty list"),
        ("tau0 = { from = 0, to = 1, points = 3 }", 8, "above 0"),
        ("tau0 = { from = 1, to = 2, point = 3 }", 8, "did you mean `points`?"),
        ("method = “rb”", 8, "straight quotes"),
        ("title = 'late'", 8, "move it above the first section"),
        ("Workers = 2", 8, "set twice"),
        ("[case]", 8, "write [[case]]"),
        ("[[case]]\ndataset = 'synthetic3'", 9, "did you mean"),
        ("[[plot]]\nname = 'p'\nx = 'tau0'\ny = 'iteratons'", 8, "did you mean `iterations`?"),
    ];
    for (lines, line, remedy) in slips {
        let sandbox = Sandbox::with_sweep(lines);
        sandbox.write("good.toml", TINY);
        let error = sandbox.fails("run good.toml sweep.toml");
        assert_has(&error, &format!("sweep.toml, line {line}: "));
        assert_has(&error, remedy);
        assert!(!sandbox.path("results").exists(), "{lines}: the first file was run");
    }
}

#[test]
fn a_newer_format_is_refused_before_its_unknown_keys() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", format!("novelty = 1\nversion = 2\n{TINY}"));
    assert_has(&sandbox.fails("run sweep.toml"), "line 2: format version 2 is newer");
}

#[test]
fn a_billion_runs_are_refused() {
    let range = "{ from = 1, to = 1e6, points = 1000 }";
    let sandbox = Sandbox::with_sweep(&format!("tau0 = {range}\nl1 = {range}\nl2 = {range}"));
    assert_has(&sandbox.fails("run sweep.toml"), "1000000000 combinations");
    let sandbox = Sandbox::with_sweep("tau0 = { from = 1, to = 2, points = 1e9 }");
    assert_has(&sandbox.fails("run sweep.toml"), "the limit on runs");
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let clean = format!("version = 1\n{TINY}method = 'acadmm'\ntau0 = 1.0\n");
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", &clean);
    assert_has(&sandbox.succeeds("run sweep.toml"), "1 solved, 0 cached");
    let expected = sandbox.read(RUNS);
    for saved in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(&clean.replace('\n', "\r\n")),
        clean.replace("1.0", "1").replace("workers = 4", "workers = 4.0").into_bytes(),
        clean.replace("acadmm", "ACADMM").replace("elastic-net", "Elastic_Net").replace("tau0", "Tau0").into_bytes(),
    ] {
        sandbox.write("sweep.toml", saved);
        assert_has(&sandbox.succeeds("run sweep.toml"), "0 solved, 1 cached");
        assert_eq!(sandbox.read(RUNS), expected);
    }
}

#[test]
fn a_code_page_is_read_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", [b"title = 'R\xe9sum\xe9'\n", TINY.as_bytes()].concat());
    assert_has(&sandbox.exits(0, "run sweep.toml").stderr, "sweep.toml is not UTF-8");
    assert_has(&sandbox.read("results/sweep/experiment.toml"), "Résumé");
}

#[test]
fn data_paths_are_relative_to_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("study/own.toml", "[settings]\nproblem = 'svm'\ndataset = 'data/rows.libsvm'\nworkers = 2");
    sandbox.write("study/data/rows.libsvm", libsvm(&[1, -1]));
    sandbox.write("data/rows.libsvm", "1 1:1\n-1 1:2\n");
    sandbox.succeeds("run study/own.toml");
    assert_eq!(sandbox.column("results/own/runs.csv", "samples"), ["12"]);
    assert_eq!(sandbox.column("results/own/runs.csv", "dataset"), ["data/rows.libsvm"]);
}

#[test]
fn filters_select_runs_or_say_why_not() {
    let sandbox = Sandbox::with_sweep("method = ['cadmm', 'rb', 'crb']\ntau0 = { from = 0.01, to = 1, points = 3 }");
    let listed = |filters: &str| sandbox.succeeds(&format!("run sweep.toml --dry-run {filters}"));
    assert_has(&listed("--only method=RB,crb --only tau0=1e-1"), "2 runs of 9");
    assert_has(&listed("--only method=rb --only method=crb"), "6 runs of 9");
    assert_has(&listed("--only run=4"), "1 run of 9");
    assert_has(&sandbox.fails("run sweep.toml --only tau0=5"), "the values include 0.01, 0.1, 1");
    assert_has(&sandbox.exits(2, "run sweep.toml --only metod=rb").stderr, "did you mean `method`?");
}

#[test]
fn two_files_may_not_share_a_folder_of_results() {
    let sandbox = Sandbox::with_sweep("");
    sandbox.write("other/sweep.toml", TINY);
    assert_has(&sandbox.fails("run sweep.toml other/sweep.toml"), "would both write");
}
