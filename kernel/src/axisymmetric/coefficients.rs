//! The field at each cell's centre, the gas's coefficients in it, and the longest step that they allow.
//!
//! The gradient of the potential has order four along the axis, and order six across it. The stable step adds
//! the rates of drift, diffusion, attachment and dielectric relaxation, each over its own limit.

use super::array::Array;
use super::field::Flux;
use super::layout::{faces, potential};
use super::threads::Scratch;
use super::{Grid, Physics, ambipolar};
use crate::constants::POISSON;
use crate::features;
use crate::mesh::{mirror, neighbour};
use crate::simd::{Lanes, With, pointwise, unrolled, vectors};

/// The scheme is stable up to this Courant number, and up to this product of the step and a rate of decay.
const STABLE_COURANT: f64 = 1.7;
pub(super) const STABLE_DECAY: f64 = 5.0;
/// The region of stability is convex, so the lesser of those two rates counts only by this part.
const LESSER_RATE: f64 = 0.8;
/// The spectral bound of a second derivative of order four, times the square of the cell.
const SPECTRAL_BOUND: f64 = 49.0 / 9.0;
/// The most that the curvature of the field may change it at a centre, as a part of it at the faces.
const LARGEST_CURVATURE_TERM: f64 = 0.1;

/// Fills the [`local`](super::layout::local) array, for the `state` whose `potential` this is.
#[inline(always)]
pub(super) fn find_coefficients<V: Lanes>(
    _: With<V>,
    (grid, physics): (&Grid, &Physics),
    [state, potential]: [&Array; 2],
    (voltage, lagged): (f64, Option<&Array>),
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (mesh, radial, lanes) = (&grid.mesh, &grid.radial, grid.radial.lanes);
    let [centres, slopes, strengths, crossings, inverse_squares, sideways] = &mut scratch.columns();
    let ion_mobilities =
        [physics.gas.properties.positive_ion_mobility, physics.gas.properties.negative_ion_mobility];
    let heavy = [
        ion_mobilities[0].max(ion_mobilities[1]) / STABLE_COURANT,
        physics.heavy_diffusion() * SPECTRAL_BOUND / STABLE_DECAY,
    ];
    for row in piece.range() {
        let (x, width, inverse_width) = (mesh.centre(row), mesh.widths[row], mesh.inverse_widths[row]);
        let axial_metric = grid.coordinates.axial_metric(x);

        // φ and ∂ₓφ at the centres.
        let faces = unrolled!([0 1] |side| Flux::new(grid, potential, voltage, row + side));
        let shifts =
            unrolled!([0 1] |side| width / (24.0 * grid.coordinates.axial_metric(mesh.faces[row + side])));
        let rows = unrolled!([0 1 2] |k| neighbour(row, k - 1, mesh.cells));
        let second_derivatives =
            unrolled!([0 1 2] |k| &potential.part(rows[k], potential::SECOND_DERIVATIVE)[..lanes]);
        let curvature_weights =
            unrolled!([0 1 2] |k| grid.axial.derivatives[row][0][k] * width * width / 8.0);
        let (averages, slopes) = (&potential.part(row, potential::VALUE)[..lanes], slopes.view_mut(0, lanes));
        let (values, inverse_metric) = (centres.view_mut(0, lanes), 1.0 / axial_metric);
        for at in vectors::<V>(lanes) {
            let (before, after) = (faces[0].at::<V>(at), faces[1].at::<V>(at));
            let most = before.magnitude().at_most(after.magnitude()) * LARGEST_CURVATURE_TERM;
            let curvature_term = V::load(second_derivatives[0], at) * curvature_weights[0]
                + V::load(second_derivatives[1], at) * curvature_weights[1]
                + V::load(second_derivatives[2], at) * curvature_weights[2];
            (((before + after) * 0.5 - curvature_term.at_most(most).at_least(-most)) * inverse_metric)
                .store(slopes, at);
            (V::load(averages, at) + before * shifts[0] - after * shifts[1]).store(values, at);
        }
        // The potential has a kink within a rod, which no stencil may reach across.
        let solid = grid.immersed.solid(row);
        for (lane, slope) in (solid..grid.immersed.solid(row + 1)).zip(&mut slopes[solid..]) {
            *slope = 0.5 * (faces[0].at::<f64>(lane) + faces[1].at::<f64>(lane));
        }
        mirror(centres, lanes);
        if solid > 0 {
            let step = potential.part(row, potential::RADIAL_FLUX)[solid] / radial.conductances[solid];
            let [.., far, middle, near, first, second] = centres.view_mut(solid as isize - 3, 5) else {
                return;
            };
            let bend = step - (*second - *first);
            (*near, *middle, *far) =
                (*first - step, *first - 2.0 * step - bend, *first - 3.0 * step - 3.0 * bend);
        }

        let [mobility, diffusion, ionization, attachment, detachment, field_r, field_z] = piece.parts(row, 0);
        let around = unrolled!([0 1 2 3 4 5 6] |k| centres.view(k - 3, lanes));
        let (root, tilt) = (axial_metric.root(), grid.coordinates.curvature * x);
        let (mut strongest, mut widest) = (V::zero(), V::zero());
        pointwise!(lanes, [
            far_in = around[0], middle_in = around[1], near_in = around[2],
            near_out = around[4], middle_out = around[5], far_out = around[6], along = slopes,
            metric = radial.radial_metrics, inverse_step = radial.inverse_steps, node = radial.nodes,
            scale_factor = radial.scale_factors
        ] -> [field_r, field_z, strengths, crossings, inverse_squares, sideways], {
            let (near, middle, far) = (near_out - near_in, middle_out - middle_in, far_out - far_in);
            let out = (near * 0.75 - middle * 0.15 + far * (1.0 / 60.0)) * inverse_step;
            // A/W and B/W turn derivatives into speeds of the coordinates.
            let inverse = V::splat(1.0) / (metric + axial_metric);
            let (of_x, of_rho) = (inverse * axial_metric, inverse.fma(metric, inverse));
            let (speed_x, speed_rho) = (along * of_x, out * of_rho);
            strengths = along.fma(speed_x, out * speed_rho).root();
            field_r = along * inverse * node * (tilt * root) - speed_rho * root;
            field_z = -(scale_factor * (out * inverse * node).fma(V::splat(tilt), speed_x));
            crossings = speed_rho.magnitude().fma(inverse_step, speed_x.magnitude() * inverse_width);
            sideways = of_rho * inverse_step * inverse_step;
            inverse_squares = of_x.fma(V::splat(inverse_width * inverse_width), sideways);
            (strongest, widest) = (strongest.at_least(strengths), widest.at_least(field_r.magnitude()));
        });
        if solid > 0 {
            let nearest = strengths[solid];
            [&mut *field_r, field_z, crossings, inverse_squares, strengths]
                .into_iter()
                .for_each(|values| values[..solid].fill(0.0));
            (strongest, widest) = (V::zero(), V::zero());
            pointwise!(lanes, [strengths, field_r] -> [], {
                (strongest, widest) = (strongest.at_least(strengths), widest.at_least(field_r.magnitude()));
            });
            strengths[..solid].fill(nearest);
        }
        let mut columns = [mobility, diffusion, ionization, attachment, detachment];
        let looked_up = physics.gas.look_up::<V::Quad, false>(&strengths[..lanes], &mut columns);
        if let Some(table) = physics.rates.as_ref().filter(|_| features::CHEMISTRY) {
            let [_, _, ionization, attachment, detachment] = &mut columns;
            for (lane, &strength) in strengths[..lanes].iter().enumerate() {
                [ionization[lane], attachment[lane]] = table.totals(table.locate(strength));
            }
            detachment.fill(0.0);
        }

        let [mobility, diffusion, ionization, ..] = &mut columns;
        let values: [&[f64]; 5] = [mobility, diffusion, strengths, inverse_squares, sideways];
        ambipolar::exclude::<V>((grid, state, row), values, centres, ionization);

        if let Some(lagged) = lagged {
            let [current, rest] = faces::DIFFUSION.map(|part| lagged.part(row, part));
            pointwise!(lanes, [current, rest] -> [diffusion = columns[1]], diffusion = diffusion.fma(current, rest));
        }

        let [mobility, diffusion, ionization, attachment, _] = &columns;
        let [electrons, positive, negative] = unrolled!([0 1 2] |species| state.part(row, species));
        let mut largest = [V::zero(); 7];
        pointwise!(lanes,
            [mobility, diffusion, ionization, attachment, electrons, positive, negative, crossings, inverse_squares]
            -> [], {
            let (courant, diffusion_bound) = (mobility * crossings, diffusion * inverse_squares * SPECTRAL_BOUND);
            let of_ions = positive * ion_mobilities[0] + negative * ion_mobilities[1];
            let conductivity = mobility.fma(electrons, of_ions);
            let decay = conductivity.fma(V::splat(POISSON), diffusion_bound + attachment);
            let (of_drift, of_decay) = (courant * (1.0 / STABLE_COURANT), decay * (1.0 / STABLE_DECAY));
            let stiffness = of_drift.at_most(of_decay).fma(V::splat(LESSER_RATE), of_drift.at_least(of_decay));
            let of_heavy = crossings * heavy[0] + inverse_squares * heavy[1];
            let values = [stiffness, courant, diffusion_bound, conductivity, ionization, of_heavy, of_ions];
            largest = unrolled!([0 1 2 3 4 5 6] |k| largest[k].at_least(values[k]));
        });
        let [stiffness, courant, diffusion, conductivity, ionization, of_heavy, of_ions] =
            unrolled!([0 1 2 3 4 5 6] |k| largest[k].largest());
        let (field, radial_field) = (strongest.largest(), widest.largest());
        let invalid = looked_up.map_or_else(|lane| strengths[lane], |()| -1.0);
        piece.set_reductions(
            row,
            [
                stiffness,
                courant,
                diffusion,
                conductivity,
                ionization,
                field,
                radial_field,
                invalid,
                of_heavy,
                of_ions,
            ],
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::axisymmetric::transport::UPWIND;
    use crate::testing::{Complex, drift_symbol};

    #[test]
    fn no_wave_grows_at_the_stable_step() {
        for (share, wave) in (0..=20).flat_map(|share| (0..=100).map(move |wave| (share, wave))) {
            let (drift, angle) = (0.05 * f64::from(share), 0.01 * core::f64::consts::PI * f64::from(wave));
            let step = 1.0 / (drift.max(1.0 - drift) + LESSER_RATE * drift.min(1.0 - drift));
            for decay in [0.0, 0.5, 1.0].map(|part| part * (1.0 - drift) * STABLE_DECAY) {
                let z = (drift_symbol(&UPWIND, angle) * (drift * STABLE_COURANT) - decay) * step;
                let half = z * 0.5 + 1.0;
                let growth: Complex = (half * half * half + 2.0) * half / 3.0;
                assert!(growth.norm_sqr() <= 1.0 + 1e-12, "{drift} {angle} {decay}");
            }
        }
    }
}
