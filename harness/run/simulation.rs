//! A case under way: the kernel, and the record that its steps feed.

use std::fmt;
use std::time::{Duration, Instant};

use serde_json::Value;
use streamer_kernel::{Error, Simulation as Kernel};

use super::discs;
use super::explain::{explain, reason_to_stop, with_setting};
use crate::case::Case;
use crate::engine::Engine;
use crate::error::Failure;
use crate::output::checkpoint::Checkpoint;
use crate::output::fields::{self, Fields};
use crate::output::folder::Folder;
use crate::output::profiles::{self, Profiles};
use crate::output::results::{Kept, Results};
use crate::output::table::Table;
use crate::output::{files, species};
use crate::record::Record;
use crate::record::limits::STEPS_PER_LOOK;
use crate::record::summary::Summary;
use crate::threads::with_waiting_threads;
use crate::units::{self, Dimension};
use crate::watch::Watcher;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A run whose loop is the caller's.
///
/// It lands on the snapshots of its case and on each time that it is advanced to. Stopped at the
/// same times as [`run`](crate::run()), it gives the same numbers.
///
/// ```
/// let mut simulation = streamer::Simulation::new(streamer::Source::new("paper-streamer").load()?)?;
/// while simulation.kernel().head().position > 9e-3 {
///     simulation.advance_to(simulation.time() + 1e-10, &())?;
/// }
/// assert!((0.5e-9..2e-9).contains(&simulation.time()));
/// # Ok::<(), streamer::Failure>(())
/// ```
pub struct Simulation {
    engine: Engine,
    pub(super) record: Record,
    /// profiles.csv and species.csv.
    pub(super) profiles: [Profiles; 2],
    fields: Fields,
    pub(super) folder: Option<Folder>,
    pub(super) started: Instant,
}

impl Simulation {
    /// The `case` at t = 0.
    ///
    /// # Errors
    /// If its initial state does not fit `numerics.max_leaves`, or its gas is invalid there.
    pub fn new(case: Case) -> Result<Self, Failure> {
        let started = Instant::now();
        let engine = Engine::start(case).map_err(|error| Failure::Input(with_setting(error)))?;
        let record = Record::new(engine.case(), engine.kernel());
        Ok(Self {
            engine,
            record,
            profiles: Default::default(),
            fields: Fields::default(),
            folder: None,
            started,
        })
    }

    /// What is simulated.
    pub fn case(&self) -> &Case {
        self.engine.case()
    }

