//! The coupling and the size of the next step.
//!
//! The last error gives the step that would just meet the tolerance. Stability may shorten that, and so may
//! the next edge of the voltage or the caller's stop.

use super::Controller;
use crate::config::{Coupling, Scheme, TimeOrder};
use crate::error::{Cause, Error, require};
use crate::features;
use crate::integrators::Failure;
use crate::model::{Methods, Model};

const SAFETY: f64 = 0.9;
const MAX_GROWTH: f64 = 2.0;
/// An implicit step's error jumps with the limiter and the mesh. From this error on, in units of the
/// tolerance, the next step takes only this part of the growth that it allows.
const DAMPED_FROM: f64 = 0.05;
const DAMPED_GROWTH: f64 = 0.4;
/// The first step in air at atmospheric pressure, s.
const FIRST_STEP: f64 = 1e-13;

/// The gas is renewed after each step, so what a step makes of it is off by half the part that is replaced. That part
/// is at most this.
const RENEWED: f64 = 0.01;

/// A step about to be tried.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub implicit: bool,
    pub has_implicit: bool,
    /// Whether its error grows as the cube of its size, and not as the square.
    pub is_cubic: bool,
    /// What error control and stability call for, s.
    pub wanted: f64,
    /// That, cut short at a stop or an edge of the voltage, s.
    pub size: f64,
    pub end: f64,
}

impl Plan {
    /// The step that would have just met the tolerance, given this one's `error` in units of it
    /// (the paper's equation 16).
    fn ideal(&self, error: f64) -> f64 {
        self.size * SAFETY / if self.is_cubic { libm::cbrt(error) } else { libm::sqrt(error) }
    }

    /// The next step, after this one was rejected for its `error`. That of a stiff part hardly falls with the step, so
    /// an implicit one is at least halved.
    pub fn after_error(&self, error: f64) -> f64 {
        let most = if self.implicit { 0.5 * self.size } else { self.size };
        self.ideal(error).min(most).max(0.1 * self.size)
    }

    /// The next step, after this one was accepted and has `used` this part of the mesh's margin.
    pub fn next_step(&self, error: f64, used: f64) -> f64 {
        // A step that was cut short says little against a longer one, and a sliver says nothing.
        if self.size < 1e-3 * self.wanted {
            return self.wanted;
        }
        let within_mesh = self.size * (0.7 / used).max(1.0);
        let ideal = self.ideal(error);
        let is_damped = self.is_cubic && ideal > self.size && error > DAMPED_FROM;
        let next = if is_damped { self.size + DAMPED_GROWTH * (ideal - self.size) } else { ideal };
        next.min(within_mesh).min(self.wanted.max(MAX_GROWTH * self.size))
    }
}

/// A `step` that reaches a point at this `distance` if it nearly does, or else shares what is left evenly.
fn towards(distance: f64, step: f64) -> f64 {
    if distance <= 1.001 * step { distance } else { step.min(0.5 * distance) }
}

impl Controller<'_> {
    /// The next step, which passes neither `stop` nor an edge of the voltage.
    pub(super) fn plan(&mut self, model: &dyn Model, stop: f64) -> Result<Plan, Error> {
        let (methods, time) = (model.methods(), self.time);
        let (implicit, wanted) = self.choose(model, &methods)?;
        let implicit = features::IMPLICIT && implicit;
        let renewal =
            self.residence_time.filter(|_| features::CHEMISTRY && self.numerics.fixed_step.is_none());
        let wanted = renewal
            .map_or(wanted, |time| wanted.min(RENEWED * time / libm::sqrt(self.numerics.tightening())));
        let size = match self.numerics.fixed_step {
            Some(_) => wanted,
            None => self
                .voltage
                .limit_step(time, self.land_on_corner(wanted), self.voltage_band)
                .max(self.shortest_step()),
        };
        // The current at a stop is judged by the step that reaches it, which must not be a short rest.
        let is_shared = self.numerics.scheme == Scheme::General && self.numerics.fixed_step.is_none();
        let size = if is_shared { towards(stop - time, size) } else { size };
        // Rounding in the sum of many steps must not leave a sliver.
        let (size, end) = if stop - time <= size * 1.001 { (stop - time, stop) } else { (size, time + size) };
        Ok(Plan {
            implicit,
            has_implicit: methods.has_implicit,
            is_cubic: implicit || methods.is_cubic,
            wanted,
            size,
            end,
        })
    }

    /// Ends a `step` on a corner of the voltage: the error of one that crosses it has a lower order.
    fn land_on_corner(&self, step: f64) -> f64 {
        self.voltage.corners(self.time, step).map_or(step, |[_, last]| towards(last, step))
    }

    /// The step after `plan` was rejected, which is `shorter` unless corners may be to blame.
    pub(super) fn step_after_rejection(&self, plan: &Plan, shorter: f64) -> f64 {
        match self.voltage.corners(self.time, plan.size) {
            Some([next, _]) if next < 0.7 * plan.size => shorter.max(next),
            _ => shorter,
        }
    }

    pub(super) fn first_step(&self) -> f64 {
        let usual = (FIRST_STEP * self.rarefaction).max(100.0 * self.shortest_step());
        self.voltage.opening_step().unwrap_or(usual)
    }

    /// A run that needs shorter steps would never end.
    pub(super) fn shortest_step(&self) -> f64 {
        let (numerics, time) = (&self.numerics, self.time);
        let default = || {
            let shortest =
                1e-15 * self.rarefaction.min(1.0) * libm::sqrt(numerics.time_tolerance / 1e-4).min(1.0);
            // A species that starts from zero needs tiny first steps to be relatively accurate.
            (1e-4 * time).clamp(1e-9 * shortest, shortest)
        };
        numerics.min_step.unwrap_or_else(default).max(4.0 * f64::EPSILON * time)
    }

    /// Whether the next step is implicit, and its size.
    fn choose(&mut self, model: &dyn Model, methods: &Methods) -> Result<(bool, f64), Error> {
        let numerics = &self.numerics;
        // Settings of the explicit coupling ask for that coupling.
        let automatic = features::IMPLICIT
            && methods.has_implicit
            && numerics.coupling == Coupling::Auto
            && numerics.time_order == TimeOrder::Second
            && numerics.fixed_step.or(numerics.fixed_splitting_step).is_none();
        if !automatic {
            self.switch.implicit = numerics.coupling == Coupling::Implicit && methods.has_implicit;
        } else if methods.stable_step < 10.0 * self.shortest_step() {
            self.switch.implicit = true;
        }
        let (implicit, shortest) = (self.switch.implicit, self.shortest_step());
        let step =
            self.wanted_step(model, if implicit { methods.longest_implicit } else { methods.stable_step })?;
        let trial = if automatic { self.switch.trial(step, methods) } else { None };
        Ok(trial
            .filter(|&other| other > 10.0 * shortest)
            .map_or((implicit, step), |other| (!implicit, other)))
    }

    /// The step that error control calls for, within the longest that is `stable`.
    fn wanted_step(&self, model: &dyn Model, stable: f64) -> Result<f64, Error> {
        if let Some(step) = self.numerics.fixed_step {
            require(
                step > 4.0 * f64::EPSILON * self.time,
                "numerics.fixed_step",
                "long enough to advance the time",
            )?;
            return Ok(step);
        }
        if stable < self.shortest_step() {
            let view = model.view();
            let densest =
                Failure::at_largest(Cause::Relaxation, view.mesh.cells, &|cell| view.densities[0][cell]);
            return Err(self.error(model, densest, stable));
        }
        Ok(self.step.min(stable).max(self.shortest_step()))
    }
}
