//! Arrays over the whole domain, stored row by row.
//!
//! A row has all that one pass writes: a few reductions over the lanes, and several parts of a value for each
//! lane. So threads share out a pass by cutting one slice, and sums over the domain do not depend on the cuts.

use core::ops::Range;

use crate::arena::Arena;
use crate::simd::MAX_WIDTH;

/// The sums or maxima of a row. They come first, so that any part may be read from one lane before it.
const REDUCTIONS: usize = 2 * MAX_WIDTH;

/// The most rows, lanes and cells that an array holds.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub rows: usize,
    pub lanes: usize,
    pub cells: usize,
}

impl Size {
    pub fn full(rows: usize, lanes: usize) -> Self {
        Self { rows, lanes, cells: rows.saturating_mul(lanes) }
    }
}

/// Consecutive rows, from the `first` on.
pub(super) struct Array<'a> {
    pub first: usize,
    values: &'a mut [f64],
    lanes: usize,
    stride: usize,
    /// The values of a row before its first part.
    reductions: usize,
}

impl<'a> Array<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize, lanes: usize, parts: usize) -> Self {
        let array = Self::reserve_in(arena, Size::full(capacity, lanes), (0, parts));
        array.values.fill(0.0);
        array
    }

    /// With so many `more` reductions than usual, and with any values in it.
    pub fn reserve_in(
        arena: &mut Arena<'a>,
        Size { rows, lanes, cells }: Size,
        (more, parts): (usize, usize),
    ) -> Self {
        let reductions = REDUCTIONS + more.next_multiple_of(MAX_WIDTH);
        let stride = reductions + parts * lanes;
        let values =
            arena.reserve(cells.saturating_mul(parts).saturating_add(rows.saturating_mul(reductions) + 1));
        Self { first: 0, values, lanes, stride, reductions }
    }

    /// Lays the array out for so many `lanes`, no more than it was made for.
    pub fn lay_out(&mut self, lanes: usize) {
        self.stride = self.reductions + (self.stride - self.reductions) / self.lanes * lanes;
        self.lanes = lanes;
    }

    /// The same, and all of it is then zero.
    pub fn reset(&mut self, lanes: usize) {
        self.lay_out(lanes);
        self.values.fill(0.0);
    }

    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.first..self.first + self.values.len() / self.stride
    }

    /// So many of them.
    pub fn rows(&mut self, count: usize) -> Array<'_> {
        Array { values: &mut self.values[..count * self.stride], ..*self }
    }

    /// So many rows, and the rest.
    pub fn split(self, count: usize) -> (Self, Self) {
        let (before, after) = self.values.split_at_mut(count * self.stride);
        (Self { values: before, ..self }, Self { first: self.first + count, values: after, ..self })
    }

    #[inline(always)]
    fn start(&self, row: usize, part: usize) -> usize {
        (row - self.first) * self.stride + self.reductions + part * self.lanes
    }

    #[inline(always)]
    pub fn part(&self, row: usize, part: usize) -> &[f64] {
        self.shifted(row, part, 0)
    }

    /// A part from the lane `offset` on. Beyond its ends lie other finite numbers.
    #[inline(always)]
    pub fn shifted(&self, row: usize, part: usize, offset: isize) -> &[f64] {
        &self.values[self.start(row, part).wrapping_add_signed(offset)..][..self.lanes]
    }

    pub fn part_mut(&mut self, row: usize, part: usize) -> &mut [f64] {
        let [values] = self.parts(row, part);
        values
    }

    /// N parts of a `row`, from `part` on.
    #[inline(always)]
    pub fn parts<const N: usize>(&mut self, row: usize, part: usize) -> [&mut [f64]; N] {
        let start = self.start(row, part);
        cut(&mut self.values[start..], self.lanes)
    }

    /// The reductions of a `row`, and all its parts.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> (&mut [f64], &mut [f64]) {
        self.values[(row - self.first) * self.stride..][..self.stride].split_at_mut(self.reductions)
    }

    /// N parts of two different `rows`.
    #[inline(always)]
    pub fn parts_of_two<const N: usize>(&mut self, rows: [usize; 2], part: usize) -> [[&mut [f64]; N]; 2] {
        let (low, high) = (self.start(rows[0].min(rows[1]), part), self.start(rows[0].max(rows[1]), part));
        let (before, after) = self.values.split_at_mut(high);
        let (before, after) = (cut(&mut before[low..], self.lanes), cut(after, self.lanes));
        if rows[0] < rows[1] { [before, after] } else { [after, before] }
    }

    #[inline(always)]
    pub fn set_reductions<const N: usize>(&mut self, row: usize, reductions: [f64; N]) {
        self.values[(row - self.first) * self.stride..][..N].copy_from_slice(&reductions);
    }

    pub fn reduction(&self, row: usize, index: usize) -> f64 {
        self.values[(row - self.first) * self.stride + index]
    }

    /// Of one reduction, over so many `rows`.
    pub fn largest(&self, rows: usize, index: usize) -> f64 {
        self.values[index..].iter().step_by(self.stride).take(rows).fold(0.0, |most, value| value.max(most))
    }

    pub fn total(&self, rows: usize, index: usize) -> f64 {
        self.values[index..].iter().step_by(self.stride).take(rows).sum()
    }
}

/// The first N pieces of this `length`.
#[inline(always)]
pub(super) fn cut<const N: usize>(mut values: &mut [f64], length: usize) -> [&mut [f64]; N] {
    let mut pieces: [&mut [f64]; N] = core::array::from_fn(|_| Default::default());
    for piece in &mut pieces {
        (*piece, values) = values.split_at_mut(length);
    }
    pieces
}
