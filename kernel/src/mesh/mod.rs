//! The leaves of a graded dyadic tree, and what stencils need to know of them.
//!
//! Stencils are divided differences over the leaves themselves, so they keep their order across a
//! level jump, need no ghost cells there, and give each face one flux.

mod adapt;
mod flags;
mod stencil;
#[cfg(test)]
mod tests;
mod transfer;
mod tree;

pub(crate) use adapt::{Adapter, Coarsening};
pub(crate) use flags::{Details, Flag};
pub(crate) use stencil::{Cubic, REACH, mirror, neighbour};
pub(crate) use transfer::{Transfer, predict_children};

use crate::arena::{Arena, Column};
use crate::config::{Extent, Geometry, Numerics};
use crate::constants::ELEMENTARY_CHARGE;
use crate::error::Error;
use crate::features;
use crate::simd::{Backend, Lanes, With, dispatch, pointwise};

/// Levels are below this.
pub(crate) const LEVEL_COUNT: usize = 25;
/// The widest stencil spans this many cells.
const WIDEST_SPAN: usize = 7;

/// The density of each species in each cell, m⁻³: electrons, positive ions, negative ions. Between
/// operations the columns are sealed.
pub(crate) type Densities<'a> = [Column<'a>; 3];

pub(crate) fn copy_densities(target: &mut Densities, source: &Densities, cells: usize) {
    for (target, source) in target.iter_mut().zip(source) {
        target.assign(source, cells);
    }
}

pub(crate) struct Mesh<'a> {
    pub backend: Backend,
    pub gap: f64,
    /// The level down to which the multiresolution analysis refines, and the finest that a model may ask for.
    pub base: u8,
    pub finest: u8,
    pub cells: usize,
    /// Those of them that lie in the gap. The others lie beside a rod.
    pub in_gap: usize,
    extent: Extent,
    /// Changes whenever the leaves do.
    pub revision: u64,
    levels: &'a mut [u8],
    /// Positions, m, continued beyond the walls by reflection.
    pub faces: Column<'a>,
    /// Of each cell, m.
    pub widths: Column<'a>,
    /// Zero beyond the walls.
    pub inverse_widths: Column<'a>,
    /// At each face, 1 / the distance between the centres on its sides; zero at and beyond the walls.
    pub inverse_distances: Column<'a>,
    /// Entry k − 2 holds 1/(x[j + k] − x[j]).
    inverse_spans: [Column<'a>; WIDEST_SPAN - 1],
}

impl<'a> Mesh<'a> {
    pub fn new_in(arena: &mut Arena<'a>, geometry: &Geometry, numerics: &Numerics) -> Self {
        let extent = Extent::new(geometry, numerics);
        let capacity = extent.capacity(numerics);
        let [faces, widths, inverse_widths, inverse_distances] = arena.columns(capacity);
        let (levels, inverse_spans) = (arena.take(capacity), arena.columns(capacity));
        Self {
            backend: numerics.backend,
            gap: geometry.gap(),
            base: numerics.levels,
            finest: numerics.finest_level(),
            cells: 0,
            in_gap: 0,
            extent,
            revision: 0,
            levels,
            faces,
            widths,
            inverse_widths,
            inverse_distances,
            inverse_spans,
        }
    }

    pub fn capacity(&self) -> usize {
        self.levels.len()
    }

    /// The capacity that surely does not limit the next mesh. Each leaf may split, and a part stays free.
    pub fn room(&self) -> usize {
        (self.cells * 5 / 2).min(self.uniform(self.finest))
    }

    /// Whether so many leaves, some of them below the base level, leave that part free. The mesh down to the
    /// base level must be able to grow while they merge.
    pub fn has_room_for(&self, leaves: usize) -> bool {
        leaves * 8 <= self.capacity() * 7 || self.capacity() == self.uniform(self.finest)
    }

    /// Fails if the arena cannot hold the leaves that are `needed` at this `time`.
    pub fn require_room(&self, needed: usize, time: f64) -> Result<(), Error> {
        let capacity = self.capacity();
        if needed > capacity { Err(Error::TooManyLeaves { time, needed, capacity }) } else { Ok(()) }
    }

    pub fn levels(&self) -> &[u8] {
        &self.levels[..self.cells]
    }

    pub fn coarsest(&self) -> u8 {
        self.extent.coarsest
    }

    /// The number of leaves if all have this `level`.
    pub fn uniform(&self, level: u8) -> usize {
        self.extent.leaves(level)
    }

    pub fn width_at(&self, level: u8) -> f64 {
        self.gap / f64::from(1u32 << level)
    }

    pub fn centre(&self, cell: usize) -> f64 {
        self.faces[cell] + 0.5 * self.widths[cell]
    }

    /// `length` values of 1/(x[j + span] − x[j]), from j = `start`.
    #[inline(always)]
    pub fn inverse_span(&self, span: usize, start: isize, length: usize) -> &[f64] {
        self.inverse_spans[span - 2].view(start, length)
    }

