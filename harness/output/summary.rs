//! summary.json: how a run ended, and its snapshots in numbers.

use std::path::Path;
use std::time::Duration;

use serde::Serialize;
use serde_json::Value;

use super::files;
use crate::case::Case;
use crate::error::Failure;
use crate::run::record::{Observation, Record, Steps};
use crate::units::{self, Dimension};

const TABLE_HEADER: [&str; 7] =
    ["time", "head (mm)", "velocity (mm/ns)", "peak field (kV/cm)", "current (A)", "energy (J)", "cells"];

#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    format: u32,
    /// `complete`, `interrupted` or `failed`.
    pub status: &'static str,
    /// Why the run is not complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub version: &'static str,
    case: Value,
    pub simd: &'static str,
    pub wall_s: f64,
    pub steps: Steps,
    /// The case's own come first.
    pub warnings: Vec<String>,
    pub snapshots: Vec<Observation>,
}

impl Summary {
    pub fn new(case: &Case, record: &Record, failure: Option<&Failure>, wall: Duration) -> Self {
        Self {
            format: 1,
            status: match failure {
                None => "complete",
                Some(Failure::Interrupted { .. }) => "interrupted",
                Some(_) => "failed",
            },
            reason: failure.map(Failure::to_string),
            version: env!("CARGO_PKG_VERSION"),
            case: case.resolved.to_json(),
            simd: case.numerics.backend.name(),
            wall_s: wall.as_secs_f64(),
            steps: record.steps,
            warnings: case.warnings.iter().cloned().chain(record.warnings(case)).collect(),
            snapshots: record.snapshots.iter().map(|snapshot| snapshot.values).collect(),
        }
    }

    pub fn write(&self, path: &Path) -> Result<(), Failure> {
        files::write_json(path, self)
    }

    /// Whether the file at `path` reports the same ending of the same case.
    pub fn is_already_in(&self, path: &Path) -> bool {
        let stored = std::fs::read(path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        stored.is_some_and(|stored: Value| stored["status"] == self.status && stored["case"] == self.case)
    }

    /// A header and at most `most` snapshots, rounded for people to read.
    pub fn table(&self, most: usize) -> ([&'static str; 7], impl Iterator<Item = [String; 7]>) {
        let brief = |value| units::format_number(units::round_to_digits(value, 4));
        let rows = spread(&self.snapshots, most).map(move |now| {
            [
                time_label(now.t_s),
                brief(now.head_m * 1e3),
                brief(now.head_velocity_m_s * 1e-6),
                brief(now.peak_field * 1e-5),
                brief(now.visible_current()),
                brief(now.energy),
                now.cells.to_string(),
            ]
        });
        (TABLE_HEADER, rows)
    }
}

/// A time with enough digits to tell the nanoseconds of a late pulse apart.
pub fn time_label(time: f64) -> String {
    let short = units::format(time, Dimension::Time);
    let is_exact = |text: &String| units::parse(text, Dimension::Time) == Ok(time);
    let in_nanoseconds = format!("{} ns", (time * 1e9).round());
    if !is_exact(&short) && is_exact(&in_nanoseconds) { in_nanoseconds } else { short }
}

/// At most `most` of `items`, evenly spread and ending with the last.
pub fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (1..=count).map(move |index| &items[index * items.len() / count - 1])
}
