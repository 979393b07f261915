//! The CSV reader.

use data_fetch::{Agreed, Options, Table, Target};
use proptest::prelude::*;

use crate::support::*;

fn read(text: &str, options: &Options) -> data_fetch::Result<Table> {
    table("a.csv", text, options)
}

fn target(name: &str) -> Options {
    Options { target: Target::Column(name.into()), ..Options::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_dialect_reads_back_exactly(
        rows in matrices(), separator in prop::sample::select(vec![",", ", ", ";", "\t", "|", "  "]), style: [bool; 5],
    ) {
        let [header, title, quoted, index, decimal_comma] = style;
        let (index, mark) = (index && header && separator != "  ", if decimal_comma && separator == ";" { "," } else { "." });
        let line = |first: String, cells: Vec<String>| {
            let cells = index.then_some(first).into_iter().chain(cells);
            cells.map(|cell| if quoted { format!("\"{cell}\"") } else { cell }).collect::<Vec<_>>().join(separator) + "\n"
        };
        let mut text = String::from(if title { "Measurements\n\n" } else { "" });
        if header {
            text += &line(String::new(), (0..rows[0].len()).map(|column| format!("x{column}")).collect());
        }
        for (at, row) in rows.iter().enumerate() {
            text += &line(at.to_string(), row.iter().map(|x| format!("{x:?}").replace('.', mark)).collect());
        }
        prop_assert_eq!(with_targets(&read(&text, &Options::default()).unwrap()), rows);
    }
}

#[test]
fn what_programs_write_around_a_table_is_passed_over() {
    for text in [
        "Sales,,\nExported,2024\n,,\na,b,y\n1.5,2,3\n,,\n4,5,6\n",
        "Sales, by region\na,b,y\n1.5,2,3\n4,5,6\n",
        "sep=;\na;b;y\n1,5;2;3\n4;5;6\n",
        "a,b,y,\n1.5,2,3,\n4,5,6,\n",
        ",a,b,y\n,1.5,2,3\n,4,5,6\n",
        "Unnamed: 0,a,b,y\n0,1.5,2,3\n1,4,5,6\n",
        "\"a\",\"b\",\"y\"\n\"1\",1.5,2,3\n\"2\",4,5,6\n",
        "# made by hand\n# a,b,y\n1.5,2,3\n# remark\n4,5,6\n",
        "Y,a,b\n3,1.5,2\n6,4,5\n",
        "a,Target,b\n\"1,5\",3,2\n4,6,5\n",
    ] {
        let table = read(text, &Options::default()).expect(text);
        assert_eq!(with_targets(&table), [[1.5, 2.0, 3.0], [4.0, 5.0, 6.0]], "{text}");
        assert_eq!(table.feature_names.unwrap(), ["a", "b"], "{text}");
    }
}

#[test]
fn numbered_column_names_are_not_taken_for_data() {
    for text in [
        ",0,1\n0,7,8\n",
        "0,1,2,3\n7,7,7,8\n",
        "2020,2021,target\n7,7,8\n",
        "0,1,price\n0.5,7,8\n",
        "1,2,price\n0.5,7.5,8\n",
    ] {
        let table = read(text, &Options::default()).unwrap();
        assert_eq!(table.targets.unwrap(), [8.0], "{text}");
        assert!(table.warnings[0].contains("taken as the header"));
    }
}

#[test]
fn the_target_is_chosen_by_name_in_any_case_or_by_number() {
    for name in ["Price", "PRICE", "2"] {
        let table = read("a,Price,b\n1,2,3\n", &target(name)).unwrap();
        assert_eq!((with_targets(&table), table.target_name), (vec![vec![1.0, 3.0, 2.0]], Some("Price".into())));
    }
    assert_refused(read("a,b\n1,2\n", &target("c")), "there is no column 'c'; the columns are 'a', 'b'");
    assert_refused(read("b,kind\n2,cat\n", &Options::default()), "--target chooses another");
    assert!(read("ID,y\n1,2\n", &Options::default()).unwrap().warnings[0].contains("1 ('ID') is used as a feature"));
    assert_refused(read("1,2\n", &target("3")), "numbers run from 1 to 2");
    assert!(read("a,b\n1,2\n", &Options::default()).unwrap().warnings[0].contains("2 ('b'), is taken as the target"));
}

#[test]
fn text_labels_in_the_first_row_do_not_make_it_a_header() {
    let table = read("1.5,dog\n2.5,cat\n", &classes()).unwrap();
    assert_eq!(with_targets(&table), [[1.5, 1.0], [2.5, -1.0]]);
}

#[test]
fn a_bad_cell_is_named_by_row_and_column() {
    for (row, cause) in [
        ("1,,yes", ", column 2 ('b'): the value is empty"),
        ("1,x,yes", ", column 2 ('b'): 'x' is not a number"),
        ("#N/A,2,yes", ", column 1 ('a'): '#N/A' is not a number but a missing value"),
        ("1,NaN,yes", ", column 2 ('b'): 'NaN' is not a finite number"),
        ("\"1,23.5\",2,yes", ", column 1 ('a'): '1,23.5' is not a number; write it with"),
        ("\"1,5\",2,yes", ", column 1 ('a'): '1,5' and '0.5' on line 2 mix points and commas"),
        ("1,2,", ", column 3 ('c'): the label is missing"),
        ("1,2,NA", ", column 3 ('c'): the label 'NA' marks a missing value"),
        ("1,2,maybe", ", column 3 ('c'): 'maybe' is a third class"),
        ("1,2", " has the wrong number of cells: 2, not 3"),
        ("1,2,yes,4", " has the wrong number of cells: 4, not 3"),
        ("1,\"2,yes", " runs over several lines"),
    ] {
        let text = format!("a,b,c\n0.5,2,yes\n\n3,4,no\n{row}\n5,6,no\n");
        assert_refused(read(&text, &classes()), &format!("a.csv, line 5: row 3{cause}"));
    }
}

#[test]
fn what_is_ambiguous_is_refused() {
    for (text, cause) in [
        ("1,oops,3\n4,5,6\n7,8,9\n", "line 1: row 1, column 2: 'oops'"),
        ("1,,\n4,5,6\n7,8,9\n", "line 1: row 1, column 2: the value is empty"),
        ("a,y\ncm,kg\n1,2\n", "line 2: row 1, column 1 ('a'): 'cm'"),
        ("a\tb\n1,234\t5\n", "line 2: the comma in '1,234' may mark decimals or thousands"),
        ("a,a,b\n1,2,3\n", "two columns are called 'a'"),
        ("a,b\n5,2,3\n5,2,3\n", "the header names 2 columns, and the rows have 3"),
        ("a,b\n", "no rows of numbers"),
        ("1\n2\n", "no column is left for features"),
    ] {
        assert_refused(read(text, &Options::default()), cause);
    }
}

#[test]
fn a_file_to_predict_on_is_matched_by_name() {
    let agreed = Agreed { columns: Some(2), feature_names: Some(vec!["a".into(), "b".into()]), ..Agreed::default() };
    let options = Options { agreed, target: Target::IfPresent(Some("y".into())), ..Options::default() };
    let shuffled = read("B,note,Y,a\n2,fine,3,1\n", &options).unwrap();
    assert_eq!(with_targets(&shuffled), [[1.0, 2.0, 3.0]]);
    assert!(shuffled.warnings[0].contains("ignored: 2 ('note')"));
    for unlabelled in ["b,a\n2,1\n", "a,b,y\n1,2,\n", "1,2\n", "id,name,city,b,a\nk7,Ann,Oslo,2,1\n"] {
        let table = read(unlabelled, &options).expect(unlabelled);
        assert_eq!((dense(&table), table.targets), (vec![vec![1.0, 2.0]], None), "{unlabelled}");
    }
    assert_refused(read("a,c\n1,2\n", &options), "there is no column 'b', which the training data has");
    assert_refused(read("1,2,3,4\n", &options), "has 4 features, where 2 are expected");
}
