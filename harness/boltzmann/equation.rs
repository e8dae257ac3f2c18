//! The two-term equation on one grid, for a swarm that grows in time (Hagelaar and Pitchford 2005).
//!
//! With ε in eV, ∫√ε F dε = 1, and the rate of growth ν over the gas density:
//!
//! d/dε (W F − D F′) = inelastic gains − losses − ν √ε F,
//!
//! W = −γ ε² σₑ, D = (γ/3) (E/N)² ε/σ̃ + γ kT ε² σₑ, σ̃ = σ + ν/(γ√ε).
//!
//! The fluxes are Scharfetter and Gummel's. ν is the largest eigenvalue. Inverse iteration from just above it keeps F
//! positive.

use std::ops::Range;

use super::grid::{Grid, Moments, gamma};
use super::matrix::Skyline;
use super::mixture::Mixture;

const MOST_ITERATIONS: usize = 60;
const SOLVES_PER_MATRIX: usize = 3;
/// F is followed down to this part of its peak, and is never smaller than the second.
pub const FAINTEST: f64 = 1e-14;
const NEGLIGIBLE: f64 = 1e-100;
/// Strong attachment makes σ̃ negative, where the expansion has no meaning. It is held at this part of σ.
const LEAST_EFFECTIVE: f64 = 0.1;

/// What is kept of the edge between two cells.
struct Edge {
    energy: f64,
    /// From one centre to the other, eV.
    span: f64,
    /// σ and σₑ, m².
    total: f64,
    recoil: f64,
}

pub struct Equation {
    grid: Grid,
    /// E/N, V m².
    field: f64,
    /// kT, eV.
    thermal: f64,
    /// That below each cell but the first.
    edges: Vec<Edge>,
    volumes: Vec<Moments>,
    /// By columns: what a cell gives to each other one, within its span of rows.
    gains: Vec<Moments>,
    spans: Vec<Range<usize>>,
    /// Of each cell: its attachments, its excitations, and its ionizations.
    losses: [Vec<Moments>; 3],
    matrix: Skyline,
    /// F and its slope in each cell, and ν in m³/s.
    pub values: Vec<f64>,
    slopes: Vec<f64>,
    pub growth: f64,
}

/// Flux coefficients times the gas density, and frequencies over it, in SI.
#[derive(Clone, Copy, Debug)]
pub struct Transport {
    /// eV.
    pub mean_energy: f64,
    pub mobility: f64,
    pub diffusion: f64,
    pub longitudinal_diffusion: f64,
    pub ionization: f64,
    pub attachment: f64,
    /// The power of the elastic collisions, eV m³/s.
    pub elastic_loss: f64,
}

impl Equation {
    /// In this `field`, V m², and with a guess of the `growth`.
    pub fn new(mixture: &Mixture, grid: Grid, field: f64, growth: f64) -> Self {
        let cells = grid.cells;
        let edge = |index: usize| {
            let (energy, span) = (grid.edge(index), grid.centre(index) - grid.centre(index - 1));
            Edge { energy, span, total: mixture.total.at(energy), recoil: mixture.recoil.at(energy) }
        };
        let values: Vec<_> = (0..cells).map(|cell| FAINTEST.powf(grid.centre(cell) / grid.end)).collect();
        let mut equation = Self {
            grid,
            field,
            thermal: mixture.thermal_energy(),
            edges: (1..cells).map(edge).collect(),
            volumes: grid.volumes(),
            gains: vec![Moments::default(); cells * cells],
            spans: (0..cells).map(|cell| cell.saturating_sub(1)..cells.min(cell + 2)).collect(),
            losses: [(); 3].map(|()| vec![Moments::default(); cells]),
            matrix: Skyline::new(cells),
            slopes: grid.slopes(&values),
            values,
            growth,
        };
        for collision in mixture.channels.iter().filter_map(|&channel| mixture.collision(channel)) {
            grid.integrate(&collision, |from, to, moments| {
                equation.losses[usize::from(collision.electrons)][from].add(moments, 1.0);
                equation.gains[from * cells + to].add(moments, collision.electrons.into());
                let span = &mut equation.spans[from];
                *span = span.start.min(to)..span.end.max(to + 1);
            });
        }
        equation.normalise();
        equation
    }

