//! A rod within the direct solve, by a capacitance matrix.
//!
//! Each solid cell that borders on the gas has an unknown charge, and a condition: the cubic through it and three
//! cells of gas has the voltage where it meets the true surface. That cubic runs along the axis or across it,
//! whichever is nearer to the normal. A cell that has no gas beside it that way takes a straight line. The solution without a rod gives each condition's miss, the inverse matrix
//! gives the charges, and one more tridiagonal sweep adds their potential. All of that is done in the modes.

use super::Grid;
use super::array::Array;
use super::immersed::PROBES;
use super::modes::Modes;
use super::radial::lagrange;
use crate::arena::{Arena, Column};
use crate::config::Rod;
use crate::dense::{Dense, dot};
use crate::features::{Enabled, RODS, enabled};
use crate::simd::{Lanes, With, dispatch, pointwise, unrolled};

/// Keeps the potential out of the subnormal numbers, far from the rod.
const TRACE: f64 = 1e-100;

/// The parts of `vectors`: the modes of a unit charge in the cell, and the weights on the modes that give the
/// condition's value in one row.
const SOURCE: usize = 0;
const PROBE: usize = 1;
/// Its reductions: the condition's weights on that row and on three of gas, the first two of those rows, the height of
/// the surface, and its weight on the cell's own charge.
const ROWS: [usize; 2] = [PROBES + 1, PROBES + 2];
const HEIGHT: usize = PROBES + 3;
const OWN: usize = PROBES + 4;

/// The parts of `sweep`: the inverse pivots and the factors of the elimination from the plane upwards, and the
/// potential that is being found.
const PIVOTS: usize = 0;
const FACTORS: usize = 1;
const POTENTIAL: usize = 2;

pub(super) struct Capacitance<'a> {
    /// A row for each unknown, of which there are so many.
    vectors: Array<'a>,
    count: usize,
    /// The first unknown of each row of the mesh.
    starts: &'a mut [u32],
    sweep: Array<'a>,
    inverse: &'a mut [f64],
    pivots: &'a mut [u32],
    misses: Column<'a>,
    /// As the source of Poisson's equation, V/m².
    charges: Column<'a>,
    spare: Column<'a>,
    _enabled: Enabled<RODS>,
}

