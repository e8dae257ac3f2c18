//! What can be reproduced: a file for each figure and table.

mod drawing;
mod fig01;
mod fig02;
mod fig03;
mod fig04;
mod fig05;
mod fig06;
mod fig07;
mod fig08;
mod fig09;
mod fig10;
mod fig11;
mod fig12;
mod fig13;
mod pulse_checks;
mod reference;
mod sensitivity;
mod table1;

use std::io;

use super::claims::{Measured, number};
use super::records::Snapshot;
use super::runs::Run;
use super::study::{Effort, Records};
use crate::plot::Figure;

/// In the order of the paper.
pub const ALL: [&Target; 17] = [
    &fig01::TARGET,
    &fig02::TARGET,
    &fig03::TARGET,
    &fig04::TARGET,
    &fig05::TARGET,
    &reference::TARGET,
    &fig06::TARGET,
    &fig07::TARGET,
    &fig08::TARGET,
    &fig09::TARGET,
    &table1::TARGET,
    &fig10::TARGET,
    &fig11::TARGET,
    &fig12::TARGET,
    &fig13::TARGET,
    &pulse_checks::TARGET,
    &sensitivity::TARGET,
];

/// The targets with these names. With no names, all that `effort` covers.
pub fn select(names: &[String], effort: Effort) -> Vec<&'static Target> {
    let wanted = |target: &&Target| {
        let named = names.iter().any(|name| name == target.name);
        match effort {
            // Whatever is named, --full recomputes the reference.
            Effort::Full => names.is_empty() || named || target.name == reference::TARGET.name,
            _ => named || (names.is_empty() && target.name != sensitivity::TARGET.name),
        }
    };
    ALL.into_iter().filter(wanted).collect()
}

pub struct Target {
    pub name: &'static str,
    pub title: &'static str,
    pub caption: &'static str,
    pub runs: fn(Effort) -> Vec<Run>,
    /// The factors on the gas's coefficients with which each run is done.
    pub ensemble: fn() -> Vec<[f64; 5]>,
    pub measure: fn(&Records) -> Vec<Measured>,
    pub present: fn(&Records) -> Exhibit,
}

impl Target {
    /// No runs and no claims, in the unchanged gas.
    const PLAIN: Self = Self {
        name: "",
        title: "",
        caption: "",
        runs: |_| Vec::new(),
        ensemble: || vec![[1.0; 5]],
        measure: |_| Vec::new(),
        present: |_| Exhibit::default(),
    };
}

/// What a target shows.
#[derive(Default)]
pub struct Exhibit {
    pub figure: Option<Figure>,
    /// A table for people, and the numbers behind it for scripts.
    pub table: Option<Table>,
    pub numbers: Option<Table>,
    pub notes: Vec<String>,
    pub timings: Vec<Timing>,
}

impl From<Figure> for Exhibit {
    fn from(figure: Figure) -> Self {
        Self { figure: Some(figure), ..Self::default() }
    }
}

impl Exhibit {
    /// The timings and the notes, as sentences.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let sentence = |timing: &Timing| {
            format!("{}: {} (the paper has {}).", timing.quantity, number(timing.value), timing.paper)
        };
        self.timings.iter().map(sentence).chain(self.notes.iter().cloned())
    }
}

/// A figure that depends on the machine. It is reported and never checked.
pub struct Timing {
    pub id: &'static str,
    pub quantity: &'static str,
    pub paper: f64,
    pub value: f64,
}

pub struct Table {
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: &[&'static str]) -> Self {
        Self { header: header.to_vec(), rows: Vec::new() }
    }

    pub fn markdown(&self) -> String {
        let line = |cells: &[String]| {
            let cells = cells.iter().map(|cell| format!(" {} |", cell.replace('|', "\\|")));
            format!("|{}\n", cells.collect::<String>())
        };
        let header: Vec<String> = self.header.iter().map(|&name| name.into()).collect();
        let rule = vec!["---".to_owned(); header.len()];
        [&header, &rule].into_iter().chain(&self.rows).map(|cells| line(cells)).collect()
    }

    pub fn write_csv(&self, file: impl io::Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(&self.header)?;
        self.rows.iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    }
}

/// How far the head of `ours` is ahead of that of `other`, µm. The streamer moves towards x = 0.
fn lead_um(ours: &Snapshot, other: &Snapshot) -> f64 {
    (other.head - ours.head) * 1e6
}

/// By how much the peak field of `ours` exceeds that of `other`, in percent.
fn excess_percent(ours: &Snapshot, other: &Snapshot) -> f64 {
    (ours.peak_field / other.peak_field - 1.0) * 100.0
}

/// NaN, which fails a claim, if there are no values.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NAN, f64::max)
}

fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NAN, f64::min)
}
