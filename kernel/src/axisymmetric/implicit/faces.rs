//! The electrons' fluxes and the conductivity at the start of an implicit step, linearised face by face.
//!
//! The matrix has upwind drift of order one. Where a step crosses more than a cell, that would not hold the
//! scheme of order five stable. So there the ratio of a face's value to the density upwind is that of the step's
//! start. A steady flow then keeps its order. In one that changes, the lag is an error that the method
//! cannot see, so it is estimated apart.
//!
//! A diffusion coefficient that depends on the field acts as a conductivity of about D |∇n|/E. In a weak field that
//! can be far above the one in the matrix, and have either sign. There the coefficient lags too.

use core::ops::Range;

use crate::arena::Column;
use crate::axisymmetric::array::Array;
use crate::axisymmetric::increments::Layout;
use crate::axisymmetric::layout::{faces, local, potential};
use crate::axisymmetric::radial::around_faces;
use crate::axisymmetric::threads::Scratch;
use crate::axisymmetric::transport::{Carrier, Evaluated, upwind_across, upwind_along};
use crate::chemistry::block::add_scaled;
use crate::constants::POISSON;
use crate::integrators::rosenbrock::GAMMA;
use crate::mesh::{mirror, neighbour};
use crate::simd::{Lanes, With, pointwise, unrolled, vectors};

/// Between empty cells a face has the upwind density, m⁻³.
const EMPTY: f64 = 1e-30;

/// The cells whose conductivity is in the matrix: these rows, and so many lanes from the axis on.
#[derive(Clone, Default)]
pub(super) struct Region {
    pub rows: Range<usize>,
    pub lanes: usize,
}

impl Region {
    /// Whether a `face` along the axis lies within it, or between it and an electrode.
    pub fn has_face(&self, face: usize, rows: usize) -> bool {
        [-1, 0].iter().all(|&side| self.rows.contains(&neighbour(face, side, rows)))
    }
}

/// What the parts of a vector of faces follow from.
struct Face<V> {
    mobility: V,
    diffusion: V,
    speed: V,
    /// The value at the face, and the density upwind.
    densities: [V; 2],
    /// What turns a difference into a gradient for diffusion, and for the potential where that is in the matrix.
    conductances: [V; 2],
    /// What turns the speed into cells per second.
    inverse_volume: V,
    /// The ions' Σ μ n on both sides together.
    ions: V,
}

impl<V: Lanes> Face<V> {
    /// Those of one direction, for γh = `duration`.
    #[inline(always)]
    fn parts(&self, duration: f64) -> [V; 7] {
        let ([value, near], [diffusive, electric]) = (self.densities, self.conductances);
        let per_ion = V::select(V::zero().less(electric), V::splat(0.5 * duration * POISSON), V::zero());
        let (of_electrons, of_ions) = (per_ion * 2.0 * self.mobility * value, per_ion * self.ions);
        // In a conductor the field takes back most of any flux. What the ions take back leaves the electrons' as it is.
        let screening = (of_ions + 1.0) / (of_electrons + of_ions + 1.0);
        let courant = self.speed.magnitude() * self.inverse_volume * screening * (duration / GAMMA);
        let current = V::splat(1.0) / courant.at_least(V::splat(1.0));
        let lagged = (V::splat(1.0) - current) * (value + EMPTY) / (near + EMPTY);
        let (drift, spread) = (self.speed * (current + lagged), self.diffusion * diffusive);
        let [forward, backward] =
            unrolled!([0 1] |k| ([drift, -drift][k].at_least(V::zero()) + spread) * screening * duration);
        [
            current,
            lagged,
            forward,
            backward,
            of_electrons * electric,
            per_ion * electric,
            (of_electrons + of_ions) * electric,
        ]
    }
}

/// Makes a face an open wall, through which drift carries the density of the gas. That is `before` it, or after.
fn open([forward, backward]: [&mut f64; 2], before: bool) {
    (*forward, *backward) = if before { (*forward - *backward, 0.0) } else { (0.0, *backward - *forward) };
}

