//! Mutation fuzzing: a damaged file gives sound data or a one-line error, never a panic.
//!
//! `PROPTEST_CASES=100000` makes a longer run.

use data_fetch::{Agreed, Cleaning, IndexBase, Missing, Options, Rows, Sdp, Table, Target};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::*;

/// Pieces that mean something to one reader or another, between bars.
const PIECES: &[u8] = b"\n|\r|\t| |,|;|:|\"|#|# |-|.|0|1|9|e|{|=|\0|\xff|\xff\xfe|\xef\xbb\xbf|nan|1e400|qid:|y|4294967296|\xff\xff\xff\xff";

const MIXED: &str = "a,b,c,y\n\"1,234.5\",red,True,no\nNA,,False,yes\n2,blue,True,\n3,red,False,yes\n";

fn damaged(original: impl Into<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let pieces: Vec<_> = PIECES.split(|&byte| byte == b'|').map(<[u8]>::to_vec).collect();
    let piece = prop_oneof![3 => prop::sample::select(pieces), 1 => prop::collection::vec(any::<u8>(), 0..2)];
    let removed = prop_oneof![9 => 0..3usize, 1 => 0..40usize];
    let original = original.into();
    prop::collection::vec((any::<Index>(), removed, piece), 1..6).prop_map(move |edits| {
        let mut bytes = original.clone();
        for (place, removed, piece) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), piece);
        }
        bytes
    })
}

fn uses() -> impl Strategy<Value = Options> {
    let agreed = Agreed { columns: Some(2), index_base: Some(IndexBase::One), ..Agreed::default() };
    let named = Agreed { feature_names: Some(vec!["a".into(), "b".into()]), ..agreed.clone() };
    prop::sample::select(vec![
        Options::default(),
        classes(),
        Options { rows: Rows::List(vec![1, 0]), samples: Some(2), ..classes() },
        Options { target: Target::Column("2".into()), ..Options::default() },
        Options { target: Target::IfPresent(None), agreed, ..classes() },
        Options { target: Target::IfPresent(Some("y".into())), agreed: named, ..classes() },
    ])
}

fn check<T>(outcome: data_fetch::Result<T>, is_sound: fn(&T) -> bool) {
    match outcome {
        Ok(data) => assert!(is_sound(&data)),
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    }
}

fn is_sound_table(table: &Table) -> bool {
    let rows = table.features.rows();
    (0..rows)
        .flat_map(|row| table.features.row(row))
        .all(|(column, x)| column < table.features.columns() && x.is_finite())
        && table.targets.iter().all(|targets| targets.len() == rows && targets.iter().all(|y| y.is_finite()))
        && table.feature_names.iter().all(|names| names.len() == table.features.columns())
}

fn is_sound_sdp(sdp: &Sdp) -> bool {
    let mut entries = sdp.constraints.iter().flat_map(|constraint| &constraint.entries).chain(&sdp.cost);
    entries.all(|entry| {
        entry.row <= entry.column
            && (entry.column as usize) < sdp.blocks[entry.block as usize].size
            && entry.value.is_finite()
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn libsvm(bytes in damaged("1 1:0.5 3:2 # c\n-1 qid:1 2:1.5 1:0\n1\n"), options in uses(), named: bool) {
        check(table(if named { "a.libsvm" } else { "a" }, bytes, &options), is_sound_table);
    }

    #[test]
    fn csv(
        bytes in prop_oneof![damaged("Title\n,a,b,y\n0,0.5,\"2\",1\n1,3,4,0\n"), damaged("1,5;2;1\n3;4;0\n")], options in uses(),
    ) {
        check(table("a.csv", bytes, &options), is_sound_table);
    }

    #[test]
    fn encoded_csv(
        training in damaged(MIXED), new in damaged(MIXED), missing in prop::sample::select(vec![Missing::Drop, Missing::Mean]),
    ) {
        let mut cleaning = Cleaning::default();
        cleaning.missing = missing;
        check(encoded(training, &classes(), &cleaning).map(|encoded| encoded.table), is_sound_table);
        (cleaning.encoding, cleaning.predicting) = (encoded(MIXED, &classes(), &cleaning).unwrap().encoding, true);
        let options = Options { target: Target::None, ..Options::default() };
        check(encoded(new, &options, &cleaning).map(|encoded| encoded.table), is_sound_table);
    }

    #[test]
    fn idx_pair(images in damaged(idx(&[3, 1, 2], &[9; 6])), labels in damaged(idx(&[3], &[1, 5, 7])), which: bool, options in uses()) {
        let (images, labels) = if which { (images, idx(&[3], &[1, 5, 7])) } else { (idx(&[3, 1, 2], &[9; 6]), labels) };
        let folder = folder_with(&[("images", &images), ("labels", &labels)]);
        check(source("images", folder.path()).load_table(&options), is_sound_table);
    }

    #[test]
    fn cifar(bytes in damaged([[1; 3073], [7; 3073]].concat()), options in uses()) {
        check(table("a.bin", bytes, &options), is_sound_table);
    }

    #[test]
    fn compressed(bytes in prop_oneof![damaged(gzip("1 1:2\n-1 2:1\n")), damaged(bzip2("1 1:2\n-1 2:1\n"))]) {
        check(table("a", bytes, &classes()), is_sound_table);
    }

    #[test]
    fn sdpa(bytes in damaged("\"c\n2\n2\n{2,-2}\n1 0\n0 1 1 2 1.5\n1 1 1 1 1\n2 2 2 2 -1\n")) {
        check(sdp("a.dat-s", bytes), is_sound_sdp);
    }

    #[test]
    fn dimacs(bytes in damaged("c a graph\np edge 4 3\ne 1 2\ne 3 2\ne 4 1\n")) {
        check(sdp("a.col", bytes), is_sound_sdp);
    }
}
