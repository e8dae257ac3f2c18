//! The gas of a case: a built-in model, a table or cross sections, with the user's overrides.

mod provenance;
mod solved;
pub mod survey;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use streamer_kernel::constants::{STANDARD_DENSITY, TOWNSEND};
use streamer_kernel::{AirBagheri, AirDuarte, Coefficients, Gas, GasProperties};

use crate::boltzmann::{self, Swarm};
use crate::error::Failure;
use crate::species::Composition;
use crate::text;
use crate::units::{self, Dimension};
use table::{Densities, Options, Table, WeakField};
pub use table::{Direction, has_no_columns};

/// The names of the built-in gases.
pub const BUILT_IN: [&str; 2] = ["air-duarte", "air-bagheri"];

/// Where the built-in gases end, Td. docs/model.md gives the reasons for both limits.
const BUILT_IN_LIMIT: f64 = 1500.0;
/// A run's peak field fills only a thin layer, which moves its results from about here on, Td.
const BUILT_IN_PEAK_LIMIT: f64 = 3500.0;

const AIR_OXYGEN: f64 = 0.2;
/// Mole fractions of oxygen that differ by more than this are of other gases.
pub const SAME_OXYGEN: f64 = 0.02;

/// Below this density (3 Torr at 300 K) three-body attachment takes milliseconds, m⁻³.
const THREE_BODY_DENSITY: f64 = 1e23;

/// The `[gas]` table of a case, in SI. What is `None` keeps the model's own value.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// A built-in name, or the path of a table or of cross sections.
    pub model: String,
    /// The text of that file, of which `model` is then only the name.
    pub text: Option<Arc<str>>,
    /// Pa.
    pub pressure: f64,
    /// K.
    pub temperature: f64,
    /// The gas density of a table that is not reduced by it; by default that of the case.
    pub table_density: Option<f64>,
    /// The mole fraction of each gas, for cross sections. A file of one gas needs none.
    pub composition: Vec<(String, f64)>,
    /// One of several gases or conditions in a table, or of several databases of cross sections, from 1.
    pub series: Option<usize>,
    /// Which of a table's diffusion coefficients to use.
    pub diffusion: Option<Direction>,
    /// m²/(V s).
    pub positive_ion_mobility: Option<f64>,
    /// m²/(V s).
    pub negative_ion_mobility: Option<f64>,
    /// Both electron-ion and ion-ion.
    pub recombination: Option<f64>,
    /// A rate per negative ion, the same at every field.
    pub detachment: Option<f64>,
    /// The mole fraction of O₂.
    pub oxygen_fraction: Option<f64>,
    /// Whether a reaction list takes the place of its ionization and attachment.
    pub(crate) transport_only: bool,
}

impl Settings {
    /// A built-in gas or a table, at `pressure` Pa and `temperature` K.
    pub fn new(model: impl Into<String>, pressure: f64, temperature: f64) -> Self {
        Self { model: model.into(), pressure, temperature, ..Self::default() }
    }

    /// Whether the model is a file of cross sections. One that is not yet read is not.
    pub(crate) fn has_cross_sections(&self) -> bool {
        !is_built_in(&self.model) && self.text.as_deref().is_some_and(boltzmann::is_set)
    }

    fn override_properties(&self, properties: &mut GasProperties) {
        for (property, setting) in [
            (&mut properties.positive_ion_mobility, self.positive_ion_mobility),
            (&mut properties.negative_ion_mobility, self.negative_ion_mobility),
            (&mut properties.electron_ion_recombination, self.recombination),
            (&mut properties.ion_ion_recombination, self.recombination),
        ] {
            *property = setting.unwrap_or(*property);
        }
        properties.oxygen_fraction = self.oxygen_fraction.or(properties.oxygen_fraction);
    }
}

#[derive(Clone, Debug)]
enum Model {
    Duarte(AirDuarte),
    Bagheri(AirBagheri),
    Table(Box<Table>),
}

