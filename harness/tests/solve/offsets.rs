//! Columns far from zero, and columns that are constant but for rounding.

use crate::faults;
use crate::support::{Folder, assert_near, coefficients, number};

/// The optima are from scikit-learn, LAPACK and an interior-point solver.
#[test]
fn timestamps_years_and_dummies_do_not_keep_a_fit_from_its_optimum() {
    let folder = faults::folder();
    for (data, problem, optimum) in [
        ("timestamp-regression", "elastic-net --l1 1", 6.5807317),
        ("timestamp-regression", "elastic-net --l1 0 --l2 0", 1.9225577),
        ("timestamp-classes", "logistic --l1 1", 6.689429),
        ("timestamp-classes", "logistic --l1 0", 6.6635156),
        ("timestamp-classes", "svm", 6.2912807),
        ("svm-year-column", "svm", 92.553969),
        ("lasso-dummies-prices", "elastic-net --l1 1 --l2 0", 2.2799043e10),
    ] {
        for workers in [1, 8] {
            let result =
                folder.solve(&format!("--problem {problem} --data {data}.csv --intercept --workers {workers}"));
            assert_eq!(result["status"], "converged", "{result}");
            assert_near(number(&result["objective"]), optimum, 1.1e-4);
        }
    }
}

#[test]
fn a_constant_target_is_fitted_by_the_intercept() {
    let result = faults::folder().solve("--problem elastic-net --l1 1 --data constant-target.csv --intercept");
    assert!(result["status"] == "converged" && number(&result["objective"]) < 1e-12, "{result}");
}

#[test]
fn perfect_separation_is_named() {
    let ended = faults::folder().run("solve --json --problem logistic --l1 0 --data boolean-dummies.csv --intercept");
    ended.assert_says(&["perfect separation"]);
    assert_eq!((&ended.json()["separable"], &ended.json()["certified"]), (&true.into(), &false.into()));
}

#[test]
fn the_saved_model_has_the_objective_on_the_raw_features() {
    let folder = faults::folder();
    // The paper's methods are still slowed by the timestamps' spread, but without centring they end above 78.
    for (method, within) in [("auto", 1.1e-4), ("acadmm --stop gap", 0.05)] {
        let problem = "--problem elastic-net --data timestamp-regression.csv --l1 1 --intercept";
        let result = folder.solve(&format!("{problem} --method {method} --model m.json"));
        let rmse = number(&folder.run("predict --model m.json --data timestamp-regression.csv --json").json()["rmse"]);
        let penalty: f64 = coefficients(&folder, "m.json")[1..].iter().map(|w| w.abs() + 5.0 * w * w).sum();
        assert_near(number(&result["samples"]) * rmse * rmse / 2.0 + penalty, 6.5807317, within);
    }
}

#[test]
fn rounding_noise_gets_no_weight() {
    let folder = faults::folder();
    for flags in ["--l1 1 --standardize", "--l1 1 --standardize --method rb", "--l1 0"] {
        folder.solve(&format!("--problem logistic --data near-constant-train.csv --intercept {flags} --model m.json"));
        assert_eq!(coefficients(&folder, "m.json")[3], 0.0);
        let [train, test] = ["train", "test"].map(|part| {
            number(&folder.run(&format!("predict --model m.json --data near-constant-{part}.csv --json")).json()["accuracy"])
        });
        assert_eq!(train, test);
        assert_near(test, 0.8333, if flags == "--l1 0" { 0.05 } else { 1e-4 });
    }
}

/// One worker's first step from zero solves (DᵀD + I) u = Dᵀy, where D = [x 1]. Centred, it would give the slope 2/3.
#[test]
fn the_papers_methods_see_an_ordinary_column_as_it_is() {
    let folder = Folder::new();
    folder.write("line.csv", "x,y\n1,1\n3,3\n");
    let flags = "--l1 0 --l2 0 --intercept --method cadmm --workers 1 --max-iter 1";
    folder.solve(&format!("--problem elastic-net --data line.csv {flags} --model m.json"));
    assert_near(coefficients(&folder, "m.json")[1], 14.0 / 17.0, 1e-12);
}
