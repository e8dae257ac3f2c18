//! One row of a reaction list: what transport brings to each species, and the coefficients of its reactions.
//!
//! The electrons' transport, their impact ionization and their attachment are those of the three sums, with all
//! the corrections that those have. The reactions of each kind share that total.

use core::f64::consts::TAU;

use super::Kinetics;
use crate::arena::{Arena, Column, Columns};
use crate::axisymmetric::Physics;
use crate::axisymmetric::array::Array;
use crate::axisymmetric::layout::local;
use crate::axisymmetric::transport::Evaluated;
use crate::chemistry::block::{self, Block, CELLS, add_scaled, lanewise};
use crate::chemistry::network::varies;
use crate::config::{Chemistry, Renewal};
use crate::dense::dot;
use crate::mesh::{mirror, neighbour};
use crate::simd::{Lanes, MAX_WIDTH, pointwise, unrolled};

/// The sums may have at most this many times the events that the coefficients at the centre give.
const MOST_SCALING: f64 = 1e3;

/// The memory of one thread.
pub(in crate::axisymmetric) struct Workspace<'w> {
    /// Of each species, by all but the reactions, m⁻³.
    pub changes: Columns<'w>,
    /// Those of the three sums, by everything that they have.
    pub of_sums: [Column<'w>; 3],
    /// What impacts and attachment add to the electrons, and what the ions' transport adds to the charge, m⁻³.
    pub impacts: Column<'w>,
    pub charges: Column<'w>,
    /// Σ μ n of all species, and then the work of the field, J/m³.
    pub heat: Column<'w>,
    pub volumes: Column<'w>,
    /// Of each block in turn, the coefficients that vary; and how many those are.
    pub varying: &'w mut [Block],
    pub count: usize,
    /// Four blocks for each species, and for each reaction its events in a block and in the row.
    pub blocks: [&'w mut [Block]; 4],
    pub rates: &'w mut [Block],
    pub events: &'w mut [Block],
    /// For each species in an explicit step: its weight in the predictor, and the squares for its error.
    pub parts: &'w mut [f64],
    pub squares: &'w mut [[Block; 3]],
    /// The coefficients that vary, cell by cell.
    by_cell: &'w mut [f64],
    /// The flux of each ion through the face below.
    lower: Columns<'w>,
    pub spare: [Column<'w>; 8],
}

impl<'w> Workspace<'w> {
    pub fn new_in(arena: &mut Arena<'w>, chemistry: &Chemistry, lanes: usize) -> Self {
        let (species, count) = (
            chemistry.constituents.len(),
            chemistry.reactions.iter().filter(|reaction| varies(reaction)).count(),
        );
        let [impacts, charges, heat, volumes] = arena.columns(lanes);
        Self {
            changes: Columns::new_in(arena, species, lanes),
            of_sums: arena.columns(lanes),
            impacts,
            charges,
            heat,
            volumes,
            varying: arena.reserve(count * lanes / CELLS),
            count,
            blocks: [species; 4].map(|blocks| arena.take(blocks)),
            rates: arena.take(chemistry.reactions.len()),
            events: arena.take(chemistry.reactions.len()),
            parts: arena.take(species),
            squares: arena.take(species),
            by_cell: arena.take(CELLS * count.next_multiple_of(MAX_WIDTH)),
            lower: Columns::new_in(arena, species, lanes),
            spare: arena.columns(lanes),
        }
    }

    /// Finds the coefficients that vary, in these `fields`.
    #[inline(always)]
    pub fn look_up<V: Lanes>(&mut self, physics: &Physics, fields: &[f64]) {
        let Some(table) = physics.rates.as_ref().filter(|_| self.count > 0) else { return };
        let stride = self.count.next_multiple_of(MAX_WIDTH);
        for (fields, blocks) in fields.chunks_exact(CELLS).zip(self.varying.chunks_exact_mut(self.count)) {
            for (&field, values) in fields.iter().zip(self.by_cell.chunks_exact_mut(stride)) {
                let (row, place) = table.locate(field);
                let [low, high] = table.varying_from(row);
                pointwise!(stride, [low, high, place] -> [values], values = (high - low).fma(place, low));
            }
            for (first, blocks) in (0..).step_by(MAX_WIDTH).zip(blocks.chunks_mut(MAX_WIDTH)) {
                let mut tile = [[0.0; MAX_WIDTH]; CELLS];
                for (line, values) in tile.iter_mut().zip(self.by_cell.chunks_exact(stride)) {
                    line.copy_from_slice(&values[first..][..MAX_WIDTH]);
                }
                for (column, block) in (0..MAX_WIDTH).zip(blocks) {
                    block.iter_mut().zip(&tile).for_each(|(value, line)| *value = line[column]);
                }
            }
        }
    }

    /// Prepares [`Self::transport`] for the rows from `first` on.
    #[inline(always)]
    pub fn begin<V: Lanes>(&mut self, now: &Evaluated, species: &Array, first: usize) {
        let (now, gradients) =
            (Evaluated { state: species, ..*now }, &mut self.spare[0][..now.grid.radial.lanes]);
        now.gradients::<V>(first, gradients);
        for (index, ion) in now.physics.carriers() {
            now.axial::<V>(index, &ion, first, gradients, &mut self.lower.column(index));
        }
    }

    /// Writes the changes of the heavy `species` in the next `row` over a `duration`. Gives the elementary charges that
    /// came in through the plane.
    #[inline(always)]
    pub fn transport<V: Lanes>(
        &mut self,
        now: &Evaluated,
        species: &Array,
        row: usize,
        duration: f64,
    ) -> f64 {
        let (now, grid) = (Evaluated { state: species, ..*now }, now.grid);
        let (mesh, radial, lanes, members) =
            (&grid.mesh, &grid.radial, grid.radial.lanes, now.physics.species());
        let Self {
            changes,
            charges,
            heat,
            volumes,
            lower,
            spare: [gradients, upper, sideways, mirrored, down, up, inward, outward],
            ..
        } = self;
        grid.volumes::<V>(row, volumes);
        changes.iter_mut().for_each(|mut change| change[..lanes].fill(0.0));
        charges[..lanes].fill(0.0);
        heat[..lanes].fill(0.0);
        let (axial, inverse_width, mut entered) =
            (grid.axial.axial_metrics[row], mesh.inverse_widths[row], 0.0);
        pointwise!(lanes, [metric = radial.radial_metrics, inverse = radial.inverse_measures] -> [down, inward], {
            let factor = V::splat(duration) / (metric + axial);
            (down, inward) = (factor * inverse_width, factor * inverse);
        });
        now.gradients::<V>(row + 1, &mut gradients[..lanes]);
        for (index, ion) in now.physics.carriers() {
            now.axial::<V>(index, &ion, row + 1, &gradients[..lanes], upper);
            now.radial::<V>(index, &ion, row, mirrored, sideways);
            let (charge, mut lower, mut change) =
                (f64::from(members[index].charge), lower.column(index), changes.column(index));
            entered += if row == 0 {
                TAU * duration * charge * dot::<V>(&lower[..lanes], &radial.measures)
            } else {
                0.0
            };
            pointwise!(lanes, [upper, inner = sideways, outer = sideways[1..], down, inward] -> [lower, change, charges], {
                change = (inner - outer).fma(inward, (lower - upper) * down);
                (lower, charges) = (upper, charges + change * charge);
            });
            add_scaled::<V>(
                &mut heat[..lanes],
                species.part(row, index),
                charge.abs() * members[index].mobility,
            );
        }

        // Nothing diffuses into an electrode.
        let [below, above] = [row, row + 1]
            .map(|face| grid.coordinates.axial_metric(mesh.faces[face]) * mesh.inverse_distances[face]);
        pointwise!(lanes, [inner = radial.conductances, outer = radial.conductances[1..]] -> [down, up, inward, outward], {
            (down, up, inward, outward) = (down * below, down * above, inward * inner, inward * outer);
        });
        up[..grid.immersed.solid(row + 1)].fill(0.0);
        inward[grid.immersed.solid(row)] = 0.0;
        for (index, neutral) in members.iter().enumerate().filter(|(_, neutral)| neutral.diffusion > 0.0) {
            let n = unrolled!([0 1 2] |k| species.part(neighbour(row, k - 1, mesh.cells), index));
            mirrored[..lanes].copy_from_slice(n[1]);
            mirror(mirrored, lanes);
            pointwise!(lanes, [below = n[0], here = n[1], above = n[2], inner = mirrored.left(), outer = mirrored[1..], down, up, inward, outward]
                -> [change = changes.column(index)], {
                let along = (below - here).fma(down, (above - here) * up);
                change = (inner - here).fma(inward, (outer - here).fma(outward, along)) * neutral.diffusion;
            });
        }
        entered
    }

    /// After that, and given the changes `of_sums`: adds the electrons' transport and the sources, and finds the
    /// coefficients and the heat.
    #[inline(always)]
    pub fn follow_sums<V: Lanes>(&mut self, now: &Evaluated, kinetics: &Kinetics, row: usize, duration: f64) {
        let (lanes, uniform) = (now.grid.radial.lanes, now.physics.config.uniform_source());
        let [mobility, ionization, attachment, radial, axial] = unrolled!([0 1 2 3 4] |k| {
            now.local.part(row, [local::MOBILITY, local::IONIZATION, local::ATTACHMENT, local::RADIAL_FIELD, local::AXIAL_FIELD][k])
        });
        let (electrons, mut fields) = (now.state.part(row, 0), core::mem::take(&mut self.spare[0]));
        pointwise!(lanes, [mobility, electrons, radial, axial] -> [fields, heat = self.heat], {
            let square = radial.fma(radial, axial * axial);
            (fields, heat) = (square.root(), mobility.fma(electrons, heat) * square * (duration * crate::constants::ELEMENTARY_CHARGE));
        });
        self.look_up::<V>(now.physics, &fields[..lanes]);
        self.spare[0] = fields;

        let Self {
            changes,
            of_sums: [of_electrons, made, attached],
            impacts,
            varying,
            count,
            spare: [pairs, ionizing, attaching, ..],
            ..
        } = self;
        pairs[..lanes].fill(duration * uniform);
        if let Some(source) = now.photoionization {
            add_scaled::<V>(&mut pairs[..lanes], source.part(row, 0), duration);
        }
        pointwise!(lanes, [electrons, ionization, attachment, of_electrons, made, attached, pairs]
            -> [ionizing, attaching, impacts, change = changes.column(0)], {
            let plain = [ionization * electrons * duration, attachment * electrons * duration];
            [ionizing, attaching] = unrolled!([0 1] |k| {
                let ratio = [made - pairs, attached][k] * plain[k] / plain[k].fma(plain[k], V::splat(1e-200));
                ratio.at_least(V::zero()).at_most(V::splat(MOST_SCALING))
            });
            impacts = ionizing * plain[0] - attaching * plain[1];
            change = (of_electrons - made) + attached + pairs;
        });
        if let Some(ion) = kinetics.chemistry.positive_ion {
            add_scaled::<V>(&mut changes.column(ion)[..lanes], pairs, 1.0);
        }
        if let Some(renewal) = Renewal::of(&now.physics.config) {
            for (index, mut change) in changes.iter_mut().enumerate() {
                renewal.add_inflow(index, duration, &mut change[..lanes]);
            }
        }
        for (index, start) in block::starts(lanes).enumerate() {
            for (coefficient, &gain) in
                varying[index * *count..].iter_mut().zip(&*kinetics.gains).filter(|(_, gain)| **gain != 0)
            {
                let scaling = if gain > 0 { &ionizing[start..] } else { &attaching[start..] };
                *coefficient = lanewise!([coefficient, scaling], coefficient * scaling);
            }
        }
    }
}
