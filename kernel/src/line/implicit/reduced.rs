//! The block-tridiagonal solve where the ions are slow, with only the electrons and the potential in each cell.
//!
//! The step has its order with any matrix. So where ions hardly move or react in a step, their columns of the Jacobian
//! are left out. Each column conserves charge by itself. The ions' rows then give them from the electrons and the
//! potential, which takes them out of Poisson's row too. The sweeps are those of [`super::blocks`].

use super::blocks::Blocks;
use super::jacobian::Jacobian;
use crate::arena::Column;
use crate::constants::POISSON;
use crate::mesh::{Densities, Mesh};
use crate::simd::{Lanes, With, pointwise, triple, unrolled};

/// Of the electrons, and of the potential.
type Pair = [f64; 2];
/// By columns.
type Matrix = [Pair; 2];
/// `own`, `outer` and `inner`, as for the full blocks. The first acts on the electrons and on the ions' net charge.
type Factors = [Matrix; 3];

/// In the place of the full ones.
fn storage<'b>(blocks: &'b mut Blocks, cells: usize) -> (&'b mut [Factors], &'b mut [Pair]) {
    let pairs = blocks.factors.as_flattened_mut().as_flattened_mut().as_flattened_mut().as_chunks_mut().0;
    let sweep = blocks.sweep.as_flattened_mut().as_chunks_mut().0;
    (&mut pairs.as_chunks_mut().0.as_chunks_mut().0[..cells], &mut sweep[..cells])
}

/// `matrix` · `x` + `term`.
#[inline(always)]
fn apply([first, second]: &Matrix, x: Pair, term: Pair) -> Pair {
    unrolled!([0 1] |row| first[row] * x[0] + term[row] + second[row] * x[1])
}

#[inline(always)]
fn product(left: &Matrix, right: &Matrix) -> Matrix {
    unrolled!([0 1] |column| unrolled!([0 1] |row| left[0][row] * right[column][0] + left[1][row] * right[column][1]))
}

/// `block` less `neighbour` · `factor`.
#[inline(always)]
fn eliminate(block: Matrix, neighbour: &Matrix, factor: &Matrix) -> Matrix {
    let term = product(neighbour, factor);
    unrolled!([0 1] |column| unrolled!([0 1] |row| block[column][row] - term[column][row]))
}

/// The factors of a cell of this `width`, given its reduced diagonal block.
#[inline(always)]
fn factors_of([[a, c], [b, d]]: Matrix, width: f64, [outer, inner]: [Matrix; 2]) -> Factors {
    let scale = 1.0 / (a * d - b * c);
    let sides = [[[width, 0.0], [0.0, POISSON * width]], outer, inner];
    triple!(|side| {
        let adjugate = product(&[[d, -c], [-b, a]], &sides[side]);
        unrolled!([0 1] |column| unrolled!([0 1] |row| adjugate[column][row] * scale))
    })
}

#[inline(always)]
pub(crate) fn factorise_reduced<V: Lanes>(
    _: With<V>,
    blocks: &mut Blocks,
    jacobian: &Jacobian,
    cells: usize,
) {
    let Jacobian { from_left, from_right, by_left_field, by_right_field, gradient, local, widths, .. } =
        jacobian;
    let inflows = [from_left[0].view(0, cells), from_right[0].view(1, cells)];
    let pulls = unrolled!([0 1] |side| triple!(|k| [by_left_field, by_right_field][side][k].view(0, cells)));
    let (gradients, widths) = ([gradient.view(0, cells), gradient.view(1, cells)], widths.view(0, cells));
    let local = triple!(|row| local[row][0].view(0, cells));
    // A cell's diagonal block, and minus the blocks of its neighbours on the left and on the right.
    macro_rules! row {
        ($cell:expr) => {{
            let [left, right] = unrolled!([0 1] |side| {
                let (pull, gradient) = (triple!(|k| pulls[side][k][$cell]), gradients[side][$cell]);
                [[inflows[side][$cell], 0.0], [pull[0] * gradient, (1.0 + POISSON * (pull[1] - pull[2])) * gradient]]
            });
            let block = [
                [local[0][$cell], POISSON * (widths[$cell] + local[1][$cell] - local[2][$cell])],
                [left[1][0] + right[1][0], left[1][1] + right[1][1] + jacobian.screening * widths[$cell]],
            ];
            (block, left, right)
        }};
    }
    let (factors, middle) = (storage(blocks, cells).0, cells / 2);
    let [mut from_left, mut from_right] = [Matrix::default(); 2];
    for (near, far) in (0..middle).zip((0..cells).rev()) {
        let (block, left, right) = row!(near);
        factors[near] = factors_of(eliminate(block, &left, &from_left), widths[near], [left, right]);
        from_left = factors[near][2];
        if far > middle {
            let (block, left, right) = row!(far);
            factors[far] = factors_of(eliminate(block, &right, &from_right), widths[far], [right, left]);
            from_right = factors[far][2];
        }
    }
    let (block, left, right) = row!(middle);
    let block = eliminate(eliminate(block, &left, &from_left), &right, &from_right);
    factors[middle] = factors_of(block, widths[middle], [left, right]);
}

