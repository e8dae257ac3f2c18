//! Vector arithmetic behind one small trait, and the choice of a back end at run time.
//!
//! A hot loop is written once, as an `#[inline(always)]` function generic over [`Lanes`], and
//! called through [`dispatch!`], which compiles it for each back end. All of the kernel's `unsafe`
//! is in this module.

/// Methods that are each a few instructions, and must become part of the loop that calls them.
macro_rules! inlined {
    ($($(#[$attribute:meta])* fn $name:ident($($parameter:tt)*) $(-> $output:ty)? $body:block)*) => {
        $($(#[$attribute])* #[inline(always)] fn $name($($parameter)*) $(-> $output)? $body)*
    };
}

mod backend;
mod pointwise;
#[cfg(any(target_feature = "sse2", target_feature = "neon", target_feature = "simd128"))]
mod portable;
mod quad;
mod scalar;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

use core::marker::PhantomData;
use core::ops::{Add, BitAnd, Div, Mul, Neg, Sub};

pub use backend::Backend;
pub(crate) use backend::HAS_VECTORS;
pub(crate) use pointwise::{Operand, pointwise};
pub(crate) use quad::Quad;

/// The most lanes of any back end.
pub(crate) const MAX_WIDTH: usize = 8;

/// The first argument of a generic loop: it names the lanes, and only [`dispatch!`] supplies it.
pub(crate) type With<V> = PhantomData<V>;

/// A few `f64` handled at once.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Neg<Output = Self>
{
    const WIDTH: usize;
    type Mask: Copy + BitAnd<Output = Self::Mask>;
    type Quad: Quad;

    fn splat(value: f64) -> Self;
    fn load(values: &[f64], at: usize) -> Self;
    fn store(self, values: &mut [f64], at: usize);
    /// `self · factor + term`, fused where the processor can.
    fn fma(self, factor: Self, term: Self) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    /// Either operand may come out if one is NaN; so for `at_most`.
    fn at_least(self, other: Self) -> Self;
    fn at_most(self, other: Self) -> Self;
    /// False where either is NaN.
    fn less(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn all(mask: Self::Mask) -> bool;
    fn sum(self) -> f64;
    /// (m, e) with `self` = m · 2ᵉ and 1 ≤ m < 2, for positive normal numbers.
    fn mantissa_and_exponent(self) -> (Self, Self);

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        let mut values = [0.0; MAX_WIDTH];
        self.store(&mut values, 0);
        values[1..Self::WIDTH].iter().fold(values[0], |largest, &value| largest.at_least(value))
    }

    #[inline(always)]
    fn smallest(self) -> f64 {
        -(-self).largest()
    }

    /// The natural logarithm of positive normal numbers, to 1e-13 absolute.
    #[inline(always)]
    fn log(self) -> Self {
        use core::f64::consts::{LN_2, SQRT_2};
        let (mantissa, exponent) = self.mantissa_and_exponent();
        // ln(m/√2) = 2 artanh s, with |s| < 0.172.
        let s = (mantissa + -SQRT_2) / (mantissa + SQRT_2);
        let square = s * s;
        let mut series = Self::splat(2.0 / 15.0);
        for odd in [13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
            series = series.fma(square, Self::splat(2.0 / odd));
        }
        series.fma(s, (exponent + 0.5) * LN_2)
    }
}

/// `count` rounded up to whole vectors.
#[inline(always)]
pub(crate) fn padded<V: Lanes>(count: usize) -> usize {
    count.next_multiple_of(V::WIDTH)
}

/// The start of each whole vector in `0..length`.
#[inline(always)]
pub(crate) fn vectors<V: Lanes>(length: usize) -> impl Iterator<Item = usize> {
    (0..length / V::WIDTH).map(|index| index * V::WIDTH)
}

/// Runs `job` on one lane. Not inlined, so that a dispatcher stays small.
#[inline(never)]
pub(crate) fn with_scalar<R>(job: impl FnOnce(With<f64>) -> R) -> R {
    job(PhantomData)
}

#[cfg(any(target_feature = "sse2", target_feature = "neon", target_feature = "simd128"))]
#[inline(never)]
pub(crate) fn with_portable<R>(job: impl FnOnce(With<wide::f64x2>) -> R) -> R {
    job(PhantomData)
}

/// `dispatch!(backend, function(arguments))` calls `function(lanes, arguments)` on that back end.
macro_rules! dispatch {
    ($backend:expr, $function:ident $(::<$size:literal>)? ($($argument:expr),* $(,)?)) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Backend::Avx512 => $crate::simd::x86::with_avx512(
                #[inline(always)] |lanes| $function$(::<_, $size>)?(lanes, $($argument),*),
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Backend::Avx2 => $crate::simd::x86::with_avx2(
                #[inline(always)] |lanes| $function$(::<_, $size>)?(lanes, $($argument),*),
            ),
            #[cfg(any(target_feature = "sse2", target_feature = "neon", target_feature = "simd128"))]
            $crate::simd::Backend::Portable => $crate::simd::with_portable(
                #[inline(always)] |lanes| $function$(::<_, $size>)?(lanes, $($argument),*),
            ),
            _ => $crate::simd::with_scalar(
                #[inline(always)] |lanes| $function$(::<_, $size>)?(lanes, $($argument),*),
            ),
        }
    };
}
pub(crate) use dispatch;

/// The array of `expression` for each listed `index`. Unlike `array::from_fn` it cannot fail to inline.
macro_rules! unrolled {
    ([$($value:literal)*] |$index:ident| $expression:expr) => {
        [$({
            let $index = $value;
            $expression
        }),*]
    };
}
pub(crate) use unrolled;

/// `[expression; 3]` with `index` going from 0 to 2.
macro_rules! triple {
    ($($closure:tt)*) => { $crate::simd::unrolled!([0 1 2] $($closure)*) };
}
pub(crate) use triple;

#[cfg(test)]
mod tests {
    use super::*;

    #[inline(always)]
    fn logarithm<V: Lanes>(_: With<V>, value: f64) -> f64 {
        V::splat(value).log().largest()
    }

    #[test]
    fn the_logarithm_meets_its_bound_on_every_back_end() {
        for backend in crate::testing::backends() {
            for step in 0..4000 {
                let value = libm::exp(0.0371 * f64::from(step) - 10.0);
                let error = dispatch!(backend, logarithm(value)) - libm::log(value);
                assert!(error.abs() < 1e-13, "{backend:?} at {value}: {error}");
            }
        }
    }
}
