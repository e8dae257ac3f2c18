//! The direct solve of Σ cⱼ uⱼ, where W (k²ⱼ − ∇²) uⱼ = q and uⱼ = 0 on the electrodes.
//!
//! A product takes each row to the modes across the axis. Each mode, in a lane of its own, is then a
//! tridiagonal system along the axis. It is eliminated from both walls to the middle, so that two threads
//! can share it, and a product leads back. Between plates all terms have the same modes, and share the
//! products.

use super::Grid;
use super::array::Array;
use super::modes::{BLOCK, Modes};
use super::threads::{Scratch, ThreadGroup};
use crate::arena::{Arena, Column};
use crate::mesh::neighbour;
use crate::simd::{Lanes, With, dispatch, pointwise, unrolled};

/// Keeps the solution out of the subnormal numbers, far from any source.
const TRACE: f64 = 1e-100;

pub(super) trait Problem: Sync {
    /// Writes the average of q over a `row`.
    fn source<V: Lanes>(&self, grid: &Grid, row: usize, values: &mut [f64]);

    /// Keeps what it needs of the `solution` in a `row`. It may change that, and the `spare` column.
    fn finish<V: Lanes>(
        &self,
        grid: &Grid,
        row: usize,
        solution: &mut Column,
        spare: &mut Column,
        rows: &mut Array,
    );
}

pub(super) struct Elliptic<'a, const TERMS: usize> {
    terms: Terms<'a, TERMS>,
    /// For each term, the modes' values and their factors on the next row.
    work: Array<'a>,
}

struct Terms<'a, const TERMS: usize> {
    /// Only the first, where they are shared.
    modes: [Option<Modes<'a>>; TERMS],
    /// k², 1/m².
    screenings: [f64; TERMS],
    /// c.
    weights: [f64; TERMS],
}

impl<'a, const TERMS: usize> Terms<'a, TERMS> {
    #[inline(always)]
    fn eigenvalues(&self, term: usize, lanes: usize) -> &[f64] {
        self.modes[term]
            .as_ref()
            .or(self.modes[0].as_ref())
            .map_or(&[], |modes| modes.eigenvalues.view(0, lanes))
    }
}

impl<'a, const TERMS: usize> Elliptic<'a, TERMS> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize, lanes: usize, shares_modes: bool) -> Self {
        let modes =
            core::array::from_fn(|term| (term == 0 || !shares_modes).then(|| Modes::new_in(arena, lanes)));
        let terms = Terms { modes, screenings: [0.0; TERMS], weights: [0.0; TERMS] };
        Self { terms, work: Array::new_in(arena, capacity, lanes, 2 * TERMS) }
    }

    /// Between plates, the modes of the `unscreened` operator serve if they are known.
    pub fn prepare(
        &mut self,
        grid: &Grid,
        terms: [(f64, f64); TERMS],
        unscreened: Option<&Modes>,
        spare: &mut [f64],
    ) {
        let (radial, known) = (&grid.radial, unscreened.filter(|_| grid.coordinates.curvature == 0.0));
        (self.terms.screenings, self.terms.weights) = (terms.map(|term| term.0), terms.map(|term| term.1));
        self.work.reset(radial.lanes);
        for (modes, screening) in self.terms.modes.iter_mut().zip(self.terms.screenings) {
            match (modes, known) {
                (Some(modes), Some(known)) => modes.copy(known, radial.lanes),
                (Some(modes), None) => modes.prepare(radial, screening, spare, grid.mesh.backend),
                _ => {}
            }
        }
    }

    pub fn solve(
        &mut self,
        threads: &mut ThreadGroup,
        grid: &Grid,
        problem: &impl Problem,
        result: &mut Array,
    ) {
        self.eliminate(threads, grid, problem);
        self.finish(threads, grid, problem, result, true);
    }

    /// The first half of that. It leaves the solution in the modes.
    pub fn solve_modes(&mut self, threads: &mut ThreadGroup, grid: &Grid, problem: &impl Problem) {
        self.eliminate(threads, grid, problem);
        let (terms, rows) = (&self.terms, grid.mesh.cells);
        threads.fork(self.work.rows(rows).split(rows / 2).into(), &|_, mut half| {
            dispatch!(grid.mesh.backend, substitute(terms, &mut half))
        });
    }

    /// Those of the first term, and the array whose first part is its solution in them.
    pub fn modes(&mut self) -> Option<(&Modes<'a>, &mut Array<'a>)> {
        Some((self.terms.modes[0].as_ref()?, &mut self.work))
    }

    /// The second half.
    pub fn leave_modes(
        &mut self,
        threads: &mut ThreadGroup,
        grid: &Grid,
        problem: &impl Problem,
        result: &mut Array,
    ) {
        self.finish(threads, grid, problem, result, false);
    }

    fn eliminate(&mut self, threads: &mut ThreadGroup, grid: &Grid, problem: &impl Problem) {
        let (terms, backend, rows) = (&self.terms, grid.mesh.backend, grid.mesh.cells);
        threads.fork(self.work.rows(rows).split(rows / 2).into(), &|threads, mut half| {
            threads.spread(half.rows(half.range().len()), &|piece, scratch| {
                dispatch!(backend, to_modes(terms, grid, problem, piece, scratch))
            });
            dispatch!(backend, eliminate(terms, grid, half));
        });
        solve_middle::<TERMS>(self.work.rows(rows), rows / 2);
    }

    fn finish(
        &mut self,
        threads: &mut ThreadGroup,
        grid: &Grid,
        problem: &impl Problem,
        result: &mut Array,
        substitutes: bool,
    ) {
        let (terms, backend, rows) = (&self.terms, grid.mesh.backend, grid.mesh.cells);
        let (work, result) = (self.work.rows(rows).split(rows / 2), result.rows(rows).split(rows / 2));
        threads.fork([(work.0, result.0), (work.1, result.1)], &|threads, (mut half, result)| {
            if substitutes {
                dispatch!(backend, substitute(terms, &mut half));
            }
            threads.spread(result, &|piece, scratch| {
                dispatch!(backend, from_modes(terms, grid, problem, &half, piece, scratch))
            });
        });
    }
}

