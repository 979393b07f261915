//! Did I get the same?

use crate::support::{Sandbox, assert_has};

const B: &str = "b/sweep/runs.csv";

fn two_folders() -> Sandbox {
    let sandbox = Sandbox::with_sweep("method = ['cadmm', 'acadmm']");
    sandbox.succeeds("run sweep.toml --out a");
    sandbox.edit("sweep.toml", "['cadmm', 'acadmm']", "['acadmm', 'cadmm']");
    sandbox.succeeds("run sweep.toml --out b");
    sandbox
}

#[test]
fn runs_are_matched_by_their_settings_and_times_are_no_change() {
    let sandbox = two_folders();
    std::fs::rename(sandbox.path("b/sweep"), sandbox.path("b/renamed")).unwrap();
    for folders in ["a b", "a/sweep b/renamed"] {
        let printed = sandbox.succeeds(&format!("compare {folders}"));
        assert_has(&printed, "2 runs are equal, 0 changed");
        assert_has(&printed, "Time ratio, B over A");
    }
}

#[test]
fn each_kind_of_change_is_reported() {
    let sandbox = two_folders();
    let (original, row) = (sandbox.read(B), sandbox.rows(B).remove(0));
    let (count, objective) = (&row["iterations"], &row["objective"]);
    for (from, to, line) in [
        (
            format!("converged,{count},"),
            "converged,999,".into(),
            format!("method=acadmm estimate=paper: iterations {count} -> 999"),
        ),
        (format!("converged,{count},"), format!("diverged,{count},"), "status converged -> diverged".into()),
        (format!(",{objective},"), ",1.5,".into(), format!("objective {objective} -> 1.5")),
        (row["data_hash"].clone(), "other".into(), "0 changed, 2 only in A, 2 only in B".into()),
    ] {
        sandbox.write(B, original.replace(&from, &to));
        assert_has(&sandbox.exits(1, "compare a b").stdout, &line);
    }
    sandbox.write(B, original.replace(&format!("converged,{count},"), "converged,many,"));
    assert_has(&sandbox.fails("compare a b"), "runs.csv, line 2: `iterations` is \"many\"");
    std::fs::create_dir(sandbox.path("empty")).unwrap();
    assert_has(&sandbox.fails("compare a empty"), "no results in empty");
}

#[test]
fn released_results_match_todays() {
    let sandbox = Sandbox::new();
    sandbox.write("old/runs.csv", include_str!("version-1/runs.csv"));
    sandbox.write("sweep.toml", include_str!("version-1/experiment.toml"));
    sandbox.succeeds("run sweep.toml");
    assert_has(&sandbox.succeeds("compare old results"), "2 runs are equal");
}

#[test]
fn reproduce_compares_with_the_committed_counts_from_any_folder() {
    let only = "--only problem=elastic-net --only method=rb --only seed=1 --no-reference";
    let printed = Sandbox::new().succeeds(&format!("reproduce sensitivity-start {only}"));
    assert_has(&printed, "2 of 2 counts equal the committed ones.");
}
