//! What was read from a gas, as text, as JSON and as a figure.

mod electrons;

use std::path::Path;

use serde_json::{Value, json};
use streamer_kernel::Gas;
use streamer_kernel::constants::TOWNSEND;

use super::files;
use crate::boltzmann::{self, Swarm, Transport};
use crate::error::Failure;
use crate::gas::survey::{self, Point};
use crate::gas::{self, Direction, LoadedGas, Settings};
use crate::mechanism::{self, Mechanism};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};
use crate::species::Composition;
use crate::text::{self, Side};
use crate::units::{self, Dimension};

/// The rows that are listed by default, Td.
const USUAL_FIELDS: [f64; 12] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 150.0, 200.0, 500.0, 1000.0, 2000.0];
const ROWS_PER_DECADE: f64 = 150.0;
const COLUMNS: [(&str, &str); 5] = [
    ("E_N_Td", "E/N (Td)"),
    ("mobility_N", "mu*N (1/m/V/s)"),
    ("diffusion_N", "D*N (1/m/s)"),
    ("alpha_N", "alpha/N (m2)"),
    ("eta_N", "eta/N (m2)"),
];
/// What a point of a gas from cross sections has besides.
type Solved = (&'static str, fn(&Transport) -> f64);
const SOLVED_COLUMNS: [Solved; 4] = [
    ("mean_energy_eV", |swarm| swarm.mean_energy),
    ("longitudinal_diffusion_N", |swarm| swarm.longitudinal_diffusion),
    ("ionization_N", |swarm| swarm.ionization),
    ("attachment_N", |swarm| swarm.attachment),
];

/// A gas as swarm physicists describe it: what `streamer gas` shows.
#[derive(Clone, Debug)]
pub struct GasReport {
    gas: LoadedGas,
    /// V/m.
    asked: Vec<f64>,
    /// With cross sections: the solutions at those fields, or else at the usual ones.
    solved: Vec<boltzmann::Point>,
    is_longitudinal: bool,
    mechanism: Option<Mechanism>,
    /// About the reaction list.
    doubts: Vec<String>,
}

/// What a [`GasReport`] shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GasReportOptions {
    /// Fields such as `100 Td` or `30 kV/cm`; with none, the whole range.
    pub at: Vec<String>,
    /// The built-in mechanism, or the path of a reaction list; by default the one in the gas's file.
    pub reactions: Option<String>,
    /// Mole fractions for cross sections and for that list; with none, those of the gas, or else of air.
    pub composition: Vec<(String, f64)>,
}

impl GasReport {
    /// Loads the gas. A model that is only a reaction list is shown with the default gas of a case.
    ///
    /// # Errors
    /// If the gas, a list that was asked for, or a field is wrong.
    pub fn new(settings: &Settings, options: &GasReportOptions) -> Result<Self, Failure> {
        Self::read(settings.clone(), options).map_err(Failure::Input)
    }

