//! The folder of one run, and the rules that keep it from another's.

use std::fs;
use std::path::{Path, PathBuf};

use super::fields::Fields;
use super::lock::Lock;
use super::profiles::Profiles;
use super::{fields, files, history, pulses, report, species};
use crate::case::Case;
use crate::error::Failure;
use crate::record::Record;
use crate::record::summary::Summary;

pub const REPORT: &str = "report.html";
pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const PROFILES: &str = "profiles.csv";
pub const PULSES: &str = "pulses.csv";
pub const SPECIES: &str = "species.csv";
pub const REACTIONS: &str = "reactions.csv";
/// Not the `.lock` that a sweep holds while it does this run.
const LOCK: &str = ".run.lock";
/// The folder of the finer copy.
const VERIFY: &str = "verify";
/// The folder of the files that a case was given as text.
const INPUTS: &str = "inputs";
const CHECKPOINT: &str = "checkpoint.bin";
/// In the order of removal: whatever a kill leaves behind, the checkpoint says whose it is.
pub const FILES: [&str; 8] = [SUMMARY, REPORT, PULSES, REACTIONS, HISTORY, SPECIES, PROFILES, CHECKPOINT];

/// What to do with the results that a folder already holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// Refuse to run.
    #[default]
    Fresh,
    /// Continue them; with none there, start from the beginning.
    Resume,
    /// Replace them.
    Overwrite,
}

pub struct Folder {
    pub path: PathBuf,
    pub lock: Lock,
}

/// Refuses a folder whose results `start` would neither continue nor replace.
fn admit(path: &Path, start: Start) -> Result<(), Failure> {
    let cause = match start {
        Start::Overwrite => return Ok(()),
        _ if !FILES.iter().any(|name| path.join(name).exists()) => return Ok(()),
        _ if !path.join(CHECKPOINT).exists() => {
            "already holds results, and no checkpoint to resume from; \
             choose another --out, or replace them with --overwrite"
        }
        Start::Fresh => {
            "already holds the results of a run; choose another --out, \
             continue it with --resume, or replace it with --overwrite"
        }
        Start::Resume => return Ok(()),
    };
    Err(Failure::Input(format!("{} {cause}", path.display())))
}

impl Folder {
    pub fn claim(path: &Path, start: Start) -> Result<Self, Failure> {
        files::create_folder(path)?;
        // A folder that is refused gets no lock file.
        if !path.join(LOCK).exists() {
            admit(path, start)?;
        }
        let lock = Lock::try_take(&path.join(LOCK)).ok_or_else(|| {
            Failure::Input(format!(
                "{} is in use by another run; wait for it, or choose another --out",
                path.display()
            ))
        })?;
        admit(path, start)?;
        let folder = Self { path: path.into(), lock };
        if start == Start::Overwrite {
            folder.clear()?;
        }
        files::remove_drafts(path, &FILES);
        Ok(folder)
    }

    /// It belongs to the results as they were.
    pub fn clear_finer_copy(&self) -> Result<(), Failure> {
        let copy = self.finer_copy();
        if copy.is_dir() {
            drop(Self::claim(&copy, Start::Overwrite)?);
            // It stays if it holds the user's own files.
            let _ = fs::remove_file(copy.join(LOCK)).and_then(|()| fs::remove_dir(copy));
        }
        Ok(())
    }

    fn clear(&self) -> Result<(), Failure> {
        self.clear_finer_copy()?;
        self.clear_inputs();
        fields::clear(&self.path.join(fields::FOLDER))?;
        let mut present = FILES.iter().map(|name| self.path.join(name)).filter(|file| file.exists());
        present.try_for_each(|file| fs::remove_file(&file).map_err(|cause| Failure::writing(&file, &cause)))
    }

    /// Removes the files of `inputs/` that the old summary names. Any other is the user's.
    fn clear_inputs(&self) {
        let (folder, summary) = (self.path.join(INPUTS), self.stored_summary().unwrap_or_default());
        let settings =
            summary["case"].as_object().into_iter().flatten().filter_map(|(_, table)| table.as_object());
        let names = settings.flatten().filter_map(|(_, value)| value.as_str().map(Path::new));
        // A file that was read from the disk has its whole path there, and may be in use by the new run.
        for name in names.filter(|name| name.is_relative()).filter_map(Path::file_name) {
            let _ = fs::remove_file(folder.join(name));
        }
        let _ = fs::remove_dir(folder);
    }

    pub fn has_checkpoint(&self) -> bool {
        self.checkpoint().exists()
    }

    /// Results of the first release have no pulses.csv.
    pub fn has_results(&self, case: &Case) -> bool {
        Self::names(case).filter(|&name| name != PULSES).all(|name| self.path.join(name).exists())
    }

    pub fn checkpoint(&self) -> PathBuf {
        self.path.join(CHECKPOINT)
    }

    /// The files that a run of `case` writes.
    fn names(case: &Case) -> impl Iterator<Item = &'static str> {
        FILES.into_iter().filter(|name| case.chemistry.is_some() || ![SPECIES, REACTIONS].contains(name))
    }

    /// profiles.csv, and species.csv if `record` has species.
    pub fn open_profiles(&self, record: &Record) -> Result<[Profiles; 2], Failure> {
        let [profiles, species] = record.extents();
        let profiles = Profiles::open(&self.path.join(PROFILES), profiles)?;
        let species = record.products.as_ref().map(|_| Profiles::open(&self.path.join(SPECIES), species));
        Ok([profiles, species.transpose()?.unwrap_or_default()])
    }

    pub fn fields(&self) -> Fields {
        Fields::Disk(self.path.join(fields::FOLDER))
    }

    pub fn finer_copy(&self) -> PathBuf {
        self.path.join(VERIFY)
    }

    /// Keeps the inputs of `case` that are in no file.
    pub fn write_inputs(&self, case: &Case) -> Result<(), Failure> {
        let folder = self.path.join(INPUTS);
        case.attachments.iter().try_for_each(|file| {
            files::create_folder(&folder)?;
            files::write(
                &folder.join(Path::new(&file.name).file_name().unwrap_or("input".as_ref())),
                &*file.text,
            )
        })
    }

    pub fn write_history(&self, record: &Record) -> Result<(), Failure> {
        let table = history::table(record);
        files::write_with(&self.path.join(HISTORY), |file| {
            table.write_header(file).and_then(|()| table.write_rows(file))
        })
    }

    /// Writes the files that show the errors of a finer copy, if there are any.
    pub fn write_reports(
        &self,
        case: &Case,
        summary: &Summary,
        record: &Record,
        profiles: &[Profiles; 2],
    ) -> Result<(), Failure> {
        files::write(&self.path.join(PULSES), pulses::csv(&summary.pulses))?;
        if let (Some(chemistry), Some(products)) = (&case.chemistry, &record.products) {
            files::write(
                &self.path.join(REACTIONS),
                species::reactions_csv(case, chemistry, &products.events),
            )?;
        }
        files::write(&self.path.join(REPORT), report::page(case, summary, record, profiles)?)
    }

    /// To be called last, so that a summary that says "complete" vouches for the other files.
    pub fn write_summary(&self, summary: &Summary) -> Result<(), Failure> {
        files::write_json(&self.path.join(SUMMARY), summary)
    }

    pub fn has_summary(&self, summary: &Summary) -> bool {
        self.stored_summary().is_some_and(|stored| summary.is_already_in(&stored))
    }

    fn stored_summary(&self) -> Option<serde_json::Value> {
        serde_json::from_slice(&fs::read(self.path.join(SUMMARY)).ok()?).ok()
    }
}
