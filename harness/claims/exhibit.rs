//! What a target shows: its heading, and its figure or table.

use std::io;

use super::claim::number;
use crate::plot::Figure;

#[derive(Clone, Copy)]
pub struct Heading {
    pub name: &'static str,
    pub title: &'static str,
    pub caption: &'static str,
    /// The kind of result that it is compared with, and where that is from. The paper's targets need none.
    pub source: Option<(Kind, &'static str)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Exact,
    OtherCode,
    PublishedSimulation,
    Experiment,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact solution",
            Self::OtherCode => "other code",
            Self::PublishedSimulation => "published simulation",
            Self::Experiment => "experiment",
        }
    }
}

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
