//! The repair of undershoots: no linear scheme above order one keeps densities positive at every step size.
//!
//! A negative density becomes zero, and a species of the opposite charge gains as much, so charge is
//! conserved. That adds particles, so only a small undershoot is repaired. A larger one rejects the step.

use crate::config::Numerics;
use crate::reaction::NEGLIGIBLE;
use crate::simd::Lanes;

/// The part of the tolerance, times its species' peak, up to which an undershoot is small.
const SMALL: f64 = 0.01;

/// Among electrons, positive ions and negative ions: each in its turn, with the one that balances it.
pub(crate) const PARTNERS: [[usize; 2]; 3] = [[0, 1], [2, 1], [1, 0]];

/// Whether a species with this `least` density and this `peak` may be repaired.
pub(crate) fn is_small(numerics: &Numerics, least: f64, peak: impl FnOnce() -> f64) -> bool {
    -least <= numerics.density_floor || -least <= SMALL * numerics.time_tolerance * peak()
}

/// A repaired `density`, and its `partner`, which gains `ratio` particles for each.
#[inline(always)]
pub(crate) fn repair<V: Lanes>(density: V, partner: V, ratio: f64) -> [V; 2] {
    let repaired = V::select(density.less(V::splat(NEGLIGIBLE)), V::zero(), density);
    [repaired, partner - density.at_most(V::zero()) * ratio]
}

/// The same for all three species.
#[inline(always)]
pub(crate) fn repair_all<V: Lanes>(mut densities: [V; 3]) -> [V; 3] {
    for [own, partner] in PARTNERS {
        [densities[own], densities[partner]] = repair(densities[own], densities[partner], 1.0);
    }
    densities
}
