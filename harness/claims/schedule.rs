//! Shares independent jobs among the threads, and shows their progress.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::watch::Watcher;

/// Gives each of the `jobs` with the result of its `work`, which may tell the fraction that it has done.
///
/// Those with the highest `cost` start first, so that no thread is left with a long tail. Each simulation stays on
/// one thread, so no result depends on the number of threads.
pub fn in_parallel<Job: Send, Done: Send>(
    mut jobs: Vec<Job>,
    cost: impl Fn(&Job) -> f64 + Sync,
    watcher: &dyn Watcher,
    work: impl Fn(&Job, &mut dyn FnMut(f64)) -> Done + Sync,
) -> Vec<(Job, Done)> {
    jobs.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    let ticks = |job: &Job, fraction: f64| (1e3 * cost(job) * fraction) as u64;
    let (done, all) = (AtomicU64::new(0), jobs.iter().map(|job| ticks(job, 1.0)).sum::<u64>());
    let state = format!("{} jobs", jobs.len());
    let follow = |job: Job| {
        let mut shown = 0;
        let mut progress = |fraction| {
            let now = ticks(&job, fraction);
            let more = now - std::mem::replace(&mut shown, now);
            watcher.show((done.fetch_add(more, Ordering::Relaxed) + more) as f64 / all as f64, &state);
        };
        let result = work(&job, &mut progress);
        progress(1.0);
        (job, result)
    };
    jobs.into_iter().par_bridge().map(follow).collect()
}
