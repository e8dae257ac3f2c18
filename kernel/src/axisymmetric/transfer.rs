//! The transfer of all species to other rows and to other lanes.
//!
//! Each keeps its number in every row, and a plasma that was neutral stays so. Only a rod can break that, when
//! cells at its surface change sides. The heavy species are then scaled back to their numbers.

use super::array::Array;
use super::integrals::total;
use super::radial::lagrange;
use super::{Grid, HalfPlane, Physics};
use crate::arena::{Arena, Column};
use crate::chemistry::block::add_scaled;
use crate::chemistry::sum_of;
use crate::config::Constituent;
use crate::mesh::{Adapter, Mesh, Transfer, mirror, predict_children};
use crate::simd::dispatch;

/// The nodes that an interpolation takes.
const POINTS: usize = 6;
/// The logarithm of a density may pass those on either side by this much, as a smooth peak needs.
const OVERSHOOT: f64 = 0.1;
/// The positive ions of a cell change by at most this part to give it its charge.
const MOST_CORRECTION: f64 = 0.2;
/// The ions of a list are fitted to their numbers and to their sum in turn, so many times.
const FITS: usize = 3;
/// The rows below a rod that share in what its surface has taken.
const NEAR_ROD: usize = 3;

/// The weights of a new node on the old ones, the first of those, and the old node after it.
type Stencil = [f64; POINTS + 2];

/// The memory of a transfer across the axis.
pub(super) struct Across<'a> {
    /// Of the old grid: ρ, the measures, and those times B − 1.
    old: [Column<'a>; 3],
    spare: [Column<'a>; 4],
    /// Of each part: its number in the row in hand, and in all of the gas.
    counts: &'a mut [f64],
    in_gas: &'a mut [f64],
}

impl<'a> Across<'a> {
    pub fn new_in(arena: &mut Arena<'a>, lanes: usize, parts: usize) -> Self {
        Self {
            old: arena.columns(lanes),
            spare: arena.columns(lanes),
            counts: arena.take(parts),
            in_gas: arena.take(parts),
        }
    }
}

impl HalfPlane<'_> {
    /// Moves the state to the planned lanes, and to the rows that `adapter` has planned.
    pub(super) fn transfer(&mut self, adapter: &mut Adapter) {
        let has_rod = self.grid.immersed.rod.is_some();
        let species = self.list.as_ref().map_or(&self.state, |list| &list.state);
        for (part, count) in self.across.in_gas.iter_mut().enumerate().skip(1).filter(|_| has_rod) {
            *count = dispatch!(self.grid.mesh.backend, total(&self.grid, species, part));
        }
        self.planned.take().into_iter().for_each(|shape| self.transfer_lanes(shape));
        self.transfer_rows(adapter);
        if has_rod {
            self.grid.follow_surface();
            let species = self.list.as_mut().map_or(&mut self.state, |list| &mut list.state);
            restore_counts(&self.grid, self.physics.species(), self.across.in_gas, species);
        }
    }

    fn transfer_rows(&mut self, adapter: &mut Adapter) {
        let Self { grid: Grid { coordinates, radial, axial, mesh, .. }, physics, state, trial, list, .. } =
            self;
        adapter.apply(mesh, |mesh, transfer, row, to| {
            // W n is what is conserved. A is a parabola, so its averages over two halves differ by its slope.
            let shift = 0.5 * coordinates.curvature * mesh.centre(row) * mesh.widths[row];
            let weight = |row: usize, lane: usize| axial.axial_metrics[row] + radial.radial_metrics[lane];
            let rows = Rows { mesh, transfer, from: row, to, shift, weight: &weight };
            (0..3).for_each(|sum| rows.carry(state, sum, trial));
            let Some(list) = list else { return };
            for part in 0..=list.species() {
                match (transfer, physics.species().get(part).and_then(|species| sum_of(part, species))) {
                    // The grid does not resolve single ions, and their errors would be a space charge.
                    (Transfer::Split, Some((sum, _))) => (to..to + 2).for_each(|child| {
                        let ratios = trial.part(child, sum).iter().zip(state.part(row, sum));
                        let values =
                            list.trial.part_mut(child, part).iter_mut().zip(list.state.part(row, part));
                        values.zip(ratios).for_each(|((new, old), (after, before))| {
                            *new = old / before.max(1e-100) * after
                        });
                    }),
                    _ => rows.carry(&list.state, part, &mut list.trial),
                }
            }
        });
        core::mem::swap(state, trial);
        list.iter_mut().for_each(|list| core::mem::swap(&mut list.state, &mut list.trial));
    }

    /// Moves the state to a grid of this `shape`.
    ///
    /// The logarithm of each density is interpolated, so that it stays positive and an exponential edge is exact.
    /// The charge is interpolated as it is, and the positive ions make up for it.
    pub(super) fn transfer_lanes(&mut self, shape: (usize, f64)) {
        let (rows, radial, [nodes, measures, moments]) =
            (self.grid.mesh.cells, &self.grid.radial, &mut self.across.old);
        let old = radial.lanes;
        nodes.assign(&radial.nodes, old);
        (0..POINTS / 2).for_each(|k| nodes.view_mut(-1 - k as isize, 1)[0] = -nodes[k]);
        measures.assign(&radial.measures, old);
        (0..old).for_each(|lane| moments[lane] = radial.measures[lane] * radial.radial_metrics[lane]);
        self.set_lanes(shape);

        let Self { grid, physics, state, trial, list, across, spare, pool, .. } = self;
        let (lanes, nodes) = (grid.radial.lanes, &across.old[0]);
        let stencils = &mut spare.as_chunks_mut().0[..lanes];
        for (stencil, &rho) in stencils.iter_mut().zip(grid.radial.nodes.iter()) {
            let after = nodes[..old].partition_point(|&node| node <= rho);
            let first = after.min(old - POINTS / 2) as isize - (POINTS / 2) as isize;
            let around = nodes.view(first, POINTS);
            let [a, b, c, d, e, f] = lagrange::<POINTS>(core::array::from_fn(|k| around[k]), rho);
            *stencil = [a, b, c, d, e, f, first as f64, after as f64];
        }
        let (from, to) = match list {
            Some(list) => (&mut list.state, &mut list.trial),
            None => (&mut *state, &mut *trial),
        };
        (0..rows).for_each(|row| across.carry((grid, physics), stencils, row, from, to));
        core::mem::swap(from, to);
        to.lay_out(lanes);
        if let Some(list) = list {
            state.reset(lanes);
            list.kinetics.sum_up(&mut pool.available(), grid, &list.state, state);
        } else {
            trial.reset(lanes);
        }
    }
}

