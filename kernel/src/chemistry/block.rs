//! Sixteen cells at once. They all run the same reactions, so reading the list is paid once for all.

use crate::arena::Columns;
use crate::simd::{Lanes, pointwise};

pub(crate) const CELLS: usize = 16;
pub(crate) type Block = [f64; CELLS];
pub(crate) const ZERO: Block = [0.0; CELLS];

/// The block of `expression`, in which each operand is a vector of its own block.
macro_rules! lanewise {
    ([$($operand:ident $(= $block:expr)?),* $(,)?], $expression:expr $(,)?) => {{
        let mut result = $crate::chemistry::block::ZERO;
        $crate::simd::pointwise!(result.len(), [$($operand $(= $block)?),*] -> [result], result = $expression);
        result
    }};
}
pub(crate) use lanewise;

/// The first cell of each block of a mesh.
#[inline(always)]
pub(crate) fn starts(cells: usize) -> impl Iterator<Item = usize> {
    (0..cells).step_by(CELLS)
}

#[inline(always)]
pub(crate) fn read(column: &[f64], start: usize) -> &Block {
    column[start..].first_chunk().unwrap_or(&ZERO)
}

#[inline(always)]
pub(crate) fn write(column: &mut [f64], start: usize, block: &Block) {
    column[start..][..CELLS].copy_from_slice(block);
}

#[inline(always)]
pub(crate) fn gather(columns: &Columns, start: usize, blocks: &mut [Block]) {
    for (block, column) in blocks.iter_mut().zip(columns.iter()) {
        *block = *read(column, start);
    }
}

#[inline(always)]
pub(crate) fn scatter(blocks: &[Block], start: usize, columns: &mut Columns) {
    for (block, mut column) in blocks.iter().zip(columns.iter_mut()) {
        write(&mut column, start, block);
    }
}

/// `sum` += `factor` · `term`.
#[inline(always)]
pub(crate) fn add_scaled<V: Lanes>(sum: &mut [f64], term: &[f64], factor: f64) {
    pointwise!(sum.len(), [term, factor] -> [sum], sum = term.fma(factor, sum));
}

/// `sum` += `first` · `second`, for any number of cells.
#[inline(always)]
pub(crate) fn add_product_of<V: Lanes>(sum: &mut [f64], first: &[f64], second: &[f64]) {
    pointwise!(sum.len(), [first, second] -> [sum], sum = first.fma(second, sum));
}

/// The same for a block.
#[inline(always)]
pub(crate) fn add_product<V: Lanes>(sum: &mut Block, first: &Block, second: &Block) {
    *sum = lanewise!([first, second, sum], first.fma(second, sum));
}

/// Of some whole vectors of `values`, or zero if that is more.
#[inline(always)]
pub(crate) fn largest<V: Lanes>(values: &[f64]) -> f64 {
    let mut largest = V::zero();
    pointwise!(values.len(), [values] -> [], largest = largest.at_least(values));
    largest.largest()
}
