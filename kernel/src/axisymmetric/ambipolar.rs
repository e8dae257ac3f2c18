//! The ambipolar field of a dense plasma does not ionize.
//!
//! That field, Eₐ = (D/μ) |∇ ln nₑ|, only holds back diffusion, so the electrons gain no energy from it. Beside a sharp
//! tip it can exceed the breakdown field. The local rate would then steepen the plasma's edge without end. So the rate
//! falls to zero as Eₐ goes from a quarter to half of the field. In a streamer's head it is a few per cent of it.

use super::Grid;
use super::array::Array;
use crate::arena::Column;
use crate::constants::POISSON;
use crate::mesh::{mirror, neighbour};
use crate::simd::{Lanes, pointwise, unrolled};

/// Eₐ/E, from which on the rate falls.
const ONSET: f64 = 0.25;
/// Fewer electrons than ε₀E²μ/(eD) cannot make the field. This part of that density is added to theirs, so the faint
/// edge of an avalanche keeps its rate.
const FLOOR: f64 = 0.1;

/// Lowers the `ionization` of a `row`. The `inverse_squares` of the cells' widths are summed over both directions, and
/// the part `sideways` is that across the axis.
#[inline(always)]
pub(super) fn exclude<V: Lanes>(
    (grid, state, row): (&Grid, &Array, usize),
    [mobility, diffusion, field, inverse_squares, sideways]: [&[f64]; 5],
    mirrored: &mut Column,
    ionization: &mut [f64],
) {
    let lanes = grid.radial.lanes;
    pointwise!(lanes, [density = state.part(row, 0)] -> [mirrored], mirrored = density);
    mirror(mirrored, lanes);
    let [before, after] = unrolled!([0 1] |k| state.part(neighbour(row, 2 * k - 1, grid.mesh.cells), 0));
    pointwise!(lanes, [
        mobility, diffusion, field, inverse_squares, sideways, before, after,
        own = mirrored, inner = mirrored.left(), outer = mirrored[1..]
    ] -> [ionization], {
        let speed = mobility * field;
        let floor = speed * field * (FLOOR / POISSON);
        // Over three cells, (high − low)²/(high · low) stands for the square of ln(high/low). It also sees a spike.
        let [(axial, of_axial), (radial, of_radial)] = unrolled!([0 1] |k| {
            let [a, b] = [[before, after], [inner, outer]][k];
            let (low, high) = (own.at_most(a).at_most(b).at_least(V::zero()), own.at_least(a).at_least(b).magnitude());
            let span = (high - low) * diffusion;
            (span * span, low.fma(diffusion, floor) * high.fma(diffusion, floor))
        });
        let slopes = (axial * of_radial).fma(inverse_squares - sideways, radial * of_axial * sideways);
        let onset = speed * speed * of_axial * of_radial * (4.0 * ONSET * ONSET);
        let square = diffusion * diffusion * slopes / (onset + f64::MIN_POSITIVE);
        ionization = ionization * ((V::splat(4.0) - square) * (1.0 / 3.0)).at_most(V::splat(1.0)).at_least(V::zero());
    });
}
