//! An arena that follows the need, for a caller with memory to spare.
//!
//! The kernel allocates nothing, and says before each step how large an arena may be needed. When that is more
//! than it has, the caller moves the state to a new one. The results are those of an arena that was always as
//! large as the [`Numerics`] allow.

use crate::config::{Config, Numerics, RADIAL_MULTIPLE};
use crate::error::Error;

/// The leaves of the first arena.
const FIRST_LEAVES: usize = 512;

/// Values for the settings that size the arena.
///
/// Its methods take the `limits` that no arena may exceed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Room {
    /// [`Numerics::max_leaves`].
    pub leaves: usize,
    /// [`Numerics::max_radial_cells`].
    pub radial_cells: Option<usize>,
}

impl Room {
    /// The one to try first: at t = 0, or for a state that `is_saved`.
    pub fn first(limits: &Numerics, is_saved: bool) -> Self {
        let spare = (limits.radial_cells.min(1 << 16) * 3 / 2).next_multiple_of(RADIAL_MULTIPLE);
        // Only a saved state knows its cells across the axis.
        let radial_cells = if is_saved { limits.max_radial_cells } else { Some(spare) };
        Self { leaves: FIRST_LEAVES, radial_cells }.within(limits)
    }

    /// `config` with an arena of this size.
    pub fn applied_to(self, mut config: Config<'_>) -> Config<'_> {
        (config.numerics.max_leaves, config.numerics.max_radial_cells) = (self.leaves, self.radial_cells);
        config
    }

    /// The one to move to, if a simulation in this one has `wanted` more by
    /// [`Simulation::room`](crate::Simulation::room), and the limits allow it.
    pub fn grown_for(self, wanted: Self, limits: &Numerics) -> Option<Self> {
        let leaves =
            if wanted.leaves > self.leaves { wanted.leaves.saturating_mul(3) / 2 } else { self.leaves };
        let grown = Self { leaves, radial_cells: self.radial_cells.max(wanted.radial_cells) };
        Some(grown.within(limits)).filter(|&grown| grown != self)
    }

    /// The one to try next, if building or restoring a simulation in this one gave an `error`.
    ///
    /// # Errors
    /// That `error`, if no larger arena can help.
    pub fn grown_after(self, error: Error, limits: &Numerics) -> Result<Self, Error> {
        match error {
            Error::TooManyLeaves { needed, .. } if self.leaves < limits.max_leaves => {
                Ok(Self { leaves: 4 * needed, ..self }.within(limits))
            }
            _ => Err(error),
        }
    }

    fn within(self, limits: &Numerics) -> Self {
        let cells = self.radial_cells.unwrap_or(0).max(limits.radial_cells);
        let radial_cells = limits.max_radial_cells.map(|most| cells.min(most));
        Self { leaves: self.leaves.min(limits.max_leaves), radial_cells }
    }
}
