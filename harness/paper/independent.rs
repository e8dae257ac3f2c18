//! Results of an independent uniform-grid solver; data/independent/README.md describes it.

use serde::Deserialize;

use super::records::Record;
use super::runs::NS;

#[derive(Clone, Copy, Deserialize)]
pub struct Head {
    #[serde(rename = "t_s")]
    pub time: f64,
    #[serde(rename = "head_m")]
    pub position: f64,
    #[serde(rename = "peak_field_V_m")]
    pub field: f64,
}

#[derive(Deserialize)]
pub struct Heads {
    pub constant: Vec<Head>,
    pub first_pulse: Vec<Head>,
    pub steady_pulse: Vec<Head>,
}

pub fn heads() -> Heads {
    serde_json::from_str(include_str!("../../data/independent/heads.json"))
        .expect("the embedded heads are valid")
}

/// The largest differences from `heads` while `record` lasts: of the head in µm, and of the peak
/// field in percent.
pub fn largest_differences(record: &Record, heads: &[Head]) -> (f64, f64) {
    let end = record.snapshots.last().map_or(0.0, |last| last.time + 1e-3 * NS);
    let shared = heads.iter().filter(|head| head.time <= end);
    // Starting from NaN, which `max` drops, fails the claim if there is nothing to compare.
    shared.fold((f64::NAN, f64::NAN), |(position, field), head| {
        let ours = record.at(head.time / NS);
        (
            position.max((ours.head - head.position).abs() * 1e6),
            field.max((ours.peak_field / head.field - 1.0).abs() * 100.0),
        )
    })
}

/// The three densities under constant voltage at `time` (6 or 10 ns), on 1024 cells, m⁻³.
pub fn densities(time: f64) -> [Vec<f64>; 3] {
    let table = include_bytes!("../../data/independent/profiles.csv");
    let rows: Vec<[f64; 5]> = csv::Reader::from_reader(&table[..])
        .deserialize()
        .map(|row| row.expect("the embedded profiles are valid"))
        .filter(|row: &[f64; 5]| (row[0] / NS - time).abs() < 1e-3)
        .collect();
    [2, 3, 4].map(|column| rows.iter().map(|row| row[column]).collect())
}
