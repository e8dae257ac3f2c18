//! The fluxes of a state in its own field.
//!
//! Drift takes upwind face values of order five, and diffusion has order four. Both are bounded so that they
//! make no new extremes worth the name. The product of speed and density gets its terms of order two.

use super::array::Array;
use super::field::Flux;
use super::layout::{faces, local, potential};
use super::radial::around_faces;
use super::{Grid, Physics};
use crate::arena::Column;
use crate::mesh::{mirror, neighbour};
use crate::simd::{Lanes, pointwise, unrolled, vectors};

/// The weights of five equal cells, from the far upwind one.
pub(super) const UPWIND: [f64; 5] = [2.0 / 60.0, -13.0 / 60.0, 47.0 / 60.0, 27.0 / 60.0, -3.0 / 60.0];
/// A face value may pass the monotone bounds by this part of the upwind density, as a smooth peak needs.
const SLACK: f64 = 0.02;
/// A term of a higher order changes a flux by at most this part.
const LARGEST_CHANGE: f64 = 0.3;

/// The value at a face from that of order five, given the `far` upwind density, the `near` one and the
/// `next`.
#[inline(always)]
fn bounded<V: Lanes>(value: V, far: V, near: V, next: V) -> V {
    let (beyond, slack) = ((near - far).fma(V::splat(2.0), near), near * SLACK);
    let low = near.at_most(next).at_least(near.at_most(beyond));
    let high = near.at_least(next).at_most(near.at_least(beyond));
    value.at_most(high + slack).at_least((low - slack).at_least(V::zero()))
}

/// The value at a face along the axis and the density upwind of it, given three cells on either side and the face's
/// `weights` for each direction.
#[inline(always)]
pub(super) fn upwind_along<V: Lanes>(n: [V; 6], [rightward, leftward]: &[[f64; 5]; 2], speed: V) -> [V; 2] {
    let (is_rightward, mut from_left, mut from_right) =
        (V::zero().less(speed), n[0] * rightward[0], n[1] * leftward[0]);
    unrolled!([1 2 3 4] |k| {
        from_left = n[k].fma(V::splat(rightward[k]), from_left);
        from_right = n[k + 1].fma(V::splat(leftward[k]), from_right);
    });
    let [far, near, next] = unrolled!([1 2 3] |k| V::select(is_rightward, n[k], n[5 - k]));
    [bounded(V::select(is_rightward, from_left, from_right), far, near, next), near]
}

/// The same across the axis.
#[inline(always)]
pub(super) fn upwind_across<V: Lanes>(n: [V; 6], speed: V) -> [V; 2] {
    let is_outward = V::zero().less(speed);
    let upwind = unrolled!([0 1 2 3 4] |k| V::select(is_outward, n[k], n[5 - k]));
    let mut value = upwind[0] * UPWIND[0];
    unrolled!([1 2 3 4] |k| value = upwind[k].fma(V::splat(UPWIND[k]), value));
    [bounded(value, upwind[1], upwind[2], upwind[3]), upwind[2]]
}

/// `plain` plus a bounded `change`.
#[inline(always)]
pub(super) fn corrected<V: Lanes>(plain: V, change: V) -> V {
    let most = plain.magnitude() * LARGEST_CHANGE;
    plain + change.at_most(most).at_least(-most)
}

/// The mobility, with the sign of a drift up the potential, and the diffusion coefficient.
pub(super) trait Carrier {
    fn at<V: Lanes>(&self, at: usize) -> (V, V);

    /// The density that drifts through a face, given the value there and the density upwind.
    #[inline(always)]
    fn drifting<V: Lanes>(&self, _at: usize, [value, _]: [V; 2]) -> V {
        value
    }
}

/// The electrons' mobilities on either side of a face, their diffusion coefficients, and the share of the
/// second side.
pub(super) struct Electrons<'e>([&'e [f64]; 4], f64);

impl Carrier for Electrons<'_> {
    #[inline(always)]
    fn at<V: Lanes>(&self, at: usize) -> (V, V) {
        let ([a, b, c, d], share) = (unrolled!([0 1 2 3] |k| V::load(self.0[k], at)), V::splat(self.1));
        ((b - a).fma(share, a), (d - c).fma(share, c))
    }
}

/// Electrons in an implicit step, with its weights on the value at a face and on the density upwind.
struct Lagged<'e>(Electrons<'e>, [&'e [f64]; 2]);

impl Carrier for Lagged<'_> {
    #[inline(always)]
    fn at<V: Lanes>(&self, at: usize) -> (V, V) {
        self.0.at(at)
    }

    #[inline(always)]
    fn drifting<V: Lanes>(&self, at: usize, [value, near]: [V; 2]) -> V {
        value.fma(V::load(self.1[0], at), near * V::load(self.1[1], at))
    }
}

