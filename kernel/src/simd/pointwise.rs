//! The loop over whole vectors, written once.
//!
//! `pointwise!(count, [inputs] -> [outputs], body)` runs the body for each vector of `count` values. Every name
//! in the two lists stands for a vector of its slice there, and the outputs are stored afterwards. An input
//! may also be one number for all lanes. `name = value` binds a name first, and `|at|` before the
//! body names the index.
//!
//! That form is for a function that is generic over `V`. Elsewhere `backend => count` dispatches the loop, and
//! its body then sees nothing but the two lists.

use super::Lanes;

/// An input of the loop.
pub(crate) trait Operand {
    /// The first so many values. Slices of one length need no bounds checks in the loop.
    #[inline(always)]
    fn cut(&self, _length: usize) -> &Self {
        self
    }

    fn lanes<V: Lanes>(&self, at: usize) -> V;
}

impl Operand for [f64] {
    #[inline(always)]
    fn cut(&self, length: usize) -> &Self {
        &self[..length]
    }
    #[inline(always)]
    fn lanes<V: Lanes>(&self, at: usize) -> V {
        V::load(self, at)
    }
}

impl Operand for f64 {
    #[inline(always)]
    fn lanes<V: Lanes>(&self, _: usize) -> V {
        V::splat(*self)
    }
}

macro_rules! pointwise {
    ($backend:expr => $count:expr,
        [$($input:ident $(= $value:expr)?),*] -> [$($output:ident $(= $target:expr)?),*], $body:expr) => {{
        use $crate::simd::{Lanes, MAX_WIDTH, Operand, With, dispatch, pointwise};
        #[inline(always)]
        #[allow(clippy::too_many_arguments)]
        fn pass<V: Lanes>(_: With<V>, count: usize, $($input: &(impl Operand + ?Sized),)* $($output: &mut [f64]),*) {
            pointwise!(count, [$($input),*] -> [$($output),*], $body)
        }
        let (count, length) = ($count, usize::next_multiple_of($count, MAX_WIDTH));
        $($(let $input = &$value;)?)* $($(let $output = &mut $target;)?)*
        dispatch!($backend, pass(count, $($input.cut(length),)* $(&mut $output[..]),*))
    }};
    ($count:expr,
        [$($input:ident $(= $value:expr)?),*] -> [$($output:ident $(= $target:expr)?),*], |$at:ident| $body:expr) => {{
        #[allow(unused_imports, reason = "there may be no inputs")]
        use $crate::simd::Operand as _;
        let length = $crate::simd::padded::<V>($count);
        $($(let $input = &$value;)? let $input = $input.cut(length);)*
        $($(let $output = &mut $target;)? let $output = &mut $output[..length];)*
        for $at in $crate::simd::vectors::<V>(length) {
            $(let $input: V = $input.lanes($at);)*
            #[allow(unused_assignments, reason = "a body need not read its outputs")]
            let _results: &[V] = &{
                $(let mut $output = V::load($output, $at);)*
                $body;
                [$($output),*]
            };
            $(_results[0].store($output, $at); let _results = &_results[1..];)*
        }
    }};
    ($count:expr, $inputs:tt -> $outputs:tt, $body:expr) => {
        $crate::simd::pointwise!($count, $inputs -> $outputs, |at| $body)
    };
}
pub(crate) use pointwise;
