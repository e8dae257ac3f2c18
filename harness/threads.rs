//! Spreads the `direct` field, and an axisymmetric run, over the threads of `--threads`.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use streamer_kernel::Parallel;

/// With fewer faces the sum takes under half a millisecond, and waking threads eats the gain.
const FEWEST_FACES: usize = 512;
/// A multiple of every vector width, and small enough to even out a slow core.
const PIECE: usize = 64;

/// More threads than this find no rows to share.
const MOST_THREADS: usize = 16;

pub struct Threads;

thread_local! {
    /// The number of threads that share the passes of this one's run, or zero.
    static POOL_SIZE: Cell<usize> = const { Cell::new(0) };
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
    while !has_ended.load(Ordering::Acquire) {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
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
    if is_one_of_many || is_forked() { 1 } else { rayon::current_num_threads() }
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
