//! One step: its size, its acceptance, and the mesh after it.

use core::mem::swap;

use super::choice::Choice;
use super::norms::{place_of_largest, steepening};
use super::system::Trouble;
use super::{Simulation, Step};
use crate::config::{Coupling, TimeOrder};
use crate::constants::STANDARD_DENSITY;
use crate::error::{Cause, Error, require};
use crate::mesh::Coarsening;

const SAFETY: f64 = 0.9;
const MAX_GROWTH: f64 = 2.0;
const MAX_SHRINKAGE: f64 = 0.1;
/// The first step in air at atmospheric pressure, s.
const FIRST_STEP: f64 = 1e-13;
/// The mesh is adapted when the profiles have used up this share of its margin, or after this
/// many steps.
const REMESH_STRAIN: f64 = 0.2;
const REMESH_STEPS: f64 = 8.0;

/// What the control remembers from step to step.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub time: f64,
    /// The next step to try, s.
    pub step: f64,
    /// The next splitting step to try, s.
    pub splitting_step: f64,
    /// The mesh is due to be adapted when this reaches one.
    pub wear: f64,
    /// J/m².
    pub energy: f64,
    pub choice: Choice,
}

impl Simulation<'_> {
    /// Tries one step, which ends at `until` or before. A rejected step changes nothing but the
    /// size of the next, and perhaps the mesh.
    ///
    /// # Errors
    /// If `until` is not ahead, the mesh outgrows the arena, no step can be taken, or the gas gives
    /// an invalid coefficient. The simulation then still holds its last accepted state.
    pub fn step(&mut self, until: f64) -> Result<Step, Error> {
        let time = self.progress.time;
        require(until > time, "until", "later than the simulation's time")?;
        if let Some(obstacle) = self.obstacle {
            return Err(obstacle);
        }
        let (implicit, wanted) = self.choose()?;
        let incumbent = (self.progress.choice.implicit, self.progress.step);
        let period_end = self.system.config.voltage.period_around(time).1;
        let (size, end) = self.fit_step(wanted, until.min(period_end));

        self.system.counters.cell_steps += self.system.mesh.cells as u64;
        let attempt = if cfg!(feature = "implicit") && implicit {
            self.implicit_attempt(size)
        } else {
            self.explicit_attempt(size)
        };
        let accepted = match self.judge(attempt, size, wanted, implicit) {
            Ok(accepted) => accepted,
            Err(error) => {
                self.settle();
                return Err(error);
            }
        };
        if accepted {
            self.system.counters.accepted_steps += 1;
            swap(&mut self.state, &mut self.trial);
            if implicit == incumbent.0 || size == wanted {
                self.progress.choice = Choice {
                    implicit,
                    age: self.progress.choice.age.saturating_add(1),
                };
            }
            self.progress.time = end;
            if implicit {
                self.progress.splitting_step = self.progress.step;
            }
            if end == period_end {
                self.progress.step = self
                    .system
                    .config
                    .voltage
                    .opening_step()
                    .unwrap_or(self.progress.step);
            }
            let power = self.electrical.power;
            self.settle();
            self.progress.energy += 0.5 * size * (power + self.electrical.power);
        } else {
            self.system.counters.rejected_steps += 1;
            if implicit != incumbent.0 {
                self.progress.step = incumbent.1;
            }
            self.settle();
        }
        Ok(Step {
            time,
            size,
            accepted,
            implicit,
        })
    }

    /// Steps until the time is exactly `time`; does nothing if it is past.
    ///
    /// # Errors
    /// As [`Self::step`].
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        require(time.is_finite(), "time", "finite")?;
        while self.progress.time < time {
            self.step(time)?;
        }
        Ok(())
    }

    pub(super) fn restart_control(&mut self, time: f64) {
        let first = (FIRST_STEP * self.thinning()).max(100.0 * self.shortest_step());
        let step = self.system.config.voltage.opening_step().unwrap_or(first);
        self.progress = Progress {
            time,
            step,
            splitting_step: step,
            ..Progress::default()
        };
    }

    /// How much slower than in atmospheric air things happen in this gas.
    fn thinning(&self) -> f64 {
        STANDARD_DENSITY / self.system.properties.density()
    }

    /// A run that needs shorter steps would never end.
    fn shortest_step(&self) -> f64 {
        let (numerics, time) = (&self.system.config.numerics, self.progress.time);
        let default = || {
            let shortest = 1e-15
                * self.thinning().min(1.0)
                * libm::sqrt(numerics.time_tolerance / 1e-4).min(1.0);
            // A species that starts from zero needs tiny first steps to be relatively accurate.
            (1e-4 * time).clamp(1e-9 * shortest, shortest)
        };
        numerics
            .min_step
            .unwrap_or_else(default)
            .max(4.0 * f64::EPSILON * time)
    }

    fn failure(&self, Trouble { cause, cell }: Trouble, step: f64) -> Error {
        let mesh = &self.system.mesh;
        Error::StepFailed {
            time: self.progress.time,
            position: mesh.centre(cell.min(mesh.cells - 1)),
            step,
            cause,
        }
    }

    /// Whether the next step is implicit, and its size.
    fn choose(&mut self) -> Result<(bool, f64), Error> {
        let numerics = &self.system.config.numerics;
        // Settings of the explicit coupling ask for that coupling.
        let automatic = cfg!(feature = "implicit")
            && numerics.coupling == Coupling::Auto
            && numerics.time_order == TimeOrder::Second
            && numerics
                .fixed_step
                .or(numerics.fixed_splitting_step)
                .is_none();
        let scales = self.system.time_scales();
        if !automatic {
            self.progress.choice.implicit = numerics.coupling == Coupling::Implicit;
        } else if scales.relaxation < 10.0 * self.shortest_step() {
            self.progress.choice.implicit = true;
        }
        let (implicit, shortest) = (self.progress.choice.implicit, self.shortest_step());
        let step = self.wanted_step(implicit)?;
        let challenge = if automatic {
            self.progress.choice.challenge(step, &scales)
        } else {
            None
        };
        Ok(challenge
            .filter(|&rival| rival > 10.0 * shortest)
            .map_or((implicit, step), |rival| (!implicit, rival)))
    }

    /// The step that error control and stability call for.
    fn wanted_step(&self, implicit: bool) -> Result<f64, Error> {
        if let Some(step) = self.system.config.numerics.fixed_step {
            require(
                step > 4.0 * f64::EPSILON * self.progress.time,
                "numerics.fixed_step",
                "long enough to advance the time",
            )?;
            return Ok(step);
        }
        let relaxation = if implicit {
            f64::INFINITY
        } else {
            self.system.time_scales().relaxation
        };
        if relaxation < self.shortest_step() {
            let cell = place_of_largest(self.system.mesh.cells, |cell| self.state[0][cell]);
            return Err(self.failure(
                Trouble {
                    cause: Cause::Relaxation,
                    cell,
                },
                relaxation,
            ));
        }
        Ok(self.progress.step.min(relaxation).max(self.shortest_step()))
    }

    /// The size and the end of a step that passes neither `stop` nor an edge of the voltage.
    fn fit_step(&self, wanted: f64, stop: f64) -> (f64, f64) {
        let (config, time) = (&self.system.config, self.progress.time);
        let size = match config.numerics.fixed_step {
            Some(_) => wanted,
            None => config
                .voltage
                .limit_step(time, wanted, self.table_peak)
                .max(self.shortest_step()),
        };
        // Rounding in the sum of many steps must not leave a sliver.
        if stop - time <= size * 1.001 {
            (stop - time, stop)
        } else {
            (size, time + size)
        }
    }

    /// Whether the attempt is accepted. Proposes the next step (equation 16).
    fn judge(
        &mut self,
        attempt: Result<f64, Trouble>,
        size: f64,
        wanted: f64,
        implicit: bool,
    ) -> Result<bool, Error> {
        let numerics = self.system.config.numerics;
        let error = match (attempt, numerics.fixed_step) {
            (Err(trouble), Some(_)) => return Err(self.failure(trouble, size)),
            (Err(_), None) => f64::INFINITY,
            (Ok(_), Some(_)) => 0.0,
            (Ok(distance), None) => distance / numerics.time_tolerance,
        };
        let factor = SAFETY
            / if implicit {
                libm::cbrt(error)
            } else {
                libm::sqrt(error)
            };
        if error > 1.0 {
            if size <= 1.01 * self.shortest_step() && implicit == self.progress.choice.implicit {
                let change = |cell: usize| {
                    (0..3)
                        .map(|k| (self.trial[k][cell] - self.lower[k][cell]).abs())
                        .sum()
                };
                let worst = Trouble {
                    cause: Cause::Tolerance,
                    cell: place_of_largest(self.system.mesh.cells, change),
                };
                return Err(self.failure(attempt.err().unwrap_or(worst), size));
            }
            self.progress.step =
                size * factor.max(if attempt.is_ok() { MAX_SHRINKAGE } else { 0.25 });
            return Ok(false);
        }
        let strain = self.mesh_strain();
        if strain > 1.0 && self.adapt_mesh(Coarsening::Forbidden)? {
            // The solution outran the mesh, which now also suits where it got to.
            self.progress.step = 0.7 * size;
            return Ok(false);
        }
        self.progress.wear += (strain / REMESH_STRAIN).max(1.0 / REMESH_STEPS);
        // A step that was cut short to land somewhere says little against a longer one.
        let longest = if size < wanted {
            wanted.max(MAX_GROWTH * size)
        } else {
            MAX_GROWTH * size
        };
        let mesh_factor = if strain < 0.01 {
            f64::INFINITY
        } else {
            (0.7 / strain).max(1.0)
        };
        let factor = if size < 1e-3 * wanted {
            f64::INFINITY
        } else {
            factor.min(mesh_factor)
        };
        self.progress.step = (size * factor).min(longest);
        Ok(true)
    }

    /// How much of the mesh's margin the trial step has used.
    fn mesh_strain(&self) -> f64 {
        let numerics = &self.system.config.numerics;
        // An exponential with this steepness has a detail of η, when max w is 30.
        let margin = libm::sqrt(60.0 * numerics.mesh_tolerance).min(0.25);
        match self.adapter {
            Some(_) => {
                steepening(
                    &self.system.mesh,
                    &self.state,
                    &self.trial,
                    numerics.density_floor,
                ) / margin
            }
            None => 0.0,
        }
    }

    /// Adapts the mesh to the state; or, without coarsening, to the trial solution. Returns whether
    /// it changed.
    fn adapt_mesh(&mut self, coarsening: Coarsening) -> Result<bool, Error> {
        let guide = if coarsening == Coarsening::Allowed {
            &self.state
        } else {
            &self.trial
        };
        let (Some(adapter), mesh) = (&mut self.adapter, &mut self.system.mesh) else {
            return Ok(false);
        };
        let Some(needed) = adapter.plan(mesh, guide, coarsening) else {
            return Ok(false);
        };
        if needed > mesh.capacity() {
            return Err(Error::TooManyLeaves {
                time: self.progress.time,
                needed,
                capacity: mesh.capacity(),
            });
        }
        adapter.apply(mesh, &mut self.state, &mut self.lower);
        self.system.counters.mesh_changes += 1;
        Ok(true)
    }

    /// Brings the mesh and the field up to the state. What prevents it will stop the next step.
    pub(super) fn settle(&mut self) {
        self.obstacle = None;
        if self.progress.wear >= 1.0 {
            match self.adapt_mesh(Coarsening::Allowed) {
                Ok(_) => self.progress.wear = 0.0,
                Err(error) => self.obstacle = Some(error),
            }
        }
        let time = self.progress.time;
        match self.system.freeze(&mut self.state, time) {
            Ok(()) => self.measure_current(),
            Err(face) => {
                let (position, field) =
                    (self.system.mesh.faces[face], self.system.frozen.field[face]);
                self.obstacle = Some(Error::InvalidCoefficient {
                    time,
                    position,
                    field,
                });
            }
        }
    }
}
