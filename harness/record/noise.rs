//! Whether the noise of a trace is what a run spent its steps on.

use super::Record;
use crate::case::{Case, Drive};
use crate::units::{self, Dimension};

/// A run of fewer attempts is quick anyway.
const MANY_STEPS: u64 = 1000;
/// A quiet afterglow takes steps of several per cent of its age. This part is too short for one.
const SHORT: f64 = 0.01;

pub fn warning(case: &Case, record: &Record) -> Option<String> {
    let Drive::Table { trace, smoothed: None, .. } = &case.drive else {
        return None;
    };
    let (threshold, mut last_on) = (case.drive.voltage().threshold(), 0.0);
    let (mut short, mut all) = (0, 0);
    for attempt in record.history.rows() {
        if attempt.after.voltage.abs() > threshold {
            last_on = attempt.after.t_s;
        }
        short += u64::from(attempt.size < SHORT * (attempt.after.t_s - last_on));
        all += 1;
    }
    let is_costly = record.steps.accepted + record.steps.rejected > MANY_STEPS && 2 * short > all;
    let width = trace.suggested_smoothing().filter(|_| is_costly)?;
    Some(format!(
        "most steps followed the noise of voltage.file while the voltage was off; if it is the probe's and \
         not the gap's, set voltage.smoothing = \"{}\"",
        units::format(width, Dimension::Time)
    ))
}
