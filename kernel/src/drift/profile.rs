//! The density around a face: a polynomial through seven cells, within bounds that keep out new extrema.
//!
//! The polynomial is Newton's, from divided differences on cells of any widths. The bounds are the
//! monotonicity-preserving ones of Suresh and Huynh.

use crate::arena::Column;
use crate::mesh::Mesh;
use crate::simd::{Lanes, unrolled};

/// Values around each face, from `before` places to its left to `after` places to its right.
pub(super) struct Window<'w> {
    values: &'w [f64],
    before: usize,
}

impl<'w> Window<'w> {
    #[inline(always)]
    pub fn new(column: &'w Column, before: usize, after: usize, length: usize) -> Self {
        Self { values: column.view(-(before as isize), before + length + after), before }
    }

    #[inline(always)]
    pub fn at<V: Lanes>(&self, face: usize, offset: isize) -> V {
        V::load(self.values, face + self.before.wrapping_add_signed(offset))
    }

    /// The value at `rightward` where the flow goes right, else the one at `leftward`.
    #[inline(always)]
    fn upwind<V: Lanes>(&self, face: usize, flow: V::Mask, rightward: isize, leftward: isize) -> V {
        V::select(flow, self.at(face, rightward), self.at(face, leftward))
    }
}

/// The seven-cell reconstruction around each face.
pub(super) struct Profile<'p> {
    averages: Window<'p>,
    faces: Window<'p>,
    /// D₂ to D₇.
    differences: [Window<'p>; 6],
}

impl<'p> Profile<'p> {
    #[inline(always)]
    pub fn new(mesh: &'p Mesh, density: &'p Column, differences: &'p [Column; 6], length: usize) -> Self {
        // Equal windows let the compiler share their bounds checks.
        Self {
            averages: Window::new(density, 4, 3, length),
            faces: Window::new(&mesh.faces, 4, 3, length),
            differences: unrolled!([0 1 2 3 4 5] |order| Window::new(&differences[order], 4, 3, length)),
        }
    }

    /// The average and the width of the cell that the `flow` comes from.
    #[inline(always)]
    pub fn upwind_cell<V: Lanes>(&self, face: usize, flow: V::Mask) -> (V, V) {
        let x: V = self.faces.at(face, 0);
        let width = V::select(flow, x - self.faces.at::<V>(face, -1), self.faces.at::<V>(face, 1) - x);
        (self.averages.upwind(face, flow, -1, 0), width)
    }

    /// `swept` times the mean density over the `distance` upwind of a face. The bounds let it exceed
    /// the upwind cell's by `lever` times the difference before that cell.
    #[inline(always)]
    pub fn carried<V: Lanes>(&self, face: usize, flow: V::Mask, distance: V, swept: V, lever: V) -> V {
        let Self { averages, faces, differences: [d2, d3, d4, d5, d6, d7] } = self;
        let foot = faces.at::<V>(face, 0) - distance;
        let mut mean = d7.upwind::<V>(face, flow, -4, -3).fma(foot - faces.at::<V>(face, 3), d6.at(face, -3));
        mean = mean.fma(foot - faces.at::<V>(face, -3), d5.at(face, -3));
        mean = mean.fma(foot - faces.at::<V>(face, 2), d4.at(face, -2));
        mean = mean.fma(foot - faces.at::<V>(face, -2), d3.at(face, -2));
        mean = mean.fma(foot - faces.at::<V>(face, 1), d2.at(face, -1));
        mean = mean.fma(foot - faces.at::<V>(face, -1), averages.at(face, -1));

        // The bounds are on what crosses, less what the upwind cell's own average would carry.
        let ((upwind, width), downwind) =
            (self.upwind_cell::<V>(face, flow), averages.upwind::<V>(face, flow, 0, -1));
        let upper_limit = lever * (upwind - averages.upwind::<V>(face, flow, -2, 1));
        let (mut excess, to_downwind) = (swept * (mean - upwind), swept * (downwind - upwind));
        let diminishing = minmod(upper_limit, to_downwind);
        // Rounding alone is no reason to take the long way.
        if !V::all(
            (excess - minmod(excess, diminishing))
                .magnitude()
                .less(swept * upwind * f64::EPSILON + f64::MIN_POSITIVE),
        ) {
            let curvature = d3.upwind::<V>(face, flow, -2, -1);
            let to_second_difference = width * width * 6.0;
            let ahead = face_curvature(curvature, d3.upwind(face, flow, -1, -2)) * to_second_difference;
            let behind = face_curvature(curvature, d3.upwind(face, flow, -3, 0)) * to_second_difference;
            let median = (to_downwind - swept * ahead) * 0.5;
            let large_curvature = lever.fma(behind, upper_limit) * 0.5;
            let least =
                to_downwind.at_most(median).at_least(upper_limit.at_most(large_curvature)).at_most(V::zero());
            let most = to_downwind
                .at_least(median)
                .at_most(upper_limit.at_least(large_curvature))
                .at_least(V::zero());
            excess = excess.at_least(least).at_most(most);
        }
        swept.fma(upwind, excess)
    }
}

/// Of two values, the one nearer to zero; zero if their signs differ.
#[inline(always)]
fn minmod<V: Lanes>(a: V, b: V) -> V {
    a.at_most(b).at_least(a.at_least(b).at_most(V::zero()))
}

/// d^M4: the curvature at a face, or zero unless its two cells agree on it within a factor of four.
#[inline(always)]
fn face_curvature<V: Lanes>(a: V, b: V) -> V {
    minmod(minmod(a * 4.0 - b, b * 4.0 - a), minmod(a, b))
}
