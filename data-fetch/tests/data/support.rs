//! Writes files and loads them.

use std::fmt::Debug;
use std::fs;
use std::io::Write;
use std::path::Path;

use data_fetch::{Cleaning, Encoded, Options, Result, Sdp, Source, Table, Task};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

pub fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(2017), failure_persistence: None, ..Default::default() }
}

/// Rows of equal length, about half of whose values are zero.
pub fn matrices() -> impl Strategy<Value = Vec<Vec<f64>>> {
    let value = || prop_oneof![2 => Just(0.0), 1 => -9.0..9.0, 1 => prop::num::f64::NORMAL];
    (2..7usize).prop_flat_map(move |columns| prop::collection::vec(prop::collection::vec(value(), columns), 1..9))
}

pub fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

pub fn source(name: &str, folder: &Path) -> Source {
    Source::resolve(name, folder, &Default::default()).unwrap()
}

pub fn table(name: &str, bytes: impl AsRef<[u8]>, options: &Options) -> Result<Table> {
    source(name, folder_with(&[(name, bytes.as_ref())]).path()).load_table(options)
}

pub fn encoded(csv: impl AsRef<[u8]>, options: &Options, cleaning: &Cleaning) -> Result<Encoded> {
    source("a.csv", folder_with(&[("a.csv", csv.as_ref())]).path()).load_encoded(options, cleaning)
}

pub fn sdp(name: &str, bytes: impl AsRef<[u8]>) -> Result<Sdp> {
    source(name, folder_with(&[(name, bytes.as_ref())]).path()).load_sdp(&Options::default())
}

pub fn classes() -> Options {
    Options { task: Task::TwoClasses, ..Options::default() }
}

pub fn dense(table: &Table) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; table.features.columns()]; table.features.rows()];
    for (at, row) in rows.iter_mut().enumerate() {
        table.features.row(at).for_each(|(column, value)| row[column] = value);
    }
    rows
}

/// Each row's features, and then its target.
pub fn with_targets(table: &Table) -> Vec<Vec<f64>> {
    dense(table).into_iter().zip(table.targets.as_ref().unwrap()).map(|(row, &y)| [row, vec![y]].concat()).collect()
}

#[track_caller]
pub fn assert_refused<T: Debug>(outcome: Result<T>, words: &str) {
    let message = outcome.expect_err(words).to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn idx(sizes: &[u32], bytes: &[u8]) -> Vec<u8> {
    let header = sizes.iter().flat_map(|size| size.to_be_bytes());
    [0, 0, 8, sizes.len() as u8].into_iter().chain(header).chain(bytes.iter().copied()).collect()
}
