//! Drift of one species in a frozen velocity field, by OSMP7 (Daru and Tenaud 2004).
//!
//! What crosses a face in one step is the integral of the upwind seven-cell reconstruction from
//! the face back to the foot of its characteristic. On equal cells at constant velocity this is the
//! one-step flux OS7, of order seven in space and time. The foot is found to second order in time
//! where the velocity varies. The monotonicity-preserving bounds then keep out new extrema.

mod profile;
#[cfg(test)]
mod tests;

use self::profile::{Profile, Window};
use crate::arena::Column;
use crate::mesh::{Mesh, mirror};
use crate::simd::{Lanes, With, dispatch, padded, pointwise, vectors};

/// Leaves room for the curvature of a characteristic within one cell.
const COURANT: f64 = 0.8;
const MAX_SUBSTEPS: f64 = 1e5;
/// The upper-limit bound extrapolates by at most this many upwind differences (Suresh and Huynh).
const MAX_EXTRAPOLATION: f64 = 4.0;
/// A face value is within this factor of a cell's density, unless the profile is not resolved.
pub(crate) const STEEPEST: f64 = 2.5;
/// Scratch columns needed: D₂ to D₇, and what crosses each face.
pub(crate) const SCRATCH_COLUMNS: usize = 7;

/// The velocity at face f is `scale · speeds[f]`, m/s.
pub(crate) struct Drift<'d, 'a> {
    pub mesh: &'d Mesh<'a>,
    /// Sealed.
    pub speeds: &'d Column<'a>,
    pub scale: f64,
    /// The largest [`courant_rate`] of any cell, 1/s.
    pub rate: f64,
    /// Whether the walls let nothing in. Only the implicit coupling heeds that.
    pub is_absorbed: bool,
}

/// The Courant number per second of a cell. One that empties through both faces counts double.
#[inline(always)]
pub(crate) fn courant_rate<V: Lanes>(left: V, right: V, inverse_width: V) -> V {
    left.magnitude().at_least(right.magnitude()).at_least((right - left).magnitude() * 2.0) * inverse_width
}

impl Drift<'_, '_> {
    /// The velocity at which each wall passes the density of its cell, m/s.
    #[inline(always)]
    pub fn wall_speeds(&self) -> [f64; 2] {
        let [first, last] = [0, self.mesh.cells].map(|wall| self.scale * self.speeds[wall]);
        if self.is_absorbed { [first.min(0.0), last.max(0.0)] } else { [first, last] }
    }

    /// Advances `density` by `duration`. Returns the substeps, and the particles per m² that came in
    /// at x = 0; or `None` if the substeps are too many.
    pub fn advance(
        &self,
        density: &mut Column,
        duration: f64,
        scratch: &mut [Column; SCRATCH_COLUMNS],
    ) -> Option<(u64, f64)> {
        let substeps =
            Some(libm::ceil(duration * self.rate / COURANT)).filter(|&count| count <= MAX_SUBSTEPS)?;
        let mut inflow = 0.0;
        for _ in 0..substeps as u64 {
            let crossings = self.crossings(density, duration / substeps, scratch);
            self.mesh.add_inflow(crossings, 1.0, density);
            inflow += crossings[0];
        }
        Some((substeps as u64, inflow))
    }

    /// The density that drift carries through each inner face, in the limit of short steps.
    pub fn face_values(
        &self,
        density: &mut Column,
        values: &mut Column,
        scratch: &mut [Column; SCRATCH_COLUMNS],
    ) {
        let [differences @ .., _] = scratch;
        mirror(density, self.mesh.cells);
        dispatch!(self.mesh.backend, face_values(self, density, differences, values));
        density.seal(self.mesh.cells);
    }

    /// The particles per m² that cross each face during `step`.
    fn crossings<'s, 'c>(
        &self,
        density: &mut Column,
        step: f64,
        scratch: &'s mut [Column<'c>; SCRATCH_COLUMNS],
    ) -> &'s Column<'c> {
        let [differences @ .., crossings] = scratch;
        let cells = self.mesh.cells;
        mirror(density, cells);
        dispatch!(self.mesh.backend, inner_crossings(self, density, step, differences, crossings));
        density.seal(cells);
        crossings.seal(cells + 1);
        // A wall passes the density of its cell, inward or outward, by the trapezoidal rule in time.
        for (wall, cell, inner, outward) in [(0, 0, 1, -1.0), (cells, cells - 1, cells - 1, 1.0)] {
            let (distance, inverse_width) =
                (self.scale * self.speeds[wall] * step, self.mesh.inverse_widths[cell]);
            let midway =
                density[cell] + (0.5 * outward * crossings[inner] * inverse_width).max(-0.5 * density[cell]);
            crossings[wall] = distance * midway / (1.0 + 0.5 * outward * distance * inverse_width);
        }
        crossings
    }
}

#[inline(always)]
fn inner_crossings<V: Lanes>(
    _: With<V>,
    drift: &Drift,
    density: &Column,
    step: f64,
    differences: &mut [Column; 6],
    crossings: &mut Column,
) {
    let (mesh, length) = (drift.mesh, padded::<V>(drift.mesh.cells));
    mesh.divided_differences::<V>(density, differences);
    let profile = Profile::new(mesh, density, differences, length);
    let (speeds, inverse_distances) =
        (Window::new(drift.speeds, 4, 3, length), mesh.inverse_distances.view(0, length));
    let (crossings, travel) = (crossings.view_mut(0, length), drift.scale * step);

    for face in vectors::<V>(length) {
        let (behind, ahead) = (speeds.at::<V>(face, -1) * travel, speeds.at::<V>(face, 1) * travel);
        let straight = speeds.at::<V>(face, 0) * travel;
        // v Δt (1 − Δt ∂ₓv / 2).
        let distance = straight
            * ((behind - ahead) * V::load(inverse_distances, face)).fma(V::splat(0.25), V::splat(1.0));
        let flow = V::zero().less(distance);
        let (upwind, width) = profile.upwind_cell::<V>(face, flow);
        let swept = distance.magnitude().at_most(width);
        let lever = (swept * MAX_EXTRAPOLATION).at_most(width - swept);
        let carried = profile.carried(face, flow, distance, swept, lever);

        // A cell gives no more than it holds, and at most half of that to each side.
        let diverging = V::select(flow, behind, -ahead).less(V::zero());
        let available = upwind * width * V::select(diverging, V::splat(0.499), V::splat(0.999));
        let crossing = carried.at_most(available).at_least(V::zero());
        V::select(flow, crossing, -crossing).store(crossings, face);
    }
}

#[inline(always)]
fn face_values<V: Lanes>(
    _: With<V>,
    drift: &Drift,
    density: &Column,
    differences: &mut [Column; 6],
    values: &mut Column,
) {
    let (mesh, length) = (drift.mesh, padded::<V>(drift.mesh.cells));
    mesh.divided_differences::<V>(density, differences);
    let profile = Profile::new(mesh, density, differences, length);
    pointwise!(mesh.cells, [speeds = drift.speeds] -> [values], |face| {
        let flow = V::zero().less(speeds * drift.scale);
        // A longer lever sharpens short waves, which then grow in steps of about one cell.
        let value = profile.carried(face, flow, V::zero(), V::splat(1.0), V::splat(1.0));
        // An empty cell gives nothing.
        values = value.at_most(profile.upwind_cell::<V>(face, flow).0 * STEEPEST).at_least(V::zero());
    });
}
