//! Barriers and the circuit, which set the voltage across the gas.
//!
//! Both are lumped. A barrier of thickness w is w/ε_r more of gap that holds no charge, and with L the sum
//! of those and κ = gap/(gap + L), Gauss's law at the two faces gives
//!
//! V_gas = κ (V + L (E₀ − σ₀/ε₀) + L_gap Q/ε₀),
//!
//! where E₀ is the field of the space charge at x = 0 between grounded walls, and Q all charge in the gas
//! and on the faces, which never changes. So a charge q that moving particles induce in the walls lowers
//! V_gas by κ L q/ε₀, and takes κ q from the capacitance of the circuit.

use crate::config::Config;
use crate::constants::VACUUM_PERMITTIVITY;
use crate::error::Error;
use crate::features;
use crate::serial::{FINITE, Reader, Writer};

/// What a step advances beside the densities.
#[derive(Clone, Copy, Default)]
pub(crate) struct CircuitState {
    /// Of the driven electrode, where a circuit sets it, V.
    pub voltage: f64,
    /// What has come into the gas at x = 0, C/m². On a barrier there, σ₀ is its opposite.
    pub entered: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct LumpedCircuit {
    /// Of the last accepted state, and of the one that the field is solved for.
    pub accepted: CircuitState,
    pub present: CircuitState,
    /// Q, C/m².
    pub total_charge: f64,
    /// w/ε_r at each end, m.
    pub equivalent_gaps: [f64; 2],
    /// κ.
    pub divider_ratio: f64,
    /// Per cross-section of the discharge, F/m².
    pub capacitance: f64,
    /// R C of the circuit, s.
    pub time_constant: Option<f64>,
}

impl LumpedCircuit {
    /// None if the source's voltage lies across the gas.
    pub fn new(config: &Config) -> Option<Self> {
        let (electrodes, gap) = (&config.electrodes, config.geometry.gap());
        let (equivalent_gaps, circuit) = (electrodes.equivalent_gaps(), electrodes.circuit);
        let stated = circuit.and_then(|circuit| Some(circuit.capacitance? / circuit.area));
        let capacitance = stated.unwrap_or_else(|| config.own_capacitance());
        (features::ELECTRODES && electrodes.has_circuit_or_barriers()).then(|| Self {
            accepted: CircuitState::default(),
            present: CircuitState::default(),
            total_charge: 0.0,
            equivalent_gaps,
            divider_ratio: gap / (gap + equivalent_gaps[0] + equivalent_gaps[1]),
            capacitance,
            time_constant: circuit.map(|circuit| circuit.resistance * circuit.area * capacitance),
        })
    }

    /// Of the driven electrode, V, given that of the `source`.
    pub fn voltage(&self, source: f64) -> f64 {
        if self.time_constant.is_some() { self.present.voltage } else { source }
    }

    /// By how much an induced charge lowers the voltage that the barriers leave to the gas, V m²/C.
    pub fn elastance(&self) -> f64 {
        (self.equivalent_gaps[0] + self.equivalent_gaps[1]) / VACUUM_PERMITTIVITY
    }

    /// V_gas, given the voltage of the `source` and E₀.
    pub fn gas_voltage(&self, source: f64, wall_field: f64) -> f64 {
        let behind_wall = VACUUM_PERMITTIVITY * wall_field + self.present.entered;
        let of_all = self.equivalent_gaps[1] * self.total_charge / VACUUM_PERMITTIVITY;
        self.divider_ratio * (self.voltage(source) + self.elastance() * behind_wall + of_all)
    }

    /// σ on each barrier, C/m², given the charge `in_gas`; zero where there is none.
    pub fn surface_charges(&self, in_gas: f64) -> [f64; 2] {
        let charges = [0.0 - self.accepted.entered, self.total_charge - in_gas + self.accepted.entered];
        [0, 1].map(|side| if self.equivalent_gaps[side] > 0.0 { charges[side] } else { 0.0 })
    }

    pub fn save(&self, writer: &mut Writer) {
        writer.numbers(&[self.accepted.voltage, self.accepted.entered, self.total_charge]);
    }

    pub fn restore(&mut self, reader: &mut Reader) -> Result<(), Error> {
        [&mut self.accepted.voltage, &mut self.accepted.entered, &mut self.total_charge]
            .into_iter()
            .try_for_each(|number| reader.fill(core::slice::from_mut(number), FINITE))
    }
}
