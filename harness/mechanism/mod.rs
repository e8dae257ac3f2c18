//! Reaction lists in the formats of afivo-streamer and ZDPlasKin, read for one state of the gas.
//!
//! | step | files |
//! | --- | --- |
//! | Cut the file into reactions | `list`, or `zdplaskin` and `fortran`; `foreign` knows what is not read |
//! | Read the two halves of each | `equation`, and `expression` or `impact` |
//! | Sample what depends on the field | `rates` |
//! | Say what is odd about the whole | `review` |

mod equation;
mod expression;
mod foreign;
mod fortran;
mod impact;
mod list;
mod rates;
mod review;
#[cfg(test)]
mod tests;
mod zdplaskin;

use std::path::Path;

use streamer_kernel::constants::TOWNSEND;
use streamer_kernel::{Chemistry, GasProperties, Process, Rate};

use crate::boltzmann::Swarm;
use crate::species::{Composition, ELECTRON, charge};
use crate::text;
use equation::Equation;
use expression::Expression;
use impact::Impacts;
use list::{Blocks, Listed};
use rates::{Law, Laws, Varying};

/// The name of the built-in mechanism, and its file.
pub const BUILT_IN: (&str, &str) = ("dry-air", include_str!("../../data/chemistry/dry-air.txt"));

/// Whether `text` has a reaction list, perhaps among other things.
pub fn has_reactions(text: &str) -> bool {
    list::has_reaction_list(text) || zdplaskin::is_list(text)
}

/// A reaction of a [`Mechanism`].
#[derive(Clone, Debug)]
pub struct Reaction {
    pub line: usize,
    pub equation: String,
    /// The index of a species for each particle, without the constant gas.
    reactants: Vec<usize>,
    products: Vec<usize>,
    rate: Rate,
    /// Whether the file names one reactant alone, not even the gas beside it.
    is_spontaneous: bool,
    is_unbalanced: bool,
    /// The largest rate that particles of its kinds can have, times the densities of the gas in it.
    plausible: f64,
    /// The components of the gas that it names as reactants.
    partners: Vec<String>,
}

impl Reaction {
    /// By how many particles one event changes `species`.
    pub fn change_of(&self, species: usize) -> f64 {
        let count = |side: &[usize]| side.iter().filter(|&&other| other == species).count() as f64;
        count(&self.products) - count(&self.reactants)
    }
}

#[derive(Clone, Debug)]
pub struct Mechanism {
    /// That of the built-in one, or the path.
    pub name: String,
    pub composition: Composition,
    /// The electrons, then the others as the list first names them.
    pub species: Vec<String>,
    pub reactions: Vec<Reaction>,
    /// The same for the kernel, with the fields and the tables of their rates.
    pub processes: Vec<Process>,
    pub fields: Vec<f64>,
    pub tables: Vec<f64>,
    /// Why it cannot run, if it needs cross sections and the gas has none. The rates that need them are then zero.
    pub unsolved: Option<String>,
    /// How many species a file of ZDPlasKin declares.
    declared: Option<usize>,
    /// The reactions that were left out for an ignored reactant.
    dropped: usize,
    doubts: Vec<String>,
    /// Of the gas, m⁻³.
    density: f64,
    /// The field up to which the file's tables go, Td.
    reach: Option<f64>,
    /// At each field, the electrons' rates of ionization and attachment in the constant gas, 1/s.
    impacts: Vec<[f64; 2]>,
}

impl Mechanism {
    /// Reads the built-in mechanism or a file, unless its text is `given`. An error names the file and line.
    pub fn load(
        name: &str,
        given: Option<&str>,
        (gas, swarm): (&GasProperties, Option<&Swarm>),
        composition: Composition,
    ) -> Result<Self, String> {
        let given = given.or((name == BUILT_IN.0).then_some(BUILT_IN.1));
        if given.is_none() && !Path::new(name).exists() {
            return Err(format!("\"{name}\" is neither a file nor the built-in mechanism, {}", BUILT_IN.0));
        }
        let mut mechanism = Self {
            name: name.into(),
            composition,
            species: vec![ELECTRON.into()],
            reactions: Vec::new(),
            processes: Vec::new(),
            fields: Vec::new(),
            tables: Vec::new(),
            unsolved: None,
            declared: None,
            dropped: 0,
            doubts: Vec::new(),
            density: gas.density(),
            reach: None,
            impacts: Vec::new(),
        };
        let text = text::given_or_read(given, Path::new(name))?;
        mechanism.read(&text, gas, swarm).map_err(|cause| format!("{name}: {cause}"))?;
        Ok(mechanism)
    }