#[inline(always)]
fn ion_conductivity<V: Lanes>(now: &Evaluated, species: &Array, row: usize, sums: &mut Column) {
    let lanes = now.grid.radial.lanes;
    sums[..lanes].fill(0.0);
    for (index, ion) in now.physics.species().iter().enumerate().filter(|(_, ion)| ion.mobility > 0.0) {
        add_scaled::<V>(
            &mut sums[..lanes],
            species.part(row, index),
            ion.mobility * f64::from(ion.charge).abs(),
        );
    }
    mirror(sums, lanes);
}

/// Fills the [`faces`] of a `piece`, which may have a row for the last face.
#[inline(always)]
pub(super) fn linearise<V: Lanes>(
    _: With<V>,
    (now, species): (&Evaluated, &Array),
    region: &Region,
    duration: f64,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (grid, rows, lanes) = (now.grid, now.grid.mesh.cells, now.grid.radial.lanes);
    let [below, here, spare, within] = &mut scratch.columns();
    let (mut below, mut here) = (below, here);
    within[..lanes].fill(0.0);
    within[..region.lanes].fill(1.0);
    ion_conductivity::<V>(now, species, neighbour(piece.first, -1, rows), here);
    for row in piece.range() {
        core::mem::swap(&mut below, &mut here);
        ion_conductivity::<V>(now, species, neighbour(row, 0, rows), here);
        now.gradients::<V>(row, &mut spare[..lanes]);
        along::<V>(
            now,
            (row, duration),
            region,
            [spare, below, here, within],
            piece.parts(row, faces::AXIAL),
        );
        if row == rows {
            continue;
        }
        spare[..lanes].copy_from_slice(now.state.part(row, 0));
        mirror(spare, lanes);
        across::<V>(now, (row, duration), region, [spare, here, within], piece.parts(row, faces::RADIAL));
        let [field, own, unit, current, lagged] = piece.parts(row, faces::FIELD);
        let [radial, axial] =
            unrolled!([0 1] |k| now.local.part(row, [local::RADIAL_FIELD, local::AXIAL_FIELD][k]));
        pointwise!(lanes, [radial, axial] -> [field], field = radial.fma(radial, axial * axial).root());
        let [mobility, diffusion] =
            unrolled!([0 1] |k| now.local.part(row, [local::MOBILITY, local::DIFFUSION][k]));
        let [before, after] = unrolled!([0 1] |k| now.state.part(neighbour(row, 2 * k - 1, rows), 0));
        pointwise!(lanes, [
            field, mobility, diffusion, before, after, electrons = spare, inner = spare.left(), outer = spare[1..], ions = here,
            inverse_step = grid.radial.inverse_steps
        ] -> [current, lagged], {
            let slope = (outer - inner).magnitude().fma(inverse_step, (after - before).magnitude() * grid.mesh.inverse_widths[row]);
            let held = (mobility.fma(electrons, ions) + 1.0 / (duration * POISSON)) * field;
            current = (held / (diffusion * slope + EMPTY)).at_most(V::splat(1.0));
            lagged = diffusion - current * diffusion;
        });
        now.potentials::<V>(row, unit, own);
        unit[..grid.immersed.solid(row)].fill(1.0);
    }
}

/// Writes the error in the electrons that the lag has made in a `step`, given the `rates` without it at the step's end.
/// Those with it stand in the `piece`, in the place of the result.
#[inline(always)]
pub(super) fn lag_error<V: Lanes>(
    _: With<V>,
    now: &Evaluated,
    [faces, rates]: [&Array; 2],
    (layout, step): (Layout, f64),
    mut piece: Array,
) {
    for row in piece.range() {
        let [survival, errors] = piece.parts(row, layout.survival());
        let [along, across] =
            unrolled!([0 1] |k| faces.part(row, [faces::AXIAL, faces::RADIAL][k] + faces::CURRENT));
        pointwise!(layout.lanes, [
            rate = rates.part(row, 0), survival, along, across, electrons = now.state.part(row, 0), mobility = now.local.part(row, local::MOBILITY)
        ] -> [errors], {
            // Attachment, drift out of the cell and the field all damp it.
            let damping = survival * along.at_most(across) / (mobility * electrons.magnitude() * (GAMMA * step * POISSON) + 1.0);
            errors = (rate - errors) * damping * (0.5 * step);
        });
    }
}

