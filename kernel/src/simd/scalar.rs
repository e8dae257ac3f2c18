//! One lane: the reference for the other back ends, and the path of processors without vectors.

use super::Lanes;

impl Lanes for f64 {
    const WIDTH: usize = 1;
    type Mask = bool;
    type Quad = [f64; 4];

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn load(values: &[f64], at: usize) -> Self {
        values[at]
    }
    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        values[at] = self;
    }
    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[cfg(not(all(feature = "arm-sqrt", target_arch = "arm")))]
    #[inline(always)]
    fn root(self) -> Self {
        libm::sqrt(self)
    }
    /// `libm` has only software for this processor. Both are correctly rounded.
    #[cfg(all(feature = "arm-sqrt", target_arch = "arm"))]
    #[allow(unsafe_code)]
    #[inline(always)]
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
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn all(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        self
    }
    #[inline(always)]
    fn mantissa_and_exponent(self) -> (Self, Self) {
        let bits = self.to_bits();
        (f64::from_bits(bits & ((1 << 52) - 1) | 1.0f64.to_bits()), f64::from((bits >> 52) as i32 - 1023))
    }
}
