//! One stage of a step: the fluxes and the reactions of each row, added to the state.
//!
//! A row is made in one pass, while it is in the cache. That pass also sums its part of the current, by Ramo's
//! theorem, and of the error.

use super::array::Array;
use super::layout::sums::ENTERING;
use super::layout::{local, potential};
use super::threads::{Scratch, ThreadGroup};
use super::transport::{Evaluated, corrected};
use crate::arena::Column;
use crate::dense::dot;
use crate::integrators::estimate::LeadingEdge;
use crate::integrators::undershoot::repair_all;
use crate::mesh::neighbour;
use crate::model::CHARGES;
use crate::reaction::Reaction;
use crate::simd::{Lanes, With, dispatch, pointwise, unrolled, vectors};

/// The stage is `weights` times: the state at the start of the step, the present one, and its rates.
pub(super) struct Stage<'s> {
    pub now: Evaluated<'s>,
    pub start: &'s Array<'s>,
    pub kind: StageKind,
    pub weights: [f64; 3],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StageKind {
    /// Its result is the rates alone.
    Rates,
    /// Its undershoots are repaired.
    Intermediate,
    /// Its error is estimated before that.
    Last,
}

/// tanh(δ⁴(ln n)/2) of five densities. It is zero for exponentials and Gaussians.
#[inline(always)]
fn checkerboard<V: Lanes>([a, b, c, d, e]: [V; 5]) -> V {
    let (cube, square) = (c * c * c, (b * d) * (b * d));
    let (even, odd) = ((a * cube) * (e * cube), square * square);
    (even - odd) / (even.magnitude() + odd + f64::MIN_POSITIVE)
}

impl Evaluated<'_> {
    /// Writes the average of ν n over each cell of a `row`, per electron, given those `mirrored`.
    ///
    /// A cell's charge does not screen the field at its own centre, so ionization would feed a checkerboard
    /// of electrons, and that a false needle. The filter 1 − δ⁴(ln n)/16 in each direction hides one from
    /// it.
    #[inline(always)]
    fn ionization<V: Lanes>(&self, row: usize, mirrored: &Column, effective: &mut [f64]) {
        let (mesh, lanes, numerics) = (&self.grid.mesh, effective.len(), &self.physics.config.numerics);
        let rows = unrolled!([0 1 2 3 4] |k| neighbour(row, k - 2, mesh.cells));
        let rates = unrolled!([1 2 3] |k| &self.local.part(rows[k], local::IONIZATION)[..lanes]);
        let along = unrolled!([0 1 2 3 4] |k| &self.state.part(rows[k], 0)[..lanes]);
        let across = unrolled!([0 1 2 3 4] |k| mirrored.view(k - 2, lanes));
        let ([first, second], scale) =
            (self.grid.axial.derivatives[row], mesh.widths[row] * mesh.widths[row] / 24.0);
        let is_even = rows.iter().all(|&other| mesh.widths[other] == mesh.widths[row]);
        let (cutoff, filter) = (numerics.ionization_cutoff(), if is_even { 0.125 } else { 0.0 });
        for at in vectors::<V>(lanes) {
            let (rate, n) =
                (unrolled!([0 1 2] |k| V::load(rates[k], at)), unrolled!([1 2 3] |k| V::load(along[k], at)));
            let [rate_slope, rate_curvature, slope] = unrolled!([0 1 2] |k| {
                let ([a, b, c], weights) = [(rate, first), (rate, second), (n, first)][k];
                a.fma(V::splat(weights[0]), b.fma(V::splat(weights[1]), c * weights[2]))
            });
            let made =
                corrected(rate[1] * n[1], (rate_slope * 2.0).fma(slope, rate_curvature * n[1]) * scale);
            let [axial_term, sideways] = unrolled!([0 1] |way| {
                checkerboard(unrolled!([0 1 2 3 4] |k| V::load([along, across][way][k], at) + numerics.density_floor))
            });
            let made = made - made * axial_term.fma(V::splat(filter), sideways * 0.125);
            (made * n[1] / n[1].fma(n[1], V::splat(cutoff * cutoff))).store(effective, at);
        }
    }
}

