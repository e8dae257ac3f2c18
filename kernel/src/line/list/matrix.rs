//! The linear system of a stage, at a cost that follows the non-zeros of one cell's reactions.
//!
//! In a cell, the changes of all species are x = A⁻¹ (b + p g + q δ|E| + C u). A = I − γhJ holds the reactions
//! but for impact ionization, which makes g electrons, and p of each species for every one. The field changes attachment
//! and detachment by q. Transport brings u to the three sums Q x, and the columns of C say which species that is made of. So
//!
//! W⁻¹ Q x = R b + (R p) g + (R q) δ|E| + u, where W = Q A⁻¹ C and R = W⁻¹ Q A⁻¹.
//!
//! That is a row of the three species' block-tridiagonal matrix, with W⁻¹ for its reactions. Its
//! solution gives g, u and the field, and one sparse solve then gives x. Every term is a reaction or a
//! flux, so charge and atoms are conserved.

use super::List;
use super::transport::TRACE;
use crate::arena::{Arena, Column, Columns};
use crate::chemistry::block::{self, Block, CELLS, ZERO, add_product, lanewise, read, write};
use crate::chemistry::jacobian::exchanges;
use crate::chemistry::network::Cells;
use crate::chemistry::sum_of;
use crate::config::{Chemistry, Constituent};
use crate::integrators::rosenbrock::Stage;
use crate::line::implicit::Step;
use crate::line::implicit::jacobian::{Jacobian, sign};
use crate::line::system::System;
use crate::mesh::{Densities, Mesh};
use crate::model::CHARGES;
use crate::reaction::adjugate;
use crate::simd::{Lanes, With, dispatch, padded, pointwise, triple, unrolled, vectors};

pub(super) struct Matrix<'a> {
    pub local: Local<'a>,
    /// What of each sum crosses a face for a unit of δE there.
    by_field: Densities<'a>,
    /// The electrons that impacts make in a cell, for a unit of δnₑ, and of δE on its left and its right.
    ionizing: [Column<'a>; 3],
    /// What of each sum crosses a face in the stage.
    crossings: Densities<'a>,
    /// Half the sign of the field at each face.
    signs: Column<'a>,
    /// g and δ|E|.
    causes: [Column<'a>; 2],
    /// What the reactions were linearised with, summed over the stages: x, and those two.
    pub linearised: (Columns<'a>, [Column<'a>; 2]),
}

/// What is kept of each block of cells from the start of a step.
pub(super) struct Local<'a> {
    blocks: &'a mut [Block],
    /// Of the parts of a [`Record`].
    lengths: [usize; 5],
}

pub(super) struct Record<'r> {
    /// Of A.
    factors: &'r mut [Block],
    /// R, by species. This and the next hold only for those that have a row in A.
    pub reduction: &'r mut [[Block; 3]],
    /// p and q.
    effects: &'r mut [[Block; 2]],
    /// Of the coefficients of attachment and detachment, against |E|.
    pub slopes: &'r mut [Block],
    /// The coefficients that vary, and last the total rate of ionization.
    pub varying: &'r mut [Block],
}

impl Local<'_> {
    /// Of the block from cell `start` on.
    #[inline(always)]
    pub fn record(&mut self, start: usize) -> Record<'_> {
        let length = self.lengths.iter().sum::<usize>();
        let (factors, rest) = self.blocks[start / CELLS * length..][..length].split_at_mut(self.lengths[0]);
        let (reduction, rest) = rest.split_at_mut(self.lengths[1]);
        let (effects, rest) = rest.split_at_mut(self.lengths[2]);
        let (slopes, varying) = rest.split_at_mut(self.lengths[3]);
        Record {
            factors,
            reduction: reduction.as_chunks_mut().0,
            effects: effects.as_chunks_mut().0,
            slopes,
            varying,
        }
    }

    /// Those of the record that has this `cell`.
    pub fn varying(&self, cell: usize) -> &[Block] {
        let length = self.lengths.iter().sum::<usize>();
        &self.blocks[cell / CELLS * length..][..length][length - self.lengths[4]..]
    }
}

