//! The reactions of a list in one row: their part in an explicit step, and in an implicit one.
//!
//! An explicit step first advances the three sums, with the electrons' transport, ionization and attachment. All
//! else is slow, and follows in one pass: the reactions by a midpoint rule that is exact for a constant decay, and the transport of the heavy
//! species by Euler's, in the field of the middle. Events are counted with the same weights as the changes,
//! so they add up to them to rounding.

use super::Workspace;
use crate::arena::Arena;
use crate::axisymmetric::Grid;
use crate::axisymmetric::array::Array;
use crate::axisymmetric::increments::{Layout, Parts, add_up};
use crate::axisymmetric::integrals::weigh;
use crate::axisymmetric::layout::totals;
use crate::axisymmetric::threads::{Scratch, ThreadGroup};
use crate::axisymmetric::transport::Evaluated;
use crate::chemistry::block::{self, Block, CELLS, ZERO, add_scaled, lanewise, read, write};
use crate::chemistry::jacobian::Jacobian;
use crate::chemistry::network::{self, Cells, Network, varies};
use crate::chemistry::rates::RateTable;
use crate::chemistry::repair::Repair;
use crate::chemistry::sum_of;
use crate::config::{Chemistry, Constituent, Rate};
use crate::integrators::rosenbrock::{QUADRATURE, STAGES};
use crate::simd::{Lanes, With, dispatch, pointwise, triple};

/// A sum has not changed by less than this part of it, which is the rounding of a step.
const ROUNDING: f64 = 1e-15;
/// An undershoot that no reaction can fill may be this part of the most positive ions in its row.
const CLIPPED: f64 = 1e-6;

pub(in crate::axisymmetric) struct Kinetics<'a> {
    pub chemistry: Chemistry<'a>,
    network: Network<'a>,
    jacobian: Jacobian<'a>,
    /// For each coefficient that varies, the sign of the electrons that its impact gains.
    pub gains: &'a mut [i8],
    /// The constant rate at which each heavy species decays by itself or with the gas, 1/s.
    decays: &'a mut [f64],
    /// At the start of an implicit step: the largest density of each species, and value of each coefficient that varies.
    peaks: [&'a mut [f64]; 2],
}

#[inline(always)]
fn gather(array: &Array, row: usize, start: usize, blocks: &mut [Block]) {
    for (species, block) in blocks.iter_mut().enumerate() {
        *block = *read(array.part(row, species), start);
    }
}