/// The row of a `half` at this `depth` from its wall.
#[inline(always)]
fn from_wall(half: &Array, depth: usize) -> usize {
    if half.first == 0 { depth } else { half.range().end - 1 - depth }
}

#[inline(always)]
fn to_modes<V: Lanes, const TERMS: usize>(
    _: With<V>,
    terms: &Terms<TERMS>,
    grid: &Grid,
    problem: &impl Problem,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (lanes, range, rows) = (grid.radial.lanes, piece.range(), grid.mesh.cells);
    let [before, here, after, rest @ ..] = &mut scratch.columns::<{ 3 + 2 * BLOCK }>();
    let ([sides, products], []) = rest.as_chunks_mut::<BLOCK>() else { return };
    let (mut before, mut here, mut after) = (&mut before[..lanes], &mut here[..lanes], &mut after[..lanes]);
    problem.source::<V>(grid, neighbour(range.start, -1, rows), here);
    problem.source::<V>(grid, range.start, after);
    for start in range.clone().step_by(BLOCK) {
        for (row, side) in (start..range.end).zip(&mut *sides) {
            (before, here, after) = (here, after, before);
            problem.source::<V>(grid, neighbour(row, 1, rows), after);
            let [_, [a, b, c]] = grid.axial.balance(&grid.mesh, row);
            pointwise!(lanes, [before, here, after] -> [side], {
                side = before * a + here * b + after * c + TRACE;
            });
        }
        for (term, modes) in terms.modes.iter().enumerate() {
            if let Some(modes) = modes {
                modes.forward.apply::<V>(unrolled!([0 1 2 3 4 5] |row| sides[row].view(0, lanes)), products);
            }
            for (row, product) in (start..range.end).zip(&*products) {
                let [values] = piece.parts(row, 2 * term);
                pointwise!(lanes, [product] -> [values], values = product);
            }
        }
    }
}

