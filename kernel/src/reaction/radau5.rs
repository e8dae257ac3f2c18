//! Radau5: the three-stage Radau IIA method, of order five and L-stable (Hairer and Wanner,
//! Solving Ordinary Differential Equations II, section IV.8).
//!
//! The stages are found by simplified Newton iterations in the eigenbasis of the method's matrix,
//! which leaves one real and one complex 3×3 system. Both are inverted by cofactors, as lanes
//! cannot pivot.

use super::{Kinetics, Triple, adjugate};
use crate::simd::{Lanes, triple};

/// The eigenvalues of A⁻¹ are GAMMA and ALPHA ± i BETA.
const GAMMA: f64 = 3.637_834_252_744_496;
const ALPHA: f64 = 2.681_082_873_627_752;
const BETA: f64 = 3.050_430_199_247_411;
/// Its eigenvectors, and their inverse.
const TO_STAGES: [[f64; 3]; 3] = [
    [0.091_232_394_870_892_94, -0.141_255_295_020_954_2, -0.030_029_194_105_147_424],
    [0.241_717_932_707_107, 0.204_129_352_293_799_93, 0.382_942_112_757_261_9],
    [0.966_048_182_615_093, 1.0, 0.0],
];
const TO_MODES: [[f64; 3]; 3] = [
    [4.325_579_890_063_155, 0.339_199_251_815_809_87, 0.541_770_539_935_874_9],
    [-4.178_718_591_551_905, -0.327_682_820_761_062_4, 0.476_623_554_500_550_45],
    [-0.502_872_634_945_786_9, 2.571_926_949_855_605, -0.596_039_204_828_224_9],
];
const SQRT_6: f64 = 2.449_489_742_783_178;
/// The weights of the stages in the error estimate (equation 8.19).
const ESTIMATE: [f64; 3] = [-(13.0 + 7.0 * SQRT_6) / 3.0, (-13.0 + 7.0 * SQRT_6) / 3.0, -1.0 / 3.0];
const MAX_ITERATIONS: usize = 7;
/// The iteration stops at this fraction of the tolerance.
const NEWTON_TOLERANCE: f64 = 1e-3;
const MAX_STEPS: u32 = 10_000;

/// The densities after the duration in `kinetics`, and the steps tried; `None` if those are too many.
#[inline(always)]
pub(super) fn integrate<V: Lanes>(
    kinetics: &Kinetics<V>,
    start: Triple<V>,
    tolerance: f64,
    floor: f64,
) -> Option<(Triple<V>, u32)> {
    let (mut densities, mut remaining, mut fraction) = (start, 1.0, 1.0);
    for attempts in 1..=MAX_STEPS {
        let (end, error) = step(&kinetics.scaled(fraction), densities, tolerance, floor);
        if error <= 1.0 {
            (densities, remaining) = (end, remaining - fraction);
            if remaining <= 0.0 {
                return Some((densities, attempts));
            }
        }
        fraction = (fraction * (0.9 / error.root().root()).clamp(0.2, 8.0)).min(remaining);
    }
    None
}

/// One step, and its error estimate in units of the tolerance. That is infinite if Newton's
/// iteration fails, or a density is negative or not a number.
#[inline(always)]
pub(super) fn step<V: Lanes>(
    kinetics: &Kinetics<V>,
    start: Triple<V>,
    tolerance: f64,
    floor: f64,
) -> (Triple<V>, f64) {
    let jacobian = kinetics.jacobian(start);
    let (real, complex) = (RealInverse::new(&jacobian), ComplexInverse::new(&jacobian));
    let initial = kinetics.change(start);

    // The first iteration starts from zero, where all three stages have the same slope.
    let shares = triple!(|mode| TO_MODES[mode][0] + TO_MODES[mode][1] + TO_MODES[mode][2]);
    let mut modes =
        solve(&real, &complex, triple!(|mode| triple!(|species| initial[species] * shares[mode])));
    let mut stages = mix(&TO_STAGES, &modes);
    let weights = triple!(|species| {
        V::splat(1.0 / tolerance) / (start[species].at_least(start[species] + stages[2][species]) + floor)
    });
    // Only recombination is not linear, so it bounds how fast the iteration contracts.
    let moved = stages[2][0].magnitude() + stages[2][1].magnitude() + stages[2][2].magnitude();
    let mut outstanding =
        ((kinetics.electron_ion + kinetics.ion_ion) * moved * weighted(&stages[2], &weights)).largest();
    let mut previous = f64::INFINITY;
    for _ in 1..MAX_ITERATIONS {
        if outstanding <= NEWTON_TOLERANCE {
            break;
        }
        let slopes = mix(
            &TO_MODES,
            &triple!(|stage| kinetics.change(triple!(|species| start[species] + stages[stage][species]))),
        );
        let residuals = [
            triple!(|species| slopes[0][species] - modes[0][species] * GAMMA),
            triple!(|species| slopes[1][species] - modes[1][species] * ALPHA + modes[2][species] * BETA),
            triple!(|species| slopes[2][species] - modes[2][species] * ALPHA - modes[1][species] * BETA),
        ];
        let update = solve(&real, &complex, residuals);
        modes = triple!(|mode| triple!(|species| modes[mode][species] + update[mode][species]));
        stages = mix(&TO_STAGES, &modes);
        let size = triple!(|mode| weighted(&update[mode], &weights));
        let size = size[0].at_least(size[1]).at_least(size[2]).largest();
        if size >= previous {
            return (start, f64::INFINITY);
        }
        outstanding = if previous.is_finite() { size * size / (previous - size) } else { size };
        previous = size;
    }

    let end = triple!(|species| start[species] + stages[2][species]);
    let valid = triple!(|species| V::splat(-f64::MIN_POSITIVE).less(end[species]));
    if outstanding > NEWTON_TOLERANCE || !V::all(valid[0] & valid[1] & valid[2]) {
        return (start, f64::INFINITY);
    }
    let defect = combine(&ESTIMATE, &stages);
    let mut estimate = real.solve(triple!(|species| initial[species] + defect[species]));
    let mut error = weighted(&estimate, &weights).largest();
    if error > 1.0 {
        // Equation 8.20: filtered once more, the estimate vanishes for very stiff components.
        let slope = kinetics.change(triple!(|species| start[species] + estimate[species]));
        estimate = real.solve(triple!(|species| slope[species] + defect[species]));
        error = weighted(&estimate, &weights).largest();
    }
    (end, if error.is_nan() { f64::INFINITY } else { error })
}

