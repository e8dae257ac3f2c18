//! The eigenvectors of the operator across the axis, and the products that lead to them and back.
//!
//! Scaled by the cells' measures the operator is symmetric, and Jacobi's method diagonalises it. The products
//! are dense, and blocked so that their sums stay in registers.

use super::radial::RadialGrid;
use crate::arena::{Arena, Column};
use crate::config::RADIAL_MULTIPLE;
use crate::mesh::neighbour;
use crate::simd::{Lanes, unrolled};

/// Rows that a product takes at once. With two vectors of each, their sums fill the registers of AVX2.
pub(super) const BLOCK: usize = 6;
/// Jacobi's method converges quadratically, within about ten.
const MOST_SWEEPS: usize = 40;

/// A square matrix, in panels of a few columns.
pub(super) struct Matrix<'a>(&'a mut [[f64; RADIAL_MULTIPLE]]);

/// Of −(√B/ρ) ∂ᵨ(ρ √B ∂ᵨ) + k² (B − 1).
pub(super) struct Modes<'a> {
    pub forward: Matrix<'a>,
    pub backward: Matrix<'a>,
    /// 1/m².
    pub eigenvalues: Column<'a>,
}

impl<'a> Modes<'a> {
    pub fn new_in(arena: &mut Arena<'a>, lanes: usize) -> Self {
        let [forward, backward] = [(); 2].map(|()| Matrix(arena.take(lanes * lanes / RADIAL_MULTIPLE)));
        Self { forward, backward, eigenvalues: arena.column(lanes) }
    }

    /// With k² = `screening`. The `spare` memory holds one matrix.
    pub fn prepare(&mut self, radial: &RadialGrid, screening: f64, spare: &mut [f64]) {
        let (lanes, vectors) = (radial.lanes, &mut spare[..radial.lanes * radial.lanes]);
        let root = |lane: usize| libm::sqrt(radial.measures[lane]);
        let matrix = &mut self.forward.0.as_flattened_mut()[..lanes * lanes];
        for (lane, (row, vector)) in
            matrix.chunks_exact_mut(lanes).zip(vectors.chunks_exact_mut(lanes)).enumerate()
        {
            let unit = |index: isize| f64::from(u8::from(neighbour(0, index, lanes) == lane));
            let flux = |face: usize| match face {
                _ if face == lanes => 0.0,
                _ => {
                    radial.gradient().at::<f64>(face, core::array::from_fn(|k| unit((face + k) as isize - 3)))
                }
            };
            for (other, entry) in row.iter_mut().enumerate() {
                *entry = (flux(other) - flux(other + 1)) / (root(lane) * root(other));
            }
            row[lane] += screening * radial.radial_metrics[lane];
            vector.fill(0.0);
            vector[lane] = 1.0;
        }
        diagonalise(matrix, vectors, lanes);
        (0..lanes).for_each(|mode| self.eigenvalues[mode] = matrix[mode * (lanes + 1)].max(0.0));
        for (mode, lane) in (0..lanes * lanes).map(|index| (index / lanes, index % lanes)) {
            // Products of tinier entries would be subnormal, and slow.
            let entry = Some(vectors[mode * lanes + lane]).filter(|entry| entry.abs() > 1e-30).unwrap_or(0.0);
            self.forward.0[mode / RADIAL_MULTIPLE * lanes + lane][mode % RADIAL_MULTIPLE] =
                entry * root(lane);
            self.backward.0[lane / RADIAL_MULTIPLE * lanes + mode][lane % RADIAL_MULTIPLE] =
                entry / root(lane);
        }
    }
}

/// Jacobi's rotations, which keep the small eigenvalues of a graded symmetric `matrix` exact. They also
/// turn the rows of `vectors`.
fn diagonalise(matrix: &mut [f64], vectors: &mut [f64], size: usize) {
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..size).flat_map(|p| (p + 1..size).map(move |q| (p, q))) {
            let (first, second, off) = (matrix[p * size + p], matrix[q * size + q], matrix[p * size + q]);
            if off * off <= 1e-30 * (first * second).abs() + 1e-200 {
                continue;
            }
            is_diagonal = false;
            let ratio = (second - first) / (2.0 * off);
            let tangent = ratio.signum() / (ratio.abs() + libm::sqrt(1.0 + ratio * ratio));
            let cosine = 1.0 / libm::sqrt(1.0 + tangent * tangent);
            for rows in [&mut *matrix, &mut *vectors] {
                let (before, after) = rows.split_at_mut(q * size);
                for (a, b) in before[p * size..][..size].iter_mut().zip(after) {
                    (*a, *b) = (cosine * (*a - tangent * *b), cosine * (*b + tangent * *a));
                }
            }
            (matrix[p * size + p], matrix[q * size + q]) = (first - tangent * off, second + tangent * off);
            (matrix[p * size + q], matrix[q * size + p]) = (0.0, 0.0);
            for k in 0..size {
                (matrix[k * size + p], matrix[k * size + q]) = (matrix[p * size + k], matrix[q * size + k]);
            }
        }
        if is_diagonal {
            return;
        }
    }
}

impl Matrix<'_> {
    /// Multiplies each of the `rows` by the matrix. A row's result does not depend on the others.
    #[inline(always)]
    pub fn apply<V: Lanes>(&self, rows: [&[f64]; BLOCK], results: &mut [Column; BLOCK]) {
        let lanes = rows[0].len();
        let rows = unrolled!([0 1 2 3 4 5] |row| &rows[row][..lanes]);
        for (panel, start) in self.0.chunks_exact(lanes).zip((0..lanes).step_by(RADIAL_MULTIPLE)) {
            for at in (0..RADIAL_MULTIPLE).step_by(2 * V::WIDTH) {
                let mut sums = [[V::zero(); 2]; BLOCK];
                for inner in 0..lanes {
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
