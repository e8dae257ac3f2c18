//! An implicit step in (r, z): the Rosenbrock W-method, with a matrix that is a product of cheap factors.
//!
//! The stiff terms are the relaxation of the charge, B; the reactions; and the electrons' drift and diffusion, T.
//! In a conductor the field takes back all but 1/(1 + b) of a flux, with b = γh σ/ε₀. So I + B + T is close to
//! (I + B)(I + T/(1 + b)), however large both are. Every factor is a flux or a reaction, so charge and atoms are
//! conserved. Ionization, and the transport of ions and neutral species, stay outside the matrix.
//!
//! | file | job |
//! | --- | --- |
//! | `faces` | what a step keeps of its start |
//! | `conduction`, `cells`, `sweeps` | the three factors, in the order in which they are solved |

mod cells;
mod conduction;
mod faces;
mod sweeps;

use self::cells::{Cells, argument, factorise, finish, induced, right_side, solve};
use self::conduction::{Conduction, factorise as eliminate, solve as solve_field};
use self::faces::{lag_error, linearise};
use self::sweeps::along;
use super::array::{Array, Size};
use super::increments::{ENTERED, INDUCED, Layout};
use super::layout::{self, sums, totals};
use super::list::List;
use super::stage::{self, StageKind};
use super::step::{Terminal, errors};
use super::{Grid, HalfPlane};
use crate::arena::Arena;
use crate::circuit::Increments;
use crate::config::Config;
use crate::constants::ELEMENTARY_CHARGE;
use crate::integrators::rosenbrock::{self, GAMMA, Linearised, Row, Stage};
use crate::integrators::{Failure, Span, estimate};
use crate::simd::dispatch;

/// A grid with more cells takes explicit steps alone. That bounds the memory, whatever the limits of the grid.
const MOST_CELLS: usize = 1 << 18;
/// Ionization is outside the matrix and drift inside it, and in a front the two nearly cancel. The solution is then
/// not much better than its embedded one. With this factor on the leading edge's error, a front is as exact as with
/// explicit steps.
const EDGE_FACTOR: f64 = 10.0;

pub(super) struct Implicit<'a> {
    faces: Array<'a>,
    conduction: Conduction<'a>,
    work: Array<'a>,
    layout: Layout,
}

impl<'a> Implicit<'a> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config, list: Option<&List>) -> Self {
        let (capacity, lanes) = (config.capacity(), config.numerics.radial_capacity());
        let (species, entries, reductions) = list.map_or((3, 9, 0), |list| list.kinetics.sizes());
        let layout = Layout { species, entries, lanes };
        let size =
            Size { rows: capacity + 1, lanes, cells: (capacity + 1).saturating_mul(lanes).min(MOST_CELLS) };
        Self {
            faces: Array::reserve_in(arena, size, (0, layout::faces::PARTS)),
            conduction: Conduction::new_in(arena, size),
            work: Array::reserve_in(arena, size, (reductions, layout.parts())),
            layout,
        }
    }

    pub fn has_room_for(&self, grid: &Grid) -> bool {
        (grid.mesh.cells + 1) * grid.radial.lanes <= MOST_CELLS
    }

    /// Tries a step of a `model` from its rates, and gives its error.
    pub fn attempt(&mut self, model: &mut HalfPlane<'a>, span: Span) -> Result<f64, Failure> {
        let mut increments = Increments::default();
        increments.duration = GAMMA * span.step;
        increments.ramp = model.physics.config.voltage.ramp(span.start, span.step);
        self.layout.lanes = model.grid.radial.lanes;
        self.faces.lay_out(self.layout.lanes);
        self.work.lay_out(self.layout.lanes);
        model.counters.implicit_steps += 1;
        model.counters.field_evaluations += 4;
        let voltage = model.voltage;
        rosenbrock::step(&mut Equations { model, implicit: self, span, increments, voltage })
    }
}

struct Equations<'e, 'a> {
    model: &'e mut HalfPlane<'a>,
    implicit: &'e mut Implicit<'a>,
    span: Span,
    increments: Increments,
    /// Of the electrode, in the stage in hand, V.
    voltage: f64,
}

