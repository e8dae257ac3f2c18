//! Exactly four numbers at once, for work that is serial from cell to cell.

use super::unrolled;

/// Four `f64`: one register where the back end has one that wide.
pub(crate) trait Quad: Copy {
    fn from_array(values: [f64; 4]) -> Self;
    fn to_array(self) -> [f64; 4];
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// `self · factor + term`.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    /// `term − self · factor`.
    fn times_from(self, factor: Self, term: Self) -> Self;
    /// Entry `index` in all four places. The index should be a constant.
    fn spread(self, index: usize) -> Self;
    /// With entry `index` taken from `other`. The index should be a constant.
    fn with(self, index: usize, other: Self) -> Self;

    /// Rows become columns.
    #[inline(always)]
    fn transpose(rows: [Self; 4]) -> [Self; 4] {
        let rows = unrolled!([0 1 2 3] |row| rows[row].to_array());
        unrolled!([0 1 2 3] |column| Self::from_array(unrolled!([0 1 2 3] |row| rows[row][column])))
    }

    #[inline(always)]
    fn filled(value: f64) -> Self {
        Self::from_array([value; 4])
    }
}

impl Quad for [f64; 4] {
    inlined! {
        fn from_array(values: [f64; 4]) -> Self {
            values
        }
        fn to_array(self) -> [f64; 4] {
            self
        }
        fn plus(self, other: Self) -> Self {
            [self[0] + other[0], self[1] + other[1], self[2] + other[2], self[3] + other[3]]
        }
        fn times(self, other: Self) -> Self {
            [self[0] * other[0], self[1] * other[1], self[2] * other[2], self[3] * other[3]]
        }
        fn times_plus(self, factor: Self, term: Self) -> Self {
            self.times(factor).plus(term)
        }
        fn times_from(self, factor: Self, term: Self) -> Self {
            let product = self.times(factor);
            [term[0] - product[0], term[1] - product[1], term[2] - product[2], term[3] - product[3]]
        }
        fn spread(self, index: usize) -> Self {
            [self[index]; 4]
        }
        fn with(mut self, index: usize, other: Self) -> Self {
            self[index] = other[index];
            self
        }
    }
}