impl<'a> Matrix<'a> {
    /// For a `chemistry` whose factors have so many `entries`, with so many `varying` coefficients.
    pub fn new_in(
        arena: &mut Arena<'a>,
        chemistry: &Chemistry,
        entries: usize,
        varying: usize,
        capacity: usize,
    ) -> Self {
        let slopes = chemistry.reactions.iter().filter(|reaction| exchanges(reaction)).count();
        let species = chemistry.constituents.len();
        let lengths = [entries, 3 * species, 2 * species, slopes, varying + 1];
        Self {
            local: Local {
                blocks: arena.take(capacity.div_ceil(CELLS).saturating_mul(lengths.iter().sum())),
                lengths,
            },
            by_field: arena.columns(capacity),
            ionizing: arena.columns(capacity),
            crossings: arena.columns(capacity),
            signs: arena.column(capacity),
            causes: arena.columns(capacity),
            linearised: (Columns::new_in(arena, species, capacity), arena.columns(capacity)),
        }
    }

    /// The `sums` were linearised with the mobility of their fastest ions. This takes that of the mean.
    fn scale_to_mean_mobility(
        &mut self,
        mesh: &Mesh,
        jacobian: &mut Jacobian,
        sums: &Densities,
        mobile: &Densities,
    ) {
        for sum in 0..3 {
            let (all, moving, by_field) = (&sums[sum], &mobile[sum], &mut jacobian.by_left_field[sum]);
            let (from_left, from_right) = (&mut jacobian.from_left[sum], &mut jacobian.from_right[sum]);
            pointwise!(mesh.backend => if sum == 0 { 0 } else { mesh.cells + 1 },
                [all_left = all.left(), all, moving_left = moving.left(), moving]
                -> [from_left, from_right, by_field], {
                let ratio = (moving_left + moving) / (all_left + all + TRACE);
                (from_left, from_right, by_field) = (from_left * ratio, from_right * ratio, by_field * ratio);
            });
            self.by_field[sum].assign(by_field, mesh.cells + 1);
            jacobian.by_wall_field[sum] = [by_field[0], by_field[mesh.cells]];
        }
    }

    /// From the changes of the `sums` and of the `field`: what crosses each face, g and δ|E|.
    fn expand(&mut self, mesh: &Mesh, jacobian: &Jacobian, sums: &Densities, field: &Column) {
        for (sum, (crossing, change)) in self.crossings.iter_mut().zip(sums).enumerate() {
            let (from_left, from_right, by_field) =
                (&jacobian.from_left[sum], &jacobian.from_right[sum], &self.by_field[sum]);
            pointwise!(mesh.backend => mesh.cells + 1,
                [from_left, from_right, by_field, left = change.left(), change, field] -> [crossing], {
                crossing = by_field.fma(field, from_left * left - from_right * change);
            });
            crossing.seal(mesh.cells + 1);
        }
        for wall in [0, mesh.cells] {
            self.crossings[0][wall] -= jacobian.emission * self.crossings[1][wall];
        }
        let ([by_electrons, by_left, by_right], [made, stronger]) = (&self.ionizing, &mut self.causes);
        pointwise!(mesh.backend => mesh.cells, [
            by_electrons, by_left, by_right, electrons = sums[0], field, right = field[1..],
            left_sign = self.signs, right_sign = self.signs[1..]
        ] -> [made, stronger], {
            made = by_electrons.fma(electrons, by_left.fma(field, by_right * right));
            stronger = left_sign.fma(field, right_sign * right);
        });
        self.causes.iter_mut().for_each(|cause| cause.seal(mesh.cells));
    }
}

