//! A reaction list: species, and irreversible reactions by mass action.
//!
//! A reaction names its species by their indices, and its rate is a constant or a table against the field. The
//! kernel borrows these lists; reading them from a file is the caller's part.

use super::Config;
use super::initial::{Initial, MAX_DENSITY};
use crate::error::{Error, require, require_non_negative};

/// Species and their reactions. The gas still gives the electrons' mobility and diffusion.
///
/// The neutral gas is constant, so it is no species here: its density is a factor of the rates.
/// [`Species`](crate::Species) then names the electrons, and the ions of each sign summed by charge.
///
/// ```
/// use streamer_kernel::{Bump, Chemistry, Constituent, Process, Rate, Simulation, paper};
///
/// let excited = Constituent::new(0, 0.0, 1e20);
/// let constituents = [Constituent::ELECTRONS, excited];
/// let reactions = [Process::new(&[1], &[], Rate::Constant(1e9))?];
/// let mut config = paper::streamer();
/// config.initial = Default::default();
/// config.chemistry = Some(Chemistry::new(&constituents, &reactions));
///
/// let arena = Bump::new();
/// let mut simulation = Simulation::new(&config, &paper::AIR, &arena)?;
/// simulation.advance_to(1e-9)?;
/// assert!((simulation.constituent(1)[0] / 1e20 - (-1f64).exp()).abs() < 1e-3);
/// # Ok::<(), streamer_kernel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chemistry<'a> {
    /// The species, electrons first.
    pub constituents: &'a [Constituent],
    /// The reactions. Each must conserve charge.
    pub reactions: &'a [Process],
    /// The increasing magnitudes of the field at which rates are tabulated, V/m.
    pub fields: &'a [f64],
    /// One table after the other, each with a rate for each of the `fields`. A rate is linear between
    /// them, and held beyond the ends.
    pub tables: &'a [f64],
    /// The singly charged species that the initial positive ions, the seeds and photoionization make.
    pub positive_ion: Option<usize>,
    /// The same for the initial negative ions.
    pub negative_ion: Option<usize>,
}

/// A species of a [`Chemistry`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constituent {
    /// In elementary charges.
    pub charge: i8,
    /// Of an ion, m²/(V s); its diffusion follows by Einstein's relation. Zero for the others.
    pub mobility: f64,
    /// A uniform density at t = 0, on top of [`Initial`](crate::Initial), m⁻³.
    pub initial: f64,
    /// Of a neutral species in an axisymmetric geometry, m²/s. Zero for the others, and by default.
    pub diffusion: f64,
}

/// A reaction of a [`Chemistry`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Process {
    reactants: Side<{ Self::MAX_REACTANTS }>,
    products: Side<{ Self::MAX_PRODUCTS }>,
    pub(crate) rate: Rate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Side<const N: usize>([u8; N], u8);

/// A rate coefficient, in SI.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rate {
    /// The same at every field.
    Constant(f64),
    /// The table of this index in [`Chemistry::tables`].
    Table(usize),
}

impl Constituent {
    /// The first species of every list.
    pub const ELECTRONS: Self = Self::new(-1, 0.0, 0.0);

    /// A species with this `charge`, `mobility` and `initial` density.
    pub const fn new(charge: i8, mobility: f64, initial: f64) -> Self {
        Self { charge, mobility, initial, diffusion: 0.0 }
    }
}

impl<const N: usize> Side<N> {
    fn new(particles: &[usize]) -> Option<Self> {
        let mut side = [0; N];
        for (slot, &species) in side.get_mut(..particles.len())?.iter_mut().zip(particles) {
            *slot = species.try_into().ok()?;
        }
        Some(Self(side, particles.len() as u8))
    }

    fn particles(&self) -> &[u8] {
        &self.0[..self.1.into()]
    }
}

impl Process {
    /// The most particles on the left, the constant gas aside.
    pub const MAX_REACTANTS: usize = 4;
    /// The most on the right.
    pub const MAX_PRODUCTS: usize = 16;

    /// Each side has the index of a species once for each particle.
    ///
    /// # Errors
    /// If a side is too long, or an index is beyond [`Chemistry::MAX_SPECIES`].
    pub fn new(reactants: &[usize], products: &[usize], rate: Rate) -> Result<Self, Error> {
        let sides = Side::new(reactants).zip(Side::new(products));
        sides.map(|(reactants, products)| Self { reactants, products, rate }).ok_or(Error::InvalidSetting {
            setting: "chemistry.reactions",
            requirement: "between at most 4 reactants and 16 products, of at most 256 species",
        })
    }

    pub(crate) fn reactants(&self) -> &[u8] {
        self.reactants.particles()
    }

    /// By how many particles one event changes `species`.
    pub(crate) fn change_of(&self, species: u8) -> i32 {
        let count = |side: &[u8]| side.iter().filter(|&&other| other == species).count() as i32;
        count(self.products.particles()) - count(self.reactants())
    }

