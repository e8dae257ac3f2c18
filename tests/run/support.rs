//! Runs the binary in a scratch folder, and reads what it wrote.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A streamer that takes a few hundred steps.
pub const QUICK: &str = "run paper-streamer --set output.end=1ns --set numerics.tolerance=1e-3";

pub struct Bench(TempDir);

/// A CSV file, by column.
pub type Table = HashMap<String, Vec<f64>>;

impl Bench {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Copies a `folder` of tests/fixtures to `target`.
    pub fn copy_fixtures(&self, folder: &str, target: &str) {
        for entry in
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(folder)).unwrap()
        {
            let entry = entry.unwrap();
            self.write(&format!("{target}/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
        }
    }

    /// One that holds a `folder` of tests/fixtures.
    pub fn with(folder: &str) -> Self {
        let bench = Self::new();
        bench.copy_fixtures(folder, ".");
        bench
    }

    /// Gives standard error.
    #[track_caller]
    pub fn warnings(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}\n{}", errors(&output));
        errors(&output)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `streamer` with these space-separated arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_streamer"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Gives standard output.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}\n{}", errors(&output));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, cause: &str) {
        assert_failure(&self.command(arguments).output().unwrap(), status, cause);
    }

    /// Runs into `folder`, and gives the summary.
    #[track_caller]
    pub fn run(&self, arguments: &str, folder: &str) -> Value {
        self.succeeds(&format!("{arguments} --out {folder}"));
        self.summary(folder)
    }

    pub fn summary(&self, folder: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{folder}/summary.json"))).unwrap()
    }

    pub fn table(&self, name: &str) -> Table {
        let (text, mut table) = (self.text(name), Table::new());
        let (header, rows) = text.split_once('\n').unwrap();
        for row in rows.lines() {
            for (title, cell) in header.split(',').zip(row.split(',')) {
                let is_absent = cell.is_empty() && ["crossing_s", "branching_s"].contains(&title);
                let value: f64 = if is_absent { f64::NAN } else { cell.parse().unwrap() };
                assert!(value.is_finite() || is_absent, "{name}: {row}");
                table.entry(title.into()).or_default().push(value);
            }
        }
        table
    }

    /// The rows of profiles.csv at one time.
    pub fn profile(&self, folder: &str, time: f64) -> Table {
        let mut table = self.table(&format!("{folder}/profiles.csv"));
        let times = &table["t_s"];
        let rows = times.partition_point(|&t| t < time)..times.partition_point(|&t| t <= time);
        assert!(!rows.is_empty(), "no snapshot at {time}");
        table.values_mut().for_each(|column| *column = column[rows.clone()].to_vec());
        table
    }
}

pub fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

/// A negative `status` is a signal.
#[track_caller]
pub fn assert_failure(output: &Output, status: i32, cause: &str) {
    let message = errors(output);
    #[cfg(unix)]
    let code = output
        .status
        .code()
        .or(std::os::unix::process::ExitStatusExt::signal(&output.status).map(|signal| -signal));
    #[cfg(not(unix))]
    let code = output.status.code();
    assert_eq!(code, Some(status), "{message}");
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64) {
    let error = (value / expected - 1.0).abs();
    assert!(error <= tolerance, "{value:e} is {error:e} from {expected:e}");
}

/// Those of a run, but for the ones about its physics that have one of the `expected` words.
pub fn other_warnings<'a>(summary: &'a Value, expected: &[&str]) -> Vec<&'a str> {
    let warnings = summary["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
    warnings.filter(|warning| !expected.iter().any(|word| warning.contains(word))).collect()
}

/// A field of the last snapshot.
pub fn last(summary: &Value, field: &str) -> f64 {
    let snapshots = summary["snapshots"].as_array().unwrap();
    snapshots.last().unwrap()[field].as_f64().unwrap()
}
