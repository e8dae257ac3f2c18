//! A reaction list, as the kernel takes it. An error names the species or the reaction at fault.

use streamer_kernel::{Chemistry, Config, Constituent, GasProperties, Process, Rate};

use crate::config::Settings;
use crate::gas::STREAMER_GAS_DEFAULT;
use crate::mechanism::{Reaction, Species};
use crate::memory::Store;
use crate::pointers::input;
use crate::status::{Failure, Outcome, refuse};

/// Of all tables together: 128 MiB.
const MAX_SAMPLES: usize = 1 << 24;

impl Settings {
    /// # Safety
    /// The pointers are null or valid for their lengths.
    pub(crate) unsafe fn chemistry<'a>(
        &self,
        gas: &GasProperties,
        store: &mut impl Store<'a>,
    ) -> Outcome<Option<Chemistry<'a>>> {
        self.check_chemistry_members()?;
        if self.species_count == 0 {
            return Ok(None);
        }
        // SAFETY: the caller's promise.
        let (species, reactions, fields) = unsafe {
            (
                input(self.species, self.species_count, "species")?,
                input(self.reactions, self.reaction_count, "reactions")?,
                input(self.rate_fields, self.rate_field_count, "rate_fields")?,
            )
        };
        let constituents = species.iter().enumerate().map(|(index, one)| one.translate(index, gas));
        let constituents = constituents.collect::<Outcome<Vec<_>>>()?;
        let (mut processes, mut tables) = (Vec::new(), Vec::new());
        for (index, reaction) in reactions.iter().enumerate() {
            // SAFETY: the caller's promise.
            let process = unsafe { reaction.translate(species.len(), fields.len(), &mut tables) };
            processes.push(process.map_err(|failure| failure.about("reactions", index))?);
        }

        let ion = |given: i32, charge: i32| match given {
            0 => (1..species.len()).find(|&index| species[index].charge == charge),
            // What is negative is out of range too, and the kernel says so.
            index => Some(index.try_into().unwrap_or(usize::MAX)),
        };
        let mut chemistry = Chemistry::new(store.copy(&constituents), store.copy(&processes));
        (chemistry.fields, chemistry.tables) = (store.copy(fields), store.copy(&tables));
        chemistry.positive_ion = ion(self.positive_ion, 1);
        chemistry.negative_ion = ion(self.negative_ion, -1);
        Ok(Some(chemistry))
    }

    /// Before any array is read.
    fn check_chemistry_members(&self) -> Outcome {
        for (count, most, member) in [
            (self.species_count, Chemistry::MAX_SPECIES, "species_count"),
            (self.reaction_count, Chemistry::MAX_REACTIONS, "reaction_count"),
            (self.rate_field_count, MAX_SAMPLES, "rate_field_count"),
        ] {
            if count > most {
                return Err(Failure::invalid(format_args!(
                    "{member} is {count}, and must be at most {most}"
                )));
            }
        }
        for (is_set, member) in [
            (!self.species.is_null(), "species"),
            (self.reaction_count != 0, "reaction_count"),
            (self.rate_field_count != 0, "rate_field_count"),
            (self.positive_ion != 0, "positive_ion"),
            (self.negative_ion != 0, "negative_ion"),
        ] {
            refuse(is_set && self.species_count == 0, member, "a species_count")?;
        }
        refuse(!self.reactions.is_null() && self.reaction_count == 0, "reactions", "a reaction_count")?;
        let replaced = [
            (self.electron_ion_recombination, "electron_ion_recombination"),
            (self.ion_ion_recombination, "ion_ion_recombination"),
            (self.detachment, "detachment"),
        ];
        match replaced.into_iter().find(|&(rate, _)| rate != STREAMER_GAS_DEFAULT && self.species_count > 0) {
            Some((_, member)) => Err(Failure::invalid(format_args!(
                "{member} is set, and has no effect with a reaction list: make it one of the reactions"
            ))),
            None => Ok(()),
        }
    }
}

