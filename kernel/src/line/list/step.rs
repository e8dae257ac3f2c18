//! The right-hand side and the error of a Rosenbrock step, for all species of a list.
//!
//! The events of each reaction are further unknowns, which nothing depends on. They take the same
//! linearisation as the densities, so they add up to each species' change to rounding, however stiff.

use super::List;
use crate::arena::{Column, Columns};
use crate::chemistry::block::{self, Block, ZERO, add_product, add_scaled, lanewise, read, write};
use crate::chemistry::jacobian::Jacobian;
use crate::chemistry::network::{self, Cells};
use crate::chemistry::repair::Repair;
use crate::config::Renewal;
use crate::integrators::Failure;
use crate::integrators::estimate::{MINOR, SPECIES_WEIGHT};
use crate::integrators::rosenbrock::{QUADRATURE, Row, Stage, combine};
use crate::line::Solutions;
use crate::line::composition::Kinetics;
use crate::line::implicit::Step;
use crate::line::norms::finite_squares;
use crate::line::system::{Operators, System};
use crate::mesh::{Densities, Mesh};
use crate::simd::{Lanes, With, dispatch, triple, unrolled};

impl<'a> Kinetics<'a> for List<'a> {
    fn linearise(&mut self, step: &mut Step<'_, 'a>) {
        self.step_events.fill(ZERO);
        let duration = step.duration();
        self.ions.begin(step.system, &mut self.state, step.span.step, duration);
        self.assemble(step);
    }

    fn set_argument(&mut self, step: &mut Step, stage: &Stage) {
        let (mesh, (earlier, later)) = (&step.system.mesh, self.increments.split_at_mut(stage.index));
        let (weights, results) = ([&stage.argument, &stage.coupling], [&mut self.trial, &mut later[0]]);
        add_up(mesh, (&self.state, [1.0, 0.0]), earlier, weights, results);
        self.sum_up(mesh, &self.trial, &mut step.solutions.trial);
    }

    /// Completes the right-hand side of a `stage` for each species, and reduces it to the sums.
    fn rhs(&mut self, step: &mut Step<'_, 'a>, stage: &Stage) -> f64 {
        let (duration, Step { system, solutions, implicit, .. }) = (step.duration(), step);
        let (backend, cells, is_first) = (system.mesh.backend, system.mesh.cells, stage.index == 0);
        let changes = &mut self.increments[stage.index];
        changes.iter_mut().filter(|_| is_first).for_each(|mut change| change.clear(cells));
        if let Some(renewal) = Renewal::of(&system.config) {
            for (index, mut change) in changes.iter_mut().enumerate() {
                renewal.add_inflow(index, duration, &mut change[..cells]);
            }
        }
        let (densities, electrons) = match is_first {
            true => (&mut self.state, &mut solutions.state[0]),
            false => (&mut self.trial, &mut solutions.trial[0]),
        };
        let of_ions = self.ions.carry(system, densities, is_first, duration, changes);
        let Operators { mesh, drift, diffusion, scratch, .. } = system.operators();
        let flux = implicit.transport[0].fluxes((&drift[0], &diffusion[0]), electrons, is_first, scratch);
        mesh.add_inflow(flux, duration, &mut changes.column(0));
        let entered = duration * flux[0];
        dispatch!(
            backend,
            react(self, system, electrons, stage, duration, &mut implicit.increments[stage.index])
        );
        if let ([first, second, ..], true) = (&mut self.increments, is_first) {
            second.iter_mut().zip(first.iter()).for_each(|(mut copy, change)| copy.assign(change, cells));
        }
        of_ions - entered
    }

    fn second_rhs(&mut self, Step { system, implicit, .. }: &mut Step, weight: f64) {
        let (mesh, [first, second, ..]) = (&system.mesh, &mut self.increments);
        second
            .iter_mut()
            .zip(first.iter())
            .for_each(|(mut sum, term)| mesh.add_scaled(&mut sum, term, weight));
        dispatch!(mesh.backend, reduce_second(self, mesh.cells, &mut implicit.increments[1]));
    }

    fn expand(&mut self, step: &mut Step, stage: &Stage, voltage_change: f64, inflow: f64) -> f64 {
        self.solve_species(step, stage, voltage_change, inflow)
    }

    fn finish(&mut self, step: &mut Step, weights: [&Row; 2], electron_weight: f64) -> Result<f64, Failure> {
        let (mesh, floor) = (&step.system.mesh, step.system.config.numerics.density_floor);
        dispatch!(mesh.backend, count_linear_events(self, mesh, step.duration()));
        // The embedded solution takes the place of what is no longer needed.
        let results = [&mut self.trial, &mut self.matrix.linearised.0];
        add_up(mesh, (&self.state, [1.0; 2]), &self.increments, weights, results);
        let (Solutions { state, trial, lower }, embedded) = (&mut *step.solutions, &self.matrix.linearised.0);
        self.sum_up(mesh, embedded, lower);
        let error = species_error(mesh, &self.trial, embedded, &state[1], floor, electron_weight)?;
        let mut repair = Repair {
            chemistry: &self.chemistry,
            network: &self.network,
            densities: &mut self.trial,
            sizes: &mesh.widths[..mesh.cells],
            events: self.step_events,
            varying: &|cell| self.matrix.local.varying(cell),
        };
        repair.run(mesh.backend, floor)?;
        self.sum_up(mesh, &self.trial, trial);
        Ok(SPECIES_WEIGHT * error)
    }
}