impl<'a> Kinetics<'a> {
    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>) -> Self {
        let varying = || chemistry.reactions.iter().filter(|reaction| varies(reaction));
        let gains = arena.take::<i8>(varying().count());
        gains
            .iter_mut()
            .zip(varying())
            .for_each(|(gain, reaction)| *gain = reaction.impact_gain().signum() as i8);
        let decays = arena.take::<f64>(chemistry.constituents.len());
        for reaction in chemistry.reactions.iter().filter(|_| !arena.is_measuring()) {
            if let (&[species @ 1..=u8::MAX], Rate::Constant(rate)) = (reaction.reactants(), reaction.rate) {
                decays[usize::from(species)] -= rate * f64::from(reaction.change_of(species));
            }
        }
        let network = Network::new_in(arena, chemistry);
        Self {
            chemistry: *chemistry,
            jacobian: Jacobian::new_in(arena, chemistry, &network),
            network,
            peaks: [chemistry.constituents.len(), varying().count()].map(|count| arena.take(count)),
            gains,
            decays,
        }
    }

    /// The species, the entries of a cell's factors, and the reductions of a row beyond the usual ones.
    pub fn sizes(&self) -> (usize, usize, usize) {
        let species = self.chemistry.constituents.len();
        (species, self.jacobian.pattern.capacity, 3 * species + self.chemistry.reactions.len())
    }

    /// Writes the three `sums` of these `species`.
    pub fn sum_up(&self, threads: &mut ThreadGroup, grid: &Grid, species: &Array, sums: &mut Array) {
        threads.spread(sums.rows(grid.mesh.cells), &|piece, _| {
            dispatch!(grid.mesh.backend, sum_up(self.chemistry.constituents, species, piece));
        });
    }

    /// Keeps in the matrix the terms that are stiff for γh = `duration`, given the `species` and the `strongest` field.
    pub fn select(
        &mut self,
        (grid, table): (&Grid, &RateTable),
        species: &Array,
        strongest: f64,
        duration: f64,
    ) {
        let [densities, coefficients] = &mut self.peaks;
        dispatch!(grid.mesh.backend, find_peaks(species, grid.mesh.cells, densities));
        table.bound(strongest, coefficients);
        self.jacobian.select(&self.network, [densities, coefficients], duration);
    }

    /// Writes the factors of each cell's matrix, and its response to an electron.
    #[inline(always)]
    pub fn factorise<V: Lanes>(
        &self,
        workspace: &mut Workspace,
        (start, row): (&Array, usize),
        duration: f64,
        parts: &mut Parts,
    ) {
        let (Workspace { varying, count, blocks: [densities, spare, ..], .. }, pattern) =
            (workspace, &self.jacobian.pattern);
        let lanes = parts.survival.len();
        for (index, entries) in
            parts.matrix.as_chunks_mut().0.chunks_exact_mut(pattern.size).take(lanes / CELLS).enumerate()
        {
            gather(start, row, index * CELLS, densities);
            let cells = Cells { densities, varying: &varying[index * *count..], duration };
            self.jacobian.factorise::<V>(&self.network, cells, entries, spare);
            spare.fill(ZERO);
            spare[0] = [1.0; CELLS];
            pattern.solve::<V>(entries, spare);
            for (block, response) in spare.iter().zip(parts.response.chunks_exact_mut(lanes)) {
                write(response, index * CELLS, block);
            }
        }
    }

    /// Writes γh times the rates of an `argument`, and adds the heat and the `events` with this `weight`.
    #[inline(always)]
    pub fn right_side<V: Lanes>(
        &self,
        workspace: &mut Workspace,
        (now, argument, row): (&Evaluated, &Array, usize),
        (duration, weight): (f64, f64),
        parts: &mut Parts,
        totals: &mut [f64],
    ) {
        let Workspace {
            changes,
            heat,
            volumes,
            varying,
            count,
            blocks: [densities, sums, ..],
            rates,
            events,
            ..
        } = workspace;
        let lanes = now.grid.radial.lanes;
        for (index, start) in block::starts(lanes).enumerate() {
            gather(argument, row, start, densities);
            block::gather(changes, start, sums);
            let weights = lanewise!([volume = volumes[start..]], volume * weight);
            self.network.react::<V>(
                Cells { densities, varying: &varying[index * *count..], duration },
                rates,
                sums,
            );
            network::count::<V>(rates, &weights, events);
            for (block, increment) in sums.iter().zip(parts.increment.chunks_exact_mut(lanes)) {
                write(increment, start, block);
            }
        }
        add_scaled::<V>(parts.heat, heat, weight);
        collect::<V>(events, totals);
    }

    /// Replaces the increment by what each cell's factors make of it.
    #[inline(always)]
    pub fn solve<V: Lanes>(&self, workspace: &mut Workspace, parts: &mut Parts) {
        let ([values, ..], pattern, lanes) =
            (&mut workspace.blocks, &self.jacobian.pattern, parts.survival.len());
        for (index, factors) in
            parts.matrix.as_chunks().0.chunks_exact(pattern.size).take(lanes / CELLS).enumerate()
        {
            // The factors come from memory. In this order the processor fetches them ahead, and in the solve's it does not.
            core::hint::black_box(
                factors.iter().fold(0, |bits, block| bits ^ block[0].to_bits() ^ block[CELLS / 2].to_bits()),
            );
            for (block, increment) in values.iter_mut().zip(parts.increment.chunks_exact(lanes)) {
                *block = *read(increment, index * CELLS);
            }
            pattern.solve::<V>(factors, values);
            for (block, increment) in values.iter().zip(parts.increment.chunks_exact_mut(lanes)) {
                write(increment, index * CELLS, block);
            }
        }
    }

    /// Completes a row of an implicit solution: its events, its heat, and the repair of its undershoots.
    #[inline(always)]
    pub fn finish<V: Lanes>(
        &self,
        workspace: &mut Workspace,
        (now, start, row): (&Evaluated, &Array, usize),
        (work, layout): (&Array, Layout),
        duration: f64,
        (reductions, parts): (&mut [f64], &mut [f64]),
    ) {
        let Workspace {
            changes, heat, volumes, varying, count, blocks: [densities, linear, ..], events, ..
        } = workspace;
        now.grid.volumes::<V>(row, volumes);
        for (species, mut change) in changes.iter_mut().enumerate() {
            change[..layout.lanes].fill(0.0);
            add_up::<V>(
                &mut change[..layout.lanes],
                STAGES,
                |stage| work.part(row, layout.increment(stage, species)),
                &QUADRATURE,
            );
        }
        for (index, first) in block::starts(layout.lanes).enumerate() {
            gather(start, row, first, densities);
            block::gather(changes, first, linear);
            let cells = Cells { densities, varying: &varying[index * *count..], duration };
            self.jacobian.count_events::<V>(&self.network, cells, linear, read(volumes, first), events);
        }
        for (reaction, total) in
            reductions.iter_mut().enumerate().skip(totals::events(layout.species)).take(events.len())
        {
            *total = work.reduction(row, reaction);
        }
        for (mut column, result) in changes.iter_mut().zip(parts.chunks_exact(layout.lanes)) {
            column[..layout.lanes].copy_from_slice(result);
        }
        heat[..layout.lanes].copy_from_slice(work.part(row, layout.heat()));
        self.store::<V>(workspace, (now, start, row), (reductions, parts));
    }

    /// Repairs the densities that stand in the place of the changes, and writes them, the energy and the events to a
    /// row of the solution.
    #[inline(always)]
    fn store<V: Lanes>(
        &self,
        workspace: &mut Workspace,
        (now, start, row): (&Evaluated, &Array, usize),
        (reductions, parts): (&mut [f64], &mut [f64]),
    ) {
        let Workspace { changes: densities, heat, volumes, varying, count, events, .. } = workspace;
        let (lanes, solid, species) =
            (now.grid.radial.lanes, now.grid.immersed.solid(row), self.chemistry.constituents.len());
        densities.iter_mut().filter(|_| solid > 0).for_each(|mut density| density[..solid].fill(0.0));
        let mut most = V::zero();
        pointwise!(lanes, [ions = now.state.part(row, 1)] -> [], most = most.at_least(ions));
        let mut repair = Repair {
            chemistry: &self.chemistry,
            network: &self.network,
            densities,
            sizes: &volumes[..lanes],
            events,
            varying: &|cell| &varying[cell / CELLS * *count..],
        };
        let allowed = now.physics.config.numerics.density_floor.max(CLIPPED * most.largest());
        reductions[totals::FAILED] = f64::from(u8::from(repair.run(now.grid.mesh.backend, allowed).is_err()));
        collect::<V>(events, &mut reductions[totals::events(species)..]);
        let (results, energy) = parts.split_at_mut(species * lanes);
        for (result, density) in results.chunks_exact_mut(lanes).zip(densities.iter()) {
            pointwise!(lanes, [density] -> [result], result = density);
        }
        pointwise!(lanes, [before = start.part(row, species), heat] -> [energy], energy = before + heat.at_least(V::zero()));
    }
}

