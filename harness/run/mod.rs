//! One simulation, from a case to its results.
//!
//! The loop steps the kernel and feeds a record. The record and the kernel's state make a checkpoint,
//! and every output is a function of those two, which is why a resumed run gives the bytes of an
//! unbroken one.

mod discs;
mod explain;
mod simulation;

use std::path::PathBuf;

use crate::case::Case;
use crate::error::Failure;
use crate::output::folder::{Folder, Start};
use crate::output::results::Results;
use crate::record::summary::Summary;
use crate::record::{Advice, verify};
use crate::threads;
use crate::watch::Watcher;
pub use simulation::Simulation;

/// What is asked of a run beyond its case. By default it writes no file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder for its files and checkpoints.
    pub out: Option<PathBuf>,
    /// What to do with the results that this folder holds.
    pub start: Start,
    /// Whether to state its error, from a finer copy.
    pub verify: bool,
    /// Threads of its own, in place of those of rayon's global pool.
    pub threads: Option<usize>,
}

/// Runs `case` to its end.
///
/// A run that fails or is stopped on the way still has results: see [`Results::failure`].
///
/// # Errors
/// If the run could not start, or its files could not be written.
pub fn run(case: &Case, options: &RunOptions, watcher: &dyn Watcher) -> Result<Results, Failure> {
    let mut simulation = Simulation::start(case.clone(), options)?;
    let (Outcome { summary, failure, .. }, checkpoint) =
        threads::with(options.threads, || simulation.complete(options.verify, watcher))??;
    match &options.out {
        Some(folder) => Ok(Results::load(folder)?.ended_by(failure)),
        None => Ok(Results::in_memory(simulation.into_kept(summary, checkpoint), failure)),
    }
}

/// The same, for a caller that needs no more than the summary.
pub fn outcome(case: Case, options: &RunOptions, watcher: &dyn Watcher) -> Result<Outcome, Failure> {
    Ok(Simulation::start(case, options)?.complete(options.verify, watcher)?.0)
}

/// A run that has its results, whether or not it reached its end.
pub struct Outcome {
    pub summary: Summary,
    /// Why it, or its finer copy, stopped early.
    pub failure: Option<Failure>,
    advice: Advice,
}

impl Simulation {
    fn start(case: Case, options: &RunOptions) -> Result<Self, Failure> {
        if options.out.is_none() && options.start != Start::Fresh {
            return Err(Failure::Input(
                "a run can resume or overwrite only in a folder; name one as out".into(),
            ));
        }
        let mut simulation = Self::new(case)?;
        if let Some(path) = &options.out {
            simulation.attach_folder(Folder::claim(path, options.start)?)?;
        }
        Ok(simulation)
    }

    /// Also gives the last checkpoint, if no folder has it.
    fn complete(&mut self, verify: bool, watcher: &dyn Watcher) -> Result<(Outcome, Vec<u8>), Failure> {
        let folder = self.folder.as_ref().filter(|_| self.next_snapshot().is_none());
        let stored = folder.filter(|folder| folder.has_results(self.case())).and_then(|folder| {
            Some(self.outcome(None)).filter(|outcome| folder.has_summary(&outcome.summary))
        });
        let (outcome, checkpoint) = if let Some(outcome) = stored {
            (outcome, Vec::new())
        } else {
            self.folder
                .iter()
                .try_for_each(|folder| if verify { Ok(()) } else { folder.clear_finer_copy() })?;
            let ended =
                self.advance(self.case().output.end, watcher).and_then(|failure| self.finish(failure));
            ended.map_err(|failure| self.abandon(&failure))?
        };
        Ok((
            if verify && outcome.failure.is_none() { self.verify(outcome, watcher)? } else { outcome },
            checkpoint,
        ))
    }

    fn finish(&mut self, failure: Option<Failure>) -> Result<(Outcome, Vec<u8>), Failure> {
        self.save()?;
        let checkpoint = if self.folder.is_some() { Vec::new() } else { self.checkpoint()? };
        // The last state of a broken run is shown too. It comes after the checkpoint, so that a
        // resumed run drops it.
        self.show_state()?;
        self.folder.iter().try_for_each(|folder| folder.write_history(&self.record))?;
        Ok((self.publish(self.outcome(failure))?, checkpoint))
    }

    /// Runs the finer copy, and adds the errors to the results of this complete run.
    fn verify(&self, mut first: Outcome, watcher: &dyn Watcher) -> Result<Outcome, Failure> {
        let finer = verify::finer(self.case(), first.advice).map_err(Failure::Run)?;
        let out = self.folder.as_ref().map(Folder::finer_copy);
        let run_copy = |start| {
            outcome(finer.clone(), &RunOptions { out: out.clone(), start, ..RunOptions::default() }, watcher)
        };
        // The copy that is there may be damaged, or be for a run that has since got other advice.
        let copy = match run_copy(if out.is_some() { Start::Resume } else { Start::Fresh }) {
            Err(Failure::Input(_)) if out.is_some() => run_copy(Start::Overwrite),
            copy => copy,
        }?;
        first.failure = match copy.failure {
            Some(Failure::Interrupted(_)) => {
                let message = format!("interrupted in the finer copy{}", self.resume_advice());
                return Ok(Outcome { failure: Some(Failure::Interrupted(message)), ..first });
            }
            failure => failure.map(|cause| {
                Failure::Run(format!("the finer copy failed, so later results have no error: {cause}"))
            }),
        };
        let summary = &mut first.summary;
        summary
            .warnings
            .extend(first.failure.as_ref().map(Failure::to_string).or(verify::warning(copy.advice)));
        summary.compare_with(&copy.summary);
        let is_published = self.folder.as_ref().is_some_and(|folder| folder.has_summary(summary));
        if is_published { Ok(first) } else { self.publish(first) }
    }

    fn publish(&self, mut outcome: Outcome) -> Result<Outcome, Failure> {
        let (summary, mut folder) = (&mut outcome.summary, self.folder.iter());
        folder.clone().try_for_each(|folder| {
            folder.write_reports(self.case(), summary, &self.record, &self.profiles)
        })?;
        summary.wall_s = self.started.elapsed().as_secs_f64();
        folder.try_for_each(|folder| folder.write_summary(summary))?;
        Ok(outcome)
    }

    /// Gives up after a file could not be written.
    fn abandon(&self, failure: &Failure) -> Failure {
        let Some(folder) = &self.folder else {
            return failure.clone();
        };
        let failure =
            Failure::Run(format!("{failure}; the last checkpoint is whole, so make room and add --resume"));
        // The summary is small and may still fit; if not, the first error is the one to report.
        let _ = folder.write_summary(&self.outcome(Some(failure.clone())).summary);
        failure
    }

    fn outcome(&self, failure: Option<Failure>) -> Outcome {
        let mut summary = Summary::new(self.case(), &self.record, failure.as_ref(), self.started.elapsed());
        if failure.is_none() && self.is_complete() {
            summary.discs = discs::fit(self.case(), &self.record);
        }
        summary.warnings.extend(self.folder.as_ref().and_then(|folder| folder.lock.warning()));
        Outcome { summary, failure, advice: self.record.advice(self.case()) }
    }
}
