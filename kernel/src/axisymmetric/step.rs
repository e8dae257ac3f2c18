//! One attempt at a step, by the strong-stability-preserving Runge–Kutta method of order three.
//!
//! The field is solved in each stage. Heun's solution lies in the first two, and gives the error. The rates
//! of the accepted state are both its current and the start of the next step.

use super::array::Array;
use super::coefficients::find_coefficients;
use super::field::{Helmholtz, Poisson, Weighting};
use super::layout::{local, sums};
use super::stage::{Stage, StageKind, advance};
use super::threads::ThreadGroup;
use super::transport::Evaluated;
use super::{Fields, Grid, HalfPlane, Physics};
use crate::constants::ELEMENTARY_CHARGE;
use crate::error::Cause;
use crate::integrators::undershoot::{is_small, repair_all};
use crate::integrators::{Failure, Span, estimate};
use crate::simd::{Lanes, With, dispatch, unrolled, vectors};

/// Of the whole discharge.
#[derive(Clone, Copy, Default)]
pub(super) struct Terminal {
    /// In the driven electrode, A; or its integral, C.
    pub current: f64,
    /// On the charges, W; or its integral, J.
    pub power: f64,
}

impl Terminal {
    fn of(stage: &Array, rows: usize, voltage: f64) -> Self {
        let [current, power] = [sums::CURRENT, sums::POWER]
            .map(|sum| core::f64::consts::TAU * ELEMENTARY_CHARGE * stage.total(rows, sum));
        Self { current, power: power + voltage * current }
    }
}

impl Fields<'_> {
    /// Solves for the field and the photoionization of `state`, and then writes a stage from `start` to
    /// `result`. Fails with the row in which the gas is invalid.
    fn stage(
        &mut self,
        threads: &mut ThreadGroup,
        (grid, physics): (&Grid, &Physics),
        [start, state]: [&Array; 2],
        (time, weights, kind): (f64, [f64; 3], StageKind),
        result: &mut Array,
    ) -> Result<Terminal, usize> {
        let (backend, rows, voltage) = (grid.mesh.backend, grid.mesh.cells, physics.config.voltage.at(time));
        match &mut self.rod {
            None => self.poisson.solve(threads, grid, &Poisson(state, None), &mut self.potential),
            Some((rod, _)) => {
                self.poisson.solve_modes(threads, grid, &Poisson(state, None));
                self.poisson.modes().into_iter().for_each(|modes| rod.impose(grid, voltage, modes));
                self.poisson.leave_modes(threads, grid, &Poisson(state, Some(rod)), &mut self.potential);
            }
        }
        let potential = &self.potential;
        threads.spread(self.local.rows(rows), &|piece, scratch| {
            dispatch!(
                backend,
                find_coefficients((grid, physics), [state, potential], voltage, piece, scratch)
            );
        });
        let local = &self.local;
        if let Some(row) = (0..rows).find(|&row| local.reduction(row, local::INVALID) != -1.0) {
            return Err(row);
        }
        let photoionization = self.photoionization.as_mut().map(|(helmholtz, source)| {
            helmholtz.solve(threads, grid, &Helmholtz { state, local }, source);
            &*source
        });
        let now = Evaluated { grid, physics, state, potential, local, voltage };
        let weighting = self.rod.as_ref().map(|(_, weighting)| weighting);
        let stage = Stage { now, start, photoionization, weighting, kind, weights };
        threads
            .spread(result.rows(rows), &|piece, scratch| dispatch!(backend, advance(&stage, piece, scratch)));
        if kind != StageKind::Rates {
            grid.immersed.extend(&grid.mesh, result, 3);
        }
        Ok(Terminal::of(result, rows, voltage))
    }

    /// Prepares a rod for a new `grid`.
    fn follow(&mut self, threads: &mut ThreadGroup, grid: &Grid) {
        let (Some((capacitance, weighting)), Some(rod)) = (&mut self.rod, &grid.immersed.rod) else { return };
        let Some((modes, solution)) = self.poisson.modes() else { return };
        capacitance.prepare(grid, rod, modes);
        (0..grid.mesh.cells).for_each(|row| solution.part_mut(row, 0).fill(0.0));
        capacitance.impose(grid, 1.0, (modes, solution));
        self.poisson.leave_modes(threads, grid, &Weighting, weighting);
    }
}

