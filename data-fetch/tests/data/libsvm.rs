//! The LIBSVM reader.

use data_fetch::{Agreed, Classes, IndexBase, Options, Rows, Table, Target, Task};
use proptest::prelude::*;

use crate::support::*;

fn read(text: &str, options: &Options) -> data_fetch::Result<Table> {
    table("a.libsvm", text, options)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_spelling_of_a_matrix_reads_back_exactly(rows in matrices(), base in 0..2usize, style: [bool; 5]) {
        let [reversed, tabs, query, comment, exponent] = style;
        let line = |row: &Vec<f64>| {
            let (label, features) = row.split_last().unwrap();
            let written = features.iter().enumerate().filter(|&(at, &x)| x != 0.0 || at == 0 || at == features.len() - 1);
            let mut words: Vec<_> =
                written.map(|(at, x)| if exponent { format!("{}:{x:+E}", at + base) } else { format!("{}:{x}", at + base) }).collect();
            if reversed { words.reverse() }
            words.splice(..0, [label.to_string()].into_iter().chain(query.then(|| "qid:7".into())));
            words.join(if tabs { "\t" } else { " " }) + if comment { " # 9:9\n# a remark\n" } else { "\n" }
        };
        let table = read(&rows.iter().map(line).collect::<String>(), &Options::default()).unwrap();
        prop_assert_eq!(with_targets(&table), rows);
    }
}

#[test]
fn any_two_labels_become_minus_and_plus_one() {
    let pairs = [("-1", "+1", "1"), ("0", "1.0", "1"), ("1", "2", "2"), ("9", "10", "10"), ("ham", "Spam", "Spam")];
    for (negative, positive, shown) in pairs {
        let table = read(&format!("{positive} 1:1\n{negative}\n{shown} 2:1\n"), &classes()).unwrap();
        assert_eq!(with_targets(&table), [[1.0, 0.0, 1.0], [0.0, 0.0, -1.0], [0.0, 1.0, 1.0]]);
        assert_eq!(table.classes, Some(Classes { negative: negative.into(), positive: shown.into() }));
    }
}

#[test]
fn a_fault_names_its_line() {
    for (line, cause) in [
        ("1 2:1 1:1 2:0", "index 2 is repeated"),
        ("1 2:nan", "feature 2: 'nan' is not a finite number"),
        ("1 2:1e999", "feature 2: '1e999' is not a finite number"),
        ("inf 2:1", "the label is inf"),
        ("2 1:1", "'2' is a third class"),
        ("1 1000000000000:1", "the index '1000000000000' is over the limit"),
        ("1 -3:1", "the index '-3' is not a whole number"),
        ("1 2:0,5", "feature 2: '0,5' is not a number; write it with a decimal point"),
        ("1 2:", "feature 2: the value is empty"),
        ("1 0.5", "'0.5' is not of the form index:value"),
        ("1,2 1:1", "the label '1,2' has a comma"),
        ("1:1", "the label is missing"),
    ] {
        assert_refused(
            read(&format!("1 1:1\r\n\r\n-1 1:2\r\n{line}\r\n"), &classes()),
            &format!("a.libsvm, line 4: {cause}"),
        );
    }
}

#[test]
fn a_file_of_many_chunks_keeps_its_order_and_its_line_numbers() {
    let count = 300_000;
    let text: String = (0..count).map(|row| format!("{row} {}:{row}.5\n", row % 50 + 1)).collect();
    let table = read(&text, &Options::default()).unwrap();
    assert!(table.targets.unwrap().into_iter().eq((0..count).map(|row| row as f64)));
    assert!((0..count).all(|row| table.features.row(row).eq([(row % 50, row as f64 + 0.5)])));
    let faulty = text + "1 x\n1 y\n";
    assert_refused(read(&faulty, &Options::default()), "line 300001: 'x'");
    assert_eq!(read(&faulty, &Options { samples: Some(count), ..Options::default() }).unwrap().total_rows, count);
}

#[test]
fn rows_left_out_still_decide_the_width_the_base_and_the_classes() {
    let text = "5 1:1\n5 1:2\n7 0:3 2:4\n";
    let part = |rows| read(text, &Options { rows, ..classes() });
    assert_eq!(with_targets(&part(Rows::Range(1..2)).unwrap()), [[0.0, 2.0, 0.0, -1.0]]);
    assert_eq!(with_targets(&part(Rows::List(vec![2, 0])).unwrap()), [[3.0, 0.0, 4.0, 1.0], [0.0, 1.0, 0.0, -1.0]]);
    let none = part(Rows::Range(0..0)).unwrap();
    assert_eq!((none.features.rows(), none.features.columns(), none.total_rows), (0, 3, 3));
    assert_refused(part(Rows::Range(2..4)), "only 3 rows");
}

#[test]
fn a_file_to_predict_on_follows_the_training_file() {
    let trained = Classes { negative: "1".into(), positive: "2".into() };
    let agreed =
        Agreed { columns: Some(2), index_base: Some(IndexBase::One), classes: Some(trained), feature_names: None };
    let options = Options { agreed, target: Target::IfPresent(None), ..classes() };
    let wider = read("1 2:3 5:1\n", &options).unwrap();
    assert_eq!(with_targets(&wider), [[0.0, 3.0, -1.0]]);
    assert!(wider.warnings[0].contains("unseen"));
    for unlabelled in ["1:4\n1:5\n", "0 1:4\n0 1:5\n"] {
        let table = read(unlabelled, &options).unwrap();
        assert_eq!((dense(&table), table.targets), (vec![vec![4.0, 0.0], vec![5.0, 0.0]], None));
    }
    assert_refused(read("0 1:1\n1 1:1\n", &options), "line 1: the label '0' is neither of the classes '1' and '2'");
    assert_refused(read("1 1:1\n2 1:1\n7 1:1\n8 1:1\n1 1:1\n", &options), "line 3: the label '7' is neither");

    let from_zero = read("1 0:7 1:1\n2 0:7\n2\n1 2:5\n", &options).unwrap();
    assert_eq!(dense(&from_zero), [[1.0, 0.0], [0.0, 0.0], [0.0, 0.0], [0.0, 5.0]]);
    assert!(from_zero.warnings[0].contains("feature 0 is ignored"));

    let regression = Options { task: Task::Regression, ..options.clone() };
    let names = "rec-a 1:1\nrec-b 1:2\nrec-c 1:3\n";
    for (ids, options) in [(names, &options), (names, &regression), ("0 1:1\n1 1:2\n3 1:3\n", &options)] {
        let table = read(ids, options).unwrap();
        assert_eq!((table.features.rows(), table.targets), (3, None));
        assert!(table.warnings[0].contains("seem to be ids"));
    }

    assert!(read("1:1.0 2:1\n1:0.5 2:-1\n", &options).unwrap().warnings[0].contains("label:weight"));
    for weighted in ["-1:0.5 2:1\n", "+1:0.5 2:1\n", "1:0.5 1:1\n", "0.7:2 1:1\n", "yes:2 1:1\n"] {
        assert_refused(read(weighted, &options), "label:weight");
    }
    assert_refused(read("1:0.5 2:1\n", &classes()), "label:weight");
}
