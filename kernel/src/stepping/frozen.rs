//! The field of one state, and every coefficient that is frozen with it.

use core::mem::swap;

use super::TimeScales;
use super::system::System;
use crate::arena::{Arena, Column};
use crate::config::Voltage;
use crate::constants::{BOLTZMANN, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use crate::drift::courant_rate;
use crate::mesh::{Cubic, Densities, Mesh, mirror};
use crate::simd::{Lanes, With, dispatch, padded, vectors};

/// Keeps a ratio of densities defined where there are none, m⁻³.
const TRACE: f64 = 1e-100;
/// On an adaptive mesh, electrons far below this fraction of the density floor do not ionize. The
/// mesh does not resolve them, and what leaks through its coarse cells would grow into a false
/// avalanche ahead of the front.
const BARREN: f64 = 1e-4;

pub(super) struct Frozen<'a> {
    /// At each face, V/m.
    pub field: Column<'a>,
    /// At each face, the electrons' velocity and their conductance D/Δx, both m/s. In each cell, the
    /// rates of ionization, attachment and detachment, 1/s.
    pub coefficients: [Column<'a>; 5],
    /// In each cell, photoionizations per m³ and s.
    pub source: Option<Column<'a>>,
    pub extremes: Extremes,
}

/// The largest values anywhere in the gap.
#[derive(Clone, Copy, Default)]
pub(super) struct Extremes {
    /// Σ μ n, 1/(V s m).
    pub conductivity: f64,
    /// Courant number per second of the electrons, and of a unit mobility.
    pub courant: [f64; 2],
    /// Half the spectral bound of the electrons' diffusion, and of a unit coefficient's.
    pub diffusion: [f64; 2],
    /// 1/s.
    pub ionization: f64,
}

impl<'a> Frozen<'a> {
    pub fn carve(arena: &mut Arena<'a>, capacity: usize, has_light: bool) -> Self {
        let (field, coefficients) = (arena.column(capacity), arena.columns(capacity));
        Self {
            field,
            coefficients,
            source: has_light.then(|| arena.column(capacity)),
            extremes: Extremes::default(),
        }
    }
}

impl System<'_> {
    /// Computes the field of `densities` at `time`, and the coefficients in it. Fails with the face
    /// where one of them is invalid.
    pub fn freeze(&mut self, densities: &mut Densities, time: f64) -> Result<(), usize> {
        let (backend, cells) = (self.mesh.backend, self.mesh.cells);
        self.counters.field_evaluations += 1;
        dispatch!(backend, net_charge(cells, densities, &mut self.scratch[0]));
        self.space_charge
            .evaluate(&self.mesh, &self.scratch[0], &mut self.frozen.field);
        self.frozen.field.seal(cells + 1);
        self.voltage = match self.config.voltage {
            Voltage::FixedField(field) => (self.frozen.field[cells] - field) * self.mesh.gap,
            waveform => waveform.at(time),
        };
        dispatch!(backend, add_laplacian_field(self));
        self.frozen.field.seal(cells + 1);
        dispatch!(backend, look_up(self))?;

        mirror(&mut densities[0], cells);
        dispatch!(backend, at_faces(self, densities));
        densities[0].seal(cells);
        dispatch!(backend, in_cells(self, &densities[0]));
        if let (Some(light), Some(source)) = (&self.light, &mut self.frozen.source) {
            dispatch!(
                backend,
                product(cells, &self.frozen.coefficients[2], &densities[0], source)
            );
            source.seal(cells);
            light.absorb(&self.mesh, source, &mut self.scratch[0]);
        }
        Ok(())
    }

    /// Mobility with the sign of the charge, and diffusion coefficient, of each kind of ion.
    pub fn ions(&self) -> [(f64, f64); 2] {
        let gas = &self.properties;
        let thermal = BOLTZMANN * gas.temperature / ELEMENTARY_CHARGE;
        [gas.positive_ion_mobility, -gas.negative_ion_mobility]
            .map(|mobility| (mobility, mobility.abs() * thermal))
    }

    pub fn time_scales(&self) -> TimeScales {
        let (extremes, [positive, negative]) = (&self.frozen.extremes, self.ions());
        TimeScales {
            relaxation: VACUUM_PERMITTIVITY / (ELEMENTARY_CHARGE * extremes.conductivity),
            drift: 1.0 / extremes.courant[0].max(extremes.courant[1] * positive.0.max(-negative.0)),
            diffusion: 1.0
                / extremes.diffusion[0].max(extremes.diffusion[1] * positive.1.max(negative.1)),
            ionization: 1.0 / extremes.ionization,
        }
    }

    /// The scratch columns in which [`Self::freeze`] leaves the electrons' density and mobility at
    /// each face.
    pub const FACE_ELECTRONS: usize = 4;
    pub const MOBILITIES: usize = 5;
}

