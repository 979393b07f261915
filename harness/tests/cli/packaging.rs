//! What the packaged crate carries must agree with the workspace that it comes from.

use std::path::Path;

use toml::{Table, Value};

use crate::support::Sandbox;

/// `None` in a packaged crate.
fn in_workspace(name: &str) -> Option<std::path::PathBuf> {
    Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)).filter(|path| path.exists())
}

#[test]
fn the_shipped_profile_is_the_workspaces_with_its_own_crates_optimised() {
    let Some(manifest) = in_workspace("Cargo.toml") else { return };
    let workspace: Table = std::fs::read_to_string(manifest).unwrap().parse().unwrap();
    let mut expected = workspace["profile"]["release"]["package"].as_table().unwrap().clone();
    for (name, dependency) in workspace["workspace"]["dependencies"].as_table().unwrap() {
        if dependency.get("path").is_some() {
            expected.entry(name).or_insert(Value::Table("opt-level = 3".parse().unwrap()));
        }
    }
    let shipped: Table = include_str!("../../profile.toml").parse().unwrap();
    assert_eq!(shipped["profile"]["release"]["package"].as_table(), Some(&expected));
}

#[test]
fn counts_are_recorded_once_for_each_run_that_has_one() {
    let sandbox = Sandbox::with_sweep("[[case]]\ndataset = ['synthetic1', 'mnist']");
    sandbox.write("again.toml", sandbox.read("sweep.toml"));
    sandbox.succeeds("run sweep.toml again.toml");
    sandbox.succeeds("report --counts counts.csv");
    let (counts, run) = (sandbox.rows("counts.csv"), sandbox.rows("results/sweep/runs.csv").remove(0));
    assert_eq!(counts.len(), 1);
    assert_eq!([&counts[0]["run_key"], &counts[0]["iterations"]], [&run["run_key"], &run["iterations"]]);
}
