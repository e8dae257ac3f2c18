//! The widths of the cells across the axis: a family with two parameters, and the choice among it.

use crate::config::RADIAL_MULTIPLE;

/// Far from the axis, each cell is at most about this much wider than the last.
const FAR_GROWTH: f64 = 0.2;

/// The width of a cell against ρ: nearly constant within the `core`, and growing beyond it.
#[derive(Clone, Copy, Default)]
pub(super) struct Spacing {
    pub finest: f64,
    pub core: f64,
    growth: f64,
}

impl Spacing {
    pub fn at(&self, rho: f64) -> f64 {
        let slope = self.finest * rho / (self.core * self.core);
        self.finest + slope * rho / libm::hypot(1.0, slope / self.growth)
    }

    /// ρ half a cell further out.
    pub fn next(&self, rho: f64) -> f64 {
        let first = self.at(rho);
        let second = self.at(rho + 0.25 * first);
        let third = self.at(rho + 0.25 * second);
        rho + (first + 2.0 * (second + third) + self.at(rho + 0.5 * third)) / 12.0
    }

    /// The one whose `lanes` cells end at `reach`.
    pub fn fitting(lanes: usize, core: f64, reach: f64) -> Self {
        let growth = growth(lanes, core, reach);
        let (mut low, mut high) = (1e-12 * reach, reach);
        for _ in 0..64 {
            let trial = Self { finest: libm::sqrt(low * high), core, growth };
            let end = (0..2 * lanes).fold(0.0, |rho: f64, _| trial.next(rho.min(2.0 * reach)));
            *(if end < reach { &mut low } else { &mut high }) = trial.finest;
        }
        Self { finest: high, core, growth }
    }
}

/// Few cells must grow faster, or the far ones would leave none for the core.
fn growth(lanes: usize, core: f64, reach: f64) -> f64 {
    FAR_GROWTH.max(3.0 * libm::log(reach / core) / lanes as f64).min(0.6)
}

/// The widest that the cells may be at each of the present `nodes`, m. Those are `inverse_steps` apart.
pub(super) struct Need<'n> {
    pub nodes: &'n [f64],
    pub inverse_steps: &'n [f64],
    pub widths: &'n [f64],
}

impl Need<'_> {
    /// How many times too wide the cells of a `spacing` are, where that is worst.
    pub fn excess(&self, spacing: &Spacing) -> f64 {
        self.at_nodes().map(|(rho, width)| spacing.at(rho) / width).fold(0.0, f64::max)
    }

    fn at_nodes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.nodes.iter().copied().zip(self.widths.iter().copied())
    }

    /// About the cells of the coarsest spacing with this `core` that is no more than this `part` of the need.
    pub fn cells(&self, core: f64, part: f64) -> f64 {
        // Both the parabola and the far growth bound a spacing.
        let finest = |(rho, width): (f64, f64)| {
            (part * width / (1.0 + rho * rho / (core * core))).max(part * width - FAR_GROWTH * rho)
        };
        let finest = self.at_nodes().map(finest).fold(core, f64::min);
        let spacing = Spacing { finest, core, growth: FAR_GROWTH };
        let cells = self.nodes.iter().zip(self.inverse_steps);
        cells.map(|(&rho, inverse_step)| 1.0 / (inverse_step * spacing.at(rho))).sum()
    }
}

/// The least number of lanes for so many `cells`.
pub(super) fn lanes_for(cells: f64) -> usize {
    (libm::ceil(cells) as usize).min(1 << 20).next_multiple_of(RADIAL_MULTIPLE)
}