    fn read(mut settings: Settings, options: &GasReportOptions) -> Result<Self, String> {
        let name = settings.model.clone();
        if name == mechanism::BUILT_IN.0 {
            settings.text = Some(mechanism::BUILT_IN.1.into());
        } else if settings.text.is_none() && !gas::is_built_in(&name) && Path::new(&name).exists() {
            settings.text = Some(text::read(Path::new(&name))?.into());
        }
        let own_list = settings
            .text
            .clone()
            .filter(|text| options.reactions.is_none() && mechanism::has_reactions(text));
        let is_only_list = own_list.as_deref().is_some_and(gas::has_no_columns);
        if is_only_list {
            (settings.model, settings.text) = (gas::BUILT_IN[0].into(), None);
        }
        if settings.has_cross_sections() && settings.composition.is_empty() {
            settings.composition.clone_from(&options.composition);
        }
        let gas = gas::load(&settings)?;
        let asked: Vec<_> = options
            .at
            .iter()
            .map(|text| parse_field(text, gas.properties().density()))
            .collect::<Result<_, _>>()?;
        let composition = match &options.composition[..] {
            [] => gas.swarm().map(Swarm::composition).cloned().unwrap_or_default(),
            _ if own_list.is_none() && options.reactions.is_none() && gas.swarm().is_none() => {
                return Err("the composition has no effect without a reaction list or cross sections".into());
            }
            fractions => {
                Composition::new(fractions.to_vec()).map_err(|cause| format!("composition: {cause}"))?
            }
        };
        let list = options.reactions.as_ref().or(own_list.as_ref().map(|_| &name));
        let loaded = list.map(|name| {
            Mechanism::load(name, own_list.as_deref(), (&gas.properties(), gas.swarm()), composition)
        });
        let (mechanism, doubts) = match loaded.transpose() {
            // The gas serves all the same in a case without chemistry.
            Err(cause) if own_list.is_some() && !is_only_list && options.composition.is_empty() => {
                (None, vec![format!("its reaction list would be an error under [chemistry]: {cause}")])
            }
            loaded => {
                let mechanism = loaded?;
                let doubts = mechanism.iter().flat_map(|list| list.warnings(&gas, gas.range().1)).collect();
                (mechanism, doubts)
            }
        };
        let mut report = Self {
            gas,
            asked,
            solved: Vec::new(),
            is_longitudinal: settings.diffusion == Some(Direction::Longitudinal),
            mechanism,
            doubts,
        };
        if let Some(swarm) = report.gas.swarm() {
            let townsend = TOWNSEND * report.gas.properties().density();
            report.solved = report
                .fields(false)
                .iter()
                .map(|field| swarm.at(field / townsend))
                .collect::<Result<_, _>>()
                .map_err(|cause| format!("{name}: {cause}"))?;
        }
        Ok(report)
    }

    /// What is doubtful about the gas, its reaction list, and the fields that were asked for.
    pub fn warnings(&self) -> Vec<String> {
        let highest = self.fields(false).into_iter().fold(0.0, f64::max);
        self.gas
            .warnings()
            .iter()
            .chain(&self.doubts)
            .cloned()
            .chain(self.gas.above_range(highest, "ask for a lower field").filter(|_| self.solved.is_empty()))
            .collect()
    }

    /// For people.
    pub fn text(&self) -> String {
        let list = self.mechanism.iter().map(|list| {
            topics(&[vec![("reaction list", list.name.clone())], list.description()].concat()) + "\n"
        });
        let electrons =
            self.gas.swarm().map(|swarm| electrons::listing(swarm, &self.solved)).unwrap_or_default();
        format!(
            "{}\n{}{}{electrons}",
            description(&self.gas),
            list.collect::<String>(),
            listing(&self.points(false))
        )
    }

    /// For programs, in SI.
    pub fn json(&self) -> Value {
        // What is odd about a list casts no doubt on the gas.
        let mut warnings = self.warnings();
        warnings.retain(|warning| !self.doubts.contains(warning));
        let mut json = as_json(&self.gas, &self.points(true), &warnings);
        if let Some(swarm) = self.gas.swarm() {
            for (key, quantity) in SOLVED_COLUMNS {
                let values = match self.asked.is_empty() {
                    true => swarm.table(|point| quantity(&point.transport)),
                    false => self.solved.iter().map(|point| quantity(&point.transport)).collect(),
                };
                for (index, value) in values.into_iter().enumerate() {
                    json["points"][index][key] = units::round_to_digits(value, 12).into();
                }
            }
            json["electrons"] = electrons::json(swarm, &self.solved);
        }
        if let Some(mechanism) = &self.mechanism {
            json["mechanism"] = mechanism.json();
        }
        if !self.doubts.is_empty() {
            json["mechanism_warnings"] = self.doubts.clone().into();
        }
        json
    }

    /// The coefficients against E/N.
    pub fn svg(&self) -> String {
        self.figure().svg()
    }