    /// Whether `levels` are the leaves of a graded tree that fills the gap, none below `coarsest`.
    pub fn admits(&self, levels: &[u8], coarsest: u8) -> bool {
        let (mut position, end) = (0u32, self.uniform(self.finest) as u32);
        let nested = levels.iter().all(|&level| {
            (coarsest..=self.finest).contains(&level) && {
                let size = 1 << (self.finest - level);
                position += size;
                position.is_multiple_of(size) && position <= end
            }
        });
        nested && position == end && levels.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 1)
    }

    pub fn set_uniform(&mut self, level: u8) {
        self.cells = self.uniform(level);
        self.levels[..self.cells].fill(level);
        self.measure();
    }

    pub fn set_levels(&mut self, levels: &[u8]) {
        self.cells = levels.len();
        self.levels[..self.cells].copy_from_slice(levels);
        self.measure();
    }

    fn measure(&mut self) {
        self.revision += 1;
        let (cells, smallest) = (self.cells, self.width_at(self.finest));
        let mut position = 0u32;
        for ((face, width), level) in
            self.faces.iter_mut().zip(self.widths.iter_mut()).zip(&self.levels[..cells])
        {
            let size = 1u32 << (self.finest - level);
            *face = f64::from(position) * smallest;
            *width = f64::from(size) * smallest;
            position += size;
        }
        let mut end = self.gap;
        self.in_gap = cells;
        if features::RODS && self.extent.beyond > 0 {
            self.in_gap = self.faces[..cells].partition_point(|&face| face < self.gap);
            for cell in self.in_gap..cells {
                self.faces[cell] = self.gap + (self.faces[cell] - self.gap) * self.extent.stretch;
                self.widths[cell] *= self.extent.stretch;
            }
            end += f64::from(self.extent.beyond) * self.width_at(self.extent.coarsest) * self.extent.stretch;
        }
        self.widths.seal(cells);
        self.widths.view_mut(-1, 1)[0] = self.widths[0];
        self.faces[cells] = end;
        for outside in 1..Column::AFTER {
            // Past the reach of any stencil, the positions only have to be distinct.
            let depth =
                if outside <= REACH { end - self.faces[cells - outside] } else { end * outside as f64 };
            self.faces[cells + outside] = end + depth;
        }
        for outside in 1..=Column::BEFORE {
            self.faces.view_mut(-(outside as isize), 1)[0] = -self.faces[outside];
        }
        dispatch!(self.backend, invert_spans(self));
    }

    /// Adds to `change` what `factor` times the `crossings` of the faces bring to each cell.
    pub fn add_inflow(&self, crossings: &[f64], factor: f64, change: &mut [f64]) {
        let (left, right, inverse) = (crossings, &crossings[1..], &self.inverse_widths);
        pointwise!(self.backend => self.cells, [left, right, inverse, factor] -> [change], {
            change = (left - right).fma(inverse * factor, change);
        });
    }

    /// Adds `factor` times a `term` to the `sum` in each cell.
    pub fn add_scaled(&self, sum: &mut [f64], term: &[f64], factor: f64) {
        pointwise!(self.backend => self.cells, [term, factor] -> [sum], sum = term.fma(factor, sum));
    }

    /// ∫ `values` dx over the gap.
    pub fn integral(&self, values: &[f64]) -> f64 {
        // Four sums do not wait for each other.
        let (widths, values) =
            (self.widths[..self.in_gap].as_chunks::<4>(), values[..self.in_gap].as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (widths, values) in widths.0.iter().zip(values.0) {
            sums = core::array::from_fn(|lane| sums[lane] + widths[lane] * values[lane]);
        }
        widths.1.iter().zip(values.1).map(|(width, value)| width * value).chain(sums).sum()
    }

    /// The net charge in the gap, C/m².
    pub fn charge(&self, [electrons, positive, negative]: &Densities) -> f64 {
        ELEMENTARY_CHARGE * (self.integral(positive) - self.integral(electrons) - self.integral(negative))
    }

    /// ∫ dx over the gap of the product of two sealed columns of values at the faces, by the trapezoidal rule.
    pub fn product_integral(&self, first: &Column, second: &Column) -> f64 {
        dispatch!(self.backend, trapezoid_of_product(self, first, second))
    }
}

#[inline(always)]
fn trapezoid_of_product<V: Lanes>(_: With<V>, mesh: &Mesh, first: &Column, second: &Column) -> f64 {
    let mut sum = V::zero();
    pointwise!(mesh.cells + 1, [first, second, left = mesh.widths.left(), right = mesh.widths] -> [], {
        sum = (first * second).fma(left + right, sum);
    });
    // The mesh keeps the width of a mirrored cell outside the first face.
    0.5 * (sum.sum() - first[0] * second[0] * mesh.widths[0])
}

#[inline(always)]
fn invert_spans<V: Lanes>(_: With<V>, mesh: &mut Mesh) {
    let (start, length) = stencil::extended_range::<V>(mesh.cells);
    let one = V::splat(1.0);
    for (span, column) in (2..).zip(&mut mesh.inverse_spans) {
        let (left, right) = (mesh.faces.view(start, length), mesh.faces.view(start + span, length));
        pointwise!(length, [left, right] -> [inverse = column.view_mut(start, length)], {
            inverse = one / (right - left);
        });
    }
    let (inverse_width, inverse_distance) = (&mut mesh.inverse_widths, &mut mesh.inverse_distances);
    pointwise!(mesh.cells,
        [width = mesh.widths, pair = mesh.inverse_spans[0].left()] -> [inverse_width, inverse_distance], {
        (inverse_width, inverse_distance) = (one / width, pair * 2.0);
    });
    mesh.inverse_widths.seal(mesh.cells);
    mesh.inverse_distances.seal(mesh.cells);
    mesh.inverse_distances[0] = 0.0;
}
