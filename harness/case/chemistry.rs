//! The `[chemistry]` table, and the keys of other tables that go with it.

use std::sync::Arc;

use streamer_kernel::{Constituent, Gas, GasProperties};

use super::discharge::{COMPOSITIONS, MODEL};
use super::keys;
use super::model::Model;
use super::reader::{IonMobility, Kind, Number, Reader, Text};
use super::resolved::Setting;
use crate::gas::{LoadedGas, SAME_OXYGEN};
use crate::mechanism::{self, Mechanism};
use crate::species::{Composition, charge};
use crate::units::Dimension::{Density, Diffusion};
use crate::units::round_to_digits;

const REACTIONS: &str = "chemistry.reactions";
const DIFFUSION: &str = "chemistry.diffusion";
/// The spellings of the emitter of the second positive system.
const EMITTERS: [&str; 5] = ["N2(C)", "N2*(C)", "N2_C3", "N2(C3)", "N2_C"];
/// What pulses in air are run for.
const PRODUCTS: [&str; 2] = ["O3", "NO"];

#[derive(Clone, Debug)]
pub struct Chemistry {
    pub mechanism: Arc<Mechanism>,
    constituents: Vec<Constituent>,
    /// The positive and the negative one that `[initial]` means.
    ions: [Option<usize>; 2],
    /// The species whose light is pictured.
    pub light: Option<usize>,
    /// Those whose yields and reactions are shown.
    pub pathways: Vec<usize>,
}

impl Chemistry {
    /// Whether the case has a reaction list. To be called before any table is read, since the list
    /// replaces some of their keys.
    pub fn is_wanted(case: &mut Reader, model: Model) -> Result<bool, String> {
        if !case.has(REACTIONS) {
            return match case.find(keys::is_of_chemistry) {
                Some(key) if !key.starts_with("chemistry") => Err(case.fault(
                    key,
                    format!("it has no effect without {REACTIONS}; remove it, or name a mechanism"),
                )),
                key if key.is_some() || case.has("chemistry") => {
                    Err(case.missing(REACTIONS, mechanism::BUILT_IN.0))
                }
                _ => Ok(false),
            };
        }
        case.retire_explicit_coupling(REACTIONS, model);
        for key in ["gas.recombination", "gas.detachment"] {
            case.retire(key, REACTIONS);
            if case.has(key) {
                return Err(case.fault(
                    key,
                    format!("it has no effect with {REACTIONS}, whose list has its own; remove it"),
                ));
            }
        }
        Ok(true)
    }

    /// A `gas` that does not say how much oxygen it has gets the composition's.
    pub fn read(case: &mut Reader, gas: &mut LoadedGas, model: Model) -> Result<Self, String> {
        let mechanism = read_mechanism(case, gas)?;
        let ion = |case: &mut Reader, key, sign| species(case, &mechanism, key, mechanism.first_ion(sign));
        let ions = [ion(case, "chemistry.positive_ion", 1)?, ion(case, "chemistry.negative_ion", -1)?];
        let properties = gas.properties();
        let constituent = |(index, name): (usize, &String)| {
            let mobility = match charge(name) {
                1.. => properties.positive_ion_mobility,
                ..=-1 if index > 0 => properties.negative_ion_mobility,
                _ => 0.0,
            };
            Constituent::new(charge(name) as i8, mobility, 0.0)
        };
        let mut constituents: Vec<_> = mechanism.species.iter().enumerate().map(constituent).collect();
        for (index, mobility) in by_species(case, &mechanism, "chemistry.mobilities", IonMobility)? {
            if index == 0 || constituents[index].charge == 0 {
                let key = format!("chemistry.mobilities.{}", mechanism.species[index]);
                return Err(case.fault(&key, "only ions have a mobility here; the electrons' is the gas's"));
            }
            constituents[index].mobility = IonMobility::at(mobility, properties.density());
        }
        if model.has_radial_grid {
            read_diffusion(case, &mechanism, &properties, &mut constituents)?;
        } else {
            case.refuse_all(DIFFUSION, MODEL, "geometry.model = \"axisymmetric\"")?;
        }
        let light = species(
            case,
            &mechanism,
            "chemistry.light",
            EMITTERS.iter().find_map(|name| mechanism.index_of(name)),
        )?;
        Ok(Self { mechanism: Arc::new(mechanism), constituents, ions, light, pathways: Vec::new() })
    }

