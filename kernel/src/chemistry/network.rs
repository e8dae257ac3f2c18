//! The reactions as lists of indices, and mass action on a block of cells.
//!
//! Each reaction is stored with the species that it changes, and with the entries of the Jacobian that it adds
//! to. So the cost of a cell follows the length of the list, and not the square of its species.

use super::block::{Block, CELLS, add_product, add_scaled, lanewise};
use super::sparse::Pattern;
use crate::arena::Arena;
use crate::config::{Chemistry, Process, Rate};
use crate::simd::Lanes;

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
    /// The entry of the matrix that each change adds to, reactant after reactant.
    targets: &'a mut [u32],
    pub pattern: Pattern<'a>,
}

/// One reaction of a [`Network`].
pub(crate) struct Entry<'n> {
    pub reaction: &'n Process,
    pub changed: &'n [u8],
    pub amounts: &'n [f64],
    varying: u32,
}

impl Entry<'_> {
    #[inline(always)]
    pub fn coefficient(&self, varying: &[Block]) -> Block {
        match self.reaction.rate {
            Rate::Constant(rate) if self.varying == Network::CONSTANT => [rate; CELLS],
            _ => varying[self.varying as usize],
        }
    }

    /// `factor` times the densities of all reactants but the one in place `left_out`.
    #[inline(always)]
    fn times_reactants<V: Lanes>(&self, mut factor: Block, densities: &[Block], left_out: usize) -> Block {
        for (place, &species) in self.reaction.reactants().iter().enumerate() {
            if place != left_out {
                factor = lanewise!([factor, density = densities[usize::from(species)]], factor * density);
            }
        }
        factor
    }

    #[inline(always)]
    fn events<V: Lanes>(&self, cells: Cells) -> Block {
        let factor = lanewise!([rate = self.coefficient(cells.varying)], rate * cells.duration);
        self.times_reactants::<V>(factor, cells.densities, usize::MAX)
    }

    #[inline(always)]
    fn add_changes<V: Lanes>(&self, events: &Block, changes: &mut [Block]) {
        for (&species, &amount) in self.changed.iter().zip(self.amounts) {
            add_scaled::<V>(&mut changes[usize::from(species)], events, amount);
        }
    }

    /// [`ionizes`], from what is at hand.
    #[inline(always)]
    fn ionizes(&self) -> bool {
        self.reaction.reactants() == [0] && self.changed.first() == Some(&0) && self.amounts[0] > 0.0
    }
}

/// (row, column) of each term of the Jacobian.
fn derivatives(reactions: &[Process]) -> impl Iterator<Item = (u8, u8)> {
    reactions.iter().filter(|reaction| !ionizes(reaction)).flat_map(|reaction| {
        reaction.reactants().iter().flat_map(|&column| reaction.changes().map(move |(row, _)| (row, column)))
    })
}

impl<'a> Network<'a> {
    const CONSTANT: u32 = u32::MAX;

    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>) -> Self {
        let reactions = chemistry.reactions;
        let changes = || reactions.iter().flat_map(Process::changes);
        let network = Self {
            reactions,
            index: arena.take(reactions.len()),
            changed: arena.take(changes().count()),
            amounts: arena.take(changes().count()),
            targets: arena.take(derivatives(reactions).count()),
            pattern: Pattern::new_in(arena, chemistry.constituents.len(), derivatives(reactions)),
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
        for (target, (row, column)) in network.targets.iter_mut().zip(derivatives(reactions)) {
            *target = network.pattern.place(row, column) as u32;
        }
        network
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

    /// Adds to `changes` what the reactions do in γh.
    #[inline(always)]
    pub fn add_changes<V: Lanes>(&self, cells: Cells, changes: &mut [Block]) {
        for reaction in 0..self.reactions.len() {
            let entry = self.entry(reaction);
            entry.add_changes::<V>(&entry.events::<V>(cells), changes);
        }
    }

    /// The same, and adds to each of `counts` the events of
    /// its reaction times `weights`.
    #[inline(always)]
    pub fn react<V: Lanes>(
        &self,
        cells: Cells,
        changes: &mut [Block],
        weights: &Block,
        counts: &mut [Block],
    ) {
        for (reaction, count) in counts.iter_mut().enumerate() {
            let entry = self.entry(reaction);
            let events = entry.events::<V>(cells);
            entry.add_changes::<V>(&events, changes);
            add_product::<V>(count, &events, weights);
        }
    }

    /// Adds γhJ to `entries`; and to `ionized` what comes with each electron
    /// that impacts make at the total rate `ionization`.
    #[inline(always)]
    pub fn linearise<V: Lanes>(
        &self,
        cells: Cells,
        ionization: &Block,
        entries: &mut [Block],
        ionized: &mut [Block],
    ) {
        let mut targets = self.targets.iter();
        for reaction in 0..self.reactions.len() {
            let entry = self.entry(reaction);
            let rate = entry.coefficient(cells.varying);
            if entry.ionizes() {
                entry.add_changes::<V>(&share::<V>(&rate, ionization), ionized);
                continue;
            }
            let factor = lanewise!([rate], rate * cells.duration);
            for place in 0..entry.reaction.reactants().len() {
                let slope = entry.times_reactants::<V>(factor, cells.densities, place);
                for (&amount, &target) in entry.amounts.iter().zip(&mut targets) {
                    add_scaled::<V>(&mut entries[target as usize], &slope, amount);
                }
            }
        }
    }

    /// Adds to `counts` the events that this linearisation gives to a `change` of the densities, and
    /// to the electrons that impacts have `made`, times the `widths`.
    #[inline(always)]
    pub fn count_linear_events<V: Lanes>(
        &self,
        cells: Cells,
        ionization: &Block,
        (change, made): (&[Block], &Block),
        widths: &Block,
        counts: &mut [Block],
    ) {
        let made = lanewise!([made, widths], made * widths);
        for (reaction, count) in counts.iter_mut().enumerate() {
            let entry = self.entry(reaction);
            let rate = entry.coefficient(cells.varying);
            if entry.ionizes() {
                add_product::<V>(count, &share::<V>(&rate, ionization), &made);
                continue;
            }
            let factor = lanewise!([rate, widths], rate * widths * cells.duration);
            for (place, &species) in entry.reaction.reactants().iter().enumerate() {
                let slope = entry.times_reactants::<V>(factor, cells.densities, place);
                add_product::<V>(count, &slope, &change[usize::from(species)]);
            }
        }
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
