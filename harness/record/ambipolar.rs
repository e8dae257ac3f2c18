//! Whether a run spent its steps on jumps of the ambipolar field.
//!
//! That field obeys E = (D/μ) |∇ ln nₑ|. Where D/μ rises faster than E, one gradient has several solutions.

use super::Record;
use crate::case::Case;
use crate::gas::survey::{self, Point};
use crate::units::{format_number, round_to_digits};

/// A run of fewer attempts is quick anyway, and one that rejects less than this part of them is not held up.
const MANY_STEPS: u64 = 5000;
const REJECTED: f64 = 0.2;
/// The slope of D/μ is taken over this factor of the field.
const SPAN: f64 = 1.2;

pub fn warning(case: &Case, record: &Record) -> Option<String> {
    let (rejected, all) = (record.steps.rejected, record.steps.accepted + record.steps.rejected);
    if all < MANY_STEPS || (rejected as f64) < REJECTED * all as f64 {
        return None;
    }
    let pairs =
        survey::scan(&case.gas).map(|field| [field, SPAN * field].map(|field| Point::at(&case.gas, field)));
    let mut steep =
        pairs.filter(|[low, high]| high.diffusion / high.mobility > SPAN * low.diffusion / low.mobility);
    let first = steep.next()?;
    let [low, high] = [first[0], steep.next_back().unwrap_or(first)[1]]
        .map(|point| format_number(round_to_digits(point.reduced_field, 2)));
    Some(format!(
        "{:.0} % of the steps were rejected. The likely cause is that D/mu of this gas rises faster than the field from \
         {low} to {high} Td, where the local-field approximation has no unique ambipolar field. An oscillation of this \
         discharge may then come from the model; compare its mean values with --verify",
        100.0 * rejected as f64 / all as f64
    ))
}