impl Species {
    fn translate(&self, index: usize, gas: &GasProperties) -> Outcome<Constituent> {
        let Ok(charge) = i8::try_from(self.charge) else {
            return Err(Failure::invalid("charge must be from -128 to 127").about("species", index));
        };
        let mobility = match (self.mobility == STREAMER_GAS_DEFAULT && index > 0, charge) {
            (true, 1..) => gas.positive_ion_mobility,
            (true, ..=-1) => gas.negative_ion_mobility,
            _ => self.mobility,
        };
        let mut constituent = Constituent::new(charge, mobility, self.initial);
        constituent.diffusion = self.diffusion;
        Ok(constituent)
    }
}

impl Reaction {
    /// In a list of so many `species` and `fields`. It adds its table to the `tables`.
    ///
    /// # Safety
    /// Its table is null, or has a value for each field.
    unsafe fn translate(&self, species: usize, fields: usize, tables: &mut Vec<f64>) -> Outcome<Process> {
        let rate = if self.table.is_null() {
            Rate::Constant(self.rate)
        } else {
            refuse(fields == 0, "table", "rate_fields")?;
            if self.rate != 0.0 {
                return Err(Failure::invalid("it has both a rate and a table; set the rate to 0"));
            }
            if tables.len() + fields > MAX_SAMPLES {
                return Err(Failure::invalid(format_args!("the tables exceed {MAX_SAMPLES} values in all")));
            }
            // SAFETY: the caller's promise.
            let table = unsafe { input(self.table, fields, "table") }?;
            if let Some(field) = table.iter().position(|rate| !(0.0..f64::INFINITY).contains(rate)) {
                return Err(Failure::invalid(format_args!("table[{field}] is negative or not finite")));
            }
            tables.extend(table);
            Rate::Table(tables.len() / fields - 1)
        };
        let reactants = side(&self.reactants, self.reactant_count, species, "reactant")?;
        Ok(Process::new(&reactants, &side(&self.products, self.product_count, species, "product")?, rate)?)
    }
}

/// The first `count` of the `particles`, as indices below `species`.
fn side(particles: &[i32], count: i32, species: usize, name: &str) -> Outcome<Vec<usize>> {
    let Some(listed) = usize::try_from(count).ok().and_then(|count| particles.get(..count)) else {
        let most = particles.len();
        return Err(Failure::invalid(format_args!("{name}_count is {count}, and must be from 0 to {most}")));
    };
    let index = |&given: &i32| {
        usize::try_from(given).ok().filter(|&index| index < species).ok_or_else(|| {
            Failure::invalid(format_args!("a {name} is {given}, and the species are 0 to {}", species - 1))
        })
    };
    listed.iter().map(index).collect()
}

/// The kernel's check of `config`, with the index of the species or the reaction that it refuses.
pub(crate) fn validate(config: &Config) -> Outcome {
    let Err(error) = config.validate() else { return Ok(()) };
    let Some(whole) = config.chemistry else { return Err(error.into()) };
    // The culprit ends the shortest start of the list that has the same fault.
    let has_fault = |species: usize, reactions: usize| {
        let (mut shorter, mut list) = (*config, whole);
        (list.constituents, list.reactions) = (&whole.constituents[..species], &whole.reactions[..reactions]);
        shorter.chemistry = Some(list);
        shorter.validate() == Err(error)
    };
    let first = |count: usize, has_fault: &dyn Fn(usize) -> bool| {
        Vec::from_iter(0..=count).partition_point(|&length| !has_fault(length)).checked_sub(1)
    };
    let (species, failure) = (whole.constituents.len(), Failure::from(error));
    Err(match first(whole.reactions.len(), &|reactions| has_fault(species, reactions)) {
        Some(index) => failure.about("reactions", index),
        None => match first(species, &|species| has_fault(species, 0)) {
            Some(index) if is_of_one_species(error) => failure.about("species", index),
            _ => failure,
        },
    })
}

fn is_of_one_species(error: streamer_kernel::Error) -> bool {
    const SETTINGS: [&str; 3] = ["chemistry.mobilities", "chemistry.diffusion", "initial.species"];
    matches!(error, streamer_kernel::Error::InvalidSetting { setting, .. } if SETTINGS.contains(&setting))
}
