//! Which rows to split and to merge, and the transfer of the densities to them.
//!
//! A row's detail is the fourth difference along the axis, at its largest over the lanes. That of each
//! species counts against the peak density. That of the electrons also counts against their own density,
//! times the factors e that they gain over the row's width: a front is pulled by its faint leading edge,
//! and errors there that differ from lane to lane bend the head.

use super::array::Array;
use super::axial::reconstruction;
use super::layout::local;
use super::{Grid, HalfPlane};
use crate::config::Numerics;
use crate::mesh::{Adapter, Details, Transfer, neighbour, predict_children};
use crate::simd::{Lanes, With, dispatch, unrolled, vectors};

/// The details at which a row splits, in units of the tolerance: against the peak, and in the leading edge.
const BULK_DETAIL: f64 = 3000.0;
const EDGE_DETAIL: f64 = 100.0;
/// Below the base level, where each row also shortens the steps, a detail may be this many times that.
const SLACK: f64 = 4.0;
/// With this many times that at the default tolerance, the head is off by about 1 % of its travel.
const ALARMING: f64 = 20.0;

/// The factors on the details of the electrons, of the ions and of the leading edge.
pub(super) type Scales = [f64; 3];

/// For so many `rows`, whose peaks are `reduced`.
pub(super) fn detail_scales(reduced: &Array, rows: usize, numerics: &Numerics) -> Scales {
    let [electron_peak, ion_peak] = [3, 4].map(|peak| reduced.largest(rows, peak) + numerics.density_floor);
    [BULK_DETAIL * electron_peak, BULK_DETAIL * ion_peak, EDGE_DETAIL]
        .map(|scale| 1.0 / (scale * numerics.mesh_tolerance))
}

impl HalfPlane<'_> {
    /// Finds the detail of each row. The ionization is that of the last stage. At a rod, a detail of one has
    /// `laxity` times the width that the tip needs.
    pub(super) fn find_row_details(&mut self, laxity: f64) {
        let tip = self.tip_need();
        let Self { grid, physics, fields, state, middle, pool, details, .. } = self;
        let (mesh, rows, numerics) = (&grid.mesh, grid.mesh.cells, &physics.config.numerics);
        let (state, local) = (&*state, &fields.local);
        pool.available().spread(middle.rows(rows), &|piece, _| {
            dispatch!(mesh.backend, find_details(grid, [state, local], numerics.density_floor, piece));
        });
        let scales = detail_scales(middle, rows, numerics);
        for (row, detail) in details[..rows].iter_mut().enumerate() {
            *detail = (0..3).map(|k| middle.reduction(row, k) * scales[k]).fold(0.0, f64::max);
            let excess =
                tip.map_or(0.0, |tip| mesh.widths[row] / (laxity * tip.along(mesh.centre(row) - mesh.gap)));
            *detail = detail.max(excess * excess * excess * excess);
        }
    }

    pub(super) fn row_details(&self) -> Details<'_> {
        let alarming = ALARMING * self.physics.config.numerics.tightening();
        Details { values: self.details, order: 4, slack: SLACK, alarming }
    }

    /// Moves the state to the mesh that `adapter` has planned.
    pub(super) fn transfer_rows(&mut self, adapter: &mut Adapter) {
        let Self { grid: Grid { coordinates, radial, axial, mesh, .. }, state, trial, .. } = self;
        adapter.apply(mesh, |mesh, next, row, count| {
            // W n is what is conserved. A is a parabola, so its averages over two halves differ by its slope.
            let shift = 0.5 * coordinates.curvature * mesh.centre(row) * mesh.widths[row];
            for species in 0..3 {
                let weight = |row: usize, lane: usize| axial.axial_metrics[row] + radial.radial_metrics[lane];
                let amount = |row: usize, lane: usize| state.part(row, species)[lane] * weight(row, lane);
                match next {
                    Transfer::Keep(run) => {
                        (0..run).for_each(|k| {
                            trial.part_mut(count + k, species).copy_from_slice(state.part(row + k, species))
                        });
                    }
                    Transfer::Split => (0..radial.lanes).for_each(|lane| {
                        let [before, after] = predict_children(mesh, row, |other| amount(other, lane));
                        trial.part_mut(count, species)[lane] = before / (weight(row, lane) + shift);
                        trial.part_mut(count + 1, species)[lane] = after / (weight(row, lane) - shift);
                    }),
                    Transfer::Merge => {
                        for (lane, value) in trial.part_mut(count, species).iter_mut().enumerate() {
                            *value = (amount(row, lane) + amount(row + 1, lane))
                                / (weight(row, lane) + weight(row + 1, lane));
                        }
                    }
                }
            }
        });
        core::mem::swap(state, trial);
    }
}

/// Reduces each row to the details of the electrons, of the ions and of the leading edge, and the peaks of the
/// first two.
#[inline(always)]
fn find_details<V: Lanes>(
    _: With<V>,
    grid: &Grid,
    [state, local]: [&Array; 2],
    floor: f64,
    mut piece: Array,
) {
    let (mesh, lanes) = (&grid.mesh, grid.radial.lanes);
    for row in piece.range() {
        let square = mesh.widths[row] * mesh.widths[row];
        let weights =
            reconstruction::<5>(mesh, row as isize - 2, mesh.centre(row), 4).map(|w| w * square * square);
        let rows = unrolled!([0 1 2] |species| {
            unrolled!([0 1 2 3 4] |k| &state.part(neighbour(row, k - 2, mesh.cells), species)[..lanes])
        });
        let [rates, mobilities, radial, axial] = unrolled!([0 1 2 3] |k| {
            &local.part(row, [local::IONIZATION, local::MOBILITY, local::RADIAL_FIELD, local::AXIAL_FIELD][k])[..lanes]
        });
        let (clear, nodes) = (grid.immersed.clear_from(mesh, &grid.radial, row), &grid.radial.nodes[..lanes]);
        let mut largest = [V::zero(); 5];
        for at in vectors::<V>(lanes) {
            let n = unrolled!([0 1 2] |species| unrolled!([0 1 2 3 4] |k| V::load(rows[species][k], at)));
            let details = unrolled!([0 1 2] |species| {
                let mut sum = V::zero();
                unrolled!([0 1 2 3 4] |k| sum = n[species][k].fma(V::splat(weights[k]), sum));
                sum.magnitude()
            });
            let speed =
                V::load(mobilities, at) * (V::load(radial, at).magnitude() + V::load(axial, at).magnitude());
            let scale = ((n[0][1] + n[0][2] + n[0][3]) * (1.0 / 3.0) + floor) * (speed + 1e-100);
            let edge = V::load(rates, at) * mesh.widths[row] * details[0] / scale;
            let is_clear = V::splat(clear).less(V::load(nodes, at));
            let [electrons, ions, edge] = unrolled!([0 1 2] |k| V::select(is_clear, [details[0], details[1] + details[2], edge][k], V::zero()));
            let values = [electrons, ions, edge, n[0][2], n[1][2] + n[2][2]];
            largest = unrolled!([0 1 2 3 4] |k| largest[k].at_least(values[k]));
        }
        piece.set_reductions(row, unrolled!([0 1 2 3 4] |k| largest[k].largest()));
    }
}
