//! ROCK4 (Abdulle 2002): a fourth-order explicit method whose real stability interval grows as the
//! square of its stages.
//!
//! With frozen coefficients the problem is linear, so a step is its stability polynomial:
//! n ← w₄(hA) P(hA) n, with P from a three-term recurrence. Without the last term of w₄ the step
//! has order three, so that term is the error estimate.

use core::mem::swap;

use super::rock4_table::METHODS;
use super::{Diffusion, Method};
use crate::arena::Column;
use crate::config::Accuracy;
use crate::simd::{Lanes, With, padded, vectors};

const MAX_APPLICATIONS: u64 = 1 << 20;

#[inline(always)]
pub(super) fn rock4<'a, V: Lanes>(
    lanes: With<V>,
    operator: &Diffusion,
    density: &mut Column<'a>,
    duration: f64,
    accuracy: Accuracy,
    scratch: &mut [Column<'a>],
) -> Option<u64> {
    let scratch = scratch.first_chunk_mut()?;
    let longest = &METHODS[METHODS.len() - 1];
    let (mut remaining, mut step, mut applications) = (duration, duration, 0);
    if duration * operator.radius > longest.interval * MAX_APPLICATIONS as f64 / 32.0 {
        return None;
    }
    while remaining > 0.0 {
        step = step.min(remaining).min(longest.interval / operator.radius);
        let method =
            METHODS.iter().find(|method| method.interval >= step * operator.radius).unwrap_or(longest);
        let error =
            attempt(lanes, method, operator, density, step, accuracy.floor, scratch) / accuracy.tolerance;
        if error <= 1.0 {
            swap(density, &mut scratch[0]);
            remaining -= step;
        }
        applications += method.recurrence.len() as u64 + 4;
        if applications > MAX_APPLICATIONS || error.is_nan() {
            return None;
        }
        step *= (0.8 / error.root().root()).clamp(0.2, 4.0);
    }
    Some(applications)
}

/// One step into the first scratch column. Returns the r.m.s. relative error estimate, which is
/// infinite if a density is negative.
#[inline(always)]
pub(super) fn attempt<'a, V: Lanes>(
    _: With<V>,
    method: &Method,
    operator: &Diffusion,
    density: &Column,
    step: f64,
    floor: f64,
    [result, current, other]: &mut [Column<'a>; 3],
) -> f64 {
    let (cells, length) = (operator.mesh.cells, padded::<V>(operator.mesh.cells));
    current.assign(density, cells);
    other.assign(density, cells);
    for &(mu, kappa) in method.recurrence {
        let (stencil, latest, older) = (
            operator.stencil(current, mu * step, length),
            current.view(0, length),
            other.view_mut(0, length),
        );
        for at in vectors::<V>(length) {
            let latest = V::load(latest, at);
            (latest + (latest - V::load(older, at)).fma(V::splat(kappa), stencil.at(at))).store(older, at);
        }
        swap(current, other);
    }
    result.assign(current, cells);
    let sums = result.view_mut(0, length);
    for &weight in &method.finish[..3] {
        let (stencil, powers) = (operator.stencil(current, step, length), other.view_mut(0, length));
        for at in vectors::<V>(length) {
            let power: V = stencil.at(at);
            power.store(powers, at);
            power.fma(V::splat(weight), V::load(sums, at)).store(sums, at);
        }
        swap(current, other);
    }
    let stencil = operator.stencil(current, step * method.finish[3], length);
    let (mut error, mut least, mut total) = (V::zero(), V::zero(), V::zero());
    for at in vectors::<V>(length) {
        let last: V = stencil.at(at);
        let value = V::load(sums, at) + last;
        value.store(sums, at);
        let relative = last / (value.magnitude() + floor);
        error = relative.fma(relative, error);
        (least, total) = (least.at_most(value), total + value);
    }
    if total.sum().is_nan() {
        f64::NAN
    } else if least.smallest() < 0.0 {
        f64::INFINITY
    } else {
        (error.sum() / cells as f64).root()
    }
}
