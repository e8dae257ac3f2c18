//! `streamer validate`.

use std::path::PathBuf;

use super::terminal::{Progress, Verbosity};
use crate::claims::{Effort, Request};
use crate::{Failure, validation};

const EXAMPLES: &str = "\
Examples:
  streamer validate --quick            All but the longest comparisons
  streamer validate rod townsend --out checks

Open report.html in the output folder to see each figure beside its claims.";

/// Compare the program with exact solutions, other codes, published simulations and experiments
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to compare [default: all]
    #[arg(value_name = "TARGET", value_parser = validation::TARGETS.map(|target| target.heading.name))]
    targets: Vec<String>,

    /// Folder for the results; files of an earlier report are replaced
    #[arg(long, value_name = "DIR", default_value = "out/validate")]
    out: PathBuf,

    /// Leave out the longest comparisons, and mark their claims as skipped
    #[arg(long)]
    quick: bool,

    /// The folder transport_data of afivo-streamer, whose reaction lists the target air-lists needs
    #[arg(long, value_name = "DIR")]
    lists: Option<PathBuf>,

    /// Check against the claims in this file, not the built-in ones
    #[arg(long, value_name = "FILE")]
    claims: Option<PathBuf>,

    /// For maintainers, in a checkout: make the values measured now the regression values
    #[arg(long, hide = true, conflicts_with = "claims")]
    store_values: bool,
}

pub fn run(
    Args { targets, out, quick, lists, claims, store_values }: Args,
    verbosity: Verbosity,
) -> Result<(), Failure> {
    let request = Request {
        targets,
        effort: if quick { Effort::Quick } else { Effort::Default },
        out,
        claims,
        store_values,
    };
    let outcome = validation::validate(&request, lists, &Progress::new(verbosity))?;
    verbosity.print(&outcome.digest)?;
    outcome.verdict()
}
