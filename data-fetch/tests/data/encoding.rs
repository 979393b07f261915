//! CSV columns that are not plain numbers: text, booleans, missing cells and grouped digits.

use data_fetch::{Cleaning, Encoded, Missing, Options, Rows, Survey, Target};

use crate::support::*;

fn cleaning(drop: &str, categorical: &str, missing: Missing) -> Cleaning {
    let list = |text: &str| text.split_terminator(',').map(String::from).collect();
    let mut cleaning = Cleaning::default();
    (cleaning.drop, cleaning.categorical, cleaning.missing) = (list(drop), list(categorical), missing);
    cleaning
}

fn plain(text: &str) -> data_fetch::Result<Encoded> {
    encoded(text, &Options::default(), &Cleaning::default())
}

fn predict(text: &str, trained: &Encoded, missing: Missing) -> data_fetch::Result<Encoded> {
    let mut cleaning = cleaning("", "", missing);
    (cleaning.encoding, cleaning.predicting) = (trained.encoding.clone(), true);
    encoded(
        text,
        &Options { target: Target::IfPresent(trained.table.target_name.clone()), ..Options::default() },
        &cleaning,
    )
}

#[test]
fn text_is_one_hot_encoded_and_booleans_are_numbers() {
    let table = plain("size,colour,new,y\n1.5,red,True,TRUE\n2,blue,false,FALSE\n3,red,1,7\n").unwrap().table;
    assert_eq!(with_targets(&table), [[1.5, 0.0, 1.0, 1.0, 1.0], [2.0, 1.0, 0.0, 0.0, 0.0], [3.0, 0.0, 1.0, 1.0, 7.0]]);
    assert_eq!(table.feature_names.unwrap(), ["size", "colour=blue", "colour=red", "new"]);
    assert_eq!(table.warnings, ["these columns are one-hot encoded: 'colour'"]);
    assert!(plain("a,y\nred,1\nRed,2\nred,3\n").unwrap().table.warnings[0].contains("'Red' and 'red' in column 'a'"));
}

#[test]
fn a_header_is_told_from_data_among_text_columns() {
    let bodies = [
        ("a,b,c", "p,x,yes\ne,x,no\np,b,yes\ne,b,no\n"),
        (
            "a,b,c,d,e",
            "39,State,Bachelor,Male,no\n50,Self,Bachelor,Male,yes\n38,Self,School,Female,no\n5,Self,School,Male,no\n",
        ),
        ("street,town,c", "Apt 5 B,Oslo,yes\nApt 7 C,Rome,no\nApt 5 B,Rome,yes\nApt 7 C,Oslo,no\n"),
        ("age,male,c", "1,male,yes\n2,female,no\n3,male,no\n4,male,no\n"),
        ("0,1,outcome", "0.5,1.5,hi\n-0.2,0.3,lo\n1.1,0.9,hi\n-1.0,0.1,lo\n"),
        ("0,1,outcome", "0,1,hi\n1,1,lo\n1,0,hi\n0,0,lo\n"),
        ("a,b,c", "True,False,no\nTrue,True,yes\nFalse,True,no\nTrue,True,no\n"),
    ];
    for (header, body) in bodies {
        let [named, bare] =
            [format!("{header}\n{body}"), body.into()].map(|text| table("a.csv", &text, &classes()).expect(&text));
        assert_eq!((named.total_rows, with_targets(&named)), (4, with_targets(&bare)), "{body}");
        assert!(named.feature_names.is_some() && bare.feature_names.is_none(), "{body}");
    }
}

#[test]
fn one_error_lists_every_column_at_fault_and_its_flags_get_on() {
    let text = "full name,age,ticket,price,port,y\nAnn,30,17,$5,S,1\nBo,NA,A/5,$6,,2\nCy,?,18,$5,S,3\nDi,20,19,$5,C,\n";
    let message = plain(text).unwrap_err().to_string();
    for part in [
        "line 2: row 1, column 1 ('full name'): the column seems to hold names or ids",
        "column 3 ('ticket'): 'A/5' is not a number",
        "column 4 ('price'): '$5' is not a number",
        "missing in 'age' (2), 'port' (1), 'y' (1)",
        "--drop 'full name,ticket,price' --missing mean",
    ] {
        assert!(message.contains(part), "{message}");
    }
    let mended = encoded(text, &Options::default(), &cleaning("full name,3,PRICE", "", Missing::Mean)).unwrap();
    assert_eq!(with_targets(&mended.table), [[30.0, 0.0, 1.0, 1.0], [30.0, 1.0, 0.0, 2.0], [30.0, 0.0, 1.0, 3.0]]);
    assert_refused(
        encoded(text, &Options::default(), &cleaning("nom", "", Missing::Mean)),
        "--drop: there is no column 'nom'",
    );
    assert_refused(plain("a,y\nred,1\nred,2\n7,3\n"), "mixes numbers, such as '7', with text");
    assert_refused(table("a.csv", "a,b,y\n,1,2\n,3,4\n", &Options::default()), "the column has no values");
}

const GAPS: &str = "id,a,grade,y\n7,1,3,10\n8,NaN,2,20\n9,5,3.0,30\n10,9,,40\n11,100,1,NA\n";

