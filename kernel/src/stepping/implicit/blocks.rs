//! The block-tridiagonal solve: three densities and the potential in each cell, by Thomas's algorithm.
//!
//! The density rows are diagonally dominant and the potential is eliminated last, so no pivoting is
//! needed. The loops are plain arithmetic on quadruples, which the compiler vectorises.

use super::jacobian::{Jacobian, POISSON};
use crate::arena::Arena;
use crate::mesh::Densities;
use crate::simd::{Lanes, With};

type Quad = [f64; 4];
/// By columns.
type Matrix = [Quad; 4];

pub(super) struct Blocks<'a> {
    /// With lower, diagonal and upper blocks A, B, C, and S = B − A S⁻¹ C of the cell before:
    /// S⁻¹, −S⁻¹A and −S⁻¹C.
    factors: &'a mut [[Matrix; 3]],
    sweep: &'a mut [Quad],
}

impl<'a> Blocks<'a> {
    pub fn carve(arena: &mut Arena<'a>, capacity: usize) -> Self {
        Self {
            factors: arena.take(capacity),
            sweep: arena.take(capacity),
        }
    }
}

#[inline(always)]
fn scaled(x: Quad, factor: f64) -> Quad {
    [x[0] * factor, x[1] * factor, x[2] * factor, x[3] * factor]
}

#[inline(always)]
fn add(x: Quad, y: Quad) -> Quad {
    [x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]]
}

#[inline(always)]
fn apply(matrix: &Matrix, x: Quad) -> Quad {
    add(
        add(scaled(matrix[0], x[0]), scaled(matrix[1], x[1])),
        add(scaled(matrix[2], x[2]), scaled(matrix[3], x[3])),
    )
}

/// Gauss–Jordan elimination by columns.
#[inline(always)]
fn invert(mut matrix: Matrix) -> Matrix {
    for pivot in 0..4 {
        let inverse = 1.0 / matrix[pivot][pivot];
        matrix[pivot][pivot] = 1.0;
        matrix[pivot] = scaled(matrix[pivot], inverse);
        for column in 0..4 {
            if column != pivot {
                let factor = core::mem::take(&mut matrix[column][pivot]);
                matrix[column] = add(matrix[column], scaled(matrix[pivot], -factor));
            }
        }
    }
    matrix
}

#[inline(always)]
pub(super) fn factorise<V: Lanes>(
    _: With<V>,
    blocks: &mut Blocks,
    jacobian: &Jacobian,
    cells: usize,
) {
    let at = |columns: &Densities, index: usize| {
        [columns[0][index], columns[1][index], columns[2][index], 0.0]
    };
    // How the potential on one side of a face drives each row across it.
    let pull = |face: usize| {
        scaled(
            add(at(&jacobian.by_field, face), [0.0, 0.0, 0.0, 1.0]),
            jacobian.gradient[face],
        )
    };
    let (mut left_pull, mut previous) = (pull(0), [[0.0; 4]; 4]);
    for (cell, factors) in blocks.factors[..cells].iter_mut().enumerate() {
        let (width, right_pull, local) = (jacobian.widths[cell], pull(cell + 1), &jacobian.local);
        let (from_left, from_right) = (
            at(&jacobian.from_left, cell),
            at(&jacobian.from_right, cell + 1),
        );
        let leaving = add(
            at(&jacobian.from_right, cell),
            at(&jacobian.from_left, cell + 1),
        );
        let mut block = [[0.0; 4]; 4];
        for (column, sign) in [1.0, -1.0, 1.0].into_iter().enumerate() {
            block[column] = [
                local[0][column][cell],
                local[1][column][cell],
                local[2][column][cell],
                sign * POISSON * width,
            ];
            block[column][column] += leaving[column];
        }
        block[3] = add(
            add(left_pull, right_pull),
            [0.0, 0.0, 0.0, jacobian.screening * width],
        );
        for (column, earlier) in block.iter_mut().zip(previous) {
            let carried = [
                from_left[0] * earlier[0],
                from_left[1] * earlier[1],
                from_left[2] * earlier[2],
                from_left[3] * earlier[3],
            ];
            *column = add(
                *column,
                scaled(add(carried, scaled(left_pull, earlier[3])), -1.0),
            );
        }
        let inverse = invert(block);
        let towards = |rates: Quad, pull: Quad| {
            [
                scaled(inverse[0], rates[0]),
                scaled(inverse[1], rates[1]),
                scaled(inverse[2], rates[2]),
                apply(&inverse, pull),
            ]
        };
        previous = towards(from_right, right_pull);
        *factors = [
            [
                scaled(inverse[0], width),
                scaled(inverse[1], width),
                scaled(inverse[2], width),
                inverse[3],
            ],
            towards(from_left, left_pull),
            previous,
        ];
        left_pull = right_pull;
    }
}

/// Replaces `values` by (I − γhJ)⁻¹ `values`.
#[inline(always)]
pub(super) fn solve<V: Lanes>(
    _: With<V>,
    blocks: &mut Blocks,
    cells: usize,
    values: &mut Densities,
) {
    let [electrons, positive, negative] = values;
    let (electrons, positive, negative) = (
        &mut electrons[..cells],
        &mut positive[..cells],
        &mut negative[..cells],
    );
    let (factors, sweep) = (&blocks.factors[..cells], &mut blocks.sweep[..cells]);
    let mut carried = [0.0; 4];
    for cell in 0..cells {
        let [inverse, from_left, _] = &factors[cell];
        let own = add(
            add(
                scaled(inverse[0], electrons[cell]),
                scaled(inverse[1], positive[cell]),
            ),
            scaled(inverse[2], negative[cell]),
        );
        carried = add(own, apply(from_left, carried));
        sweep[cell] = carried;
    }
    carried = [0.0; 4];
    for cell in (0..cells).rev() {
        carried = add(sweep[cell], apply(&factors[cell][2], carried));
        [electrons[cell], positive[cell], negative[cell], _] = carried;
    }
}
