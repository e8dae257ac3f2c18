//! The block-tridiagonal solve, with three densities and the potential in each cell.
//!
//! Thomas's algorithm runs from both walls towards the middle cell: each sweep is one long chain of
//! dependent operations, and two of them overlap in the processor. The density rows are diagonally
//! dominant and the potential is eliminated last, so there is no pivoting.

use super::jacobian::Jacobian;
use crate::arena::Arena;
use crate::constants::POISSON;
use crate::mesh::Densities;
use crate::simd::{Lanes, Quad, With, triple, unrolled};

/// By columns.
type Matrix<Q> = [Q; 4];

/// With S the diagonal block of a cell once those between it and its wall are eliminated: the
/// solution there is `own` · right-hand side + `outer` · (that of the cell nearer to the wall, so
/// far) + `inner` · (that of the cell nearer to the middle). For the middle cell, the outer one is
/// on its left.
type Factors = [Matrix<[f64; 4]>; 3];

pub(crate) struct Blocks<'a> {
    pub(super) factors: &'a mut [Factors],
    pub(super) sweep: &'a mut [[f64; 4]],
}

impl<'a> Blocks<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        Self { factors: arena.take(capacity), sweep: arena.take(capacity) }
    }
}

/// `[expression; 4]` with `index` going from 0 to 3.
macro_rules! four {
    ($($closure:tt)*) => { unrolled!([0 1 2 3] $($closure)*) };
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

/// Gauss–Jordan elimination by columns. Each pivot waits for a division, so several `matrices` take it together.
#[inline(always)]
fn invert<Q: Quad, const N: usize>(mut matrices: [Matrix<Q>; N]) -> [Matrix<Q>; N] {
    let (zero, one) = (Q::filled(0.0), Q::filled(1.0));
    four!(|pivot| for matrix in &mut matrices {
        let scaled = matrix[pivot].with(pivot, one).times(Q::filled(1.0 / matrix[pivot].to_array()[pivot]));
        *matrix = four!(|column| if column == pivot {
            scaled
        } else {
            scaled.times_from(matrix[column].spread(pivot), matrix[column].with(pivot, zero))
        });
    });
    matrices
}

/// The columns of a [`Jacobian`], all of one length, so that a cell needs one check of its index.
struct Rows<'j> {
    /// For the left face and for the right: what flows in, what the field pulls in, and the gradient.
    inflows: [[&'j [f64]; 3]; 2],
    pulls: [[&'j [f64]; 3]; 2],
    gradients: [&'j [f64]; 2],
    local: [[&'j [f64]; 3]; 3],
    widths: &'j [f64],
    screening: f64,
    /// Hidden from the compiler, whose instruction for a known zero Valgrind cannot run in the gate.
    zero: f64,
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

impl<'j> Rows<'j> {
    #[inline(always)]
    fn new(jacobian: &'j Jacobian, cells: usize) -> Self {
        let Jacobian { from_left, from_right, by_left_field, by_right_field, gradient, local, .. } = jacobian;
        Self {
            inflows: [triple!(|k| from_left[k].view(0, cells)), triple!(|k| from_right[k].view(1, cells))],
            pulls: [
                triple!(|k| by_left_field[k].view(0, cells)),
                triple!(|k| by_right_field[k].view(0, cells)),
            ],
            gradients: [gradient.view(0, cells), gradient.view(1, cells)],
            local: triple!(|row| triple!(|column| local[row][column].view(0, cells))),
            widths: jacobian.widths.view(0, cells),
            screening: jacobian.screening,
            zero: core::hint::black_box(0.0),
        }
    }

    /// A cell's diagonal block, and its neighbours on the left and on the right.
    #[inline(always)]
    fn at<Q: Quad>(&self, cell: usize) -> (Matrix<Q>, [Neighbour<Q>; 2]) {
        let [left, right] = unrolled!([0 1] |side| {
            let ([a, b, c], [x, y, z]) = (self.inflows[side], self.pulls[side]);
            Neighbour {
                densities: Q::from_array([a[cell], b[cell], c[cell], self.zero]),
                potential: Q::from_array([x[cell], y[cell], z[cell], 1.0]).times(Q::filled(self.gradients[side][cell])),
            }
        });
        let (width, [a, b, c]) = (self.widths[cell], &self.local);
        let block = four!(|column| if column < 3 {
            let charge = if column == 1 { -POISSON } else { POISSON };
            Q::from_array([a[column % 3][cell], b[column % 3][cell], c[column % 3][cell], charge * width])
        } else {
            left.potential.plus(right.potential).plus(Q::from_array([0.0, 0.0, 0.0, self.screening * width]))
        });
        (block, [left, right])
    }
}

/// Stores the factors of a cell, given the `inverse` of its reduced diagonal block, and returns `inner`.
#[inline(always)]
fn finish<Q: Quad>(
    factors: &mut Factors,
    inverse: &Matrix<Q>,
    width: f64,
    [outer, inner]: [Neighbour<Q>; 2],
) -> Matrix<Q> {
    let (outer, inner) = (outer.after(inverse), inner.after(inverse));
    *factors = [
        four!(|column| inverse[column].times(Q::filled(width)).to_array()),
        four!(|column| outer[column].to_array()),
        four!(|column| inner[column].to_array()),
    ];
    inner
}

#[inline(always)]
pub(crate) fn factorise<V: Lanes>(_: With<V>, blocks: &mut Blocks, jacobian: &Jacobian, cells: usize) {
    let (factors, rows, middle) = (&mut blocks.factors[..cells], Rows::new(jacobian, cells), cells / 2);
    let [mut from_left, mut from_right] = [[V::Quad::filled(0.0); 4]; 2];
    for (near, far) in (0..middle).zip((0..cells).rev()) {
        let ((first, sides), (second, [left, right])) = (rows.at(near), rows.at(far));
        let [first, second] =
            invert([sides[0].eliminate(first, &from_left), right.eliminate(second, &from_right)]);
        from_left = finish(&mut factors[near], &first, rows.widths[near], sides);
        if far > middle {
            from_right = finish(&mut factors[far], &second, rows.widths[far], [right, left]);
        }
    }
    let (block, [left, right]) = rows.at(middle);
    let [inverse] = invert([right.eliminate(left.eliminate(block, &from_left), &from_right)]);
    finish(&mut factors[middle], &inverse, rows.widths[middle], [left, right]);
}

/// Replaces `values` by (I − γhJ)⁻¹ `values`, and writes the `potentials` that go with them.
#[inline(always)]
pub(crate) fn solve<V: Lanes>(
    _: With<V>,
    blocks: &mut Blocks,
    cells: usize,
    [electrons, positive, negative]: &mut Densities,
    potentials: &mut [f64],
) {
    let mut values =
        [&mut electrons[..cells], &mut positive[..cells], &mut negative[..cells], &mut potentials[..cells]];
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
}

#[inline(always)]
fn inward<Q: Quad>([own, outer, _]: &Factors, values: &[&mut [f64]; 4], cell: usize, face_values: Q) -> Q {
    let own: Matrix<Q> = load(own);
    let sum = own[1].times_plus(Q::filled(values[1][cell]), own[0].times(Q::filled(values[0][cell])));
    apply(&load(outer), face_values, own[2].times_plus(Q::filled(values[2][cell]), sum))
}

#[inline(always)]
fn scatter<Q: Quad>(solution: Q, values: &mut [&mut [f64]; 4], cell: usize) {
    [values[0][cell], values[1][cell], values[2][cell], values[3][cell]] = solution.to_array();
}