/// A gas that is ready for the kernel.
#[derive(Clone, Debug)]
pub struct LoadedGas {
    name: String,
    model: Model,
    /// What its table was made from, if that was solved.
    swarm: Option<Arc<Swarm>>,
    properties: GasProperties,
    detachment: Option<f64>,
    warnings: Vec<String>,
}

pub fn is_built_in(model: &str) -> bool {
    BUILT_IN.contains(&model)
}

/// Builds the gas, reading its table if it has one. An error names the key, or the file and line.
pub fn load(settings: &Settings) -> Result<LoadedGas, String> {
    let Settings { pressure, temperature, .. } = *settings;
    let mut properties = GasProperties::new(pressure, temperature);
    properties.validate().map_err(|error| error.to_string())?;
    if settings.detachment.is_some_and(|rate| !(0.0..=1e15).contains(&rate)) {
        return Err("gas.detachment must be a rate between 0 and 1e15 1/s".into());
    }
    let choices =
        [("gas.series", settings.series.is_some()), ("gas.diffusion", settings.diffusion.is_some())];
    if let Some((key, _)) = choices.iter().find(|(_, is_set)| *is_set && is_built_in(&settings.model)) {
        return Err(format!("{key} has no effect with a built-in gas, which offers no choice; remove it"));
    }
    let (model, swarm) = match settings.model.as_str() {
        "air-duarte" => (Model::Duarte(AirDuarte::new(pressure, temperature)), None),
        "air-bagheri" => (Model::Bagheri(AirBagheri::new(pressure, temperature)), None),
        _ => read_file(settings, &properties).map(|(table, swarm)| (Model::Table(Box::new(table)), swarm))?,
    };
    if swarm.is_none() && !settings.composition.is_empty() {
        return Err(
            "gas.composition has no effect, since gas.model is no file of cross sections; remove it".into()
        );
    }
    match &model {
        Model::Duarte(air) => properties = air.properties(),
        Model::Bagheri(air) => properties = air.properties(),
        Model::Table(table) => properties.oxygen_fraction = table.oxygen_fraction,
    }
    settings.override_properties(&mut properties);
    properties.validate().map_err(|error| error.to_string())?;

    let mut gas = LoadedGas {
        name: settings.model.clone(),
        model,
        swarm: swarm.map(Arc::new),
        properties,
        detachment: settings.detachment,
        warnings: Vec::new(),
    };
    gas.warnings = gas.doubts(settings).iter().map(|doubt| format!("{}: {doubt}", gas.name)).collect();
    Ok(gas)
}

fn read_file(settings: &Settings, gas: &GasProperties) -> Result<(Table, Option<Swarm>), String> {
    let density = gas.density();
    let densities = Densities { gas: density, table: settings.table_density.unwrap_or(density) };
    if !(1e10..=1e30).contains(&densities.table) {
        return Err("gas.table_density must be between 1e10 and 1e30 m^-3".into());
    }
    let path = Path::new(&settings.model);
    if settings.text.is_none() && !path.exists() {
        return Err(format!(
            "the gas \"{}\" is neither a file nor a built-in gas ({})",
            settings.model,
            BUILT_IN.join(", ")
        ));
    }
    let options = Options { densities, series: settings.series, diffusion: settings.diffusion };
    let text = text::given_or_read(settings.text.as_deref(), path)?;
    let read = match boltzmann::is_set(&text) {
        true => solve(&text, settings, gas, options).map(|(table, swarm)| (table, Some(swarm))),
        false => Table::parse(&text, options).map(|table| (table, None)),
    };
    read.map_err(
        |cause| if cause.starts_with("gas.") { cause } else { format!("{}: {cause}", path.display()) },
    )
}

