//! Which rows to split and to merge.
//!
//! A row's detail is the fourth difference along the axis, at its largest over the lanes. That of each
//! species counts against the peak density. That of the electrons also counts against their own density,
//! times the factors e that they gain over the row's width: a front is pulled by its faint leading edge,
//! and errors there that differ from lane to lane bend the head. That second detail counts only as far as the
//! front runs along the axis: on the flank of a channel, finer rows would follow the noise of the cells across.
//! The next pulse starts from the faint rim of a channel, so between pulses that rim keeps its cells.

use super::array::Array;
use super::axial::reconstruction;
use super::layout::local;
use super::threads::Scratch;
use super::{Grid, HalfPlane, Physics};
use crate::mesh::{Details, mirror, neighbour};
use crate::model::Model;
use crate::simd::{Lanes, With, dispatch, pointwise, unrolled, vectors};

/// The details at which a row splits, in units of the tolerance: against the peak, and in the leading edge.
const BULK_DETAIL: f64 = 3000.0;
const EDGE_DETAIL: f64 = 100.0;
/// The leading edge counts in full while the square of the electrons' change from lane to lane is below this many times that
/// from row to row. Beyond that the lanes limit the accuracy.
const ANISOTROPY: f64 = 2.0;
/// Below the base level, where each row also shortens the steps, a detail may be this many times that.
const SLACK: f64 = 4.0;
/// With this many times that at the default tolerance, the head is off by about 1 % of its travel.
const ALARMING: f64 = 20.0;

/// Between pulses, a detail also counts against its own density, down to this part of the peak. That keeps cells from
/// merging, and splits none.
const FAINT: f64 = 0.01;
/// Such a detail counts this many times, since what a merge loses adds up over a train; and up to this part of the one
/// that splits.
const KEEPING: [f64; 2] = [8.0, 0.9];

/// The dense plasma at a rod's apex only carries the current of a distant head, and its fine structure would set the
/// cost of the whole grid. It gets no more cells than the tip needs, within so many of the tip's radii, and this part
/// of the head's distance.
const ROOT: [f64; 2] = [4.0, 0.02];

/// What the details of a state count against.
#[derive(Clone, Copy)]
pub(super) struct Scales {
    /// For the electrons and for the ions: the peak, and the factor on a detail over that.
    bulk: [[f64; 2]; 2],
    is_driven: bool,
    /// The factor on that of the leading edge, and the density floor.
    pub edge: f64,
    pub floor: f64,
    /// Details within this distance of a rod's apex do not count, m.
    root: f64,
}

impl Scales {
    /// The ρ from which on the details of a `row` count.
    #[inline(always)]
    pub fn clear_from(&self, grid: &Grid, row: usize) -> f64 {
        let is_at_root = (grid.mesh.centre(row) - grid.mesh.gap).abs() < self.root;
        grid.immersed.clear_from(&grid.mesh, &grid.radial, row).max(if is_at_root { self.root } else { 0.0 })
    }

    /// In units of the tolerance, given the `local` density of the electrons (0) or of the ions (1). Where it
    /// only keeps a cell it stays below the `limit` at which that splits.
    #[inline(always)]
    pub fn of_bulk<V: Lanes>(&self, sum: usize, detail: V, local: V, limit: f64) -> V {
        let [peak, factor] = self.bulk[sum];
        let of_peak = detail * (factor / peak);
        if self.is_driven {
            return of_peak;
        }
        of_peak.at_least(
            (detail * (factor * KEEPING[0]) / (local + FAINT * peak)).at_most(V::splat(KEEPING[1] * limit)),
        )
    }
}

/// The largest density of the electrons, and of all ions.
#[inline(always)]
fn find_peaks<V: Lanes>(_: With<V>, state: &Array, rows: usize) -> [f64; 2] {
    let mut peaks = [V::zero(); 2];
    for row in 0..rows {
        let [electrons, positive, negative] = unrolled!([0 1 2] |sum| state.part(row, sum));
        pointwise!(electrons.len(), [electrons, positive, negative] -> [], {
            peaks = [peaks[0].at_least(electrons), peaks[1].at_least(positive + negative)];
        });
    }
    [peaks[0].largest(), peaks[1].largest()]
}

