//! history.csv: a row for each attempt at a step.

use std::io::Write;
use std::path::Path;

use super::{files, numbers};
use crate::error::Failure;
use crate::run::record::Record;

const HEADER: &str = "t_s,dt_s,accepted,voltage_V,cells,head_m,peak_field_V_m,current_A,\
    energy_J,head_velocity_m_s,electrons_m2,positive_ions_m2,negative_ions_m2,\
    rejected_steps,implicit\n";

pub fn write(path: &Path, record: &Record) -> Result<(), Failure> {
    files::write_with(path, |file| {
        file.write_all(HEADER.as_bytes())?;
        let mut line = Vec::new();
        record.history.rows().try_for_each(|attempt| {
            let after = &attempt.after;
            line.clear();
            let row = [
                after.t_s,
                attempt.size,
                attempt.accepted.into(),
                after.voltage,
                after.cells.into(),
                after.head_m,
                after.peak_field,
                after.current,
                after.energy,
                after.head_velocity_m_s,
                after.electrons_m2,
                after.positive_ions_m2,
                after.negative_ions_m2,
                attempt.rejections as f64,
                attempt.implicit.into(),
            ];
            numbers::push_row(&mut line, &row);
            file.write_all(&line)
        })
    })
}
