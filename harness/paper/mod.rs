//! `streamer reproduce`: the figures, the table and the claims of Duarte et al. (arXiv:1103.0506).
//!
//! Each of the `targets` names the `runs` that it needs. A `study` does every distinct run once,
//! in parallel, and hands each target its `records`. From them the target measures its claims and
//! draws its figure. `claims` judges the values, and `report` writes it all down.

mod claims;
mod history;
mod independent;
mod maintain;
mod model;
mod records;
mod reference;
mod regression;
mod report;
mod runs;
mod study;
mod targets;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use crate::error::Failure;
use crate::output::{files, terminal};
use claims::{Claims, Status};
use model::Model;
use study::{Effort, Study};
use targets::Target;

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
    #[arg(value_name = "TARGET", value_parser = targets::ALL.map(|target| target.name))]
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

/// Serves `streamer reproduce`.
pub fn run(args: Args) -> Result<(), Failure> {
    let model = Model::paper(crate::case::backend()?);
    if args.store_reference {
        return maintain::store_reference(&model);
    }
    let effort = match (args.quick, args.full) {
        (true, _) => Effort::Quick,
        (_, true) => Effort::Full,
        _ => Effort::Default,
    };
    let claims = match &args.claims {
        Some(path) => Claims::read(path)?,
        None if args.store_values => maintain::claims_in_checkout()?,
        None => Claims::built_in(),
    };
    let targets = targets::select(&args.targets, effort);
    if let Some(path) = &args.claims {
        check_own_claims(path, &claims, &targets, &args.out)?;
    }
    let mut study = Study { model, effort, claims };
    files::create_folder(&args.out)?;
    report::begin(&args.out)?;

    let started = std::time::Instant::now();
    let store = study.simulate(&targets)?;
    if args.store_values {
        study.claims = maintain::store_values(&study, &targets, &store)?;
    }
    let findings: Vec<_> = targets.iter().map(|target| study.examine(target, &store)).collect();
    report::write(&args.out, &study, &findings, started.elapsed())?;
    terminal::print(&report::summary(&findings, &args.out))?;

    let stopped = findings.iter().filter_map(|finding| {
        let reason = finding.exhibit.as_ref().err()?;
        Some(format!("{} could not be made: {reason}", finding.target.name))
    });
    let failed = (findings.iter().filter(|finding| finding.exhibit.is_ok()))
        .flat_map(|finding| &finding.verdicts)
        .filter(|verdict| verdict.status == Status::Failed)
        .map(|verdict| format!("the claim {} failed: {}", verdict.claim.id, verdict.note));
    match stopped.chain(failed).collect::<Vec<_>>() {
        faults if faults.is_empty() => Ok(()),
        faults => Err(Failure::Run(faults.join("\n       "))),
    }
}

/// Refuses a file of claims that would check nothing, or that the results would replace.
fn check_own_claims(path: &Path, claims: &Claims, targets: &[&Target], out: &Path) -> Result<(), Failure> {
    let chosen = |name: &str| targets.iter().any(|target| target.name == name);
    let results = out.join("claims.json").canonicalize();
    let fault = if !claims.claims.iter().any(|claim| chosen(&claim.target)) {
        "it has no claim about the chosen targets, so nothing would be checked"
    } else if results.is_ok_and(|results| path.canonicalize().is_ok_and(|path| path == results)) {
        "the results would replace it; rename it, or choose another folder with --out"
    } else {
        return Ok(());
    };
    Err(Failure::Input(format!("{}: {fault}", path.display())))
}
