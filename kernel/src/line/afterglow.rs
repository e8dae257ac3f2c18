//! What the error control may let go of between pulses.
//!
//! An afterglow loses its electrons from the edges, and those edges sharpen without end. Once the
//! electrons are a trace beside the ions, neither the field nor the current depends on their shape.
//! The step and the mesh then weigh that shape less, and hold the total alone.

use super::system::System;
use crate::config::Scheme;
use crate::integrators::estimate::trace_weights;
use crate::mesh::Densities;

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
            trace_weights(state.each_ref().map(|density| system.mesh.integral(density)))
        })
    }
}
