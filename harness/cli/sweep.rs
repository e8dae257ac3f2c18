//! `streamer sweep`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::case::CaseArgs;
use super::signals;
use super::terminal::{self, Progress, Verbosity};
use crate::{Failure, Sweep, SweepOptions, Vary};

const EXAMPLES: &str = "\
Examples:
  streamer sweep paper-streamer --vary voltage.value=11kV,12kV,13kV
  streamer sweep case.toml --vary voltage.value=10kV:14kV:5 --vary initial.electrons=1e10:1e14:3:log
  streamer sweep case.toml --vary geometry.gap=5mm,10mm --with initial.seeds.0.center=5mm,10mm
  streamer sweep case.toml --vary gas.pressure=0.5bar:1bar:64 --shard 3/8 --out pressures

The folder gets sweep.csv, sweep.png, report.html and a folder for each run.
Started again, a sweep does only what is missing.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    case: CaseArgs,

    /// A key and its values: V1,V2,… or FROM:TO:COUNT or FROM:TO:COUNT:log; repeat for a grid
    #[arg(long, required = true, value_name = "KEY=VALUES", value_parser = Vary::parse)]
    vary: Vec<Vary>,

    /// A key that changes in step with the --vary before it, and as many values
    #[arg(long, value_name = "KEY=VALUES", value_parser = Vary::parse)]
    with: Vec<Vary>,

    /// Do only the I-th of N parts, counted from 1; parts may share a folder at the same time
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
    shard: (usize, usize),

    /// The folder for the results [default: out/CASE-sweep]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,

    /// Also run a finer copy of each run, and state the error of each result
    #[arg(long)]
    verify: bool,
}

fn parse_shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    numbers
        .filter(|&(number, count)| (1..=count).contains(&number))
        .ok_or("write I/N with I from 1 to N, such as 2/8")
}

/// Only the `matches` know the order of `--vary` and `--with`.
pub fn run(args: Args, matches: &clap::ArgMatches, verbosity: Verbosity) -> Result<(), Failure> {
    let places = |name| matches.indices_of(name).into_iter().flatten();
    let followers = places("with").zip(args.with.into_iter().map(Vary::in_step));
    let varied: BTreeMap<_, _> = places("vary").zip(args.vary).chain(followers).collect();
    let sweep = Sweep::new(args.case.source(), &Vec::from_iter(varied.into_values()))?;
    signals::catch()?;
    let path = args.out.unwrap_or_else(|| Path::new("out").join(format!("{}-sweep", sweep.name())));
    let options = SweepOptions { shard: Some(args.shard), verify: args.verify, threads: None };
    let outcome = sweep.run(&path, &options, &Progress::new(verbosity))?;
    outcome.warnings.iter().for_each(|warning| terminal::warn(warning));
    verbosity.print(&outcome.digest)?;
    outcome.failure.map_or(Ok(()), Err)
}