/// The [`Cells`] of some `$equations`, whose three sums are `$sums`. It borrows no more of them than that.
macro_rules! cells {
    ($equations:ident, $sums:expr) => {
        Cells {
            now: $equations.model.fields.evaluated(
                (&$equations.model.grid, &$equations.model.physics),
                $sums,
                $equations.voltage,
                None,
            ),
            start: $equations.model.list.as_ref().map_or(&$equations.model.state, |list| &list.state),
            faces: &$equations.implicit.faces,
            list: $equations.model.list.as_ref().map(|list| &list.kinetics),
            layout: $equations.implicit.layout,
            duration: $equations.increments.duration,
        }
    };
}

impl Equations<'_, '_> {
    /// The voltage of the source in a `stage`, V.
    fn source(&self, stage: &Stage) -> f64 {
        let voltage = &self.model.physics.config.voltage;
        voltage.at(voltage.within_period(self.span.start, stage.time * self.span.step))
    }
}

impl Linearised for Equations<'_, '_> {
    fn factorise(&mut self) {
        let (HalfPlane { grid, physics, fields, state, list, pool, circuit, .. }, duration) =
            (&mut *self.model, self.increments.duration);
        let Implicit { faces, conduction, .. } = &mut *self.implicit;
        let (backend, rows) = (grid.mesh.backend, grid.mesh.cells);
        let now = fields.evaluated((grid, physics), state, self.voltage, None);
        if let (Some(list), Some(table)) = (list.as_mut(), &physics.rates) {
            let strongest = fields.local.largest(rows, layout::local::LARGEST_FIELD);
            list.kinetics.select((grid, table), &list.state, strongest, duration);
        }
        let species = list.as_ref().map_or(&*state, |list| &list.state);
        conduction.enclose(&now, duration);
        pool.available().spread(faces.rows(rows + 1), &|piece, scratch| {
            dispatch!(backend, linearise((&now, species), &conduction.region, duration, piece, scratch));
        });
        let may_change = circuit.is_some() || self.increments.ramp != 0.0;
        self.increments.response = dispatch!(backend, eliminate(conduction, grid, faces, may_change));
        let cells = cells!(self, &self.model.state);
        self.model.pool.available().spread(self.implicit.work.rows(rows), &|piece, scratch| {
            dispatch!(backend, factorise(&cells, piece, scratch));
        });
    }

    fn evaluate_at(&mut self, stage: &Stage) -> Result<(), Failure> {
        let source = self.source(stage);
        let HalfPlane { grid, physics, fields, state, middle, trial, list, pool, circuit, .. } =
            &mut *self.model;
        let (Implicit { faces, work, layout, .. }, threads) = (&*self.implicit, &mut pool.available());
        circuit
            .iter_mut()
            .for_each(|circuit| circuit.present = self.increments.state(circuit, &stage.argument));
        self.voltage = circuit.map_or(source, |circuit| circuit.voltage(source));
        let (start, target) = match list {
            Some(list) => (&list.state, &mut list.trial),
            None => (&*state, &mut *middle),
        };
        threads.spread(target.rows(grid.mesh.cells), &|piece, _| {
            dispatch!(grid.mesh.backend, argument((start, work, *layout), stage, piece));
        });
        grid.immersed.extend(&grid.mesh, target, layout.species);
        list.iter().for_each(|list| list.kinetics.sum_up(threads, grid, &list.trial, middle));
        let plan = (self.voltage, [0.0, 0.0, 1.0], StageKind::Rates);
        fields
            .stage(threads, (grid, physics), [middle, middle], plan, Some(faces), trial)
            .map(drop)
            .map_err(Failure::non_finite)
    }

    fn rhs(&mut self, stage: &Stage) {
        let (model, is_first) = (&mut *self.model, stage.is_at_start());
        let (backend, rows) = (model.grid.mesh.backend, model.grid.mesh.cells);
        let sums = if is_first { &self.model.state } else { &self.model.middle };
        let argument =
            self.model.list.as_ref().map_or(sums, |list| if is_first { &list.state } else { &list.trial });
        let (cells, rates) = (cells!(self, sums), &self.model.trial);
        self.model.pool.available().spread(self.implicit.work.rows(rows), &|piece, scratch| {
            dispatch!(backend, right_side(&cells, [argument, rates], stage, piece, scratch));
        });
    }

