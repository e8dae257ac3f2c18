//! Sums over the cells of a row: of a density, and of a charge against the potentials.
//!
//! With ψ the potential of one volt, a change δq of the charge has drawn Σ (1 − ψ) δq from the source, less what
//! came in through the plane. That is Ramo's theorem, summed by parts. What the field has not stored of the
//! source's work has gone into the gas.

use core::f64::consts::TAU;

use super::Grid;
use super::array::Array;
use super::layout::potential;
use super::transport::Evaluated;
use crate::simd::{Lanes, With, pointwise};

impl Grid<'_> {
    /// Writes the volume of each cell of a `row`, which is zero within a rod, m³.
    #[inline(always)]
    pub fn volumes<V: Lanes>(&self, row: usize, volumes: &mut [f64]) {
        let (length, axial) = (TAU * self.mesh.widths[row], self.axial.axial_metrics[row]);
        pointwise!(self.radial.lanes, [measure = self.radial.measures, radial = self.radial.radial_metrics] -> [volumes], {
            volumes = measure * (radial + axial) * length;
        });
        volumes[..self.immersed.solid(row)].fill(0.0);
    }

    /// The integral of `values` over the gas of a `row`.
    #[inline(always)]
    pub fn integral<V: Lanes>(&self, row: usize, values: &[f64]) -> f64 {
        let (axial, solid, mut sum) = (self.axial.axial_metrics[row], self.immersed.solid(row), V::zero());
        let clear = self.radial.faces[solid];
        pointwise!(self.radial.lanes,
            [values, measure = self.radial.measures, radial = self.radial.radial_metrics, node = self.radial.nodes, clear] -> [], {
            sum = V::select(clear.less(node), values, V::zero()).fma(measure * (radial + axial), sum);
        });
        TAU * self.mesh.widths[row] * sum.sum()
    }
}

/// The integral of a `part` of an `array` over all of the gas.
#[inline(always)]
pub(super) fn total<V: Lanes>(_: With<V>, grid: &Grid, array: &Array, part: usize) -> f64 {
    let mut sum = 0.0;
    for row in 0..grid.mesh.cells {
        sum += grid.integral::<V>(row, array.part(row, part));
    }
    sum
}

impl Evaluated<'_> {
    /// Writes the potential of one volt in a `row`, and that of the space charge between grounded electrodes.
    #[inline(always)]
    pub fn potentials<V: Lanes>(&self, row: usize, unit: &mut [f64], own: &mut [f64]) {
        let (lanes, plates) = (self.grid.radial.lanes, self.grid.axial.laplacian[row]);
        let values = self.potential.part(row, potential::VALUE);
        let (of_rod, share) = self.weighting.map_or((values, 0.0), |array| (array.part(row, 0), 1.0));
        pointwise!(lanes, [values, of_rod] -> [unit, own], {
            (unit, own) = (of_rod * share + plates, values - of_rod * (share * self.voltage));
        });
    }
}

/// Σ (1 − `unit`) δq and Σ `own` δq over a `row` with these `charges`, m⁻³. It overwrites both potentials.
#[inline(always)]
pub(super) fn weigh<V: Lanes>(
    grid: &Grid,
    row: usize,
    charges: &[f64],
    [unit, own]: [&mut [f64]; 2],
) -> [f64; 2] {
    pointwise!(grid.radial.lanes, [charges] -> [unit, own], (unit, own) = (charges - unit * charges, own * charges));
    [grid.integral::<V>(row, unit), grid.integral::<V>(row, own)]
}
