//! Step control, for any [`Model`]: the size and the method of each step, and when the mesh is adapted.
//!
//! A step is planned, tried, and accepted or rejected by its error. A step that outruns the mesh is
//! repeated on a finer one. After either outcome the model is evaluated again, so that its state can be read.

mod coupling;
mod state;
mod step_size;

use self::coupling::CouplingSwitch;
use self::step_size::Plan;
use crate::arena::Arena;
use crate::config::{Config, Numerics, Scheme, Voltage};
use crate::constants::STANDARD_DENSITY;
use crate::error::{Cause, Error, require};
use crate::features;
use crate::integrators::{Failure, Span};
use crate::mesh::{Adapter, Coarsening};
use crate::model::Model;

/// The mesh is adapted when the profiles have used up this share of its margin, or after this
/// many steps.
const REMESH_MARGIN: f64 = 0.2;
const REMESH_STEPS: f64 = 8.0;
/// A cell lies at least so many of its widths from the focus of a hyperboloid, and of a rod. With the latter, the
/// Laplacian field at each face is within 0.1 %.
const CELLS_TO_FOCUS: [f64; 2] = [4.0, 12.0];

/// One attempt at a step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its start, s.
    pub time: f64,
    /// Δt, s.
    pub size: f64,
    /// Whether the simulation advanced.
    pub accepted: bool,
    /// Whether it used the implicit coupling.
    pub implicit: bool,
}

pub(crate) struct Controller<'a> {
    numerics: Numerics,
    voltage: Voltage<'a>,
    /// A change of the voltage by more than this is an edge, V.
    voltage_band: f64,
    /// How much slower than in atmospheric air things happen in this gas.
    rarefaction: f64,
    residence_time: Option<f64>,
    /// None on a uniform mesh.
    pub adapter: Option<Adapter<'a>>,
    pub time: f64,
    /// The next step to try, and the next splitting step, s.
    step: f64,
    substep: f64,
    /// The mesh is due to be adapted when this reaches one.
    mesh_age: f64,
    switch: CouplingSwitch,
    /// What keeps the state from being stepped on.
    pending_error: Option<Error>,
}

/// What becomes of an attempt, and the step to try next, s.
enum Decision {
    Accept { next: f64 },
    Reject { next: f64 },
}

