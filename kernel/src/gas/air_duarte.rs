//! The air of Duarte et al. The fits are in cm, s and V, as published, with ξ = E/N in V cm².

use libm::{exp, pow};

use super::{Coefficients, Gas, GasProperties};
use crate::constants::{BOLTZMANN, ELEMENTARY_CHARGE, STANDARD_DENSITY};

const OXYGEN_FRACTION: f64 = 0.2;
/// Below this ξ the fitted drift speed does not vanish with the field, so μ and D are held.
const LOWEST_REDUCED_FIELD: f64 = 1e-19;
/// Mean mass of an air molecule, kg.
const MOLECULE_MASS: f64 = 28.96 * 1.660_539_066_60e-27;
const KELVIN_PER_EV: f64 = ELEMENTARY_CHARGE / BOLTZMANN;

/// Air with the coefficients that the paper cites: transport, ionization, two-body attachment and
/// recombination of Morrow and Lowke (1997), three-body attachment of Kossyi et al. (1992), and
/// detachment after Benilov and Naidis (2003).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AirDuarte(GasProperties);

impl AirDuarte {
    /// Air at `pressure` Pa and `temperature` K. The paper has 101,325 Pa and 300 K.
    pub const fn new(pressure: f64, temperature: f64) -> Self {
        let mut properties = GasProperties::new(pressure, temperature);
        let rarefaction = STANDARD_DENSITY / properties.density();
        properties.positive_ion_mobility = 2.34e-4 * rarefaction;
        properties.negative_ion_mobility = 2.7e-4 * rarefaction;
        properties.electron_ion_recombination = 2e-13;
        properties.ion_ion_recombination = 2e-13;
        properties.oxygen_fraction = Some(OXYGEN_FRACTION);
        Self(properties)
    }

    /// 1/s, for electrons of characteristic energy `energy` eV in `density` cm⁻³ of air.
    fn three_body_attachment(&self, energy: f64, density: f64) -> f64 {
        let gas = self.0.temperature;
        let electrons = gas.max(energy * KELVIN_PER_EV);
        let heating = (electrons - gas) / (electrons * gas);
        let cooling = 300.0 / electrons;
        let with_oxygen = 1.4e-29 * cooling * exp(-600.0 / gas + 700.0 * heating);
        let with_nitrogen = 1.07e-31 * cooling * cooling * exp(-70.0 / gas + 1500.0 * heating);
        let oxygen = OXYGEN_FRACTION * density;
        oxygen * (with_oxygen * oxygen + with_nitrogen * (density - oxygen))
    }

    /// 1/s, in `field` V/m and `density` cm⁻³ of air.
    fn detachment(&self, field: f64, density: f64) -> f64 {
        let gas = self.0.temperature;
        let speed = self.0.negative_ion_mobility * field;
        let ions = gas + MOLECULE_MASS * speed * speed / (3.0 * BOLTZMANN);
        let s = exp(-0.13 * KELVIN_PER_EV * (1.0 / gas - 1.0 / ions));
        OXYGEN_FRACTION
            * density
            * 2e-10
            * exp(-0.52 * KELVIN_PER_EV / ions)
            * (1.0 + s * (1.0 + s * (1.0 + s)))
    }
}

/// cm/s. The published pieces jump slightly; here each pair meets where it crosses.
fn drift_speed(xi: f64) -> f64 {
    if xi <= 3.3e5 / 3.0027e21 {
        (6.87e22 * xi + 3.38e4).min(7.2973e21 * xi + 1.63e6)
    } else {
        (1.03e22 * xi + 1.3e6).min(7.4e21 * xi + 7.1e6)
    }
}

impl Gas for AirDuarte {
    fn properties(&self) -> GasProperties {
        self.0
    }

    fn coefficients(&self, field: f64) -> Coefficients {
        let density = 1e-6 * self.0.density();
        let xi = 1e-2 * field / density;
        let held = xi.max(LOWEST_REDUCED_FIELD);
        let mobility = drift_speed(held) / (held * density);
        let energy = 0.3341e9 * pow(held, 0.54069);
        let flux = mobility * xi * density * density;
        let alpha = (2e-16 * exp(-7.248e-15 / held)).max(6.619e-17 * exp(-5.593e-15 / held));
        let eta = (6.089e-4 * xi - 2.893e-19).min(8.889e-5 * xi + 2.567e-19).max(0.0);
        Coefficients {
            mobility: 1e-4 * mobility,
            diffusion: 1e-4 * mobility * energy,
            ionization: flux * alpha,
            attachment: flux * eta + self.three_body_attachment(energy, density),
            detachment: self.detachment(field, density),
        }
    }
}
