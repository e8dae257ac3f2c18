//! From the gas at each face to the velocities, conductances and cell rates of the operators.
//!
//! The speed of a front depends on the electrons' diffusion and on their ionization, so both have order four
//! where the profile is resolved. Bounds keep them positive where it is not.

use core::mem::swap;

use super::frozen::Frozen;
use crate::arena::Column;
use crate::config::{Numerics, Scheme};
use crate::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use crate::drift::courant_rate;
use crate::gas::GasProperties;
use crate::mesh::{Cubic, Densities, Mesh};
use crate::simd::{Lanes, With, padded, pointwise, vectors};

/// Keeps a ratio of densities defined where there are none, m⁻³.
const TRACE: f64 = 1e-100;
/// A bound on d ln ν_i / d ln |E| wherever ionization matters.
const FIELD_SENSITIVITY: f64 = 10.0;
/// How far upstream a wall disturbs a steep profile.
const REFLECTION_CELLS: f64 = 8.5;

/// Turns the mobility into a velocity and D into a conductance. Also gives the relative `jumps` of the
/// electron density at each face.
#[inline(always)]
pub(super) fn at_faces<'a, V: Lanes>(
    _: With<V>,
    mesh: &Mesh,
    gas: &GasProperties,
    [electrons, positive, negative]: &Densities,
    frozen: &mut Frozen<'a>,
    jumps: &mut Column,
    (differences, spare): (&mut [Column; 3], &mut Column<'a>),
) {
    let length = padded::<V>(mesh.cells + 1);
    let (face_electrons, mobilities) =
        (&mut frozen.face_electrons, frozen.mobilities.as_mut().unwrap_or(spare));
    mesh.divided_differences::<V>(electrons, differences);
    let cubic = Cubic::new(mesh, electrons, differences, length);
    let [velocity, conductance, ..] = &mut frozen.coefficients;
    let (field, inverse_distance, mut conductivity) = (&frozen.field, &mesh.inverse_distances, V::zero());
    pointwise!(mesh.cells + 1, [
        left = electrons.left(), right = electrons, positive_left = positive.left(), positive,
        negative_left = negative.left(), negative, field, inverse_distance
    ] -> [velocity, conductance, mobilities, jumps, face_electrons], |at| {
        let ions = (positive_left + positive) * gas.positive_ion_mobility
            + (negative_left + negative) * gas.negative_ion_mobility;
        (mobilities, velocity) = (velocity, -(velocity * field));
        conductivity = conductivity.at_least(mobilities.fma(left + right, ions));
        jumps = (right - left) * 2.0 / (left.magnitude() + right.magnitude() + TRACE);

        // The cubic's gradient, as a factor on the two-point one. The factor stays within 1 ± 1/4,
        // so diffusion has order four where it is resolved and stays a positive tridiagonal operator.
        let (value, gradient, correction) = cubic.at::<V>(at);
        let factor = gradient * correction
            / (correction * 4.0).fma(correction, gradient.fma(gradient, V::splat(TRACE * TRACE)))
            + 1.0;
        conductance = conductance * inverse_distance * factor;
        face_electrons = value.at_least(V::zero()).at_most(left + right);
    });
    jumps.seal(mesh.cells + 1);
    jumps.view_mut(-1, 1)[0] = -jumps[1];
    jumps[mesh.cells + 1] = -jumps[mesh.cells - 1];
    frozen.extremes.conductivity = 0.5 * conductivity.largest();
}

