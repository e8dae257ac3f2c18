//! Drift and diffusion of each ion that moves.
//!
//! The matrix of the sums moves the ions of one sign together. Where a step carries them across a
//! cell or more, a change of their composition needs damping too: each ion then has a tridiagonal
//! system of its own, whose solution gives it a further flux.

use crate::arena::{Arena, Columns};
use crate::chemistry::sum_of;
use crate::config::Constituent;
use crate::constants::{BOLTZMANN, ELEMENTARY_CHARGE};
use crate::diffusion::Diffusion;
use crate::drift::Drift;
use crate::line::frozen::Frozen;
use crate::line::implicit::transport::FaceValues;
use crate::line::system::System;
use crate::mesh::{Densities, Mesh};
use crate::simd::pointwise;

/// Keeps a composition defined where there are no ions, m⁻³.
pub(super) const TRACE: f64 = 1e-60;
/// The part of a cell that an ion crosses in γh, by drift or diffusion, from which on it is damped.
const STIFF: f64 = 0.25;

pub(super) struct Ions<'a> {
    constituents: &'a [Constituent],
    /// The largest mobility in each of the three sums; zero for the electrons.
    pub fastest: [f64; 3],
    /// For each ion, the columns of a [`FaceValues`].
    face_values: Columns<'a>,
    /// For each ion: what crosses a face from the left and from the right, and the inverse pivots.
    factors: Columns<'a>,
    /// For each ion: whether its face values have the high order in this step, and whether it is damped.
    modes: &'a mut [[u8; 2]],
}

/// An ion that moves.
#[derive(Clone, Copy)]
struct Ion {
    /// Its index among these, and among all species.
    rank: usize,
    species: usize,
    sum: usize,
    charge: f64,
    mobility: f64,
}

fn moving(constituents: &[Constituent]) -> impl Iterator<Item = Ion> {
    let moving = constituents.iter().enumerate().filter(|(_, ion)| ion.mobility > 0.0);
    moving.enumerate().map(|(rank, (species, ion))| Ion {
        rank,
        species,
        sum: sum_of(species, ion).map_or(0, |(sum, _)| sum),
        charge: ion.charge.into(),
        mobility: ion.mobility,
    })
}

impl Ion {
    fn operators<'o, 'a>(
        &self,
        mesh: &'o Mesh<'a>,
        frozen: &'o Frozen<'a>,
        temperature: f64,
    ) -> (Drift<'o, 'a>, Diffusion<'o, 'a>) {
        let diffusion = self.mobility * BOLTZMANN * temperature / (self.charge.abs() * ELEMENTARY_CHARGE);
        frozen.ion_operators(mesh, self.mobility.copysign(self.charge), diffusion)
    }
}

impl<'a> Ions<'a> {
    pub fn new_in(arena: &mut Arena<'a>, constituents: &'a [Constituent], capacity: usize) -> Self {
        let (count, mut fastest) = (moving(constituents).count(), [0.0; 3]);
        moving(constituents).for_each(|ion| fastest[ion.sum] = ion.mobility.max(fastest[ion.sum]));
        Self {
            constituents,
            fastest,
            face_values: Columns::new_in(arena, FaceValues::COLUMNS * count, capacity),
            factors: Columns::new_in(arena, 3 * count, capacity),
            modes: arena.take(count),
        }
    }

    /// Begins a `step` from the `state` that `system` is frozen at, with γh = `duration`.
    pub fn begin(&mut self, system: &mut System, state: &mut Columns, step: f64, duration: f64) {
        let System { mesh, frozen, scratch, gas, .. } = system;
        for ion in moving(self.constituents) {
            let (drift, diffusion) = ion.operators(mesh, frozen, gas.properties.temperature);
            let (is_high_order, is_stiff) = (
                FaceValues::needs_high_order(&drift, step),
                (drift.rate + diffusion.radius) * duration > STIFF,
            );
            self.modes[ion.rank] = [is_high_order.into(), is_stiff.into()];
            let mut face_values = FaceValues::new(self.face_values.group(ion.rank), is_high_order);
            face_values.begin(&drift, &mut state.column(ion.species), scratch);
            if is_stiff {
                let [from_left, from_right, _] = &mut self.factors.group(ion.rank);
                face_values.linearise(&drift, &diffusion, duration, [from_left, from_right]);
            }
        }
    }

