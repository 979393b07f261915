//! Tables as they are downloaded, from the command line.

use serde_json::json;

use crate::faults;
use crate::support::{Folder, assert_near, coefficients, number};

const HOMES: &str = "name,rooms,town,new,price\nAsh,2,Oslo,True,\"1,200.5\"\nElm,NA,Rome,False,900\nOak,4,Oslo,False,1500\n\
                     Fir,3,,True,1100\nYew,3,Rome,True,?\n";
const FIT: &str = "--problem elastic-net --data homes.csv --target price --rho 0.1 --intercept";

fn homes() -> Folder {
    let folder = Folder::new();
    folder.write("homes.csv", HOMES);
    folder
}

#[test]
fn text_booleans_gaps_and_numbered_names_give_a_model() {
    let folder = faults::folder();
    for (data, flags, features) in [
        ("text-column", "", 4),
        ("boolean-dummies", "", 3),
        ("missing-value", "--missing mean", 2),
        ("numbered-header", "", 2),
    ] {
        let result =
            folder.solve(&format!("--problem logistic --l1 0.01 --intercept --data {data}.csv {flags} --model m.json"));
        assert_eq!((&result["samples"], &result["features"]), (&4.into(), &features.into()), "{data}");
        assert_eq!(folder.run(&format!("predict --model m.json --data {data}.csv --json")).json()["accuracy"], 1.0);
    }
}

#[test]
fn the_flags_of_the_error_get_on_and_the_summary_says_what_they_did() {
    let (folder, flags) = (homes(), "--drop name --missing mean");
    folder.run(&format!("solve {FIT}")).assert_refused(&["'name'", "'rooms' (1), 'town' (1), 'price' (1)", flags]);
    let text = folder.run(&format!("solve {FIT} {flags}"));
    text.succeeded().assert_says(&["one-hot encoded: 'town'"]);
    for line in ["target       price", "1 row with a missing cell, name", "town (3 levels)", "rooms (1 cell)"] {
        assert!(text.stdout.contains(line), "{}", text.stdout);
    }
    let result = folder.solve(&format!("{FIT} {flags}"));
    let told = ["target", "dropped_columns", "dropped_rows", "encoded_columns", "filled_cells"].map(|key| &result[key]);
    assert_eq!(json!(told), json!(["price", ["name"], 1, {"town": 3}, {"rooms": 1}]));
}

#[test]
fn a_table_gives_the_model_and_predictions_of_the_same_table_encoded_by_hand() {
    let folder = homes();
    folder.write("numbers.csv", "2,0,1,0,1,1200.5\n3,0,0,1,0,900\n4,0,1,0,0,1500\n3,1,0,0,1,1100\n");
    folder.solve("--problem elastic-net --data numbers.csv --rho 0.1 --intercept --model numbers.json");
    folder.solve(&format!("{FIT} --drop name --missing mean --model m.json"));
    let weights = coefficients(&folder, "m.json");
    weights.iter().zip(coefficients(&folder, "numbers.json")).for_each(|(a, b)| assert_near(*a, b, 1e-6));

    folder.write("new.csv", "new,town,rooms\nTRUE,Lima,\n");
    let ended = folder.run("predict --model m.json --data new.csv --json");
    ended.assert_says(&["unseen", "'Lima'"]);
    assert_near(number(&ended.json()["predictions"][0]), weights[0] + 3.0 * weights[1] + weights[5], 1e-12);
}

#[test]
fn a_dropped_row_keeps_its_line_among_the_predictions() {
    let folder = homes();
    folder.solve(&format!("{FIT} --drop name --missing drop --model m.json"));
    for (flag, is_empty, scored) in [("", [false, true, false, true, false], 2), ("--missing mean", [false; 5], 4)] {
        let result = folder.run(&format!("predict --model m.json --data homes.csv --json {flag}")).json();
        assert!(result["predictions"].as_array().unwrap().iter().map(|value| value.is_null()).eq(is_empty), "{result}");
        assert_eq!((&result["samples"], &result["scored"]), (&5.into(), &scored.into()));
    }
}

#[cfg(unix)]
#[test]
fn standard_input_is_read_like_a_file() {
    let folder = faults::folder();
    folder.write("bad.csv", "a,y\n1,2\nx,3\n4,5\n");
    let piped = |file: &str, command: &str| {
        folder.run_under(&["sh", "-c", &format!("cat {file} | \"$0\" \"$@\"")], &format!("{command} --data -"))
    };
    for file in ["text-column.csv", "base1-train.svm"] {
        let direct = folder.solve(&format!("--problem svm --data {file}"));
        assert_eq!(piped(file, "solve --json --problem svm --model m.json").json()["objective"], direct["objective"]);
        let predicted = folder.run(&format!("predict --model m.json --data {file}"));
        assert_eq!(piped(file, "predict --model m.json").succeeded().stdout, predicted.succeeded().stdout);
    }
    piped("bad.csv", "solve --problem elastic-net").assert_refused(&["standard input, line 3"]);
}
