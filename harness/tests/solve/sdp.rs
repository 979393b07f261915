//! SDPs whose optimum is known in closed form.

use serde_json::Value;

use crate::support::{Folder, assert_all_near, assert_near, number};

/// Maximise ⟨F, X⟩ + 2x₁ + 5x₂ with trace X = 1 and x₁ + x₂ = 2, for F = [2 1; 1 2]. F's largest eigenvalue is 3.
const OBJECTIVE: &str = "0 1 1 1 2\n0 1 1 2 1\n0 1 2 2 2\n0 2 1 1 2\n0 2 2 2 5\n";
const CONSTRAINTS: &str = "1 1 1 1 1\n1 1 2 2 1\n2 2 1 1 1\n2 2 2 2 1\n";
const OPTIMUM: f64 = 3.0 + 2.0 * 5.0;

/// The problem above with a third constraint, 2 × trace X = `twice_the_trace`.
fn with_third_constraint(twice_the_trace: f64) -> Folder {
    let folder = Folder::new();
    folder
        .write("p.dat-s", format!("3\n2\n2 -2\n1 2 {twice_the_trace}\n{OBJECTIVE}{CONSTRAINTS}3 1 1 1 2\n3 1 2 2 2\n"));
    folder
}

#[test]
fn the_objective_has_sdpas_sign_and_a_redundant_constraint_does_no_harm() {
    let folder = with_third_constraint(2.0);
    for workers in [1, 2, 8] {
        let result = folder.solve(&format!("--problem sdp --data p.dat-s --workers {workers} --model x.json"));
        assert_eq!(result["status"], "converged", "{result}");
        assert_near(number(&result["objective"]), OPTIMUM, 1e-3);
    }
    let saved: Value = serde_json::from_str(&folder.read("x.json")).unwrap();
    let numbers = |list: &Value| list.as_array().unwrap().iter().map(number).collect::<Vec<_>>();
    assert_all_near(&numbers(&saved["blocks"][0]["rows"][1]), &[0.5, 0.5], 1e-2);
    assert_all_near(&numbers(&saved["blocks"][1]["diagonal"]), &[0.0, 2.0], 1e-2);
}

#[test]
fn an_infeasible_problem_is_never_called_solved() {
    let folder = with_third_constraint(6.0);
    for flags in ["--workers 1", "--workers 3", "--workers 1 --method cadmm", "--workers 3 --method acadmm"] {
        let ended = folder.run(&format!("solve --problem sdp --data p.dat-s --max-iter 500 {flags}"));
        ended.succeeded().assert_says(&["warning"]);
        assert!(!ended.stdout.contains("converged"), "{}", ended.stdout);
    }
}

#[test]
fn an_unbounded_problem_is_never_called_solved() {
    let folder = Folder::new();
    folder.write("p.dat-s", "1\n1\n2\n1\n0 1 2 2 1\n1 1 1 1 1\n");
    let result = folder.solve("--problem sdp --data p.dat-s --max-iter 500");
    assert!(result["status"] != "converged" && result["certified"] == false, "{result}");
}

#[test]
fn the_theta_number_of_a_pentagon_is_the_root_of_five() {
    let folder = Folder::new();
    folder.write("pentagon.col", "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n");
    assert_near(number(&folder.solve("--problem sdp --data pentagon.col")["objective"]), -5_f64.sqrt(), 1e-3);
}

#[test]
fn the_dimacs_cost_changes_the_iterates_and_not_the_optimum() {
    let folder = with_third_constraint(2.0);
    folder.write("pentagon.col", "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n");
    for (data, theta) in [("pentagon.col", 5_f64.sqrt()), ("hamming-4-2", 4.0)] {
        let objective =
            |flags: &str| number(&folder.solve(&format!("--problem sdp --data {data} {flags}"))["objective"]);
        assert_near(objective("--cost dimacs"), -theta, 1e-3);
        let early = "--method cadmm --max-iter 2";
        assert!((objective(early) - objective(&format!("{early} --cost dimacs"))).abs() > 1e-3);
    }
    folder.run("solve --problem sdp --data p.dat-s --cost dimacs").assert_refused(&["graph", "SDPA"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_block_too_large_for_the_memory_is_refused_with_its_size() {
    let folder = Folder::new();
    folder.write("p.dat-s", "1\n1\n9999\n1\n0 1 1 1 1\n1 1 1 1 1\n");
    let capped = ["sh", "-c", "ulimit -v 4000000 && exec \"$0\" \"$@\""];
    for method in ["auto", "cadmm"] {
        let ended = folder.run_under(&capped, &format!("solve --problem sdp --data p.dat-s --method {method}"));
        ended.assert_refused(&["side 9999", "GB of memory"]);
    }
}

/// A folder with one of the programs in `sdp/` as `p.dat-s`.
fn with_program(name: &str) -> Folder {
    let folder = Folder::new();
    let path = format!("{}/tests/solve/sdp/{name}.dat-s", env!("CARGO_MANIFEST_DIR"));
    folder.write("p.dat-s", std::fs::read(path).unwrap());
    folder
}

const PAPERS_METHODS: [&str; 5] = ["cadmm", "rb", "aadmm", "crb", "acadmm"];

#[test]
fn a_badly_scaled_program_is_solved_by_auto_and_never_certified_wrongly() {
    for (name, optimum) in [("loose-bound-1e10", 2.0), ("small-coefficients", 9.0)] {
        let folder = with_program(name);
        for workers in [1, 8] {
            let result = folder.solve(&format!("--problem sdp --data p.dat-s --workers {workers}"));
            assert!(result["status"] == "converged" && result["certified"] == true, "{result}");
            assert_near(number(&result["objective"]), optimum, 1e-3);
        }
        for (method, stop) in PAPERS_METHODS.iter().flat_map(|method| [(method, "residual"), (method, "gap")]) {
            let result = folder.solve(&format!("--problem sdp --data p.dat-s --method {method} --stop {stop}"));
            assert!(result["status"] != "infeasible" && result["status"] != "unbounded", "{result}");
            if result["certified"] == true {
                assert_near(number(&result["objective"]), optimum, 2e-2);
            }
        }
    }
}

#[test]
fn every_method_names_an_infeasible_and_an_unbounded_program() {
    for (name, status) in [("infeasible-negative", "infeasible"), ("unbounded", "unbounded")] {
        let folder = with_program(name);
        for method in PAPERS_METHODS.iter().chain(&["auto"]) {
            let ended =
                folder.run(&format!("solve --problem sdp --data p.dat-s --method {method} --model x.json --json"));
            ended.succeeded().assert_says(&["warning", status]);
            let result = ended.json();
            assert!(result["status"] == status && result["certified"] == false, "{result}");
            assert!(!folder.path("x.json").exists());
        }
    }
}
