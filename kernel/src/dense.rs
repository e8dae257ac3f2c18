//! The inverse of a full matrix, by Gauss and Jordan's elimination with the largest pivot of each column.

use crate::simd::{Backend, Lanes, MAX_WIDTH, With, dispatch, pointwise, unrolled};

/// The columns of one pass.
const RANK: usize = 4;

/// A square matrix, row by row. Zeros fill each row up to a whole vector.
pub(crate) struct Dense<'m> {
    values: &'m mut [f64],
    size: usize,
}

impl<'m> Dense<'m> {
    /// The values that one of this `size` takes.
    pub const fn length(size: usize) -> usize {
        size.saturating_mul(size.next_multiple_of(MAX_WIDTH))
    }

    /// At the start of `values`.
    #[inline(always)]
    pub fn over(values: &'m mut [f64], size: usize) -> Self {
        Self { values: &mut values[..Self::length(size)], size }
    }

    #[inline(always)]
    pub fn rows(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_exact_mut(self.size.max(1).next_multiple_of(MAX_WIDTH))
    }

    /// It needs a place in `pivots` for each row. A singular matrix gives values that are not finite.
    pub fn invert(&mut self, backend: Backend, pivots: &mut [u32]) {
        dispatch!(backend, invert(self, pivots));
    }

    /// The same for a positive definite matrix whose size is whole vectors. It needs no search for pivots, and
    /// so eliminates several columns in one pass.
    #[inline(always)]
    pub fn invert_definite<V: Lanes>(&mut self) {
        let size = self.size;
        for first in (0..size).step_by(RANK) {
            let (before, rest) = self.values.split_at_mut(first * size);
            let (pivots, after) = rest.split_at_mut(RANK * size);
            for index in 0..RANK {
                let (above, rest) = pivots.split_at_mut(index * size);
                let (pivot, below) = rest.split_at_mut(size);
                eliminate::<V>(pivot, first + index, [above, below]);
            }
            let [a, b, c, d] = unrolled!([0 1 2 3] |k| &pivots[k * size..][..size]);
            for row in before.chunks_exact_mut(size).chain(after.chunks_exact_mut(size)) {
                let factors = unrolled!([0 1 2 3] |k| V::splat(-core::mem::take(&mut row[first + k])));
                pointwise!(size, [a, b, c, d] -> [sum = *row], {
                    sum = a.fma(factors[0], b.fma(factors[1], sum)) + c.fma(factors[2], d * factors[3]);
                });
            }
        }
    }

    /// Multiplies a `vector`, which has finite values up to a whole one.
    #[inline(always)]
    pub fn apply<V: Lanes>(&mut self, vector: &[f64], product: &mut [f64]) {
        for (row, product) in self.rows().zip(product) {
            *product = dot::<V>(row, vector);
        }
    }
}

/// Over the length of the first, which is whole vectors.
#[inline(always)]
pub(crate) fn dot<V: Lanes>(first: &[f64], second: &[f64]) -> f64 {
    let mut sum = V::zero();
    pointwise!(first.len(), [first, second] -> [], sum = first.fma(second, sum));
    sum.sum()
}

/// Takes a `column` out of the `others` rows with the `pivot` row. The inverse grows in its place.
#[inline(always)]
fn eliminate<V: Lanes>(pivot: &mut [f64], column: usize, [before, after]: [&mut [f64]; 2]) {
    let (stride, inverse) = (pivot.len(), 1.0 / core::mem::replace(&mut pivot[column], 1.0));
    pointwise!(stride, [inverse] -> [scaled = *pivot], scaled = scaled * inverse);
    for row in before.chunks_exact_mut(stride).chain(after.chunks_exact_mut(stride)) {
        let factor = -row[column];
        pointwise!(stride, [pivot, factor] -> [sum = *row], sum = pivot.fma(factor, sum));
        row[column] = factor * inverse;
    }
}

#[inline(always)]
fn invert<V: Lanes>(_: With<V>, Dense { values, size }: &mut Dense, pivots: &mut [u32]) {
    let (size, stride) = (*size, size.next_multiple_of(MAX_WIDTH));
    for column in 0..size {
        let magnitude = |row: usize| values[row * stride + column].abs();
        let best = (column..size)
            .fold(column, |best, row| if magnitude(row) > magnitude(best) { row } else { best });
        pivots[column] = best as u32;
        let (before, rest) = values.split_at_mut(column * stride);
        let (pivot, after) = rest.split_at_mut(stride);
        if best > column {
            pivot.swap_with_slice(&mut after[(best - column - 1) * stride..][..stride]);
        }
        eliminate::<V>(pivot, column, [before, after]);
    }
    for (column, &other) in
        pivots[..size].iter().enumerate().rev().filter(|&(column, &other)| other as usize != column)
    {
        values.chunks_exact_mut(stride).for_each(|row| row.swap(column, other as usize));
    }
}