#[inline(always)]
fn find_peaks<V: Lanes>(_: With<V>, species: &Array, rows: usize, peaks: &mut [f64]) {
    peaks.fill(0.0);
    for row in 0..rows {
        for (index, peak) in peaks.iter_mut().enumerate() {
            *peak = peak.at_least(block::largest::<V>(species.part(row, index)));
        }
    }
}

/// The part of Euler's change by which a density's mean over a step lies beyond its start, if it decays with this
/// `exponent` and has a constant source. It is a half without decay.
fn mean_part(exponent: f64) -> f64 {
    if exponent < 1e-4 { 0.5 } else { (libm::expm1(-exponent) + exponent) / (exponent * exponent) }
}

/// Moves each block of `events` to its total.
#[inline(always)]
fn collect<V: Lanes>(events: &mut [Block], totals: &mut [f64]) {
    for (events, total) in events.iter_mut().zip(totals) {
        let mut sum = V::zero();
        pointwise!(CELLS, [] -> [events], (sum, events) = (sum + events, V::zero()));
        *total += sum.sum();
    }
}

#[inline(always)]
fn sum_up<V: Lanes>(_: With<V>, constituents: &[Constituent], species: &Array, mut piece: Array) {
    for row in piece.range() {
        let mut sums = piece.parts::<3>(row, 0);
        sums.iter_mut().for_each(|sum| sum.fill(0.0));
        for (index, member) in constituents.iter().enumerate() {
            if let Some((sum, count)) = sum_of(index, member) {
                add_scaled::<V>(sums[sum], species.part(row, index), count);
            }
        }
    }
}

