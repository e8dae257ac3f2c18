//! The results of a run, whether they are in memory or in a folder.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::fields::{self, Fields};
use super::folder::{FILES, Folder, HISTORY, PROFILES, PULSES, REACTIONS, REPORT, SPECIES, SUMMARY, Start};
use super::profiles::{self, Profiles};
use super::table::Table;
use super::{files, history, pulses, report, species};
use crate::case::Case;
use crate::error::Failure;
use crate::record::Record;
use crate::record::summary::Summary;

/// The files that grow with each snapshot.
const APPENDED: [&str; 2] = [PROFILES, SPECIES];

/// The results of a run, under the names that they have in its files.
///
/// Tables and the report are made or read when they are asked for. That fails only if a file of the
/// folder is missing or damaged.
pub struct Results {
    summary: Value,
    failure: Option<Failure>,
    place: Place,
}

enum Place {
    Folder(PathBuf),
    Memory(Box<Kept>),
}

/// All that the files of a run are made from.
pub struct Kept {
    pub case: Case,
    pub record: Record,
    pub summary: Summary,
    /// profiles.csv and species.csv.
    pub profiles: [Profiles; 2],
    pub fields: Fields,
    pub checkpoint: Vec<u8>,
}

impl Results {
    pub(crate) fn in_memory(kept: Kept, failure: Option<Failure>) -> Self {
        Self { summary: json!(kept.summary), failure, place: Place::Memory(Box::new(kept)) }
    }

    /// Opens the folder of a run.
    ///
    /// # Errors
    /// If it has no summary.json of a format that this version knows.
    pub fn load(folder: impl Into<PathBuf>) -> Result<Self, Failure> {
        let folder = folder.into();
        if !folder.join(SUMMARY).exists() {
            return Err(Failure::Input(format!(
                "{} is not the folder of a run that has ended: it has no {SUMMARY}",
                folder.display()
            )));
        }
        let summary = read(&folder, SUMMARY, parse_summary)?;
        let reason = summary["reason"].as_str().unwrap_or_default().to_owned();
        let failure = match summary["status"].as_str() {
            Some("complete") => None,
            Some("interrupted") => Some(Failure::Interrupted(reason)),
            _ => Some(Failure::Run(reason)),
        };
        Ok(Self { summary, failure, place: Place::Folder(folder) })
    }

    pub(crate) fn ended_by(self, failure: Option<Failure>) -> Self {
        Self { failure, ..self }
    }

    /// Why the run, or its finer copy, stopped early. The results then end with its last good state.
    pub fn failure(&self) -> Option<&Failure> {
        self.failure.as_ref()
    }

    /// summary.json: the case, the warnings, and each snapshot in numbers.
    pub fn summary(&self) -> &Value {
        &self.summary
    }

    /// history.csv: a row for each attempt at a step.
    pub fn history(&self) -> Result<Table, Failure> {
        match &self.place {
            Place::Memory(kept) => Ok(history::table(&kept.record)),
            Place::Folder(folder) => read(folder, HISTORY, |text| Table::parse(text, &["t_s", "dt_s"])),
        }
    }

    /// pulses.csv: a row for each period of the voltage. It is empty for a folder without that file.
    pub fn pulses(&self) -> Result<Table, Failure> {
        let parse = |text: &str| Table::parse(text, &["pulse", "start_s"]);
        match &self.place {
            Place::Memory(kept) => parse(&pulses::csv(&kept.summary.pulses)).map_err(Failure::Run),
            Place::Folder(folder) if !folder.join(PULSES).exists() => Ok(Table::default()),
            Place::Folder(folder) => read(folder, PULSES, parse),
        }
    }

    /// profiles.csv, as a table for each snapshot of the summary.
    pub fn profiles(&self) -> Result<Vec<Table>, Failure> {
        self.by_snapshot(0, &profiles::COLUMNS)
    }

    /// species.csv, in the same way. It is empty for a run without a reaction list.
    pub fn species(&self) -> Result<Vec<Table>, Failure> {
        if self.has_chemistry() { self.by_snapshot(1, &species::PLACE) } else { Ok(Vec::new()) }
    }

    /// reactions.csv: the equations, and the other columns. It is empty for a run without a reaction list.
    pub fn reactions(&self) -> Result<(Vec<String>, Table), Failure> {
        match &self.place {
            Place::Folder(folder) if self.has_chemistry() => {
                read(folder, REACTIONS, species::parse_reactions)
            }
            Place::Folder(_) => Ok(Default::default()),
            Place::Memory(kept) => match (&kept.case.chemistry, &kept.record.products) {
                (Some(chemistry), Some(products)) => {
                    species::parse_reactions(&species::reactions_csv(&kept.case, chemistry, &products.events))
                        .map_err(Failure::Run)
                }
                _ => Ok(Default::default()),
            },
        }
    }

