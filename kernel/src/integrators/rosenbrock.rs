//! ROS34PW2 (Rang and Angermann 2005), an L-stable Rosenbrock W-method.
//!
//! It has order three, and its embedded solution order two, whatever matrix J stands in for the Jacobian.
//! So the right-hand side is the full one, while the matrix can be cheap. Each stage finds an increment uᵢ,
//! in the form that needs no product with J (Hairer and Wanner, section IV.7):
//!
//! (I − γhJ) uᵢ = γh f(t + αᵢh, y + Σ aᵢⱼ uⱼ) + Σ cᵢⱼ uⱼ + γᵢ γh² ∂f/∂t.

use super::Failure;
use crate::arena::Column;
use crate::simd::{Lanes, With, padded, vectors};

pub(crate) const STAGES: usize = 4;
pub(crate) const GAMMA: f64 = 0.435_866_521_508_459;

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

/// A system y′ = f(t, y) during one step. It keeps the increments, and starts at the step's beginning.
pub(crate) trait Linearised {
    /// Factorises I − γhJ.
    fn factorise(&mut self);
    /// Moves to the time and the argument of a `stage` after the first.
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
        if stage.index > 0 {
            system.evaluate_at(stage)?;
        }
        system.rhs(stage);
        system.solve(stage);
    }
    system.finish(&SOLUTION, &EMBEDDED)
}

/// `result` = factor · base + Σ `weights` · `terms`, in so many `cells`. It takes one pass, since the columns
/// of a long reaction list do not fit the cache.
#[inline(always)]
pub(crate) fn combine<'t, V: Lanes>(
    _: With<V>,
    cells: usize,
    (base, factor): (Option<&[f64]>, f64),
    mut terms: impl Iterator<Item = &'t [f64]>,
    weights: &Row,
    result: &mut Column,
) {
    let length = padded::<V>(cells);
    let (base, sums) = (base.map(|base| &base[..length]), &mut result[..length]);
    macro_rules! add {
        ($($term:ident $index:literal)*) => {{
            $(let $term = (&$term[..length], V::splat(weights[$index]));)*
            for at in vectors::<V>(length) {
                let sum = if let Some(base) = base { V::load(base, at) * factor } else { V::zero() };
                $(let sum = V::load($term.0, at).fma($term.1, sum);)*
                sum.store(sums, at);
            }
        }};
    }
    match [terms.next(), terms.next(), terms.next(), terms.next()] {
        [Some(a), Some(b), Some(c), Some(d)] => add!(a 0 b 1 c 2 d 3),
        [Some(a), Some(b), Some(c), _] => add!(a 0 b 1 c 2),
        [Some(a), Some(b), ..] => add!(a 0 b 1),
        [Some(a), ..] => add!(a 0),
        _ => add!(),
    }
    result.seal(cells);
}

/// As published: α_ij, γ_ij, b_i and the embedded b̂_i.
const ALPHAS: [Row; STAGES] = [
    [0.0; 4],
    [0.871_733_043_016_918, 0.0, 0.0, 0.0],
    [0.844_570_600_153_694_2, -0.112_990_642_364_841_85, 0.0, 0.0],
    [0.0, 0.0, 1.0, 0.0],
];
const GAMMAS: [Row; STAGES] = [
    [GAMMA, 0.0, 0.0, 0.0],
    [-0.871_733_043_016_918, GAMMA, 0.0, 0.0],
    [-0.903_380_570_130_440_8, 0.054_180_672_388_095_326, GAMMA, 0.0],
    [0.242_123_807_060_953_46, -1.223_250_583_904_514_7, 0.545_260_255_335_102_1, GAMMA],
];
const WEIGHTS: Row = [0.242_123_807_060_953_46, -1.223_250_583_904_514_7, 1.545_260_255_335_102, GAMMA];
const EMBEDDED_WEIGHTS: Row =
    [0.378_109_031_458_193_7, -0.096_042_292_212_423_18, 0.5, 0.217_933_260_754_229_5];

const SOLUTION: Row = over_gammas(WEIGHTS);
const EMBEDDED: Row = over_gammas(EMBEDDED_WEIGHTS);
const TABLEAU: [Stage; STAGES] = [stage(0), stage(1), stage(2), stage(3)];
/// [`Stage::quadrature`] of each.
pub(crate) const QUADRATURE: Row =
    [TABLEAU[0].quadrature, TABLEAU[1].quadrature, TABLEAU[2].quadrature, TABLEAU[3].quadrature];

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

const fn total([a, b, c, d]: Row) -> f64 {
    a + b + c + d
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
}