/// Leaves each row as its first part, less its second times the next row from the wall.
#[inline(always)]
fn eliminate<V: Lanes, const TERMS: usize>(_: With<V>, terms: &Terms<TERMS>, grid: &Grid, mut half: Array) {
    let (lanes, behind) = (grid.radial.lanes, if half.first == 0 { 0 } else { 2 });
    for depth in 0..half.range().len() {
        // Beside the wall no row is behind, and the next serves with its weight of zero.
        let (row, last) = (from_wall(&half, depth), from_wall(&half, depth.abs_diff(1)));
        let [of_potential, of_t] = grid.axial.balance(&grid.mesh, row);
        for term in 0..TERMS {
            let constant = |k: usize| {
                let axial_metric = grid.axial.axial_metrics[neighbour(row, k as isize - 1, grid.mesh.cells)];
                of_potential[k] + of_t[k] * terms.screenings[term] * axial_metric
            };
            let constants = [constant(behind), constant(1), constant(2 - behind)];
            let slopes = [of_t[behind], of_t[1], of_t[2 - behind]];
            let [[values, factors], [last_values, last_factors]] = half.parts_of_two([row, last], 2 * term);
            let eigenvalues = terms.eigenvalues(term, values.len());
            pointwise!(lanes, [eigenvalues, last_values, last_factors] -> [values, factors], {
                let [back, own, ahead] = unrolled!([0 1 2] |k| eigenvalues.fma(V::splat(slopes[k]), V::splat(constants[k])));
                let inverse = V::splat(1.0) / (own - back * last_factors);
                (values, factors) = ((values - back * last_values) * inverse, ahead * inverse);
            });
        }
    }
}

/// Solves the two rows that meet before `middle`.
fn solve_middle<const TERMS: usize>(mut rows: Array, middle: usize) {
    for term in 0..TERMS {
        let [[below, up], [above, down]] = rows.parts_of_two([middle - 1, middle], 2 * term);
        for (((below, above), up), down) in below.iter_mut().zip(above).zip(&*up).zip(&*down) {
            *below = (*below - up * *above) / (1.0 - up * down);
            *above -= down * *below;
        }
    }
}

#[inline(always)]
fn substitute<V: Lanes, const TERMS: usize>(_: With<V>, _: &Terms<TERMS>, half: &mut Array) {
    for depth in (1..half.range().len()).rev() {
        let rows = [from_wall(half, depth - 1), from_wall(half, depth)];
        for term in 0..TERMS {
            let [[values, factors], [next, _]] = half.parts_of_two(rows, 2 * term);
            pointwise!(values.len(), [factors, next] -> [values], values = values - factors * next);
        }
    }
}

#[inline(always)]
fn from_modes<V: Lanes, const TERMS: usize>(
    _: With<V>,
    terms: &Terms<TERMS>,
    grid: &Grid,
    problem: &impl Problem,
    solved: &Array,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (lanes, range) = (grid.radial.lanes, piece.range());
    let [spare, rest @ ..] = &mut scratch.columns::<{ 1 + 3 * BLOCK }>();
    let ([sums, products, solutions], []) = rest.as_chunks_mut::<BLOCK>() else { return };
    for start in range.clone().step_by(BLOCK) {
        // The terms that share modes are added before their product, and the others after.
        let mut is_first = true;
        for term in (0..TERMS).rev() {
            let is_alone = terms.modes.get(term + 1).is_none_or(Option::is_some);
            for (row, sum) in (start..range.end).zip(&mut *sums) {
                add::<V>(solved.part(row, 2 * term), terms.weights[term], sum, is_alone);
            }
            if let Some(modes) = &terms.modes[term] {
                let target = if is_first { &mut *solutions } else { &mut *products };
                modes.backward.apply::<V>(unrolled!([0 1 2 3 4 5] |row| sums[row].view(0, lanes)), target);
                for (product, solution) in products.iter().zip(&mut *solutions).filter(|_| !is_first) {
                    add::<V>(product.view(0, lanes), 1.0, solution, false);
                }
                is_first = false;
            }
        }
        for (row, solution) in (start..range.end).zip(&mut *solutions) {
            problem.finish::<V>(grid, row, solution, spare, &mut piece);
        }
    }
}

/// Adds `values` times `weight` to `sums`, or `starts` them so.
#[inline(always)]
fn add<V: Lanes>(values: &[f64], weight: f64, sums: &mut [f64], starts: bool) {
    pointwise!(values.len(), [values, weight] -> [sums], {
        sums = values.fma(weight, if starts { V::zero() } else { sums });
    });
}
