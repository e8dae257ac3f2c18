//! The electrons' drift and diffusion in an implicit stage, by alternating directions.
//!
//! The unknown v is what a cell would gain without its reactions. They leave w v of it as electrons, and that is
//! what moves on. Each direction is a tridiagonal system in flux form, so the sweeps conserve the electrons.

use core::f64::consts::TAU;

use crate::axisymmetric::Grid;
use crate::axisymmetric::array::Array;
use crate::axisymmetric::increments::Layout;
use crate::axisymmetric::layout::faces;
use crate::chemistry::block::add_product_of;
use crate::simd::{Lanes, With, pointwise, unrolled};

/// Keeps what the sweeps spread out of the subnormal numbers, m⁻³.
const TRACE: f64 = 1e-60;

/// Solves across a `row` for its `values`, with these `survivals` w. It overwrites the `factors`.
#[inline(always)]
pub(super) fn across(
    grid: &Grid,
    faces: &Array,
    row: usize,
    survivals: &[f64],
    values: &mut [f64],
    factors: &mut [f64],
) {
    let (radial, lanes) = (&grid.radial, values.len());
    let [forward, backward] =
        [faces::FORWARD, faces::BACKWARD].map(|part| faces.part(row, faces::RADIAL + part));
    let (mut last_value, mut last_factor) = (0.0, 0.0);
    for lane in 0..lanes {
        let inverse =
            radial.inverse_measures[lane] / (radial.radial_metrics[lane] + grid.axial.axial_metrics[row]);
        let (leaving, returning) = if lane + 1 < lanes {
            (forward[lane + 1], backward[lane + 1] * survivals[lane + 1])
        } else {
            (0.0, 0.0)
        };
        // An open wall may let in more than leaves. That must not cancel the pivot.
        let own = 1.0 + inverse * survivals[lane] * (leaving + backward[lane]).max(0.0);
        let behind = inverse * forward[lane] * survivals[lane.max(1) - 1];
        let pivot = 1.0 / (own - behind * last_factor);
        (last_value, last_factor) =
            ((values[lane] + TRACE + behind * last_value) * pivot, inverse * returning * pivot);
        (values[lane], factors[lane]) = (last_value, last_factor);
    }
    for (value, factor) in values.iter_mut().zip(&factors[..lanes]).rev().skip(1) {
        *value += factor * last_value;
        last_value = *value;
    }
}

/// Solves along the axis, and adds what both sweeps have moved to the increment of a `stage`. Gives the elementary
/// charges that came in through the plane.
#[inline(always)]
pub(super) fn along<V: Lanes>(
    _: With<V>,
    grid: &Grid,
    faces: &Array,
    (layout, stage): (Layout, usize),
    work: &mut Array,
) -> f64 {
    let (mesh, radial, lanes) = (&grid.mesh, &grid.radial, grid.radial.lanes);
    let conductances =
        |face: usize| [faces::FORWARD, faces::BACKWARD].map(|part| faces.part(face, faces::AXIAL + part));
    for row in 0..mesh.cells {
        let ([forward, backward], [leaving, returning]) = (conductances(row), conductances(row + 1));
        let [[survival, values, factors], [last_survival, last_values, last_factors]] =
            work.parts_of_two([row, row.abs_diff(1)], layout.survival());
        // The factors are those on the electrons of the next row, and not on its unknown.
        pointwise!(lanes, [forward, backward, leaving, returning, survival, last_survival, last_values, last_factors, metric = radial.radial_metrics]
            -> [values, factors], {
            let inverse = V::splat(mesh.inverse_widths[row]) / (metric + grid.axial.axial_metrics[row]);
            let (own, behind) = (inverse * (leaving + backward).at_least(V::zero()), inverse * forward * last_survival);
            let pivot = V::splat(1.0) / ((own - behind * last_factors) * survival + 1.0);
            (values, factors) = (behind.fma(last_values, values + TRACE) * pivot, inverse * returning * pivot);
        });
    }
    for row in (0..mesh.cells).rev() {
        if row + 1 < mesh.cells {
            let [[_, values, factors], [survival, next, _]] =
                work.parts_of_two([row, row + 1], layout.survival());
            pointwise!(lanes, [factors, survival, next] -> [values], values = (factors * survival).fma(next, values));
        }
        let parts = layout.cut(work.row_mut(row).1, stage);
        let (gained, values) = (parts.source, parts.values);
        pointwise!(lanes, [values] -> [gained], gained = values - gained);
        gained[..grid.immersed.solid(row)].fill(0.0);
        for (change, response) in
            parts.increment.chunks_exact_mut(lanes).zip(parts.response.chunks_exact(lanes))
        {
            add_product_of::<V>(change, response, gained);
        }
    }
    let ([_, backward], [leaving, _]) = (conductances(0), conductances(1));
    let [survival, values] = unrolled!([0 1] |k| work.part(0, layout.survival() + k));
    let lost = |lane: usize| {
        backward[lane].max(-leaving[lane]) * survival[lane] * values[lane] * radial.measures[lane]
    };
    TAU * (0..lanes).map(lost).sum::<f64>()
}
