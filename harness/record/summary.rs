//! How a run ended, and its snapshots in numbers: the content of summary.json.

use std::fmt;
use std::time::Duration;

use serde::Serialize;
use serde_json::Value;

use super::limits::Resolution;
use super::observation::{Observation, Row};
use super::pulses::Pulse;
use super::verify::{self, Errors};
use super::{Record, Snapshot, Steps};
use crate::case::Case;
use crate::error::Failure;
use crate::units::{self, Dimension};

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
    pub resolution: Resolution,
    /// The case's own come first.
    pub warnings: Vec<String>,
    pub snapshots: Vec<Row<Observation>>,
    /// Of a complete axisymmetric run whose head moved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub discs: Option<Discs>,
    /// Of each snapshot, if the run was verified.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<Vec<Errors>>,
    /// These have a file of their own.
    #[serde(skip)]
    pub pulses: Vec<Row<Pulse>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pulse_errors: Option<Vec<Errors>>,
}

/// The discs that best follow the head of an axisymmetric run.
#[derive(Clone, Debug, Serialize)]
pub struct Discs {
    pub streamer_radius_m: f64,
    /// The largest distance between the two heads.
    pub head_error_m: f64,
    /// When they were compared, and where the discs' head was then.
    pub t_s: Vec<f64>,
    pub head_m: Vec<f64>,
}

impl fmt::Display for Discs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "The 1.5D model follows this head best with geometry.streamer_radius = \"{}\", within {} up to {}.",
            units::rounded(self.streamer_radius_m, 3, Dimension::Length),
            units::rounded(self.head_error_m, 2, Dimension::Length),
            units::rounded(self.t_s.last().copied().unwrap_or_default(), 3, Dimension::Time),
        )
    }
}

impl Summary {
    pub fn new(case: &Case, record: &Record, failure: Option<&Failure>, wall: Duration) -> Self {
        let products = record.products.as_ref().zip(case.chemistry.as_ref());
        let snapshot = |(index, snapshot): (usize, &Snapshot)| {
            snapshot.values.row(
                products
                    .iter()
                    .flat_map(|(products, chemistry)| products.snapshots[index].0.fields(case, chemistry))
                    .chain(record.findings.camera.fields(index)),
            )
        };
        let pulse = |pulse: &Pulse| {
            let mut more = products
                .map(|(products, chemistry)| {
                    products.yields(case, chemistry, pulse, &record.findings.outflow)
                })
                .unwrap_or_default();
            let departure = record.findings.branching.of(pulse.pulse);
            let (duration, is_whole) = record.tallies.pulses.duration(case, pulse);
            more.insert(
                "branching_s".into(),
                departure.map(|departure| departure.time - pulse.start_s).into(),
            );
            more.insert("power_W".into(), if duration > 0.0 { pulse.energy / duration } else { 0.0 }.into());
            more.insert("complete".into(), u8::from(is_whole).into());
            Row { values: *pulse, more }
        };
        Self {
            format: 1,
            status: match failure {
                None => "complete",
                Some(Failure::Interrupted(_)) => "interrupted",
                Some(_) => "failed",
            },
            reason: failure.map(Failure::to_string),
            version: env!("CARGO_PKG_VERSION"),
            case: case.resolved.to_json(),
            simd: case.numerics.backend.name(),
            wall_s: wall.as_secs_f64(),
            steps: record.steps,
            resolution: record.findings.limits.used,
            warnings: case.warnings.iter().cloned().chain(record.warnings(case)).collect(),
            snapshots: record.snapshots.iter().enumerate().map(snapshot).collect(),
            discs: None,
            errors: None,
            pulses: record.tallies.pulses.rows.iter().map(pulse).collect(),
            pulse_errors: None,
        }
    }

    /// Adds the errors that the summary of a `finer` copy shows.
    pub fn compare_with(&mut self, finer: &Self) {
        let is_complete = finer.reason.is_none();
        self.errors = Some(verify::snapshot_errors(&self.snapshots, &finer.snapshots, is_complete));
        let cell = self.case["geometry"]["gap"].as_f64().unwrap_or_default()
            / f64::from(1 << self.resolution.levels);
        self.pulse_errors = Some(verify::pulse_errors(&self.pulses, &finer.pulses, is_complete, cell));
    }

    /// Whether a `stored` summary reports the same ending of the same case, and these errors if there are
    /// any.
    pub fn is_already_in(&self, stored: &Value) -> bool {
        stored["status"] == self.status
            && stored["case"] == self.case
            && self.errors.as_ref().is_none_or(|errors| stored["errors"] == serde_json::json!(errors))
    }
}
