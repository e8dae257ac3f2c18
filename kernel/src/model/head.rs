//! Where the head of the streamer is: at the top of a parabola through the largest value on the axis and its
//! two neighbours, so that it moves smoothly from cell to cell.

use super::View;
use crate::arena::Column;
use crate::config::Geometry;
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
        let face = field.iter().position(|value| value.abs() == peak).unwrap_or_default();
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
    if curvature < 0.0 { (x - 0.5 * slope / curvature, y - 0.25 * slope * slope / curvature) } else { (x, y) }
}
