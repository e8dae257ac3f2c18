//! The eigenvectors of the operator across the axis, and the products that lead to them and back.
//!
//! Scaled by the cells' measures the operator is symmetric, and one-sided Jacobi rotations of its Cholesky factor
//! diagonalise it. The products
//! are dense, and blocked so that their sums stay in registers.

use super::radial::RadialGrid;
use crate::arena::{Arena, Column};
use crate::config::RADIAL_MULTIPLE;
use crate::dense::dot;
use crate::mesh::neighbour;
use crate::simd::{Backend, Lanes, With, dispatch, pointwise, unrolled};

/// Rows that a product takes at once. With two vectors of each, their sums fill the registers of AVX2.
pub(super) const BLOCK: usize = 6;
/// Jacobi's method converges quadratically, within about ten.
const MOST_SWEEPS: usize = 40;
/// The operator reaches so many lanes to either side.
const BAND: usize = 3;

/// A component of an eigenvector below this is rounding.
const NEGLIGIBLE: f64 = 1e-14;

/// A square matrix, in panels of a few columns; and the rows of each panel that come before its zeros. A mode vanishes
/// where the cells are wider than its waves, so with the modes in order the last rows of most panels are zero.
pub(super) struct Matrix<'a>(&'a mut [[f64; RADIAL_MULTIPLE]], &'a mut [u32]);

/// Of −(√B/ρ) ∂ᵨ(ρ √B ∂ᵨ) + k² (B − 1).
pub(super) struct Modes<'a> {
    pub forward: Matrix<'a>,
    pub backward: Matrix<'a>,
    /// 1/m².
    pub eigenvalues: Column<'a>,
}

impl<'a> Modes<'a> {
    pub fn new_in(arena: &mut Arena<'a>, lanes: usize) -> Self {
        let [forward, backward] = [(); 2].map(|()| {
            Matrix(arena.take(lanes * lanes / RADIAL_MULTIPLE), arena.take(lanes / RADIAL_MULTIPLE))
        });
        Self { forward, backward, eigenvalues: arena.column(lanes) }
    }

    /// With k² = `screening`. The `spare` memory holds one matrix.
    pub fn prepare(&mut self, radial: &RadialGrid, screening: f64, spare: &mut [f64], backend: Backend) {
        let (lanes, matrix) = (radial.lanes, &mut spare[..radial.lanes * radial.lanes]);
        let root = |lane: usize| libm::sqrt(radial.measures[lane]);
        // It keeps the constant mode from being singular, and is about the next eigenvalue.
        let shift = 1.0 / (radial.faces[lanes] * radial.faces[lanes]);
        matrix.fill(0.0);
        for (lane, row) in matrix.chunks_exact_mut(lanes).enumerate() {
            let unit = |index: isize| f64::from(u8::from(neighbour(0, index, lanes) == lane));
            let flux = |face: usize| match face {
                _ if face == lanes => 0.0,
                _ => {
                    radial.gradient().at::<f64>(face, core::array::from_fn(|k| unit((face + k) as isize - 3)))
                }
            };
            for (other, entry) in row.iter_mut().enumerate().skip(lane).take(BAND + 1) {
                *entry = (flux(other) - flux(other + 1)) / (root(lane) * root(other));
            }
            row[lane] += screening * radial.radial_metrics[lane] + shift;
        }
        factorise(matrix, lanes);
        dispatch!(backend, orthogonalise(matrix, &mut self.eigenvalues[..lanes]));
        for (vector, eigenvalue) in matrix.chunks_exact_mut(lanes).zip(self.eigenvalues.iter_mut()) {
            let inverse = 1.0 / libm::sqrt(*eigenvalue);
            vector.iter_mut().for_each(|entry| *entry *= inverse);
            *eigenvalue = (*eigenvalue - shift).max(0.0);
        }
        sort(matrix, &mut self.eigenvalues[..lanes]);
        for (mode, lane) in (0..lanes * lanes).map(|index| (index / lanes, index % lanes)) {
            let entry =
                Some(matrix[mode * lanes + lane]).filter(|entry| entry.abs() > NEGLIGIBLE).unwrap_or(0.0);
            self.forward.0[mode / RADIAL_MULTIPLE * lanes + lane][mode % RADIAL_MULTIPLE] =
                entry * root(lane);
            self.backward.0[lane / RADIAL_MULTIPLE * lanes + mode][lane % RADIAL_MULTIPLE] =
                entry / root(lane);
        }
        self.find_zeros(lanes);
    }

    fn find_zeros(&mut self, lanes: usize) {
        for Matrix(entries, depths) in [&mut self.forward, &mut self.backward] {
            for (depth, panel) in depths.iter_mut().zip(entries.chunks_exact(lanes)) {
                *depth = panel
                    .iter()
                    .rposition(|row| *row != [0.0; RADIAL_MULTIPLE])
                    .map_or(0, |last| last as u32 + 1);
            }
        }
    }

