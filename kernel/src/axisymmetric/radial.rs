//! The fixed grid across the axis: a lane for each node.
//!
//! Values are those at the nodes, which are evenly spaced in a smooth map of ρ and lie half a step from the
//! axis. Differences of order four are staggered, and in flux form: a face carries F − δ²F/24, and the axis
//! nothing. The operator is then symmetric, and conserves the sum with the `measures`.

use super::coordinates::Coordinates;
use crate::arena::{Arena, Column};
use crate::simd::Lanes;

/// Far from the axis, each cell is at most about this much wider than the last.
const FAR_GROWTH: f64 = 0.2;
/// The staggered derivative at a face, from the three differences around it.
const STAGGERED: [f64; 3] = [-1.0 / 24.0, 26.0 / 24.0, -1.0 / 24.0];

pub(super) struct RadialGrid<'a> {
    pub lanes: usize,
    /// ρ of each node, and of each face from the axis on, m.
    pub nodes: Column<'a>,
    pub faces: Column<'a>,
    /// ∫ ρ dρ/√B of each cell, m².
    pub measures: Column<'a>,
    pub inverse_measures: Column<'a>,
    /// ds/dρ at each node, where s counts the cells, 1/m.
    pub inverse_steps: Column<'a>,
    /// B − 1 and √B at each node.
    pub radial_metrics: Column<'a>,
    pub scale_factors: Column<'a>,
    /// ρ √B ds/dρ at each face; zero on the axis.
    pub conductances: Column<'a>,
    /// What gives ρ √B ∂ᵨ at a face, from the five differences around it.
    weights: [Column<'a>; 5],
}

/// The width of a cell against ρ: nearly constant within the `core`, and growing beyond it.
#[derive(Clone, Copy)]
struct Spacing {
    finest: f64,
    core: f64,
    growth: f64,
}

impl Spacing {
    fn at(&self, rho: f64) -> f64 {
        let slope = self.finest * rho / (self.core * self.core);
        self.finest + slope * rho / libm::hypot(1.0, slope / self.growth)
    }

    /// ρ half a cell further out.
    fn next(&self, rho: f64) -> f64 {
        let first = self.at(rho);
        let second = self.at(rho + 0.25 * first);
        let third = self.at(rho + 0.25 * second);
        rho + (first + 2.0 * (second + third) + self.at(rho + 0.5 * third)) / 12.0
    }

    /// The one whose `lanes` cells end at `reach`.
    fn fitting(lanes: usize, core: f64, reach: f64) -> Self {
        // Few cells must grow faster, or the far ones would leave none for the core.
        let growth = FAR_GROWTH.max(3.0 * libm::log(reach / core) / lanes as f64).min(0.6);
        let (mut low, mut high) = (1e-12 * reach, reach);
        for _ in 0..64 {
            let trial = Self { finest: libm::sqrt(low * high), core, growth };
            let end = (0..2 * lanes).fold(0.0, |rho: f64, _| trial.next(rho.min(2.0 * reach)));
            *(if end < reach { &mut low } else { &mut high }) = trial.finest;
        }
        Self { finest: high, core, growth }
    }
}

impl<'a> RadialGrid<'a> {
    pub fn new_in(arena: &mut Arena<'a>, lanes: usize) -> Self {
        let [
            nodes,
            faces,
            measures,
            inverse_measures,
            inverse_steps,
            radial_metrics,
            scale_factors,
            conductances,
        ] = arena.columns(lanes);
        let weights = arena.columns(lanes);
        Self {
            lanes,
            nodes,
            faces,
            measures,
            inverse_measures,
            inverse_steps,
            radial_metrics,
            scale_factors,
            conductances,
            weights,
        }
    }

    /// With half of the cells within about `core` of the axis, m.
    pub fn prepare(&mut self, coordinates: &Coordinates, core: f64) {
        let (lanes, spacing) = (self.lanes, Spacing::fitting(self.lanes, core, coordinates.reach));
        for lane in 0..lanes {
            let (face, node) = (self.faces[lane], spacing.next(self.faces[lane]));
            (self.nodes[lane], self.faces[lane + 1]) = (node, spacing.next(node));
            (self.radial_metrics[lane], self.inverse_steps[lane]) =
                (coordinates.radial_metric(node), 1.0 / spacing.at(node));
            self.scale_factors[lane] = libm::sqrt(1.0 + coordinates.radial_metric(node));
            self.conductances[lane] =
                face * libm::sqrt(1.0 + coordinates.radial_metric(face)) / spacing.at(face);
        }
        // The volume within a face is carried like a flux, so that a uniform divergence is exact.
        let within = |face: usize| {
            let rho = self.faces[face];
            rho * rho / (1.0 + libm::sqrt(1.0 + coordinates.radial_metric(rho)))
        };
        let carried = |face: usize| match face {
            _ if face == 0 || face == lanes => within(face),
            _ => (0..3).map(|k| STAGGERED[k] * within(face + k - 1)).sum(),
        };
        for lane in 0..lanes {
            self.measures[lane] = carried(lane + 1) - carried(lane);
            self.inverse_measures[lane] = 1.0 / self.measures[lane];
        }
        for (face, near, far) in (1..lanes).flat_map(|face| (0..9).map(move |k| (face, k / 3, k % 3))) {
            self.weights[near + far][face] +=
                STAGGERED[near] * STAGGERED[far] * self.conductances[face + near - 1];
        }
    }

    #[inline(always)]
    pub fn gradient(&self) -> Gradient<'_> {
        let [a, b, c, d, e] = &self.weights;
        let lanes = self.lanes;
        Gradient([a.view(0, lanes), b.view(0, lanes), c.view(0, lanes), d.view(0, lanes), e.view(0, lanes)])
    }
}

pub(super) struct Gradient<'g>([&'g [f64]; 5]);

impl Gradient<'_> {
    /// ρ √B ∂ᵨ at the faces from `at` on, given the three values on either side.
    #[inline(always)]
    pub fn at<V: Lanes>(&self, at: usize, [a, b, c, d, e, f]: [V; 6]) -> V {
        let outer = V::load(self.0[0], at).fma(b - a, V::load(self.0[4], at) * (f - e));
        let inner = V::load(self.0[1], at).fma(c - b, V::load(self.0[3], at) * (e - d));
        V::load(self.0[2], at).fma(d - c, inner + outer)
    }
}

/// The values of a mirrored column on both sides of each face.
#[inline(always)]
pub(super) fn around_faces<'c>(values: &'c Column, lanes: usize) -> [&'c [f64]; 6] {
    crate::simd::unrolled!([0 1 2 3 4 5] |offset| values.view(offset - 3, lanes))
}

/// What is even in ρ has this value on the axis.
pub(super) fn on_axis(first: f64, second: f64) -> f64 {
    (9.0 * first - second) / 8.0
}
