//! What to simulate, and how finely. All quantities are SI.
//!
//! A configuration is checked as a whole before any memory is taken, and an error names the first bad setting.

mod axisymmetric;
mod chemistry;
mod electrodes;
mod extent;
mod geometry;
mod initial;
mod numerics;
mod renewal;
mod rod;
mod rod_field;
mod voltage;

pub use chemistry::{Chemistry, Constituent, Process, Rate};
pub use electrodes::{Barrier, Circuit, Electrodes, Walls};
pub(crate) use extent::Extent;
pub use geometry::Geometry;
pub use initial::{Initial, Seed, SeedCharge};
pub(crate) use numerics::{Accuracy, RADIAL_MULTIPLE};
pub use numerics::{Coupling, FieldMethod, Numerics, Scheme, Solvers, TimeOrder};
pub(crate) use renewal::Renewal;
pub use rod::Rod;
pub(crate) use rod_field::RodField;
pub use voltage::Voltage;

use crate::error::{Error, require, require_non_negative, require_positive};
use crate::features;

/// A discharge and its numerical settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config<'a> {
    /// The electrodes.
    pub geometry: Geometry,
    /// What drives the discharge.
    pub voltage: Voltage<'a>,
    /// The walls, their barriers and the circuit.
    pub electrodes: Electrodes,
    /// The densities at t = 0.
    pub initial: Initial<'a>,
    /// Photoionization, if it is on.
    pub photoionization: Option<Photoionization>,
    /// Electron–ion pairs that radiation from outside makes everywhere, 1/(m³ s). Without any, a gap
    /// that absorbing walls have emptied stays empty.
    pub background_ionization: f64,
    /// Fresh gas replaces the old in this time, s: every density relaxes to its uniform initial value.
    pub residence_time: Option<f64>,
    /// A reaction list, in place of the gas's three species and their reactions.
    pub chemistry: Option<Chemistry<'a>>,
    /// Mesh, tolerances and schemes.
    pub numerics: Numerics,
}

impl<'a> Config<'a> {
    /// An empty gap with default numerics.
    pub fn new(geometry: Geometry, voltage: Voltage<'a>) -> Self {
        Self {
            geometry,
            voltage,
            electrodes: Electrodes::default(),
            initial: Initial::default(),
            photoionization: None,
            background_ionization: 0.0,
            residence_time: None,
            chemistry: None,
            numerics: Numerics::default(),
        }
    }

    /// The leaves that the arena holds.
    pub(crate) fn capacity(&self) -> usize {
        Extent::new(&self.geometry, &self.numerics).capacity(&self.numerics)
    }

    /// Whether pairs are made other than by impact.
    pub(crate) fn has_source(&self) -> bool {
        self.photoionization.is_some() || self.uniform_source() > 0.0
    }

    /// The pairs that appear everywhere alike, by background ionization and with fresh gas, 1/(m³ s).
    pub(crate) fn uniform_source(&self) -> f64 {
        self.background_ionization + Renewal::of(self).map_or(0.0, |renewal| renewal.pair_rate())
    }

    /// Of the walls, if they absorb.
    pub(crate) fn secondary_emission(&self) -> Option<f64> {
        match self.electrodes.walls {
            Walls::Absorbing { secondary_emission } => Some(secondary_emission),
            Walls::Open => None,
        }
    }

    /// Whether there are parts that the explicit coupling does not have.
    pub(crate) fn needs_implicit(&self) -> bool {
        let has_parts = features::CHEMISTRY && self.chemistry.is_some()
            || features::ELECTRODES && !self.electrodes.is_ideal();
        has_parts && !self.geometry.is_axisymmetric()
    }

    /// Checks every setting.
    ///
    /// # Errors
    /// [`Error::InvalidSetting`] names the first that is out of its range.
    pub fn validate(&self) -> Result<(), Error> {
        self.geometry.validate()?;
        self.voltage.validate()?;
        require(
            !matches!(self.voltage, Voltage::FixedField(_))
                || matches!(self.geometry, Geometry::Planar { .. }),
            "geometry.kind",
            "planar when the field is fixed",
        )?;
        self.initial.validate()?;
        self.numerics.validate()?;
        if self.geometry.is_axisymmetric() {
            require(features::AXISYMMETRIC, "geometry", "a line without the feature `axisymmetric`")?;
            self.validate_axisymmetric()?;
        }
        require(
            (0.0..=1e36).contains(&self.background_ionization),
            "gas.background_ionization",
            "between 0 and 1e36 m^-3/s",
        )?;
        if let Some(time) = self.residence_time {
            require(features::CHEMISTRY, "gas.residence_time", "left out without the feature `chemistry`")?;
            require_positive(time, "gas.residence_time")?;
        }
        if let Some(light) = self.photoionization {
            require_non_negative(light.efficiency, "photoionization.efficiency")?;
            require(light.efficiency <= 1.0, "photoionization.efficiency", "at most 1")?;
            require_positive(light.quenching_pressure, "photoionization.quenching_pressure")?;
        }
        if let Some(chemistry) = &self.chemistry {
            require(features::CHEMISTRY, "chemistry", "left out without its feature")?;
            chemistry.validate(self)?;
        }
        if !self.electrodes.is_ideal() {
            require(features::ELECTRODES, "electrodes", "left out without its feature")?;
            self.electrodes.validate(self)?;
        }
        if self.needs_implicit() { self.numerics.admit_implicit() } else { Ok(()) }
    }
}

/// Zheleznyak's photoionization of oxygen by excited nitrogen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Photoionization {
    /// Ionizing photons per impact ionization, before quenching. Default 0.05.
    pub efficiency: f64,
    /// The pressure at which collisions quench half of the emitters at 300 K, Pa. Default 4000.
    pub quenching_pressure: f64,
}

impl Default for Photoionization {
    fn default() -> Self {
        Self { efficiency: 0.05, quenching_pressure: 4000.0 }
    }
}
