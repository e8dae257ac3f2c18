//! The one block of memory that a simulation lives in.
//!
//! Each part takes its arrays from an [`Arena`] in a function that does nothing else. Run on an
//! empty arena, the same function measures what the part needs, so the two cannot disagree.

use core::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::error::Error;
use crate::simd::MAX_WIDTH;

/// Every array starts on a cache line, which is also the widest vector.
const ALIGNMENT: usize = 64;

pub(crate) struct Arena<'a> {
    free: &'a mut [u8],
    used: usize,
}

impl<'a> Arena<'a> {
    /// The bytes that `build` takes, wherever the buffer starts.
    pub fn measure<T>(build: impl FnOnce(&mut Self) -> T) -> usize {
        let mut empty = Self { free: &mut [], used: 0 };
        build(&mut empty);
        empty.used.saturating_add(ALIGNMENT)
    }

    /// An arena over `buffer`, for parts that were measured to need `needed` bytes.
    pub fn new(buffer: &'a mut [u8], needed: usize) -> Result<Self, Error> {
        let start = buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let free = &mut buffer.get_mut(..needed).ok_or(Error::ArenaTooSmall { needed })?[start..];
        Ok(Self { free, used: 0 })
    }

    /// An arena over `values` that were themselves taken from one.
    pub fn within(values: &'a mut [f64]) -> Self {
        Self { free: bytemuck::cast_slice_mut(values), used: 0 }
    }

    pub fn is_measuring(&self) -> bool {
        self.free.is_empty()
    }

    /// `count` zeros; or nothing, while measuring.
    pub fn take<T: Pod>(&mut self, count: usize) -> &'a mut [T] {
        let values = self.reserve(count);
        bytemuck::fill_zeroes(values);
        values
    }

    /// The same with any values, for a part that writes before it reads. What it never uses is not touched, and
    /// so takes no physical memory.
    pub fn reserve<T: Pod>(&mut self, count: usize) -> &'a mut [T] {
        // On a small target, a need that does not fit an address stays too large for any buffer.
        let bytes = count.saturating_mul(size_of::<T>()).min(isize::MAX as usize);
        let reserved = bytes.next_multiple_of(ALIGNMENT);
        self.used = self.used.saturating_add(reserved);
        let taken = self
            .free
            .split_off_mut(..reserved)
            .map(|block| bytemuck::try_cast_slice_mut(&mut block[..bytes]));
        taken.and_then(Result::ok).unwrap_or_default()
    }

    /// A column for a mesh of up to `capacity` cells.
    pub fn column(&mut self, capacity: usize) -> Column<'a> {
        Column(self.take(Column::BEFORE + capacity + Column::AFTER))
    }

    pub fn columns<const N: usize>(&mut self, capacity: usize) -> [Column<'a>; N] {
        core::array::from_fn(|_| self.column(capacity))
    }
}

/// Columns whose number is known at set-up only.
pub(crate) struct Columns<'a> {
    values: &'a mut [f64],
    stride: usize,
}

impl<'a> Columns<'a> {
    pub fn new_in(arena: &mut Arena<'a>, count: usize, capacity: usize) -> Self {
        // An odd number of cache lines, so that one cell of all columns does not fall into one set.
        let stride = ((Column::BEFORE + capacity + Column::AFTER).div_ceil(MAX_WIDTH) | 1) * MAX_WIDTH;
        Self { values: arena.take(count.saturating_mul(stride)), stride }
    }

    /// The values of a column from index 0 on.
    #[inline(always)]
    pub fn get(&self, index: usize) -> &[f64] {
        &self.values[index * self.stride..][Column::BEFORE..self.stride]
    }

    #[inline(always)]
    pub fn column(&mut self, index: usize) -> Column<'_> {
        Column(&mut self.values[index * self.stride..][..self.stride])
    }

    /// The `index`-th group of N columns.
    pub fn group<const N: usize>(&mut self, index: usize) -> [Column<'_>; N] {
        let mut columns = self.values[index * N * self.stride..].chunks_exact_mut(self.stride);
        core::array::from_fn(|_| Column(columns.next().unwrap_or_default()))
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.stride).map(|column| &column[Column::BEFORE..])
    }

    #[inline(always)]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = Column<'_>> {
        self.values.chunks_exact_mut(self.stride).map(Column)
    }
}

/// One value per cell or per face, with a margin on each side so that vector loops and stencils
/// need no special ends. It dereferences to the values from index 0 on.
#[derive(Default)]
pub(crate) struct Column<'a>(&'a mut [f64]);

impl<'a> Column<'a> {
    pub const BEFORE: usize = MAX_WIDTH;
    pub const AFTER: usize = 4 * MAX_WIDTH;

    /// In `values` that include the margins.
    #[inline(always)]
    pub fn over(values: &'a mut [f64]) -> Self {
        Self(values)
    }

    /// `length` values from index `start`, which may be in the margin.
    #[inline(always)]
    pub fn view(&self, start: isize, length: usize) -> &[f64] {
        &self.0[Self::BEFORE.wrapping_add_signed(start)..][..length]
    }

    /// Each value's neighbour on the left.
    #[inline(always)]
    pub fn left(&self) -> &[f64] {
        &self.0[Self::BEFORE - 1..]
    }

    #[inline(always)]
    pub fn view_mut(&mut self, start: isize, length: usize) -> &mut [f64] {
        &mut self.0[Self::BEFORE.wrapping_add_signed(start)..][..length]
    }

    /// Zeroes what a vector loop over `count` values may read on either side of them.
    #[inline(always)]
    pub fn seal(&mut self, count: usize) {
        self.0[..Self::BEFORE].fill(0.0);
        self[count..][..3 * MAX_WIDTH].fill(0.0);
    }

    /// Zeroes `count` values, and seals them.
    pub fn clear(&mut self, count: usize) {
        self.0[..Self::BEFORE + count + 3 * MAX_WIDTH].fill(0.0);
    }

    /// Copies `count` values, and seals them.
    pub fn assign(&mut self, values: &[f64], count: usize) {
        self[..count].copy_from_slice(&values[..count]);
        self.seal(count);
    }
}

impl Deref for Column<'_> {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.0[Self::BEFORE..]
    }
}

impl DerefMut for Column<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0[Self::BEFORE..]
    }
}