/// Completes an explicit `step` from the species at its `start`. `now` is its middle, and the three sums went
/// from `before` to `after`.
#[inline(always)]
pub(super) fn advance<V: Lanes>(
    _: With<V>,
    (kinetics, now): (&Kinetics, &Evaluated),
    [start, before, after]: [&Array; 3],
    step: f64,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let lanes = now.grid.radial.lanes;
    let workspace = &mut Workspace::new_in(&mut scratch.extra(), &kinetics.chemistry, lanes);
    workspace.begin::<V>(now, start, piece.first);
    for (part, decay) in workspace.parts.iter_mut().zip(&*kinetics.decays) {
        *part = mean_part(decay * step);
    }
    for row in piece.range() {
        let ((reductions, parts), width) = (piece.row_mut(row), now.grid.mesh.widths[row]);
        reductions.fill(0.0);
        reductions[totals::ENTERED] = workspace.transport::<V>(now, start, row, step);
        triple!(
            |k| pointwise!(lanes, [before = before.part(row, k), after = after.part(row, k)] -> [change = workspace.of_sums[k]], {
                change = V::select((after - before).magnitude().less(before * ROUNDING), V::zero(), after - before);
            })
        );
        workspace.follow_sums::<V>(now, kinetics, row, step);
        let Workspace {
            changes,
            impacts,
            charges,
            volumes,
            varying,
            count,
            blocks: [densities, first, second, shifts],
            rates,
            events,
            parts: means,
            squares,
            spare: [unit, own, ..],
            ..
        } = workspace;
        now.potentials::<V>(row, unit, own);
        [reductions[totals::INDUCED], reductions[totals::STORED]] =
            weigh::<V>(now.grid, row, charges, [unit, own]);
        for (index, cell) in block::starts(lanes).enumerate() {
            let (varying, weights) = (&varying[index * *count..], read(volumes, cell));
            gather(start, row, cell, densities);
            densities[0] = *read(now.state.part(row, 0), cell);
            first.fill(ZERO);
            kinetics.network.react::<V>(Cells { densities, varying, duration: step }, rates, first);
            // The electrons are at the middle already, but for their slow reactions.
            for (species, density) in densities.iter_mut().enumerate() {
                let (other, sign) = if species == 0 {
                    (read(impacts, cell), -1.0)
                } else {
                    (read(changes.get(species), cell), 1.0)
                };
                let shift =
                    lanewise!([first = first[species], other], (first + other * sign) * means[species]);
                (*density, shifts[species]) = (lanewise!([density, shift], density + shift), shift);
            }
            second.fill(ZERO);
            kinetics.network.react::<V>(Cells { densities, varying, duration: step }, rates, second);
            network::count::<V>(rates, weights, events);
            for (species, (mut result, (first, second))) in
                changes.iter_mut().zip(first.iter().zip(&**second)).enumerate()
            {
                let ([sizes, differences, all], decay) =
                    (&mut squares[species], kinetics.decays[species] * step);
                pointwise!(CELLS, [start = start.part(row, species)[cell..], first, second, shift = shifts[species], weights]
                    -> [result = result[cell..], sizes, differences, all], {
                    let change = V::select(V::zero().less(weights), result + second, V::zero());
                    let difference = V::select(V::zero().less(weights), second - first + shift * decay, V::zero());
                    result = start + change;
                    (sizes, differences, all) = (result.fma(result, sizes), difference.fma(difference, differences), change.fma(change, all));
                });
            }
        }
        collect::<V>(squares.as_flattened_mut(), &mut reductions[totals::SPECIES..]);
        reductions[totals::SPECIES..totals::events(squares.len())]
            .iter_mut()
            .for_each(|square| *square *= width);
        kinetics.store::<V>(workspace, (now, start, row), (reductions, parts));
    }
}