impl<'a> Controller<'a> {
    /// For a gas of this `density`, m⁻³.
    pub fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, density: f64) -> Self {
        let Config { numerics, voltage, .. } = *config;
        let focus = config.geometry.focus_depth().filter(|_| numerics.scheme == Scheme::General);
        let focus = focus.map(|depth| (depth, CELLS_TO_FOCUS[usize::from(config.geometry.rod().is_some())]));
        Self {
            numerics,
            voltage,
            voltage_band: voltage.band(),
            rarefaction: STANDARD_DENSITY / density,
            residence_time: config.residence_time,
            adapter: numerics.adaptive_mesh.then(|| Adapter::new_in(arena, config.capacity(), focus)),
            time: 0.0,
            step: 0.0,
            substep: 0.0,
            mesh_age: 0.0,
            switch: CouplingSwitch::default(),
            pending_error: None,
        }
    }

    /// Tries one step, which ends at `until` or before.
    pub fn step(&mut self, model: &mut dyn Model, until: f64) -> Result<Step, Error> {
        let time = self.time;
        require(until > time, "until", "later than the simulation's time")?;
        self.pending_error.map_or(Ok(()), Err)?;
        let period_end = self.voltage.period_around(time).1;
        let plan = self.plan(model, until.min(period_end))?;
        let Plan { size, implicit, .. } = plan;

        let common = model.common();
        common.counters.cell_steps += common.mesh.cells as u64;
        let attempt = model.attempt(Span { start: time, step: size }, implicit, &mut self.substep);
        let decision = self.decide(model, attempt, &plan);
        match decision {
            Ok(Decision::Accept { next }) => {
                let opening = self.voltage.opening_step().filter(|_| plan.end == period_end);
                self.accept(model, &plan, opening.unwrap_or(next));
            }
            Ok(Decision::Reject { next }) => {
                model.common().counters.rejected_steps += 1;
                // A failed trial of the other coupling leaves the present one with its own step.
                if implicit == self.switch.implicit {
                    self.step = next;
                }
            }
            Err(_) => {}
        }
        self.settle(model);
        Ok(Step { time, size, accepted: matches!(decision?, Decision::Accept { .. }), implicit })
    }

    fn decide(
        &mut self,
        model: &mut dyn Model,
        attempt: Result<f64, Failure>,
        plan: &Plan,
    ) -> Result<Decision, Error> {
        let size = plan.size;
        let error = match (attempt, self.numerics.fixed_step) {
            (Err(failure), Some(_)) => return Err(self.error(model, failure, size)),
            (Err(_), None) => f64::INFINITY,
            (Ok(_), Some(_)) => 0.0,
            (Ok(error), None) => error,
        };
        if error > 1.0 {
            if size <= 1.01 * self.shortest_step() && plan.implicit == self.switch.implicit {
                let worst = Failure::at_largest(Cause::Tolerance, model.view().mesh.cells, &|cell| {
                    model.local_error(cell)
                });
                return Err(self.error(model, attempt.err().unwrap_or(worst), size));
            }
            let next = if attempt.is_ok() { plan.after_error(error) } else { 0.25 * size };
            return Ok(Decision::Reject { next: self.step_after_rejection(plan, next) });
        }
        let used = if self.adapter.is_some() { model.margin_used(self.time) } else { 0.0 };
        if used > 1.0 && self.adapt_mesh(model, Coarsening::Forbidden)? {
            // The solution outran the mesh, which now also suits where it got to.
            return Ok(Decision::Reject { next: 0.7 * size });
        }
        self.mesh_age += (used / REMESH_MARGIN).max(1.0 / REMESH_STEPS);
        Ok(Decision::Accept { next: plan.next_step(error, used) })
    }

    fn accept(&mut self, model: &mut dyn Model, plan: &Plan, next: f64) {
        model.accept(plan.end, plan.size);
        model.common().counters.accepted_steps += 1;
        (self.time, self.step) = (plan.end, next);
        // A trial of the other coupling that was cut short proves nothing.
        if plan.has_implicit && (plan.implicit == self.switch.implicit || plan.size == plan.wanted) {
            self.switch = CouplingSwitch { implicit: plan.implicit, age: self.switch.age.saturating_add(1) };
        }
        if plan.implicit {
            self.substep = next;
        }
    }

    /// Brings the mesh and the field up to the state. What prevents it will stop the next step.
    fn settle(&mut self, model: &mut dyn Model) {
        let mut adapted = Ok(());
        if self.mesh_age >= 1.0 {
            adapted = self.adapt_mesh(model, Coarsening::Allowed).map(|_| {
                // A wall's layer can need many levels within a few long steps, so the next comes after one step.
                let is_behind = features::RESOLUTION && self.adapter.as_ref().is_some_and(|it| it.is_behind);
                self.mesh_age = if is_behind { 1.0 - 1.0 / REMESH_STEPS } else { 0.0 };
            });
        }
        self.pending_error = model.evaluate(self.time).and(adapted).err();
    }

    /// Returns whether the mesh changed.
    fn adapt_mesh(&mut self, model: &mut dyn Model, coarsening: Coarsening) -> Result<bool, Error> {
        let Some(adapter) = &mut self.adapter else { return Ok(false) };
        adapter.finest = model.view().mesh.finest;
        let needed = loop {
            let Some(needed) = model.plan_mesh(adapter, coarsening, self.time) else { return Ok(false) };
            // In a full arena, the levels below the base give way, the finest first.
            let mesh = model.view().mesh;
            if !features::RESOLUTION || adapter.finest == mesh.base || mesh.has_room_for(needed) {
                break needed;
            }
            adapter.finest -= 1;
        };
        model.view().mesh.require_room(needed, self.time)?;
        model.remesh(adapter);
        model.common().counters.mesh_changes += 1;
        Ok(true)
    }

    fn error(&self, model: &dyn Model, Failure { cause, cell }: Failure, step: f64) -> Error {
        let mesh = model.view().mesh;
        Error::StepFailed { time: self.time, position: mesh.centre(cell.min(mesh.cells - 1)), step, cause }
    }
}
