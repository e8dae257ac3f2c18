//! A gas as swarm physicists describe it: reduced coefficients against E/N, and breakdown.

use streamer_kernel::Gas;
use streamer_kernel::constants::TOWNSEND;

use super::LoadedGas;
use crate::boltzmann::Transport;

/// Where a built-in gas is shown, Td.
const BUILT_IN_RANGE: (f64, f64) = (1.0, 1000.0);
const SCAN_POINTS: usize = 1000;

/// The reduced coefficients at one field, SI.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// Td.
    pub reduced_field: f64,
    pub mobility: f64,
    pub diffusion: f64,
    pub alpha: f64,
    pub eta: f64,
}

impl Point {
    /// Of a solved `swarm` in this field, Td.
    pub fn solved(reduced_field: f64, swarm: &Transport, is_longitudinal: bool) -> Self {
        let (mobility, speed) = (swarm.mobility, swarm.mobility * reduced_field * TOWNSEND);
        let diffusion = if is_longitudinal { swarm.longitudinal_diffusion } else { swarm.diffusion };
        Self {
            reduced_field,
            mobility,
            diffusion,
            alpha: swarm.ionization / speed,
            eta: swarm.attachment / speed,
        }
    }

    /// At a field in V/m.
    pub fn at(gas: &LoadedGas, field: f64) -> Self {
        let density = gas.properties.density();
        let coefficients = gas.coefficients(field);
        let flux = coefficients.mobility * field * density;
        let townsend = |rate: f64| if flux > 0.0 { rate / flux } else { 0.0 };
        Self {
            reduced_field: field / density / TOWNSEND,
            mobility: coefficients.mobility * density,
            diffusion: coefficients.diffusion * density,
            alpha: townsend(coefficients.ionization),
            eta: townsend(coefficients.attachment),
        }
    }
}

/// The positive fields over which the gas is shown, V/m.
pub fn range(gas: &LoadedGas) -> (f64, f64) {
    let townsend = TOWNSEND * gas.properties.density();
    match gas.table().map(|table| table.range) {
        Some((0.0, highest)) => (1e-4 * highest, highest),
        Some(range) => range,
        None => (BUILT_IN_RANGE.0 * townsend, BUILT_IN_RANGE.1 * townsend),
    }
}

pub fn scan(gas: &LoadedGas) -> impl DoubleEndedIterator<Item = f64> {
    let (lowest, highest) = range(gas);
    (0..=SCAN_POINTS).map(move |index| lowest * (highest / lowest).powf(index as f64 / SCAN_POINTS as f64))
}

/// The highest field at which ionization overtakes attachment, V/m.
pub fn breakdown_field(gas: &LoadedGas) -> Option<f64> {
    let grows = |field| {
        let coefficients = gas.coefficients(field);
        coefficients.ionization > coefficients.attachment
    };
    let fields: Vec<_> = scan(gas).collect();
    let crossing = fields.windows(2).rfind(|pair| !grows(pair[0]) && grows(pair[1]))?;
    let (mut below, mut above) = (crossing[0], crossing[1]);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = 0.5 * (below + above);
        if grows(middle) { above = middle } else { below = middle }
    }
    // Without attachment the crossing is only the first row with ionization.
    (gas.coefficients(above).attachment > 0.0).then_some(above)
}
