//! The current on a line: that of one state, by Sato's formula, and what a step has moved.
//!
//! The charge that has passed a face is what came in at x = 0, less what the cells before it have gained.

use super::frozen::Frozen;
use super::system::System;
use crate::arena::{Arena, Column};
use crate::config::Voltage;
use crate::constants::ELEMENTARY_CHARGE;
use crate::features;
use crate::integrators::Span;
use crate::mesh::Densities;
use crate::model::Ledger;
use crate::simd::{Lanes, With, dispatch, pointwise};

pub(crate) struct Current<'a> {
    /// At each face, along +x, A/m².
    pub conduction: Column<'a>,
    /// ∫ J · E_L/V dx, A/m².
    pub induced: f64,
    /// At the start of the step being tried, V/m. Once that is accepted, its mean with the field at the end is the one in
    /// which the charge has passed.
    pub starting_field: Column<'a>,
    /// That step, if it is implicit.
    pub implicit_span: Option<Span>,
}

impl<'a> Current<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        Self {
            conduction: arena.column(capacity),
            induced: 0.0,
            starting_field: arena.column(capacity),
            implicit_span: None,
        }
    }

    /// Of the `densities` that `system` is frozen at.
    pub fn measure(&mut self, system: &System, densities: &Densities) {
        dispatch!(system.mesh.backend, conduction(system, densities, &mut self.conduction));
        self.induced = system.mesh.product_integral(&self.conduction, &system.applied.field);
    }

    /// The induced charge, C/m², and the energy, J/m², of a step between two `states`, in which `inflow`
    /// elementary charges per m² came in at x = 0. The field is that of the second. It leaves what has passed
    /// each face in the first scratch column.
    pub fn of_step(
        &mut self,
        system: &mut System,
        ledger: &Ledger,
        states: [&Densities; 2],
        inflow: f64,
    ) -> [f64; 2] {
        let (mesh, [passed, ..]) = (&system.mesh, &mut system.scratch);
        let ([[e0, p0, n0], [e1, p1, n1]], width) = (states, &mesh.widths);
        pointwise!(mesh.backend => mesh.cells, [e0, p0, n0, e1, p1, n1, width] -> [lost = passed[1..]], {
            lost = ((p0 - p1) - (e0 - e1) - (n0 - n1)) * width;
        });
        passed[0] = inflow;
        passed[..=mesh.cells].iter_mut().fold(0.0, |sum, value| {
            *value += sum;
            *value
        });
        passed.seal(mesh.cells + 1);
        let (passed, voltage) = (&system.scratch[0], &system.config.voltage);
        let weighted = |field: &Column| ELEMENTARY_CHARGE * mesh.product_integral(passed, field);
        let (induced, is_fixed) =
            (weighted(&system.applied.field), matches!(voltage, Voltage::FixedField(_)));
        // The gas takes this part of a change of the source. Behind a resistor its voltage is under error control.
        let part = system
            .circuit()
            .map_or(Some(1.0), |circuit| circuit.time_constant.is_none().then_some(circuit.divider_ratio));
        if let (Some(span), Some(part), true) = (self.implicit_span, part, features::IMPLICIT && !is_fixed) {
            let excess = part * ledger.voltage_excess(voltage, span, self.induced, induced);
            let (applied, field) = (&system.applied.field, &mut self.starting_field);
            pointwise!(mesh.backend => mesh.cells + 1, [applied, excess] -> [field], field = applied.fma(excess * 2.0, field));
        }
        let [before, after] = [&self.starting_field, &system.frozen.field].map(weighted);
        [if is_fixed { -ELEMENTARY_CHARGE * passed[mesh.cells] } else { induced }, 0.5 * (before + after)]
    }
}

#[inline(always)]
fn conduction<V: Lanes>(
    _: With<V>,
    system: &System,
    [electrons, positive, negative]: &Densities,
    currents: &mut Column,
) {
    let (mesh, ions) = (&system.mesh, system.gas.properties.ions());
    let Frozen { field, coefficients: [velocities, conductances, ..], face_electrons, .. } = &system.frozen;
    pointwise!(mesh.cells + 1, [
        electrons_left = electrons.left(), electrons, positive_left = positive.left(), positive,
        negative_left = negative.left(), negative, field, velocities, conductances, face_electrons,
        inverse = mesh.inverse_distances
    ] -> [currents], {
        let mut flux = conductances * (electrons - electrons_left) - velocities * face_electrons;
        let sides = [(positive_left, positive, 1.0), (negative_left, negative, -1.0)];
        for ((left, right, sign), (mobility, diffusion)) in [(sides[0], ions[0]), (sides[1], ions[1])] {
            flux = ((left + right) * (0.5 * sign * mobility)).fma(field, flux);
            flux = ((left - right) * (sign * diffusion)).fma(inverse, flux);
        }
        currents = flux * ELEMENTARY_CHARGE;
    });
    for (wall, cell, outward) in [(0, 0, -1.0), (mesh.cells, mesh.cells - 1, 1.0)] {
        let ion_conductivity = positive[cell] * ions[0].0 - negative[cell] * ions[1].0;
        let leaving = |flux: f64| outward * (outward * flux).max(0.0);
        let charges = match system.frozen.emission {
            None => ion_conductivity * field[wall] - electrons[cell] * velocities[wall],
            Some(emission) => {
                (1.0 + emission) * leaving(positive[cell] * ions[0].0 * field[wall])
                    - leaving(negative[cell] * ions[1].0 * field[wall])
                    - leaving(electrons[cell] * velocities[wall])
            }
        };
        currents[wall] = ELEMENTARY_CHARGE * charges;
    }
    currents.seal(mesh.cells + 1);
}