    fn solve(&mut self, stage: &Stage) {
        let (source, cells) = (self.source(stage), cells!(self, &self.model.state));
        let (grid, work, conduction) =
            (cells.now.grid, &mut self.implicit.work, &mut self.implicit.conduction);
        let (backend, rows, circuit) = (grid.mesh.backend, grid.mesh.cells, self.model.circuit.as_ref());
        dispatch!(backend, solve_field(conduction, grid, (work, cells.layout.source())));
        let change = circuit.map_or(self.increments.imposed(stage), |circuit| {
            let entered = self.increments.coupled(stage, work.reduction(0, ENTERED));
            let induced = ELEMENTARY_CHARGE * (work.total(rows, INDUCED) - entered) + conduction.induced();
            self.increments.voltage_change(circuit, stage, source, induced)
        });
        conduction.drive(cells.faces, change);
        self.model.pool.available().spread(work.rows(rows), &|piece, scratch| {
            dispatch!(backend, solve(&cells, conduction, stage.index, piece, scratch));
        });
        let entered = work.reduction(0, ENTERED)
            + dispatch!(backend, along(grid, cells.faces, (cells.layout, stage.index), work));
        self.increments.record(circuit, (stage, source), entered, |entered| {
            ELEMENTARY_CHARGE * (dispatch!(backend, induced(&cells, stage.index, work)) - entered)
        });
    }

    fn finish(&mut self, solution: &Row, embedded: &Row) -> Result<f64, Failure> {
        let HalfPlane { grid, physics, fields, state, middle, trial, list, pool, circuit, .. } =
            &mut *self.model;
        let (Implicit { faces, work, layout, .. }, threads) = (&mut *self.implicit, &mut pool.available());
        let (rows, duration, layout) = (grid.mesh.cells, self.increments.duration, *layout);
        let now = fields.evaluated((grid, physics), middle, self.voltage, None);
        (0..rows).for_each(|row| work.part_mut(row, layout.values()).copy_from_slice(trial.part(row, 0)));
        let unlagged = stage::Stage { now, start: middle, kind: StageKind::Rates, weights: [0.0, 0.0, 1.0] };
        unlagged.write(threads, trial);
        threads.spread(work.rows(rows), &|piece, _| {
            dispatch!(grid.mesh.backend, lag_error(&now, [faces, trial], (layout, self.span.step), piece));
        });

        let (kinetics, start, target) = match list {
            Some(list) => (Some(&list.kinetics), &list.state, &mut list.trial),
            None => (None, &*state, &mut *trial),
        };
        let cells = Cells { now, start, faces, list: kinetics, layout, duration };
        threads.spread(target.rows(rows), &|piece, scratch| {
            dispatch!(grid.mesh.backend, finish(&cells, work, [solution, embedded], piece, scratch));
        });
        grid.immersed.extend(&grid.mesh, target, layout.species);

        let [electrons, ions, edge] = errors(target, rows)?;
        let charge =
            ELEMENTARY_CHARGE * (target.total(rows, totals::INDUCED) - self.increments.inflow(solution));
        let stored = ELEMENTARY_CHARGE * target.total(rows, totals::STORED);
        let mut norm = (physics.electron_weight * electrons).max(ions);
        if let Some(list) = list {
            norm = norm.max(list.error(grid, physics, list.trial.total(rows, sums::ERRORS[1] + 1), false)?);
            list.kinetics.sum_up(threads, grid, &list.trial, trial);
        }
        if let Some(circuit) = circuit {
            let lower = self.increments.state(circuit, embedded).voltage;
            circuit.present = self.increments.state(circuit, solution);
            self.voltage = circuit.present.voltage;
            norm = norm.max(physics.voltage_error(self.voltage, lower));
        }
        let model = &*self.model;
        let excess = match model.circuit {
            None => model.ledger.voltage_excess(
                &model.physics.config.voltage,
                self.span,
                model.induced_current(),
                charge,
            ),
            Some(_) => 0.0,
        };
        let energy = (0.5 * (model.voltage + self.voltage) + excess) * charge - stored;
        self.model.passed = Terminal { current: charge, power: energy };
        Ok(estimate::weighted(norm, EDGE_FACTOR * edge))
    }
}
