//! The built-in gases, and the caller's own.

use std::ffi::c_void;

use streamer_kernel::{AirBagheri, AirDuarte, Coefficients, Gas, GasProperties};

use crate::config::Settings;
use crate::status::{Failure, Outcome, STREAMER_ERROR_NULL_POINTER};

/// The air of Duarte et al. 2012.
pub const STREAMER_GAS_AIR_DUARTE: i32 = 0;
/// The air of the benchmark of Bagheri et al. 2018.
pub const STREAMER_GAS_AIR_BAGHERI: i32 = 1;
/// The caller's `gas_function`. By default its ions neither move nor recombine.
pub const STREAMER_GAS_FUNCTION: i32 = 2;
/// In place of a property of the gas: the gas's own value.
pub const STREAMER_GAS_DEFAULT: f64 = -1.0;

/// The coefficients of a gas in one field. They start as zeros.
#[repr(C)]
#[derive(Default)]
pub struct GasCoefficients {
    /// Of electrons, m^2/(V s).
    pub mobility: f64,
    /// Of electrons, m^2/s.
    pub diffusion: f64,
    /// Per electron, 1/s.
    pub ionization: f64,
    /// Per electron, 1/s.
    pub attachment: f64,
    /// Per negative ion, 1/s.
    pub detachment: f64,
}

/// Sets the coefficients in a field of magnitude `field`, V/m.
///
/// They must depend on the field alone, be finite and not negative, and should be continuous. With
/// `tabulate_gas` it is also asked about fields that the discharge never has. It runs on the
/// caller's thread, and must return: no longjmp and no exception.
pub type GasFunction =
    Option<unsafe extern "C" fn(context: *mut c_void, field: f64, coefficients: *mut GasCoefficients)>;

enum Model {
    Duarte(AirDuarte),
    Bagheri(AirBagheri),
    Function(unsafe extern "C" fn(*mut c_void, f64, *mut GasCoefficients), *mut c_void),
}

pub(crate) struct ChosenGas {
    model: Model,
    properties: GasProperties,
}

// SAFETY: this library gives the kernel no threads, so only the caller's uses the context.
unsafe impl Sync for ChosenGas {}

impl ChosenGas {
    pub fn new(settings: &Settings) -> Outcome<Self> {
        let (pressure, temperature) = (settings.pressure, settings.temperature);
        let model = match (settings.gas, settings.gas_function) {
            (STREAMER_GAS_FUNCTION, Some(function)) => Model::Function(function, settings.gas_context),
            (STREAMER_GAS_FUNCTION, None) => {
                let message = "gas_function is a null pointer";
                return Err(Failure::new(STREAMER_ERROR_NULL_POINTER, message));
            }
            (_, Some(_)) => {
                let message = "gas_function is set, so gas must be STREAMER_GAS_FUNCTION";
                return Err(Failure::invalid(message));
            }
            (STREAMER_GAS_AIR_DUARTE, None) => Model::Duarte(AirDuarte::new(pressure, temperature)),
            (STREAMER_GAS_AIR_BAGHERI, None) => Model::Bagheri(AirBagheri::new(pressure, temperature)),
            (other, None) => return Err(Failure::unknown("gas", other, "GAS")),
        };
        let mut properties = match &model {
            Model::Duarte(air) => air.properties(),
            Model::Bagheri(air) => air.properties(),
            Model::Function(..) => GasProperties::new(pressure, temperature),
        };
        let given = |value: f64| (value != STREAMER_GAS_DEFAULT).then_some(value);
        let own = &mut properties;
        for (property, value) in [
            (&mut own.positive_ion_mobility, settings.positive_ion_mobility),
            (&mut own.negative_ion_mobility, settings.negative_ion_mobility),
            (&mut own.electron_ion_recombination, settings.electron_ion_recombination),
            (&mut own.ion_ion_recombination, settings.ion_ion_recombination),
        ] {
            *property = given(value).unwrap_or(*property);
        }
        own.oxygen_fraction = given(settings.oxygen_fraction).or(own.oxygen_fraction);
        properties.validate()?;
        Ok(Self { model, properties })
    }
}

impl Gas for ChosenGas {
    fn properties(&self) -> GasProperties {
        self.properties
    }

    fn coefficients(&self, field: f64) -> Coefficients {
        match self.model {
            Model::Duarte(ref air) => air.coefficients(field),
            Model::Bagheri(ref air) => air.coefficients(field),
            Model::Function(function, context) => {
                let (mut given, mut all) = (GasCoefficients::default(), Coefficients::default());
                // SAFETY: the caller has promised that the function takes this context.
                unsafe { function(context, field, &raw mut given) };
                all.mobility = given.mobility;
                all.diffusion = given.diffusion;
                all.ionization = given.ionization;
                all.attachment = given.attachment;
                all.detachment = given.detachment;
                all
            }
        }
    }
}
