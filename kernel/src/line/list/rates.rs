//! The coefficients that depend on the field: at the faces from a table, and from those in each cell.
//!
//! The line's system corrects the total ionization of a cell, and the reactions share that total. Other
//! reactions of electrons are averaged with their density to order four, and the rest by the trapezoid.

use crate::arena::{Arena, Column};
use crate::chemistry::block::{Block, CELLS, lanewise, read};
use crate::chemistry::network::{ionizes, share, varies};
use crate::chemistry::rates::{RateTable, TOTALS};
use crate::config::Chemistry;
use crate::line::system::System;
use crate::simd::Lanes;

/// The faces of a block, and one more on either side.
const FACES: usize = CELLS + 3;

const IONIZING: u8 = 0;
const OF_ELECTRONS: u8 = 1;
const PLAIN: u8 = 2;

pub(super) struct Rates<'a> {
    pub table: RateTable<'a>,
    /// How each coefficient is averaged.
    kinds: &'a mut [u8],
    /// At each face: the row below its field, and the place between that and the next.
    rows: &'a mut [u32],
    places: &'a mut [f64],
    /// Each entry of a row, at the faces of the block in hand.
    at_faces: &'a mut [[f64; 2 * CELLS]],
}

impl<'a> Rates<'a> {
    pub fn new_in(arena: &mut Arena<'a>, chemistry: &Chemistry<'a>, capacity: usize) -> Self {
        let table = RateTable::new_in(arena, chemistry);
        let count = table.count;
        let rates = Self {
            table,
            kinds: arena.take(count),
            rows: arena.take(capacity + 1),
            places: arena.take(capacity + 1),
            at_faces: arena.take(TOTALS + count),
        };
        for (kind, reaction) in
            rates.kinds.iter_mut().zip(chemistry.reactions.iter().filter(|reaction| varies(reaction)))
        {
            *kind = match reaction.reactants() {
                _ if ionizes(reaction) => IONIZING,
                [0] => OF_ELECTRONS,
                _ => PLAIN,
            };
        }
        rates
    }

    /// Finds the field of each face in the table, and puts the list's ionization and attachment in
    /// place of the gas's.
    pub fn locate(&mut self, system: &mut System) {
        let (faces, frozen) = (system.mesh.cells + 1, &mut system.frozen);
        let [_, _, ionization, attachment, detachment] = &mut frozen.coefficients;
        for (face, field) in frozen.field[..faces].iter().map(|field| field.abs()).enumerate() {
            let (row, place) = self.table.locate(field);
            (self.rows[face], self.places[face]) = (row as u32, place);
            [ionization[face], attachment[face]] = self.table.totals((row, place));
        }
        detachment[..faces].fill(0.0);
    }

    /// Against |E|, of one `entry` of the table's rows at a `face`.
    #[inline(always)]
    fn slope(&self, entry: usize, face: usize) -> f64 {
        let row = self.rows[face] as usize;
        let (low, high) = self.table.pair(row);
        if self.places[face] > 0.0 { (high[entry] - low[entry]) * self.table.inverse_width(row) } else { 0.0 }
    }

    /// Writes the slope of the ionization at each face.
    pub fn ionization_slopes(&self, faces: usize, slopes: &mut Column) {
        slopes[..faces].iter_mut().enumerate().for_each(|(face, slope)| *slope = self.slope(0, face));
    }

    /// That of one `coefficient` in the block from cell `start` on, in a mesh of so many `cells`.
    #[inline(always)]
    pub fn slopes_in_cells<V: Lanes>(&self, coefficient: usize, start: usize, cells: usize) -> Block {
        let faces: [f64; CELLS + 1] =
            core::array::from_fn(|face| self.slope(TOTALS + coefficient, cells.min(start + face)));
        lanewise!([left = faces, right = faces[1..]], (left + right) * 0.5)
    }

    /// Writes the `coefficients` of the block from cell `start` on, in the frozen field of these `electrons`.
    #[inline(always)]
    pub fn in_cells<V: Lanes>(
        &mut self,
        system: &System,
        electrons: &Column,
        start: usize,
        coefficients: &mut [Block],
    ) {
        for slot in 0..FACES {
            let face = (start + slot).saturating_sub(1).min(system.mesh.cells);
            let (low, high) = self.table.pair(self.rows[face] as usize);
            let place = self.places[face];
            for ((values, low), high) in self.at_faces.iter_mut().zip(low).zip(high) {
                values[slot] = low + place * (high - low);
            }
        }
        let [middle, before, after] = weights::<V>(system, electrons, start);
        let mean =
            lanewise!([left = self.at_faces[0][1..], right = self.at_faces[0][2..]], (left + right) * 0.5);
        let correction = share::<V>(read(&system.frozen.coefficients[2], start), &mean);
        for ((coefficient, values), &kind) in
            coefficients.iter_mut().zip(&self.at_faces[TOTALS..]).zip(&*self.kinds)
        {
            let (outer_left, left, right, outer_right) = (values, &values[1..], &values[2..], &values[3..]);
            *coefficient = match kind {
                IONIZING => lanewise!([left, right, correction], (left + right) * correction * 0.5),
                OF_ELECTRONS => lanewise!([outer_left, left, right, outer_right, middle, before, after], {
                    let mean = (left + right) * 0.5;
                    let rate = middle.fma(
                        right - left,
                        before.fma(left - outer_left, after.fma(right - outer_right, mean)),
                    );
                    rate.at_least(mean * 0.25).at_most(mean * 2.0)
                }),
                _ => lanewise!([left, right], (left + right) * 0.5),
            };
        }
    }
}

/// What the rises of a rate across a cell, before it and after it add to its mean per electron.
#[inline(always)]
fn weights<V: Lanes>(system: &System, electrons: &Column, start: usize) -> [Block; 3] {
    let (mesh, first) = (&system.mesh, start as isize - 1);
    let (electrons, inverse) = (electrons.view(first, CELLS + 2), mesh.inverse_widths.view(first, CELLS + 2));
    let scale = lanewise!([width = mesh.widths[start..]], width * width * (1.0 / 24.0));
    let to_left = lanewise!([scale, inverse = mesh.inverse_distances[start..]], scale * inverse);
    let to_right = lanewise!([scale, inverse = mesh.inverse_distances[start + 1..]], scale * inverse);
    let middle = lanewise!(
        [
            left = electrons,
            here = electrons[1..],
            right = electrons[2..],
            inverse = inverse[1..],
            to_left,
            to_right
        ],
        {
            let left_jump = (here - left) * 2.0 / (here.magnitude() + left.magnitude() + 1e-100);
            let right_jump = (right - here) * 2.0 / (right.magnitude() + here.magnitude() + 1e-100);
            (left_jump + -1.0).fma(to_left, (right_jump + 1.0) * to_right) * inverse
        }
    );
    [
        middle,
        lanewise!([to_left, inverse], to_left * inverse),
        lanewise!([to_right, inverse = inverse[2..]], to_right * inverse),
    ]
}
