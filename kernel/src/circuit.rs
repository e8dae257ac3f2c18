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
use crate::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use crate::error::Error;
use crate::features::{ELECTRODES, Enabled, enabled};
use crate::integrators::rosenbrock::{Row, Stage};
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
    _enabled: Enabled<ELECTRODES>,
}

impl LumpedCircuit {
    /// None if the source's voltage lies across the gas.
    pub fn new(config: &Config) -> Option<Self> {
        let (electrodes, gap) = (&config.electrodes, config.geometry.gap());
        enabled::<ELECTRODES>().filter(|_| electrodes.has_circuit_or_barriers()).map(|_enabled| {
            let (equivalent_gaps, circuit) = (electrodes.equivalent_gaps(), electrodes.circuit);
            let stated = circuit.and_then(|circuit| Some(circuit.capacitance? / circuit.area));
            let capacitance = stated.unwrap_or_else(|| config.least_capacitance());
            Self {
                accepted: CircuitState::default(),
                present: CircuitState::default(),
                total_charge: 0.0,
                equivalent_gaps,
                divider_ratio: gap / (gap + equivalent_gaps[0] + equivalent_gaps[1]),
                capacitance,
                time_constant: circuit.map(|circuit| circuit.resistance * circuit.area * capacitance),
                _enabled,
            }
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

/// The unknowns of a Rosenbrock step that belong to no cell: the charge that comes in at x = 0, and the voltage.
///
/// Where a circuit or barriers set the voltage, it depends on the whole gap, but only through the charge that a
/// stage induces. That is linear in the voltage's change, so a division by the Schur complement gives the change.
#[derive(Default)]
pub(crate) struct Increments {
    /// γh, s.
    pub duration: f64,
    /// The source's change over the step, to first order, V.
    pub ramp: f64,
    /// The charge that a stage induces for each volt more across the gas, F/m².
    pub response: f64,
    /// Of the elementary charges per m² that came in, of the electrode's voltage, and of the charge that came
    /// through the resistor, in volts on the capacitance.
    inflows: Row,
    voltages: Row,
    supplies: Row,
}

fn weighted(weights: &Row, increments: &[f64]) -> f64 {
    weights.iter().zip(increments).map(|(a, b)| a * b).sum()
}

impl Increments {
    /// The elementary charges per m² that have come in, with these `weights` on the increments.
    pub fn inflow(&self, weights: &Row) -> f64 {
        weighted(weights, &self.inflows)
    }

    pub fn state(&self, circuit: &LumpedCircuit, weights: &Row) -> CircuitState {
        CircuitState {
            voltage: circuit.accepted.voltage + weighted(weights, &self.voltages),
            entered: circuit.accepted.entered + ELEMENTARY_CHARGE * self.inflow(weights),
        }
    }

    /// The increment of a `stage` whose own fluxes let `inflow` in.
    pub fn coupled(&self, stage: &Stage, inflow: f64) -> f64 {
        inflow + weighted(&stage.coupling, &self.inflows[..stage.index])
    }

    /// The change of the source in a `stage`, V.
    pub fn imposed(&self, stage: &Stage) -> f64 {
        stage.time_derivative * self.ramp
    }

    /// That across the gas, if the `source` has this voltage, and this charge is `induced` without any change.
    pub fn voltage_change(&self, circuit: &LumpedCircuit, stage: &Stage, source: f64, induced: f64) -> f64 {
        let (free, drain) = self.resistor(circuit, stage, source).unwrap_or((self.imposed(stage), 0.0));
        let drop = circuit.divider_ratio * (drain + circuit.elastance());
        (circuit.divider_ratio * free - drop * induced) / (1.0 + drop * self.response)
    }

    /// Notes the increments of a `stage`, whose fluxes and matrix let `inflow` in. The charge that it has `induced`
    /// follows from its increment of that.
    pub fn record(
        &mut self,
        circuit: Option<&LumpedCircuit>,
        (stage, source): (&Stage, f64),
        inflow: f64,
        induced: impl FnOnce(f64) -> f64,
    ) {
        let index = stage.index;
        self.inflows[index] = self.coupled(stage, inflow);
        let Some(circuit) = circuit else { return };
        if let Some((free, drain)) = self.resistor(circuit, stage, source) {
            let induced = induced(self.inflows[index]);
            self.voltages[index] = free - drain * induced;
            self.supplies[index] =
                self.voltages[index] + circuit.divider_ratio * induced / circuit.capacitance;
        }
    }

    /// With a resistor, the electrode's voltage changes in a `stage` by the first of these, less the second
    /// times the induced charge.
    fn resistor(&self, circuit: &LumpedCircuit, stage: &Stage, source: f64) -> Option<(f64, f64)> {
        let part = self.duration / circuit.time_constant?;
        let supplied = part * (source + self.imposed(stage) - circuit.present.voltage)
            + weighted(&stage.coupling, &self.supplies[..stage.index]);
        Some((supplied / (1.0 + part), circuit.divider_ratio / (circuit.capacitance * (1.0 + part))))
    }
}
