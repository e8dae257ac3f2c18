//! The block-tridiagonal solve, with three densities and the potential in each cell.
//!
//! Thomas's algorithm runs from both walls towards the middle cell: each sweep is one long chain of
//! dependent operations, and two of them overlap in the processor. The density rows are diagonally
//! dominant and the potential is eliminated last, so there is no pivoting.

use super::jacobian::Jacobian;
use crate::arena::Arena;
use crate::constants::POISSON;
use crate::mesh::Densities;
use crate::simd::{Lanes, Quad, With};

/// By columns.
type Matrix<Q> = [Q; 4];

/// With S the diagonal block of a cell once those between it and its wall are eliminated: the
/// solution there is `own` · right-hand side + `outer` · (that of the cell nearer to the wall, so
/// far) + `inner` · (that of the cell nearer to the middle). For the middle cell, the outer one is
/// on its left.
type Factors = [Matrix<[f64; 4]>; 3];

pub(crate) struct Blocks<'a> {
    factors: &'a mut [Factors],
    sweep: &'a mut [[f64; 4]],
}

impl<'a> Blocks<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        Self { factors: arena.take(capacity), sweep: arena.take(capacity) }
    }
}

/// `[expression; 4]` with `index` going from 0 to 3.
macro_rules! four {
    ($($closure:tt)*) => { $crate::simd::unrolled!([0 1 2 3] $($closure)*) };
}

/// `matrix` · `x` + `term`.
#[inline(always)]
fn apply<Q: Quad>(matrix: &Matrix<Q>, x: Q, term: Q) -> Q {
    let first = matrix[1].times_plus(x.spread(1), matrix[0].times_plus(x.spread(0), term));
    first.plus(matrix[3].times_plus(x.spread(3), matrix[2].times(x.spread(2))))
}

#[inline(always)]
fn load<Q: Quad>(matrix: &Matrix<[f64; 4]>) -> Matrix<Q> {
    four!(|column| Q::from_array(matrix[column]))
}

/// Gauss–Jordan elimination by columns.
#[inline(always)]
fn invert<Q: Quad>(mut matrix: Matrix<Q>) -> Matrix<Q> {
    let (zero, one) = (Q::filled(0.0), Q::filled(1.0));
    four!(|pivot| {
        let scaled = matrix[pivot].with(pivot, one).times(Q::filled(1.0 / matrix[pivot].to_array()[pivot]));
        matrix = four!(|column| if column == pivot {
            scaled
        } else {
            scaled.times_from(matrix[column].spread(pivot), matrix[column].with(pivot, zero))
        });
    });
    matrix
}

/// How the cell across one face enters the rows of a cell: minus the off-diagonal block.
#[derive(Clone, Copy)]
struct Neighbour<Q> {
    /// Of each density on its own row.
    densities: Q,
    /// Of the potential on every row.
    potential: Q,
}

impl<Q: Quad> Neighbour<Q> {
    #[inline(always)]
    fn new(jacobian: &Jacobian, inflow: &Densities, pull: &Densities, cell: usize, face: usize) -> Self {
        Self {
            densities: Q::from_array([inflow[0][face], inflow[1][face], inflow[2][face], 0.0]),
            potential: Q::from_array([pull[0][cell], pull[1][cell], pull[2][cell], 1.0])
                .times(Q::filled(jacobian.gradient[face])),
        }
    }

    /// `block` less this times `factor`.
    #[inline(always)]
    fn eliminate(&self, block: Matrix<Q>, factor: &Matrix<Q>) -> Matrix<Q> {
        four!(|column| self
            .potential
            .times_from(factor[column].spread(3), self.densities.times_from(factor[column], block[column])))
    }

    /// `inverse` times this.
    #[inline(always)]
    fn after(&self, inverse: &Matrix<Q>) -> Matrix<Q> {
        four!(|column| if column < 3 {
            inverse[column].times(self.densities.spread(column))
        } else {
            apply(inverse, self.potential, Q::filled(0.0))
        })
    }
}

/// A cell's diagonal block, and its neighbours on the left and on the right.
#[inline(always)]
fn row<Q: Quad>(jacobian: &Jacobian, cell: usize) -> (Matrix<Q>, Neighbour<Q>, Neighbour<Q>) {
    let (left, right) = (
        Neighbour::<Q>::new(jacobian, &jacobian.from_left, &jacobian.by_left_field, cell, cell),
        Neighbour::<Q>::new(jacobian, &jacobian.from_right, &jacobian.by_right_field, cell, cell + 1),
    );
    let (width, local) = (jacobian.widths[cell], &jacobian.local);
    let block = four!(|column| if column < 3 {
        let charge = if column == 1 { -POISSON } else { POISSON };
        Q::from_array([
            local[0][column % 3][cell],
            local[1][column % 3][cell],
            local[2][column % 3][cell],
            charge * width,
        ])
    } else {
        left.potential.plus(right.potential).plus(Q::from_array([0.0, 0.0, 0.0, jacobian.screening * width]))
    });
    (block, left, right)
}

