//! AVX2 and AVX-512 lanes.
//!
//! Safety: the two types cannot be named outside this file. Code meets them only inside
//! [`with_avx2`] and [`with_avx512`], which check the processor first; so wherever one of their
//! methods runs, its instructions exist. Loads and stores go through checked slices.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::marker::PhantomData;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

use self::hidden::{Avx2, Avx512};
use super::{Backend, Lanes, Quad, With};

mod hidden {
    #[derive(Clone, Copy)]
    pub(crate) struct Avx2(pub(super) super::__m256d);
    #[derive(Clone, Copy)]
    pub(crate) struct Avx512(pub(super) super::__m512d);
}

macro_rules! entry_point {
    ($name:ident, $lanes:ident, $features:literal) => {
        #[inline(always)]
        pub(crate) fn $name<R>(job: impl FnOnce(With<$lanes>) -> R) -> R {
            #[target_feature(enable = $features)]
            fn enabled<R>(job: impl FnOnce(With<$lanes>) -> R) -> R {
                job(PhantomData)
            }
            assert!(Backend::$lanes.is_available(), "constructors validate the back end");
            // SAFETY: checked on the line above.
            unsafe { enabled(job) }
        }
    };
}

entry_point!(with_avx2, Avx2, "avx2,fma");
entry_point!(with_avx512, Avx512, "avx512f,avx512dq,avx512vl,avx2,fma");

/// Methods whose body is made of intrinsics; see the safety argument above.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameter:tt)*) $(-> $output:ty)? $body:block)*) => {
        $(#[inline(always)] fn $name($($parameter)*) $(-> $output)? { unsafe { $body } })*
    };
}

macro_rules! operators {
    ($lanes:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {
        $(impl $operator for $lanes {
            type Output = Self;
            intrinsics! { fn $method(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) } }
        })*
        impl Add<f64> for $lanes {
            type Output = Self;
            #[inline(always)]
            fn add(self, other: f64) -> Self { self + Self::splat(other) }
        }
        impl Mul<f64> for $lanes {
            type Output = Self;
            #[inline(always)]
            fn mul(self, other: f64) -> Self { self * Self::splat(other) }
        }
        impl Neg for $lanes {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self { Self::splat(-0.0) - self }
        }
    };
}

operators!(Avx2: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd,
    BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);
operators!(Avx512: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);

impl Lanes for Avx2 {
    const WIDTH: usize = 4;
    type Mask = Self;
    type Quad = Self;

    intrinsics! {
        fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
        fn load(values: &[f64], at: usize) -> Self { Self(_mm256_loadu_pd(values[at..at + 4].as_ptr())) }
        fn store(self, values: &mut [f64], at: usize) { _mm256_storeu_pd(values[at..at + 4].as_mut_ptr(), self.0) }
        fn fma(self, factor: Self, term: Self) -> Self { Self(_mm256_fmadd_pd(self.0, factor.0, term.0)) }
        fn root(self) -> Self { Self(_mm256_sqrt_pd(self.0)) }
        fn magnitude(self) -> Self { Self(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)) }
        fn at_least(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
        fn at_most(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
        fn less(self, other: Self) -> Self { Self(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)) }
        fn select(mask: Self, yes: Self, no: Self) -> Self { Self(_mm256_blendv_pd(no.0, yes.0, mask.0)) }
        fn all(mask: Self) -> bool { _mm256_movemask_pd(mask.0) == 0b1111 }
        fn sum(self) -> f64 {
            let pair = _mm_add_pd(_mm256_castpd256_pd128(self.0), _mm256_extractf128_pd::<1>(self.0));
            _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)))
        }
        fn mantissa_and_exponent(self) -> (Self, Self) {
            const TWO_TO_52: f64 = (1u64 << 52) as f64;
            let mantissa = self & Self::splat(f64::from_bits((1 << 52) - 1)) | Self::splat(1.0);
            // An integer in the low bits of 2⁵² is read as a float by one subtraction.
            let biased = Self(_mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0))));
            (mantissa, (biased | Self::splat(TWO_TO_52)) + -(TWO_TO_52 + 1023.0))
        }
    }
}

