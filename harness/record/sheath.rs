//! Whether the finest cells resolve the sheath at an absorbing cathode.
//!
//! The field of a cathode fall drops about linearly from the wall, so its thickness is the field there
//! over its slope. The measure is the finest cell over that thickness, averaged with the ions that arrive.
//! docs/electrodes.md shows how the error follows it.

use serde::{Deserialize, Serialize};
use streamer_kernel::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use streamer_kernel::{Simulation, Species, Walls};

use super::front::is_above_breakdown;
use super::resolution::{Unresolved, finest_cell};
use crate::case::Case;
use crate::units::{self, Dimension};

/// A sheath needs this many cells,
const FEWEST_CELLS: f64 = 16.0;
/// and the suggested level aims at this many, since a coarse mesh makes it look thicker.
const COMFORTABLE_CELLS: f64 = 24.0;
const MOST_LEVELS: u8 = 24;
/// The share of all ions that may arrive through a sheath that is too thin.
const TOLERATED_SHARE: f64 = 0.1;

/// The activity is the ions that have arrived, per mobility, V s/m⁴.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sheath(Unresolved);

impl Sheath {
    /// Notes an accepted `step`, s.
    pub fn note(&mut self, case: &Case, simulation: &Simulation, step: f64) {
        if case.electrodes.walls == Walls::Open {
            return;
        }
        let cells = simulation.cells();
        for (face, cell, outward) in [(0, 0, -1.0), (cells, cells - 1, 1.0)] {
            let field = outward * simulation.field()[face];
            let [electrons, positive, negative] =
                Species::ALL.map(|species| simulation.density(species)[cell]);
            // A weaker field only sweeps ions out, whatever its shape.
            if field > 0.0 && is_above_breakdown(case, field) {
                let slope = ELEMENTARY_CHARGE * (positive - electrons - negative) / VACUUM_PERMITTIVITY;
                self.0.add(positive * field * step, finest_cell(case) * slope / field, 1.0 / FEWEST_CELLS);
            }
        }
    }

    /// Levels that would resolve a sheath that these do not.
    pub fn suggested_levels(&self, case: &Case) -> Option<u8> {
        let more = (self.0.beyond(TOLERATED_SHARE)? * COMFORTABLE_CELLS).log2().ceil() as u8;
        Some(case.numerics.levels.saturating_add(more).min(MOST_LEVELS))
    }

    pub fn warning(&self, case: &Case) -> Option<String> {
        Some(format!(
            "the finest cells ({}) do not resolve the cathode's sheath, so its voltage and the current are in doubt; \
             raise numerics.levels from {} to {} or more",
            units::format(units::round_to_digits(finest_cell(case), 3), Dimension::Length),
            case.numerics.levels,
            self.suggested_levels(case)?,
        ))
    }
}