/// Writes the rows of a `stage`, with their [`sums`](super::layout::sums).
#[inline(always)]
fn advance<V: Lanes>(_: With<V>, stage: &Stage, mut piece: Array, mut scratch: Scratch) {
    let Stage { now: ref now @ Evaluated { grid, physics, .. }, weights, .. } = *stage;
    let (mesh, radial, lanes) = (&grid.mesh, &grid.radial, grid.radial.lanes);
    let [spare, ionization, source, charges, rest @ ..] = &mut scratch.columns::<13>();
    rest.iter_mut().for_each(|column| column[..=lanes].fill(0.0));
    let ([lower, upper, sideways], []) = rest.as_chunks_mut::<3>() else { return };
    let (mut lower, mut upper) = (lower, upper);
    let (radial_metrics, measures) = (radial.radial_metrics.view(0, lanes), radial.measures.view(0, lanes));
    let (inverse_measures, uniform) =
        (radial.inverse_measures.view(0, lanes), physics.config.uniform_source());
    let source = source.view_mut(0, lanes);
    source.fill(uniform);
    now.axial_fluxes::<V>(piece.first, spare, upper);
    for row in piece.range() {
        core::mem::swap(&mut lower, &mut upper);
        now.axial_fluxes::<V>(row + 1, spare, upper);
        now.radial_fluxes::<V>(row, spare, sideways);
        now.ionization::<V>(row, spare, ionization.view_mut(0, lanes));
        if let Some(photoionization) = now.photoionization {
            pointwise!(lanes, [pairs = photoionization.part(row, 0)] -> [source], source = pairs + uniform);
        }

        let losses =
            unrolled!([0 1] |k| &now.local.part(row, [local::ATTACHMENT, local::DETACHMENT][k])[..lanes]);
        let rates = Reaction {
            rates: [ionization.view(0, lanes), losses[0], losses[1]],
            source: Some(source),
            recombination: physics.gas.properties.recombination(),
        };
        let (inverse_width, axial_metric) = (mesh.inverse_widths[row], grid.axial.axial_metrics[row]);
        let potentials = &now.potential.part(row, potential::VALUE)[..lanes];
        let (starts, states) = (
            unrolled!([0 1 2] |k| &stage.start.part(row, k)[..lanes]),
            unrolled!([0 1 2] |k| &now.state.part(row, k)[..lanes]),
        );
        let fluxes = unrolled!([0 1 2] |k| {
            [lower[k].view(0, lanes), upper[k].view(0, lanes), sideways[k].view(0, lanes), sideways[k].view(1, lanes)]
        });
        let [electrons, positive, negative] = piece.parts(row, 0);
        let (results, mut charging, mut power) =
            ([&mut electrons[..lanes], &mut positive[..lanes], &mut negative[..lanes]], V::zero(), V::zero());
        let charges = charges.view_mut(0, lanes);
        for at in vectors::<V>(lanes) {
            let gains = unrolled!([0 1 2] |k| {
                let [lower, upper, inner, outer] = unrolled!([0 1 2 3] |side| V::load(fluxes[k][side], at));
                (inner - outer).fma(V::load(inverse_measures, at), (lower - upper) * inverse_width)
            });
            let charge = (gains[1] - gains[0] - gains[2]) * V::load(measures, at);
            charge.store(charges, at);
            (charging, power) = (charging + charge, charge.fma(V::load(potentials, at), power));
            let (inverse, present) = (
                V::splat(1.0) / (V::load(radial_metrics, at) + axial_metric),
                unrolled!([0 1 2] |k| V::load(states[k], at)),
            );
            let reactions = rates.at::<V>(at).change(present);
            unrolled!([0 1 2] |k| {
                let kept = V::load(starts[k], at).fma(V::splat(weights[0]), present[k] * weights[1]);
                gains[k].fma(inverse, reactions[k]).fma(V::splat(weights[2]), kept).store(results[k], at);
            });
        }
        let mut current = -grid.axial.laplacian[row] * mesh.widths[row] * charging.sum();
        let through = |fluxes: &[Column; 3]| -> f64 {
            (0..lanes)
                .map(|lane| (0..3).map(|k| CHARGES[k] * fluxes[k][lane]).sum::<f64>() * measures[lane])
                .sum()
        };
        if row + 1 == mesh.cells {
            current -= through(upper);
        }
        let mut sums = [0.0; 15];
        sums[ENTERING] = if row == 0 { through(lower) } else { 0.0 };
        (sums[0], sums[1]) = (current, -mesh.widths[row] * power.sum());
        if let Some(weighting) = now.weighting {
            // What flows into the solid cells has reached the rod's potential.
            let (solid, weighting) = (grid.immersed.solid(row), weighting.part(row, 0));
            let induced = -mesh.widths[row] * dot::<V>(charges, weighting);
            let excess = |lane: usize| charges[lane] * (potentials[lane] - now.voltage * weighting[lane]);
            sums[0] += induced;
            sums[1] += mesh.widths[row] * (0..solid).map(excess).sum::<f64>() - now.voltage * induced;
            // Until they are set from the gas, they have no rate and no error.
            for (k, lane) in (0..3).flat_map(|k| (0..solid).map(move |lane| (k, lane))) {
                let lower = (2.0 * states[k][lane] - starts[k][lane]).max(0.0);
                results[k][lane] = if stage.kind == StageKind::Last { lower } else { 0.0 };
            }
        }
        if stage.kind == StageKind::Last {
            stage.errors::<V>(row, &results, &mut sums[2..]);
        }
        if stage.kind != StageKind::Rates {
            for at in vectors::<V>(lanes) {
                let values = repair_all(unrolled!([0 1 2] |k| V::load(results[k], at)));
                unrolled!([0 1 2] |k| values[k].store(results[k], at));
            }
        }
        piece.set_reductions(row, sums);
    }
}

