//! `streamer gas`: shows what was read from a gas.

use std::path::PathBuf;

use super::terminal::{self, Verbosity};
use crate::species::split_at_commas;
use crate::units::{self, Dimension};
use crate::{Direction, Failure, GasReport, GasReportOptions, GasSettings};

const EXAMPLES: &str = "\
Examples:
  streamer gas air-duarte
  streamer gas bolsig.txt --at 100Td --at 50kV/cm --json
  streamer gas mixtures.dat --series 2 --diffusion longitudinal
  streamer gas bolsig.txt --pressure 100mbar --plot gas.svg
  streamer gas lxcat.txt --composition N2=0.8,O2=0.2 --save air.csv
  streamer gas air-bagheri --reactions dry-air";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// air-duarte, air-bagheri, or the path of a table or of cross sections; or a reaction list
    gas: String,

    /// Give the coefficients at this field, such as 100Td or 30kV/cm; may be repeated
    #[arg(long, value_name = "FIELD", allow_hyphen_values = true)]
    at: Vec<String>,

    /// Print JSON, in SI units
    #[arg(long)]
    pub json: bool,

    /// Plot the coefficients to an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Write the table that is solved from cross sections, as CSV
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// Pressure of the gas
    #[arg(long, default_value = "1 atm", value_parser = |text: &str| units::parse(text, Dimension::Pressure))]
    pressure: f64,

    /// Temperature of the gas
    #[arg(long, default_value = "300 K", value_parser = |text: &str| units::parse(text, Dimension::Temperature))]
    temperature: f64,

    /// Gas density for which a table in V/m was made [default: that of the gas]
    #[arg(long, value_name = "DENSITY", value_parser = |text: &str| units::parse(text, Dimension::Density))]
    table_density: Option<f64>,

    /// Read this one of several gases, conditions or databases in the file, from 1
    #[arg(long, value_name = "N")]
    series: Option<usize>,

    /// Use this diffusion coefficient, where the table has both
    #[arg(long, value_name = "DIRECTION", value_parser = Direction::NAMES.map(|(name, _)| name))]
    diffusion: Option<String>,

    /// Show this reaction list, dry-air or a path, and compare it with the gas [default: the gas's own]
    #[arg(long, value_name = "LIST")]
    reactions: Option<String>,

    /// Mole fractions for cross sections and for the reaction list [default for a list: N2=0.8,O2=0.2]
    #[arg(long, value_name = "NAME=PART,…", value_parser = parse_fractions)]
    composition: Vec<Fractions>,
}

type Fractions = Vec<(String, f64)>;

/// A name may have a comma or a = in parentheses.
fn parse_fractions(text: &str) -> Result<Fractions, &'static str> {
    let fraction = |text: &str| {
        text.rsplit_once('=').and_then(|(name, part)| Some((name.trim().into(), part.trim().parse().ok()?)))
    };
    split_at_commas(text).map(fraction).collect::<Option<_>>().ok_or("write mole fractions as N2=0.8,O2=0.2")
}

pub fn run(args: Args, verbosity: Verbosity) -> Result<(), Failure> {
    let mut settings = GasSettings::new(args.gas, args.pressure, args.temperature);
    (settings.table_density, settings.series) = (args.table_density, args.series);
    settings.diffusion = args.diffusion.as_deref().map(str::parse).transpose()?;
    let options =
        GasReportOptions { at: args.at, reactions: args.reactions, composition: args.composition.concat() };
    let report = GasReport::new(&settings, &options)
        .map_err(|cause| Failure::Input(with_flags(&cause.to_string())))?;
    if let Some(path) = &args.plot {
        report.plot(path)?;
    }
    if let Some(path) = &args.save {
        report.save(path)?;
    }
    report.warnings().iter().for_each(|warning| terminal::warn(warning));
    verbosity.print(&if args.json { format!("{:#}\n", report.json()) } else { with_flags(&report.text()) })
}

/// A message about the keys of a case, with the flag that stands for each here.
fn with_flags(message: &str) -> String {
    ["series", "diffusion", "table_density", "composition"].iter().fold(message.into(), |message, key| {
        message.replace(&format!("gas.{key} "), &format!("--{} (gas.{key}) ", key.replace('_', "-")))
    })
}