/// One part of the plan for the rows.
struct Rows<'r> {
    mesh: &'r Mesh<'r>,
    transfer: Transfer,
    from: usize,
    to: usize,
    /// W of a row and a lane, and what the first half of this row has more than that.
    weight: &'r dyn Fn(usize, usize) -> f64,
    shift: f64,
}

impl Rows<'_> {
    fn carry(&self, old: &Array, part: usize, new: &mut Array) {
        let Self { mesh, from, to, weight, shift, .. } = *self;
        let amount = |row: usize, lane: usize| old.part(row, part)[lane] * weight(row, lane);
        match self.transfer {
            Transfer::Keep(run) => {
                (0..run).for_each(|k| new.part_mut(to + k, part).copy_from_slice(old.part(from + k, part)))
            }
            Transfer::Split => (0..old.part(from, part).len()).for_each(|lane| {
                let [before, after] = predict_children(mesh, from, |other| amount(other, lane));
                new.part_mut(to, part)[lane] = before / (weight(from, lane) + shift);
                new.part_mut(to + 1, part)[lane] = after / (weight(from, lane) - shift);
            }),
            Transfer::Merge => {
                for (lane, value) in new.part_mut(to, part).iter_mut().enumerate() {
                    *value = (amount(from, lane) + amount(from + 1, lane))
                        / (weight(from, lane) + weight(from + 1, lane));
                }
            }
        }
    }
}

