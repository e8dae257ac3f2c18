//! The passes of an implicit step that are the same for any species, with the reactions of the three.
//!
//! A cell's matrix is A = I − γhJ of its reactions. Impact ionization stays out of it, since it could cancel a pivot.

use super::conduction::Conduction;
use super::sweeps;
use crate::axisymmetric::array::{Array, cut};
use crate::axisymmetric::increments::{ENTERED, INDUCED, Layout, add_up};
use crate::axisymmetric::integrals::weigh;
use crate::axisymmetric::layout::{faces, local, sums, totals};
use crate::axisymmetric::list::{Kinetics, Workspace};
use crate::axisymmetric::threads::Scratch;
use crate::axisymmetric::transport::Evaluated;
use crate::chemistry::block::add_scaled;
use crate::chemistry::sum_of;
use crate::integrators::estimate::LeadingEdge;
use crate::integrators::rosenbrock::{Row, STAGES, Stage};
use crate::integrators::undershoot::repair_all;
use crate::reaction::{Reaction, adjugate};
use crate::simd::{Lanes, With, pointwise, triple, vectors};

/// Reactions that gain electrons could make the part that survives anything.
const LEAST_SURVIVAL: f64 = 1e-12;

/// What the passes of one step read.
#[derive(Clone, Copy)]
pub(super) struct Cells<'c> {
    /// Of the stage in hand.
    pub now: Evaluated<'c>,
    /// The species at the start of the step, and the faces then.
    pub start: &'c Array<'c>,
    pub faces: &'c Array<'c>,
    pub list: Option<&'c Kinetics<'c>>,
    pub layout: Layout,
    /// γh, s.
    pub duration: f64,
}

impl<'c> Cells<'c> {
    #[inline(always)]
    fn workspace<'s>(&self, scratch: &mut Scratch<'s>) -> Option<(&'c Kinetics<'c>, Workspace<'s>)> {
        self.list
            .map(|list| (list, Workspace::new_in(&mut scratch.extra(), &list.chemistry, self.layout.lanes)))
    }
}

#[inline(always)]
pub(super) fn factorise<V: Lanes>(_: With<V>, cells: &Cells, mut piece: Array, mut scratch: Scratch) {
    let (Cells { now, layout, duration, .. }, lanes) = (*cells, cells.layout.lanes);
    let mut list = cells.workspace(&mut scratch);
    for row in piece.range() {
        let (reductions, parts) = piece.row_mut(row);
        let mut parts = layout.cut(parts, 0);
        reductions.fill(0.0);
        parts.heat.fill(0.0);
        parts.factors.fill(0.0);
        if let Some((list, workspace)) = &mut list {
            workspace.look_up::<V>(now.physics, cells.faces.part(row, faces::FIELD));
            list.factorise::<V>(workspace, (cells.start, row), duration, &mut parts);
        } else {
            let rates = [
                &*parts.factors,
                now.local.part(row, local::ATTACHMENT),
                now.local.part(row, local::DETACHMENT),
            ];
            let reaction =
                Reaction { rates, source: None, recombination: now.physics.gas.properties.recombination() };
            let (inverse, response) = (cut::<9>(parts.matrix, lanes), cut::<3>(parts.response, lanes));
            for at in vectors::<V>(lanes) {
                let jacobian =
                    reaction.at::<V>(at).jacobian(triple!(|k| V::load(cells.start.part(row, k), at)));
                let matrix =
                    triple!(|i| triple!(|j| jacobian[i][j] * -duration + f64::from(u8::from(i == j))));
                let adjugate = adjugate(&matrix);
                let terms = triple!(|j| matrix[0][j] * adjugate[j][0]);
                let scale = V::splat(1.0) / (terms[0] + terms[1] + terms[2]);
                triple!(|i| triple!(|j| (adjugate[i][j] * scale).store(inverse[3 * i + j], at)));
                triple!(|i| (adjugate[i][0] * scale).store(response[i], at));
            }
        }
        pointwise!(lanes, [own = parts.response] -> [survival = parts.survival], survival = own.at_least(V::splat(LEAST_SURVIVAL)));
    }
}

/// Writes the argument of a `stage`.
#[inline(always)]
pub(super) fn argument<V: Lanes>(
    _: With<V>,
    (start, work, layout): (&Array, &Array, Layout),
    stage: &Stage,
    mut piece: Array,
) {
    for (row, species) in piece.range().flat_map(|row| (0..layout.species).map(move |species| (row, species)))
    {
        let values = piece.part_mut(row, species);
        values.copy_from_slice(start.part(row, species));
        add_up::<V>(
            values,
            stage.index,
            |earlier| work.part(row, layout.increment(earlier, species)),
            &stage.argument,
        );
    }
}

