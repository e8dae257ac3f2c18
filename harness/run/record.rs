//! What a run remembers of its past. Its size does not grow with the number of steps.

use std::f64::consts::PI;
use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use streamer_kernel::constants::ELEMENTARY_CHARGE;
use streamer_kernel::{Simulation, Species, Step};

use super::head_velocity::HeadVelocity;
use super::resolution::{Resolution, STEPS_PER_LOOK};
use super::space_time::{Instant, SpaceTime};
use super::thinning::{Measured, Thinned};
use crate::case::Case;
use crate::output::profiles::Extent;

const MOST_HISTORY_ROWS: usize = 20_000;

/// The discharge at one time, in numbers. The fields are those of a snapshot in summary.json.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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
}

impl Observation {
    /// The current for tables and plots, where less than an electron a second would only mislead.
    pub fn visible_current(&self) -> f64 {
        if self.current.abs() < ELEMENTARY_CHARGE { 0.0 } else { self.current }
    }
}

/// One attempt at a step, and the state that it left.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Attempt {
    pub size: f64,
    pub accepted: bool,
    pub implicit: bool,
    /// Up to and including this attempt.
    pub rejections: u64,
    pub after: Observation,
}

impl Measured for Attempt {
    fn measures(&self) -> impl AsRef<[f64]> {
        let size_if = |accepted| {
            if self.accepted == accepted { self.size } else { f64::NAN }
        };
        let after = &self.after;
        [
            size_if(true),
            size_if(false),
            after.voltage,
            after.cells.into(),
            after.head_m,
            after.peak_field,
            after.current,
            after.electrons_m2,
        ]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Snapshot {
    pub values: Observation,
    /// Its rows in profiles.csv.
    pub bytes: Range<u64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Steps {
    pub accepted: u64,
    pub rejected: u64,
    /// Those accepted that used the implicit coupling.
    pub implicit: u64,
}

impl fmt::Display for Steps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} steps ({} more rejected)", self.accepted, self.rejected)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub steps: Steps,
    pub history: Thinned<Attempt>,
    pub snapshots: Vec<Snapshot>,
    /// How much of profiles.csv those snapshots make up.
    pub profiles: Extent,
    pub picture: SpaceTime,
    /// Warnings about how the run was resumed.
    pub notes: Vec<String>,
    velocity: HeadVelocity,
    resolution: Resolution,
    largest_field: f64,
}

impl Record {
    pub fn new(case: &Case) -> Self {
        Self {
            steps: Steps::default(),
            history: Thinned::new(MOST_HISTORY_ROWS),
            snapshots: Vec::new(),
            profiles: Extent::default(),
            picture: SpaceTime::new(case.drive.period()),
            notes: Vec::new(),
            velocity: HeadVelocity::new(case.geometry.gap(), case.numerics.levels),
            resolution: Resolution::default(),
            largest_field: 0.0,
        }
    }

    pub fn note_step(&mut self, case: &Case, simulation: &Simulation, step: &Step) {
        let mut after = self.observe(case, simulation);
        if step.accepted {
            self.steps.accepted += 1;
            self.steps.implicit += u64::from(step.implicit);
            self.velocity.note(after.t_s, after.head_m);
            after.head_velocity_m_s = self.velocity.value();
            self.picture.note(&instant(simulation, &after), false);
            if self.steps.accepted.is_multiple_of(STEPS_PER_LOOK) {
                self.resolution.look(case, simulation);
            }
        } else {
            self.steps.rejected += 1;
        }
        self.history.push(Attempt {
            size: step.size,
            accepted: step.accepted,
            implicit: step.implicit,
            rejections: self.steps.rejected,
            after,
        });
    }

    /// Notes a snapshot whose rows have made profiles.csv as long as `written`.
    pub fn note_snapshot(&mut self, case: &Case, simulation: &Simulation, written: Extent) {
        let values = self.observe(case, simulation);
        self.picture.note(&instant(simulation, &values), true);
        let bytes = self.profiles.length..written.length;
        self.snapshots.push(Snapshot { values, bytes });
        self.profiles = written;
    }

    /// What is doubtful about the results.
    pub fn warnings(&self, case: &Case) -> impl Iterator<Item = String> {
        let range = case.gas.range_warning(self.largest_field);
        let resolution = self.resolution.warning(case);
        range.into_iter().chain(resolution).chain(self.notes.iter().cloned())
    }

    fn observe(&mut self, case: &Case, simulation: &Simulation) -> Observation {
        // Planar geometry has no edge, and is reported for a square metre.
        let area = case.geometry.streamer_radius().map_or(1.0, |radius| PI * radius * radius);
        let head = simulation.head();
        self.largest_field = self.largest_field.max(head.field);
        Observation {
            t_s: simulation.time(),
            cells: simulation.cells() as u32,
            head_m: head.position,
            peak_field: head.field,
            electrons_m2: simulation.total(Species::Electrons),
            positive_ions_m2: simulation.total(Species::PositiveIons),
            negative_ions_m2: simulation.total(Species::NegativeIons),
            voltage: simulation.voltage(),
            current: area * simulation.current_density(),
            energy: area * simulation.deposited_energy(),
            head_velocity_m_s: self.velocity.value(),
        }
    }
}

fn instant<'a>(simulation: &'a Simulation, now: &Observation) -> Instant<'a> {
    Instant { time: now.t_s, head: now.head_m, faces: simulation.faces(), field: simulation.field() }
}
