//! Gases from swarm tables.
//!
//! | step | files |
//! | --- | --- |
//! | Find the numbers and what they mean | `tabular` (with `blocks` and `layout`) or `bolsig`, and `quantity` |
//! | Keep one gas or mixture | `series`, by its `conditions` |
//! | Convert to SI and check | `scaled` |
//! | Get the model's four coefficients | `choice`, `derive`, `process` |
//! | Interpolate | `curve`, `lookup` |

mod blocks;
mod bolsig;
mod choice;
mod conditions;
mod contents;
mod curve;
mod derive;
mod doubts;
mod layout;
mod lookup;
mod process;
mod quantity;
mod refusal;
mod scaled;
mod series;
mod tabular;
#[cfg(test)]
mod tests;

use streamer_kernel::constants::TOWNSEND;

use choice::{Choice, Choices, choose};
use conditions::Conditions;
use contents::Contents;
use derive::{Derived, Speed};
use layout::Layout;
use lookup::Lookup;
use quantity::Quantity::*;
use scaled::Scaled;

pub use choice::Direction;
pub use conditions::THREE_BODY_DENSITY;
pub use process::WeakField;
pub use scaled::Densities;

/// How to read a table.
#[derive(Clone, Copy)]
pub struct Options {
    pub densities: Densities,
    /// One of several in the file, from 1.
    pub series: Option<usize>,
    pub diffusion: Option<Direction>,
}

/// A table that has been read, at the density of the simulated gas.
#[derive(Clone, Debug)]
pub struct Table {
    pub lookup: Lookup,
    pub layout: &'static str,
    /// What sets the series apart that was read, if the file has several.
    pub series: Option<String>,
    /// For mobility, diffusion, ionization and attachment: the column that it came from.
    pub origins: [Option<Origin>; 4],
    /// A longitudinal diffusion that was passed over for want of a choice.
    pub unused_longitudinal: Option<Origin>,
    /// The fields that every column covers, V/m.
    pub range: (f64, f64),
    /// Whether the file leaves its gas density open, as a table against V/m does.
    pub needs_density: bool,
    pub oxygen_fraction: Option<f64>,
    /// The gas density that its three-body attachment is for, if it says, m⁻³.
    pub three_body_density: Option<f64>,
    /// Whether η is negligible at the lowest field although it is not everywhere.
    pub attaches_at_high_field_only: bool,
    /// Whether the file also has a reaction list.
    pub has_reactions: bool,
    pub weak_field: WeakField,
    /// A field, and the attachment rate that is held below it.
    pub held_attachment: Option<(f64, f64)>,
    pub warnings: Vec<String>,
}

/// A column of the file.
#[derive(Clone, Debug)]
pub struct Origin {
    pub title: String,
    pub line: usize,
    pub rows: usize,
}

impl Table {
    /// An error starts with the key of `[gas]` that is at fault, if one is.
    pub fn parse(text: &str, options: Options) -> Result<Self, String> {
        let mut contents = read(text)?;
        let selection = series::select(&mut contents, options.series)?;
        let unread_attachment = refusal::unread_attachment(&contents);
        let scale = |column| Scaled::new(column, options.densities);
        let columns: Vec<_> = contents.columns.into_iter().map(scale).collect();
        refuse_oscillation(&columns, &selection.conditions)?;

        let choices = Choices::new(&columns, options.diffusion)?;
        let range = choices.common_range()?;
        let speed = speed(&columns, &choices, &selection.conditions)?;
        let Derived { mobility, diffusion, ionization, mut attachment } = Derived::new(&choices, speed);
        let weak_field = attachment.continue_attachment(&mobility, TOWNSEND * options.densities.gas);
        let is_open =
            options.diffusion.is_none() && choices.diffusion.column.quantity != LongitudinalDiffusion;
        let longitudinal = choose(&columns, &[LongitudinalDiffusion]).ok().flatten();
        Ok(Self {
            lookup: Lookup::new(&mobility, &diffusion, [&ionization, &attachment]),
            layout: choices.mobility.column.layout.name(),
            series: selection.description,
            origins: choices.all().map(|choice| choice.map(Origin::of)),
            unused_longitudinal: longitudinal.filter(|_| is_open).map(Origin::of),
            range,
            needs_density: choices.all().iter().flatten().any(|choice| choice.column.needs_density),
            oxygen_fraction: selection.conditions.oxygen_fraction(),
            three_body_density: selection.conditions.three_body_density(),
            attaches_at_high_field_only: attachment.is_negligible_at_first(&mobility),
            has_reactions: blocks::has_reactions(text),
            weak_field,
            held_attachment: attachment.held,
            warnings: doubts::list(&choices, options, speed, unread_attachment),
        })
    }
}

impl Origin {
    fn of(Choice { column, curve }: Choice) -> Self {
        Self { title: column.title.clone(), line: column.line, rows: curve.fields.len() }
    }
}

/// Whether `text` can be read, and has none of a gas's coefficients.
pub fn has_no_columns(text: &str) -> bool {
    tabular::contents(text).is_ok_and(|contents| contents.columns.is_empty())
}

/// What the file holds, which is at least one column.
fn read(text: &str) -> Result<Contents, String> {
    if let Some(refusal) = refusal::by_signature(text) {
        return Err(refusal);
    }
    match bolsig::contents(text).unwrap_or_else(|| tabular::contents(text)) {
        Ok(contents) if contents.columns.is_empty() => Err(refusal::nothing_found(text, &contents)),
        Err(_) if refusal::holds_cross_sections(text) => Err(refusal::cross_sections()),
        outcome => outcome,
    }
}

fn refuse_oscillation(columns: &[Scaled], conditions: &Conditions) -> Result<(), String> {
    let is_zero = |quantity| {
        let choice = choose(columns, &[quantity]).ok()?.filter(|choice| choice.column.layout.is_bolsig())?;
        Some((choice.curve.is_zero(), choice.column.line))
    };
    // Saved without its conditions, such a file still has a frequency and no Townsend coefficient.
    let betraying = match (is_zero(Ionization), is_zero(IonizationRate)) {
        (Some((true, line)), Some((false, _))) => Some(line),
        _ => None,
    };
    conditions
        .oscillation()
        .or(betraying)
        .map_or(Ok(()), |line| Err(format!("line {line}: {}", refusal::OSCILLATING)))
}

fn speed<'a>(columns: &'a [Scaled], choices: &Choices, conditions: &Conditions) -> Result<Speed<'a>, String> {
    let curve = |quantity| Ok::<_, String>(choose(columns, &[quantity])?.map(|choice| choice.curve));
    let mut used = choices.all().into_iter().flatten();
    let needs_speed = used.any(|choice| matches!(choice.column.quantity, Ionization | Attachment));
    Ok(if choices.mobility.column.layout == Layout::Loki {
        curve(DriftVelocity)?.map_or(Speed::Drift, Speed::Listed)
    } else if conditions.has_spatial_growth() && needs_speed {
        Speed::SpatialGrowth([curve(Ionization)?, curve(Attachment)?, curve(Diffusion)?])
    } else {
        Speed::Drift
    })
}