impl HalfPlane<'_> {
    /// Finds the field of the state at `time`, and its rates. Fails with the row in which the gas is invalid.
    pub(super) fn find_rates(&mut self, time: f64) -> Result<(), usize> {
        let Self { grid, physics, fields, state, trial, pool, .. } = self;
        if grid.follow() {
            fields.follow(&mut pool.available(), grid);
            grid.immersed.extend(&grid.mesh, state, 3);
        }
        let plan = (time, [0.0, 0.0, 1.0], StageKind::Rates);
        self.present = fields.stage(&mut pool.available(), (grid, physics), [state, state], plan, trial)?;
        Ok(())
    }

    /// Tries a step from those rates, and gives its error.
    pub(super) fn runge_kutta(&mut self, Span { start, step }: Span) -> Result<f64, Failure> {
        let Self { grid, physics, fields, state, middle, trial, pool, .. } = self;
        let [end, half] =
            [step, 0.5 * step].map(|offset| physics.config.voltage.within_period(start, offset));
        let (threads, state, setting, rows) =
            (&mut pool.available(), &*state, (&*grid, &*physics), grid.mesh.cells);
        threads.spread(trial.rows(rows), &|piece, _| dispatch!(grid.mesh.backend, euler(state, step, piece)));
        grid.immersed.extend(&grid.mesh, trial, 3);
        let plan = (end, [0.75, 0.25, 0.25 * step], StageKind::Intermediate);
        let second =
            fields.stage(threads, setting, [state, trial], plan, middle).map_err(Failure::non_finite)?;
        let plan = (half, [1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0 * step], StageKind::Last);
        let third =
            fields.stage(threads, setting, [state, middle], plan, trial).map_err(Failure::non_finite)?;
        let simpson =
            |of: fn(Terminal) -> f64| step * (of(self.present) + of(second) + 4.0 * of(third)) / 6.0;
        self.passed = Terminal { current: simpson(|now| now.current), power: simpson(|now| now.power) };

        let [electrons, ions, edge] =
            sums::ERRORS.map(|error| estimate::mean([error, error + 1].map(|sum| trial.total(rows, sum))));
        let failure = |cause, sum| Failure::at_largest(cause, rows, &|row| trial.reduction(row, sum).abs());
        if !(electrons + ions + edge).is_finite() {
            return Err(failure(Cause::NonFinite, sums::ERRORS[0]));
        }
        let is_large = |&sum: &usize| {
            !is_small(&physics.config.numerics, -trial.largest(rows, sum), || trial.largest(rows, sum + 1))
        };
        match sums::UNDERSHOOTS.into_iter().find(is_large) {
            Some(sum) => Err(failure(Cause::NegativeDensity, sum)),
            None => Ok(estimate::weighted(libm::sqrt(electrons.max(ions)), edge)),
        }
    }
}

/// Turns the rates in `piece` into the state that they lead to in a `step`.
#[inline(always)]
fn euler<V: Lanes>(_: With<V>, state: &Array, step: f64, mut piece: Array) {
    for row in piece.range() {
        let (starts, rates) = (unrolled!([0 1 2] |k| state.part(row, k)), piece.parts::<3>(row, 0));
        for at in vectors::<V>(starts[0].len()) {
            let values = repair_all(
                unrolled!([0 1 2] |k| V::load(rates[k], at).fma(V::splat(step), V::load(starts[k], at))),
            );
            unrolled!([0 1 2] |k| values[k].store(rates[k], at));
        }
    }
}
