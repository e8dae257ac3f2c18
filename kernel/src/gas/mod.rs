//! Gases: transport and reaction coefficients as functions of the local field.
//!
//! A gas gives them at any field that it is asked about. The solver reads them from a table of cubics.

mod air_bagheri;
mod air_duarte;
mod table;

pub use air_bagheri::AirBagheri;
pub use air_duarte::AirDuarte;
pub(crate) use table::GasTable;

use crate::constants::{BOLTZMANN, ELEMENTARY_CHARGE};
use crate::error::{Error, require, require_non_negative, require_positive};

/// A gas in the local-field approximation.
pub trait Gas: Sync {
    /// What does not depend on the field.
    fn properties(&self) -> GasProperties;

    /// The coefficients in a field of magnitude `field`, V/m.
    ///
    /// They must be finite and not negative at every field, zero included, and should be
    /// continuous: a jump costs steps.
    fn coefficients(&self, field: f64) -> Coefficients;
}

/// The properties of a gas that do not depend on the field.
///
/// The ions' diffusion follows from their mobility by Einstein's relation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GasProperties {
    /// Pa.
    pub pressure: f64,
    /// K.
    pub temperature: f64,
    /// m²/(V s).
    pub positive_ion_mobility: f64,
    /// m²/(V s).
    pub negative_ion_mobility: f64,
    /// β_ep, m³/s.
    pub electron_ion_recombination: f64,
    /// β_np, m³/s.
    pub ion_ion_recombination: f64,
    /// The mole fraction of O₂, which photoionization needs.
    pub oxygen_fraction: Option<f64>,
}

impl GasProperties {
    /// A gas at `pressure` Pa and `temperature` K whose ions neither move nor recombine.
    pub const fn new(pressure: f64, temperature: f64) -> Self {
        Self {
            pressure,
            temperature,
            positive_ion_mobility: 0.0,
            negative_ion_mobility: 0.0,
            electron_ion_recombination: 0.0,
            ion_ion_recombination: 0.0,
            oxygen_fraction: None,
        }
    }

    /// The number density N of the neutral gas, m⁻³.
    pub const fn density(&self) -> f64 {
        self.pressure / (BOLTZMANN * self.temperature)
    }

    /// Mobility with the sign of the charge, and diffusion coefficient, of each kind of ion.
    pub(crate) fn ions(&self) -> [(f64, f64); 2] {
        let thermal = BOLTZMANN * self.temperature / ELEMENTARY_CHARGE;
        [self.positive_ion_mobility, -self.negative_ion_mobility]
            .map(|mobility| (mobility, mobility.abs() * thermal))
    }

    /// β_ep and β_np.
    pub(crate) fn recombination(&self) -> [f64; 2] {
        [self.electron_ion_recombination, self.ion_ion_recombination]
    }

    /// Checks every property.
    ///
    /// # Errors
    /// [`Error::InvalidSetting`] names the first that is out of its range.
    pub fn validate(&self) -> Result<(), Error> {
        require_positive(self.pressure, "gas.pressure")?;
        require_positive(self.temperature, "gas.temperature")?;
        let holds = (1e10..=1e30).contains(&self.density());
        require(holds, "gas.pressure", "such that the gas density is between 1e10 and 1e30 m^-3")?;
        require_non_negative(self.positive_ion_mobility, "gas.positive_ion_mobility")?;
        require_non_negative(self.negative_ion_mobility, "gas.negative_ion_mobility")?;
        require_non_negative(self.electron_ion_recombination, "gas.recombination")?;
        require_non_negative(self.ion_ion_recombination, "gas.recombination")?;
        let holds = self.oxygen_fraction.is_none_or(|fraction| (0.0..=1.0).contains(&fraction));
        require(holds, "gas.oxygen_fraction", "between 0 and 1")
    }
}

/// The coefficients of a gas at one field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coefficients {
    /// Of electrons, m²/(V s).
    pub mobility: f64,
    /// Of electrons, m²/s.
    pub diffusion: f64,
    /// α|v|, per electron, 1/s.
    pub ionization: f64,
    /// η|v|, per electron, 1/s.
    pub attachment: f64,
    /// γ, per negative ion, 1/s.
    pub detachment: f64,
}
