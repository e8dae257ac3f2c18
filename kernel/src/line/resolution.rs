//! The scheme's error in each cell of a line, which decides where the mesh goes below its base level.
//!
//! Each term is an error in the number of factors e that an avalanche gains. A cell gains g = νᵢΔx/|v| of them.
//! Over its width ln nₑ changes by s, and ln |E| by f.
//!
//! | term | error | since |
//! | --- | --- | --- |
//! | front | g s⁴ | ionization and diffusion have order four |
//! | field | g f² | the field at the faces has order two where it is curved |
//! | wall | g², by its part in all ionization; or s², if it absorbs | a wall passes the mean density of its cell |
//!
//! A head forgets the errors of its own field, so between open walls f is that of the electrodes alone,
//! and a front counts by its νᵢ over the largest.
//! Between absorbing walls each avalanche starts the next, and the errors of a sheath multiply. Those in the field
//! of a tip do so over the most generations, since no space charge yet limits the growth.

use super::system::System;
use crate::arena::Column;
use crate::config::Numerics;
use crate::mesh::Details;
use crate::simd::{Lanes, pointwise};

/// What each term may be, in units of the tolerance. A pair is for open and for absorbing walls.
const FRONT: [f64; 2] = [400.0, 100.0];
/// In the field of the electrodes, and in the whole field.
const LAPLACIAN: [f64; 2] = [5.0, 0.25];
const FIELD: [f64; 2] = [f64::INFINITY, 1.0];
const WALL: f64 = 20.0;
/// The electrons that an absorbing wall leaves behind have an edge, which is amplified once the field has
/// risen. So a cell counts with at least this gain.
const LEAST_GAIN: f64 = 0.04;
/// That of the front. The other terms are raised to a power that gives them about the same.
const ORDER: u8 = 5;
/// Cells this many times wider than the default tolerance allows give an error of about 1 %.
const TOO_WIDE: [f64; 2] = [1.9, 4.0];
/// Keeps a quotient defined.
const TRACE: f64 = 1e-100;

impl System<'_> {
    /// Finds the details of the `electrons` that it is frozen at. Those that do not ionize count by a `weight`.
    pub(super) fn find_details(&mut self, electrons: &Column, weight: f64) {
        let Self { config, mesh, frozen, applied, scratch: [details, slopes, ..], .. } = self;
        let ([velocity, _, ionization, ..], numerics) = (&frozen.coefficients, &config.numerics);
        let (floor, inverse) = (2.0 * numerics.density_floor, &mesh.inverse_distances);
        pointwise!(mesh.backend => mesh.cells + 1,
            [left = electrons.left(), electrons, inverse, floor] -> [slopes], {
            slopes = (electrons - left).magnitude() * inverse * 2.0 / (left.magnitude() + electrons.magnitude() + floor);
        });
        let (absorbs, tolerance) = (frozen.emission.is_some(), numerics.mesh_tolerance);
        let least_gain = if absorbs { LEAST_GAIN * weight } else { 0.0 };
        let [of_front, of_laplacian, of_field] =
            [FRONT, LAPLACIAN, FIELD].map(|allowed| 1.0 / (allowed[usize::from(absorbs)] * tolerance));
        pointwise!(mesh.backend => mesh.cells, [
            slope_left = slopes[..], slope_right = slopes[1..], speed_left = velocity[..], speed_right = velocity[1..],
            left = frozen.field[..], right = frozen.field[1..], applied_left = applied.field[..], applied_right = applied.field[1..],
            width = mesh.widths, ionization, least_gain, of_front, of_laplacian, of_field,
            per_rate = if absorbs { 1.0 / TRACE } else { 1.0 / (frozen.extremes.ionization + TRACE) }
        ] -> [details], {
            let gain = ionization * width * 2.0 / (speed_left.magnitude() + speed_right.magnitude() + TRACE);
            let steepness = (slope_left + slope_right) * width * 0.5;
            let counted = (gain * (ionization * per_rate).at_most(V::splat(1.0))).at_least(least_gain);
            let front = counted * (steepness * steepness) * (steepness * steepness) * of_front;
            let laplacian = squared_change(applied_left, applied_right) * of_laplacian;
            let field = gain * (squared_change(left, right) * of_field).at_least(laplacian);
            details = front.at_least(field * field.root());
        });

        let (wall_slopes, made) = ([slopes[1], slopes[mesh.cells - 1]], slopes);
        pointwise!(mesh.backend => mesh.cells, [ionization, electrons, floor] -> [made], {
            made = ionization * (electrons + floor);
        });
        let all = mesh.integral(made) + TRACE;
        for (cell, wall, outward) in [(0, 0, -1.0), (mesh.cells - 1, mesh.cells, 1.0)] {
            let rate = ionization[cell] * mesh.widths[cell];
            let gain = rate / (velocity[cell].abs().max(velocity[cell + 1].abs()) + TRACE);
            // At an anode the cell makes its own part of all ionization. All of it descends from an emitting
            // cathode.
            let part = match outward * velocity[wall] > 0.0 {
                true => rate * electrons[cell].abs() / all,
                false => gain * f64::from(u8::from(absorbs)),
            };
            let steepness = if absorbs { wall_slopes[wall.min(1)] * mesh.widths[cell] } else { 0.0 };
            let error = (gain * part).max(weight * steepness * steepness) / (WALL * tolerance);
            // An open wall's error stays in its cell and is not amplified, so it is no cause for a warning.
            let most = if absorbs { f64::INFINITY } else { alarming(false, numerics) };
            details[cell] = details[cell].max((error * error * error.root()).min(most));
        }
    }

    /// Those that were found last.
    pub(super) fn details(&self) -> Details<'_> {
        let alarming = alarming(self.frozen.emission.is_some(), &self.config.numerics);
        Details { values: &self.scratch[0], order: ORDER, slack: 1.0, alarming }
    }
}

/// f², given the field at a cell's faces.
#[inline(always)]
fn squared_change<V: Lanes>(left: V, right: V) -> V {
    let change = (right - left) * 2.0 / (left.magnitude() + right.magnitude() + TRACE);
    change * change
}

/// The detail above which a cell gives an error of about 1 %.
fn alarming(absorbs: bool, numerics: &Numerics) -> f64 {
    let too_wide = TOO_WIDE[usize::from(absorbs)];
    (0..ORDER).fold(numerics.tightening(), |detail, _| detail * too_wide)
}
