//! What a flow of fresh gas does in one step: dn/dt = (n_fresh − n)/τ.
//!
//! A part of the gas is replaced after the step, so that the charge which leaves with it is no current. But fresh charges
//! that came all at once would start a fast transient each time, which long steps cannot follow. So they come in during
//! the step, as many as are neutral together: pairs like those of background ionization, and the other ions of a list.

use super::Config;
use crate::features;

pub(crate) struct Renewal<'r> {
    config: &'r Config<'r>,
    /// 1/τ, 1/s.
    rate: f64,
    /// Of the fresh electrons, positive ions and negative ions of a list, that come in steadily.
    shares: [f64; 3],
    /// The fresh electrons that come in with a positive ion of the usual kind, m⁻³.
    pairs: f64,
}

impl<'r> Renewal<'r> {
    /// If there is a flow.
    pub fn of(config: &'r Config<'r>) -> Option<Self> {
        let rate = 1.0 / config.residence_time.filter(|_| features::CHEMISTRY)?;
        let mut renewal = Self { config, rate, shares: [0.0; 3], pairs: 0.0 };
        let mut totals = [0.0; 3];
        for index in 0..config.chemistry.map_or(0, |chemistry| chemistry.constituents.len()) {
            let (charge, density) = renewal.fresh(index);
            totals[sum_of(index, charge)] += f64::from(charge).abs() * density;
        }
        // The electrons react fastest, so the negative ions are the ones that may be left over.
        let [electrons, positive, negative] = totals;
        let neutral = positive.min(electrons + negative);
        let steady = [electrons.min(neutral), neutral, (neutral - electrons).max(0.0)];
        renewal.shares = [0, 1, 2].map(|sum| (steady[sum] / totals[sum].max(f64::MIN_POSITIVE)).min(1.0));
        let most =
            |index| if config.chemistry.is_some() { renewal.steady(index) } else { renewal.fresh(index).1 };
        renewal.pairs = renewal.positive_ion().map_or(0.0, |ion| most(0).min(most(ion)));
        Some(renewal)
    }

    fn positive_ion(&self) -> Option<usize> {
        self.config.chemistry.map_or(Some(1), |chemistry| chemistry.positive_ion)
    }

    /// The charge of the species that has this `index`, and its density in the fresh gas, m⁻³.
    fn fresh(&self, index: usize) -> (i8, f64) {
        let initial = &self.config.initial;
        match &self.config.chemistry {
            Some(chemistry) => (chemistry.constituents[index].charge, chemistry.fresh(index, initial)),
            None => ([-1, 1, -1][index], initial.background()[index]),
        }
    }

    /// The part of that density which comes in as pairs, m⁻³.
    fn paired(&self, index: usize) -> f64 {
        if index == 0 || Some(index) == self.positive_ion() { self.pairs } else { 0.0 }
    }

    /// The part of it which comes in steadily, the pairs included, m⁻³.
    fn steady(&self, index: usize) -> f64 {
        let (charge, density) = self.fresh(index);
        if charge == 0 { 0.0 } else { (density * self.shares[sum_of(index, charge)]).max(self.paired(index)) }
    }

    /// The pairs that come in, 1/(m³ s).
    pub fn pair_rate(&self) -> f64 {
        self.pairs * self.rate
    }

    /// Adds to the `changes` of a list's species what else comes in during a `duration`.
    pub fn add_inflow(&self, index: usize, duration: f64, changes: &mut [f64]) {
        let inflow = (self.steady(index) - self.paired(index)) * self.rate * duration;
        changes.iter_mut().filter(|_| inflow > 0.0).for_each(|change| *change += inflow);
    }

    /// Replaces a part of the `densities` of a species after a `step`; or of the deposited energy, which has no `index`.
    /// The part is that of the implicit Euler method, with which a steady source S leads to exactly S τ.
    pub fn replace(&self, index: Option<usize>, step: f64, densities: &mut [f64]) {
        let part = step * self.rate / (1.0 + step * self.rate);
        let fresh = index.map_or(0.0, |index| self.fresh(index).1 - self.steady(index));
        densities.iter_mut().for_each(|density| *density += part * (fresh - *density));
    }
}

/// Whether a species counts with the electrons (0), the positive ions (1) or the negative ones (2).
fn sum_of(index: usize, charge: i8) -> usize {
    if index == 0 { 0 } else { 1 + usize::from(charge < 0) }
}
