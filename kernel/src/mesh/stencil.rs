//! Polynomial reconstruction from cell averages, on cells of any widths.
//!
//! The integral of a density is known exactly at the faces. Its Newton polynomial has the cell
//! averages as first divided differences; D_k[j] spans the faces j to j + k.

use super::Mesh;
use crate::arena::Column;
use crate::simd::{Lanes, padded, pointwise};

/// Cells that a stencil reaches on either side of a face.
pub(crate) const REACH: usize = 4;

/// The start and length of whole vectors that cover every stencil of every face.
#[inline(always)]
pub(super) fn extended_range<V: Lanes>(cells: usize) -> (isize, usize) {
    let margin = padded::<V>(REACH);
    (-(margin as isize), padded::<V>(cells + 1) + 2 * margin)
}

/// Reflects `values` in both walls (homogeneous Neumann). Seal the column afterwards.
#[inline(always)]
pub(crate) fn mirror(values: &mut Column, cells: usize) {
    for depth in 0..REACH {
        values.view_mut(-1 - depth as isize, 1)[0] = values[depth];
        values[cells + depth] = values[cells - 1 - depth];
    }
}

/// The cell at an `offset` from `cell`, reflected in the walls as by [`mirror`].
#[inline(always)]
pub(crate) fn neighbour(cell: usize, offset: isize, cells: usize) -> usize {
    let index = cell as isize + offset;
    let index = index.max(-1 - index) as usize;
    index.min(2 * cells - 1 - index)
}

impl Mesh<'_> {
    /// Fills `differences` with D₂, D₃, … of the mirrored cell `averages`.
    #[inline(always)]
    pub fn divided_differences<V: Lanes>(&self, averages: &Column, differences: &mut [Column]) {
        let (start, length) = extended_range::<V>(self.cells);
        let (mut left, mut right) = (averages.view(start, length), averages.view(start + 1, length));
        for (span, column) in (2..).zip(differences) {
            let (inverse, next) = (self.inverse_span(span, start, length), column.view_mut(start, length));
            pointwise!(length, [left, right, inverse] -> [next], next = (right - left) * inverse);
            (left, right) = (column.view(start, length), column.view(start + 1, length));
        }
    }
}

/// The cubic through the two cells on each side of every face.
pub(crate) struct Cubic<'c> {
    averages: &'c [f64],
    differences: [&'c [f64]; 3],
    widths: [&'c [f64]; 3],
}

impl<'c> Cubic<'c> {
    /// Over `length` faces, from D₂ to D₄ of the `averages`.
    #[inline(always)]
    pub fn new(mesh: &'c Mesh, averages: &'c Column, differences: &'c [Column], length: usize) -> Self {
        Self {
            averages: averages.view(-1, length),
            differences: [
                differences[0].view(-1, length),
                differences[1].view(-2, length),
                differences[2].view(-2, length),
            ],
            widths: [mesh.widths.view(-2, length), mesh.widths.view(-1, length), mesh.widths.view(0, length)],
        }
    }

    /// The value at an inner face; the two-point gradient there; and what the cubic adds to that.
    #[inline(always)]
    pub fn at<V: Lanes>(&self, face: usize) -> (V, V, V) {
        let [d2, d3, d4] = self.differences;
        let (d2, d3, d4) = (V::load(d2, face), V::load(d3, face), V::load(d4, face));
        let (left, right) = (V::load(self.widths[1], face), V::load(self.widths[2], face));
        let curvature = d4.fma(V::load(self.widths[0], face) + left, d3);
        let value = left.fma(d2 - right * curvature, V::load(self.averages, face));
        let correction = (left - right) * curvature - left * right * d4;
        (value, d2 * 2.0, correction * 2.0)
    }
}