    /// Adds what transport does to the `densities` of a stage in a `duration` to their `changes`, emission
    /// included. Returns the elementary charges per m² that came in at x = 0.
    pub fn carry(
        &mut self,
        system: &mut System,
        densities: &mut Columns,
        is_first: bool,
        duration: f64,
        changes: &mut Columns,
    ) -> f64 {
        let System { mesh, frozen, scratch, gas, .. } = system;
        let mut inflow = 0.0;
        for ion in moving(self.constituents) {
            let (drift, diffusion) = ion.operators(mesh, frozen, gas.properties.temperature);
            let mut face_values =
                FaceValues::new(self.face_values.group(ion.rank), self.modes[ion.rank][0] == 1);
            let (mut density, mut change) = (densities.column(ion.species), changes.column(ion.species));
            let flux = face_values.fluxes((&drift, &diffusion), &mut density, is_first, scratch);
            mesh.add_inflow(flux, duration, &mut change);
            let entered = duration * flux[0];
            inflow += ion.charge * entered;
            if let Some(emission) = frozen.emission.filter(|_| ion.charge > 0.0) {
                let (last, mut electrons) = (mesh.cells - 1, changes.column(0));
                electrons[0] -= emission * entered * mesh.inverse_widths[0];
                electrons[last] += emission * duration * flux[last + 1] * mesh.inverse_widths[last];
                inflow += emission * entered;
            }
        }
        inflow
    }

    /// Adds to `changes` each ion's part of what the `crossings` of its sum bring. The parts are those
    /// of the `state`, whose sums by mobility are `mobile`.
    pub fn share_out(
        &self,
        system: &mut System,
        state: &mut Columns,
        mobile: &Densities,
        crossings: &Densities,
        changes: &mut Columns,
    ) {
        let (mesh, [own, ..]) = (&system.mesh, &mut system.scratch);
        let mut traces = [0.0; 3];
        moving(self.constituents).for_each(|ion| {
            traces[ion.sum] += ion.charge.abs() * ion.mobility / self.fastest[ion.sum] * TRACE
        });
        for ion in moving(self.constituents) {
            let (density, whole, all) = (state.column(ion.species), &mobile[ion.sum], &crossings[ion.sum]);
            let (left, whole_left, trace) = (density.left(), whole.left(), traces[ion.sum]);
            pointwise!(mesh.backend => mesh.cells + 1,
                [left, density, whole_left, whole, trace, all] -> [own], {
                own = (left + density + TRACE) / (whole_left + whole + trace) * all;
            });
            own.seal(mesh.cells + 1);
            mesh.add_inflow(own, ion.mobility / self.fastest[ion.sum], &mut changes.column(ion.species));
        }
    }

    /// Factorises the system of each ion that is damped. It has lost `lost(species, cell)` of itself to
    /// reactions in γh, and only the rest can move.
    pub fn factorise(&mut self, mesh: &Mesh, lost: impl Fn(usize, usize) -> f64) {
        for ion in moving(self.constituents).filter(|ion| self.modes[ion.rank][1] == 1) {
            let [from_left, from_right, pivots] = &mut self.factors.group(ion.rank);
            let mut inverse = 0.0;
            for (cell, pivot) in pivots[..mesh.cells].iter_mut().enumerate() {
                let own = mesh.widths[cell] * (1.0 + lost(ion.species, cell))
                    + from_right[cell]
                    + from_left[cell + 1];
                inverse = 1.0 / (own - from_left[cell] * from_right[cell] * inverse);
                *pivot = inverse;
            }
        }
    }

    pub fn are_damped(&self) -> bool {
        self.modes.iter().any(|mode| mode[1] == 1)
    }

    /// Lets the part of the `changes` move that alters the composition of the `state`. The `sums` are those
    /// of the state and of the changes. Returns the elementary charges per m² that came in at x = 0.
    pub fn damp(
        &mut self,
        system: &mut System,
        state: &Columns,
        sums: [&Densities; 2],
        changes: &mut Columns,
    ) -> f64 {
        let (mesh, [moved, crossings, ..]) = (&system.mesh, &mut system.scratch);
        let (cells, mut inflow) = (mesh.cells, 0.0);
        for ion in moving(self.constituents).filter(|ion| self.modes[ion.rank][1] == 1) {
            let [from_left, from_right, pivots] = &self.factors.group(ion.rank);
            let (density, mut change) = (state.get(ion.species), changes.column(ion.species));
            // What of a change does not keep the composition.
            let (sum, sum_change, width) = (&sums[0][ion.sum], &sums[1][ion.sum], &mesh.widths);
            pointwise!(mesh.backend => cells, [density, change, sum, sum_change, width, pivots] -> [moved], {
                moved = (change - sum_change * (density / (sum + TRACE))) * width * pivots;
            });
            let mut neighbour = 0.0;
            for ((value, entering), pivot) in moved[..cells].iter_mut().zip(&from_left[..]).zip(&pivots[..]) {
                neighbour = *value + entering * pivot * neighbour;
                *value = neighbour;
            }
            neighbour = 0.0;
            for ((value, entering), pivot) in
                moved[..cells].iter_mut().zip(&from_right[1..=cells]).zip(&pivots[..cells]).rev()
            {
                neighbour = *value + entering * pivot * neighbour;
                *value = neighbour;
            }
            moved.seal(cells);
            pointwise!(mesh.backend => cells + 1,
                [from_left, from_right, left = moved.left(), moved] -> [crossings], {
                crossings = from_left * left - from_right * moved;
            });
            crossings.seal(cells + 1);
            mesh.add_inflow(crossings, 1.0, &mut change);
            inflow += ion.charge * crossings[0];
        }
        inflow
    }
}
