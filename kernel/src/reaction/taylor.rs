//! The reactions by their Taylor series in time, for cells that are not stiff.
//!
//! The system is quadratic, so each term follows from the earlier ones by one convolution.

use super::{Kinetics, Triple};
use crate::simd::{Lanes, triple};

const MAX_DEGREE: usize = 8;

/// The densities after the duration in `kinetics`, if a term falls within `tolerance` in time.
#[inline(always)]
pub(super) fn sum<V: Lanes>(
    kinetics: &Kinetics<V>,
    start: Triple<V>,
    tolerance: f64,
    floor: f64,
) -> Option<Triple<V>> {
    let [electrons, positive, negative] = start;
    // Close to equilibrium the first terms are small even where the series diverges.
    let losses = kinetics.electron_ion.fma(electrons + positive, kinetics.attachment + kinetics.detachment);
    if !V::all(kinetics.ion_ion.fma(negative + positive, losses).less(V::splat(1.0))) {
        return None;
    }
    let mut terms = [start; MAX_DEGREE + 1];
    terms[1] = kinetics.change(start);
    let mut total = triple!(|species| start[species] + terms[1][species]);
    let allowed = triple!(|species| total[species].fma(V::splat(tolerance), V::splat(tolerance * floor)));
    // Written out, so that the terms stay in registers.
    macro_rules! add_terms {
        ($($degree:literal)*) => {$(
            terms[$degree] = next_term::<V, $degree>(kinetics, &terms);
            let term = terms[$degree];
            total = triple!(|species| total[species] + term[species]);
            let small = triple!(|species| term[species].magnitude().less(allowed[species]));
            if V::all(small[0] & small[1] & small[2]) {
                return Some(total);
            }
        )*};
    }
    add_terms!(2 3 4 5 6 7 8);
    None
}

#[inline(always)]
fn next_term<V: Lanes, const DEGREE: usize>(
    kinetics: &Kinetics<V>,
    terms: &[Triple<V>; MAX_DEGREE + 1],
) -> Triple<V> {
    let [electrons, _, negative] = terms[DEGREE - 1];
    let (mut electron_ion, mut ion_ion) = (electrons * terms[0][1], negative * terms[0][1]);
    for degree in 1..DEGREE {
        electron_ion = terms[DEGREE - 1 - degree][0].fma(terms[degree][1], electron_ion);
        ion_ion = terms[DEGREE - 1 - degree][2].fma(terms[degree][1], ion_ion);
    }
    let change = kinetics.balance(V::zero(), electrons, negative, electron_ion, ion_ion);
    triple!(|species| change[species] * (1.0 / DEGREE as f64))
}
