//! The disc field in O(N): the field of a disc and all its images, as a sum of exponentials.
//!
//! The fit is made at set-up for the case's R/gap. Its error at a distance u is below
//! 2e-7 R/(R + u) of the field at the disc; that takes 16 terms from R/gap = 0.05 up.

use super::exponentials::{Exponentials, Sweeps, Target, graded_rate};
use super::images::{copies, disc};
use crate::constants::VACUUM_PERMITTIVITY;

const TOLERANCE: f64 = 2e-7;

/// The field of a disc of this radius, in gaps, and of its copies at multiples of two gaps.
struct PeriodicDisc(f64);

impl Target for PeriodicDisc {
    fn rate(&self, index: usize, count: usize) -> f64 {
        let fastest = if count == 16 { 16.0 } else { 24.0 } / self.0.min(1.0);
        graded_rate(2.0, fastest, 0.7, index as f64 / (count - 1) as f64)
    }

    fn basis(&self, rate: f64, distance: f64) -> f64 {
        (libm::exp(-rate * distance) - libm::exp(-rate * (2.0 - distance))) / -libm::expm1(-2.0 * rate)
    }

    fn value_and_tolerance(&self, distance: f64) -> (f64, f64) {
        (disc(distance, self.0) + copies(distance, self.0), TOLERANCE / (1.0 + distance / self.0.min(1.0)))
    }

    fn range(&self) -> (f64, f64) {
        (0.3 * self.0.min(1.0), 1.0)
    }
}

/// The terms, and the sweeps that turn a charge density in C/m³ into a field in V/m.
pub(super) fn fit(gap: f64, radius: f64) -> (Exponentials, Sweeps) {
    let terms = Exponentials::fit(&PeriodicDisc(radius / gap));
    let mut sweeps = Sweeps {
        count: terms.count,
        reflections: Some(terms.rates.map(|rate| libm::exp(-rate))),
        ..Sweeps::default()
    };
    for index in 0..terms.count {
        sweeps.strengths[index] =
            terms.weights[index] / terms.rates[index] * gap / (2.0 * VACUUM_PERMITTIVITY);
    }
    (terms, sweeps)
}