impl List<'_> {
    /// Completes the rows of the sums, and factorises the systems of single cells and of single ions.
    pub(super) fn assemble(&mut self, step: &mut Step) {
        let (duration, system, sums) = (step.duration(), &*step.system, &step.solutions.state);
        let (backend, cells, jacobian) =
            (system.mesh.backend, system.mesh.cells, &mut step.implicit.matrix.jacobian);
        self.rates.ionization_slopes(cells + 1, &mut jacobian.slopes[2]);
        self.matrix.scale_to_mean_mobility(&system.mesh, jacobian, sums, &self.mobile);
        let (electrons, rate) = (&sums[0], &system.frozen.coefficients[2]);
        let (signs, slope) = (&mut self.matrix.signs, &jacobian.slopes[2]);
        pointwise!(backend => cells + 1, [field = system.frozen.field] -> [signs], signs = sign(field) * 0.5);
        let [by_electrons, by_left, by_right] = &mut self.matrix.ionizing;
        pointwise!(backend => cells, [electrons, rate, duration, signs, slope, next_sign = signs[1..], next_slope = slope[1..]]
            -> [by_electrons, by_left, by_right], {
            by_electrons = rate * duration;
            (by_left, by_right) = (slope * signs * electrons * duration, next_slope * next_sign * electrons * duration);
        });
        self.matrix.ionizing.iter_mut().for_each(|column| column.seal(cells));
        dispatch!(backend, find_coefficients(self, system, &sums[0]));
        self.jacobian.select(&self.network, [self.peaks[0], self.peaks[1]], duration);
        dispatch!(backend, reduce_cells(self, jacobian, cells, duration));
        // The inverse pivot of a species is about what its reactions leave of it.
        let (local, pattern) = (&self.matrix.local, &self.jacobian.pattern);
        let length = local.lengths.iter().sum::<usize>();
        self.ions.factorise(&system.mesh, |species, cell| {
            let left = local.blocks[cell / CELLS * length + pattern.diagonal(species)][cell % CELLS];
            (1.0 / left - 1.0).max(0.0)
        });
    }

    /// Finds the increment of each species from that of the sums, and adds to the `inflow` what they let in.
    pub(super) fn solve_species(
        &mut self,
        step: &mut Step,
        stage: &Stage,
        voltage_change: f64,
        mut inflow: f64,
    ) -> f64 {
        let (Step { system, solutions, implicit, .. }, matrix) = (step, &mut self.matrix);
        let (backend, cells, sums) =
            (system.mesh.backend, system.mesh.cells, &mut implicit.increments[stage.index]);
        sums.iter_mut().for_each(|sum| sum.seal(cells));
        let ([fields, ..], changes) = (&mut system.scratch, &mut self.increments[stage.index]);
        let potentials = &mut implicit.matrix.potentials;
        potentials.seal(cells);
        let (jacobian, applied) = (&implicit.matrix.jacobian, &system.applied.field);
        pointwise!(backend => cells + 1,
            [left = potentials.left(), potentials, gradient = jacobian.gradient, applied, voltage_change]
            -> [fields], {
            fields = (left - potentials).fma(gradient, applied * voltage_change);
        });
        fields.seal(cells + 1);
        matrix.expand(&system.mesh, jacobian, sums, fields);
        system.mesh.add_inflow(&matrix.crossings[0], 1.0, &mut changes.column(0));
        self.ions.share_out(system, &mut self.state, &self.mobile, &matrix.crossings, changes);
        inflow += (0..3).map(|sum| CHARGES[sum] * matrix.crossings[sum][0]).sum::<f64>();
        dispatch!(backend, solve_cells(self, cells, stage.index, stage.quadrature));
        if self.ions.are_damped() {
            self.sum_up(&system.mesh, &self.increments[stage.index], sums);
            inflow += self.ions.damp(
                system,
                &self.state,
                [&solutions.state, sums],
                &mut self.increments[stage.index],
            );
            if system.circuit().is_some() {
                self.sum_up(&system.mesh, &self.increments[stage.index], sums);
            }
        }
        inflow
    }
}

/// Keeps the coefficients of each cell, and finds their peaks and those of the densities.
#[inline(always)]
fn find_coefficients<V: Lanes>(_: With<V>, list: &mut List, system: &System, electrons: &Column) {
    let List { state, rates, matrix, work: [_, _, largest, _], peaks: [densities, coefficients], .. } = list;
    largest.fill(ZERO);
    for start in block::starts(system.mesh.cells) {
        let varying = matrix.local.record(start).varying;
        rates.in_cells::<V>(system, electrons, start, varying);
        varying[rates.table.count] = *read(&system.frozen.coefficients[2], start);
        for (largest, rate) in largest.iter_mut().zip(&*varying) {
            *largest = lanewise!([largest, rate], largest.at_least(rate));
        }
    }
    for (peak, values) in coefficients.iter_mut().zip(&**largest) {
        *peak = block::largest::<V>(values);
    }
    for (peak, values) in densities.iter_mut().zip(state.iter()) {
        *peak = block::largest::<V>(&values[..padded::<V>(system.mesh.cells)]);
    }
}

