//! What a run remembers of its past. It grows with the snapshots and the periods, and not with the steps.

mod abel;
mod ambipolar;
mod branching;
mod camera;
mod doubts;
mod extent;
mod former;
mod front;
mod head_velocity;
pub mod image;
pub mod limits;
mod noise;
pub mod observation;
mod outflow;
pub mod products;
pub mod pulses;
pub mod quantities;
pub mod sections;
pub mod space_time;
pub mod summary;
mod switching_on;
mod thinning;
mod tracers;
pub mod verify;

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use streamer_kernel::{Geometry, Simulation, Step, Walls};

use crate::case::Case;
use branching::Branching;
use camera::Camera;
use doubts::Doubts;
pub use extent::Extent;
pub use front::is_above_breakdown;
use head_velocity::HeadVelocity;
use image::Image;
use limits::Limits;
use observation::{Observation, Row};
use outflow::Outflow;
use products::{Inventory, Products};
use pulses::Pulses;
use quantities::{Quantity, Values};
use sections::Sections;
use space_time::{Instant, SpaceTime};
use switching_on::SwitchingOn;
use thinning::{Measured, Thinned};
use tracers::Tracers;

const MOST_HISTORY_ROWS: usize = 20_000;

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
    former_velocity: former::Velocity,
    former: former::Front,
    largest_field: f64,
    /// A checkpoint stores these after all else, since its format 1 ends before them.
    #[serde(skip)]
    pub tallies: Tallies,
    /// With a reaction list. This and what follows are stored as [`Additions`].
    #[serde(skip)]
    pub products: Option<Products>,
    #[serde(skip)]
    pub sections: Sections,
    /// Stored last, from format 4 on.
    #[serde(skip)]
    pub findings: Findings,
    /// The optional ones that this run has. No checkpoint stores them.
    #[serde(skip)]
    pub quantities: Vec<Quantity>,
}

/// What a checkpoint of format 3 stores beyond one of format 2.
#[derive(Serialize, Deserialize)]
pub struct Additions<Optional = Vec<f64>> {
    products: Option<Products>,
    former: former::Share,
    sections: Sections,
    /// Of each row of the history, and then of each snapshot.
    optional: Vec<Optional>,
}

impl Additions<[f64; 5]> {
    /// Format 3 has five places for the optional values, of which an axisymmetric run fills two.
    pub fn upgraded(self, case: &Case) -> Additions {
        let Self { products, former, sections, optional } = self;
        let filled = if case.model.has_radial_grid { 2 } else { 5 };
        Additions {
            products,
            former,
            sections,
            optional: optional.iter().map(|row| row[..filled].into()).collect(),
        }
    }
}

/// What format 4 stores beyond that.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    pub limits: Limits,
    pub branching: Branching,
    pub camera: Camera,
    /// In (r, z), the species of `output.pathways` at the last snapshot.
    pub species: Vec<Image>,
    outflow: Outflow,
    velocity: HeadVelocity,
    switching_on: SwitchingOn,
    doubts: Doubts,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tallies {
    pub pulses: Pulses,
    tracers: Tracers,
}

/// The settings that a run found too coarse, with values to try.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Advice {
    pub levels: Option<u8>,
    pub radial_cells: Option<usize>,
    pub density_floor: Option<f64>,
}

impl Record {
    /// For a `simulation` at its start.
    pub fn new(case: &Case, simulation: &Simulation) -> Self {
        let start = Observation::of(case, simulation, 0.0);
        Self {
            steps: Steps::default(),
            history: Thinned::new(MOST_HISTORY_ROWS),
            snapshots: Vec::new(),
            profiles: Extent::default(),
            picture: SpaceTime::new(case.drive.period()),
            notes: Vec::new(),
            former_velocity: former::Velocity::default(),
            former: former::Front::default(),
            largest_field: 0.0,
            findings: Findings {
                limits: Limits::new(simulation),
                switching_on: SwitchingOn::new(&start, case.drive.voltage().threshold()),
                ..Findings::default()
            },
            sections: Sections::default(),
            quantities: Quantity::of(case, simulation),
            products: case.chemistry.as_ref().map(|chemistry| Products::new(case, chemistry, simulation)),
            tallies: Tallies { pulses: Pulses::new(start), tracers: Tracers::new(simulation) },
        }
    }

