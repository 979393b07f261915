//! The choices that the paper leaves open, and one solve for many tolerances.

use crate::support::{Sandbox, TINY};

const RUNS: &str = "results/sweep/runs.csv";

/// The counts are those of an independent NumPy program.
#[test]
fn the_authors_data_and_start_give_the_known_counts() {
    let sandbox = Sandbox::new();
    let settings = "problem = 'elastic-net'\ndataset = 'synthetic2-authors'\nstart = 'authors'\nsplit = 'authors'";
    sandbox.write(
        "sweep.toml",
        format!("[settings]\n{settings}\nmethod = ['rb', 'aadmm', 'crb', 'acadmm']\ntol = [1e-6, 1e-4]"),
    );
    sandbox.succeeds("run sweep.toml --no-reference");
    assert_eq!(sandbox.column(RUNS, "iterations"), ["136", "49", "79", "14", "165", "51", "60", "36"]);
}

#[test]
fn runs_that_share_a_solve_are_what_they_would_be_alone() {
    let common = TINY.replace("tol = 1e-6", "method = ['cadmm', 'acadmm']\nmax_iter = 60\ntrace = 'curves'");
    let goals = ["tol = 1e-2", "tol = 1e-8", "tol = 0", "stop = 'suboptimality'\ntol = 1e-4"];
    let together = Sandbox::new();
    together.write("sweep.toml", common.clone() + &goals.map(|goal| format!("[[case]]\n{goal}\n")).concat());
    together.succeeds("run sweep.toml");
    let without_ids = |sandbox: &Sandbox, name| {
        let mut rows = sandbox.untimed_rows(name);
        rows.iter_mut().for_each(|row| drop(row.remove("run")));
        rows
    };
    for file in [RUNS, "results/sweep/traces.csv"] {
        let alone = goals.iter().flat_map(|goal| {
            let sandbox = Sandbox::new();
            sandbox.write("sweep.toml", format!("{common}{goal}"));
            sandbox.succeeds("run sweep.toml");
            without_ids(&sandbox, file)
        });
        assert_eq!(without_ids(&together, file), alone.collect::<Vec<_>>());
    }
    // A clock that was read during one solve gives one time for one iteration.
    let trace = together.rows("results/sweep/traces.csv");
    let first_times: std::collections::HashSet<_> =
        trace.iter().filter(|row| row["iteration"] == "1").map(|row| &row["seconds"]).collect();
    assert!(first_times.len() <= 2, "two methods need two solves: {first_times:?}");
}

#[test]
fn stays_below_is_the_last_crossing_of_the_trace() {
    let sandbox =
        Sandbox::with_sweep("method = ['rb', 'acadmm', 'cadmm']\ntau0 = [0.01, 1e4]\nmax_iter = 80\ntrace = 'curves'");
    sandbox.succeeds("run sweep.toml");
    let (trace, mut seen) = (sandbox.rows("results/sweep/traces.csv"), [0, 0]);
    for run in sandbox.rows(RUNS) {
        let errors: Vec<f64> = trace
            .iter()
            .filter(|row| row["run"] == run["run"])
            .map(|row| row["suboptimality"].parse().unwrap())
            .collect();
        for (column, level) in [("stays_below_1e-2", 1e-2), ("stays_below_1e-3", 1e-3)] {
            let from = errors.iter().rposition(|error| *error > level).map_or(1, |last| last + 2);
            assert_eq!(run[column], if from <= errors.len() { from.to_string() } else { String::new() });
            seen[usize::from(run[column].is_empty())] += 1;
        }
    }
    assert!(seen[0] > 0 && seen[1] > 0, "{seen:?}");
}

#[test]
fn the_start_has_a_seed_of_its_own() {
    let sandbox = Sandbox::with_sweep("start = ['zero', 'demo']\nstart_seed = [1, 2]\nmax_iter = 2");
    sandbox.succeeds("run sweep.toml");
    let [hashes, gaps] = ["data_hash", "gap"].map(|column| sandbox.column(RUNS, column));
    assert_eq!(sandbox.column(RUNS, "start_seed"), ["", "1", "2"]);
    assert!(hashes[1] == hashes[2] && gaps[1] != gaps[2]);
}

#[test]
fn runs_side_by_side_give_the_same_rows_and_say_their_threads() {
    let lines = "method = ['cadmm', 'rb', 'acadmm']\nseed = [1, 2, 3]";
    let [one, two] = [1, 2].map(|jobs| {
        let sandbox = Sandbox::with_sweep(lines);
        sandbox.succeeds(&format!("run sweep.toml --threads 2 --jobs {jobs}"));
        let mut rows = sandbox.untimed_rows(RUNS);
        rows.iter_mut().for_each(|row| assert_eq!(row.remove("threads"), Some((2 / jobs).to_string())));
        rows
    });
    assert_eq!(one, two);
}
