//! A scratch folder to run the binary in, with no network and no data.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_acadmm");

/// The settings of one run that takes a few milliseconds. Tests add their own lines, from line 8 on.
pub const TINY: &str = r#"[settings]
problem = "elastic-net"
dataset = "synthetic2"
samples = 120
features = 6
workers = 4
tol = 1e-6
"#;

pub type Row = HashMap<String, String>;

pub struct Sandbox(TempDir);

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    #[track_caller]
    pub fn with_status(output: Output, expected: i32) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(expected), "stdout:\n{stdout}\nstderr:\n{stderr}");
        Self { stdout, stderr }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder that holds `sweep.toml`: [`TINY`] and then `lines`.
    pub fn with_sweep(lines: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("sweep.toml", format!("{TINY}{lines}\n"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert_has(&text, from);
        self.write(name, text.replace(from, to));
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn column(&self, name: &str, column: &str) -> Vec<String> {
        self.rows(name).iter().map(|row| row[column].clone()).collect()
    }

    /// The rows of a `runs.csv` without their times, which alone differ when the runs are made again.
    pub fn untimed_rows(&self, name: &str) -> Vec<Row> {
        let mut rows = self.rows(name);
        rows.iter_mut().for_each(|row| row.retain(|column, _| !column.contains("seconds")));
        rows
    }

    /// The files in which runs and reference optima are cached under `results`.
    pub fn cache_entries(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path("results/.cache")).into_iter().flatten();
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("gz".as_ref())).collect()
    }

    /// `program`, started in this folder, with arguments that hold no spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("ACADMM_OFFLINE", "1").env("ACADMM_DATA_DIR", self.path("no-data")).env("ACADMM_THREADS", "1");
        command.env("HOME", self.path("home")).env("XDG_CACHE_HOME", self.path("home/.cache"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        self.command(BINARY, arguments).spawn().unwrap()
    }

    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Printed {
        Printed::with_status(self.command(BINARY, arguments).output().unwrap(), status)
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        self.exits(0, arguments).stdout
    }

    /// The one error message of a command that must fail.
    #[track_caller]
    pub fn fails(&self, arguments: &str) -> String {
        let stderr = self.exits(1, arguments).stderr;
        let errors: Vec<_> = stderr.lines().filter(|line| line.starts_with("error: ")).collect();
        assert_eq!(errors.len(), 1, "{stderr}");
        errors[0].to_owned()
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

/// Twelve LIBSVM rows, whose labels cycle through `labels`.
pub fn libsvm(labels: &[i32]) -> String {
    (0..12).map(|row| format!("{} 1:{} 2:{}\n", labels[row % labels.len()], 1 + row % 5, 1 + row % 2)).collect()
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}
