//! The species on a line, which make up its three densities.
//!
//! Where those are sums, the species keep a state of their own, and bring the sums up to it. The defaults
//! here are for species that are the three densities themselves.

use super::implicit::Step;
use super::system::System;
use crate::config::{Numerics, Renewal};
use crate::error::Error;
use crate::gas::GasProperties;
use crate::integrators::Failure;
use crate::integrators::rosenbrock::{Row, Stage};
use crate::mesh::{Densities, Mesh, Transfer};
use crate::model::ListView;
use crate::serial::{Reader, Writer};

/// Their part in an implicit step.
pub(crate) trait Kinetics<'a> {
    /// Completes the Jacobian of the three densities, at the start of a `step`.
    fn linearise(&mut self, step: &mut Step<'_, 'a>);

    /// Makes the argument of a `stage` the trial solution, and starts its right-hand side with the earlier increments.
    fn set_argument(&mut self, step: &mut Step<'_, 'a>, stage: &Stage);

    /// Completes the right-hand side of a `stage` for the three densities. Gives the elementary charges per m²
    /// that its fluxes let in at x = 0. The first stage also leaves its own in the place of the second.
    fn rhs(&mut self, step: &mut Step<'_, 'a>, stage: &Stage) -> f64;

    /// Completes that of the second stage with the first increment, by its `weight`.
    fn second_rhs(&mut self, step: &mut Step<'_, 'a>, weight: f64);

    /// Completes a `stage` whose three increments are solved, with this `voltage_change`. Adds to the `inflow`
    /// what the matrix lets in.
    fn expand(&mut self, step: &mut Step<'_, 'a>, stage: &Stage, voltage_change: f64, inflow: f64) -> f64;

    /// Forms the trial solution without undershoots, and the lower one, with these `weights` on the increments.
    /// Gives the relative error of what those two do not show. The electrons' counts by `electron_weight`.
    fn finish(
        &mut self,
        step: &mut Step<'_, 'a>,
        weights: [&Row; 2],
        electron_weight: f64,
    ) -> Result<f64, Failure>;
}

/// Their state.
pub(crate) trait Composition<'a>: Kinetics<'a> {
    /// Starts from the initial `sums`, and adds its own densities to them. Each sum of ions gets the mobility
    /// of its fastest.
    fn start(&mut self, _mesh: &Mesh, _gas: &mut GasProperties, _sums: &mut Densities) {}

    /// As [`System::find_coefficients`].
    fn find_coefficients(&mut self, system: &mut System, sums: &mut Densities) -> Result<(), usize> {
        system.find_coefficients(sums)
    }

    /// The `sums` of the state, with each ion weighted by its part of that mobility.
    fn weighted_by_mobility<'s>(&'s mut self, _mesh: &Mesh, sums: &'s Densities<'a>) -> &'s Densities<'a> {
        sums
    }

    /// Accepts the last attempt, in which so many elementary charges per m² have `passed` each face, between
    /// two `fields`.
    fn accept(&mut self, _cells: usize, _passed: &[f64], _fields: [&[f64]; 2]) {}

    /// Replaces a part of the gas by fresh gas, after a `step`.
    fn renew(&mut self, mesh: &Mesh, sums: &mut Densities, renewal: &Renewal, step: f64) {
        for (index, density) in sums.iter_mut().enumerate() {
            renewal.replace(Some(index), step, &mut density[..mesh.cells]);
        }
    }

    /// For each leaf from the first on, one if it must not merge, whatever the sums allow.
    fn kept(&mut self, _mesh: &Mesh, _numerics: &Numerics) -> &[u8] {
        &[]
    }

    /// Carries out a `transfer` from one leaf to another, which the new `sums` have already had.
    fn transfer(&mut self, _mesh: &Mesh, _transfer: Transfer, _leaves: [usize; 2], _sums: &Densities) {}

    /// Ends those transfers, on the new `mesh`.
    fn finish_transfer(&mut self, _mesh: &Mesh, _sums: &mut Densities) {}

    fn view(&self) -> Option<ListView<'_>> {
        None
    }

    fn save(&self, _writer: &mut Writer, _cells: usize) {}

    fn restore(&mut self, _reader: &mut Reader, _cells: usize) -> Result<(), Error> {
        Ok(())
    }
}