impl Stage<'_> {
    pub fn write(&self, threads: &mut ThreadGroup, result: &mut Array) {
        let mesh = &self.now.grid.mesh;
        threads.spread(result.rows(mesh.cells), &|piece, scratch| {
            dispatch!(mesh.backend, advance(self, piece, scratch))
        });
    }

    /// Writes the `sums` of a `row` for the error of these `results`. That of order two is twice the present
    /// state, less that at the start.
    #[inline(always)]
    fn errors<V: Lanes>(&self, row: usize, results: &[&mut [f64]; 3], sums: &mut [f64]) {
        let (now, lanes, mut squares) = (&self.now, results[0].len(), [V::zero(); 4]);
        let (floor, width) = (now.physics.config.numerics.density_floor, now.grid.mesh.widths[row]);
        let (mut edge, step) = (LeadingEdge::new(floor), 2.0 * self.weights[2]);
        let [ionization, attachment] = [local::IONIZATION, local::ATTACHMENT].map(|k| now.local.part(row, k));
        let mut extremes = [[V::zero(); 2]; 3];
        let starts = unrolled!([0 1 2] |k| &self.start.part(row, k)[..lanes]);
        let middles = unrolled!([0 1 2] |k| &now.state.part(row, k)[..lanes]);
        pointwise!(lanes, [ionization, attachment, start = starts[0]] -> [], |at| {
            let n = unrolled!([0 1 2] |k| V::load(results[k], at));
            let errors = unrolled!([0 1 2] |k| n[k] + V::load(starts[k], at) - V::load(middles[k], at) * 2.0);
            edge.add_with_norms(&mut squares, start, [n, errors], (ionization - attachment) * step, width);
            extremes = unrolled!([0 1 2] |k| [extremes[k][0].at_least(-n[k]), extremes[k][1].at_least(n[k])]);
        });
        unrolled!([0 1 2 3] |k| sums[k] = squares[k].sum() * width);
        [sums[4], sums[5]] = edge.sums();
        unrolled!([0 1 2 3 4 5] |k| sums[6 + k] = extremes[k / 2][k % 2].largest());
    }
}
