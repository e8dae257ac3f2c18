//! The longest steps of both kinds that are stable, and what an implicit one costs.

use super::HalfPlane;
use super::coefficients::STABLE_DECAY;
use super::layout::local;
use crate::constants::{ELEMENTARY_CHARGE, POISSON, VACUUM_PERMITTIVITY};
use crate::model::{Methods, TimeScales};

/// The part of the longest stable step that is taken.
const STABILITY_MARGIN: f64 = 0.95;
/// The part of an explicit step's limit for the heavy species that an implicit one may take, since they are outside
/// its matrix; and that which keeps Euler's method accurate for those of a list.
const HEAVY_IN_IMPLICIT: f64 = 0.6;
const HEAVY_IN_EULER: f64 = 0.04;
/// An implicit step costs so many explicit ones, and one more for the square of so many lanes: for three species, and
/// for a list.
const COSTS: [(f64, f64); 2] = [(2.5, 80.0), (2.8, 160.0)];

impl HalfPlane<'_> {
    pub(super) fn limits(&self) -> Methods {
        let largest = |reduction| self.fields.local.largest(self.grid.mesh.cells, reduction);
        let scales = TimeScales {
            relaxation: VACUUM_PERMITTIVITY / (ELEMENTARY_CHARGE * largest(local::CONDUCTIVITY)),
            drift: 1.0 / largest(local::COURANT),
            diffusion: 2.0 / largest(local::DIFFUSION_BOUND),
            ionization: 1.0 / largest(local::LARGEST_IONIZATION),
        };
        let (heavy, time_constant) =
            (largest(local::HEAVY_STIFFNESS), self.circuit.and_then(|circuit| circuit.time_constant));
        let mut stiffness =
            largest(local::STIFFNESS) + time_constant.map_or(0.0, |time| 1.0 / (STABLE_DECAY * time));
        if self.list.is_some() {
            let of_ions = (heavy + POISSON * largest(local::ION_CONDUCTIVITY)) / HEAVY_IN_EULER;
            stiffness = of_ions.max(0.5 * stiffness);
        }
        let (least, lanes) = COSTS[usize::from(self.list.is_some())];
        let width = self.grid.radial.lanes as f64 / lanes;
        Methods {
            stable_step: STABILITY_MARGIN / stiffness,
            is_cubic: true,
            has_implicit: self.implicit.as_ref().is_some_and(|implicit| implicit.has_room_for(&self.grid)),
            longest_implicit: HEAVY_IN_IMPLICIT / heavy,
            implicit_cost: Some(least + width * width),
            scales,
        }
    }
}
