//! A case: the discharge to simulate, read from TOML and checked.
//!
//! A `source` gives the text. `entries` flattens it and its overrides, `reader` gives them types, a module
//! per table builds the kernel's settings, and the kernel checks their ranges.

pub mod built_in;
mod chemistry;
mod discharge;
mod drive;
mod electrodes;
mod entries;
mod keys;
mod model;
mod numerics;
mod reader;
mod resolved;
mod schedule;
mod source;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;

use streamer_kernel::{
    Coefficients, Config, Electrodes, Error, Gas, Geometry, Numerics, Photoionization, Seed, SeedCharge,
};

use crate::gas::LoadedGas;
use crate::units::{self, Dimension};
pub use chemistry::Chemistry;
pub use drive::Drive;
pub use electrodes::MOVE_IONS;
use entries::{Attachment, Entries};
pub use keys::{LEVELS, RADIAL_CELLS, plain_key, split_assignment};
use model::Model;
pub use numerics::{DEFAULT_LIMITS, backend};
use reader::Reader;
use resolved::Resolved;
pub use resolved::Setting;
use schedule::Schedule;
pub use source::{Source, value_text};

const MAX_PERIODS: f64 = 1e7;
const MAX_FIXED_STEPS: f64 = 1e10;

/// A discharge to simulate, which has passed every check. [`Source::load`] gives one.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) name: String,
    pub(crate) geometry: Geometry,
    pub(crate) model: Model,
    /// The cross-section of the discharge on a line, m².
    pub(crate) area: f64,
    pub(crate) electrodes: Electrodes,
    pub(crate) gas: LoadedGas,
    pub(crate) chemistry: Option<Chemistry>,
    pub(crate) drive: Drive,
    pub(crate) numerics: Numerics,
    pub(crate) output: Schedule,
    /// Whether it is the finer copy of another.
    pub(crate) is_copy: bool,
    pub(crate) warnings: Vec<String>,
    pub(crate) resolved: Resolved,
    /// The files that were given as text.
    pub(crate) attachments: Vec<Attachment>,
    photoionization: Option<Photoionization>,
    /// 1/(m³ s).
    background_ionization: f64,
    /// s.
    pub(crate) residence_time: Option<f64>,
    pub(crate) background: [f64; 3],
    seeds: Vec<Seed>,
}

impl Case {
    /// The keys whose value names a file, for which [`Source::attach`] can stand in.
    pub const FILE_KEYS: &[&str] = &["gas.model", "voltage.file"];

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is doubtful about the inputs.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A case file that gives exactly this case, with its defaults filled in.
    pub fn to_toml(&self) -> String {
        self.resolved.to_toml()
    }

    /// The gas, for a kernel that the caller drives.
    pub fn gas(&self) -> &LoadedGas {
        &self.gas
    }