/// As [`combine`], for each species.
fn add_up(
    mesh: &Mesh,
    (base, factors): (&Columns, [f64; 2]),
    terms: &[Columns],
    weights: [&Row; 2],
    [first, second]: [&mut Columns; 2],
) {
    for (species, (mut first, mut second)) in first.iter_mut().zip(second.iter_mut()).enumerate() {
        let (base, terms) = (base.get(species), terms.iter().map(|term| term.get(species)));
        dispatch!(
            mesh.backend,
            combine(mesh.cells, (base, factors), terms, weights, (&mut first, &mut second))
        );
    }
}

/// Completes the right-hand side of a `stage` with the reactions and photoionization, and reduces it to
/// the `sums`.
#[inline(always)]
fn react<V: Lanes>(
    _: With<V>,
    list: &mut List,
    system: &System,
    electrons: &Column,
    stage: &Stage,
    duration: f64,
    sums: &mut Densities,
) {
    let List {
        chemistry, state, trial, increments, step_events, network, jacobian, rates, matrix, work, ..
    } = list;
    let ([densities, changes, varying, events], increment) = (work, &mut increments[stage.index]);
    let weight = if stage.index == 0 { QUADRATURE[0] + QUADRATURE[1] } else { stage.quadrature };
    for start in block::starts(system.mesh.cells) {
        let record = matrix.local.record(start);
        block::gather(if stage.index == 0 { state } else { trial }, start, densities);
        block::gather(increment, start, changes);
        let varying: &[Block] = if stage.index == 0 {
            record.varying
        } else {
            rates.in_cells::<V>(system, electrons, start, varying);
            varying
        };
        network.react::<V>(Cells { densities, varying, duration }, events, changes);
        network::count::<V>(
            events,
            &lanewise!([width = system.mesh.widths[start..]], width * weight),
            step_events,
        );
        if let (Some(source), Some(ion)) = (&system.frozen.source, chemistry.positive_ion) {
            add_scaled::<V>(&mut changes[0], read(source, start), duration);
            add_scaled::<V>(&mut changes[ion], read(source, start), duration);
        }
        block::scatter(changes, start, increment);
        reduce::<V>(jacobian, record.reduction, increment, start, sums);
    }
}

/// Writes the `sums` R b of the block from cell `start` on.
#[inline(always)]
fn reduce<V: Lanes>(
    jacobian: &Jacobian,
    reduction: &[[Block; 3]],
    changes: &Columns,
    start: usize,
    sums: &mut Densities,
) {
    let mut reduced = [ZERO; 3];
    for species in jacobian.pattern.members() {
        let change = read(changes.get(species), start);
        triple!(|sum| add_product::<V>(&mut reduced[sum], &reduction[species][sum], change));
    }
    triple!(|sum| write(&mut sums[sum], start, &reduced[sum]));
}

#[inline(always)]
fn reduce_second<V: Lanes>(_: With<V>, list: &mut List, cells: usize, sums: &mut Densities) {
    for start in block::starts(cells) {
        reduce::<V>(
            &list.jacobian,
            list.matrix.local.record(start).reduction,
            &list.increments[1],
            start,
            sums,
        );
    }
}

#[inline(always)]
fn count_linear_events<V: Lanes>(_: With<V>, list: &mut List, mesh: &Mesh, duration: f64) {
    let List { state, step_events, network, jacobian, rates, matrix, work: [densities, changes, ..], .. } =
        list;
    for start in block::starts(mesh.cells) {
        block::gather(state, start, densities);
        jacobian
            .pattern
            .members()
            .for_each(|species| changes[species] = *read(matrix.linearised.0.get(species), start));
        let (record, widths) = (matrix.local.record(start), read(&mesh.widths, start));
        let cells = Cells { densities, varying: record.varying, duration };
        jacobian.count_events::<V>(network, cells, changes, widths, step_events);
        let causes =
            unrolled!([0 1] |k| lanewise!([cause = matrix.linearised.1[k][start..], widths], cause * widths));
        let rates = (&record.varying[rates.table.count], &*record.slopes);
        jacobian.for_causes::<V>(
            network,
            cells,
            rates,
            #[inline(always)]
            |reaction, cause, events| {
                add_product::<V>(&mut step_events[reaction], events, &causes[cause]);
            },
        );
    }
}

/// The largest relative error of a species in L², its undershoots included. Of the electrons, whose
/// error is that of a sum, only those count, by their `weight`.
fn species_error(
    mesh: &Mesh,
    solution: &Columns,
    other: &Columns,
    ions: &[f64],
    floor: f64,
    weight: f64,
) -> Result<f64, Failure> {
    let least = mesh.gap * floor * floor + MINOR * MINOR * finite_squares(mesh, ions, ions)?[0];
    let mut largest = 0.0f64;
    for (species, (solution, other)) in solution.iter().zip(other.iter()).enumerate() {
        let [size, difference, undershoot] = finite_squares(mesh, solution, other)?;
        let error = if species == 0 { weight * weight * undershoot } else { difference + undershoot };
        largest = largest.max(error / (size + least));
    }
    Ok(libm::sqrt(largest))
}
