//! The cells of the electrons' energy, and the collision integrals over them.
//!
//! The edges are ε_max (i/n)². Within a cell the distribution falls as exp(−g d), at a distance d from its centre. An
//! integral is kept as its first three moments in d, which serve for any slope g.

use streamer_kernel::constants::ELEMENTARY_CHARGE;

use super::cross_section::CrossSection;

/// kg.
const ELECTRON_MASS: f64 = 9.109_383_701_5e-31;
/// The most that ln F may change over a cell, for the sake of those moments.
const STEEPEST: f64 = 2.0;

/// γ = √(2e/m), the speed of an electron of 1 eV, m/s.
pub fn gamma() -> f64 {
    (2.0 * ELEMENTARY_CHARGE / ELECTRON_MASS).sqrt()
}

/// ∫w, ∫w d and ∫w d²/2 over a part of a cell.
#[derive(Clone, Copy, Default)]
pub struct Moments([f64; 3]);

impl Moments {
    /// Of a weight between two energies, about a `centre`, by Gauss's rule of two points.
    pub fn of(weight: impl Fn(f64) -> f64, [from, to]: [f64; 2], centre: f64) -> Self {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let points = [-1.0, 1.0].map(|side| middle + side * half / 3f64.sqrt());
        let ([a, b], [x, y]) = (points.map(|point| half * weight(point)), points.map(|point| point - centre));
        Self([a + b, a * x + b * y, 0.5 * (a * x * x + b * y * y)])
    }

    pub fn add(&mut self, other: Self, factor: f64) {
        (0..3).for_each(|order| self.0[order] += factor * other.0[order]);
    }

    /// ∫w exp(−g d), for this `slope` g.
    pub fn at(self, slope: f64) -> f64 {
        self.0[0] - slope * (self.0[1] - slope * self.0[2])
    }

    /// ∫w ε exp(−g d), in a cell with this `centre`.
    pub fn times_energy(self, slope: f64, centre: f64) -> f64 {
        centre * self.at(slope) + self.0[1] - 2.0 * slope * self.0[2]
    }
}

/// An inelastic collision. The inverse of an excitation shares its table, by detailed balance.
#[derive(Clone, Copy)]
pub struct Collision<'a> {
    pub cross_section: &'a CrossSection,
    pub factor: f64,
    /// What the electron loses, and what the table's energy is above its own, eV.
    pub loss: f64,
    pub offset: f64,
    /// How many leave it. They share what is left equally.
    pub electrons: u8,
}

impl Collision<'_> {
    /// Its cross section at the electron's `energy`, m².
    pub fn at(&self, energy: f64) -> f64 {
        let reciprocity = 1.0 + self.offset / energy.max(1e-6);
        if energy < self.loss {
            0.0
        } else {
            self.factor * reciprocity * self.cross_section.at(energy + self.offset)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub cells: usize,
    /// ε_max, eV.
    pub end: f64,
}

impl Grid {
    pub fn edge(self, index: usize) -> f64 {
        self.end / (self.cells * self.cells) as f64 * (index * index) as f64
    }

    pub fn centre(self, cell: usize) -> f64 {
        0.5 * (self.edge(cell) + self.edge(cell + 1))
    }

    pub fn width(self, cell: usize) -> f64 {
        self.edge(cell + 1) - self.edge(cell)
    }

    /// The last cell also takes what lies beyond it.
    fn cell_of(self, energy: f64) -> usize {
        ((self.cells as f64 * (energy / self.end).sqrt()) as usize).min(self.cells - 1)
    }

    /// Of √ε over each cell.
    pub fn volumes(self) -> Vec<Moments> {
        (0..self.cells)
            .map(|cell| Moments::of(f64::sqrt, [self.edge(cell), self.edge(cell + 1)], self.centre(cell)))
            .collect()
    }

    /// g in each cell, given the positive `values` at the centres.
    pub fn slopes(self, values: &[f64]) -> Vec<f64> {
        let slope = |cell: usize| {
            let (before, after) = (cell.saturating_sub(1), (cell + 1).min(self.cells - 1));
            let most = STEEPEST / self.width(cell);
            ((values[before] / values[after]).ln() / (self.centre(after) - self.centre(before)))
                .clamp(-most, most)
        };
        (0..self.cells).map(slope).collect()
    }

    /// Cuts γ ∫ ε σ F dε at every edge and row. `add` gets each piece, with the cell that it is from and the one that
    /// its electrons go to.
    pub fn integrate(self, collision: &Collision, mut add: impl FnMut(usize, usize, Moments)) {
        let Collision { cross_section, factor, loss, offset, electrons } = *collision;
        let (energies, sharing, factor) =
            (&cross_section.energies, f64::from(electrons.max(1)), factor * gamma());
        // All energies here are those of the table.
        let mut energy = energies[0].max(offset + loss.max(0.0));
        let mut row = energies.partition_point(|&row| row <= energy) - 1;
        let (mut from, mut to) =
            (self.cell_of(energy - offset), self.cell_of((energy - offset - loss) / sharing));
        while row + 1 < energies.len() && from < self.cells {
            let arriving =
                if to + 1 < self.cells { self.edge(to + 1) * sharing + loss + offset } else { f64::INFINITY };
            let leaving = self.edge(from + 1) + offset;
            let end = energies[row + 1].min(leaving).min(arriving);
            if end > energy && cross_section.values[row] + cross_section.values[row + 1] > 0.0 {
                let weight = |energy: f64| factor * energy * cross_section.within(row, energy);
                add(from, to, Moments::of(weight, [energy, end], self.centre(from) + offset));
            }
            row += usize::from(energies[row + 1] <= end);
            from += usize::from(leaving <= end);
            to += usize::from(arriving <= end);
            energy = energy.max(end);
        }
    }
}