/// Writes the right-hand side of a `stage`, given its `argument` for all species and the `rates` of the three sums.
#[inline(always)]
pub(super) fn right_side<V: Lanes>(
    _: With<V>,
    cells: &Cells,
    [argument, rates]: [&Array; 2],
    stage: &Stage,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (Cells { now, layout, duration, .. }, lanes) = (*cells, cells.layout.lanes);
    let mut list = cells.workspace(&mut scratch);
    if let Some((_, workspace)) = &mut list {
        workspace.begin::<V>(&now, argument, piece.first);
    }
    for row in piece.range() {
        let (reductions, parts) = piece.row_mut(row);
        let mut parts = layout.cut(parts, stage.index);
        let mut entered = core::f64::consts::TAU * duration * rates.reduction(row, sums::ENTERING);
        if let Some((list, workspace)) = &mut list {
            entered += workspace.transport::<V>(&now, argument, row, duration);
            triple!(
                |k| pointwise!(lanes, [rate = rates.part(row, k)] -> [change = workspace.of_sums[k]], change = rate * duration)
            );
            workspace.follow_sums::<V>(&now, list, row, duration);
            let events = &mut reductions[totals::events(layout.species)..];
            list.right_side::<V>(
                workspace,
                (&now, argument, row),
                (duration, stage.quadrature),
                &mut parts,
                events,
            );
        } else {
            for (k, change) in parts.increment.chunks_exact_mut(lanes).enumerate() {
                pointwise!(lanes, [rate = rates.part(row, k)] -> [change], change = rate * duration);
            }
        }
        let all = parts.increment.len();
        add_up::<V>(parts.increment, stage.index, |earlier| &parts.earlier[earlier * all..], &stage.coupling);
        net_charge::<V>(&now, parts.increment, parts.source);
        parts.values.copy_from_slice(cells.faces.part(row, faces::WEIGHTING));
        [reductions[INDUCED], _] = weigh::<V>(now.grid, row, parts.source, [parts.values, parts.factors]);
        parts.factors.fill(0.0);
        reductions[ENTERED] = entered;
    }
}

/// Of the `densities` of all species in a row.
#[inline(always)]
fn net_charge<V: Lanes>(now: &Evaluated, densities: &[f64], charges: &mut [f64]) {
    charges.fill(0.0);
    for (species, density) in now.physics.species().iter().zip(densities.chunks_exact(charges.len())) {
        if species.charge != 0 {
            add_scaled::<V>(charges, density, species.charge.into());
        }
    }
}

/// Adds the `conduction` to the right-hand side of a `stage`, and solves for the reactions and across the axis.
#[inline(always)]
pub(super) fn solve<V: Lanes>(
    _: With<V>,
    cells: &Cells,
    conduction: &Conduction,
    stage: usize,
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (Cells { now, layout, .. }, lanes) = (*cells, cells.layout.lanes);
    let (mut list, columns) = (cells.workspace(&mut scratch), &mut scratch.columns());
    for row in piece.range() {
        let (reductions, parts) = piece.row_mut(row);
        let mut parts = layout.cut(parts, stage);
        reductions[ENTERED] +=
            conduction.conduct::<V>((&now, cells.start, cells.faces), row, parts.increment, columns);
        let solid = now.grid.immersed.solid(row);
        parts
            .increment
            .chunks_exact_mut(lanes)
            .filter(|_| solid > 0)
            .for_each(|change| change[..solid].fill(0.0));
        if let Some((list, workspace)) = &mut list {
            list.solve::<V>(workspace, &mut parts);
        } else {
            let (inverse, changes) = (cut::<9>(parts.matrix, lanes), cut::<3>(parts.increment, lanes));
            for at in vectors::<V>(lanes) {
                let side = triple!(|j| V::load(changes[j], at));
                let terms = triple!(|i| triple!(|j| V::load(inverse[3 * i + j], at) * side[j]));
                triple!(|i| (terms[i][0] + terms[i][1] + terms[i][2]).store(changes[i], at));
            }
        }
        pointwise!(lanes, [electrons = parts.increment, survival = parts.survival] -> [source = parts.source, values = parts.values], {
            source = electrons / survival;
            values = source;
        });
        sweeps::across(now.grid, cells.faces, row, parts.survival, parts.values, parts.factors);
    }
}

/// The charge that the increment of a `stage` induces, but for what came in through the plane, in elementary ones.
#[inline(always)]
pub(super) fn induced<V: Lanes>(_: With<V>, cells: &Cells, stage: usize, work: &mut Array) -> f64 {
    let mut sum = 0.0;
    for row in 0..cells.now.grid.mesh.cells {
        let parts = cells.layout.cut(work.row_mut(row).1, stage);
        net_charge::<V>(&cells.now, parts.increment, parts.source);
        parts.values.copy_from_slice(cells.faces.part(row, faces::WEIGHTING));
        sum += weigh::<V>(cells.now.grid, row, parts.source, [parts.values, parts.factors])[0];
    }
    sum
}

