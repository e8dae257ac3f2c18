//! One attempt at a step, by the strong-stability-preserving Runge–Kutta method of order three with four stages.
//!
//! Each stage is half a step of Euler's method (Kraaijevanger 1991). For the same cost it is stable over as much drift as
//! the method with three stages, and over 1.5 times as much diffusion and relaxation. The field is solved in each stage. A solution of
//! order two lies in the first three, and gives the error. The rates of the accepted state are both its current and the
//! start of the next step.

use super::array::Array;
use super::coefficients::find_coefficients;
use super::field::{Helmholtz, Poisson, Weighting};
use super::layout::{local, sums};
use super::stage::{Stage, StageKind};
use super::threads::ThreadGroup;
use super::transport::Evaluated;
use super::{Fields, Grid, HalfPlane, Physics};
use crate::circuit::LumpedCircuit;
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

impl<'a> Fields<'a> {
    /// The `state` that they are of.
    pub(super) fn evaluated<'e>(
        &'e self,
        (grid, physics): (&'e Grid, &'e Physics),
        state: &'e Array,
        voltage: f64,
        lagged: Option<&'e Array>,
    ) -> Evaluated<'e> {
        let photoionization = self.photoionization.as_ref().map(|(_, source)| source);
        let weighting = self.rod.as_ref().map(|(_, weighting)| weighting);
        Evaluated {
            grid,
            physics,
            state,
            potential: &self.potential,
            local: &self.local,
            photoionization,
            weighting,
            voltage,
            lagged,
        }
    }

    /// Solves for the field and the photoionization of `state`, and then writes a stage from `start` to
    /// `result`. Fails with the row in which the gas is invalid.
    pub(super) fn stage(
        &mut self,
        threads: &mut ThreadGroup,
        (grid, physics): (&Grid, &Physics),
        [start, state]: [&Array; 2],
        (voltage, weights, kind): (f64, [f64; 3], StageKind),
        lagged: Option<&Array>,
        result: &mut Array,
    ) -> Result<Terminal, usize> {
        let (backend, rows) = (grid.mesh.backend, grid.mesh.cells);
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
                find_coefficients((grid, physics), [state, potential], (voltage, lagged), piece, scratch)
            );
        });
        let local = &self.local;
        if let Some(row) = (0..rows).find(|&row| local.reduction(row, local::INVALID) != -1.0) {
            return Err(row);
        }
        if let Some((helmholtz, source)) = &mut self.photoionization {
            helmholtz.solve(threads, grid, &Helmholtz { state, local }, source);
        }
        let stage =
            Stage { now: self.evaluated((grid, physics), state, voltage, lagged), start, kind, weights };
        stage.write(threads, result);
        if kind != StageKind::Rates {
            grid.immersed.extend(&grid.mesh, result, 3);
        }
        Ok(Terminal::of(result, rows, voltage))
    }

    /// Swaps the potential, the coefficients and the photoionization with those that are `kept`.
    fn exchange(&mut self, [potential, local, pairs]: &mut [Array<'a>; 3]) {
        core::mem::swap(&mut self.potential, potential);
        core::mem::swap(&mut self.local, local);
        self.photoionization.iter_mut().for_each(|(_, source)| core::mem::swap(source, pairs));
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
    /// Finds the field of the state, and its rates. Fails with the row in which the gas is invalid.
    pub(super) fn find_rates(&mut self) -> Result<(), usize> {
        let Self { grid, physics, fields, state, trial, list, pool, .. } = self;
        if grid.follow() {
            fields.follow(&mut pool.available(), grid);
            if let Some(list) = list {
                let species = list.species();
                grid.immersed.extend(&grid.mesh, &mut list.state, species);
                list.kinetics.sum_up(&mut pool.available(), grid, &list.state, state);
            } else {
                grid.immersed.extend(&grid.mesh, state, 3);
            }
        }
        let plan = (self.voltage, [0.0, 0.0, 1.0], StageKind::Rates);
        self.present =
            fields.stage(&mut pool.available(), (grid, physics), [state, state], plan, None, trial)?;
        Ok(())
    }

    /// Tries a step from those rates, and gives its error. With a reaction list the three sums take it in two halves,
    /// and the species then follow in the field of the middle.
    pub(super) fn runge_kutta(&mut self, Span { start, step }: Span) -> Result<f64, Failure> {
        let Self { grid, physics, fields, state, middle, trial, list, pool, circuit, .. } = self;
        let (threads, setting) = (&mut pool.available(), (&*grid, &*physics));
        let mut sums = Sums {
            fields,
            threads,
            setting,
            middle,
            trial,
            circuit: *circuit,
            passed: Terminal::default(),
            errors: [0.0; 2],
        };
        let voltage = match list {
            None => sums.advance(state, Span { start, step }, self.voltage, self.present)?,
            Some(list) => {
                let voltage =
                    sums.advance(state, Span { start, step: 0.5 * step }, self.voltage, self.present)?;
                let [halfway, kept @ ..] = &mut list.halfway;
                core::mem::swap(halfway, sums.trial);
                let plan = (voltage, [0.0, 0.0, 1.0], StageKind::Rates);
                let present = sums
                    .fields
                    .stage(sums.threads, setting, [halfway, halfway], plan, None, sums.trial)
                    .map_err(Failure::non_finite)?;
                sums.fields.exchange(kept);
                let last = sums.advance(
                    halfway,
                    Span { start: start + 0.5 * step, step: 0.5 * step },
                    voltage,
                    present,
                );
                sums.fields.exchange(kept);
                let last = last?;
                let of_ions =
                    list.advance(sums.threads, (sums.fields, setting, voltage), [state, sums.trial], step);
                let squares = sums.trial.total(grid.mesh.cells, sums::ERRORS[1] + 1);
                sums.errors[0] = sums.errors[0].max(list.error(grid, physics, squares, true)?);
                list.kinetics.sum_up(sums.threads, grid, &list.trial, sums.trial);
                sums.passed.current += of_ions.current;
                sums.passed.power += of_ions.power;
                last - circuit.map_or(0.0, |circuit| of_ions.current / circuit.capacitance)
            }
        };
        circuit.iter_mut().for_each(|circuit| circuit.present.voltage = voltage);
        self.passed = sums.passed;
        Ok(estimate::weighted(sums.errors[0], sums.errors[1]))
    }
}

/// The three densities during an attempt.
struct Sums<'s, 'a, 't> {
    fields: &'s mut Fields<'a>,
    threads: &'s mut ThreadGroup<'t>,
    setting: (&'s Grid<'s>, &'s Physics<'s>),
    middle: &'s mut Array<'a>,
    /// The rates at first, and then the solution.
    trial: &'s mut Array<'a>,
    circuit: Option<LumpedCircuit>,
    /// So far: the charge and the energy, and the largest errors in the norm and in the leading edge.
    passed: Terminal,
    errors: [f64; 2],
}