/// Writes what `stencils` give for these old `values`, at most `overshoot` beyond the two nearest.
fn interpolate(values: &mut Column, old: usize, stencils: &[Stencil], overshoot: f64, new: &mut [f64]) {
    mirror(values, old);
    for (value, [weights @ .., first, after]) in new.iter_mut().zip(stencils) {
        let (around, near) = (values.view(*first as isize, POINTS), values.view(*after as isize - 1, 2));
        // Against the nearest value, a uniform density stays as it is.
        let change: f64 = weights.iter().zip(around).map(|(weight, value)| weight * (value - near[0])).sum();
        *value =
            (near[0] + change).max(near[0].min(near[1]) - overshoot).min(near[0].max(near[1]) + overshoot);
    }
}

fn integral(values: &[f64], volumes: &[f64]) -> f64 {
    values.iter().zip(volumes).map(|(value, volume)| value * volume).sum()
}

/// Scales what `values` have above their least, until their integral is the `count`. A background then stays uniform.
fn rescale(values: &mut [f64], volumes: &[f64], count: f64) {
    let (least, found) = (values.iter().copied().fold(f64::MAX, f64::min), integral(values, volumes));
    let excess = found - least * volumes[..values.len()].iter().sum::<f64>();
    let (base, excess) = if excess > 4.0 * (count - found).abs() { (least, excess) } else { (0.0, found) };
    let part = (count - found) / excess.max(f64::MIN_POSITIVE);
    values.iter_mut().filter(|_| part.is_finite()).for_each(|value| *value += part * (*value - base));
}

impl Across<'_> {
    fn carry(
        &mut self,
        (grid, physics): (&Grid, &Physics),
        stencils: &[Stencil],
        row: usize,
        from: &Array,
        to: &mut Array,
    ) {
        let Self { old: [_, measures, moments], spare: [values, volumes, wanted, positive], counts, .. } =
            self;
        let (old, lanes, axial) = (from.part(row, 0).len(), grid.radial.lanes, grid.axial.axial_metrics[row]);
        let volumes = &mut volumes[..lanes];
        (0..lanes).for_each(|lane| {
            volumes[lane] = grid.radial.measures[lane] * (axial + grid.radial.radial_metrics[lane])
        });
        // With a tip, the two grids give the far cells slightly different volumes. The background must make up for that,
        // since a leading edge has few electrons beside all of it.
        let whole = axial * measures[..old].iter().sum::<f64>() + moments[..old].iter().sum::<f64>();
        let shrinkage = whole / volumes.iter().sum::<f64>() - 1.0;
        for (part, count) in counts.iter_mut().enumerate() {
            let (before, after) = (from.part(row, part), to.part_mut(row, part));
            let least = if part < physics.species().len() {
                physics.config.numerics.ionization_cutoff().max(1e-30)
            } else {
                1e-20
            };
            values.iter_mut().zip(before).for_each(|(log, n)| *log = libm::log1p(n / least));
            interpolate(values, old, stencils, OVERSHOOT, after);
            after.iter_mut().for_each(|value| *value = least * libm::expm1(value.max(0.0)));
            let background = after[lanes - 1];
            after.iter_mut().for_each(|value| *value += shrinkage * value.min(background));
            *count = axial * integral(before, measures) + integral(before, moments);
            rescale(after, volumes, *count);
        }

        let add_up = |array: &Array, sums: &mut [f64], counts_in: fn(&Constituent) -> bool| {
            for (part, species) in
                physics.species().iter().enumerate().filter(|(_, species)| counts_in(species))
            {
                add_scaled::<f64>(sums, array.part(row, part), species.charge.into());
            }
        };
        let (wanted, positive) = (&mut wanted[..lanes], &mut positive[..lanes]);
        [&mut values[..old], positive].into_iter().for_each(|sums| sums.fill(0.0));
        add_up(from, &mut values[..old], |species| species.charge != 0);
        interpolate(values, old, stencils, f64::INFINITY, wanted);
        values[..lanes].fill(0.0);
        add_up(to, &mut values[..lanes], |species| species.charge != 0);
        add_up(to, positive, |species| species.charge > 0);
        // The corrections of one sign are scaled down to those of the other, so that they add no ions.
        let mut totals = [0.0; 2];
        for (lane, wanted) in wanted.iter_mut().enumerate() {
            *wanted = (*wanted - values[lane])
                .max(-MOST_CORRECTION * positive[lane])
                .min(MOST_CORRECTION * positive[lane]);
            totals[usize::from(*wanted > 0.0)] += wanted.abs() * volumes[lane];
        }
        for (wanted, positive) in wanted.iter_mut().zip(&*positive) {
            *wanted = positive
                + *wanted * totals[0].min(totals[1])
                    / totals[usize::from(*wanted > 0.0)].max(f64::MIN_POSITIVE);
        }
        for _ in 0..FITS {
            for (part, _) in physics.species().iter().enumerate().filter(|(_, species)| species.charge > 0) {
                let ions = to.part_mut(row, part);
                ions.iter_mut()
                    .zip(wanted.iter().zip(&*positive))
                    .for_each(|(n, (wanted, found))| *n *= wanted / found.max(1e-100));
                rescale(ions, volumes, counts[part]);
            }
            positive.fill(0.0);
            add_up(to, positive, |species| species.charge > 0);
        }
    }
}