#[inline(always)]
fn net_charge<V: Lanes>(
    _: With<V>,
    cells: usize,
    [electrons, positive, negative]: &Densities,
    charge: &mut Column,
) {
    let length = padded::<V>(cells);
    let (electrons, positive, negative) = (
        electrons.view(0, length),
        positive.view(0, length),
        negative.view(0, length),
    );
    let charge = charge.view_mut(0, length);
    for at in vectors::<V>(length) {
        ((V::load(positive, at) - V::load(negative, at) - V::load(electrons, at))
            * ELEMENTARY_CHARGE)
            .store(charge, at);
    }
}

#[inline(always)]
fn product<V: Lanes>(
    _: With<V>,
    cells: usize,
    first: &Column,
    second: &Column,
    result: &mut Column,
) {
    let length = padded::<V>(cells);
    let (first, second, result) = (
        first.view(0, length),
        second.view(0, length),
        result.view_mut(0, length),
    );
    for at in vectors::<V>(length) {
        (V::load(first, at) * V::load(second, at)).store(result, at);
    }
}

/// The Laplacian field of one volt at the faces.
pub(super) struct Laplacian<'l> {
    faces: &'l [f64],
    gap: f64,
    inverse: (f64, f64),
}

impl<'l> Laplacian<'l> {
    #[inline(always)]
    pub fn new(mesh: &'l Mesh, inverse: (f64, f64), length: usize) -> Self {
        Self {
            faces: mesh.faces.view(0, length),
            gap: mesh.gap,
            inverse,
        }
    }

    #[inline(always)]
    pub fn at<V: Lanes>(&self, face: usize) -> V {
        let x = V::load(self.faces, face).at_most(V::splat(self.gap));
        V::splat(1.0) / (x * x).fma(V::splat(self.inverse.1), V::splat(self.inverse.0))
    }
}

#[inline(always)]
fn add_laplacian_field<V: Lanes>(_: With<V>, system: &mut System) {
    let length = padded::<V>(system.mesh.cells + 1);
    let laplacian = Laplacian::new(&system.mesh, system.inverse_laplacian, length);
    let (field, voltage) = (
        system.frozen.field.view_mut(0, length),
        V::splat(system.voltage),
    );
    for at in vectors::<V>(length) {
        laplacian
            .at::<V>(at)
            .fma(voltage, V::load(field, at))
            .store(field, at);
    }
}

#[inline(always)]
fn look_up<V: Lanes>(_: With<V>, system: &mut System) -> Result<(), usize> {
    let (faces, frozen) = (system.mesh.cells + 1, &mut system.frozen);
    system.table.look_up::<V::Quad>(
        system.gas,
        &frozen.field[..faces],
        &mut frozen.coefficients,
    )?;
    frozen
        .coefficients
        .iter_mut()
        .for_each(|column| column.seal(faces));
    Ok(())
}

/// Turns the mobility into a velocity and D into a conductance. Leaves in the scratch columns 3
/// to 5 the relative jump of the electron density at each face, that density, and the mobility.
#[inline(always)]
fn at_faces<V: Lanes>(
    _: With<V>,
    system: &mut System,
    [electrons, positive, negative]: &Densities,
) {
    let (mesh, length) = (&system.mesh, padded::<V>(system.mesh.cells + 1));
    let [differences @ .., jumps, face_electrons, mobilities, _] = &mut system.scratch;
    mesh.divided_differences::<V>(electrons, differences);
    let cubic = Cubic::new(mesh, electrons, differences, length);
    let sides = |column| {
        (
            Column::view(column, -1, length),
            Column::view(column, 0, length),
        )
    };
    let (electrons, positive, negative) = (sides(electrons), sides(positive), sides(negative));
    let (field, inverse_distances) = (
        system.frozen.field.view(0, length),
        mesh.inverse_distances.view(0, length),
    );
    let [velocities, conductances, ..] = &mut system.frozen.coefficients;
    let (velocities, conductances) = (
        velocities.view_mut(0, length),
        conductances.view_mut(0, length),
    );
    let (jump_values, face_electrons) = (
        jumps.view_mut(0, length),
        face_electrons.view_mut(0, length),
    );
    let ion_mobilities = (
        system.properties.positive_ion_mobility,
        system.properties.negative_ion_mobility,
    );

    let (mobilities, mut conductivity) = (mobilities.view_mut(0, length), V::zero());
    for at in vectors::<V>(length) {
        let (left, right, mobility) = (
            V::load(electrons.0, at),
            V::load(electrons.1, at),
            V::load(velocities, at),
        );
        let ions = (V::load(positive.0, at) + V::load(positive.1, at)) * ion_mobilities.0
            + (V::load(negative.0, at) + V::load(negative.1, at)) * ion_mobilities.1;
        conductivity = conductivity.at_least(mobility.fma(left + right, ions));
        mobility.store(mobilities, at);
        (-(mobility * V::load(field, at))).store(velocities, at);
        ((right - left) * 2.0 / (left.magnitude() + right.magnitude() + TRACE))
            .store(jump_values, at);

        // The cubic's gradient, as a factor on the two-point one. The factor stays within 1 ± 1/4,
        // so diffusion has order four where it is resolved and stays a positive tridiagonal operator.
        let (value, gradient, correction) = cubic.at::<V>(at);
        let factor = gradient * correction
            / (correction * 4.0).fma(correction, gradient.fma(gradient, V::splat(TRACE * TRACE)))
            + 1.0;
        (V::load(conductances, at) * V::load(inverse_distances, at) * factor)
            .store(conductances, at);
        value
            .at_least(V::zero())
            .at_most(left + right)
            .store(face_electrons, at);
    }
    jumps.seal(mesh.cells + 1);
    jumps.view_mut(-1, 1)[0] = -jumps[1];
    jumps[mesh.cells + 1] = -jumps[mesh.cells - 1];
    system.frozen.extremes.conductivity = 0.5 * conductivity.largest();
}

