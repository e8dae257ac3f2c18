//! The implicit coupling: one Rosenbrock step of reactions, transport and field together.
//!
//! Nothing is split, so drift and diffusion cancel in a quasi-neutral channel as they should. In each stage
//! the species reduce their equations to those of three densities, whose system is solved with the potential
//! and the circuit. The species then recover their own increments from that solution.

use super::Solutions;
use super::composition::Composition;
use super::implicit::{Schur, Step};
use super::norms::{distance, feedback_error, leading_edge_error, total_error};
use crate::integrators::rosenbrock::{self, Linearised, Row, Stage};
use crate::integrators::{Failure, estimate};
use crate::simd::dispatch;

/// The factors e that the edge of a front may gain in a step, at any tolerance. Beyond that the error estimate fails, and a
/// front with no background runs ahead on the tail that the linear solve spreads before it.
const MOST_GAIN: f64 = 1.5;

struct Equations<'s, 'a, S> {
    step: Step<'s, 'a>,
    species: &'s mut S,
    schur: Schur,
    /// The elementary charges per m² that came in at x = 0: in the stage in hand, and at last in the step.
    inflow: f64,
    weights: [f64; 3],
    is_driven: bool,
}

/// Gives the error of a `step`, and the elementary charges per m² that came in at x = 0. Errors count by the
/// `weights` of their species, and those of the leading edge only if the gap `is_driven`.
pub(super) fn attempt<'s, 'a>(
    step: Step<'s, 'a>,
    species: &'s mut impl Composition<'a>,
    weights: [f64; 3],
    is_driven: bool,
) -> Result<(f64, f64), Failure> {
    step.system.counters.implicit_steps += 1;
    let mut equations = Equations { step, species, schur: Schur::default(), inflow: 0.0, weights, is_driven };
    Ok((rosenbrock::step(&mut equations)?, equations.inflow))
}

impl<'a, S: Composition<'a>> Linearised for Equations<'_, 'a, S> {
    fn factorise(&mut self) {
        self.step.linearise_transport();
        self.species.linearise(&mut self.step);
        self.step.factorise();
        self.schur.factorise(&mut self.step);
    }

    fn evaluate_at(&mut self, stage: &Stage) -> Result<(), Failure> {
        self.species.set_argument(&mut self.step, stage);
        self.schur.set_circuit(self.step.system, &stage.argument);
        let time = self.step.time(stage);
        let (system, trial) = (&mut *self.step.system, &mut self.step.solutions.trial);
        system.solve_field(trial, time);
        self.species.find_coefficients(system, trial).map_err(Failure::non_finite)
    }

    fn rhs(&mut self, stage: &Stage) {
        match stage.index {
            1 => self.species.second_rhs(&mut self.step, stage.coupling[0]),
            _ => self.inflow = self.species.rhs(&mut self.step, stage),
        }
    }

    fn solve(&mut self, stage: &Stage) {
        let Self { step, species, schur, .. } = self;
        let change = schur.solve(step, stage, self.inflow);
        let inflow = species.expand(step, stage, change, self.inflow);
        schur.record(step, stage, inflow);
    }

    fn finish(&mut self, solution: &Row, embedded: &Row) -> Result<f64, Failure> {
        let of_species = self.species.finish(&mut self.step, [solution, embedded], self.weights[0])?;
        let of_circuit = self.schur.error(&self.step, [solution, embedded]);
        self.inflow = self.schur.set_circuit(self.step.system, solution);

        let (system, Solutions { state, trial, lower }) = (&*self.step.system, &*self.step.solutions);
        let (mesh, floor) = (&system.mesh, system.config.numerics.density_floor);
        let norm = distance(mesh, trial, lower, floor, &self.weights)?
            .max(total_error(mesh, trial, lower, floor, &self.weights))
            .max(of_circuit.max(of_species));
        let electrons = [&state[0][..], &trial[0], &lower[0]];
        let step = self.step.span.step;
        let [edge, gain] = match self.is_driven {
            true => dispatch!(mesh.backend, leading_edge_error(system, electrons, step)),
            false => [0.0; 2],
        };
        let feedback = match self.is_driven && system.photoionization.is_some() {
            true => dispatch!(mesh.backend, feedback_error(system, electrons, step)),
            false => 0.0,
        };
        let excess = gain / MOST_GAIN;
        Ok(estimate::weighted(norm, edge)
            .max(feedback)
            .max(system.config.numerics.time_tolerance * excess * excess * excess))
    }
}
