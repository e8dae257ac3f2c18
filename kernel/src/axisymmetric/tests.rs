//! The direct solve against a solution that is made up, and whose source is found in (r, z) by differences.

use core::f64::consts::PI;
use std::vec;
use std::vec::Vec;

use super::elliptic::Problem;
use super::*;
use crate::simd::Lanes;

const GAP: f64 = 1.0;

struct MadeUp {
    /// From the origin to the foci.
    focus: Option<f64>,
    /// k².
    screening: f64,
}

impl MadeUp {
    /// It is zero on both electrodes, and far from the axis.
    fn solution(&self, r: f64, z: f64) -> f64 {
        let x = self.focus.map_or(z, |a| 0.5 * (r.hypot(z + a) - r.hypot(z - a)));
        (PI * x / GAP).sin() * (-(r * r + (z - 0.6) * (z - 0.6)) / 0.09).exp()
    }

    /// The average over a cell of a `function` of r, z and W.
    fn average(&self, grid: &Grid, row: usize, lane: usize, function: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let at = |offset: f64| {
            let x = grid.mesh.centre(row) + offset * grid.mesh.widths[row];
            let [r, z] = grid.coordinates.place(x, grid.radial.nodes[lane]);
            function(r, z, self.focus.map_or(1.0, |a| r.hypot(z + a) * r.hypot(z - a) / (a * a)))
        };
        (5.0 * at(-0.15f64.sqrt()) + 8.0 * at(0.0) + 5.0 * at(0.15f64.sqrt())) / 18.0
    }
}

impl Problem for MadeUp {
    fn source<V: Lanes>(&self, grid: &Grid, row: usize, values: &mut [f64]) {
        const STEP: f64 = 3e-5;
        for (lane, value) in values.iter_mut().enumerate() {
            *value = self.average(grid, row, lane, |r, z, weight| {
                let [here, inner, outer, below, above] =
                    [(0.0, 0.0), (-STEP, 0.0), (STEP, 0.0), (0.0, -STEP), (0.0, STEP)]
                        .map(|(dr, dz)| self.solution(r + dr, z + dz));
                let laplacian = (inner + outer + below + above - 4.0 * here) / (STEP * STEP)
                    + (outer - inner) / (2.0 * STEP * r);
                weight * (self.screening * here - laplacian)
            });
        }
    }

    fn finish<V: Lanes>(
        &self,
        _: &Grid,
        row: usize,
        solution: &mut Column,
        _: &mut Column,
        rows: &mut Array,
    ) {
        let [values] = rows.parts(row, 0);
        values.copy_from_slice(&solution[..values.len()]);
    }
}

/// The largest error on leaves of two levels, with each `refinement` halving all cells.
fn error(geometry: Geometry, screening: f64, refinement: u8) -> f64 {
    let (level, lanes, mut memory) = (4 + refinement, 32 << refinement, vec![0; 1 << 24]);
    let arena = &mut Arena::new(&mut memory, 1 << 24).unwrap();
    let levels: Vec<u8> = [vec![level; 1 << (level - 1)], vec![level + 1; 1 << level]].concat();
    let numerics = Numerics { levels: level + 1, radial_cells: lanes, ..Numerics::default() };
    let (grid, rows) = (&mut Grid::new_in(arena, &geometry, &numerics), levels.len());
    let (mut solver, mut result) =
        (Elliptic::<1>::new_in(arena, rows, lanes, true), Array::new_in(arena, rows, lanes, 1));
    grid.mesh.set_levels(&levels);
    grid.radial.prepare(&grid.coordinates, (lanes, 0.5));
    grid.follow();
    solver.prepare(grid, [(screening, 1.0)], None, &mut vec![0.0; lanes * lanes]);
    let problem = MadeUp { focus: geometry.focus_depth().map(|depth| GAP + depth), screening };
    solver.solve(&mut ThreadGroup::new_in(arena, lanes, 0).available(), grid, &problem, &mut result);
    let errors = (0..rows * lanes).map(|index| {
        let (row, lane) = (index / lanes, index % lanes);
        (result.part(row, 0)[lane] - problem.average(grid, row, lane, |r, z, _| problem.solution(r, z))).abs()
    });
    errors.fold(0.0, f64::max)
}

#[test]
fn poissons_equation_has_order_four_in_both_geometries() {
    for geometry in [
        Geometry::AxisymmetricPlates { gap: GAP, outer_radius: 2.0 },
        Geometry::AxisymmetricTip { gap: GAP, tip_radius: 0.5 },
    ] {
        let [coarse, fine] = [1, 2].map(|refinement| error(geometry, 0.0, refinement));
        assert!(fine < 2e-6 && (coarse / fine).log2() > 3.7, "{geometry:?}: {coarse:e} {fine:e}");
        assert!(error(geometry, 300.0, 2) < 1e-4, "{geometry:?}");
    }
}
