//! sweep.csv: a row for each run that has ended, in the order of the plan.

use std::path::Path;

use super::folder::{Row, run_folder};
use super::plan::{Point, Value};
use crate::error::Failure;
use crate::output::files;
use crate::plot::inert;
use crate::units::format_number;

/// The fields of a snapshot in summary.json.
const RESULTS: [&str; 11] = [
    "t_s",
    "cells",
    "head_m",
    "peak_field_V_m",
    "electrons_m2",
    "positive_ions_m2",
    "negative_ions_m2",
    "voltage_V",
    "current_A",
    "energy_J",
    "head_velocity_m_s",
];

pub fn write(path: &Path, keys: &[String], rows: &[(&Point, &Row)]) -> Result<(), Failure> {
    files::write_with(path, |file| {
        let mut table = csv::Writer::from_writer(file);
        let keys = keys.iter().map(String::as_str);
        table.write_record(keys.chain(["status"]).chain(RESULTS).chain(["reason", "warnings", "folder"]))?;
        for (point, row) in rows {
            let values = point.values.iter().map(|value| match value {
                Value::Number(number, _) => format_number(*number),
                Value::Text(text) => inert(text),
            });
            let results = RESULTS.map(|name| row.value(name).map(format_number).unwrap_or_default());
            let notes =
                [inert(row.reason().unwrap_or_default()), row.warnings.len().to_string(), run_folder(point)];
            table.write_record(values.chain([row.status().to_owned()]).chain(results).chain(notes))?;
        }
        table.flush()
    })
}
