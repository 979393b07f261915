//! The built-in experiments, in an empty folder with no network and no data.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::support::{BINARY, Printed, Sandbox, assert_has};

/// The address of a server on loopback that has a file of RCV1's shape, and no other.
fn mirror_of_rcv1() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let rows: String = (0..20_242).map(|row| format!("{} {}:1\n", row % 2 * 2 - 1, 47_236 - row)).collect();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: String = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = if request.contains("rcv1") { ("200 OK", &*rows) } else { ("404 Not Found", "") };
            let head = format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close", body.len());
            write!(stream, "{head}\r\n\r\n{body}").unwrap();
        }
    });
    address
}

#[test]
fn missing_data_is_fetched_or_else_stood_in_for() {
    let sandbox = Sandbox::new();
    let only = "--only problem=elastic-net --only method=cadmm --only dataset=rcv1,realsim";
    let mut command = sandbox.command(BINARY, &format!("reproduce table1 --no-reference {only}"));
    command.env("ACADMM_OFFLINE", "0").env("ACADMM_MIRROR", mirror_of_rcv1());
    for proxy in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY"] {
        command.env_remove(proxy).env_remove(proxy.to_lowercase());
    }
    assert_has(&Printed::with_status(command.output().unwrap(), 0).stderr, "going on without realsim");
    assert_eq!(sandbox.column("results/table1/runs.csv", "dataset"), ["rcv1", "realsim-like"]);
    assert_has(&sandbox.succeeds("data fetch rcv1"), "rcv1_train.binary.bz2");
}

#[test]
fn every_built_in_experiment_is_valid() {
    let sandbox = Sandbox::new();
    for (suite, experiment) in [("", "table1: 154 runs"), ("--quick", "figure1: "), ("--leaderboard", "leaderboard: ")]
    {
        assert_has(&sandbox.succeeds(&format!("reproduce --dry-run {suite}")), experiment);
    }
    assert!(!sandbox.path("results").exists());
}

#[test]
fn absent_data_gets_its_stand_in_or_is_skipped() {
    let sandbox = Sandbox::with_sweep("[[case]]\ndataset = ['rcv1', 'mnist']\nmax_iter = 2");
    let printed = sandbox.exits(0, "run sweep.toml --no-reference");
    assert_has(&printed.stderr, "rcv1-like stands in for it");
    let rows = sandbox.rows("results/sweep/runs.csv");
    assert_eq!([&rows[0]["dataset"], &rows[0]["stands_in_for"]], ["rcv1-like", "rcv1"]);
    assert_eq!(rows[1]["status"], "skipped");
    assert_has(&rows[1]["note"], "acadmm data fetch mnist");

    sandbox.edit("sweep.toml", "['rcv1', 'mnist']", "'rcv1-like'");
    assert_eq!(sandbox.exits(0, "run sweep.toml --dry-run").stderr, "");
}

#[test]
fn a_part_of_the_quick_suite_ends_in_a_report() {
    let sandbox = Sandbox::new();
    let printed = sandbox.succeeds("reproduce --quick table1 --only problem=elastic-net --only dataset=synthetic1");
    assert_has(&printed, "7 solved");
    assert_has(&printed, "index.html");
    assert_has(&sandbox.read("results-quick/index.html"), "Table 1, reduced");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn a_failed_run_is_reported_and_then_fails_the_command() {
    let sandbox = Sandbox::new();
    sandbox.write("no-data/rcv1_train.binary.bz2", "<html>Not found</html>");
    let printed = sandbox.exits(1, "reproduce table1 --only dataset=rcv1 --only problem=svm --only method=rb");
    assert_has(&printed.stderr, "1 run failed");
    assert!(sandbox.path("results/index.html").exists());
    assert!(!sandbox.read("results/table1/runs.csv").contains(sandbox.path("").to_str().unwrap()));
}
