//! Whether the finest cells resolve the front.
//!
//! The measure is the steepness of the electron density where it ionizes: |∂ₓ ln nₑ| times the
//! finest cell, averaged with the weight νᵢnₑ. A front with no electrons ahead is pulled by its
//! faint leading edge, whose steepness then counts too. docs/limits.md shows how the error follows it.

use serde::{Deserialize, Serialize};
use streamer_kernel::{Simulation, Species};

use crate::case::Case;
use crate::units::{self, Dimension};

/// Accepted steps from one look at the front to the next.
pub const STEPS_PER_LOOK: u64 = 16;
/// Fewer than two cells to a factor e.
const TOO_STEEP: f64 = 0.5;
/// The densities of a leading edge, in units of the density floor.
const EDGE_FLOORS: std::ops::Range<f64> = 10.0..1e6;
/// An edge is a plain exponential, which the mesh carries well at three times the steepness.
const EDGE_WEIGHT: f64 = 1.0 / 3.0;
/// What the suggested level aims at. A coarse mesh understates the steepness, hence the margin.
const COMFORTABLE: f64 = 0.25;
/// The share of all ionization that a start-up or an arrival at an electrode may leave unresolved.
const TOLERATED_SHARE: f64 = 0.2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Resolution(Sampled);

/// How much of some activity took place while a measure of the cells' coarseness was too large.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unresolved {
    all: f64,
    /// The measure when it was too large, weighted by the activity of that time.
    coarse: Mean,
}

impl Unresolved {
    pub fn add(&mut self, activity: f64, measure: f64, limit: f64) {
        self.all += activity;
        if measure > limit {
            self.coarse.add(measure, activity);
        }
    }

    /// The mean of that measure, if it was too large for more than this `share` of the activity.
    pub fn beyond(&self, share: f64) -> Option<f64> {
        (self.coarse.weight > share * self.all).then(|| self.coarse.value())
    }
}

/// The same for the steepness of a front and its ionizations, which are looked at every few steps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sampled {
    last_look: f64,
    unresolved: Unresolved,
}

impl Sampled {
    /// Notes a front that ionizes at this `rate`.
    pub fn look(&mut self, time: f64, rate: f64, steepness: f64) {
        let elapsed = time - std::mem::replace(&mut self.last_look, time);
        self.unresolved.add(rate * elapsed, steepness, TOO_STEEP);
    }

    /// The mean steepness, if too much of all ionization was unresolved.
    pub fn excess(&self) -> Option<f64> {
        self.unresolved.beyond(TOLERATED_SHARE)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mean {
    pub weight: f64,
    sum: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64, weight: f64) {
        self.weight += weight;
        self.sum += weight * value;
    }

    pub fn value(&self) -> f64 {
        if self.weight > 0.0 { self.sum / self.weight } else { 0.0 }
    }
}

impl Resolution {
    pub fn look(&mut self, case: &Case, simulation: &Simulation) {
        let (faces, field) = (simulation.faces(), simulation.field());
        let (electrons, rates) = (simulation.density(Species::Electrons), simulation.ionization_rate());
        let floor = case.numerics.density_floor;
        let (mut bulk, mut edge) = (Mean::default(), Mean::default());
        for i in (1..electrons.len() - 1).filter(|&i| rates[i] > 0.0) {
            let distance = 0.5 * (faces[i + 2] + faces[i + 1] - faces[i] - faces[i - 1]);
            let slope = ((electrons[i + 1] + floor) / (electrons[i - 1] + floor)).ln() / distance;
            let weight = rates[i] * (faces[i + 1] - faces[i]);
            bulk.add(slope.abs(), weight * electrons[i]);
            // Electrons drift against E, so a leading edge is where their density rises along it.
            if slope * field[i] > 0.0 && EDGE_FLOORS.contains(&(electrons[i] / floor)) {
                edge.add(slope.abs(), weight);
            }
        }
        let steepness = bulk.value().max(EDGE_WEIGHT * edge.value()) * finest_cell(case);
        self.0.look(simulation.time(), bulk.weight, steepness);
    }

    /// Levels that would resolve a front that these do not.
    pub fn suggested_levels(&self, case: &Case) -> Option<u8> {
        Some(case.numerics.levels.saturating_add((self.0.excess()? / COMFORTABLE).log2().ceil() as u8))
    }

    pub fn warning(&self, case: &Case) -> Option<String> {
        Some(format!(
            "the finest cells ({}) do not resolve the front, so its speed is in doubt; \
             raise numerics.levels from {} to {} or more",
            units::format(units::round_to_digits(finest_cell(case), 3), Dimension::Length),
            case.numerics.levels,
            self.suggested_levels(case)?,
        ))
    }
}

pub fn finest_cell(case: &Case) -> f64 {
    case.geometry.gap() / f64::from(1 << case.numerics.levels)
}
