//! Tables far wider than their data, and jobs that cannot fit in memory.

use serde_json::{Value, json};

use crate::support::{Folder, assert_all_near, assert_near, coefficients, number};

/// The features of the golden file, a thousand apart.
fn spread_out(folder: &Folder) {
    let spread = |word: &str| word.replacen(':', "000:", 1);
    let line = |line: &str| line.split(' ').map(spread).collect::<Vec<_>>().join(" ") + "\n";
    folder.write("spread.libsvm", folder.read("wide-classes.libsvm").lines().map(line).collect::<String>());
}

#[test]
fn unused_columns_change_neither_the_iterates_nor_the_places_of_the_weights() {
    let folder = Folder::new();
    spread_out(&folder);
    for flags in ["--method acadmm", "--method rb --intercept --standardize", "--method auto --intercept --tol 1e-9"] {
        let solve =
            |data| folder.solve(&format!("--problem logistic --l1 1 {flags} --data {data}.libsvm --model {data}.json"));
        let (narrow, wide) = (solve("wide-classes"), solve("spread"));
        assert!(
            number(&wide["features"]) == 1000.0 * number(&narrow["features"]) && number(&wide["features"]) > 65_536.0
        );
        assert!(flags.contains("auto") || wide["iterations"] == narrow["iterations"], "{wide} {narrow}");
        assert_near(number(&wide["objective"]), number(&narrow["objective"]), 1e-7);
        let thinned: Vec<_> = coefficients(&folder, "spread.json").into_iter().step_by(1000).collect();
        assert_all_near(&thinned, &coefficients(&folder, "wide-classes.json"), 1e-3);
    }
}

/// After one step with a large penalty, the ridge term of 100,000 standard normal weights is still near 50,000.
#[test]
fn unused_columns_take_part_in_a_random_start_even_after_a_run_without_them() {
    let folder = Folder::new();
    folder.write("wide.libsvm", "1 1:1\n-1 100000:1\n");
    let settings =
        "problem = 'svm'\ndataset = 'wide.libsvm'\nworkers = 2\ntau0 = 1e6\nmax_iter = 1\nstart = ['zero', 'demo']";
    folder.write("e.toml", format!("version = 1\n[settings]\n{settings}\n"));
    folder.run("run e.toml --out out").succeeded();
    let mut runs = csv::Reader::from_path(folder.path("out/e/runs.csv")).unwrap();
    let column = runs.headers().unwrap().iter().position(|name| name == "objective").unwrap();
    let objectives: Vec<f64> = runs.records().map(|row| row.unwrap()[column].parse().unwrap()).collect();
    assert_near(objectives[0], 2.0, 1e-3);
    assert_near(objectives[1], 50_000.0, 0.02);
}

#[cfg(target_os = "linux")]
const IN_ONE_GIGABYTE: [&str; 3] = ["sh", "-c", "ulimit -v 1000000 && exec \"$0\" \"$@\" --threads 2"];

/// The optimum has the weights ½, −1, 1 and ½, and no loss.
#[cfg(target_os = "linux")]
#[test]
fn an_index_of_a_hundred_million_takes_little_memory() {
    let folder = crate::faults::folder();
    let command = "solve --json --problem svm --data hashed-features.svm --tol 1e-8 --model m.json --sparse-model";
    let result = folder.run_under(&IN_ONE_GIGABYTE, command).json();
    assert_eq!(result["features"], 99_999_999);
    assert_near(number(&result["objective"]), 1.25, 1e-7);
    let model: Value = serde_json::from_str(&folder.read("m.json")).unwrap();
    assert_eq!(model["linear"]["sparse_weights"]["indices"], json!([0, 1, 2, 99_999_998]));
    let predicted = folder.run_under(&IN_ONE_GIGABYTE, "predict --model m.json --data hashed-features.svm");
    assert_eq!(predicted.succeeded().stdout, "prediction\n1\n-1\n1\n-1\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_that_cannot_fit_says_what_it_needs() {
    let folder = crate::faults::folder();
    for data in ["hashed-features.svm --method cadmm --start demo", "synthetic1 --samples 10000000"] {
        let ended = folder.run_under(&IN_ONE_GIGABYTE, &format!("solve --problem svm --data {data}"));
        ended.assert_refused(&["needs about", "GB of memory", "ulimit -v"]);
    }
}
