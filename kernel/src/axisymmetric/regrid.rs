//! The choice of the grid across the axis.
//!
//! The details across the axis are those of the rows, taken the other way. That of the leading edge counts
//! by the square of the ionization rate over its largest, since the flank of a head hardly moves. Their largest
//! in each lane gives the width that its cells may have. The grid changes when it is too coarse for that, or
//! when one of half the cost would do. Each change needs new modes, so a new grid has a margin.

use super::array::Array;
use super::layout::local;
use super::remesh::Scales;
use super::spacing::{Need, Spacing, lanes_for};
use super::{Grid, HalfPlane, tip};
use crate::arena::{Arena, Column};
use crate::mesh::{Coarsening, mirror};
use crate::model::{Limit, Shortfall};
use crate::simd::{Lanes, With, dispatch, pointwise, unrolled};

/// Every row pays for a lane, so the details of a lane may be this many times those of a row: against the peak,
/// and in the leading edge.
const BULK_SLACK: f64 = 4.0;
const EDGE_SLACK: f64 = 40.0;
/// Cells this many times wider than the default tolerance allows put the head off by about 1 % of its travel.
const TOO_WIDE: f64 = 1.25;
/// The cells of a new grid are this part of the width that they may have.
const MARGIN: f64 = 0.8;
/// A grid has at most this many times the lanes of the last.
const MOST_GROWTH: f64 = 1.5;
/// Between pulses a grid may have fewer lanes than it starts with, down to so many.
const FEWEST_LANES: usize = 32;
/// The cores that are tried, in octaves from the present one.
const CORES: [f64; 9] = [2.0, 1.5, 1.0, 0.5, 0.0, -0.5, -1.0, -1.5, -2.0];

/// What the cells of each lane need.
pub(super) struct Lanewise<'a> {
    /// The largest details against the peak, and in the leading edge.
    details: [Column<'a>; 2],
    /// The row of the second.
    rows: Column<'a>,
    widths: Column<'a>,
    mirrored: Column<'a>,
}

impl<'a> Lanewise<'a> {
    pub fn new_in(arena: &mut Arena<'a>, lanes: usize) -> Self {
        let [rows, widths, mirrored] = arena.columns(lanes);
        Self { details: arena.columns(lanes), rows, widths, mirrored }
    }
}

impl HalfPlane<'_> {
    /// The most lanes that the next grid may have, if the arena has room.
    pub(super) fn most_lanes(&self) -> usize {
        lanes_for(MOST_GROWTH * self.grid.radial.lanes as f64).max(self.physics.config.numerics.radial_cells)
    }

    /// Finds the width that each lane may have.
    fn find_need(&mut self, laxity: f64) {
        let (tip, scales) = (self.tip_need(), self.detail_scales());
        let Self { grid, fields, state, lanewise, .. } = self;
        let radial = &grid.radial;
        dispatch!(grid.mesh.backend, find_details(grid, [state, &fields.local], &scales, lanewise));
        let Lanewise { details: [bulk, edge], widths, .. } = lanewise;
        for lane in 0..radial.lanes {
            let excess = (bulk[lane] / BULK_SLACK).root().root().max(libm::pow(edge[lane] / EDGE_SLACK, 0.2));
            widths[lane] = 1.0 / (radial.inverse_steps[lane] * excess.max(1e-3));
            widths[lane] =
                widths[lane].min(tip.map_or(f64::INFINITY, |tip| laxity * tip.across(radial.nodes[lane])));
        }
    }

    /// The lanes and the core of a better grid for the state, if there is one.
    pub(super) fn plan_lanes(&mut self, coarsening: Coarsening) -> Option<(usize, f64)> {
        let numerics = self.physics.config.numerics;
        let most = numerics.max_radial_cells?.min(self.most_lanes());
        self.find_need(1.0);
        let (grid, reach) = (&self.grid.radial, self.grid.coordinates.reach);
        let need = Need {
            nodes: &grid.nodes[..grid.lanes],
            inverse_steps: &grid.inverse_steps,
            widths: &self.lanewise.widths,
        };
        let (excess, widest) = (need.excess(&grid.spacing), self.first_core().max(0.5 * self.grid.mesh.gap));
        let cores = CORES.map(|octaves| {
            numerics.core_radius.unwrap_or((grid.spacing.core * libm::exp2(octaves)).min(widest))
        });
        let counts = cores.map(|core| need.cells(core, MARGIN));
        let fewest = counts.into_iter().fold(f64::MAX, f64::min);
        let is_afterglow =
            !self.physics.is_driven && (self.was_implicit || grid.lanes < numerics.radial_cells);
        let least =
            if is_afterglow { FEWEST_LANES.min(numerics.radial_cells) } else { numerics.radial_cells };
        let lanes = lanes_for(fewest).clamp(least, most);
        // Lanes to spare widen the core, since finer cells would shorten the steps.
        let core = cores[counts.iter().position(|&cells| cells <= fewest.max(lanes as f64))?];
        let is_cheaper = || {
            let is_wider =
                core >= 2.0 * grid.spacing.core && (is_afterglow || grid.spacing.core < self.first_core());
            (4 * lanes <= 3 * grid.lanes || is_wider) && fewest <= lanes as f64
        };
        let is_better = match excess > 1.0 {
            _ if grid.lanes < least => true,
            true if lanes == grid.lanes && core == grid.spacing.core => false,
            true => need.excess(&Spacing::fitting(lanes, core, reach)) < 0.9 * excess,
            false => {
                coarsening == Coarsening::Allowed
                    && is_cheaper()
                    && need.excess(&Spacing::fitting(lanes, core, reach)) < 0.9
            }
        };
        is_better.then_some((lanes, core))
    }

    /// Of the grid across the axis, if it can have no more lanes.
    pub(super) fn radial_shortfall(&mut self) -> Option<Shortfall> {
        if self.grid.radial.lanes < self.physics.config.numerics.radial_capacity() {
            return None;
        }
        self.find_need(tip::ALARMING);
        let (radial, lanewise) = (&self.grid.radial, &self.lanewise);
        let excesses =
            (0..radial.lanes).map(|lane| (lane, 1.0 / (radial.inverse_steps[lane] * lanewise.widths[lane])));
        let (lane, excess) = excesses.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let excess = excess / (TOO_WIDE * libm::pow(self.physics.config.numerics.tightening(), 0.2));
        let row = lanewise.rows[lane] as usize;
        (excess > 1.0).then(|| Shortfall {
            limit: Limit::RadialCells,
            position: self.grid.coordinates.place(self.grid.mesh.centre(row), radial.nodes[lane])[1],
            excess,
            ionization_rate: self.fields.local.part(row, local::IONIZATION)[lane],
        })
    }
}