    /// Each species that an event changes, once, with that change.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (u8, i32)> {
        let all = self.reactants().iter().chain(self.products.particles()).copied();
        let is_new = {
            let all = all.clone();
            move |&(index, species): &(usize, u8)| !all.clone().take(index).any(|other| other == species)
        };
        let changes = all.enumerate().filter(is_new).map(|(_, species)| (species, self.change_of(species)));
        changes.filter(|&(_, change)| change != 0)
    }

    /// The electrons that an event gains, if they and the constant gas are its only reactants.
    pub(crate) fn impact_gain(&self) -> i32 {
        if self.reactants() == [0] { self.change_of(0) } else { 0 }
    }
}

impl<'a> Chemistry<'a> {
    /// The most species, electrons included.
    pub const MAX_SPECIES: usize = 256;
    /// The most reactions.
    pub const MAX_REACTIONS: usize = 10_000;

    /// With no tables, and no species for the initial ions.
    pub const fn new(constituents: &'a [Constituent], reactions: &'a [Process]) -> Self {
        Self { constituents, reactions, fields: &[], tables: &[], positive_ion: None, negative_ion: None }
    }

    /// The values of a `rate` at the fields.
    pub(crate) fn table(&self, index: usize) -> Option<&'a [f64]> {
        self.tables.chunks_exact(self.fields.len().max(1)).nth(index).filter(|_| !self.fields.is_empty())
    }

    /// The uniform density at t = 0 of the species that has this `index`, m⁻³.
    pub(crate) fn fresh(&self, index: usize, initial: &Initial) -> f64 {
        let mut backgrounds =
            [Some(0), self.positive_ion, self.negative_ion].into_iter().zip(initial.background());
        self.constituents[index].initial
            + backgrounds.find(|(species, _)| *species == Some(index)).map_or(0.0, |(_, density)| density)
    }

    pub(super) fn validate(&self, config: &Config) -> Result<(), Error> {
        self.validate_species()?;
        self.validate_reactions()?;
        let may_diffuse = |species: &Constituent| species.charge == 0 && config.geometry.is_axisymmetric();
        self.constituents.iter().try_for_each(|species| {
            require_non_negative(species.diffusion, "chemistry.diffusion")?;
            let holds = species.diffusion == 0.0 || may_diffuse(species);
            require(holds, "chemistry.diffusion", "given for neutral species in (r, z) alone")
        })?;
        let initial = &config.initial;
        let makes_positive = initial.positive_ions > 0.0 || !initial.seeds.is_empty() || config.has_source();
        for (ion, is_needed, charge, setting) in [
            (self.positive_ion, makes_positive, 1, "chemistry.positive_ion"),
            (self.negative_ion, initial.negative_ions > 0.0, -1, "chemistry.negative_ion"),
        ] {
            let fits = |index: usize| {
                index > 0 && self.constituents.get(index).is_some_and(|ion| ion.charge == charge)
            };
            require(
                ion.map_or(!is_needed, fits),
                setting,
                "a singly charged ion of that sign in the reaction list",
            )?;
        }
        Ok(())
    }

    fn validate_species(&self) -> Result<(), Error> {
        let holds = self.constituents.len() <= Self::MAX_SPECIES
            && self.constituents.first().is_some_and(|electrons| electrons.charge == -1);
        require(holds, "chemistry.constituents", "the electrons and at most 255 other species")?;
        self.constituents.iter().enumerate().try_for_each(|(index, species)| {
            require_non_negative(species.mobility, "chemistry.mobilities")?;
            let is_ion = index > 0 && species.charge != 0;
            require(is_ion || species.mobility == 0.0, "chemistry.mobilities", "given for ions alone")?;
            require(
                (0.0..=MAX_DENSITY).contains(&species.initial),
                "initial.species",
                "between 0 and 1e30 m^-3",
            )
        })
    }

    fn validate_reactions(&self) -> Result<(), Error> {
        const SETTING: &str = "chemistry.reactions";
        let is_rate = |rate: &f64| (0.0..1e100).contains(rate);
        require(self.reactions.len() <= Self::MAX_REACTIONS, SETTING, "at most 10000")?;
        let holds = self.fields.iter().all(is_rate) && self.fields.is_sorted_by(|a, b| a < b);
        require(holds, "chemistry.fields", "zero or positive, finite and strictly increasing")?;
        require(self.tables.iter().all(is_rate), "chemistry.tables", "zero or positive, and finite")?;
        self.reactions.iter().try_for_each(|reaction| {
            let charge = |side: &[u8]| -> Option<i32> {
                side.iter()
                    .map(|&species| Some(i32::from(self.constituents.get(usize::from(species))?.charge)))
                    .sum()
            };
            let (before, after) = (charge(reaction.reactants()), charge(reaction.products.particles()));
            require(
                before.is_some() && before == after,
                SETTING,
                "between listed species, with the same charge on both sides",
            )?;
            let has_rate = match reaction.rate {
                Rate::Constant(rate) => is_rate(&rate),
                Rate::Table(index) => self.table(index).is_some(),
            };
            require(has_rate, SETTING, "given a table that is there, or a finite rate that is not negative")
        })
    }
}