#[inline(always)]
fn along<V: Lanes>(
    now: &Evaluated,
    (face, duration): (usize, f64),
    region: &Region,
    [gradients, below, above, within]: [&Column; 4],
    parts: [&mut [f64]; 7],
) {
    let (grid, mesh, lanes) = (now.grid, &now.grid.mesh, now.grid.radial.lanes);
    let rows = unrolled!([0 1 2 3 4 5] |k| neighbour(face, k - 3, mesh.cells));
    let (densities, carrier) =
        (unrolled!([0 1 2 3 4 5] |k| now.state.part(rows[k], 0)), now.electrons_along(face));
    let (is_wall, conductance) = (rows[2] == rows[3], grid.axial_conductance(face));
    let electric = if region.has_face(face, mesh.cells) { conductance } else { 0.0 };
    let inverse_width = mesh.inverse_widths[rows[2]].max(mesh.inverse_widths[rows[3]]);
    let [solid_below, solid_above] = [rows[2], rows[3]].map(|row| grid.immersed.solid(row));
    for at in vectors::<V>(lanes) {
        let (n, (mobility, diffusion)) =
            (unrolled!([0 1 2 3 4 5] |k| V::load(densities[k], at)), carrier.at::<V>(at));
        let speed = mobility * V::load(gradients, at);
        let values = Face {
            mobility,
            diffusion,
            speed,
            densities: if is_wall { [n[2]; 2] } else { upwind_along(n, &grid.axial.upwind[face], speed) },
            conductances: [V::splat(conductance), V::load(within, at) * electric],
            inverse_volume: V::splat(inverse_width)
                / (V::load(&grid.radial.radial_metrics, at) + grid.axial.axial_metrics[rows[3]]),
            ions: V::load(below, at) + V::load(above, at),
        }
        .parts(duration);
        unrolled!([0 1 2 3 4 5 6] |k| values[k].store(parts[k], at));
    }
    let [_, _, forward, backward, electrons, ions, all] = parts;
    for lane in solid_below..if is_wall { lanes } else { solid_above } {
        open([&mut forward[lane], &mut backward[lane]], face > 0);
    }
    [forward, backward, electrons, ions, all].into_iter().for_each(|part| part[..solid_below].fill(0.0));
}

#[inline(always)]
fn across<V: Lanes>(
    now: &Evaluated,
    (row, duration): (usize, f64),
    region: &Region,
    [mirrored, ions, within]: [&Column; 3],
    parts: [&mut [f64]; 7],
) {
    let (grid, radial, lanes) = (now.grid, &now.grid.radial, now.grid.radial.lanes);
    let (around, carrier) = (around_faces(mirrored, lanes), now.electrons_across(row));
    let (gradients, solid) = (now.potential.part(row, potential::RADIAL_FLUX), grid.immersed.solid(row));
    let electric = if region.rows.contains(&row) { 1.0 } else { 0.0 };
    for at in vectors::<V>(lanes) {
        let (n, (mobility, diffusion)) =
            (unrolled!([0 1 2 3 4 5] |k| V::load(around[k], at)), carrier.at::<V>(at));
        let (speed, conductance) = (mobility * V::load(gradients, at), V::load(&radial.conductances, at));
        let values = Face {
            mobility,
            diffusion,
            speed,
            densities: upwind_across(n, speed),
            conductances: [conductance, conductance * V::load(within, at) * electric],
            inverse_volume: V::load(&radial.inverse_measures, at)
                / (V::load(&radial.radial_metrics, at) + grid.axial.axial_metrics[row]),
            ions: V::load(ions.left(), at) + V::load(ions, at),
        }
        .parts(duration);
        unrolled!([0 1 2 3 4 5 6] |k| values[k].store(parts[k], at));
    }
    let [_, _, forward, backward, electrons, ions, all] = parts;
    open([&mut forward[solid], &mut backward[solid]], false);
    [forward, backward, electrons, ions, all].into_iter().for_each(|part| part[..solid.max(1)].fill(0.0));
}