/// Stores the factors of a cell whose reduced diagonal block is `block`, and returns `inner`.
#[inline(always)]
fn finish<Q: Quad>(
    factors: &mut Factors,
    block: Matrix<Q>,
    width: f64,
    outer: Neighbour<Q>,
    inner: Neighbour<Q>,
) -> Matrix<Q> {
    let inverse = invert(block);
    let (outer, inner) = (outer.after(&inverse), inner.after(&inverse));
    *factors = [
        four!(|column| inverse[column].times(Q::filled(width)).to_array()),
        four!(|column| outer[column].to_array()),
        four!(|column| inner[column].to_array()),
    ];
    inner
}

#[inline(always)]
pub(crate) fn factorise<V: Lanes>(_: With<V>, blocks: &mut Blocks, jacobian: &Jacobian, cells: usize) {
    let (factors, middle) = (&mut blocks.factors[..cells], cells / 2);
    let [mut from_left, mut from_right] = [[V::Quad::filled(0.0); 4]; 2];
    for (near, far) in (0..middle).zip((0..cells).rev()) {
        let (block, left, right) = row(jacobian, near);
        from_left =
            finish(&mut factors[near], left.eliminate(block, &from_left), jacobian.widths[near], left, right);
        if far > middle {
            let (block, left, right) = row(jacobian, far);
            from_right = finish(
                &mut factors[far],
                right.eliminate(block, &from_right),
                jacobian.widths[far],
                right,
                left,
            );
        }
    }
    let (block, left, right) = row(jacobian, middle);
    let block = right.eliminate(left.eliminate(block, &from_left), &from_right);
    finish(&mut factors[middle], block, jacobian.widths[middle], left, right);
}

/// Replaces `values` by (I − γhJ)⁻¹ `values`, and returns the potential of the first cell.
#[inline(always)]
pub(crate) fn solve<V: Lanes>(
    _: With<V>,
    blocks: &mut Blocks,
    cells: usize,
    [electrons, positive, negative]: &mut Densities,
) -> f64 {
    let mut values = [&mut electrons[..cells], &mut positive[..cells], &mut negative[..cells]];
    let (factors, sweep, middle) = (&blocks.factors[..cells], &mut blocks.sweep[..cells], cells / 2);
    let [mut left, mut right] = [V::Quad::filled(0.0); 2];
    for (near, far) in (0..middle).zip((0..cells).rev()) {
        left = inward(&factors[near], &values, near, left);
        sweep[near] = left.to_array();
        if far > middle {
            right = inward(&factors[far], &values, far, right);
            sweep[far] = right.to_array();
        }
    }
    let centre = apply(&load(&factors[middle][2]), right, inward(&factors[middle], &values, middle, left));
    sweep[middle] = centre.to_array();
    scatter(centre, &mut values, middle);
    (left, right) = (centre, centre);
    for (near, far) in (0..middle).rev().zip(middle + 1..) {
        left = apply(&load(&factors[near][2]), left, Quad::from_array(sweep[near]));
        scatter(left, &mut values, near);
        if far < cells {
            right = apply(&load(&factors[far][2]), right, Quad::from_array(sweep[far]));
            scatter(right, &mut values, far);
        }
    }
    left.to_array()[3]
}

/// After [`solve`] has given these `values`: writes the potential of every cell.
pub(crate) fn potentials(blocks: &Blocks, cells: usize, values: &Densities, potentials: &mut [f64]) {
    let middle = cells / 2;
    potentials[middle] = blocks.sweep[middle][3];
    let mut continue_to = |cell: usize, from: usize| {
        let (inner, known) = (&blocks.factors[cell][2], [values[0][from], values[1][from], values[2][from]]);
        let local =
            blocks.sweep[cell][3] + inner[0][3] * known[0] + inner[1][3] * known[1] + inner[2][3] * known[2];
        potentials[cell] = inner[3][3] * potentials[from] + local;
    };
    (0..middle).rev().for_each(|cell| continue_to(cell, cell + 1));
    (middle + 1..cells).for_each(|cell| continue_to(cell, cell - 1));
}

#[inline(always)]
fn inward<Q: Quad>([own, outer, _]: &Factors, values: &[&mut [f64]; 3], cell: usize, face_values: Q) -> Q {
    let own: Matrix<Q> = load(own);
    let sum = own[1].times_plus(Q::filled(values[1][cell]), own[0].times(Q::filled(values[0][cell])));
    apply(&load(outer), face_values, own[2].times_plus(Q::filled(values[2][cell]), sum))
}

#[inline(always)]
fn scatter<Q: Quad>(solution: Q, values: &mut [&mut [f64]; 3], cell: usize) {
    [values[0][cell], values[1][cell], values[2][cell], _] = solution.to_array();
}
