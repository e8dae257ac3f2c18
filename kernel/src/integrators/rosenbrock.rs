//! An L-stable, stiffly accurate Rosenbrock W-method with six stages and five evaluations.
//!
//! It has order three, and its embedded solution order two, whatever matrix J stands in for the Jacobian.
//! So the right-hand side is the full one, while the matrix can be cheap. Each stage finds an increment uᵢ,
//! in the form that needs no product with J (Hairer and Wanner, section IV.7):
//!
//! (I − γhJ) uᵢ = γh f(t + αᵢh, y + Σ aᵢⱼ uⱼ) + Σ cᵢⱼ uⱼ + γᵢ γh² ∂f/∂t.
//!
//! Four stages would give that order. The coefficients that the two others leave free were found by least squares, for
//! two properties which the tests check. The terms of order four and five are about a tenth of those of ROS34PW2
//! (Rang and Angermann 2005). And the method stays stable where J is far from the Jacobian: with upwind drift of order
//! one in J for that of order seven in f, at any Courant number, and with a decay up to 1.6 times faster than J has it.

use super::Failure;
use crate::arena::Column;
use crate::simd::{Lanes, With, padded, unrolled, vectors};

pub(crate) const STAGES: usize = 6;
pub(crate) const GAMMA: f64 = 0.2759;

/// A weight for each increment.
pub(crate) type Row = [f64; STAGES];

/// The coefficients of one stage.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub index: usize,
    /// αᵢ and γᵢ.
    pub time: f64,
    pub time_derivative: f64,
    /// aᵢⱼ and cᵢⱼ.
    pub argument: Row,
    pub coupling: Row,
    /// Its weight in the solution of an unknown that nothing depends on, which can then do without cᵢⱼ.
    pub quadrature: f64,
}

impl Stage {
    /// The first two stages share the right-hand side of the step's start.
    pub fn is_at_start(&self) -> bool {
        self.index < 2
    }
}

/// A system y′ = f(t, y) during one step. It keeps the increments, and starts at the step's beginning.
pub(crate) trait Linearised {
    /// Factorises I − γhJ.
    fn factorise(&mut self);
    /// Moves to the time and the argument of a `stage` that is not at the start.
    fn evaluate_at(&mut self, stage: &Stage) -> Result<(), Failure>;
    /// Writes the right-hand side of a `stage` in the place of its increment.
    fn rhs(&mut self, stage: &Stage);
    /// Turns that into the increment.
    fn solve(&mut self, stage: &Stage);
    /// Forms y + Σ weights · u for the `solution` and the `embedded` one, and gives the error.
    fn finish(&mut self, solution: &Row, embedded: &Row) -> Result<f64, Failure>;
}

/// Takes one step, and gives its error.
pub(crate) fn step(system: &mut impl Linearised) -> Result<f64, Failure> {
    system.factorise();
    for stage in &TABLEAU {
        if !stage.is_at_start() {
            system.evaluate_at(stage)?;
        }
        system.rhs(stage);
        system.solve(stage);
    }
    system.finish(&SOLUTION, &EMBEDDED)
}

/// Two sums of the same two or more `terms` in one pass, since the columns of a long reaction list do not fit the cache. Each
/// result is Σ `weights` · `terms`, plus the `base` times its factor.
#[inline(always)]
pub(crate) fn combine<'t, V: Lanes>(
    _: With<V>,
    cells: usize,
    (base, factors): (&[f64], [f64; 2]),
    mut terms: impl Iterator<Item = &'t [f64]>,
    weights: [&Row; 2],
    (first, second): (&mut Column, &mut Column),
) {
    let length = padded::<V>(cells);
    let (base, firsts, seconds) = (&base[..length], &mut first[..length], &mut second[..length]);
    macro_rules! add {
        ($($term:ident $index:literal)*) => {{
            $(let $term = (&$term[..length], V::splat(weights[0][$index]), V::splat(weights[1][$index]));)*
            for at in vectors::<V>(length) {
                let sums = (V::load(base, at) * factors[0], V::load(base, at) * factors[1]);
                $(let sums = (V::load($term.0, at).fma($term.1, sums.0), V::load($term.0, at).fma($term.2, sums.1));)*
                sums.0.store(firsts, at);
                sums.1.store(seconds, at);
            }
        }};
    }
    match unrolled!([0 1 2 3 4 5] |_index| terms.next()) {
        [Some(a), Some(b), Some(c), Some(d), Some(e), Some(f)] => add!(a 0 b 1 c 2 d 3 e 4 f 5),
        [Some(a), Some(b), Some(c), Some(d), Some(e), _] => add!(a 0 b 1 c 2 d 3 e 4),
        [Some(a), Some(b), Some(c), Some(d), ..] => add!(a 0 b 1 c 2 d 3),
        [Some(a), Some(b), Some(c), ..] => add!(a 0 b 1 c 2),
        [Some(a), Some(b), ..] => add!(a 0 b 1),
        _ => {}
    }
    first.seal(cells);
    second.seal(cells);
}