fn solve(
    text: &str,
    settings: &Settings,
    gas: &GasProperties,
    options: Options,
) -> Result<(Table, Swarm), String> {
    let composition =
        (!settings.composition.is_empty()).then(|| Composition::new(settings.composition.clone()));
    let composition =
        composition.transpose().map_err(|cause| format!("gas.composition is wrong: {cause}"))?;
    let swarm = Swarm::solve(text, composition, gas, settings.series)?;
    if let Some(field) =
        solved::without_longitudinal(&swarm).filter(|_| settings.diffusion == Some(Direction::Longitudinal))
    {
        return Err(format!(
            "gas.diffusion asks for the longitudinal coefficient, and two terms give a negative one at {} Td; take the transverse one",
            units::format_number(units::round_to_digits(field, 3))
        ));
    }
    let mut table = Table::parse(
        &solved::table(&swarm, gas.temperature, gas.density()),
        Options { series: None, ..options },
    )?;
    table.layout = "cross sections";
    table.warnings.extend_from_slice(swarm.warnings());
    Ok((table, swarm))
}

impl LoadedGas {
    /// Builds the gas, reading its table if it has one.
    ///
    /// # Errors
    /// [`Failure::Input`] names the setting, or the file and line.
    pub fn load(settings: &Settings) -> Result<Self, Failure> {
        load(settings).map_err(Failure::Input)
    }