    /// Σ `weights` · `values`, each with the slope of F.
    fn integral(&self, weights: &[Moments], values: &[f64]) -> f64 {
        weights
            .iter()
            .zip(&self.slopes)
            .zip(values)
            .map(|((weight, &slope), value)| weight.at(slope) * value)
            .sum()
    }

    fn normalise(&mut self) {
        let total = self.integral(&self.volumes, &self.values);
        let least = NEGLIGIBLE / self.grid.end.powf(1.5);
        self.values.iter_mut().for_each(|value| *value = (*value / total).max(least));
    }

    /// Of attachment, excitation and ionization, m³/s.
    fn frequencies(&self) -> [f64; 3] {
        self.losses.each_ref().map(|losses| self.integral(losses, &self.values))
    }

    /// Each edge, with σ̃ and the two values of F beside it.
    fn at_edges(&self) -> impl Iterator<Item = (&Edge, f64, &[f64])> {
        self.edges.iter().zip(self.values.windows(2)).map(|(edge, values)| {
            let effective = edge.total + self.growth / (gamma() * edge.energy.sqrt());
            (edge, effective.max(LEAST_EFFECTIVE * edge.total), values)
        })
    }

    /// Factorises `shift` √ε less the collisions and the field. Returns whether the shift is above ν.
    fn factorise(&mut self, shift: f64) -> bool {
        for (cell, (span, &slope)) in self.spans.iter().zip(&self.slopes).enumerate() {
            let gains = &self.gains[cell * self.grid.cells..][span.clone()];
            self.matrix.set(cell, span.start, gains.iter().map(|gain| -gain.at(slope)));
            let losses: f64 = self.losses.iter().map(|losses| losses[cell].at(slope)).sum();
            self.matrix.add(cell, cell, losses + shift * self.volumes[cell].at(slope));
        }
        let flows = self.at_edges().map(|(&Edge { energy, span, recoil, .. }, effective, _)| {
            let cooling = gamma() * energy * energy * recoil;
            let heating =
                gamma() / 3.0 * self.field * self.field * energy / effective + self.thermal * cooling;
            let peclet = cooling * span / heating;
            let up = if peclet > 0.0 { cooling / peclet.exp_m1() } else { heating / span };
            [up, up + cooling]
        });
        for (cell, [up, down]) in flows.collect::<Vec<_>>().into_iter().enumerate() {
            for (from, to, flow) in [(cell, cell + 1, up), (cell + 1, cell, down)] {
                self.matrix.add(from, from, flow);
                self.matrix.add(to, from, -flow);
            }
        }
        self.matrix.factorise()
    }

    /// Iterates until F changes by less than the `tolerance`. Returns whether it got there.
    pub fn solve(&mut self, tolerance: f64) -> bool {
        let (mut last_change, mut damping) = (0.0f64, 1.0);
        for _ in 0..MOST_ITERATIONS {
            let [attachment, excitation, ionization] = self.frequencies();
            let elastic = self
                .at_edges()
                .map(|(edge, _, values)| gamma() * edge.energy * edge.recoil * values[0] * edge.span);
            // Far below the rate at which the energy relaxes, so that one solve gives F.
            let least = 1e-4 * (attachment + ionization) + 1e-8 * excitation + 1e-5 * elastic.sum::<f64>();
            let mut margins = (0..24).map(|tries| (least + last_change.abs()) * 4f64.powi(tries));
            let Some(margin) = margins.find(|margin| self.factorise(self.growth + margin)) else {
                return false;
            };

            let before = self.values.clone();
            for _ in 0..SOLVES_PER_MATRIX {
                for ((value, volume), &slope) in self.values.iter_mut().zip(&self.volumes).zip(&self.slopes) {
                    *value *= volume.at(slope);
                }
                self.matrix.solve(&mut self.values);
                self.normalise();
            }
            let [attachment, _, ionization] = self.frequencies();
            let change = ionization - attachment - self.growth;
            let floor = FAINTEST * self.values.iter().copied().fold(0.0, f64::max);
            let is_settled = |(new, old): (&f64, &f64)| (new - old).abs() <= tolerance * (new + floor);
            if self.values.iter().zip(&before).all(is_settled)
                && change.abs() <= 1e4 * tolerance * least
                && margin <= 1e6 * tolerance * least
            {
                return true;
            }
            // σ̃ depends on ν, which can make the iterates alternate.
            damping *= if change * last_change < -0.5 * last_change * last_change { 0.5 } else { 1.0 };
            (self.growth, last_change) = (self.growth + damping * change, change);
            self.slopes = self.grid.slopes(&self.values);
            self.normalise();
        }
        false
    }

