//! The folder of a sweep, which several processes may share.
//!
//! They coordinate by file locks alone, which the system releases when a process is killed: one
//! for the sweep's own files, and one for each run.

use std::collections::HashSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::plan::{Plan, Point};
use crate::error::Failure;
use crate::output::files;
use crate::output::lock::Lock;

pub const TABLE: &str = "sweep.csv";
pub const REPORT: &str = "report.html";
pub const PLOT: &str = "sweep.png";
const MANIFEST: &str = "sweep.json";
const ROW: &str = "row.json";
const LOCK: &str = ".lock";
const FORMAT: u32 = 1;

/// sweep.json: which runs the folder is for.
#[derive(PartialEq, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    keys: Vec<String>,
    runs: Vec<String>,
}

/// row.json: how a run ended. It is written last, and is much smaller than the run's summary.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    format: u32,
    /// The results of a complete run, under their names in sweep.csv, or why it failed.
    pub result: Ending,
    pub warnings: Vec<String>,
    /// Whether a finer copy was run.
    #[serde(default)]
    pub verified: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Complete(serde_json::Map<String, serde_json::Value>),
    /// The simulation failed, and would fail again.
    Failed(String),
    /// Something else did, such as the disk, so the next start tries again.
    Aborted(String),
}

impl Row {
    pub fn new(result: Ending, warnings: Vec<String>) -> Self {
        Self { format: FORMAT, result, warnings, verified: false }
    }

    pub fn is_final(&self) -> bool {
        !matches!(self.result, Ending::Aborted(_))
    }

    pub fn status(&self) -> &'static str {
        if self.reason().is_some() { "failed" } else { "complete" }
    }

    pub fn reason(&self) -> Option<&str> {
        match &self.result {
            Ending::Complete(_) => None,
            Ending::Failed(reason) | Ending::Aborted(reason) => Some(reason),
        }
    }

    /// Of its results.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        let results = if let Ending::Complete(results) = &self.result { Some(results) } else { None };
        results.into_iter().flat_map(|results| results.keys())
    }

    /// A result, by its name in sweep.csv.
    pub fn value(&self, name: &str) -> Option<f64> {
        match &self.result {
            Ending::Complete(snapshot) => snapshot.get(name)?.as_f64(),
            _ => None,
        }
    }
}

pub struct Folder {
    pub path: PathBuf,
    manifest: Manifest,
}

/// The folder of a run, relative to the sweep's.
pub fn run_folder(point: &Point) -> String {
    format!("runs/{}", point.name)
}

impl Folder {
    /// Takes a new folder, or one whose runs all belong to `plan`.
    pub fn claim(path: &Path, plan: &Plan) -> Result<Self, Failure> {
        files::create_folder(path)?;
        let runs = plan.points.iter().map(|point| point.name.clone()).collect();
        let folder =
            Self { path: path.into(), manifest: Manifest { format: FORMAT, keys: plan.keys.clone(), runs } };
        let _lock = folder.lock();
        let refuse =
            |cause: &str| Err(Failure::Input(format!("{} {cause}; choose another --out", path.display())));
        let planned: HashSet<_> = folder.manifest.runs.iter().collect();
        match read::<Manifest>(&path.join(MANIFEST)) {
            Ok(Some(stored)) if stored == folder.manifest => return Ok(folder),
            Ok(Some(stored)) if stored.format == FORMAT => {
                if let Some(other) = stored.runs.iter().find(|run| !planned.contains(run)) {
                    return refuse(&format!(
                        "holds another sweep: its run {other} is not among these. \
                         Values may be added, but not removed, and the case may not change"
                    ));
                }
            }
            Ok(None)
                if [TABLE, REPORT, PLOT, "checkpoint.bin"].iter().any(|name| path.join(name).exists())
                    // Without locks, another shard may have come and gone since.
                    && !path.join(MANIFEST).exists() =>
            {
                return refuse("already holds other results");
            }
            Ok(None) => {}
            _ => {
                return refuse(&format!(
                    "has a {MANIFEST} that is damaged, or from a later version of streamer"
                ));
            }
        }
        files::write_json(&path.join(MANIFEST), &folder.manifest)?;
        Ok(folder)
    }

    /// Calls `publish` while no other process writes the sweep's files, unless a larger sweep has
    /// taken the folder over.
    pub fn exclusively(&self, publish: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
        let lock = self.lock();
        if matches!(read::<Manifest>(&self.path.join(MANIFEST)), Ok(Some(stored)) if stored != self.manifest)
        {
            return Ok(());
        }
        if lock.is_held() {
            files::remove_drafts(&self.path, &[MANIFEST, TABLE, REPORT, PLOT]);
        }
        publish()
    }

    /// A lock on the run of `point`, or `None` while another process has it.
    pub fn reserve(&self, point: &Point) -> Result<Option<Lock>, Failure> {
        let folder = self.run_path(point);
        files::create_folder(&folder)?;
        // Where there are no locks, the sweep and the run have each said so.
        let Some(lock) = Lock::try_take(&folder.join(LOCK)) else {
            return Ok(None);
        };
        files::remove_drafts(&folder, &[ROW]);
        Ok(Some(lock))
    }

    pub fn run_path(&self, point: &Point) -> PathBuf {
        self.path.join(run_folder(point))
    }

    /// `None` for a run that has not ended. A damaged row counts as none, and is made again.
    pub fn row(&self, point: &Point) -> Option<Row> {
        let folder = self.run_path(point);
        let row = read::<Row>(&folder.join(ROW)).ok()??;
        let is_backed = !row.is_final() || folder.join("summary.json").exists();
        (row.format == FORMAT && is_backed).then_some(row)
    }

    pub fn save_row(&self, point: &Point, row: &Row) -> Result<(), Failure> {
        files::write_json(&self.run_path(point).join(ROW), row)
    }

    pub fn lock(&self) -> Lock {
        Lock::take(&self.path.join(LOCK))
    }
}

fn read<T: DeserializeOwned>(path: &Path) -> std::io::Result<Option<T>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => Ok(Some(serde_json::from_slice(&bytes?)?)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_of_format_1_are_still_read() {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
        let manifest: Manifest = read(&fixtures.join(MANIFEST)).unwrap().unwrap();
        assert_eq!((manifest.keys.len(), manifest.runs.len()), (2, 8));
        let row: Row = read(&fixtures.join(ROW)).unwrap().unwrap();
        assert_eq!((row.status(), row.value("t_s")), ("complete", Some(3e-9)));
    }
}
