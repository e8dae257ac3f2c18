//! One simulation, from a case to its folder of results.
//!
//! The loop steps the kernel and feeds a `record`. The record and the kernel's state make a
//! `checkpoint`, and every output is a function of those two, which is why a resumed run gives the
//! bytes of an unbroken one.

mod checkpoint;
pub mod command;
mod folder;
mod head_velocity;
pub mod record;
mod resolution;
pub mod signals;
pub mod space_time;
pub mod thinning;
pub mod threads;

use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use streamer_kernel::{Bump, Cause, Error, Simulation};

use crate::case::Case;
use crate::error::Failure;
use crate::output::profiles::ProfilesFile;
use crate::output::summary::Summary;
use crate::output::{history, report};
use crate::units::{self, Dimension};
use checkpoint::Checkpoint;
use folder::Folder;
pub use folder::Start;
use record::Record;

/// The length to give the progress bar.
pub const PROGRESS_UNITS: u64 = 1000;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// Less work than this is cheaper to lose in a power cut than to wait for the disk.
const WORTH_SYNCING: Duration = Duration::from_secs(1);

/// A run whose results were written, whether or not it reached its end.
pub struct Outcome {
    pub summary: Summary,
    /// Why it stopped early.
    pub failure: Option<Failure>,
}

/// Runs `case` into `folder`, and prints nothing. Pass `ProgressBar::hidden()` for no progress.
///
/// After [`signals::catch`], a signal ends the run with a checkpoint. An `Err` means that the run
/// could not start, or that its results could not be written.
pub fn run(case: &Case, folder: &Path, start: Start, progress: &ProgressBar) -> Result<Outcome, Failure> {
    let started = Instant::now();
    let arena = Bump::new();
    let mut simulation =
        Simulation::new(&case.config(), &case.gas, &arena).map_err(|error| Failure::Input(explain(error)))?;
    simulation.set_parallel(&threads::Threads);
    let folder = Folder::claim(folder, start)?;
    let resumed = folder.has_checkpoint();
    let record = if resumed {
        Checkpoint::restore(&folder.checkpoint(), case, &mut simulation)?
    } else {
        // This first checkpoint says whose folder it is, however soon the run is killed.
        let record = Record::new(case);
        Checkpoint::save(&folder.checkpoint(), case, &simulation, &record, false)?;
        record
    };
    let mut run = Run {
        case,
        profiles: ProfilesFile::open(&folder.profiles(), record.profiles)?,
        folder,
        simulation,
        record,
        started,
        resumed,
    };
    if run.next_snapshot().is_none() {
        let summary = run.summary(None);
        if run.folder.has_results() && summary.is_already_in(&run.folder.summary()) {
            return Ok(Outcome { summary, failure: None });
        }
    }
    let outcome = run.advance(progress).and_then(|failure| run.finish(failure));
    outcome.map_err(|failure| run.abandon(&failure))
}

struct Run<'a> {
    case: &'a Case,
    folder: Folder,
    simulation: Simulation<'a>,
    record: Record,
    profiles: ProfilesFile,
    started: Instant,
    resumed: bool,
}

impl Run<'_> {
    /// Steps to the end, or gives the reason for stopping short of it.
    fn advance(&mut self, progress: &ProgressBar) -> Result<Option<Failure>, Failure> {
        let interval = self.case.output.checkpoint_interval;
        let (mut saved, mut shown) = (Instant::now(), Instant::now());
        while let Some(until) = self.next_snapshot() {
            while self.simulation.time() < until {
                if let Some(signal) = signals::received() {
                    return Ok(Some(self.interruption(signal)));
                }
                match self.simulation.step(until) {
                    Ok(step) => self.record.note_step(self.case, &self.simulation, &step),
                    Err(error) => return Ok(Some(Failure::Run(explain(error)))),
                }
                let now = Instant::now();
                if (now - saved).as_secs_f64() >= interval {
                    self.save()?;
                    saved = Instant::now();
                }
                if now - shown >= PROGRESS_INTERVAL {
                    self.show(progress);
                    shown = now;
                }
            }
            self.take_snapshot()?;
        }
        Ok(None)
    }

    fn next_snapshot(&self) -> Option<f64> {
        let times = &self.case.output.times;
        let taken = self.record.snapshots.last().map_or(-1.0, |last| last.values.t_s);
        times.get(times.partition_point(|&time| time <= taken)).copied()
    }

    fn take_snapshot(&mut self) -> Result<(), Failure> {
        let written = self.profiles.append(&self.simulation)?;
        self.record.note_snapshot(self.case, &self.simulation, written);
        Ok(())
    }

    fn save(&self) -> Result<(), Failure> {
        let durable = self.resumed || self.started.elapsed() >= WORTH_SYNCING;
        if durable {
            self.profiles.sync()?;
        }
        let path = self.folder.checkpoint();
        Checkpoint::save(&path, self.case, &self.simulation, &self.record, durable)
    }

    fn finish(&mut self, failure: Option<Failure>) -> Result<Outcome, Failure> {
        self.save()?;
        // The last state of a broken run is shown too. It comes after the checkpoint, so that a
        // resumed run drops it.
        let shown = self.record.snapshots.last().map(|last| last.values.t_s);
        if shown != Some(self.simulation.time()) {
            self.take_snapshot()?;
        }
        history::write(&self.folder.history(), &self.record)?;
        let mut summary = self.summary(failure.as_ref());
        report::write(&self.folder.report(), self.case, &summary, &self.record, &self.profiles)?;
        // Last, so that a summary that says "complete" vouches for the other files.
        summary.wall_s = self.started.elapsed().as_secs_f64();
        summary.write(&self.folder.summary())?;
        Ok(Outcome { summary, failure })
    }

    /// Gives up after a file could not be written.
    fn abandon(&self, failure: &Failure) -> Failure {
        let failure =
            Failure::Run(format!("{failure}; the last checkpoint is whole, so make room and add --resume"));
        // The summary is small and may still fit; if not, the first error is the one to report.
        let _ = self.summary(Some(&failure)).write(&self.folder.summary());
        failure
    }

    fn summary(&self, failure: Option<&Failure>) -> Summary {
        Summary::new(self.case, &self.record, failure, self.started.elapsed())
    }

    fn interruption(&self, signal: u8) -> Failure {
        let message = format!("interrupted at t = {}; add --resume to go on", self.time_text());
        Failure::Interrupted { signal, message }
    }

    fn show(&self, progress: &ProgressBar) {
        let done = self.simulation.time() / self.case.output.end;
        progress.set_position((done * PROGRESS_UNITS as f64) as u64);
        let cells = self.simulation.cells();
        progress.set_message(format!("t = {}, {cells} cells", self.time_text()));
    }

    fn time_text(&self) -> String {
        units::format(self.simulation.time(), Dimension::Time)
    }
}

/// The kernel's error, with the setting to try.
fn explain(error: Error) -> String {
    let advice = match error {
        Error::TooManyLeaves { .. } => "raise numerics.max_leaves, or numerics.mesh_tolerance",
        Error::StepFailed { cause: Cause::Relaxation, .. } => {
            "if the streamer has bridged the gap, end the run or the pulse sooner"
        }
        Error::StepFailed { .. } => {
            "check the voltage and the gas, raise numerics.levels, or shorten numerics.min_step \
             or a fixed step"
        }
        _ => return error.to_string(),
    };
    format!("{error}; {advice}")
}
