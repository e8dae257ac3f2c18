//! The current through the gap, and the power that it deposits.

use super::Simulation;
use super::frozen::Laplacian;
use super::system::System;
use crate::arena::Column;
use crate::config::{Geometry, Voltage};
use crate::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use crate::mesh::Densities;
use crate::simd::{Lanes, With, dispatch, padded, vectors};

pub(super) struct Electrical<'a> {
    /// At each face, along +x, A/m².
    pub conduction: Column<'a>,
    /// ∫ J · E_L/V dx, A/m².
    pub induced: f64,
    /// ∫ J · E dx, W/m².
    pub power: f64,
}

impl Simulation<'_> {
    /// To be called right after the state was frozen.
    pub(super) fn measure_current(&mut self) {
        dispatch!(self.system.mesh.backend, measure(&mut self.system, &self.state, &mut self.electrical));
    }

    /// The conduction current at each face, along +x, A/m².
    pub fn conduction_current(&self) -> &[f64] {
        &self.electrical.conduction[..=self.cells()]
    }

    /// The current in the outer circuit per cross-section of the discharge, A/m², by Sato's formula.
    /// It has the sign of the voltage that drives it. In planar geometry it includes the current
    /// that charges the empty gap.
    pub fn current_density(&self) -> f64 {
        match (self.system.config.geometry, self.system.config.voltage) {
            // Where the field is held there is no displacement current.
            (_, Voltage::FixedField(_)) => -self.electrical.conduction[self.cells()],
            (Geometry::Planar { gap }, waveform) => {
                self.electrical.induced + VACUUM_PERMITTIVITY * waveform.slope(self.time()) / gap
            }
            _ => self.electrical.induced,
        }
    }

    /// ∬ J · E dx dt since the start, per cross-section of the discharge, J/m².
    pub fn deposited_energy(&self) -> f64 {
        self.progress.energy
    }
}

#[inline(always)]
fn measure<V: Lanes>(_: With<V>, system: &mut System, densities: &Densities, electrical: &mut Electrical) {
    let (cells, length, ions) = (system.mesh.cells, padded::<V>(system.mesh.cells + 1), system.ions());
    let (mesh, [velocities, conductances, ..]) = (&system.mesh, &system.frozen.coefficients);
    let around = |column| Column::view(column, -1, length + 1);
    let (electrons, positive, negative) =
        (around(&densities[0]), around(&densities[1]), around(&densities[2]));
    let (velocities, conductances) = (velocities.view(0, length), conductances.view(0, length));
    let (field, inverse_distances) =
        (system.frozen.field.view(0, length), mesh.inverse_distances.view(0, length));
    let face_electrons = system.scratch[System::FACE_ELECTRONS].view(0, length);

    let currents = electrical.conduction.view_mut(0, length);
    for at in vectors::<V>(length) {
        let jump = V::load(electrons, at + 1) - V::load(electrons, at);
        let mut flux =
            V::load(conductances, at) * jump - V::load(velocities, at) * V::load(face_electrons, at);
        for (density, (mobility, diffusion), sign) in [(positive, ions[0], 1.0), (negative, ions[1], -1.0)] {
            let (left, right) = (V::load(density, at), V::load(density, at + 1));
            flux = ((left + right) * (0.5 * sign * mobility)).fma(V::load(field, at), flux);
            flux = ((left - right) * (sign * diffusion)).fma(V::load(inverse_distances, at), flux);
        }
        (flux * ELEMENTARY_CHARGE).store(currents, at);
    }
    for (wall, cell) in [(0, 1), (cells, cells)] {
        let ion_conductivity = positive[cell] * ions[0].0 - negative[cell] * ions[1].0;
        currents[wall] =
            ELEMENTARY_CHARGE * (ion_conductivity * field[wall] - electrons[cell] * velocities[wall]);
    }

    // The trapezoidal rule.
    let (laplacian, widths) = (Laplacian::new(mesh, system.inverse_laplacian, length), around(&mesh.widths));
    let (mut induced, mut power) = (V::zero(), V::zero());
    for at in vectors::<V>(length) {
        let weighted = V::load(currents, at) * (V::load(widths, at) + V::load(widths, at + 1));
        induced = weighted.fma(laplacian.at(at), induced);
        power = weighted.fma(V::load(field, at), power);
    }
    // The mesh keeps the width of a mirrored cell outside the first face.
    let outside = currents[0] * widths[0];
    electrical.induced = 0.5 * (induced.sum() - outside * laplacian.at::<f64>(0));
    electrical.power = 0.5 * (power.sum() - outside * field[0]);
}
