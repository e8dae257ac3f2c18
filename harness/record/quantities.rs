//! The quantities that only some runs have, each with its name and unit in the files.

use std::ops::Index;

use streamer_kernel::{FieldPeak, Simulation, Species};

use crate::case::Case;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    SourceVoltage,
    GasVoltage,
    SurfaceChargeAtZero,
    SurfaceChargeAtGap,
    SuppliedCharge,
    Radius,
    ElectronCount,
    MaxField,
    MaxFieldR,
    MaxFieldZ,
}

/// In the order of the variants, which is that of the columns.
const NAMES: [(Quantity, &str); 10] = [
    (Quantity::SourceVoltage, "source_voltage_V"),
    (Quantity::GasVoltage, "gas_voltage_V"),
    (Quantity::SurfaceChargeAtZero, "surface_charge_0_C_m2"),
    (Quantity::SurfaceChargeAtGap, "surface_charge_gap_C_m2"),
    (Quantity::SuppliedCharge, "supplied_charge_C"),
    (Quantity::Radius, "radius_m"),
    (Quantity::ElectronCount, "electron_count"),
    (Quantity::MaxField, "max_field_V_m"),
    (Quantity::MaxFieldR, "max_field_r_m"),
    (Quantity::MaxFieldZ, "max_field_z_m"),
];

impl Quantity {
    /// Those that a run has.
    pub fn of(case: &Case, simulation: &Simulation) -> Vec<Self> {
        Values::of(case, simulation).iter().map(|(quantity, _)| quantity).collect()
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// `None` if the run does not have it.
    fn measure(self, case: &Case, simulation: &Simulation, largest: Option<FieldPeak>) -> Option<f64> {
        let circuit = case.has_circuit_or_barriers().then_some(simulation);
        Some(match self {
            Self::SourceVoltage => circuit?.source_voltage(),
            Self::GasVoltage => circuit?.gas_voltage(),
            Self::SurfaceChargeAtZero => circuit?.surface_charges()[0],
            Self::SurfaceChargeAtGap => circuit?.surface_charges()[1],
            Self::SuppliedCharge => case.area * circuit?.supplied_charge(),
            Self::Radius => simulation.section()?.radius(),
            Self::ElectronCount => simulation.section()?.count(Species::Electrons),
            Self::MaxField => largest?.field,
            Self::MaxFieldR => largest?.r,
            Self::MaxFieldZ => largest?.z,
        })
    }
}

/// The values of those that a run has, at one time. Any other reads as NaN.
#[derive(Clone, Copy, Debug, Default)]
pub struct Values([Option<f64>; NAMES.len()]);

impl Values {
    pub fn of(case: &Case, simulation: &Simulation) -> Self {
        let largest = simulation.largest_field();
        Self(NAMES.map(|(quantity, _)| quantity.measure(case, simulation, largest)))
    }

    pub fn iter(self) -> impl Iterator<Item = (Quantity, f64)> {
        NAMES.into_iter().zip(self.0).filter_map(|((quantity, _), value)| Some((quantity, value?)))
    }

    /// As a checkpoint has them: in the order of the run's `quantities`.
    pub fn packed(self, quantities: &[Quantity]) -> Vec<f64> {
        quantities.iter().map(|&quantity| self[quantity]).collect()
    }

    /// Those that an older run did not have are NaN, or missing at the end.
    pub fn unpacked(quantities: &[Quantity], packed: &[f64]) -> Self {
        let mut values = Self::default();
        for (&quantity, &value) in quantities.iter().zip(packed) {
            values.0[quantity as usize] = Some(value).filter(|value| !value.is_nan());
        }
        values
    }
}

impl Index<Quantity> for Values {
    type Output = f64;

    fn index(&self, quantity: Quantity) -> &f64 {
        self.0[quantity as usize].as_ref().unwrap_or(&f64::NAN)
    }
}
