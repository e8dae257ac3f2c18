//! The unknowns of a stage that belong to no cell: the charge that comes in at x = 0, and the voltage.
//!
//! Where a circuit or barriers set the voltage, it depends on the whole gap, but only through the charge
//! that the stage induces. That is linear in the voltage's change. So the matrix is solved once for a
//! unit of that, and in each stage once without it. A division by the Schur complement then gives the
//! change exactly.

use super::Step;
use crate::circuit::{CircuitState, LumpedCircuit};
use crate::constants::ELEMENTARY_CHARGE;
use crate::integrators::rosenbrock::{Row, Stage};
use crate::line::system::System;
use crate::mesh::{Densities, copy_densities};

#[derive(Default)]
pub(crate) struct Schur {
    /// The source's change over the step, to first order, V.
    ramp: f64,
    /// The charge that a stage induces for each volt more across the gas, F/m².
    response: f64,
    /// The increments: of the elementary charges per m² that came in, of the electrode's voltage, and
    /// of the charge that came through the resistor, in volts on the capacitance.
    inflows: Row,
    voltages: Row,
    supplies: Row,
}

fn weighted(weights: &Row, increments: &[f64]) -> f64 {
    weights.iter().zip(increments).map(|(a, b)| a * b).sum()
}

impl Schur {
    /// After the matrix of the cells.
    pub fn factorise(&mut self, step: &mut Step) {
        self.ramp = step.system.config.voltage.ramp(step.span.start, step.span.step);
        if step.system.circuit().is_some() {
            step.solutions.lower.iter_mut().for_each(|column| column[..step.system.mesh.cells].fill(0.0));
            self.response = solve_for_induced(step, 0.0, 1.0);
        }
    }

    /// Brings the circuit to these `weights` on the increments. Gives the elementary charges per m² that have
    /// then come in.
    pub fn set_circuit(&self, system: &mut System, weights: &Row) -> f64 {
        system.circuit.iter_mut().for_each(|circuit| circuit.present = self.state(circuit, weights));
        weighted(weights, &self.inflows)
    }

    fn state(&self, circuit: &LumpedCircuit, weights: &Row) -> CircuitState {
        CircuitState {
            voltage: circuit.accepted.voltage + weighted(weights, &self.voltages),
            entered: circuit.accepted.entered + ELEMENTARY_CHARGE * weighted(weights, &self.inflows),
        }
    }

    /// The change of the voltage across the gas that goes with the right-hand side of a `stage`, whose fluxes
    /// let `inflow` in.
    pub fn voltage_change(&self, step: &mut Step, stage: &Stage, inflow: f64) -> f64 {
        let imposed = stage.time_derivative * self.ramp;
        let Some(&circuit) = step.system.circuit() else { return imposed };
        copy_densities(
            &mut step.solutions.lower,
            &step.implicit.increments[stage.index],
            step.system.mesh.cells,
        );
        let induced = solve_for_induced(step, self.coupled(stage, inflow), 0.0);
        let (free, drain) = self.resistor(step, stage).unwrap_or((imposed, 0.0));
        let drop = circuit.divider_ratio * (drain + circuit.elastance());
        (circuit.divider_ratio * free - drop * induced) / (1.0 + drop * self.response)
    }

    /// Notes the increment of a `stage`, whose fluxes and matrix let `inflow` in.
    pub fn record(&mut self, step: &Step, stage: &Stage, inflow: f64) {
        let index = stage.index;
        self.inflows[index] = self.coupled(stage, inflow);
        if let Some((circuit, (free, drain))) = step.system.circuit().zip(self.resistor(step, stage)) {
            let induced = induced(step.system, &step.implicit.increments[index], self.inflows[index]);
            self.voltages[index] = free - drain * induced;
            self.supplies[index] =
                self.voltages[index] + circuit.divider_ratio * induced / circuit.capacitance;
        }
    }

    fn coupled(&self, stage: &Stage, inflow: f64) -> f64 {
        inflow + weighted(&stage.coupling, &self.inflows[..stage.index])
    }

    /// With a resistor, the electrode's voltage changes in a `stage` by the first of these, less the second
    /// times the induced charge.
    fn resistor(&self, step: &Step, stage: &Stage) -> Option<(f64, f64)> {
        let circuit = step.system.circuit()?;
        let part = step.duration() / circuit.time_constant?;
        let source = step.system.config.voltage.at(step.time(stage)) + stage.time_derivative * self.ramp;
        let supplied = part * (source - circuit.present.voltage)
            + weighted(&stage.coupling, &self.supplies[..stage.index]);
        Some((supplied / (1.0 + part), circuit.divider_ratio / (circuit.capacitance * (1.0 + part))))
    }

    /// The relative error of the voltages, given the `weights` of the trial solution and of the lower one.
    pub fn error(&self, Step { system, solutions, .. }: &Step, weights: [&Row; 2]) -> f64 {
        let Some(circuit) = system.circuit() else { return 0.0 };
        let [trial, lower] = weights.map(|weights| self.state(circuit, weights));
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
