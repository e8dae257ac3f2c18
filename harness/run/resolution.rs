//! Whether the finest cells resolve the front.
//!
//! The measure is the steepness of the electron density where it ionizes: |∂ₓ ln nₑ| times the
//! finest cell, averaged with the weight νᵢnₑ. docs/limits.md shows how the error follows it.

use serde::{Deserialize, Serialize};
use streamer_kernel::{Simulation, Species};

use crate::case::Case;
use crate::units::{self, Dimension};

/// Accepted steps from one look at the front to the next.
pub const STEPS_PER_LOOK: u64 = 16;
/// Fewer than two cells to a factor e.
const TOO_STEEP: f64 = 0.5;
/// What the suggested level aims at. A coarse mesh understates the steepness, hence the margin.
const COMFORTABLE: f64 = 0.3;
/// The share of all ionization that a start-up or an arrival at an electrode may leave unresolved.
const TOLERATED_SHARE: f64 = 0.2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Resolution {
    last_look: f64,
    /// Ionizations so far, m⁻².
    all: f64,
    /// Those that happened while the front was too steep.
    unresolved: f64,
    /// Those, each times the steepness.
    unresolved_steepness: f64,
}

impl Resolution {
    pub fn look(&mut self, case: &Case, simulation: &Simulation) {
        let (faces, rates) = (simulation.faces(), simulation.ionization_rate());
        let electrons = simulation.density(Species::Electrons);
        let (mut source, mut weighted_slope) = (0.0, 0.0);
        let floor = case.numerics.density_floor;
        for i in (1..electrons.len() - 1).filter(|&i| rates[i] > 0.0) {
            let weight = rates[i] * electrons[i] * (faces[i + 1] - faces[i]);
            let distance = 0.5 * (faces[i + 2] + faces[i + 1] - faces[i] - faces[i - 1]);
            let ratio = (electrons[i + 1] + floor) / (electrons[i - 1] + floor);
            source += weight;
            weighted_slope += weight * ratio.ln().abs() / distance;
        }
        let elapsed = simulation.time() - self.last_look;
        self.last_look = simulation.time();
        self.all += source * elapsed;
        let weighted_steepness = weighted_slope * finest_cell(case);
        if weighted_steepness > TOO_STEEP * source {
            self.unresolved += source * elapsed;
            self.unresolved_steepness += weighted_steepness * elapsed;
        }
    }

    pub fn warning(&self, case: &Case) -> Option<String> {
        (self.unresolved > TOLERATED_SHARE * self.all).then(|| {
            let steepness = self.unresolved_steepness / self.unresolved;
            let levels = case.numerics.levels;
            format!(
                "the finest cells ({}) do not resolve the front: the electron density changes \
                 by a factor of {} from one to the next; raise numerics.levels from {levels} to {} or more",
                units::format(units::round_to_digits(finest_cell(case), 3), Dimension::Length),
                units::format_number(units::round_to_digits(steepness.exp(), 2)),
                f64::from(levels) + (steepness / COMFORTABLE).log2().ceil(),
            )
        })
    }
}

fn finest_cell(case: &Case) -> f64 {
    case.geometry.gap() / f64::from(1 << case.numerics.levels)
}