/// Replaces `values` by (I − γhJ)⁻¹ `values`, and writes the `potentials` that go with them.
#[inline(always)]
pub(crate) fn solve_reduced<V: Lanes>(
    _: With<V>,
    blocks: &mut Blocks,
    (jacobian, mesh): (&Jacobian, &Mesh),
    [electrons, positive, negative]: &mut Densities,
    potentials: &mut Column,
) {
    let (cells, middle) = (mesh.cells, mesh.cells / 2);
    pointwise!(cells, [positive, negative] -> [potentials], potentials = positive - negative);
    let ((factors, sweep), [first, second]) =
        (storage(blocks, cells), [&mut electrons[..cells], &mut potentials[..cells]]);
    let inward = |cell: usize, beyond: Pair| {
        let [own, outer, _] = &factors[cell];
        apply(outer, beyond, unrolled!([0 1] |row| own[0][row] * first[cell] + own[1][row] * second[cell]))
    };
    let [mut left, mut right] = [Pair::default(); 2];
    for (near, far) in (0..middle).zip((0..cells).rev()) {
        left = inward(near, left);
        sweep[near] = left;
        if far > middle {
            right = inward(far, right);
            sweep[far] = right;
        }
    }
    let centre = apply(&factors[middle][2], right, inward(middle, left));
    [first[middle], second[middle]] = centre;
    (left, right) = (centre, centre);
    for (near, far) in (0..middle).rev().zip(middle + 1..) {
        left = apply(&factors[near][2], left, sweep[near]);
        [first[near], second[near]] = left;
        if far < cells {
            right = apply(&factors[far][2], right, sweep[far]);
            [first[far], second[far]] = right;
        }
    }
    potentials.seal(cells);
    for (species, ions) in [(1, positive), (2, negative)] {
        pointwise!(cells, [
            electrons, before = potentials.left(), here = potentials[..], after = potentials[1..],
            to_left = jacobian.gradient[..], to_right = jacobian.gradient[1..], inverse = mesh.inverse_widths,
            by_left = jacobian.by_left_field[species], by_right = jacobian.by_right_field[species],
            by_electrons = jacobian.local[species][0]
        ] -> [ions], {
            let by_field = (by_left * to_left).fma(before - here, by_right * to_right * (after - here));
            ions = (by_field - by_electrons * electrons).fma(inverse, ions);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::super::blocks::{factorise, solve};
    use super::*;
    use crate::simd::dispatch;
    use crate::testing::{arena, backends, column, graded};

    #[test]
    fn it_agrees_with_the_full_blocks_of_ions_that_rest() {
        for backend in backends() {
            let (mesh, mut arena) = (graded(backend, 4), arena(1 << 18));
            let (cells, mut draws) = (mesh.cells, (1..).map(|k| libm::sin(f64::from(k * k)).abs()));
            let mut random = |scale: f64| column(draws.by_ref().take(cells + 1).map(|draw| scale * draw));
            let mut jacobian = Jacobian::new_in(&mut arena, 64);
            (jacobian.from_left[0], jacobian.from_right[0]) = (random(0.1), random(0.1));
            // Such that the response to the field is as large as the other terms.
            let pulls = [-1.0, 0.1, -0.1].map(|mobility| mobility / POISSON);
            (jacobian.by_left_field, jacobian.by_right_field) =
                (pulls.map(&mut random), pulls.map(&mut random));
            (jacobian.gradient, jacobian.screening) = (random(30.0), 5.0);
            jacobian.widths.assign(&mesh.widths, cells);
            jacobian.local[0][0] = column(random(0.1)[..cells].iter().map(|entry| 0.3 + entry));
            for ions in 1..3 {
                jacobian.local[ions][0] = random(-0.01);
                jacobian.local[ions][ions].assign(&mesh.widths, cells);
            }
            let side = [1.0; 3].map(&mut random);
            let [full, reduced] = [true, false].map(|has_ions| {
                let (blocks, mut potentials) = (&mut Blocks::new_in(&mut arena, 64), column([]));
                let mut values = side.each_ref().map(|values| column(values[..cells].iter().copied()));
                if has_ions {
                    dispatch!(backend, factorise(blocks, &jacobian, cells));
                    dispatch!(backend, solve(blocks, cells, &mut values, &mut potentials));
                } else {
                    dispatch!(backend, factorise_reduced(blocks, &jacobian, cells));
                    dispatch!(
                        backend,
                        solve_reduced(blocks, (&jacobian, &mesh), &mut values, &mut potentials)
                    );
                }
                let [electrons, positive, negative] = values;
                [electrons, positive, negative, potentials]
            });
            for (full, reduced) in full.iter().zip(&reduced) {
                let size = full[..cells].iter().fold(0.0, |most, value| value.abs().max(most));
                assert!(
                    (0..cells).all(|cell| (full[cell] - reduced[cell]).abs() < 1e-10 * size),
                    "{backend:?}"
                );
            }
        }
    }
}
