//! history.csv: a row for each attempt at a step.

use super::table::Table;
use crate::record::Record;

const HEADER: &str = "t_s,dt_s,accepted,voltage_V,cells,head_m,peak_field_V_m,current_A,\
    energy_J,head_velocity_m_s,electrons_m2,positive_ions_m2,negative_ions_m2,\
    rejected_steps,implicit";

pub fn table(record: &Record) -> Table {
    let mut table =
        Table::empty(HEADER.split(',').chain(record.quantities.iter().map(|quantity| quantity.name())));
    for attempt in record.history.rows() {
        let after = &attempt.after;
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
        table.push(row.into_iter().chain(after.optional.packed(&record.quantities)));
    }
    table
}
