//! `streamer reproduce`.

use std::path::PathBuf;

use super::terminal::{Progress, Verbosity};
use crate::claims::{Effort, Request};
use crate::{Failure, paper};

const EXAMPLES: &str = "\
Examples:
  streamer reproduce                   Every figure and the table, 100 pulses included
  streamer reproduce --quick           The same, but only six pulses
  streamer reproduce fig05 table1 --out figures

Open report.html in the output folder to see each figure beside its claims.";

/// Regenerate the figures of Duarte et al. (2012) and check the paper's claims
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to reproduce [default: all but sensitivity]
    #[arg(value_name = "TARGET", value_parser = paper::TARGETS.map(|target| target.name))]
    targets: Vec<String>,

    /// Folder for the results; files of an earlier reproduction are replaced
    #[arg(long, value_name = "DIR", default_value = "out/reproduce")]
    out: PathBuf,

    /// Stop after six pulses, and mark the claims that need more as skipped
    #[arg(long, conflicts_with = "full")]
    quick: bool,

    /// Also recompute the stored reference solution, and run the sensitivity ensemble
    #[arg(long)]
    full: bool,

    /// Check against the claims in this file, not the built-in ones
    #[arg(long, value_name = "FILE")]
    claims: Option<PathBuf>,

    /// For maintainers, in a checkout: only recompute and rewrite the stored reference
    #[arg(long, hide = true, conflicts_with_all = ["targets", "quick", "full", "claims"])]
    store_reference: bool,

    /// For maintainers, in a checkout: make the values measured now the regression values
    #[arg(long, hide = true, conflicts_with_all = ["claims", "store_reference"])]
    store_values: bool,
}

pub fn run(args: Args, verbosity: Verbosity) -> Result<(), Failure> {
    if args.store_reference {
        let done = paper::store_reference(&Progress::new(verbosity))?;
        return verbosity.print(&done);
    }
    let effort = match (args.quick, args.full) {
        (true, _) => Effort::Quick,
        (_, true) => Effort::Full,
        _ => Effort::Default,
    };
    let Args { targets, out, claims, store_values, .. } = args;
    let outcome =
        paper::reproduce(&Request { targets, effort, out, claims, store_values }, &Progress::new(verbosity))?;
    verbosity.print(&outcome.digest)?;
    outcome.verdict()
}
