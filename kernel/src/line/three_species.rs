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
use crate::mesh::{Densities, Mesh, copy_densities};
use crate::model::CHARGES;
use crate::reaction::NEGLIGIBLE;
use crate::simd::{Lanes, With, dispatch, padded, pointwise, triple, unrolled, vectors};

pub(crate) struct ThreeSpecies;

impl Composition<'_> for ThreeSpecies {}

impl<'a> Kinetics<'a> for ThreeSpecies {
    fn linearise(&mut self, step: &mut Step<'_, 'a>) {
        let (backend, duration, state) = (step.system.mesh.backend, step.duration(), &step.solutions.state);
        let (jacobian, operators) = (&mut step.implicit.matrix.jacobian, &step.system.operators());
        dispatch!(backend, respond_to_field(jacobian, operators, state, duration));
        let ion_rate = dispatch!(backend, fill_diagonal(jacobian, operators, state, duration));
        jacobian.drop_slow_ions(ion_rate);
    }

    fn set_argument(&mut self, Step { system, solutions, implicit, .. }: &mut Step<'_, 'a>, stage: &Stage) {
        let (earlier, later) = implicit.increments.split_at_mut(stage.index);
        let (weights, results) = ([&stage.argument, &stage.coupling], [&mut solutions.trial, &mut later[0]]);
        add_up(&system.mesh, (&solutions.state, [1.0, 0.0]), earlier, weights, results);
    }

    /// That of the paper's equation 1, in the frozen field.
    fn rhs(&mut self, step: &mut Step<'_, 'a>, stage: &Stage) -> f64 {
        let (backend, cells, duration) = (step.system.mesh.backend, step.system.mesh.cells, step.duration());
        let (Implicit { transport, increments, .. }, is_first) = (&mut *step.implicit, stage.index == 0);
        let changes = &mut increments[stage.index];
        changes.iter_mut().filter(|_| is_first).for_each(|change| change.clear(cells));
        let densities = if is_first { &mut step.solutions.state } else { &mut step.solutions.trial };
        let operators = &mut step.system.operators();
        for (k, density) in densities.iter_mut().enumerate() {
            transport[k].fluxes(
                (&operators.drift[k], &operators.diffusion[k]),
                density,
                is_first,
                operators.scratch,
            );
        }
        let fluxes = transport.each_mut().map(|face_values| &mut face_values.values);
        for wall in [0, cells].into_iter().filter(|_| operators.emission > 0.0) {
            fluxes[0][wall] -= operators.emission * fluxes[1][wall];
        }
        dispatch!(backend, balance(operators, densities, &fluxes, duration, changes));
        if let ([first, second, ..], true) = (increments, is_first) {
            copy_densities(second, first, cells);
        }
        duration * CHARGES.iter().zip(fluxes).map(|(charge, flux)| charge * flux[0]).sum::<f64>()
    }

    fn second_rhs(&mut self, Step { system, implicit, .. }: &mut Step, weight: f64) {
        let [first, second, ..] = &mut implicit.increments;
        second.iter_mut().zip(first).for_each(|(sum, term)| system.mesh.add_scaled(sum, term, weight));
    }

    fn expand(&mut self, step: &mut Step, stage: &Stage, voltage_change: f64, inflow: f64) -> f64 {
        let Implicit { matrix, increments, .. } = &*step.implicit;
        inflow + matrix.inflow(step.system, voltage_change, &increments[stage.index])
    }

    fn finish(&mut self, step: &mut Step, weights: [&Row; 2], _: f64) -> Result<f64, Failure> {
        let (mesh, Solutions { state, trial, lower }) = (&step.system.mesh, &mut *step.solutions);
        add_up(mesh, (state, [1.0; 2]), &step.implicit.increments, weights, [trial, lower]);
        dispatch!(mesh.backend, repair(mesh.cells, &step.system.config.numerics, trial));
        Ok(0.0)
    }
}