    /// Takes this mole fraction of O₂ unless it has its own, and gives the one that holds.
    pub(crate) fn assume_oxygen(&mut self, fraction: f64) -> f64 {
        *self.properties.oxygen_fraction.get_or_insert(fraction.min(1.0))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn swarm(&self) -> Option<&Swarm> {
        self.swarm.as_deref()
    }

    /// The table that was solved from cross sections, as CSV.
    pub(crate) fn solved_table(&self) -> Option<String> {
        Some(solved::table(self.swarm()?, self.properties.temperature, self.properties.density()))
    }

    /// Whether the coefficients come from a file, and so have a kink at each row.
    fn is_table(&self) -> bool {
        self.table().is_some()
    }

    /// What the user should know about the gas before any run.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A warning if the largest field of a run, V/m, lies too far above the gas's range.
    pub(crate) fn range_warning(&self, field: f64, remedy: &str) -> Option<String> {
        let matters = self.is_table() || field > BUILT_IN_PEAK_LIMIT * TOWNSEND * self.properties.density();
        self.above_range(field, remedy).filter(|_| matters)
    }

    /// A warning if this field, V/m, lies above the gas's range at all. The `remedy` is for a built-in gas.
    pub(crate) fn above_range(&self, field: f64, remedy: &str) -> Option<String> {
        let highest = self.range().1;
        let (whose, consequence) = match self.table() {
            Some(_) if self.swarm.is_some() => (
                "gas's",
                "its last values are used there, and two terms no longer describe the electrons".into(),
            ),
            Some(_) => ("table's", "the last row is used there, so extend the table".into()),
            None => {
                ("gas's", format!("neither its fit nor the local-field approximation holds there; {remedy}"))
            }
        };
        // The margin keeps the last row itself inside, however it was rounded.
        (field > highest * (1.0 + 1e-9)).then(|| {
            format!(
                "{}: the field reaches {}, above the {whose} range, which ends at {}; {consequence}",
                self.name,
                self.describe_field(field),
                self.describe_field(highest)
            )
        })
    }

    /// The fields at which the gas holds, V/m.
    pub(crate) fn range(&self) -> (f64, f64) {
        self.table().map_or((0.0, BUILT_IN_LIMIT * TOWNSEND * self.properties.density()), |table| table.range)
    }

    pub(crate) fn table(&self) -> Option<&Table> {
        match &self.model {
            Model::Table(table) => Some(table),
            _ => None,
        }
    }

    /// `100 Td (24.46 kV/cm)`.
    pub(crate) fn describe_field(&self, field: f64) -> String {
        let rounded = |value, dimension| units::rounded(value, 4, dimension);
        let reduced = rounded(field / self.properties.density(), Dimension::ReducedField);
        format!("{reduced} ({})", rounded(field, Dimension::Field))
    }

    fn doubts(&self, settings: &Settings) -> Vec<String> {
        let density = self.properties.density();
        let mut doubts = self.table().map(|table| table.warnings.clone()).unwrap_or_default();
        let needs_density = self.table().is_some_and(|table| table.needs_density);
        // Such tables are nearly always made for 1 bar or 1 atm, between 0 °C and room temperature.
        let is_unusual = !(0.9..=1.15).contains(&(density / STANDARD_DENSITY));
        match settings.table_density {
            Some(_) if !needs_density => {
                doubts.push("gas.table_density has no effect, since this gas is given against E/N".into())
            }
            None if needs_density && is_unusual => doubts.push(format!(
                "the table does not state its gas density, and is taken at the case's {}; \
                 if it was made for 1 bar and 300 K, set gas.table_density = \"2.414e25 m^-3\"",
                units::rounded(density, 4, Dimension::Density)
            )),
            _ => {}
        }
        let made_for = self.table().and_then(|table| table.three_body_density);
        doubts.extend(made_for.filter(|made_for| (made_for / density - 1.0).abs() > 0.05).map(|made_for| {
            format!(
                "its three-body attachment is for a gas density of {}, and not for the case's {}; give its cross sections as \
                 gas.model, or save the table again at this pressure",
                units::rounded(made_for, 4, Dimension::Density),
                units::rounded(density, 4, Dimension::Density)
            )
        }));
        if settings.oxygen_fraction.is_some_and(|part| (part - AIR_OXYGEN).abs() > SAME_OXYGEN)
            && !self.is_table()
        {
            doubts.push(
                "gas.oxygen_fraction changes only the photoionization: ionization, attachment and transport stay those \
                 of air. For another mixture, give its table or its cross sections as gas.model"
                    .into(),
            );
        }
        doubts.extend(
            self.table().filter(|_| !settings.transport_only).and_then(|table| self.attachment_doubt(table)),
        );
        doubts
    }

    /// Whether the table can be trusted to remove the electrons behind a streamer.
    fn attachment_doubt(&self, table: &Table) -> Option<String> {
        let remedy = if self.swarm.is_some() {
            "Take a set of cross sections for O2 that has the process, such as Phelps's"
        } else if table.has_reactions {
            "The file has a reaction list; if that has the process, name the file as chemistry.reactions too"
        } else {
            "BOLSIG+ normalises that process to 1 cm^-3; multiply its cross section by the density of O2 in cm^-3, and \
             make the table again"
        };
        let oxygen = self.properties.oxygen_fraction;
        let needs_three_body = self.properties.density() > THREE_BODY_DENSITY
            && oxygen != Some(0.0)
            && table.three_body_density.is_none();
        match table.weak_field {
            WeakField::GuessedHeld(field) => Some(format!(
                "attachment starts at {}, so its rate in the weak field behind a streamer is a guess: \
                 that of the first row, which is wrong for a two-body process; extend the table down to 1 Td",
                self.describe_field(field)
            )),
            _ if !needs_three_body => None,
            WeakField::GuessedVanishing(field) => Some(format!(
                "three-body attachment is probably missing: it acts below {}, where the table has no attachment \
                 rate and one that vanishes with the field is used, so electrons will outlive those of a gas \
                 with oxygen. Extend the table down to 1 Td. {remedy}",
                self.describe_field(field)
            )),
            _ if table.attaches_at_high_field_only => Some(format!(
                "three-body attachment is probably missing: eta is negligible at low field, so \
                 electrons will outlive those of a gas with oxygen. {remedy}"
            )),
            _ => (table.origins[3].is_none() && oxygen.is_some()).then(|| {
                "the gas has oxygen but the table has no attachment, two-body or three-body; add eta".into()
            }),
        }
    }
}

impl Gas for LoadedGas {
    fn properties(&self) -> GasProperties {
        self.properties
    }

    fn coefficients(&self, field: f64) -> Coefficients {
        let mut coefficients = match &self.model {
            Model::Duarte(air) => air.coefficients(field),
            Model::Bagheri(air) => air.coefficients(field),
            Model::Table(table) => table.lookup.coefficients(field),
        };
        coefficients.detachment = self.detachment.unwrap_or(coefficients.detachment);
        coefficients
    }
}
