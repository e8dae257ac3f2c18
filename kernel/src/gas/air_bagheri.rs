//! The air of the six-code benchmark of Bagheri et al. (2018).
//!
//! Its mobility and diffusion are powers of the field, and its ionization has Townsend's form.

use libm::{exp, log};

use super::{Coefficients, Gas, GasProperties};

/// The fits hold at 1 bar and 300 K.
const FITTED_DENSITY: f64 = GasProperties::new(1e5, 300.0).density();
/// The fitted mobility diverges at zero field; below this field (0.4 Td) μ and D are held, V/m.
const LOWEST_FIELD: f64 = 1e4;

/// Air of Bagheri et al. (2018), scaled by E/N. Its ions neither move, recombine nor detach, so it
/// has two-body processes only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AirBagheri(GasProperties);

impl AirBagheri {
    /// Air at `pressure` Pa and `temperature` K. The benchmark has 100,000 Pa and 300 K.
    pub const fn new(pressure: f64, temperature: f64) -> Self {
        let mut properties = GasProperties::new(pressure, temperature);
        properties.oxygen_fraction = Some(0.2);
        Self(properties)
    }
}

impl Gas for AirBagheri {
    fn properties(&self) -> GasProperties {
        self.0
    }

    fn coefficients(&self, field: f64) -> Coefficients {
        let compression = self.0.density() / FITTED_DENSITY;
        let held = (field / compression).max(LOWEST_FIELD);
        let logarithm = log(held);
        let mobility = 2.3987 * exp(-0.26 * logarithm) / compression;
        let alpha = (1.1944e6 + 4.3666e26 / (held * held * held)) * exp(-2.73e7 / held);
        let flux = mobility * field * compression;
        Coefficients {
            mobility,
            diffusion: 4.3628e-3 * exp(0.22 * logarithm) / compression,
            ionization: alpha * flux,
            attachment: 340.75 * flux,
            detachment: 0.0,
        }
    }
}