    /// The solver, which has the present state.
    pub fn kernel(&self) -> &Kernel<'_> {
        self.engine.kernel()
    }

    /// s.
    pub fn time(&self) -> f64 {
        self.kernel().time()
    }

    /// Whether the run has reached `output.end`, or what `output.stop` names.
    pub fn is_complete(&self) -> bool {
        self.time() >= self.case().output.end || self.has_stopped()
    }

    /// Steps until the time is exactly `time` s, which may lie beyond `output.end`, or until
    /// `output.stop` ends the run. It does nothing if that time is past.
    ///
    /// # Errors
    /// If no step can be taken, or the `watcher` asks for a stop. The state is then the last good one.
    pub fn advance_to(&mut self, time: f64, watcher: &dyn Watcher) -> Result<(), Failure> {
        if !(0.0..=1e6).contains(&time) {
            return Err(Failure::Input("the time to advance to must be between 0 and 1e6 s".into()));
        }
        self.advance(time, watcher)?.map_or(Ok(()), Err)
    }

    /// Advances to `output.end`.
    ///
    /// # Errors
    /// As [`Self::advance_to`].
    pub fn advance_to_end(&mut self, watcher: &dyn Watcher) -> Result<(), Failure> {
        self.advance_to(self.case().output.end, watcher)
    }

    /// The present state in numbers, as a snapshot of summary.json.
    pub fn snapshot(&self) -> Value {
        serde_json::json!(self.record.present(self.case(), self.kernel()))
    }

    /// The present state along the axis, as a snapshot of profiles.csv.
    pub fn profile(&self) -> Table {
        profiles::table(self.kernel())
    }

    /// The same as a snapshot of species.csv. It is empty without a reaction list.
    pub fn species(&self) -> Table {
        let table = |chemistry| species::table(self.case(), chemistry, self.kernel(), &self.profile());
        self.case().chemistry.as_ref().map(table).unwrap_or_default()
    }

    /// The present half-plane, as a file of `fields/` has it but with all digits. It is empty unless the
    /// model is axisymmetric.
    pub fn fields(&self) -> Table {
        self.kernel().section().map(|section| fields::table(self.case(), &section)).unwrap_or_default()
    }

    /// What is doubtful about the steps so far.
    pub fn warnings(&self) -> Vec<String> {
        self.record.warnings(self.case()).collect()
    }

    /// The results of a run that ends now. The simulation can go on.
    ///
    /// # Errors
    /// If the state cannot be saved.
    pub fn results(&self) -> Result<Results, Failure> {
        let case = if self.has_stopped() { self.case().clone() } else { self.case().ending_at(self.time()) };
        let mut record = self.record.clone();
        let copy =
            |file: usize| self.profiles[file].text(&(0..record.extents()[file].length)).map(Profiles::Memory);
        let (mut profiles, mut fields) = ([copy(0)?, copy(1)?], self.fields.clone());
        show_state(&case, self.kernel(), &mut record, &mut profiles, &mut fields)?;
        let checkpoint = Checkpoint::encode(&case, self.kernel(), &record)?;
        let mut summary = Summary::new(&case, &record, None, self.started.elapsed());
        summary.discs = discs::fit(&case, &record);
        Ok(Results::in_memory(Kept { case, record, summary, profiles, fields, checkpoint }, None))
    }

    /// Makes a new simulation that of `folder`, from its checkpoint if it has one.
    pub(super) fn attach_folder(&mut self, folder: Folder) -> Result<(), Failure> {
        if folder.has_checkpoint() {
            self.record = Checkpoint::restore(&folder.checkpoint(), &mut self.engine)?;
        } else {
            // This first checkpoint says whose folder it is, however soon the run is killed.
            files::write(&folder.checkpoint(), self.checkpoint()?)?;
            folder.write_inputs(self.case())?;
        }
        self.profiles = folder.open_profiles(&self.record)?;
        self.fields = folder.fields();
        self.fields
            .upgrade(&self.record.snapshots.iter().map(|taken| taken.values.t_s).collect::<Vec<_>>())?;
        self.folder = Some(folder);
        Ok(())
    }

    /// Steps to `end`, or gives the reason for stopping short of it. An `Err` is about a file.
    pub(super) fn advance(&mut self, end: f64, watcher: &dyn Watcher) -> Result<Option<Failure>, Failure> {
        let interval =
            Duration::try_from_secs_f64(self.case().output.checkpoint_interval).unwrap_or(Duration::MAX);
        let (mut saved, mut shown) = (Instant::now(), Instant::now());
        while let Some(until) = self.next_stop(end) {
            while self.time() < until && !self.has_stopped() {
                let is_shared = self.case().model.has_radial_grid;
                let mut steps = || self.step_for(interval.min(PROGRESS_INTERVAL), until, watcher);
                if let Err(failure) = if is_shared { with_waiting_threads(steps) } else { steps() } {
                    return Ok(Some(failure));
                }
                if saved.elapsed() >= interval {
                    self.save()?;
                    saved = Instant::now();
                }
                if shown.elapsed() >= PROGRESS_INTERVAL {
                    let pulse = self.case().drive.period().map(|period| {
                        let pulses = (end / period - 1e-9).ceil();
                        format!(", pulse {} of {pulses}", ((self.time() / period).floor() + 1.0).min(pulses))
                    });
                    let state = format!(
                        "t = {}, {} cells{}",
                        self.time_text(),
                        self.kernel().cells(),
                        pulse.unwrap_or_default()
                    );
                    watcher.show(self.time() / end, &state);
                    shown = Instant::now();
                }
            }
            if self.next_snapshot().is_some_and(|time| time <= self.time()) {
                self.show_state()?;
            }
        }
        Ok(None)
    }

    /// Steps towards `until` for about this `duration` of the clock.
    fn step_for(&mut self, duration: Duration, until: f64, watcher: &dyn Watcher) -> Result<(), Failure> {
        let started = Instant::now();
        loop {
            if watcher.should_stop() {
                return Err(self.interruption());
            }
            if let Some(cause) = reason_to_stop(self.case(), self.kernel(), &self.record) {
                return Err(Failure::Run(cause));
            }
            self.step(until, watcher)
                .map_err(|error| Failure::Run(explain(error, self.case(), self.kernel(), &self.record)))?;
            if self.time() >= until || self.has_stopped() || started.elapsed() >= duration {
                return Ok(());
            }
        }
    }

    fn step(&mut self, until: f64, watcher: &dyn Watcher) -> Result<(), Error> {
        let (engine, record) = (&mut self.engine, &mut self.record);
        let step = engine.step(until)?;
        let was_on_axis = record.findings.branching.0.is_empty();
        record.note_step(engine.case(), engine.kernel(), &step);
        if was_on_axis && !engine.case().is_copy {
            record.findings.branching.warning(engine.case()).iter().for_each(|warning| watcher.warn(warning));
        }
        if step.accepted && record.steps.accepted.is_multiple_of(STEPS_PER_LOOK) {
            let (shortfalls, case) = (engine.shortfalls(), engine.case());
            let warnings = record.findings.limits.look(case, engine.kernel().time(), shortfalls);
            warnings.iter().filter(|_| !case.is_copy).for_each(|warning| watcher.warn(warning));
        }
        Ok(())
    }

    /// Whether `output.stop` or `output.travel` ends the run here.
    fn has_stopped(&self) -> bool {
        self.record.stopped_at(self.case()).is_some()
    }

    fn next_stop(&self, end: f64) -> Option<f64> {
        let is_ahead = self.time() < end && !self.has_stopped();
        self.next_snapshot().filter(|&time| time <= end).or(is_ahead.then_some(end))
    }

    pub(super) fn next_snapshot(&self) -> Option<f64> {
        let times = &self.case().output.times;
        let taken = self.record.snapshots.last().map_or(-1.0, |last| last.values.t_s);
        if self.has_stopped() {
            return Some(self.time()).filter(|&now| now > taken);
        }
        times.get(times.partition_point(|&time| time <= taken)).copied()
    }

    pub(super) fn show_state(&mut self) -> Result<(), Failure> {
        show_state(
            self.engine.case(),
            self.engine.kernel(),
            &mut self.record,
            &mut self.profiles,
            &mut self.fields,
        )
    }

    pub(super) fn checkpoint(&self) -> Result<Vec<u8>, Failure> {
        Checkpoint::encode(self.case(), self.kernel(), &self.record)
    }

    /// Replaces the checkpoint in the folder, if there is one.
    pub(super) fn save(&self) -> Result<(), Failure> {
        self.profiles.iter().try_for_each(Profiles::sync)?;
        self.folder.iter().try_for_each(|folder| files::write(&folder.checkpoint(), self.checkpoint()?))
    }

    pub(super) fn into_kept(self, summary: Summary, checkpoint: Vec<u8>) -> Kept {
        let (case, record, profiles, fields) =
            (self.engine.case().clone(), self.record, self.profiles, self.fields);
        Kept { case, record, summary, profiles, fields, checkpoint }
    }

    /// What to tell the user whose run is interrupted.
    pub(super) fn resume_advice(&self) -> &'static str {
        if self.folder.is_some() { "; add --resume to go on" } else { "" }
    }

    fn interruption(&self) -> Failure {
        Failure::Interrupted(format!("interrupted at t = {}{}", self.time_text(), self.resume_advice()))
    }

    fn time_text(&self) -> String {
        units::format(self.time(), Dimension::Time)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kernel().fmt(f)
    }
}

/// Takes a snapshot, unless the last is of the present state.
fn show_state(
    case: &Case,
    kernel: &Kernel,
    record: &mut Record,
    [profiles, species]: &mut [Profiles; 2],
    fields: &mut Fields,
) -> Result<(), Failure> {
    if record.snapshots.last().map(|last| last.values.t_s) != Some(kernel.time()) {
        if let Some(section) = kernel.section() {
            let times: Vec<_> =
                record.snapshots.iter().map(|taken| taken.values.t_s).chain([kernel.time()]).collect();
            fields.append(&times, fields::grid(case, &section, kernel.time()))?;
        }
        let (table, mut written) = (profiles::table(kernel), record.extents());
        written[0] = profiles.append(written[0], &table)?;
        if let Some(chemistry) = &case.chemistry {
            written[1] = species.append(written[1], &species::table(case, chemistry, kernel, &table))?;
        }
        record.note_snapshot(case, kernel, written);
    }
    Ok(())
}
