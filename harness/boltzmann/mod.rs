//! An electron swarm from cross sections, by the two-term Boltzmann equation.
//!
//! | step | files |
//! | --- | --- |
//! | Read the file | `lxcat`, `sources`, `cross_section` |
//! | Weigh its processes for a mixture | `selection`, `mixture` |
//! | Solve for one field | `grid`, `matrix`, `equation`, `point` |
//! | Give tables against the field | this one, `interpolation`, and `names` for a reaction list |

mod cross_section;
mod equation;
mod grid;
mod interpolation;
mod lxcat;
mod matrix;
mod mixture;
mod names;
mod point;
mod selection;
mod sources;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use streamer_kernel::GasProperties;
use streamer_kernel::constants::TOWNSEND;

pub use equation::Transport;
use lxcat::File;
pub use lxcat::{Kind, Process, is_set};
pub use mixture::{Channel, THIRD_BODY_DENSITY};
use mixture::{Conditions, Mixture};
pub use names::Found;
pub use point::{Balance, Point};

use crate::species::Composition;
use crate::units::{format_number, round_to_digits};

/// The fields that are solved, Td: from each of these to the next, in so many steps. Rates are steep from 10 Td on.
const FIELDS: [(f64, u8); 3] = [(1e-3, 32), (10.0, 67), (3000.0, 0)];
/// The rows of a table in an octave of the field, below and above that.
const ROWS_PER_OCTAVE: [u32; 2] = [8, 64];
const FEWEST_POINTS: usize = 4;
/// The runs of a sweep share the solutions of so many mixtures.
const REMEMBERED: usize = 256;

type Solutions = Vec<Result<Point, &'static str>>;

/// A mixture, solved over a range of fields.
#[derive(Debug)]
pub struct Swarm {
    mixture: Mixture,
    points: Vec<Point>,
    /// The fields of its tables, Td.
    rows: Vec<f64>,
}

fn fields() -> Vec<f64> {
    let between = |pair: &[(f64, u8)]| {
        let ((from, steps), to) = (pair[0], pair[1].0);
        (0..steps).map(move |step| from * (to / from).powf(f64::from(step) / f64::from(steps)))
    };
    FIELDS.windows(2).flat_map(between).chain([FIELDS[2].0]).collect()
}

fn show(field: f64) -> String {
    format!("{} Td", format_number(round_to_digits(field, 3)))
}

/// At each of [`fields`]. Only the first call for a `mixture` of this `text` solves it.
fn solutions(text: &str, mixture: &Mixture) -> Solutions {
    static SOLVED: Mutex<VecDeque<(u64, Arc<OnceLock<Solutions>>)>> = Mutex::new(VecDeque::new());
    let (Conditions { composition, temperature, density, series }, mut hasher) =
        (&mixture.conditions, DefaultHasher::new());
    let density = mixture.has_three_bodies().then_some(density.to_bits());
    (text, composition.to_string(), temperature.to_bits(), density, series).hash(&mut hasher);
    let mut solved = SOLVED.lock().unwrap_or_else(PoisonError::into_inner);
    let known = solved.iter().find(|(key, _)| *key == hasher.finish()).map(|(_, entry)| entry.clone());
    let entry = known.unwrap_or_else(|| {
        solved.truncate(REMEMBERED - 1);
        solved.push_front((hasher.finish(), Arc::default()));
        solved[0].1.clone()
    });
    drop(solved);
    let solve = || {
        let mut solutions = Solutions::new();
        for field in fields() {
            solutions.push(Point::solve(
                mixture,
                field,
                solutions.last().and_then(|last| last.as_ref().ok()),
            ));
        }
        solutions
    };
    entry.get_or_init(solve).clone()
}

/// The fields of a table between two, Td, in a gas of this `density`. In V/m they lie on the ends of the intervals in
/// which the kernel caches a gas, so that the table's kinks cost it nothing.
fn rows([lowest, highest]: [f64; 2], density: f64) -> Vec<f64> {
    let townsend = TOWNSEND * density;
    let octaves = (lowest * townsend).log2().floor() as i32..=(highest * townsend).log2().floor() as i32;
    let within = octaves.map(|octave| 2f64.powi(octave) / townsend).flat_map(|start| {
        let count = ROWS_PER_OCTAVE[usize::from(2.0 * start > FIELDS[1].0)];
        (0..count).map(move |row| start * (1.0 + f64::from(row) / f64::from(count)))
    });
    let within = within.filter(|field| (1.001 * lowest..0.999 * highest).contains(field));
    [lowest].into_iter().chain(within).chain([highest]).collect()
}