    /// Takes those of an `other` operator that is the same, on so many `lanes`.
    pub fn copy(&mut self, other: &Modes, lanes: usize) {
        let panels = lanes * lanes / RADIAL_MULTIPLE;
        self.forward.0[..panels].copy_from_slice(&other.forward.0[..panels]);
        self.backward.0[..panels].copy_from_slice(&other.backward.0[..panels]);
        self.eigenvalues.assign(&other.eigenvalues, lanes);
        self.find_zeros(lanes);
    }

    /// Writes the modes of a row that is one in this `lane`. Over the lane's measure, they lead back to it.
    pub fn of_unit(&self, lane: usize, modes: &mut [f64]) {
        let lanes = modes.len();
        for (panel, modes) in modes.as_chunks_mut().0.iter_mut().enumerate() {
            *modes = self.forward.0[panel * lanes + lane];
        }
    }
}

/// Puts the `eigenvalues` in rising order, and the rows of the `matrix` with them.
fn sort(matrix: &mut [f64], eigenvalues: &mut [f64]) {
    let size = eigenvalues.len();
    for first in 0..size {
        let least = (first..size).min_by(|&a, &b| eigenvalues[a].total_cmp(&eigenvalues[b])).unwrap_or(first);
        eigenvalues.swap(first, least);
        (0..size).for_each(|lane| matrix.swap(first * size + lane, least * size + lane));
    }
}

/// Replaces the upper band of a symmetric `matrix` by R, where RᵀR is that matrix.
fn factorise(matrix: &mut [f64], size: usize) {
    for row in 0..size {
        let (end, (pivot, below)) = ((row + BAND + 1).min(size), matrix[row * size..].split_at_mut(size));
        let inverse = 1.0 / libm::sqrt(pivot[row]);
        pivot[row..end].iter_mut().for_each(|entry| *entry *= inverse);
        for (other, values) in (row + 1..end).zip(below.chunks_exact_mut(size)) {
            (other..end).for_each(|column| values[column] -= pivot[other] * pivot[column]);
        }
    }
}

/// Rotates pairs of rows of R until all are orthogonal. They are then the eigenvectors of RᵀR, and the `squares`
/// of their lengths its eigenvalues. Even the small ones of a graded matrix stay exact.
#[inline(always)]
fn orthogonalise<V: Lanes>(_: With<V>, matrix: &mut [f64], squares: &mut [f64]) {
    let size = squares.len();
    let mut is_orthogonal = false;
    for sweep in 0..=MOST_SWEEPS {
        for (square, row) in squares.iter_mut().zip(matrix.chunks_exact(size)) {
            *square = dot::<V>(row, row);
        }
        if is_orthogonal || sweep == MOST_SWEEPS {
            return;
        }
        is_orthogonal = true;
        // Successive pairs share no row, so that they need not wait for each other.
        for (p, q) in (1..2 * size - 2)
            .flat_map(|sum| (sum.saturating_sub(size - 1)..sum.div_ceil(2)).map(move |p| (p, sum - p)))
        {
            let (before, after) = matrix.split_at_mut(q * size);
            let (a, b) = (&mut before[p * size..][..size], &mut after[..size]);
            let off = dot::<V>(a, b);
            if off * off <= 1e-29 * squares[p] * squares[q] {
                continue;
            }
            // What is left after a rotation this small is its square.
            is_orthogonal &= off * off <= 1e-20 * squares[p] * squares[q];
            let ratio = (squares[q] - squares[p]) / (2.0 * off);
            let tangent = ratio.signum() / (ratio.abs() + (1.0 + ratio * ratio).root());
            let cosine = 1.0 / (1.0 + tangent * tangent).root();
            pointwise!(size, [cosine, sine = cosine * tangent] -> [a, b], (a, b) = (a * cosine - b * sine, b.fma(cosine, a * sine)));
            (squares[p], squares[q]) = (squares[p] - tangent * off, squares[q] + tangent * off);
        }
    }
}

impl Matrix<'_> {
    /// Multiplies each of the `rows` by the matrix. A row's result does not depend on the others.
    #[inline(always)]
    pub fn apply<V: Lanes>(&self, rows: [&[f64]; BLOCK], results: &mut [Column; BLOCK]) {
        let lanes = rows[0].len();
        let panels = self.0.chunks_exact(lanes).zip(&*self.1);
        for ((panel, &depth), start) in panels.zip((0..lanes).step_by(RADIAL_MULTIPLE)) {
            let (depth, panel) = (depth as usize, &panel[..depth as usize]);
            let rows = unrolled!([0 1 2 3 4 5] |row| &rows[row][..depth]);
            for at in (0..RADIAL_MULTIPLE).step_by(2 * V::WIDTH) {
                let mut sums = [[V::zero(); 2]; BLOCK];
                for inner in 0..depth {
                    let (left, right) = (V::load(&panel[inner], at), V::load(&panel[inner], at + V::WIDTH));
                    sums = unrolled!([0 1 2 3 4 5] |row| {
                        let value = V::splat(rows[row][inner]);
                        [value.fma(left, sums[row][0]), value.fma(right, sums[row][1])]
                    });
                }
                unrolled!([0 1 2 3 4 5] |row| {
                    sums[row][0].store(&mut results[row], start + at);
                    sums[row][1].store(&mut results[row], start + at + V::WIDTH);
                });
            }
        }
    }
}
