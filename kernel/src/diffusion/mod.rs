//! Diffusion of one species with frozen coefficients: dn/dt = A n, with A tridiagonal.
//!
//! Where the step is far from stiff, a Taylor series sums exp(hA) n. Elsewhere ROCK4 takes substeps with its
//! own error control.

mod rock4;
mod rock4_table;
#[cfg(test)]
mod tests;

use self::rock4::rock4;
use crate::arena::Column;
use crate::config::{Accuracy, Solvers};
use crate::mesh::Mesh;
use crate::simd::{Lanes, With, dispatch, padded, pointwise, triple, vectors};

/// The coefficients of ROCK4 for one number of stages. They stop at 32 stages, where w₄ amplifies rounding
/// errors to 1e-8.
struct Method {
    /// Stable for h · radius up to this.
    interval: f64,
    /// The coefficients of z to z⁴ in w₄.
    finish: [f64; 4],
    /// (μ, κ) of P_j = (1 + κ + μz) P_{j−1} − κ P_{j−2}.
    recurrence: &'static [(f64, f64)],
}

/// A, in flux form: `scale · conductances[f] · (n[f − 1] − n[f])` crosses face f.
pub(crate) struct Diffusion<'d, 'a> {
    pub mesh: &'d Mesh<'a>,
    /// At each face; zero at the walls, and sealed.
    pub conductances: &'d Column<'a>,
    pub scale: f64,
    /// A bound on the spectral radius of A, 1/s.
    pub radius: f64,
}

impl<'a> Diffusion<'_, 'a> {
    /// Advances `density` by `duration`. Returns the applications of A, or `None` if they are too many.
    pub fn advance(
        &self,
        density: &mut Column<'a>,
        duration: f64,
        accuracy: Accuracy,
        scratch: &mut [Column<'a>],
    ) -> Option<u64> {
        let reach = self.radius * duration;
        if reach == 0.0 {
            return Some(0);
        }
        if accuracy.solvers == Solvers::Fast {
            // The remainder of a Taylor series of degree m is below reachᵐ⁺¹/(m + 1)!.
            let mut remainder = reach;
            for degree in 1..=14u32 {
                remainder *= reach / f64::from(degree + 1);
                if remainder <= accuracy.tolerance {
                    dispatch!(self.mesh.backend, taylor(self, density, duration, degree, scratch));
                    return Some(degree.into());
                }
            }
        }
        dispatch!(self.mesh.backend, rock4(self, density, duration, accuracy, scratch))
    }

    /// `step` · A `density`, a vector at a time.
    #[inline(always)]
    pub fn stencil<'s>(&'s self, density: &'s Column, step: f64, length: usize) -> Stencil<'s> {
        Stencil {
            values: [density.view(-1, length), density.view(0, length), density.view(1, length)],
            weights: self.weights(step, length),
        }
    }

    #[inline(always)]
    fn weights(&self, step: f64, length: usize) -> Weights<'_> {
        Weights {
            left: self.conductances.view(0, length),
            right: self.conductances.view(1, length),
            inverse_widths: self.mesh.inverse_widths.view(0, length),
            factor: step * self.scale,
        }
    }
}

struct Weights<'s> {
    left: &'s [f64],
    right: &'s [f64],
    inverse_widths: &'s [f64],
    factor: f64,
}

impl Weights<'_> {
    #[inline(always)]
    fn apply<V: Lanes>(&self, at: usize, before: V, here: V, after: V) -> V {
        let net = V::load(self.right, at).fma(after - here, V::load(self.left, at) * (before - here));
        net * (V::load(self.inverse_widths, at) * self.factor)
    }
}

pub(crate) struct Stencil<'s> {
    values: [&'s [f64]; 3],
    weights: Weights<'s>,
}

impl Stencil<'_> {
    #[inline(always)]
    pub fn at<V: Lanes>(&self, at: usize) -> V {
        let [before, here, after] = triple!(|side| V::load(self.values[side], at));
        self.weights.apply(at, before, here, after)
    }
}

/// exp(hA) n by Horner's rule. It keeps n positive, since the degree is only chosen for |hA| < 2.
#[inline(always)]
fn taylor<'a, V: Lanes>(
    _: With<V>,
    operator: &Diffusion,
    density: &mut Column<'a>,
    duration: f64,
    degree: u32,
    scratch: &mut [Column<'a>],
) {
    let (cells, length) = (operator.mesh.cells, padded::<V>(operator.mesh.cells));
    let [inner, next, ..] = scratch else { return };
    if degree == 1 {
        // In place: each vector is stored once the next has read its last value.
        let (weights, values) = (operator.weights(duration, length), density.view_mut(-1, length + 2));
        let mut before = V::load(values, 0);
        for at in vectors::<V>(length) {
            let here = V::load(values, at + 1);
            let updated = here + weights.apply(at, before, here, V::load(values, at + 2));
            if at + V::WIDTH < length {
                before = V::load(values, at + V::WIDTH);
            }
            updated.store(values, at + 1);
        }
        return;
    }
    inner.seal(cells);
    next.seal(cells);
    for term in (2..=degree).rev() {
        let stencil = operator.stencil(
            if term == degree { density } else { inner },
            duration / f64::from(term),
            length,
        );
        pointwise!(cells, [density] -> [next], |at| next = density + stencil.at::<V>(at));
        core::mem::swap(inner, next);
    }
    let stencil = operator.stencil(inner, duration, length);
    pointwise!(cells, [] -> [density], |at| density = density + stencil.at::<V>(at));
}