impl Sums<'_, '_, '_> {
    /// Takes a `state` with this `first` voltage and `present` current over a span. Gives the voltage at its end.
    fn advance(
        &mut self,
        state: &Array,
        Span { start, step }: Span,
        first: f64,
        present: Terminal,
    ) -> Result<f64, Failure> {
        let Self { fields, threads, setting, middle, trial, circuit, passed, errors } = self;
        let (grid, physics) = *setting;
        let (source, rows) = (&physics.config.voltage, grid.mesh.cells);
        let (half, sources) =
            (0.5 * step, [0.0, 0.5, 1.0].map(|part| source.at(source.within_period(start, part * step))));
        // With a resistor the voltage is one more unknown. This is half of Euler's step for it, from a stage.
        let charged = |source: f64, voltage: f64, now: Terminal| {
            let LumpedCircuit { time_constant, capacitance, .. } = (*circuit)?;
            Some(voltage + half * ((source - voltage) / time_constant? - now.current / capacitance))
        };
        threads.spread(middle.rows(rows), &|piece, _| {
            dispatch!(grid.mesh.backend, euler([state, trial], half, piece))
        });
        grid.immersed.extend(&grid.mesh, middle, 3);
        let mut stage = |from: &Array, plan, to: &mut Array| {
            fields.stage(threads, *setting, [state, from], plan, None, to).map_err(Failure::non_finite)
        };
        let voltage = charged(sources[0], first, present).unwrap_or(sources[1]);
        let second = stage(middle, (voltage, [0.0, 1.0, half], StageKind::Intermediate), trial)?;
        let voltage = charged(sources[1], voltage, second).unwrap_or(sources[2]);
        let third =
            stage(trial, (voltage, [2.0 / 3.0, 1.0 / 3.0, half / 3.0], StageKind::Intermediate), middle)?;
        let voltage =
            charged(sources[2], voltage, third).map_or(sources[1], |next| (2.0 * first + next) / 3.0);
        let fourth = stage(middle, (voltage, [0.0, 1.0, half], StageKind::Last), trial)?;
        let sum =
            |of: fn(Terminal) -> f64| step * (of(present) + of(second) + of(third) + 3.0 * of(fourth)) / 6.0;
        passed.current += sum(|now| now.current);
        passed.power += sum(|now| now.power);

        let [electrons, ions, edge] = self::errors(trial, rows)?;
        let is_large = |&sum: &usize| {
            !is_small(&physics.config.numerics, -trial.largest(rows, sum), || trial.largest(rows, sum + 1))
        };
        if let Some(sum) = sums::UNDERSHOOTS.into_iter().find(is_large) {
            return Err(Failure::at_largest(Cause::NegativeDensity, rows, &|row| {
                trial.reduction(row, sum).abs()
            }));
        }
        let last = charged(sources[1], voltage, fourth);
        let of_circuit = last.map_or(0.0, |last| physics.voltage_error(last, 2.0 * voltage - first));
        *errors = [errors[0].max(electrons).max(ions).max(of_circuit), errors[1].max(edge)];
        Ok(last.unwrap_or(sources[2]))
    }
}

/// The relative errors in so many `rows` of a `solution`: of the electrons, of the ions and of the leading edge.
pub(super) fn errors(solution: &Array, rows: usize) -> Result<[f64; 3], Failure> {
    let [electrons, ions, edge] =
        sums::ERRORS.map(|error| estimate::mean([error, error + 1].map(|sum| solution.total(rows, sum))));
    if (electrons + ions + edge).is_finite() {
        Ok([libm::sqrt(electrons), libm::sqrt(ions), edge])
    } else {
        Err(Failure::at_largest(Cause::NonFinite, rows, &|row| {
            solution.reduction(row, sums::ERRORS[0]).abs()
        }))
    }
}

/// Writes what a `state` with these `rates` leads to in a `step`.
#[inline(always)]
fn euler<V: Lanes>(_: With<V>, [state, rates]: [&Array; 2], step: f64, mut piece: Array) {
    for row in piece.range() {
        let [starts, rates] = [state, rates].map(|array| unrolled!([0 1 2] |k| array.part(row, k)));
        let results = piece.parts::<3>(row, 0);
        for at in vectors::<V>(starts[0].len()) {
            let values = repair_all(
                unrolled!([0 1 2] |k| V::load(rates[k], at).fma(V::splat(step), V::load(starts[k], at))),
            );
            unrolled!([0 1 2] |k| values[k].store(results[k], at));
        }
    }
}