    /// The file of `fields/` for one of the summary's snapshots: a row for each cell, with 7 digits. It is
    /// empty unless the model is axisymmetric, and there is such a `snapshot`.
    pub fn fields(&self, snapshot: usize) -> Result<Table, Failure> {
        if snapshot >= self.times_of_fields().len() {
            return Ok(Table::default());
        }
        fields::parse(&self.grid(snapshot)?).map_err(|cause| {
            Failure::Input(format!("{}/{}: {cause}", fields::FOLDER, fields::name(snapshot)))
        })
    }

    fn times_of_fields(&self) -> Vec<f64> {
        let snapshots = self.summary["snapshots"]
            .as_array()
            .filter(|_| self.summary["case"]["geometry"]["model"] == "axisymmetric");
        snapshots.into_iter().flatten().filter_map(|snapshot| snapshot["t_s"].as_f64()).collect()
    }

    fn grid(&self, snapshot: usize) -> Result<String, Failure> {
        match &self.place {
            Place::Memory(kept) => kept.fields.text(snapshot),
            Place::Folder(folder) => Fields::Disk(folder.join(fields::FOLDER)).text(snapshot),
        }
    }

    fn has_chemistry(&self) -> bool {
        self.summary["case"]["chemistry"].is_object()
    }

    /// One of [`APPENDED`], which has the columns `needed`.
    fn by_snapshot(&self, file: usize, needed: &[&str]) -> Result<Vec<Table>, Failure> {
        let parse = |text: &str| {
            let snapshots = self.summary["snapshots"].as_array().into_iter().flatten();
            let parts = Table::parse(text, needed)?.split_by_time(
                snapshots.clone().map(|snapshot| snapshot["t_s"].as_f64().unwrap_or(f64::NAN)),
            );
            let is_whole = |(part, snapshot): (&Table, &Value)| snapshot["cells"] == part.rows();
            parts
                .filter(|parts| parts.iter().zip(snapshots).all(is_whole))
                .ok_or_else(|| format!("it does not have the snapshots that {SUMMARY} lists"))
        };
        match &self.place {
            Place::Memory(kept) => parse(&kept.text(file)?).map_err(Failure::Run),
            Place::Folder(folder) => read(folder, APPENDED[file], parse),
        }
    }

    /// report.html: a page that needs no other file.
    pub fn report(&self) -> Result<String, Failure> {
        match &self.place {
            Place::Memory(kept) => report::page(&kept.case, &kept.summary, &kept.record, &kept.profiles),
            Place::Folder(folder) => read(folder, REPORT, |text| Ok(text.into())),
        }
    }

    /// Writes the files of the run, from which it can also be resumed.
    ///
    /// # Errors
    /// If `folder` already holds results, or cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Failure> {
        let folder = Folder::claim(folder.as_ref(), Start::Fresh)?;
        let times = self.times_of_fields();
        (0..times.len())
            .try_for_each(|snapshot| folder.fields().append(&times[..=snapshot], self.grid(snapshot)?))?;
        match &self.place {
            Place::Memory(kept) => {
                files::write(&folder.checkpoint(), &kept.checkpoint)?;
                folder.write_inputs(&kept.case)?;
                for (file, name) in APPENDED.iter().enumerate().take(1 + usize::from(self.has_chemistry())) {
                    files::write(&folder.path.join(name), kept.text(file)?)?;
                }
                folder.write_history(&kept.record)?;
                folder.write_reports(&kept.case, &kept.summary, &kept.record, &kept.profiles)?;
                folder.write_summary(&kept.summary)
            }
            Place::Folder(source) => {
                let mut present =
                    FILES.iter().rev().filter(|&&name| name == SUMMARY || source.join(name).exists());
                present.try_for_each(|name| {
                    files::write(&folder.path.join(name), read_bytes(&source.join(name))?)
                })
            }
        }
    }
}

impl Kept {
    fn text(&self, file: usize) -> Result<String, Failure> {
        self.profiles[file].text(&(0..self.record.extents()[file].length))
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results").field("summary", &self.summary).finish_non_exhaustive()
    }
}

fn parse_summary(text: &str) -> Result<Value, String> {
    let summary: Value = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
    match summary["format"].as_u64() {
        Some(1) if summary["status"].is_string() && summary["snapshots"].is_array() => Ok(summary),
        Some(later @ 2..) => Err(format!("its format, {later}, needs a later version of streamer")),
        _ => Err("it is not the summary of a run".into()),
    }
}

/// Unlike an input, a result has no limit on its size.
fn read_bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    fs::read(path).map_err(|cause| Failure::Input(format!("cannot read {}: {cause}", path.display())))
}

fn read<T>(folder: &Path, name: &str, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T, Failure> {
    let path = folder.join(name);
    crate::text::decode(&read_bytes(&path)?)
        .and_then(|text| parse(&text))
        .map_err(|cause| Failure::Input(format!("{}: {cause}", path.display())))
}
