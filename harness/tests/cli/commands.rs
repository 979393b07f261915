//! The small commands, and what all commands share.

use acadmm::cli::Cli;
use clap::CommandFactory;

use crate::support::{BINARY, Printed, Sandbox, assert_has};

#[test]
fn every_command_shows_examples_and_is_completed() {
    let sandbox = Sandbox::new();
    assert_has(&sandbox.succeeds("--help"), "Examples:");
    let scripts = ["bash", "zsh", "fish"].map(|shell| sandbox.succeeds(&format!("completions {shell}")));
    for command in Cli::command().get_subcommands().map(clap::Command::get_name) {
        let help = sandbox.succeeds(&format!("{command} --help"));
        assert_has(help.split_once("Examples:").expect(command).1, &format!("acadmm {command}"));
        scripts.iter().for_each(|script| assert_has(script, command));
    }
}

#[test]
fn the_starter_file_runs_and_is_never_replaced() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("init");
    let printed = sandbox.succeeds("run experiment.toml --only method=acadmm");
    assert_has(&printed, "7 solved");
    assert_has(&printed, "ACADMM");
    assert_has(&sandbox.read("results/experiment/iterations.svg"), "<svg");
    sandbox.write("experiment.toml", "mine");
    assert_has(&sandbox.fails("init"), "exists already");
    assert_eq!(sandbox.read("experiment.toml"), "mine");
}

#[test]
fn init_copies_a_built_in_experiment() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("init copies/mine.toml --from table1");
    assert_has(&sandbox.succeeds("run copies/mine.toml --dry-run"), "mine: 154 runs");
    assert_has(&sandbox.fails("init --from table9"), "there are table1");
}

#[test]
fn data_list_says_what_is_here() {
    let listing = Sandbox::new().succeeds("data list");
    let line = |name: &str| listing.lines().find(|line| line.split(' ').next() == Some(name)).expect(name);
    assert_has(line("mnist"), "missing");
    assert_has(line("synthetic1"), "generated");
    assert_has(line("rcv1-like"), "  rcv1  ");
}

#[test]
fn data_fetch_fails_for_what_it_cannot_get() {
    let sandbox = Sandbox::new();
    assert_has(&sandbox.fails("data fetch mnist"), "downloads are off");
    assert_has(&sandbox.fails("data fetch"), "5 of 5");
    assert_has(&sandbox.fails("data fetch mnsit"), "mnist");
    assert_has(&sandbox.succeeds("data fetch synthetic1"), "nothing to fetch");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::with_sweep("[table]");
    for arguments in ["--help", "completions bash", "data list", "run sweep.toml --dry-run", "run sweep.toml"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(BINARY, arguments);
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
    assert_eq!(sandbox.column("results/sweep/runs.csv", "status"), ["converged"]);
}

#[test]
fn an_empty_variable_is_unset_and_a_bad_one_is_named() {
    let sandbox = Sandbox::new();
    let with_threads = |value| sandbox.command(BINARY, "data list").env("ACADMM_THREADS", value).output().unwrap();
    Printed::with_status(with_threads(""), 0);
    assert_has(&Printed::with_status(with_threads("many"), 1).stderr, "ACADMM_THREADS is \"many\"");
}

#[test]
fn a_path_that_will_not_do_is_named() {
    let sandbox = Sandbox::with_sweep("");
    assert_has(&sandbox.fails("run absent.toml"), "absent.toml");
    assert_has(&sandbox.fails("run sweep.toml --out sweep.toml"), "cannot create the folder sweep.toml");
}