    /// The part of the electrons at whose energy σ̃ had to be held.
    pub fn part_held(&self) -> f64 {
        let held = self.at_edges().filter(|(edge, effective, _)| *effective <= LEAST_EFFECTIVE * edge.total);
        held.map(|(edge, _, values)| edge.energy.sqrt() * values[0] * edge.span).sum()
    }

    /// Of the solution.
    pub fn transport(&self) -> Transport {
        let [attachment, _, ionization] = self.frequencies();
        let energies = (0..self.grid.cells).map(|cell| {
            self.volumes[cell].times_energy(self.slopes[cell], self.grid.centre(cell)) * self.values[cell]
        });
        let [mut mobility, mut diffusion, mut elastic_loss] = [0.0; 3];
        for (&Edge { energy, span, recoil, .. }, effective, values) in self.at_edges() {
            let (fall, amount) = (values[0] - values[1], logarithmic_mean(values) * span);
            mobility += gamma() / 3.0 * energy / effective * fall;
            diffusion += gamma() / 3.0 * energy / effective * amount;
            elastic_loss += gamma() * energy * energy * recoil * (amount - self.thermal * fall);
        }
        let longitudinal_diffusion = diffusion + self.anisotropy();
        Transport {
            mean_energy: energies.sum(),
            mobility,
            diffusion,
            longitudinal_diffusion,
            ionization,
            attachment,
            elastic_loss,
        }
    }

    /// The longitudinal diffusion less the transverse one.
    ///
    /// In a gradient of the density n the distribution is n F − (∂n/∂z) G. G obeys the same equation, with a source
    /// that is linear in the speed w of the swarm's centre. That speed follows from ∫√ε G dε = 0.
    fn anisotropy(&self) -> f64 {
        // The parts of the source, and then of G, without w and for a unit of it.
        let volumes = self.volumes.iter().zip(&self.slopes).zip(&self.values);
        let mut parts = [
            vec![0.0; self.grid.cells],
            volumes.map(|((volume, &slope), value)| -volume.at(slope) * value).collect(),
        ];
        let mut inertia = 0.0;
        for (cell, (&Edge { energy, span, .. }, effective, values)) in self.at_edges().enumerate() {
            let conductance = gamma() / 3.0 * energy * self.field / effective;
            let drift = conductance * (values[0] - values[1]);
            let lag = drift / (gamma() * energy.sqrt() * effective);
            for (part, flux) in
                parts.iter_mut().zip([conductance * logarithmic_mean(values), -self.field * lag / span])
            {
                (part[cell], part[cell + 1]) = (part[cell] - flux, part[cell + 1] + flux);
            }
            (cell..cell + 2).for_each(|side| parts[0][side] += drift * 0.5 * self.grid.width(side) / span);
            inertia += lag;
        }
        parts.iter_mut().for_each(|part| self.matrix.solve(part));
        let speed = -self.integral(&self.volumes, &parts[0]) / self.integral(&self.volumes, &parts[1]);
        let at = |cell: usize| parts[0][cell] + speed * parts[1][cell];
        let flows = self
            .at_edges()
            .enumerate()
            .map(|(cell, (edge, effective, _))| edge.energy / effective * (at(cell) - at(cell + 1)));
        gamma() / 3.0 * self.field * flows.sum::<f64>() - speed * inertia
    }
}

/// The mean of an exponential between two `values`.
fn logarithmic_mean(values: &[f64]) -> f64 {
    let exponent = (values[0] / values[1]).ln();
    if exponent == 0.0 { values[0] } else { values[1] * exponent.exp_m1() / exponent }
}
