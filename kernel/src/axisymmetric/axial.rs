//! The stencils along the axis, for the leaves of one mesh. A row holds averages over its leaf.
//!
//! The potential's flux g = A ∂ₓφ at a face follows from the two rows beside it, to order four. The
//! difference of their averages is ∫ T g/A dx, with T the hat on the face. Taking g as a parabola, that is
//! linear in g at the face and in t = ∂ₓg of each row, which Poisson's equation gives. This is Numerov's
//! method on any leaves, and it keeps the system tridiagonal.

use super::coordinates::Coordinates;
use crate::arena::Arena;
use crate::mesh::Mesh;

/// Gauss's rule on the unit interval.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];

pub(super) struct AxialStencils<'a> {
    /// At each face: g from φ of the two rows of [`pair`], and from their t.
    pub fluxes: &'a mut [[f64; 4]],
    /// At each face: the value from the five rows about the row before it, and about the row after it.
    pub upwind: &'a mut [[[f64; 5]; 2]],
    /// At each face: A ∂ₓ from the four rows around it.
    pub slopes: &'a mut [[f64; 4]],
    /// At each row's centre: ∂ₓ and ∂ₓ², from it and its neighbours.
    pub derivatives: &'a mut [[[f64; 3]; 2]],
    /// The average of A in each row.
    pub axial_metrics: &'a mut [f64],
    /// The average in each row of the potential of one volt, and the g of that potential, 1/m.
    pub laplacian: &'a mut [f64],
    pub laplacian_flux: f64,
}

/// The first of the two rows that give g at a `face`.
#[inline(always)]
pub(super) fn pair(face: usize, rows: usize) -> usize {
    face.clamp(1, rows - 1) - 1
}

impl<'a> AxialStencils<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        Self {
            fluxes: arena.take(capacity + 1),
            upwind: arena.take(capacity + 1),
            slopes: arena.take(capacity + 1),
            derivatives: arena.take(capacity),
            axial_metrics: arena.take(capacity),
            laplacian: arena.take(capacity + 1),
            laplacian_flux: 0.0,
        }
    }

    /// Brings the stencils up to `mesh`.
    pub fn follow(&mut self, mesh: &Mesh, coordinates: &Coordinates) {
        let (rows, mut resistance) = (mesh.cells, 0.0);
        for face in 0..=rows {
            let (x, own) = (mesh.faces[face], self.relate(mesh, coordinates, face));
            resistance += own;
            self.laplacian[face] = resistance;
            self.upwind[face] = [-3, -2].map(|first| reconstruction(mesh, face as isize + first, x, 0));
            self.slopes[face] =
                reconstruction(mesh, face as isize - 2, x, 1).map(|w| w * coordinates.axial_metric(x));
        }
        self.laplacian_flux = 1.0 / resistance;
        for row in 0..rows {
            let (x, width) = (mesh.centre(row), mesh.widths[row]);
            self.laplacian[row] /= resistance;
            self.axial_metrics[row] =
                coordinates.axial_metric(x) - coordinates.curvature * width * width / 12.0;
            self.derivatives[row] = [1, 2].map(|order| reconstruction(mesh, row as isize - 1, x, order));
        }
    }

    /// Sets the `fluxes` of a `face`, and gives ∫ T dx/A.
    fn relate(&mut self, mesh: &Mesh, coordinates: &Coordinates, face: usize) -> f64 {
        let (rows, origin) = (mesh.cells, mesh.faces[face]);
        // ∫ T (x − origin)ᵏ dx/A.
        let mut moments = [0.0; 3];
        for other in [face.wrapping_sub(1), face + 1].into_iter().filter(|&other| other <= rows) {
            let span = mesh.faces[other] - origin;
            for (place, weight) in GAUSS {
                let (y, term) = (place * span, weight * (1.0 - place) * span.abs());
                let term = term / coordinates.axial_metric(origin + y);
                moments = [moments[0] + term, moments[1] + term * y, moments[2] + term * y * y];
            }
        }
        // t is linear through the centres of the pair.
        let [before, after] = [0, 1].map(|k| mesh.centre(pair(face, rows) + k) - origin);
        let of_t = [after * moments[1] - 0.5 * moments[2], 0.5 * moments[2] - before * moments[1]];
        let of_potential = match face {
            0 => [1.0, 0.0],
            _ if face == rows => [0.0, -1.0],
            _ => [-1.0, 1.0],
        };
        let ([a, b], [c, d]) = (of_potential, of_t.map(|weight| -weight / (after - before)));
        self.fluxes[face] = [a, b, c, d].map(|weight| weight / moments[0]);
        moments[0]
    }

    /// The balance of a `row`, (g after − g before)/Δx − t = 0: its weights on φ and on t of the row before,
    /// itself, and the row after.
    #[inline(always)]
    pub fn balance(&self, mesh: &Mesh, row: usize) -> [[f64; 3]; 2] {
        let (mut of_potential, mut of_t) = ([0.0; 3], [0.0, -1.0, 0.0]);
        for (face, sign) in [(row, -mesh.inverse_widths[row]), (row + 1, mesh.inverse_widths[row])] {
            let ([a, b, c, d], first) = (self.fluxes[face], pair(face, mesh.cells) + 1 - row);
            of_potential[first] += sign * a;
            of_potential[first + 1] += sign * b;
            of_t[first] += sign * c;
            of_t[first + 1] += sign * d;
        }
        [of_potential, of_t]
    }
}

/// The weights on the averages of N leaves from `first` on, for a derivative of this `order` at `x`.
pub(super) fn reconstruction<const N: usize>(mesh: &Mesh, first: isize, x: f64, order: usize) -> [f64; N] {
    // Newton's polynomial of the integral: each divided difference, by its weights, times the Taylor series
    // of its product about x.
    let faces = mesh.faces.view(first, N + 1);
    let mut differences: [[f64; N]; N] =
        core::array::from_fn(|start| core::array::from_fn(|leaf| f64::from(u8::from(leaf == start))));
    let (mut product, mut weights) = ([x - faces[0], 1.0, 0.0, 0.0, 0.0, 0.0], [0.0; N]);
    let factorial = (1..=order + 1).product::<usize>() as f64;
    for (span, face) in faces.iter().enumerate().skip(1) {
        for start in (0..=N - span).filter(|_| span > 1) {
            let inverse = mesh.inverse_span(span, first + start as isize, 1)[0];
            differences[start] = core::array::from_fn(|leaf| {
                (differences[start + 1][leaf] - differences[start][leaf]) * inverse
            });
        }
        weights = core::array::from_fn(|leaf| {
            weights[leaf] + factorial * product[order + 1] * differences[0][leaf]
        });
        product =
            core::array::from_fn(|k| product[k] * (x - face) + if k > 0 { product[k - 1] } else { 0.0 });
    }
    weights
}
