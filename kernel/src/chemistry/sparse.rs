//! The LU factors of a cell's I − γhJ, whose pattern is fixed at set-up.
//!
//! The pivots are on the diagonal, in Markowitz's order: next comes the species whose elimination can
//! fill the fewest entries. Every cell runs the same instructions. The factors off the diagonal are
//! stored with their sign reversed, and the diagonal as its inverse.

use core::ops::Range;

use super::block::{Block, add_product, lanewise};
use crate::arena::Arena;
use crate::config::Chemistry;
use crate::simd::Lanes;

const MOST: usize = Chemistry::MAX_SPECIES;

#[derive(Clone, Copy, Default)]
struct Set([u64; MOST / 64]);

impl Set {
    fn insert(&mut self, member: u8) {
        self.0[usize::from(member / 64)] |= 1 << (member % 64);
    }

    fn has(&self, member: u8) -> bool {
        self.0[usize::from(member / 64)] >> (member % 64) & 1 == 1
    }

    fn without(self, other: Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    fn with(self, other: Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn count(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// The order of the pivots, and the entries of each species' row once all is filled in.
fn eliminate(count: usize, entries: impl Iterator<Item = (u8, u8)>) -> ([u8; MOST], [Set; MOST]) {
    let (mut rows, mut columns) = ([Set::default(); MOST], [Set::default(); MOST]);
    let all = || (0..count).map(|species| species as u8);
    for (row, column) in all().map(|species| (species, species)).chain(entries) {
        rows[usize::from(row)].insert(column);
        columns[usize::from(column)].insert(row);
    }
    let (mut order, mut done) = ([0; MOST], Set::default());
    for slot in &mut order[..count] {
        let others = |sets: &[Set], species: u8| sets[usize::from(species)].without(done).count() - 1;
        let left = all().filter(|&species| !done.has(species));
        *slot = left.min_by_key(|&species| others(&rows, species) * others(&columns, species)).unwrap_or(0);
        done.insert(*slot);
        let (across, down) =
            (rows[usize::from(*slot)].without(done), columns[usize::from(*slot)].without(done));
        for species in all() {
            let index = usize::from(species);
            rows[index] = if down.has(species) { rows[index].with(across) } else { rows[index] };
            columns[index] = if across.has(species) { columns[index].with(down) } else { columns[index] };
        }
    }
    (order, rows)
}

pub(crate) struct Pattern<'a> {
    /// For each pivot in turn: its species, and its row's first entry, diagonal and end.
    rows: &'a mut [[u32; 4]],
    /// By species, the index of its row.
    ranks: &'a mut [u8],
    /// The species of each entry, in the order of the pivots within a row.
    columns: &'a mut [u8],
    pub size: usize,
}

impl<'a> Pattern<'a> {
    /// Of `count` species, with these `entries` (row, column) off the diagonal.
    pub fn new_in(arena: &mut Arena<'a>, count: usize, entries: impl Iterator<Item = (u8, u8)>) -> Self {
        let (order, filled) = eliminate(count, entries);
        let size = filled.iter().map(|row| row.count()).sum();
        let (rows, ranks, columns) = (arena.take(count), arena.take(count), arena.take(size));
        let mut next = 0;
        for (rank, (row, &species)) in rows.iter_mut().zip(&order).enumerate() {
            let (start, mut diagonal) = (next, next);
            for &column in order[..count].iter().filter(|&&column| filled[usize::from(species)].has(column)) {
                diagonal = if column == species { next } else { diagonal };
                columns[next] = column;
                next += 1;
            }
            *row = [species.into(), start, diagonal, next].map(|index| index as u32);
            ranks[usize::from(species)] = rank as u8;
        }
        Self { rows, ranks, columns, size }
    }

    #[inline(always)]
    fn row(&self, species: u8) -> [usize; 4] {
        widened(&self.rows[usize::from(self.ranks[usize::from(species)])])
    }

    /// The index of an entry of the pattern.
    pub fn place(&self, row: u8, column: u8) -> usize {
        let [_, start, _, end] = self.row(row);
        start + self.columns[start..end].iter().position(|&other| other == column).unwrap_or(0)
    }

    #[inline(always)]
    pub fn diagonal(&self, species: u8) -> usize {
        self.row(species)[2]
    }

    /// Replaces γhJ by the factors of I − γhJ. `work` has a block for each species.
    #[inline(always)]
    pub fn factorise<V: Lanes>(&self, entries: &mut [Block], work: &mut [Block]) {
        for [species, start, diagonal, end] in self.rows.iter().map(widened) {
            for (&column, entry) in self.columns[start..end].iter().zip(&entries[start..end]) {
                work[usize::from(column)] = *entry;
            }
            for &column in &self.columns[start..diagonal] {
                let [_, _, pivot, last] = self.row(column);
                let factor =
                    lanewise!([entry = work[usize::from(column)], inverse = entries[pivot]], entry * inverse);
                work[usize::from(column)] = factor;
                for (&later, entry) in self.columns[pivot + 1..last].iter().zip(&entries[pivot + 1..last]) {
                    add_product::<V>(&mut work[usize::from(later)], &factor, entry);
                }
            }
            work[species] = lanewise!([entry = work[species]], V::splat(1.0) / (V::splat(1.0) - entry));
            for (&column, entry) in self.columns[start..end].iter().zip(&mut entries[start..end]) {
                *entry = work[usize::from(column)];
            }
        }
    }

    /// Replaces `values` by (I − γhJ)⁻¹ `values`.
    #[inline(always)]
    pub fn solve<V: Lanes>(&self, factors: &[Block], values: &mut [Block]) {
        for [species, start, diagonal, _] in self.rows.iter().map(widened) {
            values[species] = self.gather::<V>(values[species], factors, values, start..diagonal);
        }
        for [species, _, diagonal, end] in self.rows.iter().rev().map(widened) {
            let sum = self.gather::<V>(values[species], factors, values, diagonal + 1..end);
            values[species] = lanewise!([sum, inverse = factors[diagonal]], sum * inverse);
        }
    }

    #[inline(always)]
    fn gather<V: Lanes>(
        &self,
        mut sum: Block,
        factors: &[Block],
        values: &[Block],
        span: Range<usize>,
    ) -> Block {
        for (&column, factor) in self.columns[span.clone()].iter().zip(&factors[span]) {
            add_product::<V>(&mut sum, factor, &values[usize::from(column)]);
        }
        sum
    }

    /// The same with the transpose, for three vectors at once.
    #[inline(always)]
    pub fn solve_transposed<V: Lanes>(&self, factors: &[Block], values: &mut [[Block; 3]]) {
        for [species, _, diagonal, end] in self.rows.iter().map(widened) {
            for value in &mut values[species] {
                *value = lanewise!([value, inverse = factors[diagonal]], value * inverse);
            }
            self.spread::<V>(values[species], factors, values, diagonal + 1..end);
        }
        for [species, start, diagonal, _] in self.rows.iter().rev().map(widened) {
            self.spread::<V>(values[species], factors, values, start..diagonal);
        }
    }

    #[inline(always)]
    fn spread<V: Lanes>(
        &self,
        known: [Block; 3],
        factors: &[Block],
        values: &mut [[Block; 3]],
        span: Range<usize>,
    ) {
        for (&column, factor) in self.columns[span.clone()].iter().zip(&factors[span]) {
            for (value, known) in values[usize::from(column)].iter_mut().zip(&known) {
                add_product::<V>(value, factor, known);
            }
        }
    }
}

#[inline(always)]
fn widened(&[a, b, c, d]: &[u32; 4]) -> [usize; 4] {
    [a as usize, b as usize, c as usize, d as usize]
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::super::block::ZERO;
    use super::*;

    #[test]
    fn random_systems_and_their_transposes_are_solved() {
        let mut random = StdRng::seed_from_u64(1);
        for count in [1, 2, 7, 70, 256] {
            let mut entry = || {
                let [row, column] = [0; 2].map(|_| random.random_range(0..count) as u8);
                (row, column, random.random_range(-0.1..0.1))
            };
            let matrix: Vec<(u8, u8, f64)> = (0..3 * count).map(|_| entry()).collect();
            let places = matrix.iter().map(|&(row, column, _)| (row, column));
            let pattern = Pattern::new_in(&mut crate::testing::arena(1 << 16), count, places);
            let exact: Vec<f64> = (0..count).map(|index| (index as f64).cos()).collect();
            let (mut entries, mut plain, mut turned) =
                (vec![ZERO; pattern.size], vec![ZERO; count], vec![[ZERO; 3]; count]);
            (0..count)
                .for_each(|index| (plain[index][5], turned[index][2][5]) = (exact[index], exact[index]));
            for &(row, column, value) in &matrix {
                entries[pattern.place(row, column)][5] += value;
                plain[usize::from(row)][5] -= value * exact[usize::from(column)];
                turned[usize::from(column)][2][5] -= value * exact[usize::from(row)];
            }
            pattern.factorise::<f64>(&mut entries, &mut vec![ZERO; count]);
            pattern.solve::<f64>(&entries, &mut plain);
            pattern.solve_transposed::<f64>(&entries, &mut turned);
            for index in 0..count {
                assert!(
                    (plain[index][5] - exact[index]).abs() + (turned[index][2][5] - exact[index]).abs()
                        < 1e-13
                );
            }
        }
    }

    #[test]
    fn a_species_that_meets_all_others_fills_nothing() {
        let arrow = (1..100).flat_map(|other| [(0, other), (other, 0)]);
        assert_eq!(Pattern::new_in(&mut crate::testing::arena(1 << 16), 100, arrow).size, 298);
    }
}