#[inline(always)]
fn weighted<V: Lanes>(values: &Triple<V>, weights: &Triple<V>) -> V {
    let sizes = triple!(|species| values[species].magnitude() * weights[species]);
    sizes[0].at_least(sizes[1]).at_least(sizes[2])
}

#[inline(always)]
fn combine<V: Lanes>(factors: &[f64; 3], [a, b, c]: &[Triple<V>; 3]) -> Triple<V> {
    triple!(|species| c[species]
        .fma(V::splat(factors[2]), b[species].fma(V::splat(factors[1]), a[species] * factors[0])))
}

#[inline(always)]
fn mix<V: Lanes>(matrix: &[[f64; 3]; 3], triples: &[Triple<V>; 3]) -> [Triple<V>; 3] {
    triple!(|row| combine(&matrix[row], triples))
}

#[inline(always)]
fn solve<V: Lanes>(
    real: &RealInverse<V>,
    complex: &ComplexInverse<V>,
    [first, second, third]: [Triple<V>; 3],
) -> [Triple<V>; 3] {
    let (second, third) = complex.solve(second, third);
    [real.solve(first), second, third]
}

#[inline(always)]
fn dot<V: Lanes>(a: &Triple<V>, b: &Triple<V>) -> V {
    a[2].fma(b[2], a[1].fma(b[1], a[0] * b[0]))
}

/// `shift` − J for a real shift, and its adjugate.
#[inline(always)]
fn shifted<V: Lanes>(jacobian: &[Triple<V>; 3], shift: f64) -> ([Triple<V>; 3], [Triple<V>; 3]) {
    let matrix = triple!(|row| triple!(|column| if row == column {
        V::splat(shift) - jacobian[row][column]
    } else {
        -jacobian[row][column]
    }));
    (matrix, adjugate(&matrix))
}

/// (γ − J)⁻¹.
struct RealInverse<V> {
    adjugate: [Triple<V>; 3],
    scale: V,
}

impl<V: Lanes> RealInverse<V> {
    #[inline(always)]
    fn new(jacobian: &[Triple<V>; 3]) -> Self {
        let (matrix, adjugate) = shifted(jacobian, GAMMA);
        Self { adjugate, scale: V::splat(1.0) / dot(&adjugate[0], &triple!(|row| matrix[row][0])) }
    }

    #[inline(always)]
    fn solve(&self, values: Triple<V>) -> Triple<V> {
        triple!(|row| dot(&self.adjugate[row], &values) * self.scale)
    }
}

/// (α + iβ − J)⁻¹. With M = α − J, its adjugate is adj M − β² + iβ (tr M − M).
struct ComplexInverse<V> {
    real: [Triple<V>; 3],
    imaginary: [Triple<V>; 3],
    scale: (V, V),
}

impl<V: Lanes> ComplexInverse<V> {
    #[inline(always)]
    fn new(jacobian: &[Triple<V>; 3]) -> Self {
        let (matrix, adjugate) = shifted(jacobian, ALPHA);
        let real = triple!(|row| triple!(|column| if row == column {
            adjugate[row][column] + -(BETA * BETA)
        } else {
            adjugate[row][column]
        }));
        let imaginary = triple!(|row| triple!(|column| {
            if row == column {
                (matrix[(row + 1) % 3][(row + 1) % 3] + matrix[(row + 2) % 3][(row + 2) % 3]) * BETA
            } else {
                matrix[row][column] * -BETA
            }
        }));
        let first = triple!(|row| matrix[row][0]);
        let determinant =
            (dot(&real[0], &first) - imaginary[0][0] * BETA, dot(&imaginary[0], &first) + real[0][0] * BETA);
        let norm = V::splat(1.0) / determinant.0.fma(determinant.0, determinant.1 * determinant.1);
        Self { real, imaginary, scale: (determinant.0 * norm, -(determinant.1 * norm)) }
    }

    #[inline(always)]
    fn solve(&self, real: Triple<V>, imaginary: Triple<V>) -> (Triple<V>, Triple<V>) {
        let a = triple!(|row| dot(&self.real[row], &real) - dot(&self.imaginary[row], &imaginary));
        let b = triple!(|row| dot(&self.real[row], &imaginary) + dot(&self.imaginary[row], &real));
        (
            triple!(|row| a[row] * self.scale.0 - b[row] * self.scale.1),
            triple!(|row| a[row].fma(self.scale.1, b[row] * self.scale.0)),
        )
    }
}
