//! The bytes of a saved state: little-endian 64-bit words, which are the same on every target.
//!
//! Each part of the state has one function that writes it, and one that reads it. The first also measures
//! the size, and the second also checks the bytes in a dry run, so neither pair can disagree.

use core::ops::Range;

use crate::error::Error;

/// What a density may be, m⁻³, and what any other number may be.
pub(crate) const DENSITIES: Range<f64> = 0.0..1e100;
pub(crate) const FINITE: Range<f64> = -1e100..1e100;

/// Counts all bytes, and writes those that fit.
pub(crate) struct Writer<'w> {
    pub buffer: &'w mut [u8],
    pub length: usize,
}

impl Writer<'_> {
    pub fn bytes(&mut self, bytes: &[u8]) {
        if let Some(place) = self.buffer.get_mut(self.length..self.length + bytes.len()) {
            place.copy_from_slice(bytes);
        }
        self.length += bytes.len();
    }

    pub fn words(&mut self, words: &[u64]) {
        words.iter().for_each(|word| self.bytes(&word.to_le_bytes()));
    }

    pub fn numbers(&mut self, numbers: &[f64]) {
        numbers.iter().for_each(|number| self.bytes(&number.to_le_bytes()));
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Reader<'r> {
    pub rest: &'r [u8],
    /// Whether [`Self::fill`] leaves its target as it is.
    pub is_dry_run: bool,
}

impl<'r> Reader<'r> {
    pub fn bytes(&mut self, count: usize) -> Result<&'r [u8], Error> {
        self.rest.split_off(..count).ok_or(Error::InvalidState { reason: "its length is wrong" })
    }

    pub fn words<const N: usize>(&mut self) -> Result<[u64; N], Error> {
        let words = self.bytes(8 * N)?.as_chunks().0;
        Ok(core::array::from_fn(|index| u64::from_le_bytes(words[index])))
    }

    pub fn numbers<const N: usize>(&mut self) -> Result<[f64; N], Error> {
        Ok(self.words()?.map(f64::from_bits))
    }

    /// Reads a number for each of `target`, which must be in this `range`.
    pub fn fill(&mut self, target: &mut [f64], range: Range<f64>) -> Result<(), Error> {
        for (&word, value) in self.bytes(8 * target.len())?.as_chunks().0.iter().zip(target) {
            let number = f64::from_le_bytes(word);
            check(range.contains(&number), "a density is negative, or a number is not finite")?;
            *value = if self.is_dry_run { *value } else { number };
        }
        Ok(())
    }
}

/// Turns a condition on a saved state into an error that gives the `reason`.
pub(crate) fn check(holds: bool, reason: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidState { reason }) }
}
