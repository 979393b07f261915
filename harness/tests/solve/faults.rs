//! Small made-up files, each of a kind that is easily misread or badly fitted.

use std::fs;
use std::path::Path;

use crate::support::Folder;

/// A scratch folder with copies of the files in one of this test's folders.
pub fn folder_of(name: &str) -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/solve").join(name)).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), folder.path(entry.file_name())).unwrap();
    }
    folder
}

pub fn folder() -> Folder {
    folder_of("faults")
}

#[test]
fn a_libsvm_file_to_predict_on_may_have_ids_weights_or_a_feature_zero() {
    let folder = folder();
    for (training, new, warning, predictions, is_scored) in [
        ("base1-train", "ids-as-labels", "seem to be ids", "1\n-1\n1\n", false),
        ("base0-train-without-0", "base0-test-with-0", "feature 0 is ignored", "1\n-1\n", true),
        ("base1-train", "weighted-labels", "label:weight", "1\n1\n", false),
    ] {
        folder.solve(&format!("--problem svm --data {training}.svm --model m.json"));
        let ended = folder.run(&format!("predict --model m.json --data {new}.svm"));
        ended.succeeded().assert_says(&["warning", warning]);
        assert_eq!(
            (ended.stdout, ended.stderr.contains("accuracy")),
            (format!("prediction\n{predictions}"), is_scored)
        );
    }
}

#[test]
fn a_five_cycle_with_its_edges_counted_twice_has_theta_root_five() {
    let ended = folder().run("solve --json --problem sdp --data doubled-count.col");
    ended.assert_says(&["count each twice"]);
    crate::support::assert_near(crate::support::number(&ended.json()["objective"]), -5_f64.sqrt(), 1e-3);
}
