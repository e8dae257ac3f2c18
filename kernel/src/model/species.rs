//! The three kinds of charged particle that every model shows. With a reaction list, each kind of ion is
//! the sum of the ions of that sign, times their charge.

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
    /// The three species, in the order that [`Simulation::load`](crate::Simulation::load) takes them.
    pub const ALL: [Self; 3] = [Self::Electrons, Self::PositiveIons, Self::NegativeIons];
}

/// Of each, in elementary charges.
pub(crate) const CHARGES: [f64; 3] = [-1.0, 1.0, -1.0];