    /// An ion may also be spelt as for ZDPlasKin.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.species
            .iter()
            .position(|known| known == name || self.declared.is_some() && *known == name.replace('^', ""))
    }

    /// The first ion of the `wanted` charge that the list names.
    pub fn first_ion(&self, wanted: i32) -> Option<usize> {
        (1..self.species.len()).find(|&index| charge(&self.species[index]) == wanted)
    }

    /// The electrons' rates of ionization and attachment in the constant gas, 1/s, at a `field` in V/m.
    pub fn impact_rates(&self, field: f64) -> [f64; 2] {
        let next = self.fields.partition_point(|&knot| knot <= field).max(1);
        let (Some(high), low) = (self.impacts.get(next), self.impacts[next - 1]) else {
            return self.impacts[next - 1];
        };
        let place = (field - self.fields[next - 1]) / (self.fields[next] - self.fields[next - 1]);
        [0, 1].map(|kind| low[kind] + place * (high[kind] - low[kind]))
    }

    /// The rate at which `species` decays by itself, as by radiation, 1/s.
    pub fn spontaneous_rate(&self, species: usize) -> f64 {
        let decays = self
            .reactions
            .iter()
            .filter(|reaction| reaction.is_spontaneous && reaction.reactants == [species]);
        decays.map(|reaction| self.rate_at(reaction, 0)).sum()
    }

    fn rate_at(&self, reaction: &Reaction, knot: usize) -> f64 {
        match reaction.rate {
            Rate::Table(index) => self.tables[index * self.fields.len() + knot],
            Rate::Constant(rate) => rate,
            _ => f64::NAN,
        }
    }

    fn read(&mut self, text: &str, gas: &GasProperties, swarm: Option<&Swarm>) -> Result<(), String> {
        let (blocks, composition) = (Blocks::new(text), self.composition.clone());
        let (listed, variables, mut doubts) = if zdplaskin::is_list(text) && !list::has_reaction_list(text) {
            let file = zdplaskin::File::parse(text, gas)?;
            self.declared = Some(file.declared.len());
            (file.reactions, Some(file.variables), file.doubts)
        } else {
            let listed = blocks.reactions()?;
            let doubts = Vec::from_iter(blocks.stray_warning(&listed));
            (listed, None, doubts)
        };
        let (ignored, impacts) =
            (blocks.ignored_species()?, swarm.map(|swarm| Impacts::new(swarm, &composition, self.density)));
        let (mut laws, mut varying) = (Laws::new(&blocks, gas.temperature, variables, impacts), Vec::new());
        for listed in &listed {
            self.add(listed, &ignored, &mut laws, &mut varying)
                .map_err(|cause| format!("line {}: {cause}", listed.line))?;
        }
        (self.fields, self.tables) = laws.sample(&varying)?;
        doubts.splice(..0, laws.cold_warnings(&varying, &self.fields));
        doubts.extend(laws.impacts.iter().flat_map(Impacts::warnings));
        self.unsolved = laws.unsolved.map(|line| {
            format!("{}: line {line}: this rate needs the electrons' energies; give a file of cross sections as gas.model", self.name)
        });
        self.doubts = doubts.iter().map(|doubt| format!("{}: {doubt}", self.name)).collect();
        self.fields.iter_mut().for_each(|field| *field *= TOWNSEND * self.density);
        self.reach = laws.reach();
        let mut impacts = vec![[0.0; 2]; self.fields.len()];
        for reaction in self.reactions.iter().filter(|reaction| reaction.reactants == [0]) {
            let gain = reaction.change_of(0);
            for (knot, rates) in impacts.iter_mut().enumerate() {
                rates[usize::from(gain < 0.0)] += gain.abs() * self.rate_at(reaction, knot);
            }
        }
        self.impacts = impacts;
        Ok(())
    }

    fn add(
        &mut self,
        listed: &Listed,
        ignored: &[&str],
        laws: &mut Laws,
        varying: &mut Vec<Varying>,
    ) -> Result<(), String> {
        let equation = Equation::parse(&listed.equation)?;
        let is_ignored = |name: &str| ignored.contains(&name) && self.composition.fraction(name).is_none();
        if equation.reactants.iter().any(|name| is_ignored(name)) {
            self.dropped += 1;
            return Ok(());
        }
        if let Some(ion) = equation.products.iter().find(|name| is_ignored(name) && charge(name) != 0) {
            return Err(format!("{ion} is among the ignored species, so its charge would be lost"));
        }
        let is_tracked = |name: &&str| self.composition.fraction(name).is_none() && !is_ignored(name);
        let [left, right] = [&equation.reactants, &equation.products]
            .map(|side| side.iter().copied().filter(is_tracked).collect::<Vec<_>>());
        let gas = equation.reactants.iter().filter_map(|name| self.composition.fraction(name));
        let gas = gas.map(|fraction| fraction * self.density).product::<f64>();
        let factor = gas * listed.volume.powi(equation.reactants.len() as i32 - 1);
        let partners = equation.reactants.iter().filter(|name| self.composition.fraction(name).is_some());
        let (plausible, partners) =
            (gas * equation.largest_coefficient(), partners.map(|&name| name.into()).collect());
        let rate = match laws.of(listed, &equation)? {
            Law::Formula(Expression::Number(value)) => Rate::Constant(factor * value),
            law => {
                varying.push(Varying { line: listed.line, law, factor });
                Rate::Table(varying.len() - 1)
            }
        };
        let (reactants, products) = (self.indices(&left)?, self.indices(&right)?);
        self.processes.push(Process::new(&reactants, &products, rate).map_err(|_| {
            format!(
                "the limits are {} reactants and {} products, the gas aside",
                Process::MAX_REACTANTS,
                Process::MAX_PRODUCTS
            )
        })?);
        let (is_spontaneous, is_unbalanced) = (equation.reactants.len() == 1, equation.is_unbalanced());
        let (line, equation) = (listed.line, listed.equation.clone());
        self.reactions.push(Reaction {
            line,
            equation,
            reactants,
            products,
            rate,
            is_spontaneous,
            is_unbalanced,
            plausible,
            partners,
        });
        Ok(())
    }

    /// A species exists by being named.
    fn indices(&mut self, names: &[&str]) -> Result<Vec<usize>, String> {
        let index = |name: &&str| match self.index_of(name) {
            Some(index) => Ok(index),
            None if self.species.len() == Chemistry::MAX_SPECIES => {
                Err(format!("{name} is beyond the limit of {} species", Chemistry::MAX_SPECIES))
            }
            None => {
                self.species.push((*name).into());
                Ok(self.species.len() - 1)
            }
        };
        names.iter().map(index).collect()
    }
}