/// Factorises A in each cell, and fills in the rows of the sums.
#[inline(always)]
fn reduce_cells<V: Lanes>(_: With<V>, list: &mut List, rows: &mut Jacobian, cells: usize, duration: f64) {
    let List {
        chemistry, state, network, jacobian, rates, ions, matrix, work: [densities, spare, ..], ..
    } = list;
    for start in block::starts(cells) {
        let Record { factors, reduction, effects, slopes, varying } = matrix.local.record(start);
        block::gather(state, start, densities);
        let block = Cells { densities, varying, duration };
        jacobian.factorise::<V>(network, block, factors, spare);
        for (slope, coefficient) in slopes.iter_mut().zip(jacobian.exchanging(network)) {
            *slope = rates.slopes_in_cells::<V>(coefficient, start, cells);
        }
        jacobian.pattern.members().for_each(|species| effects[species] = [ZERO; 2]);
        jacobian.for_causes::<V>(
            network,
            block,
            (&varying[rates.table.count], slopes),
            #[inline(always)]
            |reaction, cause, events| {
                for (species, amount) in network.entry(reaction).changes() {
                    block::add_scaled::<V>(&mut effects[species][cause], events, amount);
                }
            },
        );
        for species in jacobian.pattern.members() {
            reduction[species] = [ZERO; 3];
            if let Some((sum, charge)) = sum_of(species, &chemistry.constituents[species]) {
                reduction[species][sum] = [charge; CELLS];
            }
        }
        jacobian.pattern.solve_transposed::<V>(factors, reduction);
        let inverse =
            inverse::<V>(&response::<V>(chemistry.constituents, &ions.fastest, densities, reduction));
        let mut reduced = [[ZERO; 2]; 3];
        for species in jacobian.pattern.members() {
            let row = &mut reduction[species];
            *row = triple!(|sum| {
                let ([a, b, c], [x, y, z]) = (&inverse[sum], &*row);
                lanewise!([a, b, c, x, y, z], a.fma(x, b.fma(y, c * z)))
            });
            triple!(
                |sum| unrolled!([0 1] |cause| add_product::<V>(&mut reduced[sum][cause], &row[sum], &effects[species][cause]))
            );
        }
        fill_rows::<V>(matrix, rows, start, &inverse, &reduced);
    }
}

/// W, by rows, given Q A⁻¹. Transport brings each ion in proportion to its density and its mobility.
#[inline(always)]
fn response<V: Lanes>(
    constituents: &[Constituent],
    fastest: &[f64; 3],
    densities: &[Block],
    reduction: &[[Block; 3]],
) -> [[Block; 3]; 3] {
    let (mut response, mut totals) = ([[ZERO; 3]; 3], [ZERO; 3]);
    for (index, species) in constituents.iter().enumerate() {
        let Some((sum, charge)) = sum_of(index, species) else { continue };
        let relative_mobility = if fastest[sum] > 0.0 { species.mobility / fastest[sum] } else { 1.0 };
        let weight = lanewise!([density = densities[index]], (density + TRACE) * relative_mobility);
        block::add_scaled::<V>(&mut totals[sum], &weight, charge);
        triple!(|row| add_product::<V>(&mut response[row][sum], &reduction[index][row], &weight));
    }
    for (sum, total) in totals.iter().enumerate() {
        // A sum without members stands for itself.
        let is_empty = total[0] == 0.0;
        for (row, entries) in response.iter_mut().enumerate() {
            entries[sum] = if is_empty {
                [f64::from(u8::from(row == sum)); CELLS]
            } else {
                lanewise!([entry = entries[sum], total], entry / total)
            };
        }
    }
    response
}

