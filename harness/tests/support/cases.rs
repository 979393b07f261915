//! The list of golden cases.

use std::path::{Path, PathBuf};

use serde::Deserialize;

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

#[derive(Deserialize)]
pub struct Case {
    pub case: String,
    pub problem: String,
    pub data: String,
    pub workers: usize,
    pub regularization: Option<f64>,
    pub tau0: f64,
    pub optimum: f64,
}

pub fn cases() -> Vec<Case> {
    csv::Reader::from_path(folder().join("cases.csv")).unwrap().deserialize().map(Result::unwrap).collect()
}
