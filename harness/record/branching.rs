//! When the head of an axisymmetric streamer leaves the axis.
//!
//! Its front flattens, and the largest field moves out to a ring. A real streamer branches there, which breaks
//! the model's symmetry.

use serde::{Deserialize, Serialize};
use streamer_kernel::Simulation;

use super::front::is_above_breakdown;
use super::observation::Observation;
use super::pulses::Pulses;
use super::quantities::Quantity;
use crate::case::Case;
use crate::units::{self, Dimension};

/// The ring's field is this many times that of the axis, which is more than the error of either.
const CONTRAST: f64 = 1.02;
/// One that is further from the head than this part of its radius lies on the flank, or on an electrode.
const FLANK: f64 = 0.75;
/// A head's field is this many times that of breakdown. A cloud's is less, and nearly the same all over.
const ENHANCEMENT: f64 = 1.3;
/// A head has formed when it is this many times the lesser of its radius and the tip's away from that.
const CLOUD: f64 = 2.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Departure {
    /// From 1.
    pub pulse: u64,
    pub time: f64,
    /// Of the ring, m.
    r: f64,
    z: f64,
}

/// The first departure of each pulse that has one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Branching(pub Vec<Departure>);

impl Branching {
    pub fn note(&mut self, case: &Case, simulation: &Simulation, pulses: &Pulses, now: &Observation) {
        let (Some(section), Some(pulse)) = (simulation.section(), pulses.rows.last()) else { return };
        let (radius, gap) = (now.optional[Quantity::Radius], case.geometry.gap());
        // A front also spreads sideways where it meets an electrode.
        let is_free = pulse.crossing_s.is_none() && now.head_m.min(gap - now.head_m) > 0.5 * radius;
        // The cloud that first covers a tip has its largest field at its rim.
        let is_free =
            is_free && gap - now.head_m > CLOUD * radius.min(case.geometry.tip_radius().unwrap_or(0.0));
        if is_free && self.of(pulse.pulse).is_none() && is_above_breakdown(case, now.peak_field / ENHANCEMENT)
        {
            let ring = section.largest_field(now.head_m - 0.5 * radius..=now.head_m + 0.5 * radius);
            let is_on_head = (ring.z - now.head_m).abs() < FLANK * ring.r;
            if ring.field > CONTRAST * now.peak_field && is_on_head {
                self.0.push(Departure { pulse: pulse.pulse, time: now.t_s, r: ring.r, z: ring.z });
            }
        }
    }

    pub fn of(&self, pulse: u64) -> Option<&Departure> {
        self.0.get(self.0.binary_search_by_key(&pulse, |departure| departure.pulse).ok()?)
    }

    pub fn warning(&self, case: &Case) -> Option<String> {
        let first = self.0.first().filter(|_| !case.output.stops_at_branching())?;
        let length = |length| units::rounded(length, 3, Dimension::Length);
        Some(format!(
            "at t = {} the head leaves the axis: the field is now largest on a ring at r = {} and z = {}. A real streamer would branch here, \
             which this model cannot follow. From then on head_m and peak_field_V_m describe the axis alone; see \
             max_field_V_m, or set output.stop = \"branching\"",
            units::rounded(first.time, 4, Dimension::Time),
            length(first.r),
            length(first.z),
        ))
    }
}
