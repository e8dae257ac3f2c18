//! The voltage and the charge that comes in at x = 0, in a stage on a line.
//!
//! The matrix is solved once for a unit change of the voltage, and in each stage once without any. That gives the
//! [`Increments`] exactly.

use super::Step;
use crate::circuit::Increments;
use crate::constants::ELEMENTARY_CHARGE;
use crate::integrators::rosenbrock::{Row, Stage};
use crate::line::system::System;
use crate::mesh::{Densities, copy_densities};

#[derive(Default)]
pub(crate) struct Schur(Increments);

impl Schur {
    /// After the matrix of the cells.
    pub fn factorise(&mut self, step: &mut Step) {
        self.0.duration = step.duration();
        self.0.ramp = step.system.config.voltage.ramp(step.span.start, step.span.step);
        if step.system.circuit().is_some() {
            step.solutions.lower.iter_mut().for_each(|column| column[..step.system.mesh.cells].fill(0.0));
            self.0.response = solve_for_induced(step, 0.0, 1.0);
        }
    }

    /// Brings the circuit to these `weights` on the increments. Gives the elementary charges per m² that have
    /// then come in.
    pub fn set_circuit(&self, system: &mut System, weights: &Row) -> f64 {
        system.circuit.iter_mut().for_each(|circuit| circuit.present = self.0.state(circuit, weights));
        self.0.inflow(weights)
    }

    /// The change of the voltage across the gas that goes with the right-hand side of a `stage`, whose fluxes
    /// let `inflow` in.
    pub fn voltage_change(&self, step: &mut Step, stage: &Stage, inflow: f64) -> f64 {
        let Some(&circuit) = step.system.circuit() else { return self.0.imposed(stage) };
        copy_densities(
            &mut step.solutions.lower,
            &step.implicit.increments[stage.index],
            step.system.mesh.cells,
        );
        let induced = solve_for_induced(step, self.0.coupled(stage, inflow), 0.0);
        self.0.voltage_change(&circuit, stage, step.system.config.voltage.at(step.time(stage)), induced)
    }

    /// Notes the increment of a `stage`, whose fluxes and matrix let `inflow` in.
    pub fn record(&mut self, step: &Step, stage: &Stage, inflow: f64) {
        let (circuit, increment) = (step.system.circuit(), &step.implicit.increments[stage.index]);
        let source = circuit.map_or(0.0, |_| step.system.config.voltage.at(step.time(stage)));
        self.0.record(circuit, (stage, source), inflow, |inflow| induced(step.system, increment, inflow));
    }

    /// The relative error of the voltages, given the `weights` of the trial solution and of the lower one.
    pub fn error(&self, Step { system, solutions, .. }: &Step, weights: [&Row; 2]) -> f64 {
        let Some(circuit) = system.circuit() else { return 0.0 };
        let [trial, lower] = weights.map(|weights| self.0.state(circuit, weights));
        let apart = (trial.entered - lower.entered) / ELEMENTARY_CHARGE;
        let induced = induced(system, &solutions.trial, apart) - induced(system, &solutions.lower, 0.0);
        let electrode = trial.voltage - lower.voltage;
        let gas = circuit.divider_ratio * (electrode - circuit.elastance() * induced);
        // An error is relative to no less than the voltage that drives the gap.
        let least = system.threshold + f64::MIN_POSITIVE;
        (electrode.abs() / trial.voltage.abs().max(least)).max(gas.abs() / system.voltage.abs().max(least))
    }
}

/// Solves for the right-hand side in the lower solution, which is spare until the step ends, and for a `change`
/// of the gas's voltage. Gives what the solution induces if `inflow` comes in besides.
fn solve_for_induced(Step { system, solutions, implicit, .. }: &mut Step, inflow: f64, change: f64) -> f64 {
    let (matrix, values) = (&mut implicit.matrix, &mut solutions.lower);
    let potential = matrix.solve(system, change, values);
    induced(
        system,
        values,
        inflow + matrix.jacobian.inflow(values, potential, change * system.applied.field[0]),
    )
}

/// The charge that a `change` of the densities induces, with `inflow` elementary charges at x = 0, C/m².
fn induced(system: &System, [electrons, positive, negative]: &Densities, inflow: f64) -> f64 {
    let (mesh, applied) = (&system.mesh, &system.applied.field);
    let (mut passed, mut sum) = (inflow, 0.0);
    for (cell, width) in mesh.widths[..mesh.cells].iter().enumerate() {
        let next = passed - width * (positive[cell] - electrons[cell] - negative[cell]);
        sum += width * (passed * applied[cell] + next * applied[cell + 1]);
        passed = next;
    }
    0.5 * ELEMENTARY_CHARGE * sum
}
