//! `streamer init` and `streamer check`, and the arguments that name a case.

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::terminal::{self, Verbosity};
use crate::case::built_in;
use crate::{Failure, Source, mechanism};

#[derive(clap::Args)]
pub struct CaseArgs {
    /// A TOML file, or a built-in case (`streamer init --help` lists them)
    #[arg(value_hint = clap::ValueHint::FilePath)]
    case: String,

    /// Change a key of the case, as in voltage.value=12kV; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl CaseArgs {
    pub fn source(self) -> Source {
        let mut source = Source::new(self.case);
        source.overrides = self.set;
        source
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamer init positive-streamer > case.toml")]
pub struct InitArgs {
    /// The built-in case, or the built-in reaction list
    #[arg(default_value = "paper-streamer", value_parser = built_in_names())]
    name: String,
}

fn built_in_names() -> PossibleValuesParser {
    let named = built_in::catalogue().map(|(name, title)| PossibleValue::new(name).help(title));
    PossibleValuesParser::new(named.chain([
        PossibleValue::new(mechanism::BUILT_IN.0).help("The reaction list for dry air, which is no case"),
    ]))
}

pub fn init(args: &InitArgs) -> Result<(), Failure> {
    terminal::print(built_in::text(&args.name).unwrap_or(mechanism::BUILT_IN.1))
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  streamer check case.toml --set gas.pressure=0.5bar")]
pub struct CheckArgs {
    #[command(flatten)]
    case: CaseArgs,
}

pub fn check(args: CheckArgs, verbosity: Verbosity) -> Result<(), Failure> {
    let case = args.case.source().load()?;
    case.warnings().iter().for_each(|text| terminal::warn(text));
    let list = case.chemistry.as_ref().map(|chemistry| chemistry.mechanism.description()).unwrap_or_default();
    let files = [
        ("gas.model", &case.gas.provenance()[..]),
        ("chemistry.reactions", &list),
        ("voltage.file", case.drive.provenance()),
    ];
    verbosity.print(&(case.to_toml() + &files.map(|(key, provenance)| comment(key, provenance)).concat()))
}

/// What was read from the file that `key` names, as comments, so that the output stays a case.
fn comment(key: &str, provenance: &[(&str, String)]) -> String {
    let lines = provenance.iter().map(|(topic, text)| format!("#   {topic:<15}{text}\n"));
    if provenance.is_empty() {
        String::new()
    } else {
        format!("\n# Read from {key}:\n{}", lines.collect::<String>())
    }
}