impl<'a> Capacitance<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize, lanes: usize) -> Option<Self> {
        let most = capacity + lanes;
        let [misses, charges, spare] = arena.columns(most);
        Some(Self {
            vectors: Array::new_in(arena, most, lanes, 2),
            count: 0,
            starts: arena.take(capacity + 1),
            sweep: Array::new_in(arena, capacity, lanes, 3),
            inverse: arena.take(Dense::length(most)),
            pivots: arena.take(most),
            misses,
            charges,
            spare,
            _enabled: enabled::<RODS>()?,
        })
    }

    pub fn reset(&mut self, lanes: usize) {
        self.vectors.reset(lanes);
        self.sweep.reset(lanes);
    }

    /// Builds the matrix for a new grid.
    pub fn prepare(&mut self, grid: &Grid, rod: &Rod, modes: &Modes) {
        self.count = 0;
        for row in 0..grid.mesh.cells {
            self.starts[row] = self.count as u32;
            grid.immersed.surface(row).for_each(|lane| self.add_condition(grid, rod, modes, [row, lane]));
        }
        self.starts[grid.mesh.cells] = self.count as u32;
        dispatch!(grid.mesh.backend, build(self, grid, modes));
        Dense::over(self.inverse, self.count).invert(grid.mesh.backend, self.pivots);
    }

    fn add_condition(&mut self, grid: &Grid, rod: &Rod, modes: &Modes, [row, lane]: [usize; 2]) {
        let Grid { mesh, radial, immersed, .. } = grid;
        let (node, height, solid) = (radial.nodes[lane], mesh.centre(row) - mesh.gap, immersed.solid(row));
        let crossing = rod.height_at(node.min(rod.radius));
        let [across, along] = rod.normal_at(0.5 * (height + crossing.min(height)));
        let is_axial = along > across && node < rod.radius;
        let weights = |nodes: [f64; PROBES + 1], surface: f64, is_beside_gas: bool| {
            let [own, gas] = lagrange([nodes[0], nodes[2]], surface);
            if is_beside_gas { lagrange(nodes, surface) } else { [own, 0.0, gas, 0.0] }
        };
        let lanes = [lane, solid, solid + 1, solid + 2];
        let (mut of_rows, mut of_lanes, mut gas_row) = ([1.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0], row - 1);
        if is_axial {
            gas_row = (0..row).rfind(|&other| immersed.solid(other) <= lane).unwrap_or(gas_row);
            // As averages, the rows would give the cell a weight that changes sign.
            let centres = [row, gas_row, gas_row - 1, gas_row - 2].map(|row| mesh.centre(row));
            of_rows = weights(centres, mesh.gap + crossing, gas_row + 1 == row);
        } else {
            of_lanes =
                weights(lanes.map(|lane| radial.nodes[lane]), rod.radius_at(height), lane + 1 == solid);
        }
        // The potential has a kink in the cell, which stencils of order four turn into a shift of its value. That is
        // a twelfth of its second difference, which along the axis is t = λφ − q.
        let is_shifted = if is_axial { gas_row + 1 == row } else { lane + 1 == solid };
        let shift = if is_shifted { of_rows[0] * of_lanes[0] / 12.0 } else { 0.0 };
        let (own, sideways, z) = if is_axial {
            (shift * mesh.widths[row] * mesh.widths[row], 0.0, crossing)
        } else {
            (0.0, shift, height)
        };
        let difference = [(lane.saturating_sub(1), -sideways), (lane + 1, -sideways), (lane, 2.0 * sideways)];
        let [source, probe] = self.vectors.parts(self.count, SOURCE);
        probe.fill(0.0);
        for (other, weight) in lanes.into_iter().zip(of_lanes).chain(difference).filter(|term| term.1 != 0.0)
        {
            modes.of_unit(other, source);
            let weight = weight * radial.inverse_measures[other];
            probe.iter_mut().zip(&*source).for_each(|(probe, mode)| *probe += weight * mode);
        }
        modes.of_unit(lane, source);
        let [a, b, c, d] = of_rows;
        self.vectors.set_reductions(self.count, [a, b, c, d, row as f64, gas_row as f64, mesh.gap + z, own]);
        self.count += 1;
    }

    /// Adds the potential of the charges that put the rod at this `voltage` to a `solution` in the `modes`.
    pub fn impose(&mut self, grid: &Grid, voltage: f64, (modes, solution): (&Modes, &mut Array)) {
        dispatch!(grid.mesh.backend, impose(self, grid, (voltage, modes), solution));
    }

    /// Those of the cells that border on the gas in a `row`.
    #[inline(always)]
    pub fn charges(&self, row: usize) -> &[f64] {
        &self.charges[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

/// Writes what each mode of a `potential`, which is in this `part`, adds to the condition of an `unknown`.
#[inline(always)]
fn probe<V: Lanes>(
    (vectors, modes): (&Array, &Modes),
    unknown: usize,
    potential: &Array,
    part: usize,
    values: &mut [f64],
) {
    let ([row, gas], probe) =
        (unrolled!([0 1] |k| vectors.reduction(unknown, ROWS[k]) as usize), vectors.part(unknown, PROBE));
    let [a, b, c, d] = unrolled!([0 1 2 3] |k| potential.part([row, gas, gas - 1, gas - 2][k], part));
    let weights = unrolled!([0 1 2 3] |k| V::splat(vectors.reduction(unknown, k)));
    pointwise!(probe.len(), [a, b, c, d, probe, eigenvalues = modes.eigenvalues, own = vectors.reduction(unknown, OWN)] -> [values], {
        values = (a.fma(weights[0] - own * eigenvalues, b * weights[1]) + c.fma(weights[2], d * weights[3])) * probe;
    });
}

/// Solves for the potential from the `lowest` row on. Its right side is there, and is zero below `first`.
#[inline(always)]
fn solve<V: Lanes>(sweep: &mut Array, grid: &Grid, modes: &Modes, first: usize, lowest: usize) {
    let (rows, lanes, eigenvalues) = (grid.mesh.cells, grid.radial.lanes, &modes.eigenvalues);
    for row in first..rows {
        let [[pivots, _, values], [_, _, last]] = sweep.parts_of_two([row, row - 1], PIVOTS);
        let [constant, slope] =
            grid.axial.balance(&grid.mesh, row).map(|weights| if row > first { weights[0] } else { 0.0 });
        pointwise!(lanes, [pivots, last, eigenvalues, constant, slope] -> [values], {
            values = (values - eigenvalues.fma(slope, constant) * last) * pivots + TRACE;
        });
    }
    for row in (lowest..rows - 1).rev() {
        let [[factors, values], [_, next]] = sweep.parts_of_two([row, row + 1], FACTORS);
        let kept = if row < first { 0.0 } else { 1.0 };
        pointwise!(lanes, [factors, next, kept] -> [values], values = values.fma(kept, V::splat(TRACE)) - factors * next);
    }
}

/// Adds what a `source` in a `row` gives to the right sides of that row and its neighbours.
#[inline(always)]
fn add_source<V: Lanes>(sweep: &mut Array, grid: &Grid, row: usize, source: &[f64]) {
    for other in row - 1..grid.mesh.cells.min(row + 2) {
        let weight = grid.axial.balance(&grid.mesh, other)[1][row + 1 - other];
        let [values] = sweep.parts(other, POTENTIAL);
        pointwise!(values.len(), [source, weight] -> [values], values = source.fma(weight, values));
    }
}

#[inline(always)]
fn build<V: Lanes>(_: With<V>, capacitance: &mut Capacitance, grid: &Grid, modes: &Modes) {
    let Capacitance { vectors, count, starts, sweep, inverse, spare, .. } = capacitance;
    let (mesh, lanes, eigenvalues) = (&grid.mesh, grid.radial.lanes, &modes.eigenvalues);
    for row in 0..mesh.cells {
        let [constants, slopes] = grid.axial.balance(mesh, row);
        let [[pivots, factors], [_, last]] = sweep.parts_of_two([row, row.abs_diff(1)], PIVOTS);
        pointwise!(lanes, [eigenvalues, last] -> [pivots, factors], {
            let [back, own, ahead] = unrolled!([0 1 2] |k| eigenvalues.fma(V::splat(slopes[k]), V::splat(constants[k])));
            pivots = V::splat(1.0) / (own - back * last);
            factors = ahead * pivots;
        });
    }
    let mut matrix = Dense::over(inverse, *count);
    matrix.rows().for_each(|row| row.fill(0.0));
    // All charges of a row have the same potential in each mode, but for a factor.
    for row in (mesh.in_gap..mesh.cells).filter(|&row| starts[row] < starts[row + 1]) {
        (row - 1..mesh.cells).for_each(|row| sweep.part_mut(row, POTENTIAL).fill(0.0));
        spare[..lanes].fill(1.0);
        add_source::<V>(sweep, grid, row, spare);
        solve::<V>(sweep, grid, modes, row - 1, mesh.in_gap - PROBES);
        for (condition, entries) in matrix.rows().enumerate() {
            probe::<V>((vectors, modes), condition, sweep, POTENTIAL, spare);
            for (charge, entry) in
                (starts[row] as usize..starts[row + 1] as usize).zip(&mut entries[starts[row] as usize..])
            {
                let own = if charge == condition { vectors.reduction(charge, OWN) } else { 0.0 };
                *entry = own + dot::<V>(vectors.part(charge, SOURCE), spare);
            }
        }
    }
}

#[inline(always)]
fn impose<V: Lanes>(
    _: With<V>,
    capacitance: &mut Capacitance,
    grid: &Grid,
    (voltage, modes): (f64, &Modes),
    solution: &mut Array,
) {
    let Capacitance { vectors, count, starts, sweep, inverse, misses, charges, spare, .. } = capacitance;
    let (mesh, lanes) = (&grid.mesh, grid.radial.lanes);
    for (condition, miss) in misses[..*count].iter_mut().enumerate() {
        let mut sum = V::zero();
        probe::<V>((vectors, modes), condition, solution, 0, spare);
        pointwise!(lanes, [spare] -> [], sum = sum + spare);
        *miss =
            voltage * (1.0 - vectors.reduction(condition, HEIGHT) * grid.axial.laplacian_flux) - sum.sum();
    }
    misses.seal(*count);
    Dense::over(inverse, *count).apply::<V>(misses, charges);
    (mesh.in_gap - 1..mesh.cells).for_each(|row| sweep.part_mut(row, POTENTIAL).fill(0.0));
    for row in mesh.in_gap..mesh.cells {
        spare[..lanes].fill(0.0);
        for unknown in starts[row] as usize..starts[row + 1] as usize {
            pointwise!(lanes, [source = vectors.part(unknown, SOURCE), charge = charges[unknown]] -> [spare], {
                spare = source.fma(charge, spare);
            });
        }
        add_source::<V>(sweep, grid, row, spare);
    }
    solve::<V>(sweep, grid, modes, mesh.in_gap - 1, 0);
    for row in 0..mesh.cells {
        let [values] = solution.parts(row, 0);
        pointwise!(lanes, [added = sweep.part(row, POTENTIAL)] -> [values], values = values + added);
    }
}
