//! Many runs of one case, and one table of their results.
//!
//! A `plan` lists the points. Each run leaves a row in its own `folder`, and the `table` and the
//! `report` are functions of those rows alone, so they do not depend on who ran what, or when.

mod folder;
mod plan;
mod report;
mod table;
mod vary;
mod workers;

use std::path::Path;

use crate::case::Source;
use crate::error::Failure;
use crate::text::{Side, aligned};
use crate::threads::pool;
use crate::watch::Watcher;
use folder::{Folder, REPORT, Row, TABLE};
use plan::{Plan, Point};
pub use vary::Vary;
use workers::Workers;

/// A longer table is left to the files.
const MOST_PRINTED_ROWS: usize = 30;

/// A case for every combination of the values of some keys.
#[derive(Debug)]
pub struct Sweep(Plan);

/// How a [`Sweep`] is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Whether to state the error of each run, from a finer copy.
    pub verify: bool,
    /// (I, N): do only the I-th of N parts, counted from 1. Parts may share a folder at the same time.
    pub shard: Option<(usize, usize)>,
    /// Threads of its own, in place of those of rayon's present pool.
    pub threads: Option<usize>,
}

/// How a [`Sweep`] ended. Its results are in its folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepOutcome {
    /// Each kind of warning once, with the first run that gave it.
    pub warnings: Vec<String>,
    /// The results in a few lines, for people.
    pub digest: String,
    /// That it was interrupted, or how many runs failed and why the first did.
    pub failure: Option<Failure>,
}

impl Sweep {
    /// Plans the runs, with the last key changing fastest.
    ///
    /// # Errors
    /// If any of them is not a valid case.
    pub fn new(source: Source, varied: &[Vary]) -> Result<Self, Failure> {
        Plan::new(source, varied).map(Self)
    }

    /// That of the case.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Does the runs that the folder at `path` lacks, and writes its sweep.csv and report.
    ///
    /// # Errors
    /// If the folder holds other results, or cannot be written.
    pub fn run(
        &self,
        path: &Path,
        options: &SweepOptions,
        watcher: &dyn Watcher,
    ) -> Result<SweepOutcome, Failure> {
        let (plan, (number, count)) = (&self.0, options.shard.unwrap_or((1, 1)));
        if !(1..=count).contains(&number) {
            return Err(Failure::Input(format!("there is no shard {number} of {count}; they count from 1")));
        }
        let pool = options.threads.map(pool).transpose()?;
        let folder = Folder::claim(path, plan)?;
        folder.lock().warning().iter().for_each(|warning| watcher.warn(warning));
        // Every N-th point, so that each shard gets its share of the slow end of a range.
        let share: Vec<_> = (number - 1..plan.points.len()).step_by(count).collect();
        let work = || Workers::new(plan, &folder, options.verify, watcher).run(&share);
        let rows = pool.map_or_else(work, |pool| pool.install(work))?;

        let own: Vec<_> =
            share.iter().filter_map(|&index| Some((&plan.points[index], rows[index].as_ref()?))).collect();
        let tally = report::tally(plan, &workers::ended(plan, &rows));
        Ok(SweepOutcome {
            warnings: report::warnings(&own),
            digest: format!(
                "{}{tally}. Results: {} and {REPORT}\n",
                listing(plan, &own),
                path.join(TABLE).display()
            ),
            failure: failure(&own, share.len()),
        })
    }
}

fn failure(ended: &[(&Point, &Row)], planned: usize) -> Option<Failure> {
    if ended.len() < planned {
        return Some(Failure::Interrupted("interrupted; the same command goes on from here".into()));
    }
    let mut failures = ended.iter().filter_map(|(point, row)| Some((point, row.reason()?)));
    let (point, reason) = failures.next()?;
    let (count, first) = (1 + failures.count(), point.describe());
    Some(Failure::Run(format!("{count} of {planned} runs failed, the first at {first}: {reason}")))
}

fn listing(plan: &Plan, rows: &[(&Point, &Row)]) -> String {
    if rows.is_empty() || rows.len() > MOST_PRINTED_ROWS {
        return String::new();
    }
    let mut lines = vec![report::titles(plan).into_iter().map(str::to_owned).collect()];
    lines.extend(rows.iter().map(|(point, row)| report::cells(point, row)));
    aligned(&lines, Side::Right)
}
