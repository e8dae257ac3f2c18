//! Reading the state.

use super::Simulation;
use crate::arena::Column;
use crate::config::Geometry;
use crate::simd::{Lanes, With, dispatch, padded, vectors};

/// A kind of charged particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Species {
    /// Electrons.
    Electrons,
    /// Positive ions.
    PositiveIons,
    /// Negative ions.
    NegativeIons,
}

impl Species {
    /// The three species, in the order that [`Simulation::load`] takes them.
    pub const ALL: [Self; 3] = [Self::Electrons, Self::PositiveIons, Self::NegativeIons];
}

/// One attempt at a step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its start, s.
    pub time: f64,
    /// Δt, s.
    pub size: f64,
    /// Whether the simulation advanced.
    pub accepted: bool,
    /// Whether it used the implicit coupling.
    pub implicit: bool,
}

/// The head of the streamer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Head {
    /// Where |E| is largest, m. In planar geometry, where the field ahead of a front is flat, it is
    /// where the most ionizations take place.
    pub position: f64,
    /// The largest |E|, V/m.
    pub field: f64,
}

/// The shortest physical time scales anywhere in the gap, s. One that is absent is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeScales {
    /// Dielectric relaxation, ε₀/σ.
    pub relaxation: f64,
    /// Drift across a cell, Δx/|v|.
    pub drift: f64,
    /// Diffusion across a cell, Δx²/2D.
    pub diffusion: f64,
    /// 1/ν_i.
    pub ionization: f64,
}

/// The work done so far, rejected steps included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Steps that advanced the time.
    pub accepted_steps: u64,
    /// Steps that were tried in vain.
    pub rejected_steps: u64,
    /// Those of both kinds that used the implicit coupling.
    pub implicit_steps: u64,
    /// The cells of every step, summed.
    pub cell_steps: u64,
    /// Solutions for the field, each with the coefficients in it.
    pub field_evaluations: u64,
    /// Strang steps, embedded ones included.
    pub splitting_steps: u64,
    /// Radau5 steps, summed over cells.
    pub radau_steps: u64,
    /// Applications of one species' diffusion operator: the stages of ROCK4.
    pub diffusion_stages: u64,
    /// OSMP steps of one species.
    pub drift_steps: u64,
    /// Times that leaves were split or merged.
    pub mesh_changes: u64,
}

impl Simulation<'_> {
    /// s.
    pub fn time(&self) -> f64 {
        self.progress.time
    }

    /// The voltage across the gap, V; with a fixed field, the voltage that it takes.
    pub fn voltage(&self) -> f64 {
        self.system.voltage
    }

    /// The number of leaves.
    pub fn cells(&self) -> usize {
        self.system.mesh.cells
    }

    /// The ends of the cells, from 0 to the gap, m.
    pub fn faces(&self) -> &[f64] {
        &self.system.mesh.faces[..=self.cells()]
    }

    /// The level of each cell: its width is 2⁻ˡ of the gap.
    pub fn levels(&self) -> &[u8] {
        self.system.mesh.levels()
    }

    /// The average density in each cell, m⁻³.
    pub fn density(&self, species: Species) -> &[f64] {
        &self.state[species as usize][..self.cells()]
    }

    /// The density integrated over the gap, m⁻².
    pub fn total(&self, species: Species) -> f64 {
        self.system.mesh.integral(self.density(species))
    }

    /// The field along +x at each face, V/m.
    pub fn field(&self) -> &[f64] {
        &self.system.frozen.field[..=self.cells()]
    }

    /// The electron–ion pairs that light makes in each cell, 1/(m³ s), if photoionization is on.
    pub fn photoionization(&self) -> Option<&[f64]> {
        self.system.frozen.source.as_ref().map(|source| &source[..self.cells()])
    }

    /// The impact ionizations per electron in each cell, 1/s.
    pub fn ionization_rate(&self) -> &[f64] {
        &self.system.frozen.coefficients[2][..self.cells()]
    }

    /// The head, by a parabola through the three values around the peak.
    pub fn head(&self) -> Head {
        let (mesh, field) = (&self.system.mesh, self.field());
        let peak = dispatch!(mesh.backend, largest_magnitude(&self.system.frozen.field, field.len()));
        if matches!(self.system.config.geometry, Geometry::Planar { .. }) {
            let (rates, electrons) = (self.ionization_rate(), self.density(Species::Electrons));
            let source = |cell: usize| rates[cell] * electrons[cell];
            let brightest = (0..mesh.cells)
                .fold((0, 0.0), |best, cell| if source(cell) > best.1 { (cell, source(cell)) } else { best });
            let position = vertex(brightest.0, mesh.cells, |cell| (mesh.centre(cell), source(cell))).0;
            return Head { position, field: peak };
        }
        let face = field.iter().position(|value| value.abs() == peak).unwrap_or_default();
        let (position, field) = vertex(face, field.len(), |face| (mesh.faces[face], field[face].abs()));
        Head { position, field }
    }

    /// The shortest physical time scales of the present state.
    pub fn time_scales(&self) -> TimeScales {
        self.system.time_scales()
    }

    /// The work done so far.
    pub fn counters(&self) -> Counters {
        self.system.counters
    }
}

#[inline(always)]
pub(super) fn largest_magnitude<V: Lanes>(_: With<V>, values: &Column, count: usize) -> f64 {
    let (values, mut largest) = (values.view(0, padded::<V>(count)), V::zero());
    for at in vectors::<V>(values.len()) {
        largest = largest.at_least(V::load(values, at).magnitude());
    }
    largest.largest()
}

/// The top of the parabola through the highest of `count` points and its neighbours; at an end, that point.
fn vertex(highest: usize, count: usize, point: impl Fn(usize) -> (f64, f64)) -> (f64, f64) {
    let (x, y) = point(highest);
    if highest == 0 || highest + 1 == count {
        return (x, y);
    }
    let (before, after) = (point(highest - 1), point(highest + 1));
    let (rise, fall) = ((y - before.1) / (x - before.0), (after.1 - y) / (after.0 - x));
    let curvature = (fall - rise) / (after.0 - before.0);
    let slope = rise + curvature * (x - before.0);
    if curvature < 0.0 { (x - 0.5 * slope / curvature, y - 0.25 * slope * slope / curvature) } else { (x, y) }
}
