//! How far apart two solutions on a line are.
//!
//! The error of a step is relative, in L², and the largest of any species counts. The mesh is judged by how
//! much the profiles have steepened.

use super::system::System;
use crate::error::Cause;
use crate::integrators::Failure;
use crate::integrators::estimate::{self, LeadingEdge};
use crate::mesh::{Densities, Mesh};
use crate::simd::{Lanes, With, dispatch, padded, pointwise, triple, vectors};

/// With what drift and diffusion bring, the edge of a front grows up to about this many times faster than an avalanche.
/// A cell that gains more than that is only being filled.
const CARRIED: f64 = 8.0;
/// The error of the feedback counts this much: not at all where an avalanche gains the first number of factors e in a
/// step, as a front may, and in full from the second on.
const FEEDBACK_WEIGHT: f64 = 2.0;
const STANDING: [f64; 2] = [1.5, 4.0];

/// The largest, over the species, of ‖`solution` − `other`‖ / ‖`solution`‖ in L², with a floor
/// under the denominator. Fails if either is not finite or `solution` is negative.
pub(crate) fn distance(
    mesh: &Mesh,
    solution: &Densities,
    other: &Densities,
    floor: f64,
    weights: &[f64; 3],
) -> Result<f64, Failure> {
    let mut largest = 0.0f64;
    for ((solution, other), weight) in solution.iter().zip(other).zip(weights) {
        let [size, difference, undershoot] = finite_squares(mesh, solution, other)?;
        if undershoot > 0.0 {
            return Err(Failure::at_largest(Cause::NegativeDensity, mesh.cells, &|cell| -solution[cell]));
        }
        largest = largest.max(weight * weight * difference / (size + mesh.gap * floor * floor));
    }
    Ok(largest.root())
}

/// The same for the integrals over the gap, of those species whose weight is below one.
pub(crate) fn total_error(
    mesh: &Mesh,
    solution: &Densities,
    other: &Densities,
    floor: f64,
    weights: &[f64; 3],
) -> f64 {
    let error = |species: usize| {
        let total = mesh.integral(&solution[species]);
        (total - mesh.integral(&other[species])).abs() / (total + mesh.gap * floor)
    };
    (0..3).filter(|&species| weights[species] < 1.0).map(error).fold(0.0, f64::max)
}

/// The integrals of the squares of `solution`, of its difference from `other`, and of its negative part.
pub(crate) fn finite_squares(mesh: &Mesh, solution: &[f64], other: &[f64]) -> Result<[f64; 3], Failure> {
    let sums = dispatch!(mesh.backend, squares(mesh, solution, other));
    if (sums[0] + sums[1]).is_finite() {
        return Ok(sums);
    }
    Err(Failure::at_largest(Cause::NonFinite, mesh.cells, &|cell| (solution[cell] * other[cell]).abs()))
}

#[inline(always)]
fn squares<V: Lanes>(_: With<V>, mesh: &Mesh, solution: &[f64], other: &[f64]) -> [f64; 3] {
    let mut sums = [V::zero(); 3];
    pointwise!(mesh.cells, [width = mesh.widths, solution, other] -> [], {
        let terms = [solution, solution - other, solution.at_most(V::zero())];
        sums = triple!(|index| (terms[index] * width).fma(terms[index], sums[index]));
    });
    triple!(|index| sums[index].sum())
}

/// The error of the leading edge in a `step`, given the electrons at its start, in its solution and in the embedded one.
/// And the most factors e that they have gained in a cell where they multiply.
#[inline(always)]
pub(crate) fn leading_edge_error<V: Lanes>(
    _: With<V>,
    system: &System,
    [start, solution, embedded]: [&[f64]; 3],
    step: f64,
) -> [f64; 2] {
    let (mesh, [_, _, ionization, attachment, _]) = (&system.mesh, &system.frozen.coefficients);
    let floor = system.config.numerics.density_floor;
    let (mut edge, mut most) = (LeadingEdge::new(floor), V::zero());
    pointwise!(mesh.cells, [start, solution, embedded, ionization, attachment, width = mesh.widths] -> [], {
        let exponent = (ionization - attachment) * step;
        edge.add([start, solution, embedded], exponent, width);
        most = most.at_least(((solution + floor) / (start + floor)).log().at_most(exponent * CARRIED));
    });
    [estimate::mean(edge.sums()), most.largest()]
}

/// The error of the ionization that photons feed back, with the arguments of [`leading_edge_error`].
///
/// An avalanche that gains many factors e in a step stands still, and grows only by what starts the next one. The matrix
/// lacks photoionization, so the embedded solution then shares most of the step's error, and that error adds up.
#[inline(always)]
pub(crate) fn feedback_error<V: Lanes>(
    _: With<V>,
    system: &System,
    [_, solution, embedded]: [&[f64]; 3],
    step: f64,
) -> f64 {
    let (mesh, ionization) = (&system.mesh, &system.frozen.coefficients[2]);
    let (floor, mut sums) = (system.config.numerics.density_floor, [V::zero(); 3]);
    pointwise!(mesh.cells, [solution, embedded, ionization, width = mesh.widths] -> [], {
        let terms = [solution + floor, solution - embedded, solution * ionization];
        sums = triple!(|index| (ionization * width).fma(terms[index], sums[index]));
    });
    let [made, error, rate] = triple!(|index| sums[index].sum());
    let gain = step * rate / (made + f64::MIN_POSITIVE);
    let [from, to] = STANDING;
    FEEDBACK_WEIGHT * ((gain - from) / (to - from)).clamp(0.0, 1.0) * estimate::mean([error, made])
}

/// The most that any density has steepened from `before` to `after`, at a face above the base level.
/// Steepness is |a − b| / (a + b) of the two cells.
#[inline(always)]
pub(crate) fn steepening<V: Lanes>(
    _: With<V>,
    mesh: &Mesh,
    before: &Densities,
    after: &Densities,
    floor: f64,
    weights: &[f64; 3],
) -> f64 {
    let length = padded::<V>(mesh.cells);
    let inverse_distances = mesh.inverse_distances.view(0, length);
    let finest = V::splat(0.9 / mesh.width_at(mesh.base));
    let (before, after) =
        (triple!(|k| before[k].view(-1, length + 1)), triple!(|k| after[k].view(-1, length + 1)));
    let mut largest = V::zero();
    for at in vectors::<V>(length) {
        let inverse = V::load(inverse_distances, at);
        let change = steepest::<V>(&after, at, floor, weights) - steepest::<V>(&before, at, floor, weights);
        largest =
            largest.at_least(V::select(V::zero().less(inverse) & inverse.less(finest), change, V::zero()));
    }
    largest.largest()
}

#[inline(always)]
fn steepest<V: Lanes>(densities: &[&[f64]; 3], at: usize, floor: f64, weights: &[f64; 3]) -> V {
    let mut steepest = V::zero();
    for (density, &weight) in densities.iter().zip(weights) {
        let (left, right) = (V::load(density, at), V::load(density, at + 1));
        steepest = steepest.at_least((right - left).magnitude() * weight / (left + right + 2.0 * floor));
    }
    steepest
}