    /// Reads its keys in `[initial]` and `[output]`, once those tables are read.
    pub fn read_rest(&mut self, case: &mut Reader) -> Result<(), String> {
        const PATHWAYS: &str = "output.pathways";
        let mechanism = &self.mechanism;
        for (index, density) in by_species(case, mechanism, "initial.species", Density)? {
            self.constituents[index].initial = density;
        }
        self.pathways = PRODUCTS.iter().filter_map(|name| mechanism.index_of(name)).collect();
        if case.has(PATHWAYS) {
            self.pathways.clear();
            for name in case.list(PATHWAYS, Text)? {
                let index = find(mechanism, &name).map_err(|cause| case.fault(PATHWAYS, cause))?;
                self.pathways.extend(Some(index).filter(|index| !self.pathways.contains(index)));
            }
        }
        let names = self.pathways.iter().map(|&index| mechanism.species[index].clone());
        case.resolved.push(PATHWAYS, Setting::List(names.map(Setting::Text).collect()));
        Ok(())
    }

    /// Of reactions that can never run, if the run starts with positive and negative ions as `has_ions` says.
    pub fn absence_warning(&self, has_ions: [bool; 2]) -> Option<String> {
        let is_given = |index: usize| (0..2).any(|kind| has_ions[kind] && self.ions[kind] == Some(index));
        self.mechanism.absence_warning(|index| self.constituents[index].initial > 0.0 || is_given(index))
    }

    pub fn for_kernel(&self) -> streamer_kernel::Chemistry<'_> {
        let mut chemistry = streamer_kernel::Chemistry::new(&self.constituents, &self.mechanism.processes);
        (chemistry.fields, chemistry.tables) = (&self.mechanism.fields, &self.mechanism.tables);
        [chemistry.positive_ion, chemistry.negative_ion] = self.ions;
        chemistry
    }

    /// The species whose light is pictured, and its photons per second; one, if the list does not say.
    pub fn emitter(&self) -> Option<(usize, f64)> {
        self.light.map(|species| {
            (
                species,
                Some(self.mechanism.spontaneous_rate(species)).filter(|&rate| rate > 0.0).unwrap_or(1.0),
            )
        })
    }

    /// The uniform initial density of a species, given the `background` of `[initial]`, m⁻³.
    pub fn fresh(&self, index: usize, background: [f64; 3]) -> f64 {
        let kind = [Some(0), self.ions[0], self.ions[1]].iter().position(|&species| species == Some(index));
        self.constituents[index].initial + kind.map_or(0.0, |kind| background[kind])
    }

    pub fn pathway_names(&self) -> Vec<&str> {
        self.pathways.iter().map(|&index| &*self.mechanism.species[index]).collect()
    }

    pub fn resting_ions(&self) -> Vec<&str> {
        let species = self.mechanism.species.iter().zip(&self.constituents).skip(1);
        species
            .filter(|(_, ion)| ion.charge != 0 && ion.mobility == 0.0)
            .map(|(name, _)| name.as_str())
            .collect()
    }

    /// Whether `initial.species` gives any density.
    pub fn has_initial_species(&self) -> bool {
        self.constituents.iter().any(|species| species.initial > 0.0)
    }
}

