//! The reactions as lists of indices, and mass action on a block of cells.
//!
//! Each reaction is stored with the species that it changes, and each species with the reactions that change it. So
//! the cost of a cell follows the length of the list, and not the square of its species.

use super::block::{Block, CELLS, lanewise};
use crate::arena::Arena;
use crate::config::{Chemistry, Process, Rate};
use crate::simd::{Lanes, pointwise};

/// Whether the coefficient of a reaction differs from cell to cell.
pub(crate) fn varies(reaction: &Process) -> bool {
    matches!(reaction.rate, Rate::Table(_)) || reaction.impact_gain() != 0
}

/// Impact ionization of the constant gas. It is left out of the sparse matrix, whose pivots it could cancel.
pub(crate) fn ionizes(reaction: &Process) -> bool {
    reaction.impact_gain() > 0
}

pub(crate) struct Network<'a> {
    reactions: &'a [Process],
    /// For each reaction: where its changes start and end, and which of the varying coefficients is
    /// its own, or [`Self::CONSTANT`].
    index: &'a mut [[u32; 3]],
    changed: &'a mut [u8],
    amounts: &'a mut [f64],
    /// For each species in turn, the reactions that change it and by how much; and where those of each species end.
    sources: &'a mut [u32],
    yields: &'a mut [f64],
    ends: &'a mut [u32],
}

/// One reaction of a [`Network`].
pub(crate) struct Entry<'n> {
    pub reaction: &'n Process,
    pub changed: &'n [u8],
    pub amounts: &'n [f64],
    pub(super) varying: u32,
}

impl Entry<'_> {
    #[inline(always)]
    pub fn coefficient(&self, varying: &[Block]) -> Block {
        match self.reaction.rate {
            Rate::Constant(rate) if self.varying == Network::CONSTANT => [rate; CELLS],
            _ => varying[self.varying as usize],
        }
    }

    /// γh times the derivative of its rate by the reactant in this `place`. For a place that it does not have, that is
    /// its events in γh.
    #[inline(always)]
    pub(super) fn slope<V: Lanes>(&self, cells: Cells, place: usize) -> Block {
        let mut factor = lanewise!([rate = self.coefficient(cells.varying)], rate * cells.duration);
        for (other, &species) in self.reaction.reactants().iter().enumerate() {
            if other != place {
                factor =
                    lanewise!([factor, density = cells.densities[usize::from(species)]], factor * density);
            }
        }
        factor
    }

    /// Its coefficient, given the largest of those that vary.
    pub(super) fn largest_coefficient(&self, varying: &[f64]) -> f64 {
        match self.reaction.rate {
            Rate::Constant(rate) if self.varying == Network::CONSTANT => rate,
            _ => varying[self.varying as usize],
        }
    }

    pub fn changes(&self) -> impl Iterator<Item = (usize, f64)> {
        self.changed.iter().map(|&species| usize::from(species)).zip(self.amounts.iter().copied())
    }

    /// [`ionizes`], from what is at hand.
    #[inline(always)]
    pub(super) fn ionizes(&self) -> bool {
        self.reaction.reactants() == [0] && self.changed.first() == Some(&0) && self.amounts[0] > 0.0
    }
}

impl<'a> Network<'a> {
    const CONSTANT: u32 = u32::MAX;

    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>) -> Self {
        let reactions = chemistry.reactions;
        let changes = || reactions.iter().flat_map(Process::changes);
        let count = changes().count();
        let mut network = Self {
            reactions,
            index: arena.take(reactions.len()),
            changed: arena.take(count),
            amounts: arena.take(count),
            sources: arena.take(count),
            yields: arena.take(count),
            ends: arena.take(chemistry.constituents.len()),
        };
        let (mut start, mut varying) = (0, 0);
        for (index, reaction) in network.index.iter_mut().zip(reactions) {
            let end = start + reaction.changes().count() as u32;
            *index = [start, end, if varies(reaction) { varying } else { Self::CONSTANT }];
            (start, varying) = (end, varying + u32::from(varies(reaction)));
        }
        for ((changed, amount), change) in
            network.changed.iter_mut().zip(&mut *network.amounts).zip(changes())
        {
            (*changed, *amount) = (change.0, change.1.into());
        }
        network.sort_by_species();
        network
    }

    /// A counting sort of the changes.
    fn sort_by_species(&mut self) {
        self.changed.iter().for_each(|&species| self.ends[usize::from(species)] += 1);
        self.ends.iter_mut().fold(0, |start, count| start + core::mem::replace(count, start));
        for (reaction, &[start, end, _]) in (0..).zip(&*self.index) {
            for change in start as usize..end as usize {
                let next = &mut self.ends[usize::from(self.changed[change])];
                (self.sources[*next as usize], self.yields[*next as usize]) =
                    (reaction, self.amounts[change]);
                *next += 1;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.reactions.len()
    }

    #[inline(always)]
    pub fn entry(&self, reaction: usize) -> Entry<'_> {
        let [start, end, varying] = self.index[reaction];
        let span = start as usize..end as usize;
        Entry {
            reaction: &self.reactions[reaction],
            changed: &self.changed[span.clone()],
            amounts: &self.amounts[span],
            varying,
        }
    }

    /// Writes the `events` of each reaction in γh, and adds to `changes` what they do.
    #[inline(always)]
    pub fn react<V: Lanes>(&self, cells: Cells, events: &mut [Block], changes: &mut [Block]) {
        let Cells { densities, varying, duration } = cells;
        for ((events, reaction), &[.., own]) in events.iter_mut().zip(self.reactions).zip(&*self.index) {
            let density = |species: u8| &densities[usize::from(species)];
            *events = match (reaction.reactants(), varying.get(own as usize), reaction.rate) {
                (&[a], Some(rate), _) => lanewise!([rate, a = density(a)], rate * a * duration),
                (&[a], None, Rate::Constant(rate)) => lanewise!([a = density(a)], a * (rate * duration)),
                (&[a, b], None, Rate::Constant(rate)) => {
                    lanewise!([a = density(a), b = density(b)], a * b * (rate * duration))
                }
                _ => {
                    Entry { reaction, changed: &[], amounts: &[], varying: own }.slope::<V>(cells, usize::MAX)
                }
            };
        }
        let mut start = 0;
        for (change, end) in changes.iter_mut().zip(self.ends.iter().map(|&end| end as usize)) {
            let mut sum = *change;
            for (&reaction, &amount) in self.sources[start..end].iter().zip(&self.yields[start..end]) {
                sum = lanewise!([sum, events = events[reaction as usize], amount], events.fma(amount, sum));
            }
            (*change, start) = (sum, end);
        }
    }
}

/// Adds the `events` of each reaction in a block, times `weights`, to the first lanes of its count.
#[inline(always)]
pub(crate) fn count<V: Lanes>(events: &[Block], weights: &Block, counts: &mut [Block]) {
    for (events, count) in events.iter().zip(counts) {
        let mut sum = V::load(count, 0);
        pointwise!(CELLS, [events, weights] -> [], sum = events.fma(weights, sum));
        sum.store(count, 0);
    }
}

/// A block of cells during a step: its densities, the coefficients that vary, and γh.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'c> {
    pub densities: &'c [Block],
    pub varying: &'c [Block],
    pub duration: f64,
}

/// `part` over `whole`, or zero where both are.
#[inline(always)]
pub(crate) fn share<V: Lanes>(part: &Block, whole: &Block) -> Block {
    lanewise!([part, whole], part / (whole + 1e-100))
}
