//! Where the head of the streamer is: at the top of a parabola through the largest value on the axis and its
//! two neighbours, so that it moves smoothly from cell to cell.

use super::View;
use crate::arena::Column;
use crate::config::{Config, Geometry};
use crate::constants::POISSON;
use crate::features;
use crate::simd::{Lanes, With, dispatch, pointwise};

/// The head of the streamer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Head {
    /// Where |E| is largest, m. In planar geometry, where the field ahead of a front is flat, it is
    /// where the most ionizations take place.
    pub position: f64,
    /// The largest |E|, V/m.
    pub field: f64,
}

/// A field that its electrons can screen within a drop of this many volts is no head's.
const LAYER_VOLTAGE: f64 = 10.0;

impl Config<'_> {
    /// Whether a `field` at this `height` is that of the thin layer between a rod in (r, z) and a dense plasma of
    /// these `electrons`. It can be as strong as the head's.
    pub(crate) fn is_layer_at_rod(&self, height: f64, field: f64, electrons: f64) -> bool {
        self.geometry.immersed_rod().is_some_and(|rod| self.geometry.gap() - height < rod.tip_radius)
            && field * field < POISSON * electrons * LAYER_VOLTAGE
    }
}

impl View<'_> {
    pub fn head(&self) -> Head {
        let (mesh, field) = (self.mesh, &self.field[..=self.mesh.in_gap]);
        let peak = dispatch!(mesh.backend, largest_magnitude(self.field, field.len()));
        if matches!(self.config.geometry, Geometry::Planar { .. }) {
            let source = |cell: usize| self.ionization[cell] * self.densities[0][cell];
            let strongest = (0..mesh.cells)
                .fold((0, 0.0), |best, cell| if source(cell) > best.1 { (cell, source(cell)) } else { best });
            let position = vertex(strongest.0, mesh.cells, |cell| (mesh.centre(cell), source(cell))).0;
            return Head { position, field: peak };
        }
        let mut face = field.iter().position(|value| value.abs() == peak).unwrap_or_default();
        let is_in_layer = |&face: &usize| {
            self.config.is_layer_at_rod(mesh.faces[face], field[face], self.densities[0][face.max(1) - 1])
        };
        if features::AXISYMMETRIC && is_in_layer(&face) {
            let others = (0..field.len()).filter(|face| !is_in_layer(face));
            face = others.max_by(|&a, &b| field[a].abs().total_cmp(&field[b].abs())).unwrap_or(face);
        }
        let (position, field) = vertex(face, field.len(), |face| (mesh.faces[face], field[face].abs()));
        Head { position, field }
    }
}

#[inline(always)]
fn largest_magnitude<V: Lanes>(_: With<V>, values: &Column, count: usize) -> f64 {
    let mut largest = V::zero();
    pointwise!(count, [values] -> [], largest = largest.at_least(values.magnitude()));
    largest.largest()
}

/// The top of the parabola through the highest of `count` points and its neighbours; at an end, that point.
pub(crate) fn vertex(highest: usize, count: usize, point: impl Fn(usize) -> (f64, f64)) -> (f64, f64) {
    let (x, y) = point(highest);
    if highest == 0 || highest + 1 == count {
        return (x, y);
    }
    let (before, after) = (point(highest - 1), point(highest + 1));
    let (rise, fall) = ((y - before.1) / (x - before.0), (after.1 - y) / (after.0 - x));
    let curvature = (fall - rise) / (after.0 - before.0);
    let slope = rise + curvature * (x - before.0);
    if curvature < 0.0 && rise >= 0.0 && fall <= 0.0 {
        (x - 0.5 * slope / curvature, y - 0.25 * slope * slope / curvature)
    } else {
        (x, y)
    }
}
