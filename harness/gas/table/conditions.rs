//! What a Boltzmann solver was told besides the field: the mixture, the growth model and so on.

use crate::text::cells::{self, Line};

/// How BOLSIG+'s physical conditions start. Its numerical ones change from run to run by themselves.
const NAMES: [&str; 16] = [
    THREE_BODY_DENSITY,
    MOLE_FRACTION,
    GROWTH_MODEL,
    ANGULAR_FREQUENCY,
    "Cosine of E-B",
    "Gas temperature",
    "Excitation temperature",
    "Transition energy",
    "Ionization degree",
    "Plasma density",
    "Gas particle density",
    "Ion charge parameter",
    "Ion/neutral mass ratio",
    "Coulomb collision model",
    "e-e momentum effects",
    "Energy sharing",
];
/// Our own tables say for which gas density their attachment is.
pub const THREE_BODY_DENSITY: &str = "Density for three-body attachment (1/m3)";
const MOLE_FRACTION: &str = "Mole fraction ";
const GROWTH_MODEL: &str = "Growth model";
const ANGULAR_FREQUENCY: &str = "Angular f";
/// BOLSIG+'s number for the growth of a steady-state Townsend experiment.
const SPATIAL_GROWTH: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Condition {
    pub name: String,
    pub line: usize,
    /// One for the whole file, or one for each row.
    pub values: Vec<f64>,
}

impl Condition {
    pub fn is_named(title: &str) -> bool {
        NAMES.iter().any(|name| title.starts_with(name))
    }

    /// One that a line states for the whole file: `A22  Mole fraction O2  0.2`.
    pub fn stated(line: Line) -> Option<Self> {
        let (name, value) = name_and_value(line)?;
        let start = NAMES.iter().find_map(|known| name.find(known))?;
        Some(Self { name: name[start..].into(), line: line.number, values: vec![cells::number(value)?] })
    }
}

/// The last word of a line, and what stands before it.
pub fn name_and_value(line: Line<'_>) -> Option<(&str, &str)> {
    let (name, value) = line.content().rsplit_once(char::is_whitespace)?;
    Some((name.trim_end(), value))
}

/// The conditions of one series, each with a single value.
#[derive(Debug, Default)]
pub struct Conditions(pub Vec<Condition>);

impl Conditions {
    fn named(&self, start: &str) -> impl Iterator<Item = &Condition> {
        self.0.iter().filter(move |condition| condition.name.starts_with(start))
    }

    /// The mole fraction of O₂, if the mixture is listed.
    pub fn oxygen_fraction(&self) -> Option<f64> {
        let fractions = self.named(MOLE_FRACTION).filter(|part| (0.0..=1.0).contains(&part.values[0]));
        let is_oxygen = |part: &Condition| part.name[MOLE_FRACTION.len()..].trim() == "O2";
        fractions.map(|part| if is_oxygen(part) { part.values[0] } else { 0.0 }).reduce(f64::max)
    }

    /// m⁻³.
    pub fn three_body_density(&self) -> Option<f64> {
        self.named(THREE_BODY_DENSITY).next().map(|density| density.values[0])
    }

    pub fn has_spatial_growth(&self) -> bool {
        self.named(GROWTH_MODEL).any(|model| model.values[0] == SPATIAL_GROWTH)
    }

    /// The line that gives the field a frequency.
    pub fn oscillation(&self) -> Option<usize> {
        self.named(ANGULAR_FREQUENCY).find(|frequency| frequency.values[0] != 0.0).map(|found| found.line)
    }
}
