//! What an implicit step keeps in each row: the increments of all species, and the cells' own matrices.

use crate::integrators::rosenbrock::{Row, STAGES};
use crate::simd::{Lanes, pointwise, unrolled};

/// The reductions of a row: the elementary charges that the stage lets in through the plane, and the charge that its
/// right-hand side induces. With a list, the events of the step follow as in the solution.
pub(super) const ENTERED: usize = 0;
pub(super) const INDUCED: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub species: usize,
    /// The values of a cell's matrix.
    pub entries: usize,
    pub lanes: usize,
}

/// The parts of a row. The first three have all species, one after the other.
pub(super) struct Parts<'p> {
    /// The increments before one stage, and its own.
    pub earlier: &'p mut [f64],
    pub increment: &'p mut [f64],
    /// What the reactions make of one more electron, and the part of it that stays an electron.
    pub response: &'p mut [f64],
    pub survival: &'p mut [f64],
    /// The unknown of the sweeps, their factors, and their right side. Before them, that is the change of the charge.
    pub values: &'p mut [f64],
    pub factors: &'p mut [f64],
    pub source: &'p mut [f64],
    /// The work of the field in the step, J/m³.
    pub heat: &'p mut [f64],
    pub matrix: &'p mut [f64],
}

impl Layout {
    pub fn parts(self) -> usize {
        self.heat() + 1 + self.entries
    }

    pub fn increment(self, stage: usize, species: usize) -> usize {
        stage * self.species + species
    }

    /// The values and the factors follow it.
    pub fn survival(self) -> usize {
        (STAGES + 1) * self.species
    }

    pub fn values(self) -> usize {
        self.survival() + 1
    }

    pub fn source(self) -> usize {
        self.survival() + 3
    }

    pub fn heat(self) -> usize {
        self.survival() + 4
    }

    #[inline(always)]
    pub fn cut(self, row: &mut [f64], stage: usize) -> Parts<'_> {
        let all = self.species * self.lanes;
        let (increments, rest) = row.split_at_mut(STAGES * all);
        let ((earlier, later), (response, rest)) =
            (increments.split_at_mut(stage * all), rest.split_at_mut(all));
        let (singles, matrix) = rest.split_at_mut(5 * self.lanes);
        let [survival, values, factors, source, heat] = super::array::cut(singles, self.lanes);
        Parts {
            earlier,
            increment: &mut later[..all],
            response,
            survival,
            values,
            factors,
            source,
            heat,
            matrix,
        }
    }
}

/// Adds the first so many `increments` with their `weights` to `sums`.
#[inline(always)]
pub(super) fn add_up<'i, V: Lanes>(
    sums: &mut [f64],
    count: usize,
    increments: impl Fn(usize) -> &'i [f64],
    weights: &Row,
) {
    if count > 0 {
        let [a, b, c, d, e, f] = unrolled!([0 1 2 3 4 5] |k| increments(usize::min(k, count - 1)));
        let weights = unrolled!([0 1 2 3 4 5] |k| V::splat(if k < count { weights[k] } else { 0.0 }));
        pointwise!(sums.len(), [a, b, c, d, e, f] -> [sums], {
            unrolled!([0 1 2 3 4 5] |k| sums = [a, b, c, d, e, f][k].fma(weights[k], sums));
        });
    }
}
