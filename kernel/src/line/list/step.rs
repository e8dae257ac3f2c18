//! The right-hand side and the error of a Rosenbrock step, for all species of a list.
//!
//! The events of each reaction are further unknowns, which nothing depends on. They take the same
//! linearisation as the densities, so they add up to each species' change to rounding, however stiff.

use super::List;
use crate::arena::{Column, Columns};
use crate::chemistry::block::{self, Block, ZERO, add_product, add_scaled, lanewise, read, write};
use crate::chemistry::network::Cells;
use crate::chemistry::repair::Repair;
use crate::integrators::Failure;
use crate::integrators::estimate::{MINOR, SPECIES_WEIGHT};
use crate::integrators::rosenbrock::{Row, Stage, combine};
use crate::line::Solutions;
use crate::line::composition::Kinetics;
use crate::line::implicit::Step;
use crate::line::norms::finite_squares;
use crate::line::system::{Operators, System};
use crate::mesh::{Densities, Mesh};
use crate::simd::{Lanes, With, dispatch, triple};

impl<'a> Kinetics<'a> for List<'a> {
    fn linearise(&mut self, step: &mut Step<'_, 'a>) {
        self.step_events.fill(ZERO);
        let duration = step.duration();
        self.ions.begin(step.system, &mut self.state, step.span.step, duration);
        self.assemble(step);
    }

    fn set_argument(&mut self, step: &mut Step, stage: &Stage) {
        let (mesh, earlier) = (&step.system.mesh, &self.increments[..stage.index]);
        add_up(mesh, Some(&self.state), earlier, &stage.argument, &mut self.trial);
        self.sum_up(mesh, &self.trial, &mut step.solutions.trial);
    }

    /// Writes the right-hand side of a `stage` for each species, and its reduction to the sums.
    fn rhs(&mut self, step: &mut Step<'_, 'a>, stage: &Stage) -> f64 {
        let (duration, Step { system, solutions, implicit, .. }) = (step.duration(), step);
        let (backend, is_first) = (system.mesh.backend, stage.index == 0);
        let (earlier, later) = self.increments.split_at_mut(stage.index);
        let (changes, densities, electrons) = match is_first {
            true => (&mut later[0], &mut self.state, &mut solutions.state[0]),
            false => (&mut later[0], &mut self.trial, &mut solutions.trial[0]),
        };
        add_up(&system.mesh, None, earlier, &stage.coupling, changes);
        let of_ions = self.ions.carry(system, densities, is_first, duration, changes);
        let Operators { mesh, drift, diffusion, scratch, .. } = system.operators();
        let flux = implicit.transport[0].fluxes((&drift[0], &diffusion[0]), electrons, is_first, scratch);
        mesh.add_inflow(flux, duration, &mut changes.column(0));
        let entered = duration * flux[0];
        dispatch!(
            backend,
            react(self, system, electrons, stage, duration, &mut implicit.increments[stage.index])
        );
        of_ions - entered
    }

    fn expand(&mut self, step: &mut Step, stage: &Stage, _: f64, voltage_change: f64, inflow: f64) -> f64 {
        self.solve_species(step, stage, voltage_change, inflow)
    }

    fn finish(&mut self, step: &mut Step, weights: [&Row; 2], electron_weight: f64) -> Result<f64, Failure> {
        let (mesh, floor) = (&step.system.mesh, step.system.config.numerics.density_floor);
        dispatch!(mesh.backend, count_linear_events(self, mesh, step.duration()));
        // The embedded solution takes the place of what is no longer needed.
        for (weights, result) in weights.into_iter().zip([&mut self.trial, &mut self.matrix.linearised.0]) {
            add_up(mesh, Some(&self.state), &self.increments, weights, result);
        }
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

/// `result` = `base` + Σ `weights` · `terms`.
fn add_up(mesh: &Mesh, base: Option<&Columns>, terms: &[Columns], weights: &Row, result: &mut Columns) {
    for (species, mut result) in result.iter_mut().enumerate() {
        let (base, terms) = (base.map(|base| base.get(species)), terms.iter().map(|term| term.get(species)));
        dispatch!(mesh.backend, combine(mesh.cells, (base, 1.0), terms, weights, &mut result));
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
    let List { chemistry, state, trial, increments, step_events, network, rates, matrix, work, .. } = list;
    let ([densities, changes, varying], increment) = (work, &mut increments[stage.index]);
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
        let weights = lanewise!([width = system.mesh.widths[start..]], width * stage.quadrature);
        network.react::<V>(Cells { densities, varying, duration }, changes, &weights, step_events);
        if let (Some(source), Some(ion)) = (&system.frozen.source, chemistry.positive_ion) {
            add_scaled::<V>(&mut changes[0], read(source, start), duration);
            add_scaled::<V>(&mut changes[ion], read(source, start), duration);
        }
        block::scatter(changes, start, increment);
        let mut reduced = [ZERO; 3];
        for (row, change) in record.reduction.iter().zip(&**changes) {
            triple!(|sum| add_product::<V>(&mut reduced[sum], &row[sum], change));
        }
        triple!(|sum| write(&mut sums[sum], start, &reduced[sum]));
    }
}

#[inline(always)]
fn count_linear_events<V: Lanes>(_: With<V>, list: &mut List, mesh: &Mesh, duration: f64) {
    let List { state, step_events, network, rates, matrix, work: [densities, changes, _], .. } = list;
    for start in block::starts(mesh.cells) {
        block::gather(state, start, densities);
        block::gather(&matrix.linearised.0, start, changes);
        let (varying, made) = (&*matrix.local.record(start).varying, read(&matrix.linearised.1, start));
        let (cells, widths) = (Cells { densities, varying, duration }, read(&mesh.widths, start));
        network.count_linear_events::<V>(
            cells,
            &varying[rates.table.count],
            (changes, made),
            widths,
            step_events,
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
