//! Simulator of streamer discharges: the command line around `streamer-kernel`.
//!
//! Data flows one way: `case` → kernel → `run` (records) → `output` (files and plots).

mod case;
mod cli;
mod error;
mod gas;
mod html;
mod output;
mod paper;
mod plot;
mod run;
#[cfg(test)]
mod seeded;
mod sweep;
mod text;
mod units;
mod waveform;

use std::io::Write;
use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            // With standard error closed, the exit status is all that is left to report with.
            let _ = writeln!(std::io::stderr(), "error: {failure}");
            ExitCode::from(failure.exit_status())
        }
    }
}
