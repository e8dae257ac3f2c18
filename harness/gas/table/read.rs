//! Collects the columns of a file that hold a quantity we use.

use super::blocks::{self, Block};
use super::curve::Curve;
use super::layout::{Heading, Layout};
use super::quantity::{Meaning, Quantity};
use crate::text::cells::{self, Grid};
use crate::text::excerpt;
use crate::units::format_number;

/// The gas densities between which a table is converted, m⁻³.
#[derive(Clone, Copy)]
pub struct Densities {
    /// Of the simulated gas.
    pub gas: f64,
    /// At which values that are not reduced were tabulated.
    pub table: f64,
}

/// One quantity against the field, both SI and at the density of the simulated gas.
pub struct Column {
    pub quantity: Quantity,
    pub layout: Layout,
    pub title: String,
    pub line: usize,
    /// Whether [`Densities::table`] went into it.
    pub needs_density: bool,
    /// Only a column that is used has to be sound.
    pub curve: Result<Curve, String>,
}

/// What a file holds.
#[derive(Default)]
pub struct Contents {
    pub columns: Vec<Column>,
    /// The titles of the other columns.
    pub ignored: Vec<String>,
}

pub fn contents(text: &str, densities: Densities) -> Result<Contents, String> {
    let mut contents = Contents::default();
    let mut first_gas = None;
    let mut open_width = None;
    let blocks = blocks::split(text);
    for block in &blocks {
        let grid = Grid::new(&block.rows);
        let Some(heading) = Heading::of(block, &grid)? else {
            if open_width.take() == Some(grid.width) {
                return Err(block.rows[0]
                    .error("text interrupts the table before this row; remove the text, or these rows"));
            }
            continue;
        };
        // Nothing marks the end of a CSV table, so more rows of its width probably belong to it.
        open_width = Some(grid.width).filter(|&width| width > 2 && heading.layout == Layout::NamedColumns);
        if let Some(gas) = heading.gas
            && let first = *first_gas.get_or_insert(gas)
            && first != gas
        {
            return Err(heading.line.error(format_args!(
                "this block is for \"{}\" and an earlier one for \"{}\"; keep the blocks of one gas",
                excerpt(gas),
                excerpt(first)
            )));
        }
        contents.add(block, &grid, &heading, densities)?;
    }
    Ok(contents)
}

impl Contents {
    fn add(
        &mut self,
        block: &Block,
        grid: &Grid,
        heading: &Heading,
        densities: Densities,
    ) -> Result<(), String> {
        let mut fields = Vec::new();
        let mut values = Vec::new();
        for (index, title) in heading.titles.iter().enumerate() {
            match Meaning::of(title).transpose().map_err(|cause| heading.line.error(cause))? {
                Some(meaning) if meaning.quantity == Quantity::Field => fields.push((index, meaning)),
                Some(meaning) => values.push((index, meaning)),
                None => self.ignored.push(title.clone()),
            }
        }
        // Of E and E/N side by side, E/N holds at any density.
        let Some(&(field_index, field)) = fields.iter().min_by_key(|(_, field)| !field.reduced) else {
            return Ok(());
        };
        for (index, meaning) in values {
            let curve = check_whole(block, grid, heading).and_then(|()| {
                let [mut fields, mut values] = grid.curve([field_index, index], "field")?;
                convert(&mut fields, field, 1.0, grid, densities)?;
                convert(&mut values, meaning, heading.factor, grid, densities)?;
                Ok(Curve { fields, values })
            });
            let scales = |meaning: Meaning| !meaning.reduced && meaning.quantity.density_power() != 0;
            self.columns.push(Column {
                quantity: meaning.quantity,
                layout: heading.layout,
                title: excerpt(&heading.titles[index]),
                line: heading.line.number,
                needs_density: scales(field) || scales(meaning),
                curve,
            });
        }
        Ok(())
    }
}

fn check_whole(block: &Block, grid: &Grid, heading: &Heading) -> Result<(), String> {
    let cause = if block.rows.len() < 2 {
        "fewer than two rows that start with numbers follow this title; is the file truncated?"
    } else if heading.layout.is_fenced() && !block.closed {
        "no line of dashes ends this block; is the file truncated?"
    } else if heading.layout != Layout::Lxcat && grid.width > heading.titles.len() {
        "the rows have more columns than there are titles; give each a title, \
         and use no comma inside a number if commas separate the columns"
    } else {
        return Ok(());
    };
    Err(heading.line.error(cause))
}

/// Turns a column into SI at the density of the gas, and refuses what no gas could have.
fn convert(
    values: &mut [f64],
    meaning: Meaning,
    factor: f64,
    grid: &Grid,
    densities: Densities,
) -> Result<(), String> {
    let power = meaning.quantity.density_power();
    let reference = if meaning.reduced { 1.0 } else { densities.table };
    let scale = factor * (densities.gas / reference).powi(power);
    let (smallest, largest) = plausible_reduced_range(meaning.quantity);
    for (value, row) in values.iter_mut().zip(grid.rows) {
        let written = *value;
        *value = meaning.unit.to_si(written) * scale;
        let reduced = value.abs() / densities.gas.powi(power);
        let fault = if written < 0.0 && meaning.quantity != Quantity::EffectiveIonization {
            "is negative; the table must hold magnitudes"
        } else if reduced != 0.0 && !(smallest..=largest).contains(&reduced) {
            "is many orders of magnitude from that of any gas; \
             check the unit in its title, and that the file is not truncated"
        } else {
            continue;
        };
        return Err(row.error(format_args!("the value {} {fault}", format_number(written))));
    }
    Ok(())
}

/// SI. Wide of real gases by five decades or more: it catches a lost exponent or factor N.
fn plausible_reduced_range(quantity: Quantity) -> (f64, f64) {
    use Quantity::*;
    match quantity {
        Field => (1e-35, 1e-10),
        Mobility | Diffusion | LongitudinalDiffusion => (1e12, 1e32),
        DriftVelocity | CharacteristicEnergy => (1e-9, 1e12),
        Ionization | Attachment | EffectiveIonization => (0.0, 1e-12),
        IonizationRate | AttachmentRate => (0.0, 1e-7),
    }
}

/// Whether this is a set of cross sections in LXCat's format, the input of a Boltzmann solver.
pub fn holds_cross_sections(text: &str) -> bool {
    const PROCESSES: [&str; 6] =
        ["ELASTIC", "EFFECTIVE", "MOMENTUM", "EXCITATION", "IONIZATION", "ATTACHMENT"];
    cells::lines(text).any(|line| {
        let lower = line.text.to_lowercase();
        PROCESSES.contains(&line.content()) || lower.contains("(ev)") && lower.contains("cross section")
    })
}

/// The mole fraction of O₂, if the file lists the mixture as BOLSIG+ does.
pub fn oxygen_fraction(text: &str) -> Option<f64> {
    let fractions = cells::lines(text).filter_map(|line| {
        let (species, fraction) =
            line.content().split_once("Mole fraction ")?.1.trim().split_once(char::is_whitespace)?;
        let fraction = cells::number(fraction.trim()).filter(|fraction| (0.0..=1.0).contains(fraction))?;
        Some(if species == "O2" { fraction } else { 0.0 })
    });
    fractions.reduce(f64::max)
}