/// Writes the `solution` without undershoots, and its [`totals`]. An undershoot counts as an error, and so does the lag, which stands in the place of the values.
#[inline(always)]
pub(super) fn finish<V: Lanes>(
    _: With<V>,
    cells: &Cells,
    work: &Array,
    [solution, embedded]: [&Row; 2],
    mut piece: Array,
    mut scratch: Scratch,
) {
    let (Cells { now, layout, start, .. }, lanes) = (*cells, cells.layout.lanes);
    let (floor, step) =
        (now.physics.config.numerics.density_floor, cells.duration / crate::integrators::rosenbrock::GAMMA);
    let differences: Row = core::array::from_fn(|stage| solution[stage] - embedded[stage]);
    let mut list = cells.workspace(&mut scratch);
    let [change, error, charges, unit, own, rest @ ..] = &mut scratch.columns::<11>();
    let ([densities, errors], []) = rest.as_chunks_mut::<3>() else { return };
    let (change, error, charges) = (&mut change[..lanes], &mut error[..lanes], &mut charges[..lanes]);
    for row in piece.range() {
        let ((reductions, parts), width) = (piece.row_mut(row), now.grid.mesh.widths[row]);
        reductions.fill(0.0);
        densities.iter_mut().chain(&mut *errors).for_each(|column| column[..lanes].fill(0.0));
        charges.fill(0.0);
        let mut undershoots = [0.0; 3];
        for (index, (species, result)) in
            now.physics.species().iter().zip(parts.chunks_exact_mut(lanes)).enumerate()
        {
            let (increments, mut squares) =
                (|stage| work.part(row, layout.increment(stage, index)), [V::zero(); 3]);
            change.fill(0.0);
            error.fill(0.0);
            add_up::<V>(change, STAGES, increments, solution);
            add_up::<V>(error, STAGES, increments, &differences);
            if index == 0 {
                add_scaled::<V>(error, work.part(row, layout.values()), 1.0);
            }
            pointwise!(lanes, [start = start.part(row, index), change, error] -> [result], {
                result = start + change;
                let terms = [result, error, result.at_most(V::zero())];
                squares = triple!(|k| terms[k].fma(terms[k], squares[k]));
            });
            let [size, difference, undershoot] = triple!(|k| squares[k].sum() * width);
            if let Some((sum, count)) = sum_of(index, species) {
                add_scaled::<V>(&mut densities[sum][..lanes], result, count);
                add_scaled::<V>(&mut errors[sum][..lanes], error, count);
                add_scaled::<V>(charges, change, species.charge.into());
                undershoots[sum] += undershoot;
            }
            if list.is_some() {
                reductions[totals::SPECIES + 3 * index..][..2]
                    .copy_from_slice(&[size, difference + undershoot]);
            }
        }
        let (mut edge, mut squares) = (LeadingEdge::new(floor), [V::zero(); 4]);
        let [ionization, attachment] =
            [local::IONIZATION, local::ATTACHMENT].map(|part| now.local.part(row, part));
        pointwise!(lanes, [ionization, attachment, start = start.part(row, 0)] -> [], |at| {
            let (n, errors) = (triple!(|k| V::load(&densities[k], at)), triple!(|k| V::load(&errors[k], at)));
            edge.add_with_norms(&mut squares, start, [n, errors], (ionization - attachment) * step, width);
        });
        let norms = squares.map(|square| square.sum() * width);
        let [edge_errors, edge_weights] = edge.sums();
        reductions[sums::ERRORS[0]..][..6].copy_from_slice(&[
            norms[0] + undershoots[0],
            norms[1],
            norms[2] + undershoots[1] + undershoots[2],
            norms[3],
            edge_errors,
            edge_weights,
        ]);
        now.potentials::<V>(row, unit, own);
        pointwise!(lanes, [first = cells.faces.part(row, faces::POTENTIAL)] -> [own], own = (own + first) * 0.5);
        [reductions[totals::INDUCED], reductions[totals::STORED]] =
            weigh::<V>(now.grid, row, charges, [unit, own]);

        if let Some((list, workspace)) = &mut list {
            workspace.look_up::<V>(now.physics, cells.faces.part(row, faces::FIELD));
            list.finish::<V>(
                workspace,
                (&now, start, row),
                (work, layout),
                cells.duration,
                (reductions, parts),
            );
        } else {
            let results = cut::<3>(parts, lanes);
            for at in vectors::<V>(lanes) {
                let values = repair_all(triple!(|k| V::load(results[k], at)));
                triple!(|k| values[k].store(results[k], at));
            }
        }
    }
}
