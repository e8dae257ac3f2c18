//! The [`Simulation`]: a model and its step control, behind the public API.

pub(crate) mod models;
mod observe;
mod room;

use core::fmt;

use self::models::AnyModel;
pub use self::room::Room;
use crate::arena::Arena;
use crate::config::{Config, Coupling};
use crate::error::{Error, require};
use crate::field::Parallel;
use crate::gas::{AirDuarte, Gas};
use crate::model::Shortfall;
use crate::stepping::{Controller, Step};

/// A discharge in progress. It lives in one block of memory, and allocates nothing.
pub struct Simulation<'a> {
    model: AnyModel<'a>,
    controller: Controller<'a>,
}

impl<'a> Simulation<'a> {
    /// The bytes of memory that `config` needs, whatever the gas and the buffer's alignment.
    ///
    /// # Errors
    /// If a setting is invalid.
    pub fn required_bytes(config: &Config) -> Result<usize, Error> {
        const ANY_GAS: AirDuarte = AirDuarte::new(1e5, 300.0);
        config.validate()?;
        Ok(Arena::measure(|arena| Simulation::new_in(arena, config, &ANY_GAS)))
    }

    /// A simulation at t = 0, in one block taken from `arena`.
    ///
    /// # Errors
    /// As [`Self::in_buffer`].
    #[cfg(feature = "bumpalo")]
    pub fn new(config: &Config<'a>, gas: &'a dyn Gas, arena: &'a bumpalo::Bump) -> Result<Self, Error> {
        let needed = Self::required_bytes(config)?;
        let buffer =
            arena.try_alloc_slice_fill_copy(needed, 0).map_err(|_| Error::ArenaTooSmall { needed })?;
        Self::in_buffer(config, gas, buffer)
    }

    /// A simulation at t = 0, in the caller's memory.
    ///
    /// # Errors
    /// If a setting or the gas is invalid, `buffer` is shorter than [`Self::required_bytes`], or the
    /// initial state needs more than `max_leaves`.
    pub fn in_buffer(config: &Config<'a>, gas: &'a dyn Gas, buffer: &'a mut [u8]) -> Result<Self, Error> {
        let mut simulation =
            Self::new_in(&mut Arena::new(buffer, Self::required_bytes(config)?)?, config, gas);
        simulation.controller.start(&mut *simulation.model)?;
        Ok(simulation)
    }

    fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, gas: &'a dyn Gas) -> Self {
        let mut config = *config;
        if config.needs_implicit() {
            config.numerics.coupling = Coupling::Implicit;
        }
        let controller = Controller::new_in(arena, &config, gas.properties().density());
        Self { model: AnyModel::new_in(arena, &config, gas), controller }
    }

    /// Spreads [`FieldMethod::Direct`](crate::FieldMethod::Direct), or an axisymmetric step, over threads.
    /// The results do not change.
    pub fn set_parallel(&mut self, threads: &'a dyn Parallel) {
        self.model.set_parallel(threads);
    }

    /// Tries one step, which ends at `until` or before. A rejected step changes nothing but the
    /// size of the next, and perhaps the mesh.
    ///
    /// # Errors
    /// If `until` is not ahead, the mesh outgrows the arena, no step can be taken, or the gas gives
    /// an invalid coefficient. The simulation then still holds its last accepted state.
    pub fn step(&mut self, until: f64) -> Result<Step, Error> {
        self.controller.step(&mut *self.model, until)
    }

    /// Steps until the time is exactly `time`; does nothing if it is past.
    ///
    /// # Errors
    /// As [`Self::step`].
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        require(time.is_finite(), "time", "finite")?;
        while self.time() < time {
            self.step(time)?;
        }
        Ok(())
    }

    /// Where a limit keeps the cells so wide that results are off by about 1 % or more: at most one place
    /// along the axis, and one across it. It costs a small part of a step, and does not change the state.
    pub fn shortfalls(&mut self) -> impl Iterator<Item = Shortfall> + use<> {
        self.model.shortfalls().into_iter().flatten()
    }

    /// The arena that surely does not limit the next step. A caller with memory to spare asks before each
    /// step. If the settings are smaller, it builds a simulation with larger ones, and moves the state there by
    /// [`Self::save`] and [`Self::restore`]. The results are then those of an arena that was always large.
    pub fn room(&self) -> Room {
        Room { leaves: self.model.view().mesh.room(), radial_cells: self.model.radial_room() }
    }

    /// Replaces the state by a profile at `time`: the level of each cell from x = 0 on, and the
    /// average density of electrons, positive ions and negative ions in each, m⁻³. Barriers and a circuit
    /// start uncharged.
    ///
    /// # Errors
    /// If the levels are not a graded mesh that the configuration allows, or a density is negative
    /// or not finite; or with a reaction list or an axisymmetric geometry, whose state a profile does
    /// not give. The state is then unchanged.
    pub fn load(&mut self, time: f64, levels: &[u8], densities: [&[f64]; 3]) -> Result<(), Error> {
        let config = self.model.view().config;
        require(config.chemistry.is_none(), "chemistry", "left out to load three densities")?;
        let is_on_axis = !config.geometry.is_axisymmetric();
        require(is_on_axis, "geometry", "one of discs or sheets to load a profile along the axis")?;
        self.controller.load(&mut *self.model, time, levels, densities)
    }

    /// The bytes that [`Self::save`] writes at present.
    pub fn state_bytes(&self) -> usize {
        self.controller.save(&*self.model, &mut [])
    }

    /// Writes the state to the start of `buffer`, in a versioned format that is the same on every target.
    ///
    /// # Errors
    /// If `buffer` is shorter than [`Self::state_bytes`].
    pub fn save(&self, buffer: &mut [u8]) -> Result<(), Error> {
        require(buffer.len() >= self.state_bytes(), "buffer", "long enough for the state")?;
        self.controller.save(&*self.model, buffer);
        Ok(())
    }

    /// Continues from what [`Self::save`] wrote. With the same configuration, gas and back end, the
    /// continuation is the same bit for bit; `max_leaves` and `max_radial_cells` may differ.
    ///
    /// # Errors
    /// If the bytes are not a state of this gap and these levels. The state is then unchanged.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), Error> {
        self.controller.restore(&mut *self.model, saved)
    }
}

impl fmt::Debug for Simulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("time", &self.time())
            .field("cells", &self.cells())
            .finish_non_exhaustive()
    }
}
