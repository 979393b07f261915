//! Running the binary in a scratch folder, and comparing its traces with the golden ones.

pub mod golden;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A folder that holds the golden data, and in which commands run.
pub struct Folder(TempDir);

/// How a command ended.
pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        for entry in fs::read_dir(golden::folder()).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), folder.path(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `acadmm` with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Ended {
        self.run_under(&[], arguments)
    }

    /// The same, as the last arguments of another command.
    pub fn run_under(&self, launcher: &[&str], arguments: &str) -> Ended {
        let mut words =
            launcher.iter().copied().chain([env!("CARGO_BIN_EXE_acadmm")]).chain(arguments.split_whitespace());
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .current_dir(self.path(""))
            .env("ACADMM_OFFLINE", "1")
            .env("ACADMM_DATA_DIR", self.path("data"));
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ended { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The result of a `solve` that must succeed.
    pub fn solve(&self, arguments: &str) -> Value {
        self.run(&format!("solve --json {arguments}")).json()
    }
}

impl Ended {
    #[track_caller]
    pub fn succeeded(&self) -> &Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    /// Standard output, which must be one JSON value and nothing else.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.succeeded().stdout).unwrap()
    }

    #[track_caller]
    pub fn assert_says(&self, phrases: &[&str]) {
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in: {}", self.stderr);
        }
    }

    /// The command failed with exactly one message, which has these phrases.
    #[track_caller]
    pub fn assert_refused(&self, phrases: &[&str]) {
        assert!(matches!(self.code, Some(1 | 2)), "exit {:?}: {}", self.code, self.stderr);
        assert_eq!(self.stderr.lines().filter(|line| line.starts_with("error:")).count(), 1, "{}", self.stderr);
        self.assert_says(phrases);
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual} is not within {relative} of {expected}");
}

/// The intercept of a saved model, then its weights.
pub fn coefficients(folder: &Folder, name: &str) -> Vec<f64> {
    let model = &serde_json::from_str::<Value>(&folder.read(name)).unwrap()["linear"];
    [&model["intercept"]].into_iter().chain(model["weights"].as_array().unwrap()).map(number).collect()
}

#[track_caller]
pub fn assert_all_near(actual: &[f64], expected: &[f64], absolute: f64) {
    let agree = actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= absolute);
    assert!(agree, "{actual:?} is not {expected:?}");
}
