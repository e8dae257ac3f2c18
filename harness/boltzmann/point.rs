//! The electrons in one field: the grid that they need, their distribution, and what follows from it.

use streamer_kernel::constants::TOWNSEND;

use super::cross_section::HIGHEST_ENERGY;
use super::equation::{Equation, FAINTEST, Transport};
use super::grid::{Collision, Grid};
use super::mixture::Mixture;

const CELLS: usize = 200;
const TOLERANCE: f64 = 1e-5;
/// The end of the grid is found on a coarse one, and to this part.
const COARSE_CELLS: usize = 60;
const COARSE_TOLERANCE: f64 = 0.03;
const MOST_GRIDS: usize = 40;
/// With σ̃ held for a larger part of the electrons, the result depends on how it is held.
const MOST_HELD: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct Point {
    /// Td.
    pub field: f64,
    pub transport: Transport,
    grid: Grid,
    /// F in each cell, eV^(−3/2).
    values: Vec<f64>,
}

/// Where the power of the field goes, as parts of it.
pub struct Balance {
    pub elastic: f64,
    /// To each inelastic process, by its index in the file, less what its inverse gives back.
    pub processes: Vec<(usize, f64)>,
    /// To bring new electrons to the mean energy.
    pub growth: f64,
}

impl Point {
    /// In this `field`, Td. A `neighbour` gives a first guess. An error says why there is no solution.
    pub fn solve(mixture: &Mixture, field: f64, neighbour: Option<&Self>) -> Result<Self, &'static str> {
        let (mut end, mut growth) = neighbour.map_or((1.0, 0.0), |near| {
            (near.grid.end, near.transport.ionization - near.transport.attachment)
        });
        let solve = |grid, growth, tolerance| {
            let mut equation = Equation::new(mixture, grid, field * TOWNSEND, growth);
            (equation.solve(tolerance), equation)
        };
        let mut has_been_too_short = false;
        for _ in 0..MOST_GRIDS {
            let grid = Grid { cells: COARSE_CELLS, end };
            let (_, equation) = solve(grid, growth, COARSE_TOLERANCE);
            growth = if equation.growth.is_finite() { equation.growth } else { 0.0 };
            let needed = needed_end(grid, &equation.values);
            let is_found = needed <= end && (needed > 0.6 * end || has_been_too_short && needed > 0.3 * end);
            has_been_too_short |= needed > end;
            end = if is_found { needed } else { 1.2 * needed };
            if end >= HIGHEST_ENERGY {
                return Err("the electrons run away, since the collisions no longer balance the field");
            }
            if is_found {
                let grid = Grid { cells: CELLS, end };
                let (has_converged, equation) = solve(grid, growth, TOLERANCE);
                let transport = equation.transport();
                return match equation.part_held() {
                    held if held > MOST_HELD => Err(
                        "the electrons attach about as fast as they collide, so that two terms do not describe them",
                    ),
                    _ if has_converged && transport.mobility > 0.0 && transport.diffusion.is_finite() => {
                        Ok(Self { field, transport, grid, values: equation.values })
                    }
                    _ => break,
                };
            }
        }
        Err("the iteration does not converge")
    }

    /// F against the energy in eV.
    pub fn distribution(&self) -> impl Iterator<Item = (f64, f64)> {
        self.values.iter().enumerate().map(|(cell, &value)| (self.grid.centre(cell), value))
    }

    /// The rate coefficient of a `collision` in m³/s, and the same with each electron's energy.
    pub fn rate(&self, collision: &Collision) -> [f64; 2] {
        let (slopes, mut sums) = (self.grid.slopes(&self.values), [0.0; 2]);
        self.grid.integrate(collision, |cell, _, moments| {
            sums[0] += moments.at(slopes[cell]) * self.values[cell];
            sums[1] += moments.times_energy(slopes[cell], self.grid.centre(cell)) * self.values[cell];
        });
        sums
    }

    pub fn balance(&self, mixture: &Mixture) -> Balance {
        let Transport { mean_energy, mobility, ionization, attachment, elastic_loss, .. } = self.transport;
        let power = mobility * (self.field * TOWNSEND).powi(2);
        let mut processes: Vec<(usize, f64)> = Vec::new();
        for (channel, collision) in
            mixture.channels.iter().filter_map(|&channel| Some((channel, mixture.collision(channel)?)))
        {
            let [rate, with_energy] = self.rate(&collision);
            let part = if collision.electrons == 0 { with_energy } else { rate * collision.loss } / power;
            match processes.last_mut() {
                Some((_, forward)) if channel.is_inverse => *forward += part,
                _ => processes.push((channel.process, part)),
            }
        }
        Balance {
            elastic: elastic_loss / power,
            processes,
            growth: (ionization - attachment) * mean_energy / power,
        }
    }
}

/// Where these `values` of F have become too faint for good, eV. If they have not, a guess beyond the `grid`.
fn needed_end(grid: Grid, values: &[f64]) -> f64 {
    let peak = values.iter().copied().fold(0.0, f64::max);
    let depth = |cell: usize| (values[cell] / peak).ln() / FAINTEST.ln();
    match (0..grid.cells).rfind(|&cell| depth(cell) < 1.0) {
        Some(cell) if cell + 1 < grid.cells => {
            let place = (1.0 - depth(cell)) / (depth(cell + 1) - depth(cell));
            grid.centre(cell) + place * (grid.centre(cell + 1) - grid.centre(cell))
        }
        _ => grid.end * (1.0 / depth(grid.cells - 1)).clamp(1.1, 4.0),
    }
}
