//! The gas's own three species in an implicit step: electrons, and one kind of ion of each sign.
//!
//! They are the three densities themselves, so their reactions go straight into the block-tridiagonal matrix.

use super::Solutions;
use super::composition::{Composition, Kinetics};
use super::implicit::jacobian::{Jacobian, sign};
use super::implicit::{Implicit, Step};
use super::system::Operators;
use crate::arena::Column;
use crate::config::Numerics;
use crate::integrators::rosenbrock::{Row, Stage, combine};
use crate::integrators::{Failure, undershoot};
use crate::mesh::{Densities, Mesh};
use crate::model::CHARGES;
use crate::reaction::NEGLIGIBLE;
use crate::simd::{Lanes, With, dispatch, padded, pointwise, triple, vectors};

pub(crate) struct ThreeSpecies;

impl Composition<'_> for ThreeSpecies {}

impl<'a> Kinetics<'a> for ThreeSpecies {
    fn linearise(&mut self, step: &mut Step<'_, 'a>) {
        let (backend, duration, state) = (step.system.mesh.backend, step.duration(), &step.solutions.state);
        let (jacobian, operators) = (&mut step.implicit.matrix.jacobian, &step.system.operators());
        dispatch!(backend, respond_to_field(jacobian, operators, &state[0], duration));
        dispatch!(backend, fill_diagonal(jacobian, operators, state, duration));
    }

    fn set_argument(&mut self, Step { system, solutions, implicit, .. }: &mut Step, stage: &Stage) {
        let (mesh, earlier) = (&system.mesh, &implicit.increments[..stage.index]);
        add_up(mesh, (&solutions.state, 1.0), earlier, &stage.argument, &mut solutions.trial);
    }

    /// That of the paper's equation 1, in the frozen field.
    fn rhs(&mut self, step: &mut Step<'_, 'a>, stage: &Stage) -> f64 {
        let (backend, cells, duration) = (step.system.mesh.backend, step.system.mesh.cells, step.duration());
        let (Solutions { state, trial, lower: rates }, operators) =
            (&mut *step.solutions, &mut step.system.operators());
        let Implicit { transport, increments, .. } = &mut *step.implicit;
        let densities = if stage.index == 0 { state } else { trial };
        for (k, density) in densities.iter_mut().enumerate() {
            let transported = (&operators.drift[k], &operators.diffusion[k]);
            transport[k].fluxes(transported, density, stage.index == 0, operators.scratch);
        }
        let fluxes = transport.each_mut().map(|face_values| &mut face_values.values);
        for wall in [0, cells].into_iter().filter(|_| operators.emission > 0.0) {
            fluxes[0][wall] -= operators.emission * fluxes[1][wall];
        }
        dispatch!(backend, balance(operators, densities, &fluxes, rates));
        let (earlier, later) = increments.split_at_mut(stage.index);
        add_up(operators.mesh, (rates, duration), earlier, &stage.coupling, &mut later[0]);
        duration * CHARGES.iter().zip(fluxes).map(|(charge, flux)| charge * flux[0]).sum::<f64>()
    }

    fn expand(
        &mut self,
        step: &mut Step,
        stage: &Stage,
        potential: f64,
        voltage_change: f64,
        inflow: f64,
    ) -> f64 {
        let (Implicit { matrix, increments, .. }, applied) = (&*step.implicit, &step.system.applied.field);
        inflow + matrix.jacobian.inflow(&increments[stage.index], potential, voltage_change * applied[0])
    }

    fn finish(&mut self, step: &mut Step, weights: [&Row; 2], _: f64) -> Result<f64, Failure> {
        let (mesh, Solutions { state, trial, lower }) = (&step.system.mesh, &mut *step.solutions);
        for (weights, result) in weights.into_iter().zip([&mut *trial, lower]) {
            add_up(mesh, (state, 1.0), &step.implicit.increments, weights, result);
        }
        dispatch!(mesh.backend, repair(mesh.cells, &step.system.config.numerics, trial));
        Ok(0.0)
    }
}

/// `result` = `factor` · `base` + Σ `weights` · `terms`.
fn add_up(
    mesh: &Mesh,
    (base, factor): (&Densities, f64),
    terms: &[Densities],
    weights: &Row,
    result: &mut Densities,
) {
    for (species, result) in result.iter_mut().enumerate() {
        let terms = terms.iter().map(|term| &term[species][..]);
        dispatch!(mesh.backend, combine(mesh.cells, (Some(&base[species]), factor), terms, weights, result));
    }
}

