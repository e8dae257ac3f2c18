//! The fluxes of an implicit step, and their part in its matrix.
//!
//! Each stage has the seventh-order face values of the drift. The matrix couples only neighbours, so there a face
//! value is the upwind cell's density, times the ratio that the two had at the start of the step. The Rosenbrock
//! method is stable with that difference at any Courant number. Ions that hardly move keep the ratio in their
//! stages too, which spares their reconstruction.

use crate::arena::Column;
use crate::diffusion::Diffusion;
use crate::drift::{Drift, SCRATCH_COLUMNS, STEEPEST};
use crate::reaction::NEGLIGIBLE;
use crate::simd::pointwise;

/// Ions are reconstructed in each stage from this Courant number on.
const SLOW: f64 = 0.05;

/// The densities of one species at the faces.
pub(crate) struct FaceValues<'a> {
    /// At each face, m⁻³; and then the flux of the stage in hand.
    pub values: Column<'a>,
    /// Those at the start of the step, over the density on the left and on the right.
    over_left: Column<'a>,
    over_right: Column<'a>,
    pub is_high_order: bool,
}

impl<'a> FaceValues<'a> {
    pub const COLUMNS: usize = 3;

    pub fn new(
        [values, over_left, over_right]: [Column<'a>; FaceValues::COLUMNS],
        is_high_order: bool,
    ) -> Self {
        Self { values, over_left, over_right, is_high_order }
    }

    /// Whether ions that `drift` so need the high order in a `step`.
    pub fn needs_high_order(drift: &Drift, step: f64) -> bool {
        drift.rate * step > SLOW
    }

    /// Begins a step from the `density` that `drift` is frozen at.
    pub fn begin(&mut self, drift: &Drift, density: &mut Column, scratch: &mut [Column; SCRATCH_COLUMNS]) {
        let (Self { values, over_left, over_right, .. }, mesh) = (self, drift.mesh);
        if drift.scale == 0.0 {
            values.assign(density, mesh.cells);
        } else {
            drift.face_values(density, values, scratch);
        }
        values.seal(mesh.cells);
        (values[0], values[mesh.cells]) = (density[0], density[mesh.cells - 1]);
        pointwise!(mesh.backend => mesh.cells + 1, [values, left = density.left(), density] -> [over_left, over_right], {
            let (left, right) = (left + NEGLIGIBLE, density + NEGLIGIBLE);
            let over_both = (values + NEGLIGIBLE) / (left * right);
            over_left = (over_both * right).at_least(V::splat(1.0 / STEEPEST)).at_most(V::splat(STEEPEST));
            over_right = (over_both * left).at_least(V::splat(1.0 / STEEPEST)).at_most(V::splat(STEEPEST));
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
        let (Self { values: flux, over_left, over_right, is_high_order }, Drift { mesh, speeds, scale, .. }) =
            (self, drift);
        if *is_high_order && !is_first {
            drift.face_values(density, flux, scratch);
        }
        let (left, conductances, diffusivity) = (density.left(), diffusion.conductances, diffusion.scale);
        if *is_high_order {
            pointwise!(mesh.backend => mesh.cells + 1,
                [left, density, speeds, scale, conductances, diffusivity] -> [flux], {
                flux = (speeds * scale).fma(flux, conductances * diffusivity * (left - density));
            });
        } else {
            pointwise!(mesh.backend => mesh.cells + 1,
                [left, density, over_left, over_right, speeds, scale, conductances, diffusivity] -> [flux], {
                let speed = speeds * scale;
                let value = V::select(V::zero().less(speed), left * over_left, density * over_right);
                flux = speed.fma(value, conductances * diffusivity * (left - density));
            });
        }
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
        let (Self { over_left, over_right, .. }, Drift { mesh, speeds, .. }) = (self, drift);
        let (conductances, travel, diffusivity) =
            (diffusion.conductances, drift.scale * duration, diffusion.scale * duration);
        pointwise!(mesh.backend => mesh.cells + 1,
            [over_left, over_right, speeds, travel, conductances, diffusivity] -> [from_left, from_right], {
            let (distance, spread) = (speeds * travel, conductances * diffusivity);
            from_left = distance.at_least(V::zero()).fma(over_left, spread);
            from_right = (-distance).at_least(V::zero()).fma(over_right, spread);
        });
        let [first, last] = drift.wall_speeds();
        (from_left[0], from_right[0]) = (0.0, -first * duration);
        (from_left[mesh.cells], from_right[mesh.cells]) = (last * duration, 0.0);
    }
}
