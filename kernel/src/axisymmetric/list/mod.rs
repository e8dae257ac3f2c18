//! The species of a reaction list in (r, z).
//!
//! The half-plane sees three sums: the electrons, and the ions of each sign times their charge. Those give the
//! field and steer the grid. The list keeps all species, and brings the sums up to them after each step.
//!
//! | file | job |
//! | --- | --- |
//! | `workspace` | the transport and the coefficients of one row |
//! | `kinetics` | its reactions, in both kinds of step |

mod kinetics;
mod workspace;

pub(super) use self::kinetics::Kinetics;
pub(super) use self::workspace::Workspace;

use self::kinetics::advance;
use super::array::{Array, Size};
use super::layout::{local, potential, totals};
use super::radial::on_axis;
use super::step::Terminal;
use super::threads::ThreadGroup;
use super::{Fields, Grid, Physics};
use crate::arena::{Arena, Column, Columns};
use crate::config::Chemistry;
use crate::constants::ELEMENTARY_CHARGE;
use crate::error::{Cause, Error};
use crate::features::{CHEMISTRY, Enabled, enabled};
use crate::integrators::Failure;
use crate::integrators::estimate::{MINOR, SPECIES_WEIGHT};
use crate::model::ListView;
use crate::serial::{DENSITIES, FINITE, Reader, Writer, check};
use crate::simd::dispatch;

/// A species that has decayed below this part of its peak is held to that density, and not to its own.
const DECAYED: f64 = 3e-3;
/// In an explicit step the largest errors are those of short-lived species, which soon forget them. With this weight, the
/// totals of all species are as exact as the front that makes them.
const MIDPOINT_WEIGHT: f64 = 0.2 * SPECIES_WEIGHT;

pub(super) struct List<'a> {
    pub kinetics: Kinetics<'a>,
    /// The density of each species, m⁻³, and last the work that the field has done, J/m³.
    pub state: Array<'a>,
    pub trial: Array<'a>,
    /// In the middle of an explicit step: the three sums, their potential, the coefficients and the photoionization.
    pub halfway: [Array<'a>; 4],
    /// How often each reaction has taken place.
    events: &'a mut [f64],
    /// What the ions induced in the last explicit step, and in the last attempt, A.
    pub ion_currents: [f64; 2],
    /// Of each species, the largest sum of its squares since the gap was last driven.
    peaks: &'a mut [f64],
    /// The state on the axis.
    axis: (Columns<'a>, Column<'a>),
    _enabled: Enabled<CHEMISTRY>,
}

impl<'a> List<'a> {
    pub fn new_in(
        arena: &mut Arena<'a>,
        chemistry: &Chemistry<'a>,
        capacity: usize,
        lanes: usize,
    ) -> Option<Self> {
        let kinetics = Kinetics::new_in(arena, chemistry);
        let (species, _, reductions) = kinetics.sizes();
        let [state, trial] = [(); 2]
            .map(|()| Array::reserve_in(arena, Size::full(capacity, lanes), (reductions, species + 1)));
        Some(Self {
            kinetics,
            state,
            trial,
            halfway: [3, potential::PARTS, local::PARTS, 1]
                .map(|parts| Array::new_in(arena, capacity, lanes, parts)),
            events: arena.take(chemistry.reactions.len()),
            ion_currents: [0.0; 2],
            peaks: arena.take(species),
            axis: (Columns::new_in(arena, species, capacity), arena.column(capacity)),
            _enabled: enabled::<CHEMISTRY>()?,
        })
    }

    pub fn species(&self) -> usize {
        self.kinetics.chemistry.constituents.len()
    }

    /// Starts from the initial `sums`.
    pub fn start(&mut self, rows: usize, sums: &Array) {
        let Chemistry { constituents, positive_ion, negative_ion, .. } = self.kinetics.chemistry;
        for (row, index) in (0..rows).flat_map(|row| (0..=constituents.len()).map(move |index| (row, index)))
        {
            let seeded =
                [Some(0), positive_ion, negative_ion].iter().position(|&species| species == Some(index));
            for (lane, value) in self.state.part_mut(row, index).iter_mut().enumerate() {
                let uniform = constituents.get(index).map_or(0.0, |species| species.initial);
                *value = uniform + seeded.map_or(0.0, |sum| sums.part(row, sum)[lane]);
            }
        }
    }

