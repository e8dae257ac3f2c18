//! The automatic choice between the two couplings.
//!
//! Every so often the other coupling tries one step, of the size at which it would be a little
//! cheaper per unit of time. It takes over if that step meets the tolerance.

use crate::model::Methods;

/// The cost of an implicit step, in explicit steps that need no substeps.
const IMPLICIT_COST: f64 = 3.0;
/// What each cell crossed by drift, and each diffusion time of a cell, adds to an explicit step.
const DRIFT_COST: f64 = 0.3;
const DIFFUSION_COST: f64 = 0.1;
/// The gain that is worth a change.
const MARGIN: f64 = 1.15;
/// Accepted steps between two tries.
const INTERVAL: u8 = 48;
/// Implicit steps have grown to their size after so many.
const SETTLING: u8 = 12;
/// No step meets the tolerance in which the electrons gain more factors e than this.
const MOST_GAIN: f64 = 1.0;

#[derive(Clone, Copy, Default)]
pub(super) struct CouplingSwitch {
    pub implicit: bool,
    /// Accepted steps since the other coupling was tried.
    pub age: u8,
}

impl CouplingSwitch {
    /// If it is time for the other coupling to try, its step; given the present coupling's `step`.
    pub fn trial(&mut self, step: f64, methods @ Methods { scales, .. }: &Methods) -> Option<f64> {
        if let Some(cost) = methods.implicit_cost {
            return self.trial_at_cost(step, methods, cost).inspect(|_| self.age = 0);
        }
        if self.age < INTERVAL {
            return None;
        }
        self.age = 0;
        let substeps = DRIFT_COST / scales.drift + DIFFUSION_COST / scales.diffusion;
        if self.implicit {
            let cost_per_time = IMPLICIT_COST / (MARGIN * step);
            Some(1.0 / (cost_per_time - substeps)).filter(|&other| other > 0.0 && other < scales.relaxation)
        } else {
            Some(MARGIN * IMPLICIT_COST / (1.0 / step + substeps))
        }
    }

    /// The same where an implicit step has a fixed `cost`. That is high, so it is not tried in vain on a front.
    fn trial_at_cost(&self, step: f64, methods: &Methods, cost: f64) -> Option<f64> {
        if self.implicit {
            let is_dear = MARGIN * step < cost * methods.stable_step;
            return (is_dear && self.age >= SETTLING).then(|| step.min(methods.stable_step));
        }
        let other = MARGIN * cost * step;
        let may_pass = other <= methods.longest_implicit.min(MOST_GAIN * methods.scales.ionization);
        (may_pass && self.age >= INTERVAL).then_some(other)
    }

    /// As one word of a saved state.
    pub fn to_word(self) -> u64 {
        u64::from(self.age) << 1 | u64::from(self.implicit)
    }

    pub fn from_word(word: u64) -> Self {
        Self { implicit: word & 1 == 1, age: (word >> 1) as u8 }
    }
}
