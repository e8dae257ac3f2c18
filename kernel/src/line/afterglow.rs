//! What the error control may let go of between pulses.
//!
//! An afterglow loses its electrons from the edges, and those edges sharpen without end. Once the
//! electrons are a trace beside the ions, neither the field nor the current depends on their shape.
//! The step and the mesh then weigh that shape less, and hold the total more firmly.

use super::system::System;
use crate::config::Scheme;
use crate::mesh::Densities;

/// Below this part of the most abundant species, the weight of another falls with its total.
const TRACE: f64 = 0.1;
/// The next pulse starts from the trace, so its shape always counts a little.
const LEAST_WEIGHT: f64 = 0.01;

/// The weights of the state, once they have been found.
#[derive(Default)]
pub(super) struct Afterglow(Option<[f64; 3]>);

impl Afterglow {
    /// To be called when the state has changed.
    pub fn forget(&mut self) {
        self.0 = None;
    }

    /// The weight of each species' errors in the `state` at `time`, at most one.
    pub fn weights(&mut self, system: &System, state: &Densities, time: f64) -> [f64; 3] {
        if system.config.numerics.scheme == Scheme::Paper || system.is_driven(time) {
            return [1.0; 3];
        }
        *self.0.get_or_insert_with(|| {
            let totals = state.each_ref().map(|density| system.mesh.integral(density));
            let trace = TRACE * totals.into_iter().fold(1e-100, f64::max);
            totals.map(|total| (total / trace).clamp(LEAST_WEIGHT, 1.0))
        })
    }
}