/// αᵢⱼ and γᵢⱼ.
const ALPHAS: [Row; STAGES] = [
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [0.435_973_612_376_920_5, 0.064_265_295_910_529_74, 0.0, 0.0, 0.0, 0.0],
    [0.321_289_242_154_389_6, 0.289_123_140_934_001_93, 0.309_972_805_169_967_5, 0.0, 0.0, 0.0],
    [
        -0.004_404_591_158_256_033,
        -0.237_870_471_764_425_02,
        0.051_349_691_376_160_106,
        0.243_706_430_539_267_83,
        0.0,
        0.0,
    ],
    [
        -0.341_540_882_882_557_63,
        0.066_402_763_499_150_53,
        0.724_394_875_702_074_1,
        0.114_694_810_313_405_35,
        0.436_048_433_367_927_65,
        0.0,
    ],
];
const GAMMAS: [Row; STAGES] = [
    [GAMMA, 0.0, 0.0, 0.0, 0.0, 0.0],
    [0.513_523_986_096_932_3, GAMMA, 0.0, 0.0, 0.0, 0.0],
    [-0.264_952_167_537_705_06, -0.290_171_413_550_580_5, GAMMA, 0.0, 0.0, 0.0],
    [-0.264_589_743_015_446_8, -0.561_121_240_201_762_1, 0.095_065_066_812_213_2, GAMMA, 0.0, 0.0],
    [
        -0.001_083_613_753_491_622,
        0.474_337_511_879_247_1,
        0.169_391_337_267_008_47,
        -0.400_826_668_496_980_2,
        GAMMA,
        0.0,
    ],
    [
        0.277_830_972_383_917_4,
        -0.018_000_755_616_857_215,
        -0.060_910_360_957_417_71,
        -0.243_564_743_459_437_07,
        -0.231_255_112_350_205_38,
        GAMMA,
    ],
];
/// The weights of the solution less those of the embedded one. For y′ = λy they give 0.007 (hλ)³.
const ERROR_WEIGHTS: Row = [
    0.114_360_061_617_968_54,
    -0.030_033_788_361_882_408,
    -0.016_314_454_064_711_4,
    -0.058_675_474_060_701_8,
    -0.075_485_723_485_199_91,
    0.066_149_378_354_526_99,
];

/// The method is stiffly accurate: bᵢ = α₆ᵢ + γ₆ᵢ.
const WEIGHTS: Row = sum(ALPHAS[STAGES - 1], GAMMAS[STAGES - 1], 1.0);
const EMBEDDED_WEIGHTS: Row = sum(WEIGHTS, ERROR_WEIGHTS, -1.0);

const SOLUTION: Row = over_gammas(WEIGHTS);
const EMBEDDED: Row = over_gammas(EMBEDDED_WEIGHTS);
const TABLEAU: [Stage; STAGES] = unrolled!([0 1 2 3 4 5] |index| stage(index));
/// [`Stage::quadrature`] of each.
pub(crate) const QUADRATURE: Row = unrolled!([0 1 2 3 4 5] |index| TABLEAU[index].quadrature);

const fn stage(index: usize) -> Stage {
    let (mut quadrature, mut later) = (SOLUTION[index], STAGES - 1);
    while later > index {
        quadrature += stage(later).quadrature * stage(later).coupling[index];
        later -= 1;
    }
    let mut unit = [0.0; STAGES];
    unit[index] = -GAMMA;
    let (time, time_derivative) = (total(ALPHAS[index]), total(GAMMAS[index]));
    Stage {
        index,
        time,
        time_derivative,
        argument: over_gammas(ALPHAS[index]),
        coupling: over_gammas(unit),
        quadrature,
    }
}

const fn total([a, b, c, d, e, f]: Row) -> f64 {
    a + b + c + d + e + f
}