fn read_mechanism(case: &mut Reader, gas: &mut LoadedGas) -> Result<Mechanism, String> {
    const COMPOSITION: &str = COMPOSITIONS[1];
    let (name, text) =
        case.built_in_or_file(REACTIONS, mechanism::BUILT_IN.0, |name| name == mechanism::BUILT_IN.0)?;
    let solved = gas.swarm().map(|swarm| swarm.composition().clone());
    if solved.is_none() && case.has(COMPOSITION) {
        case.refuse_all(
            COMPOSITIONS[0],
            "gas.model",
            "a file of cross sections as gas.model, since chemistry.composition is given",
        )?;
    }
    let of_gas = case.peek_map(COMPOSITIONS[0], Number, solved.clone().unwrap_or_default().fractions())?;
    let given = if case.has(COMPOSITION) { COMPOSITION } else { COMPOSITIONS[0] };
    let composition = Composition::new(case.map(COMPOSITION, Number, &of_gas)?)
        .map_err(|cause| case.fault(given, cause))?;
    let oxygen = composition.fraction("O2").unwrap_or(0.0);
    let stated = gas.assume_oxygen(oxygen);
    if let Some(solved) = solved.filter(|solved| solved.distance(&composition) > SAME_OXYGEN) {
        case.warnings.push(format!("{COMPOSITION} is {composition}, but the electrons' rates are solved for {solved}; give one of the two"));
    } else if (stated - oxygen).abs() > SAME_OXYGEN {
        case.warnings.push(format!(
            "{COMPOSITION} has {oxygen} of O2, but the gas has {stated}; give gas.model for the same mixture"
        ));
    }
    let mechanism = Mechanism::load(&name, text.as_deref(), (&gas.properties(), gas.swarm()), composition)
        .map_err(|cause| case.fault(REACTIONS, cause))?;
    if let Some(cause) = &mechanism.unsolved {
        return Err(case.fault(REACTIONS, cause));
    }
    case.warnings.extend(mechanism.warnings(gas, gas.range().1));
    Ok(mechanism)
}

fn find(mechanism: &Mechanism, name: &str) -> Result<usize, String> {
    mechanism.index_of(name).ok_or_else(|| match mechanism.composition.fraction(name) {
        Some(_) => format!("{name} is of the constant gas, and no species of its own"),
        None => format!("the list has no species {name}; it has {}", mechanism.species.join(", ")),
    })
}

/// The species that `key` names, or else the `default`.
fn species(
    case: &mut Reader,
    mechanism: &Mechanism,
    key: &str,
    default: Option<usize>,
) -> Result<Option<usize>, String> {
    let named =
        case.peek(key, Text)?.map(|name| find(mechanism, &name).map_err(|cause| case.fault(key, cause)));
    let index = named.transpose()?.or(default);
    index.iter().for_each(|&index| case.resolved.push(key, Setting::Text(mechanism.species[index].clone())));
    Ok(index)
}

/// Gives each neutral species its diffusion coefficient.
fn read_diffusion(
    case: &mut Reader,
    mechanism: &Mechanism,
    gas: &GasProperties,
    constituents: &mut [Constituent],
) -> Result<(), String> {
    // Fuller's scaling, from about that of oxygen in air at 300 K and 1 atm.
    let mut common =
        round_to_digits(2e-5 * (gas.temperature / 300.0).powf(1.75) * 101_325.0 / gas.pressure, 3);
    let is_entry = |key: &str| keys::split_map(key).is_some_and(|(map, _)| map == DIFFUSION);
    let mut table = Vec::new();
    if case.has_one(DIFFUSION) {
        while let Some(key) = case.find(is_entry).map(str::to_owned) {
            case.refuse(&key, DIFFUSION, "a table for chemistry.diffusion, in place of its one value")?;
        }
        common = case.or(DIFFUSION, Diffusion, common)?;
    } else if case.has(DIFFUSION) || case.find(is_entry).is_some() {
        table = by_species(case, mechanism, DIFFUSION, Diffusion)?;
    }
    constituents
        .iter_mut()
        .filter(|species| species.charge == 0)
        .for_each(|species| species.diffusion = common);
    for (index, value) in table {
        if constituents[index].charge != 0 {
            let key = format!("{DIFFUSION}.{}", mechanism.species[index]);
            return Err(
                case.fault(&key, "only neutral species have one here; an ion's follows from its mobility")
            );
        }
        constituents[index].diffusion = value;
    }
    Ok(())
}

fn by_species<K: Kind>(
    case: &mut Reader,
    mechanism: &Mechanism,
    key: &str,
    kind: K,
) -> Result<Vec<(usize, K::Value)>, String> {
    let values = case.map(key, kind, &[])?;
    let entry = |(name, value): &(String, K::Value)| {
        Ok((
            find(mechanism, name).map_err(|cause| case.fault(&format!("{key}.{name}"), cause))?,
            value.clone(),
        ))
    };
    values.iter().map(entry).collect()
}
