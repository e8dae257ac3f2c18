//! The LU factors of a cell's I − γhJ.
//!
//! The pivots are on the diagonal, in Markowitz's order for the whole list: next comes the species whose elimination can
//! fill the fewest entries. A step may use any part of the entries, whose factors then fit in the same memory. Every
//! cell runs the same instructions. The factors off the diagonal are stored with their sign reversed, and the diagonal
//! as its inverse.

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

    /// The first member from `start` on.
    fn next(&self, start: usize) -> Option<u8> {
        let words = self.0.iter().enumerate().skip(start / 64);
        words
            .map(|(index, &word)| {
                (index, if index == start / 64 { word >> (start % 64) << (start % 64) } else { word })
            })
            .find(|&(_, word)| word != 0)
            .map(|(index, word)| (64 * index + word.trailing_zeros() as usize) as u8)
    }

    /// Those below a `member`.
    fn below(self, member: u8) -> Self {
        let bits = |word: usize| usize::from(member).saturating_sub(64 * word).min(64) as u32;
        Self(core::array::from_fn(|word| self.0[word] & !u64::MAX.unbounded_shl(bits(word))))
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
    /// The species of each pivot in turn, and the turn of each species.
    order: &'a mut [u8],
    ranks: &'a mut [u8],
    /// For each pivot, the turns of the entries in its row.
    filled: &'a mut [[u64; MOST / 64]],
    /// The species that have a row, in the order of the pivots; and how many they are.
    members: &'a mut [u8],
    count: usize,
    /// By species: its row's first entry, diagonal and end.
    rows: &'a mut [[u32; 3]],
    /// The species of each entry, in the order of the pivots within a row.
    columns: &'a mut [u8],
    /// The entries in use, and the most that there may be.
    pub size: usize,
    pub capacity: usize,
}

impl<'a> Pattern<'a> {
    /// For `count` species, with any of these `entries` (row, column) off the diagonal. It has no row yet.
    pub fn new_in(arena: &mut Arena<'a>, count: usize, entries: impl Iterator<Item = (u8, u8)>) -> Self {
        let (pivots, filled) = eliminate(count, entries);
        let capacity = filled.iter().map(|row| row.count()).sum();
        let [order, ranks, members, columns] =
            [count, count, count, capacity].map(|length| arena.take::<u8>(length));
        for (rank, (slot, &species)) in order.iter_mut().zip(&pivots).enumerate() {
            (*slot, ranks[usize::from(species)]) = (species, rank as u8);
        }
        let (filled, rows) = (arena.take(count), arena.take(count));
        Self { order, ranks, filled, members, count: 0, rows, columns, size: 0, capacity }
    }

    /// Takes these `entries`. The species that they name have a row, and so have those that are `needed`.
    pub fn select(&mut self, needed: impl Fn(usize) -> bool, entries: impl Iterator<Item = (u8, u8)>) {
        let mut members = Set::default();
        self.filled.fill(members.0);
        for (row, column) in entries {
            let [row, column] = [row, column].map(|species| self.ranks[usize::from(species)]);
            let mut filled = Set(self.filled[usize::from(row)]);
            filled.insert(column);
            self.filled[usize::from(row)] = filled.0;
            members.insert(row);
            members.insert(column);
        }
        (self.count, self.size) = (0, 0);
        for (rank, &species) in (0..=u8::MAX).zip(&*self.order) {
            if !members.has(rank) && !needed(species.into()) {
                continue;
            }
            let (mut row, start, mut diagonal, mut next) =
                (Set(self.filled[usize::from(rank)]), self.size, 0, 0);
            row.insert(rank);
            while let Some(pivot) = row.next(next) {
                if pivot < rank {
                    let earlier = Set(self.filled[usize::from(pivot)]);
                    row = row.with(earlier.without(earlier.below(pivot)));
                }
                diagonal = if pivot == rank { self.size } else { diagonal };
                self.columns[self.size] = self.order[usize::from(pivot)];
                (self.size, next) = (self.size + 1, usize::from(pivot) + 1);
            }
            self.filled[usize::from(rank)] = row.0;
            self.rows[usize::from(species)] = [start, diagonal, self.size].map(|index| index as u32);
            self.members[self.count] = species;
            self.count += 1;
        }
    }

    /// The species that have a row. The factors leave all others as they are.
    #[inline(always)]
    pub fn members(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.members[..self.count].iter().map(|&species| usize::from(species))
    }

    /// A species, and its row's first entry, diagonal and end.
    #[inline(always)]
    fn row(&self, species: usize) -> [usize; 4] {
        let [start, diagonal, end] = self.rows[species];
        [species, start as usize, diagonal as usize, end as usize]
    }

    #[inline(always)]
    fn rows(&self) -> impl DoubleEndedIterator<Item = [usize; 4]> {
        self.members().map(|species| self.row(species))
    }

    /// The index of an entry of the pattern.
    pub fn place(&self, row: u8, column: u8) -> usize {
        let [rank, column] = [row, column].map(|species| self.ranks[usize::from(species)]);
        self.row(row.into())[1] + Set(self.filled[usize::from(rank)]).below(column).count()
    }

    #[inline(always)]
    pub fn diagonal(&self, species: usize) -> usize {
        self.row(species)[2]
    }

    /// Replaces γhJ by the factors of I − γhJ. `work` has a block for each species.
    #[inline(always)]
    pub fn factorise<V: Lanes>(&self, entries: &mut [Block], work: &mut [Block]) {
        for [species, start, diagonal, end] in self.rows() {
            for (&column, entry) in self.columns[start..end].iter().zip(&entries[start..end]) {
                work[usize::from(column)] = *entry;
            }
            for &column in &self.columns[start..diagonal] {
                let [_, _, pivot, last] = self.row(column.into());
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
        for [species, start, diagonal, _] in self.rows() {
            values[species] = self.gather::<V>(values[species], factors, values, start..diagonal);
        }
        for [species, _, diagonal, end] in self.rows().rev() {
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
        for [species, _, diagonal, end] in self.rows() {
            for value in &mut values[species] {
                *value = lanewise!([value, inverse = factors[diagonal]], value * inverse);
            }
            self.spread::<V>(values[species], factors, values, diagonal + 1..end);
        }
        for [species, start, diagonal, _] in self.rows().rev() {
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
        for (count, used) in [(1, 3), (2, 6), (7, 21), (7, 3), (70, 210), (70, 40), (256, 768), (256, 300)] {
            let mut entry = || {
                let [row, column] = [0; 2].map(|_| random.random_range(0..count) as u8);
                (row, column, random.random_range(-0.1..0.1))
            };
            let matrix: Vec<(u8, u8, f64)> = (0..3 * count).map(|_| entry()).collect();
            let places = matrix.iter().map(|&(row, column, _)| (row, column));
            let mut pattern = Pattern::new_in(&mut crate::testing::arena(1 << 17), count, places.clone());
            pattern.select(|_| true, places.clone());
            assert_eq!(pattern.size, pattern.capacity);
            pattern.select(|_| false, places.take(used));
            let matrix = &matrix[..used];
            let exact: Vec<f64> = (0..count).map(|index| (index as f64).cos()).collect();
            let (mut entries, mut plain, mut turned) =
                (vec![ZERO; pattern.size], vec![ZERO; count], vec![[ZERO; 3]; count]);
            (0..count)
                .for_each(|index| (plain[index][5], turned[index][2][5]) = (exact[index], exact[index]));
            for &(row, column, value) in matrix {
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
        assert_eq!(Pattern::new_in(&mut crate::testing::arena(1 << 16), 100, arrow).capacity, 298);
    }
}