/// As `GasProperties::ions` has them.
impl Carrier for (f64, f64) {
    #[inline(always)]
    fn at<V: Lanes>(&self, _: usize) -> (V, V) {
        (V::splat(-self.0), V::splat(self.1))
    }
}

/// A state, with its field and the coefficients in that.
#[derive(Clone, Copy)]
pub(super) struct Evaluated<'e> {
    pub grid: &'e Grid<'e>,
    pub physics: &'e Physics<'e>,
    pub state: &'e Array<'e>,
    pub potential: &'e Array<'e>,
    pub local: &'e Array<'e>,
    pub photoionization: Option<&'e Array<'e>>,
    /// What a rod adds to the potential of one volt.
    pub weighting: Option<&'e Array<'e>>,
    pub voltage: f64,
    /// The [`faces`] of an implicit step.
    pub lagged: Option<&'e Array<'e>>,
}

impl<'e> Evaluated<'e> {
    /// Writes g along a `face`.
    #[inline(always)]
    pub fn gradients<V: Lanes>(&self, face: usize, gradients: &mut [f64]) {
        let flux = Flux::new(self.grid, self.potential, self.voltage, face);
        pointwise!(gradients.len(), [] -> [gradients], |at| gradients = flux.at::<V>(at));
    }

    /// At a `face` along the axis.
    #[inline(always)]
    pub fn electrons_along(&self, face: usize) -> Electrons<'e> {
        let (mesh, lanes) = (&self.grid.mesh, self.grid.radial.lanes);
        let sides = [neighbour(face, -1, mesh.cells), neighbour(face, 0, mesh.cells)];
        let columns = unrolled!([0 1 2 3] |k| &self.local.part(sides[k % 2], [local::MOBILITY, local::DIFFUSION][k / 2])[..lanes]);
        Electrons(columns, 0.5 * mesh.widths[sides[0]] * mesh.inverse_distances[face])
    }

    /// At the faces across a `row`.
    #[inline(always)]
    pub fn electrons_across(&self, row: usize) -> Electrons<'e> {
        let lanes = self.grid.radial.lanes;
        let columns = unrolled!([0 1 2 3] |k| {
            &self.local.shifted(row, [local::MOBILITY, local::DIFFUSION][k / 2], -((k % 2) as isize))[..lanes]
        });
        Electrons(columns, 0.5)
    }

    /// A `diffusion` coefficient from lane `at` on, but zero before the `first`: nothing diffuses into a rod.
    #[inline(always)]
    fn in_gas<V: Lanes>(&self, diffusion: V, first: usize, at: usize) -> V {
        if at >= first {
            return diffusion;
        }
        let radial = &self.grid.radial;
        V::select(V::splat(radial.faces[first]).less(V::load(&radial.nodes, at)), diffusion, V::zero())
    }

    #[inline(always)]
    fn lags(&self, row: usize, direction: usize) -> Option<[&'e [f64]; 2]> {
        let (array, lanes) = (self.lagged?, self.grid.radial.lanes);
        Some(unrolled!([0 1] |k| &array.part(row, direction + [faces::CURRENT, faces::LAGGED][k])[..lanes]))
    }

    /// Writes A times the flux of a `species` through a `face` along the axis, whose g these `gradients` are.
    #[inline(always)]
    pub fn axial<V: Lanes>(
        &self,
        species: usize,
        carrier: &impl Carrier,
        face: usize,
        gradients: &[f64],
        fluxes: &mut [f64],
    ) {
        let (mesh, lanes) = (&self.grid.mesh, gradients.len());
        let rows = unrolled!([0 1 2 3 4 5] |k| &self.state.part(neighbour(face, k - 3, mesh.cells), species)[..lanes]);
        let (upwind, slopes) = (self.grid.axial.upwind[face], self.grid.axial.slopes[face]);
        let (conductance, fluxes) = (
            self.grid.coordinates.axial_metric(mesh.faces[face]) * mesh.inverse_distances[face],
            &mut fluxes[..lanes],
        );
        let solid = self.grid.immersed.solid(face);
        if face == 0 || face == mesh.cells {
            pointwise!(lanes, [gradients, density = rows[2]] -> [fluxes], |at| {
                fluxes = carrier.at::<V>(at).0 * gradients * density;
            });
            return;
        }
        for at in vectors::<V>(lanes) {
            let (n, (mobility, diffusion)) =
                (unrolled!([0 1 2 3 4 5] |k| V::load(rows[k], at)), carrier.at::<V>(at));
            let speed = mobility * V::load(gradients, at);
            let (value, mut slope) = (carrier.drifting(at, upwind_along(n, &upwind, speed)), V::zero());
            unrolled!([1 2 3 4] |k| slope = n[k].fma(V::splat(slopes[k - 1]), slope));
            let plain = (n[3] - n[2]) * conductance;
            let diffusion = self.in_gas(diffusion, solid, at);
            (speed * value - diffusion * corrected(plain, slope - plain)).store(fluxes, at);
        }
    }

    /// Writes ρ √B times the flux of a `species` through the faces across a `row`.
    #[inline(always)]
    pub fn radial<V: Lanes>(
        &self,
        species: usize,
        carrier: &impl Carrier,
        row: usize,
        mirrored: &mut Column,
        fluxes: &mut Column,
    ) {
        let (radial, lanes) = (&self.grid.radial, self.grid.radial.lanes);
        pointwise!(lanes, [density = self.state.part(row, species)] -> [mirrored], mirrored = density);
        mirror(mirrored, lanes);
        fluxes[lanes] = 0.0;
        let (around, gradient) = (around_faces(mirrored, lanes), radial.gradient());
        let gradients =
            unrolled!([0 1 2] |k| &self.potential.shifted(row, potential::RADIAL_FLUX, k - 1)[..lanes]);
        let (conductances, fluxes) = (radial.conductances.view(0, lanes), fluxes.view_mut(0, lanes));
        let [before, after] = unrolled!([0 1] |k| neighbour(row, 2 * k - 1, self.grid.mesh.cells));
        let other_gradients =
            unrolled!([0 1] |k| &self.potential.part([before, after][k], potential::RADIAL_FLUX)[..lanes]);
        let others = unrolled!([0 1 2 3] |k| &self.state.shifted([before, after][k / 2], species, -((k % 2) as isize))[..lanes]);
        let span = self.grid.mesh.widths[row]
            * 0.5
            * (self.grid.axial.derivatives[row][0][2] - self.grid.axial.derivatives[row][0][0]);
        let (cross, solid) = (span * span / 24.0, self.grid.immersed.solid(row));
        for at in vectors::<V>(lanes) {
            let (n, (mobility, diffusion)) =
                (unrolled!([0 1 2 3 4 5] |k| V::load(around[k], at)), carrier.at::<V>(at));
            let speed = mobility * V::load(gradients[1], at);
            let (value, jump) = (carrier.drifting(at, upwind_across(n, speed)), n[3] - n[2]);
            // The terms of the product: of the flux form across, and of the average along.
            let sideways = (V::load(gradients[0], at) - V::load(gradients[2], at)) * jump * (1.0 / 24.0);
            let rise = V::load(others[2], at) + V::load(others[3], at)
                - V::load(others[0], at)
                - V::load(others[1], at);
            let axial_term = (V::load(other_gradients[1], at) - V::load(other_gradients[0], at)) * rise;
            let drift = corrected(speed * value, mobility * axial_term.fma(V::splat(cross), sideways));
            let plain = V::load(conductances, at) * jump;
            let diffusion = self.in_gas(diffusion, solid + solid.min(1), at);
            (drift - diffusion * corrected(plain, gradient.at(at, n) - plain)).store(fluxes, at);
        }
    }

    /// Writes the flux of each species that moves through a `face` along the axis.
    #[inline(always)]
    pub fn axial_fluxes<V: Lanes>(&self, face: usize, gradients: &mut Column, fluxes: &mut [Column; 3]) {
        let (electrons, gradients) =
            (self.electrons_along(face), gradients.view_mut(0, self.grid.radial.lanes));
        self.gradients::<V>(face, gradients);
        match self.lags(face, faces::AXIAL) {
            Some(lags) => self.axial::<V>(0, &Lagged(electrons, lags), face, gradients, &mut fluxes[0]),
            None => self.axial::<V>(0, &electrons, face, gradients, &mut fluxes[0]),
        }
        for (species, ion) in self.physics.moving_sums() {
            self.axial::<V>(species, &ion, face, gradients, &mut fluxes[species]);
        }
    }

    /// The same across a `row`. It leaves that row's electrons in `mirrored`.
    #[inline(always)]
    pub fn radial_fluxes<V: Lanes>(&self, row: usize, mirrored: &mut Column, fluxes: &mut [Column; 3]) {
        for (species, ion) in self.physics.moving_sums() {
            self.radial::<V>(species, &ion, row, mirrored, &mut fluxes[species]);
        }
        let electrons = self.electrons_across(row);
        match self.lags(row, faces::RADIAL) {
            Some(lags) => self.radial::<V>(0, &Lagged(electrons, lags), row, mirrored, &mut fluxes[0]),
            None => self.radial::<V>(0, &electrons, row, mirrored, &mut fluxes[0]),
        }
    }
}