    /// Writes that figure.
    ///
    /// # Errors
    /// If `path` ends in neither `.svg` nor `.png`, or cannot be written.
    pub fn plot(&self, path: &Path) -> Result<(), Failure> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => files::write(path, self.svg()),
            Some("png") => files::write(path, self.figure().png()),
            _ => Err(Failure::Input(format!("--plot {}: the name must end in .svg or .png", path.display()))),
        }
    }

    /// Writes the table of a gas from cross sections. As `gas.model`, that file gives the same gas.
    ///
    /// # Errors
    /// If the gas is not from cross sections, or `path` is their file or cannot be written.
    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        let refuse = |cause| Failure::Input(format!("--save {}: {cause}", path.display()));
        let table = self
            .gas
            .solved_table()
            .ok_or_else(|| refuse("only a gas from cross sections has a table to save"))?;
        if path.is_file() && text::read(path).is_ok_and(|text| boltzmann::is_set(&text)) {
            return Err(refuse("that file holds cross sections, which would be lost; choose another name"));
        }
        files::write(path, table)
    }

    fn figure(&self) -> Figure {
        let asked = if self.asked.is_empty() { &[] } else { &self.solved[..] };
        figure(&self.gas)
            .panels(self.gas.swarm().into_iter().flat_map(|swarm| electrons::panels(swarm, asked)))
    }

    fn fields(&self, every_row: bool) -> Vec<f64> {
        if self.asked.is_empty() { default_fields(&self.gas, every_row) } else { self.asked.clone() }
    }

    fn points(&self, every_row: bool) -> Vec<Point> {
        let is_whole_table = every_row && self.asked.is_empty();
        if !is_whole_table && !self.solved.is_empty() {
            return self
                .solved
                .iter()
                .map(|point| Point::solved(point.field, &point.transport, self.is_longitudinal))
                .collect();
        }
        self.fields(every_row).into_iter().map(|field| Point::at(&self.gas, field)).collect()
    }
}

/// V/m. A bare number is refused, since it could be meant as Td or as V/m.
fn parse_field(text: &str, density: f64) -> Result<f64, String> {
    let has_unit = units::split_number(text.trim()).is_some_and(|(_, unit)| !unit.is_empty());
    let reduced = units::parse(text, Dimension::ReducedField).map(|reduced| reduced * density);
    reduced
        .or_else(|_| units::parse(text, Dimension::Field))
        .ok()
        .filter(|field| has_unit && (1e-9..=1e9).contains(&(field / density / TOWNSEND)))
        .ok_or_else(|| format!("--at {text}: write a positive field with its unit, such as 100Td or 30kV/cm, between 1e-9 and 1e9 Td"))
}

/// With these a built-in gas, as a table, gives the same runs, Td. The usual ones are among them.
fn dense_fields() -> impl Iterator<Item = f64> {
    let between = |pair: &'static [f64]| {
        let count = ((pair[1] / pair[0]).log10() * ROWS_PER_DECADE).ceil();
        (0..count as u16).map(move |row| {
            units::round_to_digits(pair[0] * (pair[1] / pair[0]).powf(f64::from(row) / count), 5)
        })
    };
    USUAL_FIELDS.windows(2).flat_map(between)
}

fn default_fields(gas: &LoadedGas, every_row: bool) -> Vec<f64> {
    let (lowest, shown) = survey::range(gas);
    let highest = if every_row { gas.range().1 } else { shown };
    let mut fields = match gas.table() {
        Some(table) if every_row => table.lookup.fields().to_vec(),
        None if every_row => {
            dense_fields().map(|field| field * TOWNSEND * gas.properties().density()).collect()
        }
        _ => USUAL_FIELDS.map(|field| field * TOWNSEND * gas.properties().density()).to_vec(),
    };
    fields.retain(|&field| 1.000_001 * lowest < field && 1.000_001 * field < highest);
    [vec![lowest], fields, vec![highest]].concat()
}

/// In the order of [`COLUMNS`].
fn row(point: &Point) -> [f64; 5] {
    [point.reduced_field, point.mobility, point.diffusion, point.alpha, point.eta]
}