#[test]
fn rows_are_dropped_before_they_are_counted_and_selected() {
    let options = Options { rows: Rows::Range(1..2), ..Options::default() };
    let dropped = encoded(GAPS, &options, &cleaning("id", "grade", Missing::Drop)).unwrap();
    assert_eq!((dropped.table.total_rows, &dropped.skipped_rows), (2, &vec![1, 3, 4]));
    assert_eq!(with_targets(&dropped.table), [[5.0, 1.0, 30.0]]);
    assert_refused(
        encoded("a,b,y\n1,,2\n,3,4\n", &options, &cleaning("", "", Missing::Drop)),
        "every row has a missing cell",
    );
}

#[test]
fn a_file_to_predict_on_gets_the_training_files_levels_and_means() {
    let trained = encoded(GAPS, &Options::default(), &cleaning("id", "grade", Missing::Mean)).unwrap();
    assert_eq!(trained.table.feature_names.as_ref().unwrap(), &["a", "grade=", "grade=2", "grade=3"]);
    let new = predict("GRADE,y,id,a\n3,1,x,\n9,,x,2\n?,3,x,4\n", &trained, Missing::Mean).unwrap().table;
    assert_eq!(dense(&new), [[5.0, 0.0, 0.0, 1.0], [2.0, 0.0, 0.0, 0.0], [4.0, 1.0, 0.0, 0.0]]);
    assert!(matches!(new.targets.unwrap()[..], [1.0, unknown, 3.0] if unknown.is_nan()));
    assert!(new.warnings[0].contains("'GRADE' has categories unseen in training, which add nothing: '9'"));
    assert_refused(predict("a,grade\nred,2\n", &trained, Missing::Mean), "'red' is not a number");
    assert_refused(predict("a,grade\n,2\n", &trained, Missing::Error), "--missing mean");
}

#[test]
fn without_a_header_columns_go_by_their_place() {
    let trained =
        encoded("7,red,big,1\n8,blue,big,2\n9,red,small,3\n", &Options::default(), &cleaning("1", "", Missing::Error));
    let trained = trained.unwrap();
    for new in ["x1,blue,small\n", "5,blue,small,4\n"] {
        assert_eq!(dense(&predict(new, &trained, Missing::Error).unwrap().table), [[1.0, 0.0, 0.0, 1.0]], "{new}");
    }
    assert_refused(predict("blue,small\n", &trained, Missing::Error), "the training data has 3");
}

#[test]
fn thousands_separators_are_read_where_the_file_leaves_no_doubt() {
    for text in [
        "a,y\n\"8,599.47\",\"-1,234\"\n\"1,234,567\",0.5\n",
        "a,y\n\"8,599.47\",\"-1,234\"\n\"12,34,567\",0.5\n",
        "a;y\n8.599,47;-1.234\n1.234.567;0,5\n",
        "a;y\n8 599,47;-1 234\n1 234 567;0,5\n",
        "a\ty\n8\u{202f}599,47\t−1\u{a0}234\n1\u{202f}234\u{202f}567\t0,5\n",
        "a;y\n8'599.47;-1'234\n1'234'567;0.5\n",
    ] {
        assert_eq!(with_targets(&plain(text).expect(text).table), [[8599.47, -1234.0], [1_234_567.0, 0.5]], "{text}");
    }
    for bad in ["12,34.5", "0,123.5", "1,2345.5", "1 234,567.5", "1,234.5.6"] {
        assert_refused(plain(&format!("a;y\n0.5;1\n{bad};2\n")), "is not a number");
    }
    assert_refused(plain("a;y\n1,234.5;1\n1.234,5;2\n"), "mix points and commas");
    let trained = plain("a;y\n8.599,47;1\n").unwrap();
    assert_eq!(dense(&predict("a;y\n1.234;1\n", &trained, Missing::Error).unwrap().table), [[1234.0]]);
}

#[test]
fn shards_settle_the_encoding_of_the_whole_file() {
    let (options, mut cleaning) =
        (Options { target: Target::Column("y".into()), ..Options::default() }, cleaning("", "", Missing::Mean));
    let shards = ["a,c,y\n1,red,1\n,red,2\n", "C,y,a\nblue,3,2\n,4,6\n", "a,c,y\n?,?,5\n"];
    let survey =
        |text: &str| source("a.csv", folder_with(&[("a.csv", text.as_bytes())]).path()).survey(&options, &cleaning);
    let surveys = shards.map(|text| survey(text).unwrap().unwrap());
    let whole = encoded("a,c,y\n1,red,1\n,red,2\n2,blue,3\n6,,4\n?,?,5\n", &options, &cleaning).unwrap();
    cleaning.encoding = Some(Survey::settle(&surveys, &cleaning).unwrap());
    let rows: Vec<_> =
        shards.iter().flat_map(|text| with_targets(&encoded(text, &options, &cleaning).unwrap().table)).collect();
    assert_eq!(rows, with_targets(&whole.table));
    assert_eq!(rows[4], [3.0, 1.0, 0.0, 0.0, 5.0]);
}
