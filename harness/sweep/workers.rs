//! The threads of a sweep: each takes the next run that is missing.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::folder::{Ending, Folder, Row, TABLE};
use super::plan::{Plan, Point};
use super::{report, table};
use crate::error::Failure;
use crate::output::folder::Start;
use crate::run::{self, RunOptions};
use crate::watch::Watcher;

/// How often to look whether another process has finished a run that it holds.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Writing the table looks into every unfinished run's folder; it may take this share of the time.
const TABLE_TIME_SHARE: f64 = 0.01;

pub struct Workers<'a> {
    plan: &'a Plan,
    folder: &'a Folder,
    verify: bool,
    watcher: Unshown<'a>,
    /// For each point.
    rows: Mutex<Vec<Option<Row>>>,
    /// When the table is next brought up to date.
    table_due: Mutex<Instant>,
}

/// Lets a run be stopped, but not show its own progress.
struct Unshown<'a>(&'a dyn Watcher);

impl Watcher for Unshown<'_> {
    fn should_stop(&self) -> bool {
        self.0.should_stop()
    }
}

/// A panic in another worker ends the process anyway.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The points that have a row.
pub fn ended<'a>(plan: &'a Plan, rows: &'a [Option<Row>]) -> Vec<(&'a Point, &'a Row)> {
    let pairs = plan.points.iter().zip(rows);
    pairs.filter_map(|(point, row)| Some((point, row.as_ref()?))).collect()
}

impl<'a> Workers<'a> {
    pub fn new(plan: &'a Plan, folder: &'a Folder, verify: bool, watcher: &'a dyn Watcher) -> Self {
        Self {
            plan,
            folder,
            verify,
            watcher: Unshown(watcher),
            rows: Mutex::new(vec![None; plan.points.len()]),
            table_due: Mutex::new(Instant::now()),
        }
    }

    /// Does what is missing of the points in `share`, and gives the rows of all points.
    pub fn run(self, share: &[usize]) -> Result<Vec<Option<Row>>, Failure> {
        // Lists tend to end with their dearest values. Starting there leaves less idle time.
        let queue = Mutex::new(share.iter().rev().copied().collect::<VecDeque<_>>());
        let (done, all) = (AtomicUsize::new(0), share.len());
        let show = |done: usize| {
            self.watcher.0.show(done as f64 / all.max(1) as f64, &format!("{done} of {all} runs"))
        };
        show(0);
        // Runs differ widely in cost, so each thread takes the next one when it is free.
        rayon::broadcast(|_| {
            let next = || locked(&queue).pop_front().filter(|_| !self.watcher.should_stop());
            while let Some(index) = next() {
                if self.settle(index) {
                    show(done.fetch_add(1, Ordering::Relaxed) + 1);
                } else {
                    locked(&queue).push_back(index);
                    std::thread::sleep(POLL_INTERVAL);
                }
            }
        });
        self.publish(true)?;
        Ok(locked(&self.rows).clone())
    }

    /// Finds or makes the row of a point. False if another process is at it, or after a signal.
    fn settle(&self, index: usize) -> bool {
        let point = &self.plan.points[index];
        let row = self.finished(point).or_else(|| {
            let attempt = self.attempt(point);
            attempt.unwrap_or_else(|failure| Some(aborted(&failure)))
        });
        let Some(row) = row else {
            return false;
        };
        locked(&self.rows)[index] = Some(row);
        if let Ok(mut due) = self.table_due.try_lock()
            && let started = Instant::now()
            && started >= *due
        {
            // This table is a courtesy. If the cause of an error lasts, the final one reports it.
            let _ = self.publish(false);
            *due = started + started.elapsed().div_f64(TABLE_TIME_SHARE);
        }
        true
    }

    fn finished(&self, point: &Point) -> Option<Row> {
        self.folder
            .row(point)
            .filter(|row| row.is_final() && (row.verified || !self.verify || row.reason().is_some()))
    }

    fn attempt(&self, point: &Point) -> Result<Option<Row>, Failure> {
        let Some(_lock) = self.folder.reserve(point)? else {
            return Ok(None);
        };
        // The last holder of the lock may have finished it a moment ago.
        if let Some(row) = self.finished(point) {
            return Ok(Some(row));
        }
        let outcome = self.plan.case(point).and_then(|case| {
            let out = Some(self.folder.run_path(point));
            run::outcome(
                case,
                &RunOptions { out, start: Start::Resume, verify: self.verify, threads: None },
                &self.watcher,
            )
        });
        let row = match outcome {
            Err(failure) => aborted(&failure),
            Ok(run::Outcome { failure: Some(Failure::Interrupted(_)), .. }) => return Ok(None),
            Ok(run::Outcome { summary, .. }) => {
                let ending = summary
                    .reason
                    .clone()
                    .map_or_else(|| Ending::Complete(table::results(&summary)), Ending::Failed);
                let mut row = Row::new(ending, summary.warnings);
                row.verified = summary.errors.is_some();
                row
            }
        };
        self.folder.save_row(point, &row)?;
        Ok(Some(row))
    }

    /// Collects the rows that any process has made, and writes the table.
    fn publish(&self, with_report: bool) -> Result<(), Failure> {
        self.folder.exclusively(|| {
            let mut rows = locked(&self.rows);
            for (point, row) in self.plan.points.iter().zip(rows.iter_mut()) {
                if !row.as_ref().is_some_and(Row::is_final) {
                    *row = self.folder.row(point).or(row.take());
                }
            }
            let rows = ended(self.plan, &rows);
            table::write(&self.folder.path.join(TABLE), &self.plan.keys, &rows)?;
            if with_report { report::write(&self.folder.path, self.plan, &rows) } else { Ok(()) }
        })
    }
}

fn aborted(failure: &Failure) -> Row {
    let reason = failure.to_string().replace("add --resume", "start the sweep again");
    Row::new(Ending::Aborted(reason), Vec::new())
}
