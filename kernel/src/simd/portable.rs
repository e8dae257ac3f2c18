//! Two lanes through `wide`: SSE2, NEON or wasm SIMD, whichever the build's target guarantees.

use bytemuck::cast;
use wide::{f64x2, u64x2};

use super::Lanes;

impl Lanes for f64x2 {
    const WIDTH: usize = 2;
    type Mask = Self;
    type Quad = [f64; 4];

    inlined! {
        fn splat(value: f64) -> Self {
            Self::splat(value)
        }
        fn load(values: &[f64], at: usize) -> Self {
            let pair = &values[at..at + 2];
            Self::from([pair[0], pair[1]])
        }
        fn store(self, values: &mut [f64], at: usize) {
            values[at..at + 2].copy_from_slice(&self.to_array());
        }
        fn fma(self, factor: Self, term: Self) -> Self {
            self.mul_add(factor, term)
        }
        fn root(self) -> Self {
            self.sqrt()
        }
        fn magnitude(self) -> Self {
            self.abs()
        }
        fn at_least(self, other: Self) -> Self {
            self.fast_max(other)
        }
        fn at_most(self, other: Self) -> Self {
            self.fast_min(other)
        }
        fn less(self, other: Self) -> Self {
            self.simd_lt(other)
        }
        fn select(mask: Self, yes: Self, no: Self) -> Self {
            mask.bitselect(yes, no)
        }
        fn all(mask: Self) -> bool {
            mask.all()
        }
        fn sum(self) -> f64 {
            self.reduce_add()
        }
        fn mantissa_and_exponent(self) -> (Self, Self) {
            const TWO_TO_52: f64 = (1u64 << 52) as f64;
            let bits: u64x2 = cast(self);
            let mantissa = cast::<_, Self>(bits & u64x2::splat((1 << 52) - 1)) | Self::ONE;
            // An integer in the low bits of 2⁵² is read as a float by one subtraction.
            let biased = cast::<_, Self>(bits >> 52u32) | Self::splat(TWO_TO_52);
            (mantissa, biased - (TWO_TO_52 + 1023.0))
        }
    }
}