/// `first` + `factor` · `second`.
const fn sum(first: Row, second: Row, factor: f64) -> Row {
    unrolled!([0 1 2 3 4 5] |index| first[index] + factor * second[index])
}

/// `row` · Γ⁻¹.
const fn over_gammas(mut row: Row) -> Row {
    let mut stage = STAGES;
    while stage > 0 {
        stage -= 1;
        row[stage] /= GAMMA;
        let mut earlier = 0;
        while earlier < stage {
            row[earlier] -= row[stage] * GAMMAS[stage][earlier];
            earlier += 1;
        }
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Complex, drift_symbol};

    fn times(matrix: &[Row; STAGES], column: Row) -> Row {
        matrix.map(|row| dot(row, column))
    }

    fn dot(row: Row, column: Row) -> f64 {
        total(core::array::from_fn(|stage| row[stage] * column[stage]))
    }

    /// Those of a W-method, with any matrix for the Jacobian (Hairer and Wanner, section IV.7).
    #[test]
    fn the_weights_meet_the_order_conditions() {
        let (ones, alpha, gamma) = ([1.0; STAGES], ALPHAS.map(total), GAMMAS.map(total));
        let second = [(ones, 1.0), (alpha, 0.5), (gamma, 0.0)];
        let third = [
            (alpha.map(|time| time * time), 1.0 / 3.0),
            (times(&ALPHAS, alpha), 1.0 / 6.0),
            (times(&ALPHAS, gamma), 0.0),
            (times(&GAMMAS, alpha), 0.0),
            (times(&GAMMAS, gamma), 0.0),
        ];
        let conditions = second.iter().chain(&third).map(|condition| (WEIGHTS, condition));
        for (weights, (column, exact)) in
            conditions.chain(second.iter().map(|condition| (EMBEDDED_WEIGHTS, condition)))
        {
            let error = dot(weights, *column) - exact;
            assert!(error.abs() < 1e-15, "{weights:?} {column:?}: {error:e}");
        }
    }

    /// What a step makes of y = 1 in y′ = λy, given hλ and hJ. It takes the form that the steps use.
    fn growth(rate: Complex, matrix: Complex) -> Complex {
        let mut increments = [Complex::ZERO; STAGES];
        let sum =
            |weights: &Row, terms: &[Complex]| terms.iter().zip(weights).map(|(u, w)| u * w).sum::<Complex>();
        for stage in &TABLEAU {
            let side =
                rate * (sum(&stage.argument, &increments) + 1.0) * GAMMA + sum(&stage.coupling, &increments);
            increments[stage.index] = side / (1.0 - matrix * GAMMA);
        }
        sum(&SOLUTION, &increments) + 1.0
    }

    #[test]
    fn an_avalanche_gains_half_a_factor_e_in_a_step_with_a_tenth_of_the_error_of_four_stages() {
        // ROS34PW2 is off by 3.9e-3.
        assert!((growth(0.5.into(), 0.5.into()).re - libm::exp(0.5)).abs() < 3.9e-4);
        assert!(TABLEAU[1].argument == [0.0; STAGES] && TABLEAU[1].time == 0.0);
    }

    #[test]
    fn no_mode_grows_with_a_matrix_that_is_not_the_jacobian() {
        let is_stable = |rate: Complex, matrix: Complex| growth(rate, matrix).norm_sqr() <= 1.0 + 1e-12;
        let seventh = [-3.0, 25.0, -101.0, 319.0, 214.0, -38.0, 4.0].map(|weight| weight / 420.0);
        for size in (-10..60).map(|power| libm::pow(1.3, power.into())) {
            for angle in (0..=100).map(|wave| 0.01 * core::f64::consts::PI * f64::from(wave)) {
                let [rate, matrix] =
                    [&seventh[..], &[1.0]].map(|weights| drift_symbol(weights, angle) * size);
                assert!(
                    is_stable(rate, matrix),
                    "Courant number {size}, angle {angle}: {}",
                    growth(rate, matrix)
                );
            }
            for ratio in (0..=16).map(|tenths| 0.1 * f64::from(tenths)) {
                assert!(is_stable((-ratio * size).into(), (-size).into()), "decay {size}, ratio {ratio}");
            }
            assert!(is_stable(Complex::I * size, Complex::I * size), "frequency {size}");
            assert!(
                size > 3.0 || is_stable((-size).into(), Complex::ZERO),
                "decay {size} outside the matrix"
            );
        }
        assert!(growth((-1e9).into(), (-1e9).into()).norm_sqr() < 1e-14);
    }
}