fn as_json(gas: &LoadedGas, points: &[Point], warnings: &[String]) -> Value {
    // Scaling by N and back disturbs the last digits of a table's own values.
    let tidy = |value| units::round_to_digits(value, 12);
    let in_townsend = |field| tidy(field / gas.properties().density() / TOWNSEND);
    let breakdown = survey::breakdown_field(gas);
    let points = points.iter().map(|point| {
        COLUMNS.iter().zip(row(point)).map(|((key, _), value)| (*key, tidy(value))).collect::<Value>()
    });
    json!({
        "format": 1,
        "layout": gas.table().map_or("built-in", |table| table.layout),
        "series": gas.table().and_then(|table| table.series.as_ref()),
        "density_m3": gas.properties().density(),
        "oxygen_fraction": gas.properties().oxygen_fraction,
        "range_Td": <[f64; 2]>::from(gas.range()).map(in_townsend),
        "breakdown_Td": breakdown.map(in_townsend),
        "breakdown_V_m": breakdown.map(tidy),
        "warnings": warnings,
        "points": points.collect::<Vec<_>>(),
    })
}

fn description(gas: &LoadedGas) -> String {
    let properties = gas.properties();
    let show = |value, dimension| units::format(value, dimension);
    let state = format!(
        "{}, {}, N = {}",
        show(properties.pressure, Dimension::Pressure),
        show(properties.temperature, Dimension::Temperature),
        show(properties.density(), Dimension::Density)
    );
    let mut lines = vec![("gas", gas.name().to_owned()), ("state", state)];
    lines.extend(gas.provenance());
    let (lowest, highest) = gas.range();
    lines.push(("range", format!("{} to {}", gas.describe_field(lowest), gas.describe_field(highest))));
    let breakdown = survey::breakdown_field(gas).map(|field| gas.describe_field(field));
    let ions = [properties.positive_ion_mobility, properties.negative_ion_mobility];
    let [positive, negative] = ions.map(|mobility| show(mobility, Dimension::Mobility));
    lines.extend([
        ("breakdown", breakdown.unwrap_or_else(|| "none: alpha and eta do not cross".into())),
        ("ion mobility", format!("positive {positive}, negative {negative}")),
        ("recombination", show(properties.electron_ion_recombination, Dimension::RateCoefficient)),
        ("O2 fraction", properties.oxygen_fraction.map_or("not given".into(), units::format_number)),
    ]);
    topics(&lines)
}

fn topics(lines: &[(&str, String)]) -> String {
    lines.iter().map(|(label, text)| format!("{label:<15}{text}\n")).collect()
}

fn listing(points: &[Point]) -> String {
    // Columns of 16 characters, with the gaps between them.
    let mut titles = COLUMNS.map(|(_, title)| format!("{title:>14}"));
    titles[0].insert_str(0, "  ");
    let rows = points.iter().map(|point| {
        let mut cells = row(point).map(|value| format!("{value:.4e}"));
        cells[0] = units::format_number(units::round_to_digits(point.reduced_field, 5));
        cells.into()
    });
    text::aligned(&std::iter::once(titles.into()).chain(rows).collect::<Vec<_>>(), Side::Right)
}

fn figure(gas: &LoadedGas) -> Figure {
    let points: Vec<_> = survey::scan(gas).map(|field| Point::at(gas, field)).collect();
    let series = |label, value: fn(&Point) -> f64| {
        Series::line(label, points.iter().map(|point| (point.reduced_field, value(point))))
    };
    let panel = |axis| Panel::new(Axis::log("E/N (Td)"), axis);
    let mut reactions =
        panel(Axis::log("α/N, η/N (m²)").decades(8.0)).series(series("ionization α/N", |point| point.alpha));
    if points.iter().any(|point| point.eta > 0.0) {
        reactions = reactions.series(series("attachment η/N", |point| point.eta));
    }
    if let Some(point) = survey::breakdown_field(gas).map(|field| Point::at(gas, field)) {
        let label = format!("breakdown, {:.1} Td", point.reduced_field);
        reactions = reactions.series(
            Series::markers(label, [(point.reduced_field, point.alpha)], Marker::Circle).color(Color::BLACK),
        );
    }
    let speed = |point: &Point| point.mobility * point.reduced_field * TOWNSEND;
    Figure::new(format!("Electron swarm coefficients of {}", gas.name())).panels([
        panel(Axis::log("μN (1/(m V s))")).series(series("mobility", |point| point.mobility).unlisted()),
        panel(Axis::log("DN (1/(m s))")).series(series("diffusion", |point| point.diffusion).unlisted()),
        panel(Axis::log("drift speed (m/s)")).series(series("drift speed", speed).unlisted()),
        reactions,
    ])
}