impl HalfPlane<'_> {
    pub(super) fn detail_scales(&self) -> Scales {
        let (physics @ Physics { config, .. }, mesh) = (&self.physics, &self.grid.mesh);
        let (floor, tolerance) = (config.numerics.density_floor, config.numerics.mesh_tolerance);
        let peaks = dispatch!(mesh.backend, find_peaks(&self.state, mesh.cells));
        let bulk = [0, 1]
            .map(|sum| [peaks[sum] + floor, [physics.electron_weight, 1.0][sum] / (BULK_DETAIL * tolerance)]);
        let root = self.grid.immersed.rod.filter(|_| physics.is_driven).map_or(0.0, |rod| {
            (ROOT[0] * rod.tip_radius).min(ROOT[1] * (mesh.gap - self.view().head().position))
        });
        Scales { bulk, is_driven: physics.is_driven, edge: 1.0 / (EDGE_DETAIL * tolerance), floor, root }
    }

    /// Finds the detail of each row. The ionization is that of the last stage. At a rod, a detail of one has
    /// `laxity` times the width that the tip needs.
    pub(super) fn find_row_details(&mut self, laxity: f64) {
        let (tip, scales) = (self.tip_need(), self.detail_scales());
        let Self { grid, fields, state, middle, pool, details, .. } = self;
        let (mesh, rows) = (&grid.mesh, grid.mesh.cells);
        let (state, local) = (&*state, &fields.local);
        pool.available().spread(middle.rows(rows), &|piece, scratch| {
            dispatch!(mesh.backend, find_details(grid, [state, local], &scales, piece, scratch));
        });
        for (row, detail) in details[..rows].iter_mut().enumerate() {
            *detail = middle.reduction(row, 0);
            let excess =
                tip.map_or(0.0, |tip| mesh.widths[row] / (laxity * tip.along(mesh.centre(row) - mesh.gap)));
            *detail = detail.max(excess * excess * excess * excess);
        }
    }

    pub(super) fn row_details(&self) -> Details<'_> {
        let alarming = ALARMING * self.physics.config.numerics.tightening();
        Details { values: self.details, order: 4, slack: SLACK, alarming }
    }
}

/// How far a front runs from row to row, from 0 to 1: the squared cosine between its `field` and that `direction`, and
/// less where the electrons' `changes` to the next rows are small beside those to the next lanes.
#[inline(always)]
fn axial_share<V: Lanes>(field: [V; 2], direction: [V; 2], changes: [V; 2]) -> V {
    let [along, of_field, of_direction] = unrolled!([0 1 2] |k| {
        let [a, b] = [[field, direction], [field, field], [direction, direction]][k];
        a[0].fma(b[0], a[1] * b[1])
    });
    let resolved = changes[0] * changes[0] * ANISOTROPY / (changes[1] * changes[1] + 1e-100);
    along * along / (of_field * of_direction + 1e-100) * resolved.at_most(V::splat(1.0))
}

/// Reduces each row to its largest detail, in units of the tolerance.
#[inline(always)]
fn find_details<V: Lanes>(
    _: With<V>,
    grid: &Grid,
    [state, local]: [&Array; 2],
    scales: &Scales,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (mesh, lanes, [mirrored]) = (&grid.mesh, grid.radial.lanes, &mut scratch.columns());
    for row in piece.range() {
        let square = mesh.widths[row] * mesh.widths[row];
        let weights =
            reconstruction::<5>(mesh, row as isize - 2, mesh.centre(row), 4).map(|w| w * square * square);
        let rows = unrolled!([0 1 2] |species| {
            unrolled!([0 1 2 3 4] |k| &state.part(neighbour(row, k - 2, mesh.cells), species)[..lanes])
        });
        let [ionization, attachment, mobilities, radial, axial] = unrolled!([0 1 2 3 4] |k| {
            &local.part(row, [local::IONIZATION, local::ATTACHMENT, local::MOBILITY, local::RADIAL_FIELD, local::AXIAL_FIELD][k])[..lanes]
        });
        mirrored[..lanes].copy_from_slice(rows[0][2]);
        mirror(mirrored, lanes);
        // The direction from row to row is (−tilt ρ, root √B).
        let (tilt, root) =
            (grid.coordinates.curvature * mesh.centre(row), grid.axial.axial_metrics[row].root());
        let (clear, nodes) = (scales.clear_from(grid, row), &grid.radial.nodes[..lanes]);
        let mut largest = V::zero();
        for at in vectors::<V>(lanes) {
            let n = unrolled!([0 1 2] |species| unrolled!([0 1 2 3 4] |k| V::load(rows[species][k], at)));
            let details = unrolled!([0 1 2] |species| {
                let mut sum = V::zero();
                unrolled!([0 1 2 3 4] |k| sum = n[species][k].fma(V::splat(weights[k]), sum));
                sum.magnitude()
            });
            let (field_r, field_z) = (V::load(radial, at), V::load(axial, at));
            let speed = V::load(mobilities, at) * (field_r.magnitude() + field_z.magnitude());
            let direction = [V::load(nodes, at) * -tilt, V::load(&grid.radial.scale_factors, at) * root];
            let changes = [n[0][3] - n[0][1], V::load(&mirrored[1..], at) - V::load(mirrored.left(), at)];
            let gain = (V::load(ionization, at) - V::load(attachment, at)).at_least(V::zero())
                * mesh.widths[row]
                / (speed + 1e-100);
            let electrons = (n[0][1] + n[0][2] + n[0][3]) * (1.0 / 3.0);
            let ions = (n[1][1] + n[1][2] + n[1][3] + n[2][1] + n[2][2] + n[2][3]) * (1.0 / 3.0);
            let edge = gain * axial_share([field_r, field_z], direction, changes) * details[0] * scales.edge
                / (electrons + scales.floor);
            let bulk = scales.of_bulk(0, details[0], electrons, 1.0).at_least(scales.of_bulk(
                1,
                details[1] + details[2],
                ions,
                1.0,
            ));
            largest = largest.at_least(V::select(
                V::splat(clear).less(V::load(nodes, at)),
                bulk.at_least(edge),
                V::zero(),
            ));
        }
        piece.set_reductions(row, [largest.largest()]);
    }
}
