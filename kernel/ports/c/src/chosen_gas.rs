//! The gas that a configuration chooses, as the kernel takes it.

use std::ffi::c_void;

use streamer_kernel::{AirBagheri, AirDuarte, Coefficients, Gas, GasProperties};

use crate::config::Settings;
use crate::gas::*;
use crate::status::{Failure, Outcome, STREAMER_ERROR_NULL_POINTER};

enum Model {
    Duarte(AirDuarte),
    Bagheri(AirBagheri),
    Function(unsafe extern "C" fn(*mut c_void, f64, *mut GasCoefficients), *mut c_void),
}

pub(crate) struct ChosenGas {
    model: Model,
    properties: GasProperties,
    detachment: Option<f64>,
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
        let detachment = given(settings.detachment);
        if detachment.is_some_and(|rate| !(0.0..f64::INFINITY).contains(&rate)) {
            return Err(Failure::invalid("detachment must be zero or positive, and finite"));
        }
        Ok(Self { model, properties, detachment })
    }
}

impl Gas for ChosenGas {
    fn properties(&self) -> GasProperties {
        self.properties
    }

    fn coefficients(&self, field: f64) -> Coefficients {
        let mut coefficients = match self.model {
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
        };
        coefficients.detachment = self.detachment.unwrap_or(coefficients.detachment);
        coefficients
    }
}
