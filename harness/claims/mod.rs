//! Claims about results, with their tolerances: what `streamer reproduce` and `streamer validate` share.
//!
//! | file | job |
//! | --- | --- |
//! | `claim` | the stored bounds, and the verdict on a measured value |
//! | `exhibit`, `report` | what each target shows, and the files that are written |
//! | `schedule` | many simulations on all cores |
//! | `suite` | one command's claims, from the request to the outcome |

mod claim;
mod exhibit;
mod report;
mod schedule;
mod suite;

pub use claim::{Claim, Claims, Effort, Measured, Status, number};
pub use exhibit::{Exhibit, Heading, Kind, Table, Timing};
pub use report::{Finding, Wording};
pub use schedule::in_parallel;
pub use suite::{Outcome, Request, Suite};

/// NaN, which fails a claim, if there are no values or if one of them is NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .reduce(|most, value| if value > most || value.is_nan() { value } else { most })
        .unwrap_or(f64::NAN)
}

pub fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    -largest(values.into_iter().map(|value| -value))
}