    pub fn has(&self, quantity: Quantity) -> bool {
        self.quantities.contains(&quantity)
    }

    /// Makes up for the tallies of a run that kept none, from its `start` and its history.
    pub fn estimate_tallies(&mut self, case: &Case, start: Observation, simulation: &Simulation) {
        let accepted = self.history.rows().filter(|attempt| attempt.accepted).map(|attempt| attempt.after);
        self.tallies =
            Tallies { pulses: Pulses::estimate(case, start, accepted), tracers: Tracers::new(simulation) };
    }

    pub fn note_step(&mut self, case: &Case, simulation: &Simulation, step: &Step) {
        let mut after = self.observe(case, simulation);
        if step.accepted {
            self.steps.accepted += 1;
            self.steps.implicit += u64::from(step.implicit);
            let (findings, faces) = (&mut self.findings, simulation.faces());
            let cell = front::cell_at(faces, after.head_m);
            findings.velocity.note(
                after.t_s,
                after.head_m,
                faces[cell + 1] - faces[cell],
                case.geometry.gap(),
            );
            after.head_velocity_m_s = findings.velocity.value();
            self.picture.note(&instant(simulation, &after), false);
            findings.limits.note(simulation);
            self.tallies.tracers.note(case, simulation, step.size);
            self.tallies.pulses.note(
                case,
                simulation,
                after,
                observation::current_charge_energy(case, simulation)[1],
            );
            self.tallies
                .pulses
                .rows
                .last_mut()
                .into_iter()
                .for_each(|row| findings.switching_on.note(&after, row));
            if self.steps.accepted.is_multiple_of(camera::STEPS_PER_FRAME) {
                findings.camera.expose(case, simulation);
            }
            findings.branching.note(case, simulation, &self.tallies.pulses, &after);
            findings.doubts.note(case, simulation, &after, step.size, self.steps.accepted);
            if let (Some(products), Some(chemistry)) = (&mut self.products, &case.chemistry) {
                products.note(case, chemistry, simulation, self.tallies.pulses.rows.len(), after.head_m);
                let (pulses, totals) = (self.tallies.pulses.rows.len(), &products.latest.totals);
                self.findings.outflow.note(case, simulation, step.size, pulses, totals);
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

    /// Notes a snapshot whose rows have made profiles.csv and species.csv as long as `written`.
    pub fn note_snapshot(&mut self, case: &Case, simulation: &Simulation, [written, species]: [Extent; 2]) {
        let values = self.observe(case, simulation);
        if let (Some(products), Some(chemistry)) = (&mut self.products, &case.chemistry) {
            products.note_snapshot((case, chemistry), simulation, values.head_m, species);
        }
        self.picture.note(&instant(simulation, &values), true);
        self.sections.note_snapshot(case, simulation);
        self.findings.species = sections::of_species(case, simulation);
        self.tallies.pulses.look(case, simulation);
        self.findings.camera.note_snapshot(
            case,
            simulation,
            self.tallies.pulses.middle().unwrap_or(values.head_m),
        );
        let bytes = self.profiles.length..written.length;
        self.snapshots.push(Snapshot { values, bytes });
        self.profiles = written;
    }

    /// None for a case that has nothing of format 3.
    pub fn additions(&self, case: &Case) -> Option<Additions> {
        let observations = self
            .history
            .rows()
            .map(|attempt| &attempt.after)
            .chain(self.snapshots.iter().map(|snapshot| &snapshot.values));
        let has_optional = !self.quantities.is_empty();
        (has_optional || self.products.is_some() || case.electrodes != Default::default()).then(|| {
            Additions {
                products: self.products.clone(),
                former: former::Share::default(),
                sections: self.sections.clone(),
                optional: observations
                    .filter(|_| has_optional)
                    .map(|observation| observation.optional.packed(&self.quantities))
                    .collect(),
            }
        })
    }

    pub fn restore(&mut self, additions: Additions) {
        (self.products, self.sections) = (additions.products, additions.sections);
        self.notes.extend(additions.former.warning_of_sheath());
        self.notes
            .extend(self.sections.former.take_warning("cells across the axis", "numerics.radial_cells"));
        let observations = self
            .history
            .rows_mut()
            .map(|attempt| &mut attempt.after)
            .chain(self.snapshots.iter_mut().map(|snapshot| &mut snapshot.values));
        for (observation, packed) in observations.zip(additions.optional) {
            observation.optional = Values::unpacked(&self.quantities, &packed);
        }
    }

    /// Makes up for the findings of a run that kept none.
    pub fn estimate_findings(&mut self, simulation: &Simulation) {
        self.findings.camera = Camera::starting(self.snapshots.len(), simulation.time());
        self.findings.limits = Limits::new(simulation);
        self.notes.extend(self.former.take_warning("finest cells", "numerics.levels"));
    }

    /// How much of profiles.csv and of species.csv the snapshots make up.
    pub fn extents(&self) -> [Extent; 2] {
        [self.profiles, self.products.as_ref().map(|products| products.file).unwrap_or_default()]
    }

    /// What is doubtful about the results.
    pub fn warnings(&self, case: &Case) -> impl Iterator<Item = String> {
        // The peak of a planar field is no thin layer.
        let remedy = match case.geometry.tip_radius() {
            Some(_) if case.electrodes.walls == Walls::Open => "lower the voltage, or take a blunter tip",
            _ if case.electrodes.walls == Walls::Open => "lower the voltage",
            _ => "if that is beside the cathode, limit the current with a larger circuit.resistance",
        };
        let range = match case.geometry {
            Geometry::Planar { .. } => case.gas.above_range(self.largest_field, remedy),
            _ => case.gas.range_warning(self.largest_field, remedy),
        };
        let floor = self.tallies.tracers.warning(case);
        let list = case
            .chemistry
            .as_ref()
            .and_then(|chemistry| chemistry.mechanism.range_warning(self.largest_field));
        let hottest = self.products.as_ref().map(|products| products.latest.temperature_rise);
        let doubts = self.findings.doubts.warnings(case, &self.latest(), hottest);
        let others = [
            self.findings.branching.warning(case),
            floor,
            noise::warning(case, self),
            ambipolar::warning(case, self),
        ];
        let others = others.into_iter().flatten().chain(doubts);
        range
            .or(list)
            .into_iter()
            .chain(self.findings.limits.warnings(case))
            .chain(others)
            .chain(self.notes.iter().cloned())
    }

    pub fn advice(&self, case: &Case) -> Advice {
        Advice {
            levels: self.findings.limits.suggested_levels(case),
            radial_cells: self.findings.limits.suggested_cells(case),
            density_floor: self.tallies.tracers.suggested_floor(),
        }
    }

    /// As a snapshot of the summary.
    pub fn present(&self, case: &Case, simulation: &Simulation) -> Row<Observation> {
        let more = case
            .chemistry
            .iter()
            .flat_map(|chemistry| Inventory::of(case, chemistry, simulation).fields(case, chemistry));
        Observation::of(case, simulation, self.latest().head_velocity_m_s).row(more)
    }

    /// When `output.stop` or `output.travel` ended the run, if one has.
    pub fn stopped_at(&self, case: &Case) -> Option<f64> {
        let (output, pulses) = (&case.output, &self.tallies.pulses);
        let crossing = pulses.first_crossing.filter(|_| output.stops_at_crossing());
        let branching = self.findings.branching.0.first().filter(|_| output.stops_at_branching());
        let is_far = output.travel.zip(pulses.rows.last()).is_some_and(|(most, row)| row.travel_m >= most);
        let times = [crossing, branching.map(|departure| departure.time), is_far.then(|| self.latest().t_s)];
        times.into_iter().flatten().reduce(f64::min)
    }

    fn latest(&self) -> Observation {
        self.history.rows().next_back().map(|attempt| attempt.after).unwrap_or_default()
    }

    fn observe(&mut self, case: &Case, simulation: &Simulation) -> Observation {
        let now = Observation::of(case, simulation, self.latest().head_velocity_m_s);
        self.largest_field = self.largest_field.max(now.peak_field).max(now.optional[Quantity::MaxField]);
        now
    }
}

fn instant<'a>(simulation: &'a Simulation, now: &Observation) -> Instant<'a> {
    Instant { time: now.t_s, head: now.head_m, faces: simulation.faces(), field: simulation.field() }
}
