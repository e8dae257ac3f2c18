//! The command line: flags, the terminal and signals, with a file for each command.

mod case;
mod gas;
mod reproduce;
mod run;
mod signals;
mod sweep;
mod terminal;
mod validate;

use std::ffi::OsString;
use std::io::Write;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::terminal::Verbosity;
use crate::Failure;
use crate::threads::MAX_THREADS;

const EXAMPLES: &str = "\
Examples:
  streamer run paper-streamer          Simulate a built-in case
  streamer init > case.toml            Start a case of your own
  streamer run case.toml --set voltage.value=12kV --out 12kV

Exit status:
    0  Done
    1  A simulation or a claim failed, or a file could not be written
    2  Bad usage or input
  101  An internal error: a fault in the program
  129  Stopped by a hang-up (SIGHUP)
  130  Stopped by Ctrl-C (SIGINT)
  143  Stopped by SIGTERM
After one of these signals, a run or a sweep saves itself and then ends by that signal.

STREAMER_SIMD=scalar|portable|avx2|avx512 forces a vector back end.";

/// Simulator of streamer discharges, in 1.5D and (r, z), on an adaptive mesh with error control
#[derive(Parser)]
#[command(name = "streamer", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS as i64))]
    threads: Option<u16>,

    /// Print only warnings and errors: no progress bar and no tables
    #[arg(short, long, global = true, display_order = 101)]
    quiet: bool,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate one case, and write its results and a report
    Run(run::Args),
    Reproduce(reproduce::Args),
    Validate(validate::Args),
    /// Run a case for many values of its keys, on all cores, and tabulate the results
    Sweep(sweep::Args),
    /// Show what is read from a gas: its coefficients, range, breakdown field and reactions
    Gas(gas::Args),
    /// Print a built-in case, with comments, to start from
    Init(case::InitArgs),
    /// Check a case, and print it with its defaults filled in, without running it
    Check(case::CheckArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(streamer completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Serves the command in `arguments`, the first of which names the program, and gives the exit status.
///
/// It takes over the process: it prints, catches signals, and exits at once on bad usage.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = Cli::command().get_matches_from(arguments);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let Err(failure) = serve(cli, matches.subcommand().map_or(&matches, |(_, own)| own)) else {
        return 0;
    };
    // With standard error closed, the exit status is all that is left to report with.
    let _ = writeln!(std::io::stderr(), "error: {failure}");
    match failure {
        Failure::Run(_) => 1,
        Failure::Input(_) => 2,
        Failure::Interrupted(_) => signals::end_by(signals::received().unwrap_or(2)),
    }
}

fn serve(cli: Cli, matches: &ArgMatches) -> Result<(), Failure> {
    let only_prints = matches!(
        cli.command,
        Command::Init(_) | Command::Completions { .. } | Command::Gas(gas::Args { json: true, .. })
    );
    if cli.quiet && only_prints {
        return Err(Failure::Input("--quiet would hide the text that this command is for; remove it".into()));
    }
    let verbosity = if cli.quiet { Verbosity::Quiet } else { Verbosity::Normal };
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()
            .map_err(|cause| Failure::Run(format!("cannot start {threads} threads: {cause}")))?;
    }
    match cli.command {
        Command::Run(args) => run::run(args, verbosity),
        Command::Reproduce(args) => reproduce::run(args, verbosity),
        Command::Validate(args) => validate::run(args, verbosity),
        Command::Sweep(args) => sweep::run(args, matches, verbosity),
        Command::Gas(args) => gas::run(args, verbosity),
        Command::Init(args) => case::init(&args),
        Command::Check(args) => case::check(args, verbosity),
        Command::Completions { shell } => print_completions(shell),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "streamer", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_are_consistent() {
        Cli::command().debug_assert();
    }
}
