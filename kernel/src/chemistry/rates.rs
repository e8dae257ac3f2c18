//! The rate coefficients that depend on the field, in one table.
//!
//! A rate is linear in |E| between rows. The leading bits of |E| point to the few rows that a search has to
//! look at.

use super::network::varies;
use crate::arena::Arena;
use crate::config::{Chemistry, Process, Rate};
use crate::simd::{Lanes, MAX_WIDTH};

/// A row of the table starts with the electrons' total rates of ionization and attachment.
pub(crate) const TOTALS: usize = 2;

/// A span of the index is an octave over 2⁸, and there are so many below the last field.
const SPAN_BITS: u32 = 52 - 8;
const SPANS: usize = 20 << 8;
/// Most spans have no more rows than this, which are compared without a branch.
const FEW: usize = 4;

pub(crate) struct RateTable<'a> {
    fields: &'a [f64],
    /// One over the distance from each to the next, m/V; zero for the last.
    inverse_widths: &'a mut [f64],
    /// The totals of each row once more. They are read most, and so stay in the cache.
    totals: &'a mut [[f64; TOTALS]],
    /// A row for each field, and the last once more.
    table: &'a mut [f64],
    /// For each span of fields that share their leading bits, the row in which it starts.
    index: &'a mut [u32],
    /// The leading bits of the first span, which also takes all weaker fields.
    first_span: u64,
    /// The coefficients that vary.
    pub count: usize,
}

impl<'a> RateTable<'a> {
    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>) -> Self {
        let varying = || chemistry.reactions.iter().filter(|reaction| varies(reaction));
        let (fields, count) =
            (if chemistry.fields.is_empty() { &[0.0] } else { chemistry.fields }, varying().count());
        let rates = Self {
            fields,
            totals: arena.take(fields.len() + 1),
            inverse_widths: arena.take(fields.len()),
            table: arena.take((fields.len() + 1).saturating_mul(TOTALS + count).saturating_add(MAX_WIDTH)),
            index: arena.take(SPANS + 1),
            first_span: (fields[fields.len() - 1].abs().to_bits() >> SPAN_BITS)
                .saturating_sub(SPANS as u64 - 1),
            count,
        };
        for (span, row) in (rates.first_span..).zip(&mut *rates.index).skip(1) {
            *row = fields.partition_point(|&knot| knot <= f64::from_bits(span << SPAN_BITS)).saturating_sub(1)
                as u32;
        }
        for (inverse, pair) in rates.inverse_widths.iter_mut().zip(fields.windows(2)) {
            *inverse = 1.0 / (pair[1] - pair[0]);
        }
        let mut column = TOTALS;
        for reaction in chemistry.reactions {
            let gain = f64::from(reaction.impact_gain());
            for (row, rate) in rates.table.chunks_exact_mut(TOTALS + count).zip(values(chemistry, reaction)) {
                row[usize::from(gain < 0.0)] += gain.abs() * rate;
                if varies(reaction) {
                    row[column] = rate;
                }
            }
            column += usize::from(varies(reaction));
        }
        for (totals, row) in rates.totals.iter_mut().zip(rates.table.chunks_exact(TOTALS + count)) {
            totals.copy_from_slice(&row[..TOTALS]);
        }
        rates
    }

    /// The row below a `field` of this magnitude, and its place between that row and the next.
    #[inline(always)]
    pub fn locate(&self, field: f64) -> (usize, f64) {
        let span =
            (field.to_bits() >> SPAN_BITS).saturating_sub(self.first_span).min(SPANS as u64 - 1) as usize;
        let (first, last) = (self.index[span] as usize, self.index[span + 1] as usize);
        let row = first
            + match self.fields[first + 1..].first_chunk::<FEW>() {
                Some(knots) if last - first <= FEW => knots.iter().filter(|&&knot| knot <= field).count(),
                _ => self.fields[first + 1..last + 1].partition_point(|&knot| knot <= field),
            };
        (row, ((field - self.fields[row]) * self.inverse_widths[row]).at_least(0.0))
    }

    /// The rates of ionization and of attachment at a place that was [located](Self::locate), 1/s.
    #[inline(always)]
    pub fn totals(&self, (row, place): (usize, f64)) -> [f64; TOTALS] {
        let (low, high) = (self.totals[row], self.totals[row + 1]);
        [0, 1].map(|total| low[total] + place * (high[total] - low[total]))
    }

    /// One over the distance from a `row` to the next, m/V.
    #[inline(always)]
    pub fn inverse_width(&self, row: usize) -> f64 {
        self.inverse_widths[row]
    }

    /// The coefficients that vary in a `row` and in the next. Finite numbers follow each, up to a whole vector.
    #[inline(always)]
    pub fn varying_from(&self, row: usize) -> [&[f64]; 2] {
        [row, row + 1].map(|row| &self.table[row * (TOTALS + self.count) + TOTALS..])
    }

    /// Writes the `largest` value of each coefficient that varies, in any field up to this `strongest`.
    pub fn bound(&self, strongest: f64, largest: &mut [f64]) {
        largest.fill(0.0);
        for row in self.table.chunks_exact(TOTALS + self.count).take(self.locate(strongest).0 + 2) {
            largest.iter_mut().zip(&row[TOTALS..]).for_each(|(most, &value)| *most = most.at_least(value));
        }
    }

    /// That row, and the next.
    #[inline(always)]
    pub fn pair(&self, row: usize) -> (&[f64], &[f64]) {
        let length = TOTALS + self.count;
        self.table[row * length..][..2 * length].split_at(length)
    }
}

/// The rate at each field, and its last value without end.
fn values<'c>(chemistry: &Chemistry<'c>, reaction: &Process) -> impl Iterator<Item = f64> + use<'c> {
    let (table, constant) = match reaction.rate {
        Rate::Constant(rate) => (&[][..], rate),
        Rate::Table(index) => (chemistry.table(index).unwrap_or_default(), 0.0),
    };
    table.iter().copied().chain(core::iter::repeat(table.last().copied().unwrap_or(constant)))
}
