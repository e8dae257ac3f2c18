//! pulses.csv: a row for each period of the voltage.

use crate::record::observation::Row;
use crate::record::pulses::Pulse;

pub fn csv(pulses: &[Row<Pulse>]) -> String {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    let first = serde_json::json!(pulses.first());
    table
        .write_record(first.as_object().into_iter().flat_map(|first| first.keys()))
        .and_then(|()| {
            pulses
                .iter()
                .try_for_each(|pulse| table.serialize((pulse.values, Vec::from_iter(pulse.more.values()))))
        })
        .expect("memory takes any row");
    String::from_utf8_lossy(&table.into_inner().expect("memory takes any row")).into()
}
