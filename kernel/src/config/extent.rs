//! How far the mesh reaches. Beside a rod it goes on beyond the gap, to the plate that carries the rod.
//!
//! The apex is a face at every level, and the leaves of the gap are those of a mesh without a rod. Beyond it lie
//! whole pairs of the coarsest leaves, stretched to fit.

use super::{Geometry, Numerics};

/// No leaf is coarser than this level, unless the finest is.
const COARSEST_LEVEL: u8 = 4;
/// A short rod needs finer leaves, or they would shrink by more than this.
const LEAST_STRETCH: f64 = 0.6;

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub coarsest: u8,
    /// The leaves of that level beyond the gap, and their width over that of the others.
    pub beyond: u32,
    pub stretch: f64,
}

impl Extent {
    pub fn new(geometry: &Geometry, numerics: &Numerics) -> Self {
        let usual = COARSEST_LEVEL.min(numerics.levels);
        let Some(rod) = geometry.immersed_rod() else {
            return Self { coarsest: usual, beyond: 0, stretch: 1.0 };
        };
        let pairs = |level: u8| rod.length / geometry.gap() * f64::from(1 << (level - 1));
        let coarsest = (usual..24).find(|&level| pairs(level) >= LEAST_STRETCH).unwrap_or(usual);
        let whole = libm::round(pairs(coarsest));
        Self { coarsest, beyond: 2 * whole as u32, stretch: pairs(coarsest) / whole }
    }

    /// Of a uniform mesh at this `level`.
    #[inline]
    pub fn leaves(&self, level: u8) -> usize {
        let beyond = if crate::features::RODS { self.beyond as usize } else { 0 };
        (1 << level) + (beyond << (level - self.coarsest))
    }

    /// The leaves that the arena holds.
    pub fn capacity(&self, numerics: &Numerics) -> usize {
        let finest = self.leaves(numerics.finest_level());
        if numerics.adaptive_mesh { numerics.max_leaves.min(finest) } else { finest }
    }
}
