//! The error of a step of order three, from its difference to an embedded solution of order two.
//!
//! The larger of two measures counts. One is the relative L² norm of that difference. The other is the
//! mean relative error of the electrons where they multiply: a front is pulled by its leading edge, which
//! is too faint for an L² norm to see.

use crate::simd::Lanes;

/// The estimate is the error of the embedded solution, and the better one is kept. With these weights on
/// the norm and on the leading edge, a run is about as exact as a split one at the same tolerance.
const NORM_WEIGHT: f64 = 0.2;
const EDGE_WEIGHT: f64 = 0.04;

/// Below this part of the most abundant species, the weight of another falls with its total.
const TRACE: f64 = 0.1;
/// The next pulse starts from the trace, so its shape always counts a little.
const LEAST_WEIGHT: f64 = 0.01;
/// The error of a single species of a list counts this much beside that of a sum: it does not feed the field.
pub(crate) const SPECIES_WEIGHT: f64 = 0.3;
/// A species below this part of the positive ions is held to that density, and not to its own.
pub(crate) const MINOR: f64 = 1e-7;

/// The weight of the errors of each density between pulses, given their `totals`.
pub(crate) fn trace_weights(totals: [f64; 3]) -> [f64; 3] {
    let trace = TRACE * totals.into_iter().fold(1e-100, f64::max);
    totals.map(|total| (total / trace).clamp(LEAST_WEIGHT, 1.0))
}

/// What is compared with the tolerance, given the `norm` of the difference and the error of the `edge`.
pub(crate) fn weighted(norm: f64, edge: f64) -> f64 {
    (NORM_WEIGHT * norm).max(EDGE_WEIGHT * edge)
}

/// The sums over the cells, whose quotient is the error of the leading edge.
///
/// Errors of either sign cancel there, and so do not count; nor do those of a layer that drift empties as
/// fast as it fills.
pub(crate) struct LeadingEdge<V> {
    errors: V,
    weights: V,
    floor: f64,
}

impl<V: Lanes> LeadingEdge<V> {
    #[inline(always)]
    pub fn new(floor: f64) -> Self {
        Self { errors: V::zero(), weights: V::zero(), floor }
    }

    /// Adds cells of this `width`, with their electrons at the `start`, in the `solution` and in the
    /// `embedded` one. The `exponent` is (νᵢ − νₐ) Δt.
    #[inline(always)]
    pub fn add(&mut self, [start, solution, embedded]: [V; 3], exponent: V, width: V) {
        let inverse = V::splat(1.0) / (solution + self.floor);
        let growth = (exponent * solution * inverse).at_least(V::zero());
        let gain = ((solution - start) * inverse * 2.0).at_least(V::zero()).at_most(growth);
        // A cell that transport fills from nothing has a large relative error in any step, however short.
        let error = ((solution - embedded) * inverse).at_most(growth).at_least(-growth);
        self.errors = (gain * width).fma(error, self.errors);
        self.weights = growth.fma(width, self.weights);
    }

    /// The same for three `densities` with their errors. It also adds to the `squares` of the electrons' error, of
    /// their density, of the ions' errors, and of their density.
    #[inline(always)]
    pub fn add_with_norms(
        &mut self,
        squares: &mut [V; 4],
        start: V,
        [densities, errors]: [[V; 3]; 2],
        exponent: V,
        width: f64,
    ) {
        let (electrons, ions) = (densities[0].at_least(V::zero()), densities[1] + densities[2] + self.floor);
        self.add([start, electrons, electrons - errors[0]], exponent, V::splat(width));
        *squares = [
            errors[0].fma(errors[0], squares[0]),
            (electrons + self.floor).fma(electrons + self.floor, squares[1]),
            errors[1].fma(errors[1], errors[2].fma(errors[2], squares[2])),
            ions.fma(ions, squares[3]),
        ];
    }

    /// The weighted errors, and the weights.
    #[inline(always)]
    pub fn sums(&self) -> [f64; 2] {
        [self.errors.sum(), self.weights.sum()]
    }
}

/// The mean that a sum of weighted `errors` stands for.
pub(crate) fn mean([errors, weights]: [f64; 2]) -> f64 {
    errors.abs() / (weights + f64::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_that_is_filled_from_nothing_lets_a_short_step_pass() {
        let error = |exponent: f64| {
            let mut edge = LeadingEdge::<f64>::new(1e6);
            edge.add([0.0, 1e12, 2e12], exponent, 1e-6);
            mean(edge.sums())
        };
        assert!(error(2.0) > 0.9 && error(1e-5) <= 1e-5);
    }
}
