//! The cells that the surface of a rod needs.
//!
//! The error of the field beside the tip grows as the square of the cells over its radius. It matters as far as
//! that field is the largest, and near breakdown. So the tip is resolved before an avalanche starts there, and
//! coarsens once a plasma screens it. Electrons that cross the tip's field add up its error by their gain there, so a
//! tip that is smaller than an avalanche needs few cells.

use super::HalfPlane;
use super::layout::local;
use crate::config::Rod;
use crate::constants::TOWNSEND;

/// The cells at a bare tip at the default tolerance, and at one that is screened, as parts of its radius.
const BARE: f64 = 1.0 / 64.0;
const SCREENED: f64 = 0.4;
/// They may grow by these parts of their distance from the apex: along the axis, and across it. Along it, the
/// cells at a screened tip may grow by up to the last.
const GROWTH: [f64; 3] = [0.1, 0.12, 0.3];
/// The gain over the tip's radius, times the square of the cells' part of it, that is tolerated.
const GAIN: f64 = 0.25;
/// At the start, cells coarsen no faster than this part of the electrons' drift.
const DRIFTED: f64 = 0.1;
/// Few gases ionize much below this E/N, V m².
const WEAK: f64 = 100.0 * TOWNSEND;
/// With cells this many times wider, the field is off by about 1 %.
pub(super) const ALARMING: f64 = 5.0;

#[derive(Clone, Copy)]
pub(super) struct TipNeed {
    rod: Rod,
    /// The cells at the apex, as a part of the tip's radius.
    part: f64,
}

impl TipNeed {
    /// At a `distance` from the apex along the axis.
    pub fn along(self, distance: f64) -> f64 {
        self.part * self.rod.tip_radius
            + (GROWTH[0] * self.part / BARE).clamp(0.5 * GROWTH[0], GROWTH[2]) * distance.abs()
    }

    pub fn across(self, rho: f64) -> f64 {
        if rho < 1.5 * self.rod.radius {
            self.part * self.rod.tip_radius + GROWTH[1] * rho
        } else {
            f64::INFINITY
        }
    }
}

impl HalfPlane<'_> {
    /// That of the evaluated state, if there is a rod.
    pub(super) fn tip_need(&self) -> Option<TipNeed> {
        let (rod, (_, weighting)) = self.grid.immersed.rod.zip(self.fields.rod.as_ref())?;
        let (mesh, config) = (&self.grid.mesh, &self.physics.config);
        let below = mesh.in_gap - 1;
        let per_volt = 2.0
            * (1.0 - self.grid.axial.laplacian[below] - weighting.part(below, 0)[0])
            * mesh.inverse_widths[below];
        // A gap that never breaks down still gets its field.
        let least =
            (WEAK * self.physics.gas.properties.density()).min(0.5 * per_volt.abs() * config.voltage.peak());
        let share = self.axis.field[mesh.in_gap]
            / self.fields.local.largest(mesh.cells, local::LARGEST_FIELD).max(least + 1e-100);
        let at_apex = |part: usize| self.fields.local.part(below, part)[0];
        let has_electrons = self.axis.densities[0][below] > config.numerics.density_floor;
        let speed = at_apex(local::MOBILITY) * self.axis.field[mesh.in_gap].abs();
        let by_gain = libm::sqrt(GAIN * speed / (at_apex(local::IONIZATION) * rod.tip_radius + 1e-100));
        let crossed =
            if has_electrons { by_gain.min(DRIFTED * speed * self.time / rod.tip_radius) } else { 0.0 };
        let part = (BARE / (1.2 * share * share).min(1.0)).max(crossed).min(SCREENED)
            / libm::cbrt(config.numerics.tightening());
        Some(TipNeed { rod, part: part.min(SCREENED) })
    }
}