/// By cofactors.
#[inline(always)]
fn inverse<V: Lanes>(matrix: &[[Block; 3]; 3]) -> [[Block; 3]; 3] {
    let mut inverse = [[ZERO; 3]; 3];
    for at in vectors::<V>(CELLS) {
        let entries = triple!(|row| triple!(|column| V::load(&matrix[row][column], at)));
        let adjugate = adjugate(&entries);
        let [a, b, c] = triple!(|column| entries[0][column] * adjugate[column][0]);
        let scale = V::splat(1.0) / (a + b + c);
        triple!(|row| triple!(|column| (adjugate[row][column] * scale).store(&mut inverse[row][column], at)));
    }
    inverse
}

/// Writes W⁻¹, what leaves the cell, and what follows from R p and R q, which are `reduced` for each sum.
#[inline(always)]
fn fill_rows<V: Lanes>(
    Matrix { by_field, ionizing, signs, .. }: &Matrix,
    jacobian: &mut Jacobian,
    start: usize,
    inverse: &[[Block; 3]; 3],
    reduced: &[[Block; 2]; 3],
) {
    let width = *read(&jacobian.widths, start);
    for sum in 0..3 {
        let [by_electrons, by_left, by_right] = triple!(|cause| lanewise!(
            [made = ionizing[cause][start..], part = reduced[sum][0], width],
            made * part * width
        ));
        let [by_left, by_right] = unrolled!([0 1] |side| lanewise!(
            [ionized = [by_left, by_right][side], sign = signs[start + side..], part = reduced[sum][1], width],
            (sign * part).fma(width, ionized)
        ));
        let mut row = triple!(|column| lanewise!([entry = inverse[sum][column], width], entry * width));
        row[0] = lanewise!([entry = row[0], by_electrons], entry - by_electrons);
        let (leftward, rightward) =
            (&jacobian.from_right[sum][start..], &jacobian.from_left[sum][start + 1..]);
        row[sum] = lanewise!([entry = row[sum], leftward, rightward], entry + leftward + rightward);
        triple!(|column| write(&mut jacobian.local[sum][column], start, &row[column]));
        write(
            &mut jacobian.by_left_field[sum],
            start,
            &lanewise!([flux = by_field[sum][start..], by_left], flux + by_left),
        );
        write(
            &mut jacobian.by_right_field[sum],
            start,
            &lanewise!([flux = by_field[sum][start + 1..], by_right], flux - by_right),
        );
    }
}

#[inline(always)]
fn solve_cells<V: Lanes>(_: With<V>, list: &mut List, cells: usize, stage: usize, weight: f64) {
    let List { increments, jacobian, matrix, work: [_, changes, ..], .. } = list;
    let (pattern, increment) = (&jacobian.pattern, &mut increments[stage]);
    let last = (cells - 1) / CELLS * CELLS;
    for start in block::starts(cells) {
        // Each stage starts with the factors that are still in the cache.
        let start = if stage.is_multiple_of(2) { last - start } else { start };
        let (record, [made, stronger]) =
            (matrix.local.record(start), unrolled!([0 1] |k| read(&matrix.causes[k], start)));
        for species in pattern.members() {
            let (change, [p, q]) = (read(increment.get(species), start), &record.effects[species]);
            changes[species] =
                lanewise!([change, p, q, made, stronger], p.fma(made, q.fma(stronger, change)));
        }
        pattern.solve::<V>(record.factors, changes);
        for species in pattern.members() {
            write(&mut increment.column(species), start, &changes[species]);
            accumulate::<V>(
                &mut matrix.linearised.0.column(species),
                start,
                &changes[species],
                weight,
                stage == 0,
            );
        }
        for (sum, cause) in matrix.linearised.1.iter_mut().zip([made, stronger]) {
            accumulate::<V>(sum, start, cause, weight, stage == 0);
        }
    }
}

#[inline(always)]
fn accumulate<V: Lanes>(sum: &mut [f64], start: usize, term: &Block, weight: f64, is_first: bool) {
    let earlier = if is_first { ZERO } else { *read(sum, start) };
    write(sum, start, &lanewise!([term, earlier], term.fma(V::splat(weight), earlier)));
}
