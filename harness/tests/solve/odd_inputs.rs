//! Data that is odd but legal.

use serde_json::Value;

use crate::support::{Folder, assert_all_near, assert_near, coefficients, number};

const PROBLEMS: [&str; 3] = ["elastic-net --rho 0.1", "logistic --rho 0.1", "svm"];
/// Sorted by class, so that most splits leave a worker with one class.
const ROWS: [(i32, f64, f64); 6] =
    [(1, 1.0, 0.5), (1, 2.0, -1.0), (1, -0.3, 2.0), (-1, -1.0, 0.3), (-1, 0.5, -2.0), (-1, -2.0, 1.0)];

fn with_rows(line: impl Fn(i32, f64, f64) -> String) -> Folder {
    let folder = Folder::new();
    folder.write("odd.libsvm", ROWS.map(|(y, a, b)| line(y, a, b) + "\n").concat());
    folder
}

fn plain() -> Folder {
    with_rows(|y, a, b| format!("{y} 1:{a} 2:{b}"))
}

#[track_caller]
fn optimum(folder: &Folder, problem: &str, flags: &str) -> f64 {
    let result = folder.solve(&format!("--problem {problem} --data odd.libsvm --model m.json {flags}"));
    assert_eq!((&result["status"], &result["certified"]), (&"converged".into(), &Value::Bool(true)), "{result}");
    number(&result["objective"])
}

#[test]
fn workers_with_one_class_or_no_rows_reach_the_optimum_of_one_worker() {
    let folder = plain();
    for problem in PROBLEMS {
        for intercept in ["", "--intercept"] {
            let expected = optimum(&folder, problem, &format!("--workers 1 {intercept}"));
            for flags in ["--workers 2", "--workers 50", "--workers 9 --method rb --stop gap --max-iter 100000"] {
                assert_near(optimum(&folder, problem, &format!("{flags} {intercept}")), expected, 2e-4);
            }
        }
    }
}

#[test]
fn a_zero_column_gets_no_weight_and_a_zero_row_adds_its_loss_at_zero() {
    let padded = with_rows(|y, a, b| format!("{y} 1:{a} 2:0 4:{b}\n{y}"));
    for (problem, loss) in PROBLEMS.into_iter().zip([0.5, 2_f64.ln(), 1.0]) {
        assert_near(optimum(&padded, problem, "--workers 12"), optimum(&plain(), problem, "") + 6.0 * loss, 2e-4);
        optimum(&padded, problem, "--standardize --intercept");
        assert_eq!(coefficients(&padded, "m.json")[2..4], [0.0, 0.0]);
    }
}

#[test]
fn a_solution_of_exactly_zero_is_found_and_pointed_out() {
    let folder = plain();
    for (problem, at_zero) in [("elastic-net", 3.0), ("logistic", 6.0 * 2_f64.ln())] {
        let ended = folder.run(&format!("solve --json --problem {problem} --data odd.libsvm --l1 1000"));
        assert_eq!(ended.json()["status"], "converged");
        assert_near(number(&ended.json()["objective"]), at_zero, 1e-12);
        ended.assert_says(&["every weight is zero", "--l1"]);
    }
}

/// Scaling the features by s, with l1 by s, l2 by s² and C by 1/s², only rescales the solution.
#[test]
fn features_on_any_scale_give_the_rescaled_solution() {
    for s in [1e-8, 1e8] {
        let scaled = with_rows(|y, a, b| format!("{y} 1:{:e} 2:{:e}", a * s, b * s));
        let flags = [
            format!("--l1 {:e} --l2 {:e}", 0.1 * s, 0.1 * s * s),
            format!("--l1 {:e}", 0.1 * s),
            format!("--c {:e}", 1.0 / (s * s)),
        ];
        for ((problem, flags), factor) in PROBLEMS.into_iter().zip(flags).zip([1.0, 1.0, s * s]) {
            assert_near(optimum(&scaled, problem, &flags) * factor, optimum(&plain(), problem, ""), 2e-4);
        }
    }
}

#[test]
fn standardising_removes_the_scales_of_the_features() {
    let (mixed, plain) = (with_rows(|y, a, b| format!("{y} 1:{:e} 2:{:e}", a * 1e8, b * 1e-8)), plain());
    for problem in PROBLEMS {
        let [scaled, expected] = [&mixed, &plain].map(|folder| {
            optimum(folder, problem, "--standardize --intercept --tol 1e-8");
            coefficients(folder, "m.json")
        });
        assert_all_near(&[scaled[0], scaled[1] * 1e8, scaled[2] * 1e-8], &expected, 1e-3);
    }
}

#[test]
fn overflow_ends_the_run_as_diverged_and_leaves_the_old_model() {
    let folder = with_rows(|y, a, b| format!("{y}e300 1:{a} 2:{b}"));
    let command = "solve --json --problem elastic-net --data odd.libsvm --method cadmm";
    let result = folder.run(command).json();
    assert_eq!((&result["status"], &result["objective"]), (&"diverged".into(), &Value::Null));
    folder.write("m.json", "old");
    folder.run(&format!("{command} --model m.json")).assert_refused(&["m.json", "diverged"]);
    assert_eq!(folder.read("m.json"), "old");
}