    /// Completes an explicit `step`, whose middle has these fields and this voltage, and whose sums went from `before` to `after`. Gives
    /// what the ions have passed.
    pub fn advance(
        &mut self,
        threads: &mut ThreadGroup,
        (fields, setting, voltage): (&Fields, (&Grid, &Physics), f64),
        [before, after]: [&Array; 2],
        step: f64,
    ) -> Terminal {
        let (grid, Self { kinetics, state, trial, halfway, .. }) = (setting.0, &mut *self);
        let now = &fields.evaluated(setting, &halfway[0], voltage, None);
        threads.spread(trial.rows(grid.mesh.cells), &|piece, scratch| {
            dispatch!(
                grid.mesh.backend,
                advance((kinetics, now), [state, before, after], step, piece, scratch)
            );
        });
        let [induced, entered, stored] = [totals::INDUCED, totals::ENTERED, totals::STORED]
            .map(|sum| ELEMENTARY_CHARGE * trial.total(grid.mesh.cells, sum));
        grid.immersed.extend(&grid.mesh, trial, kinetics.chemistry.constituents.len());
        self.ion_currents[1] = (induced - entered) / step;
        Terminal { current: induced - entered, power: voltage * (induced - entered) - stored }
    }

    /// The largest relative error of a species in the trial, whose ions have these `squares`.
    ///
    /// The midpoint rule has the difference to Euler's as its estimate. Where that is a small part of the change, the
    /// next term of the series is smaller by that part again.
    pub fn error(
        &self,
        grid: &Grid,
        physics: &Physics,
        squares: f64,
        is_midpoint: bool,
    ) -> Result<f64, Failure> {
        let (rows, floor) = (grid.mesh.cells, physics.config.numerics.density_floor);
        let failure =
            |cause, sum| Failure::at_largest(cause, rows, &|row| self.trial.reduction(row, sum).abs());
        let least =
            grid.mesh.faces[rows] * grid.radial.lanes as f64 * floor * floor + MINOR * MINOR * squares;
        let mut largest = 0.0f64;
        for (first, peak) in (totals::SPECIES..).step_by(3).zip(&*self.peaks) {
            let [size, difference, change] = [0, 1, 2].map(|k| self.trial.total(rows, first + k));
            if !(size + difference).is_finite() {
                return Err(failure(Cause::NonFinite, first));
            }
            let part = if is_midpoint { (difference / (change + f64::MIN_POSITIVE)).min(1.0) } else { 1.0 };
            let weight = if first == totals::SPECIES { physics.electron_weight } else { 1.0 };
            largest =
                largest.max(weight * weight * part * difference / (size + least + DECAYED * DECAYED * peak));
        }
        if self.trial.total(rows, totals::FAILED) > 0.0 {
            return Err(failure(Cause::NegativeDensity, totals::FAILED));
        }
        Ok(if is_midpoint { MIDPOINT_WEIGHT } else { SPECIES_WEIGHT } * libm::sqrt(largest))
    }

    pub fn accept(&mut self, rows: usize, is_driven: bool) {
        for (size, peak) in (totals::SPECIES..).step_by(3).zip(&mut *self.peaks) {
            *peak = self.trial.total(rows, size).max(if is_driven { 0.0 } else { *peak });
        }
        let first = totals::events(self.species());
        for row in 0..rows {
            self.events
                .iter_mut()
                .zip(&self.trial.row_mut(row).0[first..])
                .for_each(|(total, events)| *total += events);
        }
        core::mem::swap(&mut self.state, &mut self.trial);
        self.ion_currents[0] = self.ion_currents[1];
    }

    pub fn extrapolate_to_axis(&mut self, rows: usize) {
        let (species, (densities, energy)) = (self.species(), &mut self.axis);
        for row in 0..rows {
            let at_axis =
                |part| on_axis(self.state.part(row, part)[0], self.state.part(row, part)[1]).max(0.0);
            (0..species).for_each(|index| densities.column(index)[row] = at_axis(index));
            energy[row] = at_axis(species);
        }
    }

    pub fn view(&self) -> ListView<'_> {
        ListView { densities: &self.axis.0, events: self.events, energy: &self.axis.1 }
    }

    pub fn save(&self, writer: &mut Writer, rows: usize) {
        let parts = self.species() + 1;
        writer.words(&[self.species() as u64, self.events.len() as u64]);
        writer.numbers(&self.ion_currents[..1]);
        writer.numbers(self.peaks);
        writer.numbers(self.events);
        (0..parts * rows).for_each(|index| writer.numbers(self.state.part(index / parts, index % parts)));
    }

    /// A dry run reads the densities to `spare`, which has the lanes of the saved grid.
    pub fn restore(&mut self, reader: &mut Reader, rows: usize, spare: &mut [f64]) -> Result<(), Error> {
        let parts = self.species() + 1;
        check(
            reader.words()? == [self.species() as u64, self.events.len() as u64],
            "its species are of another list",
        )?;
        reader.fill(&mut self.ion_currents[..1], FINITE)?;
        reader.fill(self.peaks, DENSITIES)?;
        reader.fill(self.events, FINITE)?;
        (0..parts * rows).try_for_each(|index| {
            let target = if reader.is_dry_run {
                &mut *spare
            } else {
                self.state.part_mut(index / parts, index % parts)
            };
            reader.fill(target, DENSITIES)
        })
    }
}