    /// The settings of such a kernel.
    pub fn config(&self) -> Config<'_> {
        let mut config = Config::new(self.geometry, self.drive.voltage());
        let initial = &mut config.initial;
        [initial.electrons, initial.positive_ions, initial.negative_ions] = self.background;
        initial.seeds = &self.seeds;
        (config.photoionization, config.background_ionization) =
            (self.photoionization, self.background_ionization);
        config.residence_time = self.residence_time;
        config.chemistry = self.chemistry.as_ref().map(Chemistry::for_kernel);
        (config.electrodes, config.numerics) = (self.electrodes, self.numerics);
        config
    }

    /// At a `field` of this magnitude, V/m. A reaction list gives ionization and attachment, and no one
    /// rate of detachment.
    pub(crate) fn coefficients(&self, field: f64) -> Coefficients {
        let mut coefficients = self.gas.coefficients(field);
        if let Some(chemistry) = &self.chemistry {
            [coefficients.ionization, coefficients.attachment] = chemistry.mechanism.impact_rates(field);
            coefficients.detachment = 0.0;
        }
        coefficients
    }

    /// The same discharge under another `[numerics]` table, given as `KEY=VALUE`.
    pub(crate) fn with_numerics(&self, assignments: &[String]) -> Result<Self, String> {
        let mut entries = Entries::parse(&self.name, "", Path::new(""), false)?;
        assignments.iter().try_for_each(|assignment| entries.apply(assignment))?;
        let (mut case, mut reader) = (self.clone(), Reader::new(entries));
        case.numerics = numerics::read(&mut reader, self.model)?;
        (case.numerics.backend, case.numerics.tabulate_gas) =
            (self.numerics.backend, self.numerics.tabulate_gas);
        case.resolved.replace_table("numerics.", reader.resolved);
        Ok(case)
    }

    /// The same case with the fixed resolution in the `identity` of a run, wherever its own adapts.
    pub(crate) fn with_resolution_of(&self, identity: &BTreeMap<String, String>) -> Self {
        let mut case = self.clone();
        numerics::fix_resolution(&mut case.numerics, &mut case.resolved, identity);
        case
    }

    /// Whether barriers or a circuit lie between the source and the gas.
    pub(crate) fn has_circuit_or_barriers(&self) -> bool {
        self.electrodes.circuit.is_some() || self.electrodes.barriers != [None; 2]
    }

    /// Its mobility, m²/(V s).
    pub(crate) fn fastest_positive_ion(&self) -> f64 {
        match self.config().chemistry {
            Some(list) => list
                .constituents
                .iter()
                .filter(|ion| ion.charge > 0)
                .map(|ion| ion.mobility)
                .fold(0.0, f64::max),
            None => self.gas.properties().positive_ion_mobility,
        }
    }

    /// That of a discharge on a line, m².
    pub(crate) fn cross_section(&self) -> Option<f64> {
        (!self.model.has_radial_grid).then_some(self.area)
    }

    /// The same case with another `output.end`, s.
    pub(crate) fn ending_at(&self, end: f64) -> Self {
        let mut case = self.clone();
        case.output.move_end(end, &mut case.resolved);
        case
    }

    fn read(name: String, mut reader: Reader) -> Result<Self, String> {
        let (geometry, area) = discharge::geometry(&mut reader)?;
        let model = Model::new(&geometry, reader.has("chemistry.reactions"));
        let has_chemistry = Chemistry::is_wanted(&mut reader, model)?;
        let mut gas = discharge::gas(&mut reader, has_chemistry)?;
        let chemistry = has_chemistry.then(|| Chemistry::read(&mut reader, &mut gas, model)).transpose()?;
        let period;
        let mut case = Self {
            name,
            geometry,
            model,
            background_ionization: reader
                .optional("gas.background_ionization", Dimension::Source)?
                .unwrap_or(0.0),
            residence_time: reader.optional("gas.residence_time", Dimension::Time)?,
            photoionization: discharge::photoionization(&mut reader, &gas)?,
            gas,
            chemistry,
            area,
            electrodes: electrodes::read(&mut reader, area, model)?,
            drive: {
                let drive = Drive::read(&mut reader)?;
                period = drive.period();
                drive
            },
            background: discharge::background(&mut reader)?,
            seeds: (0..reader.seed_count())
                .map(|index| discharge::seed(&mut reader, index))
                .collect::<Result<_, _>>()?,
            numerics: numerics::read(&mut reader, model)?,
            output: Schedule::read(&mut reader, &geometry, period)?,
            is_copy: false,
            warnings: Vec::new(),
            resolved: Resolved::default(),
            attachments: Vec::new(),
        };
        case.chemistry.iter_mut().try_for_each(|chemistry| chemistry.read_rest(&mut reader))?;
        case.check_ranges(&mut reader)?;
        case.check_length(&reader)?;
        case.warnings = reader.warnings;
        let has_positive = case.background[1] > 0.0
            || !case.seeds.is_empty()
            || case.photoionization.is_some()
            || case.background_ionization > 0.0;
        let has_ions = [has_positive, case.background[2] > 0.0];
        case.warnings
            .extend(case.chemistry.as_ref().and_then(|chemistry| chemistry.absence_warning(has_ions)));
        case.warnings.extend(case.drive.overrun_warning(case.output.end));
        case.warnings.extend(case.drive.held_warning(case.output.end));
        case.warnings.extend(case.emptiness_warning());
        case.warnings.extend(electrodes::resting_ions_warning(&case));
        (case.resolved, case.attachments) = (reader.resolved, reader.attachments);
        Ok(case)
    }

    /// Has the kernel check its settings, one seed at a time so that a message can say which.
    fn check_ranges(&self, reader: &mut Reader) -> Result<(), String> {
        let mut config = self.config();
        // One that is surely valid still asks for a positive ion.
        let harmless = [Seed::new(0.0, 0.0, 1.0)];
        config.initial.seeds = &harmless[..self.seeds.len().min(1)];
        config.validate().map_err(|error| {
            let own = units::format(config.least_capacitance() * self.area, Dimension::Capacitance);
            let is_capacitance =
                matches!(error, Error::InvalidSetting { setting: "circuit.capacitance", .. });
            range_fault(reader, error, 0) + &if is_capacitance { format!(", {own}") } else { String::new() }
        })?;
        let mut config = Config::new(self.geometry, streamer_kernel::Voltage::Constant(0.0));
        for (index, seed) in self.seeds.iter().enumerate() {
            config.initial.seeds = std::slice::from_ref(seed);
            config.validate().map_err(|error| range_fault(reader, error, index))?;
            discharge::check_seed_place(reader, index, *seed, self.geometry.gap())?;
        }
        Ok(())
    }

    /// Refuses a run that could never end, which is nearly always a forgotten unit.
    fn check_length(&self, reader: &Reader) -> Result<(), String> {
        let numerics = &self.numerics;
        for (key, interval, most) in [
            ("voltage.period", self.drive.period(), MAX_PERIODS),
            ("gas.residence_time", self.residence_time, MAX_PERIODS),
            ("numerics.fixed_step", numerics.fixed_step, MAX_FIXED_STEPS),
            ("numerics.fixed_splitting_step", numerics.fixed_splitting_step, MAX_FIXED_STEPS),
        ] {
            if interval.is_some_and(|interval| self.output.end / interval > most) {
                let cause = format!("the limit is {most:e} times {key}; check the units of both");
                return Err(reader.fault("output.end", cause));
            }
        }
        Ok(())
    }

    fn emptiness_warning(&self) -> Option<String> {
        let [electrons, _, negative_ions] = self.background;
        let seeded = self.seeds.iter().any(|seed| seed.peak > 0.0 && seed.charge != SeedCharge::Positive)
            || self.background_ionization > 0.0
            || self.chemistry.as_ref().is_some_and(Chemistry::has_initial_species);
        (electrons == 0.0 && negative_ions == 0.0 && !seeded).then(|| {
            "there are no electrons, so no discharge can start; \
             set initial.electrons, or add a seed"
                .into()
        })
    }
}

/// The kernel's complaint, under the key that the user wrote.
fn range_fault(reader: &Reader, error: Error, seed: usize) -> String {
    let Error::InvalidSetting { setting, requirement, .. } = error else {
        return error.to_string();
    };
    let key = match (setting, setting.strip_prefix("initial.seeds.")) {
        (_, Some(name)) => &discharge::seed_key(seed, name),
        ("voltage.table", _) if reader.has("voltage.file") => "voltage.file",
        ("voltage.table", _) => "voltage.value",
        ("photoionization.efficiency", _) => "gas.photoionization_efficiency",
        ("photoionization.quenching_pressure", _) => "gas.quenching_pressure",
        _ if keys::TOLERANCES.contains(&setting) && !reader.has(setting) => "numerics.tolerance",
        _ => setting,
    };
    reader.fault(key, format!("must be {requirement}"))
}
