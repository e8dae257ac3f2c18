//! What a flow of fresh gas has carried out of the gap. It counts towards the yields.

use serde::{Deserialize, Serialize};
use streamer_kernel::Simulation;

use crate::case::Case;

/// Of each species in each pulse, less what came in, in the unit of the totals.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outflow(Vec<Vec<f64>>);

impl Outflow {
    /// Notes a `step` in the last of so many `pulses`, which has left these `totals`.
    pub fn note(&mut self, case: &Case, simulation: &Simulation, step: f64, pulses: usize, totals: &[f64]) {
        let (Some(time), Some(chemistry)) = (case.residence_time, &case.chemistry) else { return };
        let size = simulation.section().map_or(case.geometry.gap(), |section| {
            (0..section.rows()).flat_map(|row| section.volumes(row)).sum()
        });
        self.0.resize(pulses, vec![0.0; totals.len()]);
        // The kernel has divided the excess over the fresh gas by 1 + step/time.
        for (index, (sum, total)) in self.0[pulses - 1].iter_mut().zip(totals).enumerate() {
            *sum += step / time * (total - size * chemistry.fresh(index, case.background));
        }
    }

    /// Of a `species` in a `pulse`, which is counted from one.
    pub fn of(&self, pulse: usize, species: usize) -> f64 {
        self.0.get(pulse - 1).map_or(0.0, |sums| sums[species])
    }
}
