//! The reactions' part of a Rosenbrock step's matrix.
//!
//! A W-method keeps its order with any matrix, so a step needs only the terms that are stiff. Within a pulse those are a
//! few conversions of ions and quenchings, and the cost of the factors falls with their number. A term is the whole
//! reaction, linearised in one reactant, so any choice of them conserves charge and atoms.

use super::block::{Block, add_product, add_scaled, lanewise};
use super::network::{Cells, Network, ionizes, share};
use super::sparse::Pattern;
use crate::arena::Arena;
use crate::config::{Chemistry, Process, Rate};
use crate::simd::Lanes;

/// A term is needed if it takes this part of its reactant in γh.
const FAST: f64 = 0.02;
/// A species follows its sources at once if all terms together take this part of it. The electrons always may.
const STIFF: f64 = 0.3;
/// The reactions that change such a species are needed too, from this part of its balance on.
const SHARE: f64 = 1e-3;

/// Attachment to the constant gas, or detachment by it, at a rate that depends on the field.
pub(crate) fn exchanges(reaction: &Process) -> bool {
    let is_of_one = reaction.reactants().len() == 1 && matches!(reaction.rate, Rate::Table(_));
    is_of_one && reaction.change_of(0) != 0 && !ionizes(reaction)
}

pub(crate) struct Jacobian<'a> {
    chemistry: Chemistry<'a>,
    /// Each term in use: its reaction, and the place of its reactant there. And how many they are.
    terms: &'a mut [[u32; 2]],
    count: usize,
    /// The entry of the matrix that each change adds to, term after term.
    targets: &'a mut [u32],
    /// The reactions of impact ionization, and those that [`exchanges`] names.
    impacts: &'a mut [u32],
    exchanges: &'a mut [u32],
    /// For each species, the largest part of it that reactions take in γh; and one if it has a row in any step.
    losses: &'a mut [f64],
    needed: &'a mut [u8],
    pub pattern: Pattern<'a>,
}

