//! From a saved model to predictions.

use crate::support::{Folder, assert_all_near, assert_near, coefficients, number};

const PETS: &str = "size,fur,pet\n1,3,cat\n2,4,cat\n1.5,5,cat\n6,1,dog\n7,2,dog\n8,1,dog\n";

fn trained(problem: &str, name: &str, data: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, data);
    folder.solve(&format!("--problem {problem} --data {name} --model m.json"));
    folder
}

fn column(csv: &str, index: usize) -> Vec<&str> {
    csv.lines().skip(1).map(|line| line.split(',').nth(index).unwrap()).collect()
}

fn numbers(cells: Vec<&str>) -> Vec<f64> {
    cells.into_iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn columns_are_matched_by_name_and_labels_are_the_users_own() {
    let folder = trained("logistic --l1 0.1 --intercept --standardize", "pets.csv", PETS);
    folder.write("new.csv", "FUR,age,Size\n4,9,1\n1,9,7\n");
    let ended = folder.run("predict --model m.json --data new.csv");
    ended.succeeded().assert_says(&["warning", "age"]);
    assert_eq!(ended.stdout.lines().next(), Some("prediction,probability_dog"));
    assert_eq!(column(&ended.stdout, 0), ["cat", "dog"]);

    let [intercept, size, fur] = coefficients(&folder, "m.json")[..] else { panic!("two weights") };
    let expected = [(1.0, 4.0), (7.0, 1.0)].map(|(s, f)| 1.0 / (1.0 + (-intercept - size * s - fur * f).exp()));
    assert_all_near(&numbers(column(&ended.stdout, 1)), &expected, 1e-12);
}

#[test]
fn accuracy_is_given_even_for_a_file_of_one_class() {
    let folder = trained("svm --intercept", "pets.csv", PETS);
    folder.write("dogs.csv", "pet,size,fur\ndog,7,1\ndog,8,2\ndog,9,1\ndog,1,4\n");
    let ended = folder.run("predict --model m.json --data dogs.csv --output p.csv");
    assert!(ended.succeeded().stdout.contains("accuracy 75.00%"), "{}", ended.stdout);
    assert_eq!(folder.read("p.csv"), "prediction\ndog\ndog\ndog\ncat\n");
}

/// The slope is Σxy / (Σx² + l2) = 28 / 28.
#[test]
fn regression_gives_the_error_and_ignores_unseen_features() {
    let folder = trained("elastic-net --l1 0 --l2 14 --tol 1e-12", "line.libsvm", "2 1:1\n4 1:2\n6 1:3\n");
    folder.write("new.libsvm", "4 1:1 7:100\n-2 1:2\n");
    let ended = folder.run("predict --model m.json --data new.libsvm --json");
    ended.assert_says(&["warning"]);
    assert_near(number(&ended.json()["predictions"][1]), 2.0, 1e-5);
    assert_near(number(&ended.json()["rmse"]), 12.5_f64.sqrt(), 1e-5);
    assert_near(number(&ended.json()["mae"]), 3.5, 1e-5);
}

#[test]
fn indices_from_zero_stay_so_in_a_file_that_never_uses_zero() {
    let folder = trained("svm", "zero.libsvm", "2 0:1\n1 1:1\n2 2:1\n");
    folder.write("new.libsvm", "1 1:1\n2 2:1\n");
    assert_eq!(folder.run("predict --model m.json --data new.libsvm").succeeded().stdout, "prediction\n1\n2\n");
}

#[test]
fn a_label_is_never_written_as_a_formula() {
    let folder = trained("svm", "odd.csv", "x,y\n1,=SUM(A1)\n-1,\"a,b\"\n");
    let ended = folder.run("predict --model m.json --data odd.csv");
    assert_eq!(ended.succeeded().stdout, "prediction\n'=SUM(A1)\n\"a,b\"\n");
}

#[test]
fn a_wrong_model_or_file_is_refused() {
    let folder = trained("svm", "pets.csv", PETS);
    let model = folder.read("m.json");
    folder.write("newer.json", model.replacen("\"version\": 1", "\"version\": 99", 1));
    folder.write("cut.json", &model[..model.len() - 20]);
    folder.write("bald.csv", "size,pet\n1,cat\n");
    folder.write("fish.csv", "size,fur,pet\n1,3,cat\n1,0,fish\n");
    folder.solve("--problem sdp --data hamming-3-1 --model sdp.json");
    for (arguments, phrase) in [
        ("pets.csv --data pets.csv", "not a model"),
        ("newer.json --data pets.csv", "version 99"),
        ("cut.json --data pets.csv", "damaged"),
        ("sdp.json --data pets.csv", "SDP"),
        ("m.json --data bald.csv", "fur"),
        ("m.json --data fish.csv", "fish"),
        ("m.json --data pets.csv --output m.json", "same file"),
    ] {
        folder.run(&format!("predict --model {arguments}")).assert_refused(&[phrase]);
    }
}
