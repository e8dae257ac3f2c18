//! The repair of undershoots among the species of a reaction list.
//!
//! One is filled by running a reaction of that species a little further or back, the fastest in that
//! cell that empties nothing else. So charge, atoms and the count of events all stay exact. The error
//! control has seen the undershoot, and rejects a step whose repair would matter. What no reaction can
//! fill is left to [`undershoot::repair`], which conserves charge alone.

use super::block::{Block, CELLS};
use super::network::{Entry, Network};
use crate::arena::Columns;
use crate::config::Chemistry;
use crate::error::Cause;
use crate::integrators::{Failure, undershoot};
use crate::simd::{Backend, Lanes, With, dispatch, pointwise};

/// Densities below this become zero, so that products of them are not subnormal, m⁻³.
const NEGLIGIBLE: f64 = 1e-40;
/// An undershoot below this part of the largest density is rounding.
const ROUNDING: f64 = 1e-15;
/// An undershoot may be handed down a chain of this many empty species.
const PASSES: usize = 6;

/// The trial densities of a step, with what is needed to repair them.
pub(crate) struct Repair<'r, 'a> {
    pub chemistry: &'r Chemistry<'r>,
    pub network: &'r Network<'r>,
    pub densities: &'r mut Columns<'a>,
    /// The size of each cell, and the events of each reaction in the step, by lane.
    pub sizes: &'r [f64],
    pub events: &'r mut [Block],
    /// The coefficients that vary, in the block of a cell.
    pub varying: &'r dyn Fn(usize) -> &'r [Block],
}

impl Repair<'_, '_> {
    /// Makes the densities zero or positive. What no reaction can repair may be as large as `floor`.
    pub fn run(&mut self, backend: Backend, floor: f64) -> Result<(), Failure> {
        let (mut lowest, mut highest) = (0.0f64, 0.0f64);
        for mut density in self.densities.iter_mut() {
            let (low, high) = dispatch!(backend, flush(&mut density, self.sizes.len()));
            (lowest, highest) = (lowest.min(low), highest.max(high));
        }
        if lowest == 0.0 {
            return Ok(());
        }
        let rounding = ROUNDING * highest;
        let count = self.chemistry.constituents.len();
        for _ in 0..PASSES {
            if (0..count).fold(true, |is_done, species| self.by_reactions(species, rounding) & is_done) {
                break;
            }
        }
        (0..count).try_for_each(|species| self.clip(species, rounding.max(floor)))
    }

    fn first_below(&self, limit: f64, species: usize, from: usize) -> Option<usize> {
        Some(from + self.densities.get(species)[from..self.sizes.len()].iter().position(|&n| n < limit)?)
    }

    /// Returns whether that emptied no other species.
    fn by_reactions(&mut self, species: usize, rounding: f64) -> bool {
        let (mut is_done, mut last, mut next) = (true, None, 0);
        while let Some(cell) = self.first_below(-rounding, species, next) {
            next = cell + 1;
            let undershoot =
                Undershoot { densities: self.densities, varying: (self.varying)(cell), species, cell };
            // The neighbour's reaction nearly always serves, and spares the search.
            let correction = last
                .and_then(|reaction| undershoot.correction(self.network, reaction))
                .filter(|correction| correction.is_harmless);
            let Some(correction) =
                correction.or_else(|| undershoot.best_correction(self.network, self.events.len()))
            else {
                break;
            };
            let entry = self.network.entry(correction.reaction);
            for (&changed, amount) in entry.changed.iter().zip(entry.amounts) {
                self.densities.column(changed.into())[cell] += amount * correction.events;
            }
            self.densities.column(species)[cell] = 0.0;
            self.events[correction.reaction][0] += correction.events * self.sizes[cell];
            (is_done, last) = (is_done & correction.is_harmless, Some(correction.reaction));
        }
        is_done
    }

    /// Fills what is left, if that is at most `allowed`. Its charge is made up with electrons or ions.
    fn clip(&mut self, species: usize, allowed: f64) -> Result<(), Failure> {
        let constituents = self.chemistry.constituents;
        let charge = constituents[species].charge;
        let opposite = || constituents.iter().position(|other| other.charge.signum() == -charge.signum());
        let partner = if charge < 0 { self.chemistry.positive_ion.or_else(opposite) } else { Some(0) };
        let mut next = 0;
        while let Some(cell) = self.first_below(0.0, species, next) {
            next = cell + 1;
            let value = core::mem::take(&mut self.densities.column(species)[cell]);
            if -value > allowed {
                return Err(Failure { cause: Cause::NegativeDensity, cell });
            }
            if let Some(partner) = partner.filter(|_| charge != 0) {
                let ratio = -f64::from(charge) / f64::from(constituents[partner].charge);
                let balance = &mut self.densities.column(partner)[cell];
                [_, *balance] = undershoot::repair(value, *balance, ratio);
            }
        }
        Ok(())
    }
}

/// Of one species in one cell.
struct Undershoot<'p, 'a> {
    densities: &'p Columns<'a>,
    varying: &'p [Block],
    species: usize,
    cell: usize,
}

struct Correction {
    reaction: usize,
    /// m⁻³; negative to run it back.
    events: f64,
    /// Whether it leaves no other undershoot.
    is_harmless: bool,
}

impl Undershoot<'_, '_> {
    fn density(&self, species: u8) -> f64 {
        self.densities.get(species.into())[self.cell]
    }

    fn correction(&self, network: &Network, reaction: usize) -> Option<Correction> {
        let Entry { changed, amounts, .. } = network.entry(reaction);
        let own = changed.iter().position(|&species| usize::from(species) == self.species)?;
        let events = -self.density(changed[own]) / amounts[own];
        let is_spared = |(&species, amount): (&u8, &f64)| {
            amount * events >= 0.0 || self.density(species) + amount * events >= 0.0
        };
        Some(Correction { reaction, events, is_harmless: changed.iter().zip(amounts).all(is_spared) })
    }

    /// Failing a harmless one, the fastest loss of the species is run back: its products have the excess.
    fn best_correction(&self, network: &Network, reactions: usize) -> Option<Correction> {
        let ranked = (0..reactions).filter_map(|reaction| {
            let (correction, entry) = (self.correction(network, reaction)?, network.entry(reaction));
            let densities = entry.reaction.reactants().iter().map(|&species| self.density(species).abs());
            let speed = entry.coefficient(self.varying)[self.cell % CELLS] * densities.product::<f64>();
            Some((
                (correction.is_harmless, correction.is_harmless || correction.events < 0.0),
                speed,
                correction,
            ))
        });
        ranked.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., correction)| correction)
    }
}

/// Zeroes what is negligible, and returns the least and the largest value.
#[inline(always)]
fn flush<V: Lanes>(_: With<V>, values: &mut [f64], cells: usize) -> (f64, f64) {
    let (mut least, mut largest) = (V::zero(), V::zero());
    pointwise!(cells, [] -> [values], {
        values = V::select(values.magnitude().less(V::splat(NEGLIGIBLE)), V::zero(), values);
        (least, largest) = (least.at_most(values), largest.at_least(values));
    });
    (least.smallest(), largest.largest())
}
