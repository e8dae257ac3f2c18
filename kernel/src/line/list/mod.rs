//! The species of a reaction list on a line.
//!
//! The line sees three sums: the electrons, and the ions of each sign times their charge. Those give the
//! field, steer the mesh and stand in the block-tridiagonal matrix.
//!
//! | file | job |
//! | --- | --- |
//! | `rates`, `transport` | the coefficients in each cell, and the fluxes of each ion |
//! | `matrix`, `step` | the linear system of a stage, its right-hand side, and the error |
//! | `remesh` | the species' part in the mesh |

mod matrix;
mod rates;
mod remesh;
mod step;
mod transport;

use self::matrix::Matrix;
use self::rates::Rates;
use self::transport::Ions;
use super::composition::Composition;
use super::system::System;
use crate::arena::{Arena, Column, Columns};
use crate::chemistry::block::{Block, add_scaled};
use crate::chemistry::jacobian::Jacobian;
use crate::chemistry::network::Network;
use crate::chemistry::sum_of;
use crate::config::{Chemistry, Constituent, Numerics, Renewal};
use crate::constants::ELEMENTARY_CHARGE;
use crate::error::Error;
use crate::gas::GasProperties;
use crate::integrators::rosenbrock::STAGES;
use crate::mesh::{Densities, Mesh, Transfer};
use crate::model::ListView;
use crate::serial::{DENSITIES, FINITE, Reader, Writer, check};
use crate::simd::{Lanes, With, dispatch, padded};

