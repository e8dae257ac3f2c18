//! What a run with a reaction list remembers besides: its species, their light, and the heat.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};
use streamer_kernel::{Gas, Simulation};

use super::extent::Extent;
use super::outflow::Outflow;
use super::pulses::Pulse;
use super::space_time::{Instant, SpaceTime};
use crate::case::{Case, Chemistry};

/// The heat capacity of a diatomic molecule at constant volume, in Boltzmann constants.
const HEAT_CAPACITY: f64 = 2.5;
/// In (r, z) the species are counted at each snapshot, at the end of each period, and after so many steps.
const STEPS_PER_COUNT: u64 = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Products {
    /// The total of each species at the start of each pulse, m⁻².
    starts: Vec<Vec<f64>>,
    pub latest: Inventory,
    /// At each snapshot, with its rows in species.csv.
    pub snapshots: Vec<(Inventory, Range<u64>)>,
    /// How much of species.csv those make up.
    pub file: Extent,
    /// Of each reaction, at the last snapshot, m⁻².
    pub events: Vec<f64>,
    /// The density of the species that shines, m⁻³.
    pub light: SpaceTime,
}

/// The species at one time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inventory {
    /// m⁻²; in (r, z), their numbers.
    pub totals: Vec<f64>,
    /// The largest anywhere, K.
    pub temperature_rise: f64,
}

/// How much the gas would warm if all of an `energy` in J/m³ became heat and stayed, K.
pub fn temperature_rise(case: &Case, energy: f64) -> f64 {
    energy / (HEAT_CAPACITY * BOLTZMANN * case.gas.properties().density())
}

/// How the total of a species, or of a reaction's events, is named.
pub struct Totals {
    /// In a snapshot of summary.json.
    pub field: &'static str,
    /// After the name of a column, and after its title in the report.
    pub suffix: &'static str,
    pub unit: &'static str,
}

impl Totals {
    pub fn of(case: &Case) -> Self {
        match case.cross_section() {
            Some(_) => Self { field: "species_m2", suffix: "_m2", unit: " (m⁻²)" },
            None => Self { field: "species_count", suffix: "_count", unit: "" },
        }
    }
}

/// The column of pulses.csv with the yield of `species`.
pub fn yield_column(species: &str) -> String {
    format!("{species}_per_100eV")
}

impl Inventory {
    pub fn of(case: &Case, chemistry: &Chemistry, simulation: &Simulation) -> Self {
        let (section, largest) =
            (simulation.section(), |values: &[f64]| values.iter().copied().fold(0.0, f64::max));
        let in_rows = section
            .iter()
            .flat_map(|section| (0..section.rows()).map(|row| largest(section.energy_density(row))));
        let energy = in_rows.fold(largest(simulation.energy_density()), f64::max);
        let total = |index| {
            section.map_or_else(
                || simulation.constituent_total(index),
                |section| section.constituent_count(index),
            )
        };
        Self {
            totals: (0..chemistry.mechanism.species.len()).map(total).collect(),
            temperature_rise: temperature_rise(case, energy),
        }
    }

    /// What it adds to a snapshot of summary.json.
    pub fn fields(&self, case: &Case, chemistry: &Chemistry) -> Map<String, Value> {
        let totals: Value =
            chemistry.mechanism.species.iter().cloned().zip(self.totals.iter().copied()).collect();
        Map::from_iter([
            ("temperature_rise_K".into(), self.temperature_rise.into()),
            (Totals::of(case).field.into(), totals),
        ])
    }
}

impl Products {
    pub fn new(case: &Case, chemistry: &Chemistry, simulation: &Simulation) -> Self {
        let latest = Inventory::of(case, chemistry, simulation);
        Self {
            starts: vec![latest.totals.clone()],
            latest,
            snapshots: Vec::new(),
            file: Extent::default(),
            events: simulation.reaction_events().into(),
            light: SpaceTime::new(case.drive.period()),
        }
    }

    /// Notes an accepted step, which was in the last of so many `pulses` and left the head at `head`.
    pub fn note(
        &mut self,
        case: &Case,
        chemistry: &Chemistry,
        simulation: &Simulation,
        pulses: usize,
        head: f64,
    ) {
        self.starts.resize(pulses, self.latest.totals.clone());
        // To count a half-plane costs a tenth of a step.
        let periods = case.drive.period().map(|period| simulation.time() / period);
        if simulation.section().is_none()
            || case.residence_time.is_some()
            || periods.is_some_and(|periods| (periods - periods.round()).abs() < 1e-9)
            || simulation.counters().accepted_steps.is_multiple_of(STEPS_PER_COUNT)
        {
            self.latest = Inventory::of(case, chemistry, simulation);
        }
        self.expose(chemistry, simulation, head, false);
    }

    /// Notes a snapshot whose rows have made species.csv as long as `written`.
    pub fn note_snapshot(
        &mut self,
        (case, chemistry): (&Case, &Chemistry),
        simulation: &Simulation,
        head: f64,
        written: Extent,
    ) {
        self.latest = Inventory::of(case, chemistry, simulation);
        self.snapshots.push((self.latest.clone(), self.file.length..written.length));
        (self.file, self.events) = (written, simulation.reaction_events().into());
        self.expose(chemistry, simulation, head, true);
    }

    fn expose(&mut self, chemistry: &Chemistry, simulation: &Simulation, head: f64, wanted: bool) {
        if let Some(density) = chemistry.light.map(|species| simulation.constituent(species)) {
            let at_face =
                |face: usize| 0.5 * (density[face.saturating_sub(1)] + density[face.min(density.len() - 1)]);
            let field: Vec<_> = (0..=density.len()).map(at_face).collect();
            self.light.note(
                &Instant { time: simulation.time(), head, faces: simulation.faces(), field: &field },
                wanted,
            );
        }
    }

    /// What it adds to a row of pulses.csv: the molecules that each species gained for every 100 eV,
    /// with its `outflow`, unless no energy was deposited.
    pub fn yields(
        &self,
        case: &Case,
        chemistry: &Chemistry,
        pulse: &Pulse,
        outflow: &Outflow,
    ) -> Map<String, Value> {
        let index = pulse.pulse as usize;
        let (start, end) = (&self.starts[index - 1], self.starts.get(index).unwrap_or(&self.latest.totals));
        let hundreds = pulse.energy / (100.0 * ELEMENTARY_CHARGE * case.area);
        let entry = |(species, name): (usize, &String)| {
            let gain = end[species] - start[species] + outflow.of(index, species);
            (yield_column(name), (hundreds > 0.0).then(|| gain / hundreds).into())
        };
        chemistry.mechanism.species.iter().enumerate().map(entry).collect()
    }
}
