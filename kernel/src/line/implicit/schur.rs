//! The voltage and the charge that comes in at x = 0, in a stage on a line.
//!
//! The matrix is solved once for a unit change of the voltage, and in each stage once without any. That gives the
//! [`Increments`] exactly, and the stage is a sum of the two solutions.

use super::{Implicit, Step};
use crate::arena::{Arena, Column};
use crate::circuit::Increments;
use crate::constants::ELEMENTARY_CHARGE;
use crate::features;
use crate::integrators::rosenbrock::{Row, Stage};
use crate::line::system::System;
use crate::mesh::{Densities, Mesh};
use crate::simd::{Lanes, With, dispatch, pointwise};

#[derive(Default)]
pub(crate) struct Schur(Increments);

/// What one volt more across the gas does in a stage, and what the charge of each cell induces.
pub(super) struct Response<'a> {
    densities: Densities<'a>,
    potentials: Column<'a>,
    /// The width of each cell, times the mean in it of the applied potential of one volt.
    weights: Column<'a>,
    /// What a charge induces that crosses the whole gap, over that charge.
    of_inflow: f64,
}

impl<'a> Response<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        let [potentials, weights] = arena.columns(capacity);
        Self { densities: arena.columns(capacity), potentials, weights, of_inflow: 0.0 }
    }

    /// By the trapezoidal rule, as the current is summed.
    fn weigh(&mut self, System { mesh, applied, .. }: &System) {
        let (field, mut beyond) = (&applied.field[..=mesh.cells], 0.0);
        for ((weight, width), ends) in
            self.weights.iter_mut().zip(&mesh.widths[..]).zip(field.windows(2)).rev()
        {
            *weight = width * (beyond + 0.5 * width * ends[1]);
            beyond += 0.5 * width * (ends[0] + ends[1]);
        }
        self.weights.seal(mesh.cells);
        self.of_inflow = beyond;
    }

    /// The charge that a `change` of the densities induces, with `inflow` elementary charges at x = 0, C/m².
    fn induced(&self, mesh: &Mesh, change: &Densities, inflow: f64) -> f64 {
        let held = dispatch!(mesh.backend, weighted_charge(mesh.cells, &self.weights, change));
        ELEMENTARY_CHARGE * (self.of_inflow * inflow - held)
    }
}

#[inline(always)]
fn weighted_charge<V: Lanes>(_: With<V>, cells: usize, weights: &Column, densities: &Densities) -> f64 {
    let ([electrons, positive, negative], mut sum) = (densities, V::zero());
    pointwise!(cells, [weights, electrons, positive, negative] -> [], {
        sum = weights.fma(positive - electrons - negative, sum);
    });
    sum.sum()
}

impl Schur {
    /// After the matrix of the cells.
    pub fn factorise(&mut self, step: &mut Step) {
        self.0.duration = step.duration();
        let Step { system, implicit: Implicit { matrix, response, .. }, span, .. } = step;
        self.0.ramp = system.config.voltage.ramp(span.start, span.step);
        let Some(response) = response.as_mut().filter(|_| features::ELECTRODES) else { return };
        let mesh = &system.mesh;
        response.weigh(system);
        response.densities.iter_mut().for_each(|column| column.clear(mesh.cells));
        matrix.solve(system, 1.0, &mut response.densities);
        response.potentials.assign(&matrix.potentials, mesh.cells);
        let inflow = matrix.inflow(system, 1.0, &response.densities);
        self.0.response = response.induced(mesh, &response.densities, inflow);
    }

    /// Brings the circuit to these `weights` on the increments. Gives the elementary charges per m² that have
    /// then come in.
    pub fn set_circuit(&self, system: &mut System, weights: &Row) -> f64 {
        system.circuit.iter_mut().for_each(|circuit| circuit.present = self.0.state(circuit, weights));
        self.0.inflow(weights)
    }

    /// Solves for the right-hand side of a `stage`, whose fluxes let `inflow` in. Gives the change of the voltage
    /// across the gas.
    pub fn solve(&self, step: &mut Step, stage: &Stage, inflow: f64) -> f64 {
        let time = step.time(stage);
        let Step { system, implicit: Implicit { matrix, response, increments, .. }, .. } = step;
        let (mesh, values) = (&system.mesh, &mut increments[stage.index]);
        let (Some(circuit), Some(response)) = (system.circuit(), response) else {
            matrix.solve(system, self.0.imposed(stage), values);
            return self.0.imposed(stage);
        };
        matrix.solve(system, 0.0, values);
        let inflow = self.0.coupled(stage, inflow) + matrix.inflow(system, 0.0, values);
        let induced = response.induced(mesh, values, inflow);
        let change = self.0.voltage_change(circuit, stage, system.config.voltage.at(time), induced);
        values.iter_mut().zip(&response.densities).for_each(|(sum, unit)| mesh.add_scaled(sum, unit, change));
        mesh.add_scaled(&mut matrix.potentials, &response.potentials, change);
        change
    }

    /// Notes the increment of a `stage`, whose fluxes and matrix let `inflow` in.
    pub fn record(&mut self, step: &Step, stage: &Stage, inflow: f64) {
        let (circuit, increment) = (step.system.circuit(), &step.implicit.increments[stage.index]);
        let source = circuit.map_or(0.0, |_| step.system.config.voltage.at(step.time(stage)));
        let response = step.implicit.response.as_ref();
        self.0.record(circuit, (stage, source), inflow, |inflow| {
            response.map_or(0.0, |response| response.induced(&step.system.mesh, increment, inflow))
        });
    }

    /// The relative error of the voltages, given the `weights` of the trial solution and of the lower one.
    pub fn error(&self, Step { system, solutions, implicit, .. }: &Step, weights: [&Row; 2]) -> f64 {
        let (Some(circuit), Some(response)) = (system.circuit(), &implicit.response) else { return 0.0 };
        let [trial, lower] = weights.map(|weights| self.0.state(circuit, weights));
        let apart = (trial.entered - lower.entered) / ELEMENTARY_CHARGE;
        let induced = response.induced(&system.mesh, &solutions.trial, apart)
            - response.induced(&system.mesh, &solutions.lower, 0.0);
        let electrode = trial.voltage - lower.voltage;
        let gas = circuit.divider_ratio * (electrode - circuit.elastance() * induced);
        // An error is relative to no less than the voltage that drives the gap.
        let least = system.threshold + f64::MIN_POSITIVE;
        (electrode.abs() / trial.voltage.abs().max(least)).max(gas.abs() / system.voltage.abs().max(least))
    }
}