pub(crate) struct List<'a> {
    chemistry: Chemistry<'a>,
    /// The last accepted density of each species, m⁻³.
    state: Columns<'a>,
    /// How often each reaction has taken place, m⁻².
    events: &'a mut [f64],
    /// The work that the field has done in each cell, J/m³.
    energy: Column<'a>,
    /// The same on the next mesh.
    moved_energy: Column<'a>,
    trial: Columns<'a>,
    increments: [Columns<'a>; STAGES],
    /// The events of the step being tried, by lane.
    step_events: &'a mut [Block],
    network: Network<'a>,
    jacobian: Jacobian<'a>,
    rates: Rates<'a>,
    ions: Ions<'a>,
    matrix: Matrix<'a>,
    /// For the block in hand: the densities, their changes, the coefficients that vary, and the events.
    work: [&'a mut [Block]; 4],
    /// The largest of each density, and of each coefficient that varies.
    peaks: [&'a mut [f64]; 2],
    /// The sums, with each ion weighted by its mobility.
    mobile: Densities<'a>,
    /// The leaves that must not merge.
    kept: &'a mut [u8],
}

impl<'a> List<'a> {
    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>, capacity: usize) -> Self {
        let (count, reactions) = (chemistry.constituents.len(), chemistry.reactions.len());
        let (network, rates) = (Network::new_in(arena, chemistry), Rates::new_in(arena, chemistry, capacity));
        let jacobian = Jacobian::new_in(arena, chemistry, &network);
        Self {
            chemistry: *chemistry,
            state: Columns::new_in(arena, count, capacity),
            events: arena.take(reactions),
            energy: arena.column(capacity),
            trial: Columns::new_in(arena, count, capacity),
            increments: core::array::from_fn(|_| Columns::new_in(arena, count, capacity)),
            step_events: arena.take(reactions),
            moved_energy: arena.column(capacity),
            ions: Ions::new_in(arena, chemistry.constituents, capacity),
            matrix: Matrix::new_in(arena, chemistry, jacobian.pattern.capacity, rates.table.count, capacity),
            work: [count, count, rates.table.count, reactions].map(|blocks| arena.take(blocks)),
            peaks: [count, rates.table.count].map(|values| arena.take(values)),
            mobile: arena.columns(capacity),
            kept: arena.take(capacity),
            jacobian,
            network,
            rates,
        }
    }

    /// Of the species and of the reactions, which tell one list from another.
    fn counts(&self) -> [u64; 2] {
        [self.chemistry.constituents.len() as u64, self.events.len() as u64]
    }

    /// Writes the `sums` of these `densities`.
    fn sum_up(&self, mesh: &Mesh, densities: &Columns, sums: &mut Densities) {
        dispatch!(mesh.backend, sum_up(self.chemistry.constituents, densities, mesh.cells, None, sums));
    }
}

impl<'a> Composition<'a> for List<'a> {
    fn start(&mut self, mesh: &Mesh, gas: &mut GasProperties, sums: &mut Densities) {
        [_, gas.positive_ion_mobility, gas.negative_ion_mobility] = self.ions.fastest;
        let Chemistry { constituents, positive_ion, negative_ion, .. } = self.chemistry;
        for (index, mut density) in self.state.iter_mut().enumerate() {
            let seeded =
                [Some(0), positive_ion, negative_ion].iter().position(|&species| species == Some(index));
            for (cell, value) in density[..mesh.cells].iter_mut().enumerate() {
                *value = constituents[index].initial + seeded.map_or(0.0, |sum| sums[sum][cell]);
            }
            density.seal(mesh.cells);
        }
        self.sum_up(mesh, &self.state, sums);
    }

    /// With the list's ionization and attachment.
    fn find_coefficients(&mut self, system: &mut System, sums: &mut Densities) -> Result<(), usize> {
        system.look_up_gas()?;
        self.rates.locate(system);
        system.discretise(sums);
        Ok(())
    }

    fn weighted_by_mobility<'s>(&'s mut self, mesh: &Mesh, _: &'s Densities<'a>) -> &'s Densities<'a> {
        let (constituents, fastest) = (self.chemistry.constituents, Some(&self.ions.fastest));
        dispatch!(mesh.backend, sum_up(constituents, &self.state, mesh.cells, fastest, &mut self.mobile));
        &self.mobile
    }

    fn accept(&mut self, cells: usize, passed: &[f64], [before, after]: [&[f64]; 2]) {
        core::mem::swap(&mut self.state, &mut self.trial);
        for (events, lanes) in self.events.iter_mut().zip(&*self.step_events) {
            *events += lanes.iter().sum::<f64>();
        }
        let work = |face: usize| passed[face] * (before[face] + after[face]);
        for (cell, energy) in self.energy[..cells].iter_mut().enumerate() {
            *energy += 0.25 * ELEMENTARY_CHARGE * (work(cell) + work(cell + 1));
        }
    }

    fn renew(&mut self, mesh: &Mesh, sums: &mut Densities, renewal: &Renewal, step: f64) {
        for (index, mut density) in self.state.iter_mut().enumerate() {
            renewal.replace(Some(index), step, &mut density[..mesh.cells]);
        }
        renewal.replace(None, step, &mut self.energy[..mesh.cells]);
        self.sum_up(mesh, &self.state, sums);
    }

    fn kept(&mut self, mesh: &Mesh, numerics: &Numerics) -> &[u8] {
        self.kept_leaves(mesh, numerics.mesh_tolerance, numerics.density_floor)
    }

    fn transfer(&mut self, mesh: &Mesh, transfer: Transfer, [from, to]: [usize; 2], sums: &Densities) {
        for (old, mut new) in self.state.iter().zip(self.trial.iter_mut()) {
            transfer.carry(mesh, old, from, &mut new[to..]);
        }
        transfer.carry(mesh, &self.energy, from, &mut self.moved_energy[to..]);
        if let Transfer::Split = transfer {
            (1..3).for_each(|sum| self.match_sum(sum, &sums[sum][to..], to));
        }
    }

    fn finish_transfer(&mut self, mesh: &Mesh, sums: &mut Densities) {
        self.trial.iter_mut().for_each(|mut density| density.seal(mesh.cells));
        core::mem::swap(&mut self.state, &mut self.trial);
        core::mem::swap(&mut self.energy, &mut self.moved_energy);
        self.sum_up(mesh, &self.state, sums);
    }

    fn view(&self) -> Option<ListView<'_>> {
        Some(ListView { densities: &self.state, events: self.events, energy: &self.energy })
    }

    fn save(&self, writer: &mut Writer, cells: usize) {
        writer.words(&self.counts());
        self.state.iter().chain([&self.energy[..]]).for_each(|column| writer.numbers(&column[..cells]));
        writer.numbers(self.events);
    }

    fn restore(&mut self, reader: &mut Reader, cells: usize) -> Result<(), Error> {
        check(reader.words()? == self.counts(), "its species are of another list")?;
        for mut density in self.state.iter_mut() {
            reader.fill(&mut density[..cells], DENSITIES)?;
            if !reader.is_dry_run {
                density.seal(cells);
            }
        }
        reader.fill(&mut self.energy[..cells], FINITE)?;
        reader.fill(self.events, FINITE)
    }
}

/// Writes the three `sums`. Given the `fastest` mobility in each, an ion counts by its part of that.
#[inline(always)]
fn sum_up<V: Lanes>(
    _: With<V>,
    constituents: &[Constituent],
    densities: &Columns,
    cells: usize,
    fastest: Option<&[f64; 3]>,
    sums: &mut Densities,
) {
    let length = padded::<V>(cells);
    sums.iter_mut().for_each(|sum| sum[..length].fill(0.0));
    for (index, (species, density)) in constituents.iter().zip(densities.iter()).enumerate() {
        if let Some((sum, charge)) = sum_of(index, species) {
            let relative_mobility = fastest
                .filter(|fastest| fastest[sum] > 0.0)
                .map_or(1.0, |fastest| species.mobility / fastest[sum]);
            add_scaled::<V>(&mut sums[sum][..length], density, charge * relative_mobility);
        }
    }
    sums.iter_mut().for_each(|sum| sum.seal(cells));
}