/// As [`combine`], for each species.
fn add_up<'c>(
    mesh: &Mesh,
    (base, factors): (&Densities, [f64; 2]),
    terms: &[Densities],
    weights: [&Row; 2],
    [first, second]: [&mut Densities<'c>; 2],
) {
    for (species, (first, second)) in first.iter_mut().zip(second).enumerate() {
        let terms = terms.iter().map(|term| &term[species][..]);
        dispatch!(
            mesh.backend,
            combine(mesh.cells, (&base[species], factors), terms, weights, (first, second))
        );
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

/// Splits what the field at a face does between the cells on either side, and adds its ionization and attachment.
#[inline(always)]
fn respond_to_field<V: Lanes>(
    _: With<V>,
    jacobian: &mut Jacobian,
    operators: &Operators,
    [electrons, _, negative]: &Densities,
    duration: f64,
) {
    let length = padded::<V>(operators.mesh.cells);
    let field = operators.drift[1].speeds.view(0, length + 1);
    let slopes = unrolled!([2 3 4] |rate| jacobian.slopes[rate].view(0, length + 1));
    for at in vectors::<V>(length) {
        // A cell ionizes and attaches at the mean of the rates at its faces.
        let half = V::load(&jacobian.widths, at) * (0.5 * duration);
        let [left, right] = unrolled!([0 1] |side| {
            let scale = sign(V::load(field, at + side)) * half;
            let [made, attached, detached] = triple!(|rate| {
                V::load(slopes[rate], at + side) * V::load([electrons, electrons, negative][rate], at) * scale
            });
            let lost = attached - detached;
            [made - lost, made, lost]
        });
        triple!(|species| {
            let (left, right) = (left[species], right[species]);
            let by_left = &mut jacobian.by_left_field[species];
            (V::load(by_left, at + 1) - right).store(&mut jacobian.by_right_field[species], at);
            (V::load(by_left, at) + left).store(by_left, at);
        });
    }
}

/// Gives the largest entry in the ions' columns of γhJ.
#[inline(always)]
fn fill_diagonal<V: Lanes>(
    _: With<V>,
    jacobian: &mut Jacobian,
    operators: &Operators,
    state: &Densities,
    duration: f64,
) -> f64 {
    let length = padded::<V>(operators.mesh.cells);
    let (rates, mut largest) = (operators.reaction.cut(length), V::zero());
    for at in vectors::<V>(length) {
        let (width, derivatives) = (
            V::load(&jacobian.widths, at),
            rates.at::<V>(at).jacobian(triple!(|species| V::load(&state[species], at))),
        );
        let inverse_width = V::load(&operators.mesh.inverse_widths, at);
        triple!(|row| triple!(|column| {
            let mut entry = derivatives[row][column] * width * -duration;
            if row == column {
                entry = entry
                    + V::load(&jacobian.from_right[row], at)
                    + V::load(&jacobian.from_left[row], at + 1);
            }
            if column > 0 {
                largest = largest.at_least(entry.magnitude() * inverse_width);
            }
            if row == column { entry + width } else { entry }.store(&mut jacobian.local[row][column], at);
        }));
    }
    largest.largest()
}

/// Adds to the `changes` what the reactions and the `fluxes` of each species do in a `duration`.
#[inline(always)]
fn balance<V: Lanes>(
    _: With<V>,
    operators: &Operators,
    densities: &Densities,
    fluxes: &[&mut Column; 3],
    duration: f64,
    changes: &mut Densities,
) {
    let (length, [electrons, positive, negative]) = (padded::<V>(operators.mesh.cells), densities);
    let (reaction, fluxes) = (operators.reaction.cut(length), triple!(|k| fluxes[k].view(0, length + 1)));
    let ([of_electrons, of_positive, of_negative], inverse) = (changes, &operators.mesh.inverse_widths);
    pointwise!(operators.mesh.cells,
        [electrons, positive, negative, inverse] -> [of_electrons, of_positive, of_negative], |at| {
        let change = reaction.at::<V>(at).change([electrons, positive, negative]);
        [of_electrons, of_positive, of_negative] = triple!(|k| {
            let rate = (V::load(fluxes[k], at) - V::load(fluxes[k], at + 1)).fma(inverse, change[k]);
            rate.fma(V::splat(duration), [of_electrons, of_positive, of_negative][k])
        });
    });
}
