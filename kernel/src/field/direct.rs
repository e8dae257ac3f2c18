//! The disc field pair by pair: the paper's cylinder formula, with the whole series of images.
//!
//! With K(u) = |u| − √(u² + R²), the sum over cylinders telescopes to
//! E(x) = Σ_faces (ρ_right − ρ_left) K(x − x_face) / 2ε₀. The charge and its two nearest images
//! cost a square root a pair each. The |u| terms add up to the field of infinite sheets. All other
//! images are at least a gap away, so a Chebyshev expansion gives their smooth field to 1e-10.

use core::f64::consts::PI;

use super::images::{copies, disc};
use crate::arena::Arena;
use crate::constants::VACUUM_PERMITTIVITY;
use crate::simd::{Backend, Lanes, MAX_WIDTH, With, dispatch};

const DEGREES: usize = 14;

/// Spreads the direct sum, and an axisymmetric step, over threads.
pub trait Parallel: Sync {
    /// Cuts `values` into pieces, and calls `job(start, piece)` once for each, in any order.
    ///
    /// The result does not depend on the cuts. Each value costs about `values.len()` · 2 ns.
    fn fill(&self, values: &mut [f64], job: &(dyn Fn(usize, &mut [f64]) + Sync));

    /// How many threads the calls of [`Self::join`] that follow can keep busy.
    fn threads(&self) -> usize {
        1
    }

    /// Calls both jobs once, at the same time if it can. Each takes some tens of microseconds or more.
    fn join(&self, first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        first();
        second();
    }
}

pub(super) struct Direct<'a> {
    gap: f64,
    radius: f64,
    /// The far images' field at x, of a disc at x′, as coefficients of T_row(x) T_column(x′).
    far: &'a mut [[f64; DEGREES]],
    jumps: &'a mut [f64],
}

impl<'a> Direct<'a> {
    pub fn new_in(arena: &mut Arena<'a>, gap: f64, radius: f64, capacity: usize) -> Self {
        Self { gap, radius, far: arena.take(DEGREES), jumps: arena.take(capacity + 1) }
    }

    pub fn prepare(&mut self) {
        let radius = self.radius / self.gap;
        let node = |index: usize| libm::cos(PI * (index as f64 + 0.5) / DEGREES as f64);
        let shares = |index: usize| {
            let mut shares = chebyshev::<DEGREES>(node(index)).map(|value| 2.0 * value / DEGREES as f64);
            shares[0] *= 0.5;
            shares
        };
        for (target, source) in (0..DEGREES * DEGREES).map(|pair| (pair / DEGREES, pair % DEGREES)) {
            let (x, y) = (0.5 + 0.5 * node(target), 0.5 + 0.5 * node(source));
            let field = copies(x - y, radius) - copies(x + y, radius) - disc(2.0 - x - y, radius);
            let source_shares = shares(source);
            for (row, target_share) in self.far.iter_mut().zip(shares(target)) {
                for (coefficient, source_share) in row.iter_mut().zip(source_shares) {
                    *coefficient += field * target_share * source_share;
                }
            }
        }
    }

    /// The field at `faces`, V/m, of the `charge` between them, C/m³.
    pub fn evaluate(
        &mut self,
        backend: Backend,
        faces: &[f64],
        charge: &[f64],
        field: &mut [f64],
        threads: Option<&dyn Parallel>,
    ) {
        let (mut previous, mut moments) = (0.0, [0.0; DEGREES + 1]);
        for ((jump, face), &next) in self.jumps.iter_mut().zip(faces).zip(charge.iter().chain(&[0.0])) {
            (*jump, previous) = (next - previous, next);
            for (moment, polynomial) in
                moments.iter_mut().zip(chebyshev::<{ DEGREES + 1 }>(2.0 * face / self.gap - 1.0))
            {
                *moment += *jump * polynomial;
            }
        }
        // ∫ ρ T_k dx, by parts, from ∫ T_k = T_{k+1}/2(k + 1) − T_{k−1}/2(k − 1).
        let integral = |degree: usize| {
            let part = |degree: usize| {
                if degree == 0 { 0.0 } else { moments[degree] / (2 * degree) as f64 }
            };
            -0.5 * self.gap * if degree == 0 { moments[1] } else { part(degree + 1) - part(degree - 1) }
        };
        let integrals: [f64; DEGREES] = core::array::from_fn(integral);
        let far = core::array::from_fn(|row| self.far[row].iter().zip(integrals).map(|(a, b)| a * b).sum());

        let total = super::accumulate(faces, charge, field);
        let sources = Sources {
            gap: self.gap,
            radius: self.radius,
            faces,
            jumps: &self.jumps[..faces.len()],
            far,
            total,
        };
        let job = |start: usize, piece: &mut [f64]| dispatch!(backend, add_pairs(&sources, start, piece));
        match threads {
            Some(threads) => threads.fill(field, &job),
            None => job(0, field),
        }
    }
}

fn chebyshev<const COUNT: usize>(x: f64) -> [f64; COUNT] {
    let mut values = [1.0; COUNT];
    values[1] = x;
    for degree in 2..COUNT {
        values[degree] = 2.0 * x * values[degree - 1] - values[degree - 2];
    }
    values
}

struct Sources<'s> {
    gap: f64,
    radius: f64,
    faces: &'s [f64],
    jumps: &'s [f64],
    far: [f64; DEGREES],
    /// ∫ ρ dx over the gap.
    total: f64,
}

/// Turns ∫₀ˣ ρ dx at the faces from `start` on into the field. A lane is a face, and sums in the
/// same order wherever the piece starts.
#[inline(always)]
fn add_pairs<V: Lanes>(_: With<V>, sources: &Sources, start: usize, piece: &mut [f64]) {
    let square = V::splat(sources.radius * sources.radius);
    let targets = sources.faces.get(start..).unwrap_or_default();
    for (values, targets) in piece.chunks_mut(V::WIDTH).zip(targets.chunks(V::WIDTH)) {
        let mut lanes = [0.0; MAX_WIDTH];
        lanes[..targets.len()].copy_from_slice(targets);
        let x = V::load(&lanes, 0);
        let beyond = x + -2.0 * sources.gap;
        let mut near = V::zero();
        for (&face, &jump) in sources.faces.iter().zip(sources.jumps) {
            let (own, left, right) = (x - V::splat(face), x + face, beyond + face);
            let slants =
                own.fma(own, square).root() + left.fma(left, square).root() + right.fma(right, square).root();
            near = slants.fma(V::splat(jump), near);
        }
        // Clenshaw's recurrence.
        let doubled = x * (4.0 / sources.gap) + -2.0;
        let (mut current, mut next) = (V::zero(), V::zero());
        for &coefficient in sources.far[1..].iter().rev() {
            (current, next) = (doubled.fma(current, V::splat(coefficient) - next), current);
        }
        (doubled * current * 0.5 - next + sources.far[0] - near).store(&mut lanes, 0);
        for (value, discs) in values.iter_mut().zip(lanes) {
            *value = (2.0 * *value - sources.total + discs) / (2.0 * VACUUM_PERMITTIVITY);
        }
    }
}