impl Swarm {
    /// From the `text` of a file. One of a single gas needs no `composition`. `series` chooses among its databases.
    pub fn solve(
        text: &str,
        composition: Option<Composition>,
        gas: &GasProperties,
        series: Option<usize>,
    ) -> Result<Self, String> {
        let file = File::parse(text)?;
        let composition = composition.map_or_else(|| file.only_gas(), Ok)?;
        let mut mixture = Mixture::new(
            file,
            Conditions { composition, temperature: gas.temperature, density: gas.density(), series },
        )?;
        let (fields, solutions) = (fields(), solutions(text, &mixture));
        // A table has no gaps, so it is the longest stretch of solutions.
        let length = |start: usize| solutions[start..].iter().take_while(|solution| solution.is_ok()).count();
        let start = (0..solutions.len()).max_by_key(|&start| length(start)).unwrap_or(0);
        let end = start + length(start);
        let failure = |index: usize| {
            Some(format!(
                "the Boltzmann equation has no solution at {}: {}",
                show(fields[index]),
                solutions.get(index)?.as_ref().err()?
            ))
        };
        let [below, above] = [start.checked_sub(1), Some(end).filter(|&end| end < fields.len())]
            .map(|index| index.and_then(failure));
        if end - start < FEWEST_POINTS {
            return Err(format!(
                "{}; check the units and the parameters of the cross sections",
                above.or(below).unwrap_or_default()
            ));
        }
        mixture.warnings.extend(below.map(|cause| {
            format!("{cause}. The coefficients of {} are used in weaker fields", show(fields[start]))
        }));
        mixture
            .warnings
            .extend(above.map(|cause| format!("{cause}. The gas ends at {}", show(fields[end - 1]))));
        let rows = rows([fields[start], fields[end - 1]], gas.density());
        Ok(Self { mixture, points: solutions.into_iter().take(end).skip(start).flatten().collect(), rows })
    }

    pub fn composition(&self) -> &Composition {
        &self.mixture.conditions.composition
    }

    pub fn warnings(&self) -> &[String] {
        &self.mixture.warnings
    }

    /// Whether its attachment depends on the gas density.
    pub fn has_three_bodies(&self) -> bool {
        self.mixture.has_three_bodies()
    }

    pub fn process(&self, index: usize) -> &Process {
        &self.mixture.file.processes[index]
    }

    /// The processes that the mixture has.
    pub fn processes(&self) -> impl Iterator<Item = &Process> {
        self.mixture.used.iter().map(|&index| self.process(index))
    }

    /// How many others the file has.
    pub fn unused(&self) -> usize {
        self.mixture.file.processes.len() - self.mixture.used.len()
    }

    /// Each gas, with its database and how that asks to be cited.
    pub fn citations(&self) -> Vec<String> {
        let cite = |process: &Process| {
            format!(
                "{}: {}",
                process.target,
                self.mixture.file.sources.citation(&process.target, process.database)
            )
        };
        let mut citations: Vec<_> =
            self.processes().filter(|process| process.kind.is_momentum_transfer()).map(cite).collect();
        citations.dedup();
        citations
    }

    pub fn find(&self, name: &str) -> Result<Found, String> {
        self.mixture.find(name)
    }

    /// The solutions that its tables are made from.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// A solution in just this `field`, Td.
    pub fn at(&self, field: f64) -> Result<Point, String> {
        let nearest = self.points.iter().find(|point| point.field >= field).or(self.points.last());
        Point::solve(&self.mixture, field, nearest)
            .map_err(|cause| format!("the Boltzmann equation has no solution at {}: {cause}", show(field)))
    }

    pub fn balance(&self, point: &Point) -> Balance {
        point.balance(&self.mixture)
    }

    /// The rate coefficient of a `process` at a `point`, m³/s. That of three bodies is for 1 cm⁻³.
    pub fn rate(&self, point: &Point, process: usize) -> f64 {
        let collision = self.mixture.collision(Channel { process, is_inverse: false, weight: 1.0 });
        collision.map_or(0.0, |collision| point.rate(&collision)[0])
    }

    /// The fields of [`Self::table`], Td.
    pub fn rows(&self) -> &[f64] {
        &self.rows
    }

    /// A positive `quantity` at each of those.
    pub fn table(&self, quantity: impl Fn(&Point) -> f64) -> Vec<f64> {
        let (fields, values): (Vec<_>, Vec<_>) =
            self.points.iter().map(|point| (point.field, quantity(point))).unzip();
        interpolation::resample(&fields, &values, &self.rows)
    }

    /// That of the sum of the rate coefficients of some `channels`, m³/s.
    pub fn rates(&self, channels: &[Channel]) -> Vec<f64> {
        let collisions: Vec<_> =
            channels.iter().filter_map(|&channel| self.mixture.collision(channel)).collect();
        self.table(|point| collisions.iter().map(|collision| point.rate(collision)[0]).sum())
    }
}
