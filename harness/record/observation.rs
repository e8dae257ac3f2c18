//! The discharge at one time, in numbers.

use serde::{Deserialize, Serialize};
use streamer_kernel::constants::ELEMENTARY_CHARGE;
use streamer_kernel::{Simulation, Species};

use super::quantities::Values;
use crate::case::Case;

/// The fields are those of a snapshot in summary.json.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Observation {
    pub t_s: f64,
    pub cells: u32,
    pub head_m: f64,
    #[serde(rename = "peak_field_V_m")]
    pub peak_field: f64,
    pub electrons_m2: f64,
    pub positive_ions_m2: f64,
    pub negative_ions_m2: f64,
    #[serde(rename = "voltage_V")]
    pub voltage: f64,
    #[serde(rename = "current_A")]
    pub current: f64,
    #[serde(rename = "energy_J")]
    pub energy: f64,
    pub head_velocity_m_s: f64,
    /// A checkpoint stores these apart.
    #[serde(skip)]
    pub optional: Values,
}

/// The current in the outer circuit, A, its integral, C, and the deposited energy, J.
pub fn current_charge_energy(case: &Case, simulation: &Simulation) -> [f64; 3] {
    match simulation.section() {
        Some(section) => [section.current(), section.charge(), section.energy()],
        None => {
            [simulation.current_density(), simulation.transferred_charge(), simulation.deposited_energy()]
                .map(|per_area| case.area * per_area)
        }
    }
}

/// The values that every run has, and after them those that only some cases have.
#[derive(Clone, Debug, Serialize)]
pub struct Row<T> {
    #[serde(flatten)]
    pub values: T,
    #[serde(flatten)]
    pub more: serde_json::Map<String, serde_json::Value>,
}

impl<T> std::ops::Deref for Row<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.values
    }
}

impl Observation {
    pub fn of(case: &Case, simulation: &Simulation, head_velocity_m_s: f64) -> Self {
        let (head, [current, _, energy]) = (simulation.head(), current_charge_energy(case, simulation));
        Self {
            t_s: simulation.time(),
            cells: simulation.cells() as u32,
            head_m: head.position,
            peak_field: head.field,
            electrons_m2: simulation.total(Species::Electrons),
            positive_ions_m2: simulation.total(Species::PositiveIons),
            negative_ions_m2: simulation.total(Species::NegativeIons),
            voltage: simulation.voltage(),
            current,
            energy,
            head_velocity_m_s,
            optional: Values::of(case, simulation),
        }
    }

    /// As a snapshot of the summary, with `more` fields.
    pub fn row(self, more: impl IntoIterator<Item = (String, serde_json::Value)>) -> Row<Self> {
        let own = self.optional.iter().map(|(quantity, value)| (quantity.name().into(), value.into()));
        Row { values: self, more: own.chain(more).collect() }
    }

    /// The current for tables and plots, where less than an electron a second would only mislead.
    pub fn visible_current(&self) -> f64 {
        if self.current.abs() < ELEMENTARY_CHARGE { 0.0 } else { self.current }
    }
}