/// Turns the rates at the faces into those of the cells, and finds the extremes.
#[inline(always)]
fn in_cells<V: Lanes>(_: With<V>, system: &mut System, electrons: &Column) {
    let (mesh, length) = (&system.mesh, padded::<V>(system.mesh.cells));
    let [effective, _, _, jumps, ..] = &mut system.scratch;
    let [velocities, conductances, ionization, attachment, detachment] =
        &mut system.frozen.coefficients;
    let around = |column| Column::view(column, -2, length + 4);
    let (rates, jumps, inverse_widths) = (
        around(ionization),
        around(jumps),
        around(&mesh.inverse_widths),
    );
    let (inverse_distances, widths) = (around(&mesh.inverse_distances), around(&mesh.widths));
    let (velocities, conductances, field) = (
        around(velocities),
        around(conductances),
        around(&system.frozen.field),
    );
    let (effective_values, electrons) = (effective.view_mut(0, length), electrons.view(0, length));
    let numerics = &system.config.numerics;
    let barren = if numerics.adaptive_mesh {
        BARREN * numerics.density_floor
    } else {
        TRACE
    };

    let [
        mut electron_courant,
        mut ion_courant,
        mut electron_diffusion,
        mut ion_diffusion,
        mut fastest,
    ] = [V::zero(); 5];
    for at in vectors::<V>(length) {
        // The cell, or its left face, is at `at + 2`.
        let (inverse_width, width) = (V::load(inverse_widths, at + 2), V::load(widths, at + 2));
        let (to_left, to_right) = (
            V::load(inverse_distances, at + 2),
            V::load(inverse_distances, at + 3),
        );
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
        let filter = V::select(
            unevenness.less(inverse_width * 0.25),
            fourth_difference * (-1.0 / 16.0),
            V::zero(),
        );
        // Nor may a spike ionize much more than the electrons at its faces, by the harmonic mean, do.
        let by_faces = right
            .fma(right_jump, -(left * left_jump))
            .fma(V::splat(0.25), mean);
        let rate = rate
            .fma(filter, rate)
            .at_most(by_faces * 1.1)
            .at_least(V::zero());
        let square = V::load(electrons, at) * V::load(electrons, at);
        (rate * square / (square + barren * barren)).store(effective_values, at);

        fastest = fastest.at_least(V::select(V::zero().less(inverse_width), rate, V::zero()));
        electron_courant = electron_courant.at_least(courant_rate(
            V::load(velocities, at + 2),
            V::load(velocities, at + 3),
            inverse_width,
        ));
        ion_courant = ion_courant.at_least(courant_rate(
            V::load(field, at + 2),
            V::load(field, at + 3),
            inverse_width,
        ));
        electron_diffusion = electron_diffusion.at_least(
            (V::load(conductances, at + 2) + V::load(conductances, at + 3)) * inverse_width,
        );
        ion_diffusion = ion_diffusion.at_least((to_left + to_right) * inverse_width);
    }
    swap(ionization, effective);
    ionization.seal(mesh.cells);
    for column in [attachment, detachment] {
        let values = column.view_mut(0, length + 1);
        for at in vectors::<V>(length) {
            ((V::load(values, at) + V::load(values, at + 1)) * 0.5)
                .at_least(V::zero())
                .store(values, at);
        }
        column.seal(mesh.cells);
    }
    let extremes = &mut system.frozen.extremes;
    extremes.courant = [electron_courant.largest(), ion_courant.largest()];
    extremes.diffusion = [electron_diffusion.largest(), ion_diffusion.largest()];
    extremes.ionization = fastest.largest();
}
