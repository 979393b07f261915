//! Answers, stopping rules and warnings on ordinary data.

use crate::support::{Folder, assert_all_near, assert_near, coefficients, golden, number};

const REGRESSION: &str = "--problem elastic-net --data tall-regression.libsvm --rho 1";

#[test]
fn the_default_method_delivers_the_accuracy_that_it_reports() {
    let folder = Folder::new();
    for case in golden::cases() {
        let ended = folder.run(&format!("solve --json {}", case.arguments()));
        let result = ended.json();
        assert_eq!((&result["status"], &result["method"]), (&"converged".into(), &"auto".into()), "{result}");
        assert!(number(&result["gap"]) <= 1e-4 && ended.stderr.is_empty(), "{result} {}", ended.stderr);
        // The golden optima have seven digits.
        assert_near(number(&result["objective"]), case.optimum, 1e-4 + 1e-6);
    }
}

#[test]
fn the_trace_is_the_golden_one() {
    let folder = Folder::new();
    for case in golden::cases() {
        case.assert_trace(&folder, ("acadmm", "released"), |arguments| folder.run(arguments));
    }
}

#[test]
fn the_papers_methods_stop_at_the_first_residual_below_a_thousandth() {
    let folder = Folder::new();
    let result = folder.solve(&format!("{REGRESSION} --method ACADMM --trace own.csv"));
    let trace = folder.read("own.csv");
    let is_met = |line: &str| line.split(',').nth(3).unwrap().parse::<f64>().unwrap() <= 1e-3;
    assert_eq!(result["iterations"], 1 + trace.lines().skip(1).position(is_met).unwrap());
    assert_eq!(result["samples"], 243);
}

#[test]
fn any_method_can_stop_on_the_gap_or_on_the_reference_optimum() {
    let folder = Folder::new();
    for stop in ["gap", "suboptimality"] {
        let result = folder.solve(&format!("{REGRESSION} --method rb --stop {stop} --tol 1e-6"));
        assert_eq!(result["status"], "converged");
        assert_near(number(&result["objective"]), 61.25043, 1.1e-6);
    }
}

#[test]
fn the_cap_is_a_warning_with_a_remedy() {
    let ended = Folder::new().run(&format!("solve --json {REGRESSION} --workers 8 --max-iter 2"));
    assert_eq!(ended.json()["status"], "max-iterations");
    ended.assert_says(&["warning", "cap of 2 iterations", "--max-iter"]);
}

#[test]
fn a_tolerance_of_zero_runs_to_the_cap_even_at_the_exact_answer() {
    let folder = Folder::new();
    folder.write("zero.libsvm", "0 1:1\n0 1:2\n");
    for method in ["auto", "cadmm"] {
        let result =
            folder.solve(&format!("--problem elastic-net --data zero.libsvm --method {method} --tol 0 --max-iter 30"));
        assert_eq!((&result["status"], &result["iterations"]), (&"max-iterations".into(), &30.into()));
    }
}

#[test]
fn stopping_far_from_the_optimum_is_not_called_converged() {
    let ended = Folder::new().run(&format!("solve {REGRESSION} --method cadmm --tau0 0.1 --tol 0.95"));
    ended.succeeded().assert_says(&["far from the optimum", "--stop gap"]);
    assert!(!ended.stdout.contains("converged"), "{}", ended.stdout);
}

#[test]
fn the_model_does_not_depend_on_the_threads() {
    let folder = Folder::new();
    let [one, three] = [1, 3].map(|threads| {
        folder
            .solve(&format!("--problem logistic --data wide-classes.libsvm --l1 1 --threads {threads} --model m.json"));
        coefficients(&folder, "m.json")
    });
    assert_eq!(one, three);
}

/// With one feature, ridge regression has the slope Sxy / (Sxx + l2). Here the means are 103 and 1007, Sxx = 10,
/// Sxy = 20, and the variance of x is 2.
#[test]
fn the_intercept_is_free_and_standardising_penalises_the_scaled_weight() {
    let folder = Folder::new();
    folder.write("line.csv", "x,y\n101,1003\n102,1005\n103,1007\n104,1009\n105,1011\n");
    for (flag, slope) in [("", 20.0 / (10.0 + 5.0)), ("--standardise", 20.0 / (10.0 + 2.0 * 5.0))] {
        let problem = "--problem elastic-net --data line.csv --l1 0 --l2 5 --intercept";
        folder.solve(&format!("{problem} {flag} --workers 2 --tol 1e-10 --model m.json"));
        assert_all_near(&coefficients(&folder, "m.json"), &[1007.0 - 103.0 * slope, slope], 1e-2);
    }
}

#[test]
fn a_shuffle_changes_the_path_by_its_seed_and_not_the_answer() {
    let folder = Folder::new();
    let early = |flags| folder.solve(&format!("{REGRESSION} --workers 8 --max-iter 3 {flags}"))["objective"].clone();
    assert_eq!(early("--shuffle --seed 1"), early("--shuffle --seed 1"));
    assert_ne!(early("--shuffle --seed 1"), early("--shuffle --seed 2"));
    assert_ne!(early("--shuffle"), early(""));
    assert_near(number(&folder.solve(&format!("{REGRESSION} --shuffle"))["objective"]), 61.25043, 1.1e-4);
}

#[test]
fn the_target_is_found_by_name_or_number() {
    let folder = Folder::new();
    folder.write("first.csv", "Price,rooms\n2,1\n4,2\n6,3\n");
    for target in ["price", "1"] {
        folder.solve(&format!(
            "--problem elastic-net --data first.csv --target {target} --l1 0 --l2 14 --tol 1e-10 --model m.json"
        ));
        assert_all_near(&coefficients(&folder, "m.json"), &[0.0, 1.0], 1e-4);
    }
}

#[test]
fn a_flag_without_effect_is_named() {
    let ended = Folder::new().run(&format!("solve {REGRESSION} --c 2 --tau0 5"));
    ended.succeeded().assert_says(&["--c has no effect", "--tau0 has no effect"]);
    assert!(!ended.stderr.contains("--rho"));
}

/// Of Table 1's cells that rounding does not decide, this one needs the most accurate local solves: at 1e-4 it triples.
#[test]
fn the_default_local_tolerance_gives_the_exact_count_of_the_most_delicate_cell() {
    let folder = Folder::new();
    let cell = "--problem logistic --data synthetic1 --method acadmm --workers 128 --tol 1e-5";
    let count = |extra: &str| number(&folder.solve(&format!("{cell} {extra}"))["iterations"]);
    assert_near(count(""), count("--local-tol 1e-7"), 0.05);
}