impl Lanes for Avx512 {
    const WIDTH: usize = 8;
    type Mask = __mmask8;
    type Quad = Avx2;

    intrinsics! {
        fn splat(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
        fn load(values: &[f64], at: usize) -> Self { Self(_mm512_loadu_pd(values[at..at + 8].as_ptr())) }
        fn store(self, values: &mut [f64], at: usize) { _mm512_storeu_pd(values[at..at + 8].as_mut_ptr(), self.0) }
        fn fma(self, factor: Self, term: Self) -> Self { Self(_mm512_fmadd_pd(self.0, factor.0, term.0)) }
        fn root(self) -> Self { Self(_mm512_sqrt_pd(self.0)) }
        fn magnitude(self) -> Self { Self(_mm512_abs_pd(self.0)) }
        fn at_least(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
        fn at_most(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
        fn less(self, other: Self) -> __mmask8 { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) }
        fn select(mask: __mmask8, yes: Self, no: Self) -> Self { Self(_mm512_mask_blend_pd(mask, no.0, yes.0)) }
        fn sum(self) -> f64 { _mm512_reduce_add_pd(self.0) }
        fn mantissa_and_exponent(self) -> (Self, Self) {
            let mantissa = _mm512_getmant_pd::<_MM_MANT_NORM_1_2, _MM_MANT_SIGN_ZERO>(self.0);
            (Self(mantissa), Self(_mm512_getexp_pd(self.0)))
        }
    }

    #[inline(always)]
    fn all(mask: __mmask8) -> bool {
        mask == u8::MAX
    }
}

// Both back ends enable AVX2 and FMA.
impl Quad for Avx2 {
    intrinsics! {
        fn from_array(values: [f64; 4]) -> Self { Self(_mm256_loadu_pd(values.as_ptr())) }
        fn to_array(self) -> [f64; 4] { core::mem::transmute(self.0) }
        fn times_from(self, factor: Self, term: Self) -> Self { Self(_mm256_fnmadd_pd(self.0, factor.0, term.0)) }
        fn spread(self, index: usize) -> Self {
            Self(match index {
                0 => _mm256_permute4x64_pd::<0x00>(self.0),
                1 => _mm256_permute4x64_pd::<0x55>(self.0),
                2 => _mm256_permute4x64_pd::<0xaa>(self.0),
                _ => _mm256_permute4x64_pd::<0xff>(self.0),
            })
        }
        fn transpose(rows: [Self; 4]) -> [Self; 4] {
            let [Self(a), Self(b), Self(c), Self(d)] = rows;
            let (first, second) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
            let (third, fourth) = (_mm256_unpacklo_pd(c, d), _mm256_unpackhi_pd(c, d));
            [
                Self(_mm256_permute2f128_pd::<0x20>(first, third)),
                Self(_mm256_permute2f128_pd::<0x20>(second, fourth)),
                Self(_mm256_permute2f128_pd::<0x31>(first, third)),
                Self(_mm256_permute2f128_pd::<0x31>(second, fourth)),
            ]
        }
        fn with(self, index: usize, other: Self) -> Self {
            Self(match index {
                0 => _mm256_blend_pd::<1>(self.0, other.0),
                1 => _mm256_blend_pd::<2>(self.0, other.0),
                2 => _mm256_blend_pd::<4>(self.0, other.0),
                _ => _mm256_blend_pd::<8>(self.0, other.0),
            })
        }
    }

    inlined! {
        fn plus(self, other: Self) -> Self { self + other }
        fn times(self, other: Self) -> Self { self * other }
        fn times_plus(self, factor: Self, term: Self) -> Self { self.fma(factor, term) }
    }
}
