//! Spreads the `direct` field, and an axisymmetric run, over the threads of `--threads`.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use streamer_kernel::Parallel;

use crate::error::Failure;

/// With fewer faces the sum takes under half a millisecond, and waking threads eats the gain.
const FEWEST_FACES: usize = 512;
/// A multiple of every vector width, and small enough to even out a slow core.
const PIECE: usize = 64;

/// More threads than this find no rows to share.
const MOST_THREADS: usize = 16;

pub const MAX_THREADS: usize = 1024;
/// A thread that has had no work for this long is not between two passes, and sleeps for as long again.
const PATIENCE: Duration = Duration::from_micros(300);

pub struct Threads;

thread_local! {
    /// The number of threads that share the passes of this one's run, or zero.
    static POOL_SIZE: Cell<usize> = const { Cell::new(0) };
    /// The number that its caller chose for that run.
    static CHOSEN: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Says that a job has ended, even by a panic.
struct EndGuard<'a>(&'a AtomicBool);

impl Drop for EndGuard<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

/// Does the pool's work until `has_ended`. To sleep and wake would take as long as a pass over the rows.
fn spin_until(has_ended: &AtomicBool) {
    let mut last_work = Instant::now();
    while !has_ended.load(Ordering::Acquire) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            last_work = Instant::now();
        } else if last_work.elapsed() < PATIENCE {
            std::thread::yield_now();
        } else {
            std::thread::sleep(PATIENCE);
        }
    }
}

pub fn pool(threads: usize) -> Result<rayon::ThreadPool, Failure> {
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(Failure::Input(format!("threads must be from 1 to {MAX_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Failure::Run(format!("cannot start {threads} threads: {cause}")))
}

/// Does the `job` of one run with so many `threads`, or else with those of the global pool.
pub fn with<R: Send>(threads: Option<usize>, job: impl FnOnce() -> R + Send) -> Result<R, Failure> {
    let job = || {
        let earlier = CHOSEN.replace(threads);
        let result = job();
        CHOSEN.set(earlier);
        result
    };
    match threads {
        None | Some(1) => Ok(job()),
        Some(threads) => Ok(pool(threads)?.install(job)),
    }
}

fn in_pool<R>(size: usize, job: impl FnOnce() -> R) -> R {
    let earlier = POOL_SIZE.replace(size);
    let result = job();
    POOL_SIZE.set(earlier);
    result
}

/// Does a `job` of axisymmetric steps while the threads of the pool stand by for its passes. It should be
/// short, since other runs wait for those threads.
pub fn with_waiting_threads<R: Send>(job: impl FnOnce() -> R + Send) -> R {
    let (size, has_ended) = (available().min(MOST_THREADS), AtomicBool::new(false));
    if size == 1 {
        return job();
    }
    rayon::scope(|scope| {
        let _ending = EndGuard(&has_ended);
        for _ in 1..size {
            // A thread of the pool that waited here would wait for itself.
            scope.spawn(|_| _ = (POOL_SIZE.get() == 0).then(|| in_pool(size, || spin_until(&has_ended))));
        }
        in_pool(size, job)
    })
}

/// The child of a fork, as in Python's multiprocessing, inherits the pool but not its threads.
pub fn is_forked() -> bool {
    static OWNER: OnceLock<u32> = OnceLock::new();
    *OWNER.get_or_init(std::process::id) != std::process::id()
}

fn available() -> usize {
    // A run on a thread of the pool is one of many, and the others keep the cores busy.
    let is_one_of_many = rayon::current_thread_index().is_some();
    CHOSEN
        .get()
        .unwrap_or_else(|| if is_one_of_many || is_forked() { 1 } else { rayon::current_num_threads() })
}

/// The `job` of two `inputs`, at the same time if there are threads.
pub fn both<T: Send, R: Send>([first, second]: [T; 2], job: &(impl Fn(T) -> R + Sync)) -> [R; 2] {
    if available() == 1 {
        [job(first), job(second)]
    } else {
        rayon::join(|| job(first), || job(second)).into()
    }
}

impl Parallel for Threads {
    fn threads(&self) -> usize {
        POOL_SIZE.get().max(1)
    }

    fn join(&self, first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        let (has_ended, size) = (AtomicBool::new(false), POOL_SIZE.get());
        let lead = || {
            first();
            spin_until(&has_ended);
        };
        rayon::join(lead, || {
            let _ending = EndGuard(&has_ended);
            in_pool(size, second);
        });
    }

    fn fill(&self, values: &mut [f64], job: &(dyn Fn(usize, &mut [f64]) + Sync)) {
        if values.len() < FEWEST_FACES || available() == 1 {
            return job(0, values);
        }
        let pieces = values.par_chunks_mut(PIECE).with_max_len(1).enumerate();
        pieces.for_each(|(index, piece)| job(index * PIECE, piece));
    }
}
