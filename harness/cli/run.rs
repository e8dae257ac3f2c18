//! `streamer run`.

use std::path::{Path, PathBuf};

use super::case::CaseArgs;
use super::signals;
use super::terminal::{self, Progress, Verbosity};
use crate::output::{folder, tables};
use crate::record::summary::Summary;
use crate::text::{Side, aligned};
use crate::watch::Watcher;
use crate::{Case, Failure, RunOptions, Start};

const EXAMPLES: &str = "\
Examples:
  streamer run paper-streamer
  streamer run case.toml --set voltage.value=12kV --set numerics.levels=12 --out 12kV
  streamer run case.toml --resume --set output.end=20ns
  streamer run case.toml --verify

The folder gets summary.json, profiles.csv, history.csv, pulses.csv, report.html and a checkpoint.
Ctrl-C saves the run, and --resume continues it.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    case: CaseArgs,

    /// The folder for the results [default: out/CASE]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,

    /// Continue from the folder's checkpoint, if it has one; output.end may be extended
    #[arg(long)]
    resume: bool,

    /// Replace the results that the folder holds
    #[arg(long, conflicts_with = "resume")]
    overwrite: bool,

    /// Also run a finer copy, and state the error of each result
    #[arg(long)]
    verify: bool,
}

pub fn run(args: Args, verbosity: Verbosity) -> Result<(), Failure> {
    signals::catch()?;
    let case = args.case.source().load()?;
    let extent: Vec<_> =
        case.drive.provenance().iter().filter(|(topic, _)| ["time span", "peak"].contains(topic)).collect();
    if let [(_, span), (_, peak)] = extent[..] {
        verbosity.print(&format!("voltage.file runs from {span}, with a peak of {peak}.\n"))?;
    }
    case.warnings.iter().for_each(|text| terminal::warn(text));
    let folder = args.out.unwrap_or_else(|| Path::new("out").join(&case.name));
    let start = match (args.resume, args.overwrite) {
        (true, _) => Start::Resume,
        (_, true) => Start::Overwrite,
        _ => Start::Fresh,
    };
    let options = RunOptions { out: Some(folder.clone()), start, verify: args.verify, threads: None };
    let progress = Progress::new(verbosity);
    let outcome = crate::run::outcome(case.clone(), &options, &progress)?;
    let warnings = outcome.summary.warnings.iter();
    warnings.skip(case.warnings.len()).for_each(|text| progress.warn(text));
    drop(progress);
    let printed = verbosity.print(&digest(&case, &outcome.summary, &folder));
    outcome.failure.map_or(printed, Err)
}

/// The last snapshots, the pulses where those say little, and where the rest is.
fn digest(case: &Case, summary: &Summary, folder: &Path) -> String {
    const MOST_SNAPSHOTS: usize = 12;
    const MOST_PULSES: usize = 6;
    let mut text = aligned(&tables::snapshots(summary, MOST_SNAPSHOTS), Side::Right);
    if case.drive.period().is_some() || case.output.may_stop() || summary.errors.is_some() {
        text += &format!("\n{}\n", aligned(&tables::pulses(summary, MOST_PULSES), Side::Right));
    }
    if let Some(chemistry) = case.chemistry.as_ref().filter(|chemistry| !chemistry.pathways.is_empty()) {
        text += &format!(
            "{}\n",
            aligned(&tables::yields(summary, &chemistry.pathway_names(), MOST_PULSES), Side::Right)
        );
    }
    text.extend(summary.discs.iter().map(|discs| format!("{discs}\n")));
    format!(
        "{text}{} in {:.2} s. Results: {}\n",
        summary.steps,
        summary.wall_s,
        folder.join(folder::REPORT).display()
    )
}
