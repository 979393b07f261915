//! Output folders as `acadmm run` would leave them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use acadmm_report::{Error, Rendered, render_report};
use tempfile::TempDir;

pub const PUBLISHED: &str = "[table]\npublished = true";

const DEFAULTS: &str =
    "problem=svm; dataset=mnist; method=acadmm; workers=128; tau0=1; status=converged; iterations=10; max_iter=100";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder of one experiment, already rendered.
    pub fn rendered<S: AsRef<str>>(name: &str, file: &str, runs: impl IntoIterator<Item = S>) -> Self {
        let folder = Self::new();
        folder.save(name, file, runs).render().unwrap();
        folder
    }

    /// Saves an experiment. A run is written `column=value; column=value`, over [`DEFAULTS`].
    pub fn save<S: AsRef<str>>(&self, name: &str, file: &str, runs: impl IntoIterator<Item = S>) -> &Self {
        let runs: Vec<_> = (1..).zip(runs).map(|(id, run)| format!("run={id}; {DEFAULTS}; {}", run.as_ref())).collect();
        let runs: Vec<BTreeMap<_, _>> =
            runs.iter().map(|run| run.split("; ").filter_map(|cell| cell.split_once('=')).collect()).collect();
        let columns: BTreeSet<_> = runs.iter().flat_map(|run| run.keys()).collect();
        fs::create_dir_all(self.path(name)).unwrap();
        let mut writer = csv::Writer::from_path(self.path(name).join("runs.csv")).unwrap();
        writer.write_record(&columns).unwrap();
        for run in &runs {
            writer.write_record(columns.iter().map(|&column| run.get(column).unwrap_or(&""))).unwrap();
        }
        self.write(&format!("{name}/experiment.toml"), file)
    }

    pub fn write(&self, file: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(file), contents).unwrap();
        self
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    pub fn render(&self) -> Result<Rendered, Error> {
        render_report(self.0.path())
    }

    /// The cells of the first row of a Markdown table in `file` that begins with `start`.
    pub fn row(&self, file: &str, start: &str) -> Vec<String> {
        let text = self.read(file);
        let line = text.lines().find(|line| line.starts_with(&format!("| {start}")));
        let line = line.unwrap_or_else(|| panic!("no row begins with {start:?} in:\n{text}"));
        line.trim_matches(['|', ' ']).split(" | ").map(String::from).collect()
    }

    /// The row of `claims.csv` for the claim with this `id`, as judged by `basis`.
    pub fn claim(&self, id: &str, basis: &str) -> BTreeMap<String, String> {
        let found = self.records("claims.csv").into_iter().find(|it| it["id"] == id && it["basis"].ends_with(basis));
        found.unwrap_or_else(|| panic!("no verdict on {id} by {basis}"))
    }

    /// Each record of a CSV file, by column name.
    pub fn records(&self, file: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(file)).unwrap().deserialize().map(Result::unwrap).collect()
    }
}

/// The end of a run that the paper would print as `count`, such as `48` or `100+`.
pub fn outcome(count: &str) -> String {
    match count.strip_suffix('+') {
        Some(cap) => format!("status=max-iterations; iterations={cap}; max_iter={cap}"),
        None => format!("iterations={count}"),
    }
}

/// A row of Table 1: the paper's five methods, then AADMM and ACADMM with the released estimate.
pub fn table_row(settings: &str, counts: [&str; 7]) -> Vec<String> {
    let released = ["aadmm; estimate=released", "acadmm; estimate=released"];
    let methods = ["cadmm", "rb", "aadmm; estimate=paper", "crb", "acadmm; estimate=paper"].into_iter().chain(released);
    methods.zip(counts).map(|(method, count)| format!("{settings}; method={method}; {}", outcome(count))).collect()
}