impl<'a> Jacobian<'a> {
    /// With all terms of the `network`, and a row for each species.
    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>, network: &Network) -> Self {
        let (reactions, species) = ((0..).zip(chemistry.reactions), chemistry.constituents.len());
        let others = || reactions.clone().map(|(_, reaction)| reaction).filter(|reaction| !ionizes(reaction));
        let entries = || {
            others().flat_map(|reaction| {
                reaction
                    .reactants()
                    .iter()
                    .flat_map(|&column| reaction.changes().map(move |(row, _)| (row, column)))
            })
        };
        let mut jacobian = Self {
            chemistry: *chemistry,
            terms: arena.take(others().map(|reaction| reaction.reactants().len()).sum()),
            count: 0,
            targets: arena.take(entries().count()),
            impacts: arena.take(chemistry.reactions.len() - others().count()),
            exchanges: arena.take(chemistry.reactions.iter().filter(|reaction| exchanges(reaction)).count()),
            losses: arena.take(species),
            needed: arena.take(species),
            pattern: Pattern::new_in(arena, species, entries()),
        };
        if !arena.is_measuring() {
            jacobian.needed.fill(1);
            jacobian.take_terms(network, |_, _, _| true);
            for (needed, species) in jacobian.needed.iter_mut().zip(chemistry.constituents) {
                *needed = u8::from(species.charge != 0);
            }
            for (slots, is_kind) in [
                (&mut jacobian.impacts, ionizes as fn(&Process) -> bool),
                (&mut jacobian.exchanges, exchanges),
            ] {
                for (slot, (index, reaction)) in
                    slots.iter_mut().zip(reactions.clone().filter(|(_, reaction)| is_kind(reaction)))
                {
                    *slot = index;
                    reaction.changes().for_each(|(species, _)| jacobian.needed[usize::from(species)] = 1);
                }
            }
        }
        jacobian
    }

    /// Keeps the terms that are stiff for γh = `duration`, given the `peaks` of the densities and of the coefficients
    /// that vary.
    pub fn select(&mut self, network: &Network, [peaks, coefficients]: [&[f64]; 2], duration: f64) {
        let slope = |reaction: usize, place: usize| {
            let entry = network.entry(reaction);
            let others = entry.reaction.reactants().iter().enumerate().filter(|&(other, _)| other != place);
            others.fold(duration * entry.largest_coefficient(coefficients), |slope, (_, &species)| {
                slope * peaks[usize::from(species)]
            })
        };
        let taken = |reaction: usize, place: usize| {
            let entry = network.entry(reaction);
            let reactant = usize::from(entry.reaction.reactants()[place]);
            let change = entry.changes().find(|&(species, _)| species == reactant);
            (reactant, change.map_or(0.0, |(_, amount)| amount.abs() * slope(reaction, place)))
        };
        self.losses.fill(0.0);
        for reaction in (0..network.len()).filter(|&reaction| !network.entry(reaction).ionizes()) {
            for (reactant, part) in
                (0..network.entry(reaction).reaction.reactants().len()).map(|place| taken(reaction, place))
            {
                self.losses[reactant] += part;
            }
        }
        self.take_terms(network, |losses, reaction, place| {
            let (events, (reactant, part)) = (slope(reaction, usize::MAX), taken(reaction, place));
            let feeds = |(species, amount): (usize, f64)| {
                let is_stiff = species == 0 || losses[species] > STIFF;
                is_stiff && amount.abs() * events > SHARE * peaks[species] * losses[species].max(1.0)
            };
            // Many slow terms can make one species stiff.
            part > FAST * (STIFF / losses[reactant]).min(1.0) || network.entry(reaction).changes().any(feeds)
        });
    }

    /// Takes those terms that are `wanted`, given the losses, the reaction and the place.
    fn take_terms(&mut self, network: &Network, wanted: impl Fn(&[f64], usize, usize) -> bool) {
        self.count = 0;
        for (reaction, process) in self.chemistry.reactions.iter().enumerate() {
            let places = if network.entry(reaction).ionizes() { 0 } else { process.reactants().len() };
            for place in (0..places).filter(|&place| wanted(self.losses, reaction, place)) {
                self.terms[self.count] = [reaction as u32, place as u32];
                self.count += 1;
            }
        }
        let entries = self.terms[..self.count].iter().flat_map(|&[reaction, place]| {
            let entry = network.entry(reaction as usize);
            entry.changed.iter().map(move |&row| (row, entry.reaction.reactants()[place as usize]))
        });
        self.pattern.select(|species| self.needed[species] == 1, entries.clone());
        for (target, (row, column)) in self.targets.iter_mut().zip(entries) {
            *target = self.pattern.place(row, column) as u32;
        }
    }

    /// Writes the `factors` of I − γhJ, which has no impact ionization. `work` has a block for each species.
    #[inline(always)]
    pub fn factorise<V: Lanes>(
        &self,
        network: &Network,
        cells: Cells,
        factors: &mut [Block],
        work: &mut [Block],
    ) {
        factors[..self.pattern.size].fill(Default::default());
        let mut targets = self.targets.iter();
        for &[reaction, place] in &self.terms[..self.count] {
            let entry = network.entry(reaction as usize);
            let slope = entry.slope::<V>(cells, place as usize);
            for (&amount, &target) in entry.amounts.iter().zip(&mut targets) {
                add_scaled::<V>(&mut factors[target as usize], &slope, amount);
            }
        }
        self.pattern.factorise::<V>(factors, work);
    }

    /// The coefficient of each reaction that attaches or detaches, among those that vary.
    pub fn exchanging(&self, network: &Network) -> impl Iterator<Item = usize> {
        self.exchanges.iter().map(|&reaction| network.entry(reaction as usize).varying as usize)
    }

    /// Calls `job` with each reaction of the two causes that are outside the factors, with its cause, and with its events
    /// for a unit of that. The first is an electron that impacts make, at the total rate `ionization`. The second is a
    /// change of |E|, against which the [exchanging](Self::exchanging) coefficients have these `slopes`.
    #[inline(always)]
    pub fn for_causes<V: Lanes>(
        &self,
        network: &Network,
        cells: Cells,
        (ionization, slopes): (&Block, &[Block]),
        mut job: impl FnMut(usize, usize, &Block),
    ) {
        for reaction in self.impacts.iter().map(|&reaction| reaction as usize) {
            job(reaction, 0, &share::<V>(&network.entry(reaction).coefficient(cells.varying), ionization));
        }
        for (reaction, slope) in self.exchanges.iter().map(|&reaction| reaction as usize).zip(slopes) {
            let density = &cells.densities[usize::from(network.entry(reaction).reaction.reactants()[0])];
            job(reaction, 1, &lanewise!([slope, density], slope * density * cells.duration));
        }
    }

    /// Adds to `counts` the events that the terms give to a `change` of the densities, times the `sizes` of the cells.
    #[inline(always)]
    pub fn count_events<V: Lanes>(
        &self,
        network: &Network,
        cells: Cells,
        change: &[Block],
        sizes: &Block,
        counts: &mut [Block],
    ) {
        for &[reaction, place] in &self.terms[..self.count] {
            let entry = network.entry(reaction as usize);
            let change = &change[usize::from(entry.reaction.reactants()[place as usize])];
            let slope = lanewise!([slope = entry.slope::<V>(cells, place as usize), sizes], slope * sizes);
            add_product::<V>(&mut counts[reaction as usize], &slope, change);
        }
    }
}
