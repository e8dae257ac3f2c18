//! Shares the rows of a pass among threads, by halving the rows and the threads together.
//!
//! So a thread keeps its rows from pass to pass, and they stay in its cache. Each has scratch memory of its
//! own.

use super::array::{Array, cut};
use crate::arena::{Arena, Column};
use crate::field::Parallel;
use crate::simd::MAX_WIDTH;

const MOST_THREADS: usize = 16;
/// Fewer rows than this are not worth handing over.
const FEWEST_ROWS: usize = 24;
/// Of each thread.
const SCRATCH_COLUMNS: usize = 24;

/// The scratch memory of one thread.
pub(super) struct Scratch<'d>(&'d mut [f64], &'d mut [f64]);

impl<'d> Scratch<'d> {
    /// The memory beyond the columns.
    pub fn extra(&mut self) -> Arena<'d> {
        Arena::within(core::mem::take(&mut self.1))
    }

    #[inline(always)]
    pub fn columns<const N: usize>(&mut self) -> [Column<'_>; N] {
        const { assert!(N <= SCRATCH_COLUMNS) };
        let size = self.0.len() / SCRATCH_COLUMNS;
        cut(self.0, size).map(Column::over)
    }
}

/// Some threads, with their scratch memory.
pub(super) struct ThreadGroup<'a> {
    pub parallel: Option<&'a dyn Parallel>,
    memory: &'a mut [f64],
    /// The size of one thread's, and the part of that beyond its columns.
    scratch: usize,
    extra: usize,
}

impl<'a> ThreadGroup<'a> {
    /// With memory for the most threads, and so many `bytes` more than its columns for each.
    pub fn new_in(arena: &mut Arena<'a>, lanes: usize, bytes: usize) -> Self {
        let extra = bytes.div_ceil(size_of::<f64>()).next_multiple_of(MAX_WIDTH);
        let scratch = SCRATCH_COLUMNS * (Column::BEFORE + lanes + Column::AFTER) + extra;
        Self { parallel: None, memory: arena.take(MOST_THREADS * scratch), scratch, extra }
    }

    /// As many of them as there are now.
    pub fn available(&mut self) -> ThreadGroup<'_> {
        let size = self.parallel.map_or(1, Parallel::threads).clamp(1, MOST_THREADS);
        ThreadGroup { memory: &mut self.memory[..size * self.scratch], ..*self }
    }

    fn size(&self) -> usize {
        self.memory.len() / self.scratch
    }

    /// Gives each of two `shares` to half of the group.
    pub fn fork<T: Send>(&mut self, shares: [T; 2], job: &(impl Fn(&mut ThreadGroup, T) + Sync)) {
        let (size, scratch, extra) = (self.size(), self.scratch, self.extra);
        let Some(parallel) = self.parallel.filter(|_| size > 1) else {
            return shares.into_iter().for_each(|share| job(self, share));
        };
        let (first, second) = self.memory.split_at_mut(size / 2 * scratch);
        let mut groups = [first, second].into_iter().map(|memory| ThreadGroup {
            parallel: self.parallel,
            memory,
            scratch,
            extra,
        });
        let [mut first, mut second] = shares.map(|share| {
            let mut task = groups.next().map(|group| (group, share));
            move || task.take().into_iter().for_each(|(mut group, share)| job(&mut group, share))
        });
        parallel.join(&mut first, &mut second);
    }

    /// Calls `job` on pieces of `rows` that make up all of them.
    pub fn spread(&mut self, rows: Array, job: &(dyn Fn(Array, Scratch) + Sync)) {
        let (size, count) = (self.size(), rows.range().len());
        if size == 1 || count < 2 * FEWEST_ROWS {
            let (columns, extra) = self.memory[..self.scratch].split_at_mut(self.scratch - self.extra);
            return job(rows, Scratch(columns, extra));
        }
        self.fork(rows.split(count * (size / 2) / size).into(), &|group, rows| group.spread(rows, job));
    }
}