/// Turns the rates at the faces into those of the cells, and finds the extremes.
#[inline(always)]
pub(super) fn in_cells<'a, V: Lanes>(
    _: With<V>,
    mesh: &Mesh,
    numerics: &Numerics,
    electrons: &Column,
    jumps: &Column,
    frozen: &mut Frozen<'a>,
    effective: &mut Column<'a>,
) {
    let length = padded::<V>(mesh.cells);
    let [velocities, conductances, ionization, attachment, detachment] = &mut frozen.coefficients;
    let around = |column| Column::view(column, -2, length + 4);
    let (rates, jumps, inverse_widths) = (around(ionization), around(jumps), around(&mesh.inverse_widths));
    let (inverse_distances, widths) = (around(&mesh.inverse_distances), around(&mesh.widths));
    let (velocities, conductances, field) = (around(velocities), around(conductances), around(&frozen.field));
    let (effective_values, electrons) = (effective.view_mut(0, length), electrons.view(0, length));
    let faces = around(&mesh.faces);
    let cutoff = numerics.ionization_cutoff();

    let screening = V::splat(2.0 * FIELD_SENSITIVITY * ELEMENTARY_CHARGE / VACUUM_PERMITTIVITY);
    let always = V::splat(if numerics.scheme == Scheme::Paper { 1.0 / TRACE } else { 0.0 });

    let [mut electron_courant, mut ion_courant, mut electron_diffusion, mut ion_diffusion, mut fastest] =
        [V::zero(); 5];
    for at in vectors::<V>(length) {
        // The cell, or its left face, is at `at + 2`.
        let (inverse_width, width) = (V::load(inverse_widths, at + 2), V::load(widths, at + 2));
        let (to_left, to_right) = (V::load(inverse_distances, at + 2), V::load(inverse_distances, at + 3));
        let (left, right) = (V::load(rates, at + 2), V::load(rates, at + 3));
        let (left_jump, right_jump) = (V::load(jumps, at + 2), V::load(jumps, at + 3));

        // The average of ν n over the cell, per electron, to order four.
        let slope = (right - left) * inverse_width;
        let slope_before = (left - V::load(rates, at + 1)) * V::load(inverse_widths, at + 1);
        let slope_after = (V::load(rates, at + 4) - right) * V::load(inverse_widths, at + 3);
        let from_left = slope.fma(left_jump, slope_before - slope) * to_left;
        let from_right = slope.fma(right_jump, slope - slope_after) * to_right;
        let mean = ((left + right) * 0.5).at_least(V::zero());
        let rate = (from_left + from_right)
            .fma(width * width * (1.0 / 24.0), mean)
            .at_least(mean * 0.25)
            .at_most(mean * 2.0);

        // Ionization must not feed a checkerboard of electrons. This filter, 1 − δ⁴(ln n)/16, hides
        // one from it, and leaves exponentials and Gaussians alone. It needs five equal cells,
        // of which those beyond a wall are mirrored.
        let fourth_difference =
            V::load(jumps, at + 4) - V::load(jumps, at + 1) + (left_jump - right_jump) * 3.0;
        let (before, after) = (V::load(inverse_widths, at), V::load(inverse_widths, at + 4));
        let unevenness = (before - inverse_width).magnitude().at_most(before)
            + (after - inverse_width).magnitude().at_most(after);
        let filter =
            V::select(unevenness.less(inverse_width * 0.25), fourth_difference * (-1.0 / 16.0), V::zero());
        // Nor may a spike ionize much more than the electrons at its faces, by the harmonic mean, do.
        let by_faces = right.fma(right_jump, -(left * left_jump)).fma(V::splat(0.25), mean);
        let limited = rate.fma(filter, rate).at_most(by_faces * 1.1).at_least(V::zero());
        // Both stand for a cell's electrons screening their own field, which few of them cannot do. Before
        // the wall that they leave by, both also damp what its outflow of order one reflects.
        let strength = V::load(field, at + 2).magnitude() + V::load(field, at + 3).magnitude();
        let to_go = V::select(
            V::zero().less(V::load(velocities, at + 2)),
            V::splat(mesh.gap) - V::load(faces, at + 2),
            V::load(faces, at + 3),
        );
        let exemption = V::select((width * REFLECTION_CELLS).less(to_go), always, V::splat(1.0 / TRACE));
        let allowance =
            rate * (V::load(electrons, at) * width).fma(screening, exemption) / (strength + TRACE);
        let rate = limited.at_most(rate + allowance).at_least(rate - allowance);
        let square = V::load(electrons, at) * V::load(electrons, at);
        (rate * square / (square + cutoff * cutoff)).store(effective_values, at);

        fastest = fastest.at_least(V::select(V::zero().less(inverse_width), rate, V::zero()));
        electron_courant = electron_courant.at_least(courant_rate(
            V::load(velocities, at + 2),
            V::load(velocities, at + 3),
            inverse_width,
        ));
        ion_courant =
            ion_courant.at_least(courant_rate(V::load(field, at + 2), V::load(field, at + 3), inverse_width));
        electron_diffusion = electron_diffusion
            .at_least((V::load(conductances, at + 2) + V::load(conductances, at + 3)) * inverse_width);
        ion_diffusion = ion_diffusion.at_least((to_left + to_right) * inverse_width);
    }
    swap(ionization, effective);
    ionization.seal(mesh.cells);
    for column in [attachment, detachment] {
        let values = column.view_mut(0, length + 1);
        for at in vectors::<V>(length) {
            ((V::load(values, at) + V::load(values, at + 1)) * 0.5).at_least(V::zero()).store(values, at);
        }
        column.seal(mesh.cells);
    }
    let extremes = &mut frozen.extremes;
    extremes.courant = [electron_courant.largest(), ion_courant.largest()];
    extremes.diffusion = [electron_diffusion.largest(), ion_diffusion.largest()];
    extremes.ionization = fastest.largest();
}
