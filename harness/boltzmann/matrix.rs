//! A square matrix whose columns have their entries near the diagonal, and its factors.
//!
//! The equation's matrix has a positive diagonal and no other positive entry, so it needs no pivoting. Elimination
//! starts at the highest energy: from the other end, rounding errors would grow as fast as the distribution falls.

use std::ops::Range;

pub struct Skyline {
    size: usize,
    /// By columns.
    entries: Vec<f64>,
    /// For each column, the rows outside which it is zero.
    spans: Vec<Range<usize>>,
}

impl Skyline {
    pub fn new(size: usize) -> Self {
        Self { size, entries: vec![0.0; size * size], spans: vec![0..0; size] }
    }

    /// Starts a `column` anew, with these `values` from the `first` row on. They include the diagonal and its neighbours.
    pub fn set(&mut self, column: usize, first: usize, values: impl ExactSizeIterator<Item = f64>) {
        let entries = &mut self.entries[column * self.size..][..self.size];
        entries[self.spans[column].clone()].fill(0.0);
        self.spans[column] = first..first + values.len();
        entries[first..].iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.entries[column * self.size + row] += value;
    }

    /// Returns whether all pivots are positive. The inverse then has no negative entry.
    pub fn factorise(&mut self) -> bool {
        for pivot in (0..self.size).rev() {
            let (earlier, column) = self.entries.split_at_mut(pivot * self.size);
            let (first, diagonal) = (self.spans[pivot].start, column[pivot]);
            if diagonal.is_nan() || diagonal <= 0.0 {
                return false;
            }
            let factors = &mut column[first..pivot];
            factors.iter_mut().for_each(|factor| *factor /= diagonal);
            for (other, span) in earlier.chunks_exact_mut(self.size).zip(&mut self.spans) {
                if span.end > pivot {
                    let entry = other[pivot];
                    other[first..pivot]
                        .iter_mut()
                        .zip(&*factors)
                        .for_each(|(value, factor)| *value -= entry * factor);
                    span.start = span.start.min(first);
                }
            }
        }
        true
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let columns = || self.entries.chunks_exact(self.size).zip(&self.spans).enumerate();
        let subtract = |values: &mut [f64], column: &[f64], pivot: usize, rows: Range<usize>| {
            let known = values[pivot];
            values[rows.clone()]
                .iter_mut()
                .zip(&column[rows])
                .for_each(|(value, entry)| *value -= known * entry);
        };
        for (pivot, (column, span)) in columns().rev() {
            subtract(values, column, pivot, span.start..pivot);
        }
        for (pivot, (column, span)) in columns() {
            values[pivot] /= column[pivot];
            subtract(values, column, pivot, pivot + 1..span.end);
        }
    }
}
