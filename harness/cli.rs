//! The command line. Each subcommand's arguments live beside the code that serves it.

use clap::{CommandFactory, Parser, Subcommand};

use crate::case;
use crate::error::Failure;
use crate::output::terminal;

const MAX_THREADS: i64 = 1024;

const EXAMPLES: &str = "\
Examples:
  streamer run paper-streamer          Simulate a built-in case
  streamer init > case.toml            Start a case of your own
  streamer run case.toml --set voltage.value=12kV --out 12kV

Exit status: 0 done, 1 a simulation or a claim failed, 2 bad usage or input.
STREAMER_SIMD=scalar|portable|avx2|avx512 forces a vector back end.";

/// Simulator of streamer discharges: 1.5D drift-diffusion on an adaptive mesh, with error control
#[derive(Parser)]
#[command(name = "streamer", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate one case, and write its results and a report
    Run(crate::run::command::Args),
    Reproduce(crate::paper::Args),
    /// Run a case for many values of its keys, on all cores, and tabulate the results
    Sweep(crate::sweep::command::Args),
    /// Show what is read from a gas: its coefficients, range and breakdown field
    Gas(crate::gas::command::Args),
    /// Print a built-in case, with comments, to start from
    Init(case::commands::InitArgs),
    /// Validate a case and print it with its defaults filled in, without running it
    Check(case::commands::CheckArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(streamer completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Serves the command that the process was started with.
pub fn run() -> Result<(), Failure> {
    let cli = Cli::parse();
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()
            .map_err(|cause| Failure::Run(format!("cannot start {threads} threads: {cause}")))?;
    }
    match cli.command {
        Command::Run(args) => crate::run::command::run(args),
        Command::Reproduce(args) => crate::paper::run(args),
        Command::Sweep(args) => crate::sweep::command::run(args),
        Command::Gas(args) => crate::gas::command::run(args),
        Command::Init(args) => case::commands::init(&args),
        Command::Check(args) => case::commands::check(&args),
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
