//! The linear system of an implicit step on a line, for three densities and the potential.
//!
//! | file | job |
//! | --- | --- |
//! | `transport` | the fluxes, in a form that the matrix can follow |
//! | `jacobian`, `blocks` | the block-tridiagonal matrix, and its factors |
//! | `reduced` | the same without the ions, where they are slow |
//! | `schur` | the voltage, which couples all cells |

mod blocks;
pub(super) mod jacobian;
mod reduced;
mod schur;
pub(super) mod transport;

pub(super) use self::schur::Schur;

use self::blocks::{Blocks, factorise, solve};
use self::jacobian::Jacobian;
use self::reduced::{factorise_reduced, solve_reduced};
use self::schur::Response;
use self::transport::FaceValues;
use super::Solutions;
use super::system::System;
use crate::arena::{Arena, Column};
use crate::circuit::LumpedCircuit;
use crate::config::Config;
use crate::integrators::Span;
use crate::integrators::rosenbrock::{GAMMA, STAGES, Stage};
use crate::mesh::Densities;
use crate::simd::dispatch;

pub(crate) struct Implicit<'a> {
    pub matrix: Matrix<'a>,
    pub transport: [FaceValues<'a>; 3],
    /// Of each stage: first its right-hand side, and then its solution.
    pub increments: [Densities<'a>; STAGES],
    /// Only with a circuit or barriers.
    response: Option<Response<'a>>,
}

/// I − γhJ.
pub(crate) struct Matrix<'a> {
    pub jacobian: Jacobian<'a>,
    blocks: Blocks<'a>,
    /// Of the last solution, V.
    pub potentials: Column<'a>,
}

/// An implicit step under way.
pub(crate) struct Step<'s, 'a> {
    pub system: &'s mut System<'a>,
    pub solutions: &'s mut Solutions<'a>,
    pub implicit: &'s mut Implicit<'a>,
    pub span: Span,
}

impl<'a> Implicit<'a> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config) -> Self {
        let capacity = config.capacity();
        Self {
            matrix: Matrix {
                jacobian: Jacobian::new_in(arena, capacity),
                blocks: Blocks::new_in(arena, capacity),
                potentials: arena.column(capacity),
            },
            response: LumpedCircuit::new(config).map(|_| Response::new_in(arena, capacity)),
            transport: core::array::from_fn(|_| FaceValues::new(arena.columns(capacity), true)),
            increments: core::array::from_fn(|_| arena.columns(capacity)),
        }
    }
}

impl Matrix<'_> {
    /// Solves for the right-hand side `values` and a `voltage_change` across the gas.
    fn solve(&mut self, system: &System, voltage_change: f64, values: &mut Densities) {
        if voltage_change != 0.0 {
            self.jacobian.add_voltage_change(system, voltage_change, values);
        }
        let (Self { jacobian, blocks, potentials }, mesh) = (self, &system.mesh);
        match jacobian.has_ions {
            true => dispatch!(mesh.backend, solve(blocks, mesh.cells, values, potentials)),
            false => dispatch!(mesh.backend, solve_reduced(blocks, (jacobian, mesh), values, potentials)),
        }
    }

    /// The elementary charges per m² that the last solution, `values`, lets in at x = 0.
    pub fn inflow(&self, system: &System, voltage_change: f64, values: &Densities) -> f64 {
        self.jacobian.inflow(values, self.potentials[0], voltage_change * system.applied.field[0])
    }
}

impl Step<'_, '_> {
    /// γh, s.
    pub fn duration(&self) -> f64 {
        GAMMA * self.span.step
    }

    pub fn time(&self, stage: &Stage) -> f64 {
        self.system.config.voltage.within_period(self.span.start, stage.time * self.span.step)
    }

    /// The part of the Jacobian that all species share.
    pub fn linearise_transport(&mut self) {
        let (duration, Implicit { matrix, transport, .. }) = (self.duration(), &mut *self.implicit);
        let (operators, step) = (self.system.operators(), self.span.step);
        for (species, (face_values, drift)) in transport.iter_mut().zip(&operators.drift).enumerate() {
            face_values.is_high_order = species == 0 || FaceValues::needs_high_order(drift, step);
            face_values.begin(drift, &mut self.solutions.state[species], operators.scratch);
        }
        matrix.jacobian.assemble_transport(self.system, transport, &self.solutions.state, duration);
    }

    pub fn factorise(&mut self) {
        let (mesh, Matrix { jacobian, blocks, .. }) = (&self.system.mesh, &mut self.implicit.matrix);
        jacobian.add_emission(mesh.cells);
        match jacobian.has_ions {
            true => dispatch!(mesh.backend, factorise(blocks, jacobian, mesh.cells)),
            false => dispatch!(mesh.backend, factorise_reduced(blocks, jacobian, mesh.cells)),
        }
    }
}
