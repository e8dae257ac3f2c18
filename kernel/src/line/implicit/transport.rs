//! The right-hand side of the implicit step, in a form that is stable at any Courant number.
//!
//! The matrix couples only neighbours, and cannot follow the seventh-order face values of the drift
//! beyond a Courant number C of about 2. So a face takes the share β = min(1, 1.5/C) of its value from
//! them. The rest is the upwind cell's density, times the ratio that the face value had to it at the
//! start of the step. That part is linear, the matrix holds it exactly, and a steady or uniformly
//! growing profile still has order seven. Ions that hardly move take all of it that way, which
//! spares their reconstruction in the later stages.

use crate::arena::Column;
use crate::diffusion::Diffusion;
use crate::drift::{Drift, SCRATCH_COLUMNS, STEEPEST};
use crate::reaction::NEGLIGIBLE;
use crate::simd::pointwise;

/// The Courant number up to which a face takes all of its value from the high order.
const HIGH_ORDER_COURANT: f64 = 1.5;
/// Ions take the high order from this Courant number on.
const SLOW: f64 = 0.05;

/// The part of a face value of high order that the matrix takes from the downwind cell. With it, no
/// Fourier mode of a uniform drift grows, at any Courant number.
const DOWNWIND_SHARE: f64 = 0.375;

/// The densities of one species at the faces.
pub(crate) struct FaceValues<'a> {
    /// At each face, m⁻³; and then the flux of the stage in hand.
    pub values: Column<'a>,
    /// Those at the start of the step, over the density on the left and on the right.
    over_left: Column<'a>,
    over_right: Column<'a>,
    /// β.
    shares: Column<'a>,
    pub is_high_order: bool,
}

impl<'a> FaceValues<'a> {
    pub fn new([values, over_left, over_right, shares]: [Column<'a>; 4], is_high_order: bool) -> Self {
        Self { values, over_left, over_right, shares, is_high_order }
    }

    /// Whether ions that `drift` so need the high order in a `step`.
    pub fn needs_high_order(drift: &Drift, step: f64) -> bool {
        drift.rate * step > SLOW
    }

    /// Begins a `step` from the `density` that `drift` is frozen at.
    pub fn begin(
        &mut self,
        drift: &Drift,
        density: &mut Column,
        step: f64,
        scratch: &mut [Column; SCRATCH_COLUMNS],
    ) {
        if drift.scale == 0.0 {
            self.values.assign(density, drift.mesh.cells);
        } else {
            drift.face_values(density, &mut self.values, scratch);
        }
        let (Self { values, over_left, over_right, shares, is_high_order }, Drift { mesh, speeds, .. }) =
            (self, drift);
        values.seal(mesh.cells);
        (values[0], values[mesh.cells]) = (density[0], density[mesh.cells - 1]);
        let (left, inverse) = (density.left(), &mesh.inverse_distances);
        let (travel, most) = (drift.scale * step, f64::from(u8::from(*is_high_order)));
        pointwise!(mesh.backend => mesh.cells + 1,
            [values, left, density, speeds, inverse, travel, most] -> [over_left, over_right, shares], {
            let (left, right) = (left + NEGLIGIBLE, density + NEGLIGIBLE);
            let over_both = (values + NEGLIGIBLE) / (left * right);
            over_left = (over_both * right).at_least(V::splat(1.0 / STEEPEST)).at_most(V::splat(STEEPEST));
            over_right = (over_both * left).at_least(V::splat(1.0 / STEEPEST)).at_most(V::splat(STEEPEST));
            let courant = (speeds * inverse * travel).magnitude();
            shares = most / (courant * (1.0 / HIGH_ORDER_COURANT)).at_least(V::splat(1.0));
        });
    }

    /// Turns the values into the particles that cross each face, 1/(m² s). A stage that `is_first` has the
    /// values of the beginning, and a later one finds its own.
    pub fn fluxes(
        &mut self,
        (drift, diffusion): (&Drift, &Diffusion),
        density: &mut Column,
        is_first: bool,
        scratch: &mut [Column; SCRATCH_COLUMNS],
    ) -> &[f64] {
        if self.is_high_order && !is_first {
            drift.face_values(density, &mut self.values, scratch);
        }
        let (Self { values: flux, over_left, over_right, shares, .. }, Drift { mesh, speeds, scale, .. }) =
            (self, drift);
        let (left, conductances, diffusivity) = (density.left(), diffusion.conductances, diffusion.scale);
        pointwise!(mesh.backend => mesh.cells + 1,
            [left, density, over_left, over_right, shares, speeds, scale, conductances, diffusivity]
            -> [flux], {
            let speed = speeds * scale;
            let lagged = V::select(V::zero().less(speed), left * over_left, density * over_right);
            flux = speed.fma(shares.fma(flux - lagged, lagged), conductances * diffusivity * (left - density));
        });
        let [first, last] = drift.wall_speeds();
        (flux[0], flux[mesh.cells]) = (first * density[0], last * left[mesh.cells]);
        flux.seal(mesh.cells + 1);
        flux
    }

    /// Linearises them in a given field: what crosses face f in a `duration` is
    /// `from_left[f] δn[f − 1] − from_right[f] δn[f]`.
    pub fn linearise(
        &self,
        drift: &Drift,
        diffusion: &Diffusion,
        duration: f64,
        [from_left, from_right]: [&mut [f64]; 2],
    ) {
        let (Self { over_left, over_right, shares, .. }, Drift { mesh, speeds, .. }) = (self, drift);
        let (conductances, travel, diffusivity) =
            (diffusion.conductances, drift.scale * duration, diffusion.scale * duration);
        pointwise!(mesh.backend => mesh.cells + 1,
            [over_left, over_right, shares, speeds, travel, conductances, diffusivity]
            -> [from_left, from_right], {
            let (distance, spread) = (speeds * travel, conductances * diffusivity);
            let downwind = distance.magnitude() * shares * DOWNWIND_SHARE;
            from_left = (distance.at_least(V::zero()) - downwind).fma(over_left, spread);
            from_right = (-distance.at_most(V::zero()) - downwind).fma(over_right, spread);
        });
        let [first, last] = drift.wall_speeds();
        (from_left[0], from_right[0]) = (0.0, -first * duration);
        (from_left[mesh.cells], from_right[mesh.cells]) = (last * duration, 0.0);
    }
}
