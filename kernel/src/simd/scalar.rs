//! One lane: the reference for the other back ends, and the path of processors without vectors.

use super::Lanes;

impl Lanes for f64 {
    const WIDTH: usize = 1;
    type Mask = bool;
    type Quad = [f64; 4];

    inlined! {
        fn splat(value: f64) -> Self {
            value
        }
        fn load(values: &[f64], at: usize) -> Self {
            values[at]
        }
        fn store(self, values: &mut [f64], at: usize) {
            values[at] = self;
        }
        fn fma(self, factor: Self, term: Self) -> Self {
            self * factor + term
        }
        #[cfg(not(all(feature = "arm-sqrt", target_arch = "arm")))]
        fn root(self) -> Self {
            libm::sqrt(self)
        }
        /// `libm` has only software for this processor. Both are correctly rounded.
        #[cfg(all(feature = "arm-sqrt", target_arch = "arm"))]
        #[allow(unsafe_code)]
        fn root(mut self) -> Self {
            // SAFETY: it touches one register, and assembles only for a processor that has it.
            unsafe {
                core::arch::asm!(
                    "vsqrt.f64 {0}, {0}",
                    inout(dreg_low16) self,
                    options(pure, nomem, nostack),
                );
            }
            self
        }
        fn magnitude(self) -> Self {
            self.abs()
        }
        fn at_least(self, other: Self) -> Self {
            if self > other { self } else { other }
        }
        fn at_most(self, other: Self) -> Self {
            if self < other { self } else { other }
        }
        fn less(self, other: Self) -> bool {
            self < other
        }
        fn select(mask: bool, yes: Self, no: Self) -> Self {
            if mask { yes } else { no }
        }
        fn all(mask: bool) -> bool {
            mask
        }
        fn sum(self) -> f64 {
            self
        }
        fn mantissa_and_exponent(self) -> (Self, Self) {
            let bits = self.to_bits();
            (f64::from_bits(bits & ((1 << 52) - 1) | 1.0f64.to_bits()), f64::from((bits >> 52) as i32 - 1023))
        }
    }
}