/// Scales each part of a `state` beside a rod, until it has these `counts`. The electrons, which pass freely
/// between the gas and the rod, make up for the charge.
fn restore_counts(grid: &Grid, species: &[Constituent], counts: &[f64], state: &mut Array) {
    let near = grid.mesh.in_gap.saturating_sub(NEAR_ROD)..grid.mesh.cells;
    for (part, count) in counts.iter().enumerate().skip(1) {
        let missing = count - dispatch!(grid.mesh.backend, total(grid, state, part));
        let there: f64 = near.clone().map(|row| grid.integral::<f64>(row, state.part(row, part))).sum();
        if missing.abs() < 1e-14 * count || missing.abs() >= there {
            continue;
        }
        let charge = species.get(part).map_or(0.0, |species| f64::from(species.charge));
        for row in near.clone() {
            let (_, parts) = state.row_mut(row);
            let (electrons, values) = parts.split_at_mut(part * grid.radial.lanes);
            for (electrons, value) in electrons.iter_mut().zip(&mut values[..grid.radial.lanes]) {
                let added = *value * missing / there;
                (*electrons, *value) = (*electrons + charge * added, *value + added);
            }
        }
    }
    near.for_each(|row| {
        state.part_mut(row, 0).iter_mut().for_each(|electrons| *electrons = electrons.max(0.0))
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::{Config, Geometry, Seed, Voltage};
    use crate::gas::AirDuarte;
    use crate::model::Model;

    #[test]
    fn a_cloud_of_any_density_keeps_it_beside_a_wide_background() {
        let gas = AirDuarte::new(1e5, 300.0);
        for power in 14..22 {
            let seeds = [Seed::new(libm::exp10(power.into()), 5e-3, 1e-3)];
            let mut config = Config::new(
                Geometry::AxisymmetricTip { gap: 1e-2, tip_radius: 3e-4 },
                Voltage::Constant(1e4),
            );
            (config.initial.electrons, config.initial.positive_ions, config.initial.seeds) =
                (1e14, 1e14, &seeds);
            (config.numerics.levels, config.numerics.max_leaves, config.numerics.radial_cells) = (6, 64, 128);
            config.numerics.coupling = crate::Coupling::Explicit;
            let mut model = HalfPlane::new_in(&mut crate::testing::arena(1 << 23), &config, &gas);
            model.prepare().unwrap();
            model.grid.mesh.set_uniform(6);
            model.start().unwrap();
            let on_axis = |model: &HalfPlane| {
                super::super::radial::on_axis(model.state.part(32, 0)[0], model.state.part(32, 0)[1])
            };
            let before = on_axis(&model);
            model.transfer_lanes((128, 2.0 * model.grid.radial.spacing.core));
            assert!((on_axis(&model) / before - 1.0).abs() < 3e-3, "1e{power}: {}", on_axis(&model) / before);
        }
    }
}