/// Repairs each species whose undershoots are small. The error norm rejects the others.
#[inline(always)]
fn repair<V: Lanes>(_: With<V>, cells: usize, numerics: &Numerics, densities: &mut Densities) {
    for pair in undershoot::PARTNERS {
        let Ok([density, partner]) = densities.get_disjoint_mut(pair) else { continue };
        // The last vector overlaps the one before it, so that the zeros beyond the cells do not count.
        let mut least = V::load(density, cells - V::WIDTH);
        for at in vectors::<V>(cells) {
            least = least.at_most(V::load(density, at));
        }
        let (least, peak) = (least.smallest(), || density[..cells].iter().copied().fold(0.0, f64::max));
        if least < NEGLIGIBLE && undershoot::is_small(numerics, least, peak) {
            pointwise!(cells, [] -> [density, partner], {
                [density, partner] = undershoot::repair(density, partner, 1.0);
            });
        }
    }
}

/// Splits what the field at a face does between the cells on either side, and adds its ionization.
#[inline(always)]
fn respond_to_field<V: Lanes>(
    _: With<V>,
    jacobian: &mut Jacobian,
    operators: &Operators,
    electrons: &Column,
    duration: f64,
) {
    let length = padded::<V>(operators.mesh.cells);
    let (field, slopes) =
        (operators.drift[1].speeds.view(0, length + 1), jacobian.slopes[2].view(0, length + 1));
    for at in vectors::<V>(length) {
        // A cell ionizes at the mean of the rates at its faces.
        let half = V::load(electrons, at) * V::load(&jacobian.widths, at) * (0.5 * duration);
        let left = V::load(slopes, at) * sign(V::load(field, at)) * half;
        let right = V::load(slopes, at + 1) * sign(V::load(field, at + 1)) * half;
        triple!(|species| {
            let [left, right] = if species < 2 { [left, right] } else { [V::zero(); 2] };
            let by_left = &mut jacobian.by_left_field[species];
            (V::load(by_left, at + 1) - right).store(&mut jacobian.by_right_field[species], at);
            (V::load(by_left, at) + left).store(by_left, at);
        });
    }
}

#[inline(always)]
fn fill_diagonal<V: Lanes>(
    _: With<V>,
    jacobian: &mut Jacobian,
    operators: &Operators,
    state: &Densities,
    duration: f64,
) {
    let length = padded::<V>(operators.mesh.cells);
    let rates = operators.reaction.cut(length);
    for at in vectors::<V>(length) {
        let (width, derivatives) = (
            V::load(&jacobian.widths, at),
            rates.at::<V>(at).jacobian(triple!(|species| V::load(&state[species], at))),
        );
        triple!(|row| triple!(|column| {
            let mut entry = derivatives[row][column] * width * -duration;
            if row == column {
                entry = entry
                    + width
                    + V::load(&jacobian.from_right[row], at)
                    + V::load(&jacobian.from_left[row], at + 1);
            }
            entry.store(&mut jacobian.local[row][column], at);
        }));
    }
}

/// The `rates` of change, given the `fluxes` of each species.
#[inline(always)]
fn balance<V: Lanes>(
    _: With<V>,
    operators: &Operators,
    densities: &Densities,
    fluxes: &[&mut Column; 3],
    rates: &mut Densities,
) {
    let (length, [electrons, positive, negative]) = (padded::<V>(operators.mesh.cells), densities);
    let (reaction, fluxes) = (operators.reaction.cut(length), triple!(|k| fluxes[k].view(0, length + 1)));
    let ([of_electrons, of_positive, of_negative], inverse) = (rates, &operators.mesh.inverse_widths);
    pointwise!(operators.mesh.cells,
        [electrons, positive, negative, inverse] -> [of_electrons, of_positive, of_negative], |at| {
        let change = reaction.at::<V>(at).change([electrons, positive, negative]);
        [of_electrons, of_positive, of_negative] =
            triple!(|k| (V::load(fluxes[k], at) - V::load(fluxes[k], at + 1)).fma(inverse, change[k]));
    });
}