/// Reduces each lane to its largest details, in units of the tolerance.
#[inline(always)]
fn find_details<V: Lanes>(
    _: With<V>,
    grid: &Grid,
    [state, local]: [&Array; 2],
    scales: &Scales,
    Lanewise { details: [bulk, edge], rows, mirrored, .. }: &mut Lanewise,
) {
    let (radial, lanes) = (&grid.radial, grid.radial.lanes);
    let inverse_fastest = 1.0 / (local.largest(grid.mesh.cells, local::LARGEST_IONIZATION) + 1e-100);
    [&mut *bulk, edge, rows].into_iter().for_each(|column| column[..lanes].fill(0.0));
    for row in 0..grid.mesh.cells {
        let [rates, mobility, radial_field, axial_field] = unrolled!([0 1 2 3] |k| {
            local.part(row, [local::IONIZATION, local::MOBILITY, local::RADIAL_FIELD, local::AXIAL_FIELD][k])
        });
        let clear = scales.clear_from(grid, row);
        for species in 0..2 {
            mirrored[..lanes].copy_from_slice(state.part(row, species));
            mirror(mirrored, lanes);
            let [a, b, c, d, e] = unrolled!([0 1 2 3 4] |k| mirrored.view(k - 2, lanes));
            pointwise!(lanes, [
                a, b, c, d, e, rates, mobility, radial_field, axial_field, metric = radial.radial_metrics,
                scale_factor = radial.scale_factors, inverse_step = radial.inverse_steps, node = radial.nodes, clear
            ] -> [bulk, edge, rows], {
                let detail = V::select(clear.less(node), ((a + e) - (b + d) * 4.0 + c * 6.0).magnitude(), V::zero());
                let local = (b + c + d) * (1.0 / 3.0);
                bulk = bulk.at_least(scales.of_bulk(species, detail, local, BULK_SLACK));
                if species == 0 {
                    let speed = mobility * (radial_field.magnitude() + axial_field.magnitude()) + 1e-100;
                    let scale = (local + scales.floor) * speed * scale_factor * inverse_step;
                    let detail = rates * (metric + grid.axial.axial_metrics[row]).root() * detail * scales.edge / scale;
                    let detail = detail * (rates * inverse_fastest) * (rates * inverse_fastest);
                    (rows, edge) = (V::select(edge.less(detail), V::splat(row as f64), rows), edge.at_least(detail));
                }
            });
        }
    }
}
