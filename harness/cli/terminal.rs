//! Standard output and standard error, without the panics of `println!`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::signals;
use crate::{Failure, Watcher};

/// Writes `text` to standard output. A reader that has left, such as `head`, is not an error.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes a warning to standard error.
pub fn warn(text: &str) {
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(io::stderr(), "warning: {text}");
}

/// How much a command tells about its work. Warnings and errors are always given.
#[derive(Clone, Copy, PartialEq)]
pub enum Verbosity {
    Quiet,
    Normal,
}

impl Verbosity {
    /// As [`print()`], unless it is quiet.
    pub fn print(self, text: &str) -> Result<(), Failure> {
        if self == Self::Quiet { Ok(()) } else { print(text) }
    }
}

/// A bar on standard error, drawn on a terminal only, for work that a signal stops. It gives each warning once.
pub struct Progress(ProgressBar, Mutex<BTreeSet<String>>);

impl Progress {
    const UNITS: u64 = 1000;

    pub fn new(verbosity: Verbosity) -> Self {
        let style = ProgressStyle::with_template("{bar:32} {percent:>3}% {elapsed:>3}  {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = match verbosity {
            Verbosity::Quiet => ProgressBar::hidden(),
            Verbosity::Normal => ProgressBar::new(Self::UNITS),
        };
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear), Mutex::default())
    }
}

impl Watcher for Progress {
    fn show(&self, done: f64, state: &str) {
        self.0.set_position((done * Self::UNITS as f64) as u64);
        self.0.set_message(state.to_owned());
    }

    fn warn(&self, warning: &str) {
        if self.1.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.into()) {
            self.0.suspend(|| warn(warning));
        }
    }

    fn should_stop(&self) -> bool {
        signals::received().is_some()
    }
}
