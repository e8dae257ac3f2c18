//! The field of the space charge between grounded electrodes, on the leaves of a mesh.
//!
//! The field of a stepped charge peaks within a radius of each step. So where cells are as wide as
//! the discs, its value at a face overstates what lies between the faces, by up to Δx/R. Each
//! exponential term exp(−a|u|) of the discs' field has the mean tanh(z)/z, z = aΔx/2, of its two
//! face values over a cell. [`Scheme::General`] weights the term at each face by that factor, averaged
//! over the two cells. The trapezoidal rule then gives the exact voltage on any mesh, and on equal
//! cells the field has order four, and is exact for a linear charge at any Δx/R.

use super::direct::{Direct, Parallel};
use super::exponentials::{Losses, Sweeps, Terms};
use super::{accumulate, fast, fill_by_level};
use crate::arena::Arena;
use crate::config::{Extent, FieldMethod, Geometry, Numerics, Scheme};
use crate::constants::VACUUM_PERMITTIVITY;
use crate::mesh::Mesh;

/// With this many cells to a radius, the weights change the field by less than 1e-5.
const CELLS_WITHOUT_WEIGHTS: f64 = 128.0;

pub(crate) struct SpaceCharge<'a> {
    /// None for infinite sheets.
    radius: Option<f64>,
    direct: Option<Direct<'a>>,
    /// The whole field, or what the weights add to the direct sum.
    terms: Option<Swept<'a>>,
    pub threads: Option<&'a dyn Parallel>,
}

struct Swept<'a> {
    sweeps: Sweeps,
    losses: &'a mut [Terms],
    /// The weighted strengths at a face, by the sum of the levels of its two cells.
    coarse: &'a mut [Terms],
}

impl<'a> SpaceCharge<'a> {
    pub fn new_in(arena: &mut Arena<'a>, geometry: &Geometry, numerics: &Numerics) -> Self {
        let (gap, radius, levels) =
            (geometry.gap(), geometry.streamer_radius(), usize::from(numerics.finest_level()));
        let (is_direct, is_weighted) =
            (numerics.field == FieldMethod::Direct, numerics.scheme == Scheme::General);
        let direct = radius.filter(|_| is_direct).map(|radius| {
            Direct::new_in(arena, gap, radius, Extent::new(geometry, numerics).capacity(numerics))
        });
        let terms = radius.filter(|_| is_weighted || !is_direct).map(|radius| {
            let is_coarse = |level: &usize| gap * CELLS_WITHOUT_WEIGHTS > radius * f64::from(1u32 << level);
            let weighted = (0..=levels).filter(|_| is_weighted).take_while(is_coarse).count();
            Swept {
                sweeps: Sweeps::default(),
                losses: arena.take(levels + 1),
                coarse: arena.take(2 * weighted),
            }
        });
        Self { radius, direct, terms, threads: None }
    }

    pub fn prepare(&mut self, gap: f64) {
        self.direct.iter_mut().for_each(Direct::prepare);
        let (Some(Swept { sweeps, losses, coarse }), Some(radius)) = (&mut self.terms, self.radius) else {
            return;
        };
        let terms;
        (terms, *sweeps) = fast::fit(gap, radius);
        fill_by_level(&terms, losses);
        let summed_directly = if self.direct.is_some() { 1.0 } else { 0.0 };
        for (sum, row) in coarse.iter_mut().enumerate() {
            let widths = [sum / 2, sum.div_ceil(2)].map(|level| 1.0 / f64::from(1u32 << level));
            for ((weighted, strength), rate) in
                row.iter_mut().zip(sweeps.strengths).zip(&terms.rates[..terms.count])
            {
                // tanh z from the loss across the cell, 1 − exp(−2z).
                let [left, right] =
                    widths.map(|width| -libm::expm1(-rate * width)).map(|loss| loss / (2.0 - loss));
                *weighted =
                    strength * (2.0 * (left + right) / (rate * (widths[0] + widths[1])) - summed_directly);
            }
        }
        sweeps.strengths = sweeps.strengths.map(|strength| strength * (1.0 - summed_directly));
    }

    /// The field at each face, V/m, of the `charge` in each cell, C/m³.
    pub fn evaluate(&mut self, mesh: &Mesh, charge: &[f64], field: &mut [f64]) {
        let (faces, charge, field) =
            (&mesh.faces[..=mesh.cells], &charge[..mesh.cells], &mut field[..=mesh.cells]);
        match &mut self.direct {
            Some(direct) => direct.evaluate(mesh.backend, faces, charge, field, self.threads),
            None if self.radius.is_some() => field.fill(0.0),
            None => {
                accumulate(faces, charge, field);
                // Gauss's law fixes the field but for a constant; both electrodes are grounded.
                let mean = 0.5 * (mesh.integral(field) + mesh.integral(&field[1..])) / mesh.gap;
                field.iter_mut().for_each(|value| *value = (*value - mean) * (1.0 / VACUUM_PERMITTIVITY));
            }
        }
        if let Some(Swept { sweeps, losses, coarse }) = &self.terms {
            sweeps.add(mesh.backend, Losses::ByLevel(losses, mesh.levels()), coarse, charge, field);
        }
    }
}
