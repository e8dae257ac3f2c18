//! The inverse of a full matrix, by Gauss and Jordan's elimination with the largest pivot of each column.

use crate::simd::{Backend, Lanes, MAX_WIDTH, With, dispatch, pointwise};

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
        let inverse = 1.0 / core::mem::replace(&mut pivot[column], 1.0);
        pointwise!(stride, [inverse] -> [scaled = *pivot], scaled = scaled * inverse);
        for row in before.chunks_exact_mut(stride).chain(after.chunks_exact_mut(stride)) {
            let factor = -row[column];
            pointwise!(stride, [pivot, factor] -> [sum = *row], sum = pivot.fma(factor, sum));
            row[column] = factor * inverse;
        }
    }
    for (column, &other) in
        pivots[..size].iter().enumerate().rev().filter(|&(column, &other)| other as usize != column)
    {
        values.chunks_exact_mut(stride).for_each(|row| row.swap(column, other as usize));
    }
}
