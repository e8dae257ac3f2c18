//! The two problems of the direct solve: Poisson's equation, and the Helmholtz equations of photoionization.
//!
//! The potential is that of the space charge between grounded electrodes. That of the voltage depends on x
//! alone, and is added where it is needed. With a rod, that is the potential of the plates, and the rod's own
//! charge counts as space charge.

use super::Grid;
use super::array::Array;
use super::axial::pair;
use super::capacitance::Capacitance;
use super::elliptic::Problem;
use super::layout::{local, potential};
use super::radial::around_faces;
use crate::arena::Column;
use crate::constants::POISSON;
use crate::mesh::mirror;
use crate::simd::{Lanes, pointwise, unrolled};

/// Of a state, and of the charges on a rod once they are known.
pub(super) struct Poisson<'p>(pub &'p Array<'p>, pub Option<&'p Capacitance<'p>>);

impl Problem for Poisson<'_> {
    #[inline(always)]
    fn source<V: Lanes>(&self, grid: &Grid, row: usize, values: &mut [f64]) {
        let (axial, radial) = (grid.axial.axial_metrics[row], &grid.radial.radial_metrics);
        let [electrons, positive, negative] = unrolled!([0 1 2] |species| self.0.part(row, species));
        pointwise!(values.len(), [electrons, positive, negative, radial] -> [values], {
            values = (positive - electrons - negative) * (radial + axial) * POISSON;
        });
        let surface = grid.immersed.surface(row);
        values[..surface.end].fill(0.0);
        if let Some(rod) = self.1 {
            values[surface].copy_from_slice(rod.charges(row));
        }
    }

    #[inline(always)]
    fn finish<V: Lanes>(
        &self,
        grid: &Grid,
        row: usize,
        solution: &mut Column,
        fluxes: &mut Column,
        rows: &mut Array,
    ) {
        let [values, second_derivatives, gradients] = rows.parts(row, 0);
        let lanes = values.len();
        mirror(solution, lanes);
        self.source::<V>(grid, row, second_derivatives);
        let (around, gradient) = (around_faces(solution, lanes), grid.radial.gradient());
        pointwise!(lanes, [solution] -> [fluxes, gradients, values], |at| {
            fluxes = gradient.at(at, unrolled!([0 1 2 3 4 5] |k| V::load(around[k], at)));
            (gradients, values) = (fluxes, solution);
        });
        fluxes[lanes] = 0.0;
        let (outer, inverse) = (&fluxes[1..], &grid.radial.inverse_measures);
        pointwise!(lanes, [gradients, outer, inverse] -> [second_derivatives], {
            second_derivatives = (gradients - outer) * inverse - second_derivatives;
        });
    }
}

/// What a rod at one volt adds to the potential of the plates. It weighs the charges in Ramo's theorem.
pub(super) struct Weighting;

impl Problem for Weighting {
    #[inline(always)]
    fn source<V: Lanes>(&self, _: &Grid, _: usize, values: &mut [f64]) {
        values.fill(0.0);
    }

    #[inline(always)]
    fn finish<V: Lanes>(
        &self,
        grid: &Grid,
        row: usize,
        solution: &mut Column,
        _: &mut Column,
        rows: &mut Array,
    ) {
        let [values] = rows.parts(row, 0);
        values.copy_from_slice(&solution[..values.len()]);
        values[..grid.immersed.solid(row)].fill(1.0 - grid.axial.laplacian[row]);
    }
}

/// g = A ∂ₓφ along one face, V/m.
pub(super) struct Flux<'f> {
    rows: [&'f [f64]; 4],
    weights: [f64; 4],
    applied: f64,
}

impl<'f> Flux<'f> {
    #[inline(always)]
    pub fn new(grid: &Grid, array: &'f Array, voltage: f64, face: usize) -> Self {
        let (first, lanes) = (pair(face, grid.mesh.cells), grid.radial.lanes);
        let parts = [potential::VALUE, potential::SECOND_DERIVATIVE];
        Self {
            rows: unrolled!([0 1 2 3] |k| &array.part(first + k % 2, parts[k / 2])[..lanes]),
            weights: grid.axial.fluxes[face],
            applied: voltage * grid.axial.laplacian_flux,
        }
    }

    #[inline(always)]
    pub fn at<V: Lanes>(&self, at: usize) -> V {
        let [a, b, c, d] = unrolled!([0 1 2 3] |k| V::load(self.rows[k], at));
        let [of_a, of_b, of_c, of_d] = unrolled!([0 1 2 3] |k| V::splat(self.weights[k]));
        a.fma(of_a, b * of_b) + c.fma(of_c, d.fma(of_d, V::splat(self.applied)))
    }
}

/// The three Helmholtz equations of photoionization, whose source is the impact ionization.
pub(super) struct Helmholtz<'e> {
    pub state: &'e Array<'e>,
    pub local: &'e Array<'e>,
}

impl Problem for Helmholtz<'_> {
    #[inline(always)]
    fn source<V: Lanes>(&self, grid: &Grid, row: usize, values: &mut [f64]) {
        let (axial, radial) = (grid.axial.axial_metrics[row], &grid.radial.radial_metrics);
        let (electrons, rate) = (self.state.part(row, 0), self.local.part(row, local::IONIZATION));
        pointwise!(values.len(), [electrons, rate, radial] -> [values], {
            values = electrons * rate * (radial + axial);
        });
        values[..grid.immersed.solid(row)].fill(0.0);
    }

    /// Where cells are wider than the absorption length, what is left of the solution has any sign.
    #[inline(always)]
    fn finish<V: Lanes>(
        &self,
        _: &Grid,
        row: usize,
        solution: &mut Column,
        _: &mut Column,
        rows: &mut Array,
    ) {
        let [values] = rows.parts(row, 0);
        pointwise!(values.len(), [solution] -> [values], values = solution.at_least(V::zero()));
    }
}
