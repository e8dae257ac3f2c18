//! The grid across the axis: a lane for each node.
//!
//! Values are those at the nodes, which are evenly spaced in a smooth map of ρ and lie half a step from the
//! axis. Differences of order four are staggered, and in flux form: a face carries F − δ²F/24, and the axis
//! nothing. The operator is then symmetric, and conserves the sum with the `measures`.

use super::coordinates::Coordinates;
use super::spacing::Spacing;
use crate::arena::{Arena, Column};
use crate::simd::Lanes;

/// The staggered derivative at a face, from the three differences around it.
const STAGGERED: [f64; 3] = [-1.0 / 24.0, 26.0 / 24.0, -1.0 / 24.0];

pub(super) struct RadialGrid<'a> {
    pub lanes: usize,
    pub spacing: Spacing,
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
            spacing: Spacing::default(),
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

    /// For so many `lanes`, no more than it was made for, with about half of them within `core` of the axis, m.
    pub fn prepare(&mut self, coordinates: &Coordinates, (lanes, core): (usize, f64)) {
        let spacing = Spacing::fitting(lanes, core, coordinates.reach);
        (self.lanes, self.spacing) = (lanes, spacing);
        self.weights.iter_mut().chain([&mut self.conductances]).for_each(|column| column.fill(0.0));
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

/// The weights on the values at some `nodes` that give their polynomial at `x`.
pub(super) fn lagrange<const N: usize>(nodes: [f64; N], x: f64) -> [f64; N] {
    nodes.map(|own| {
        nodes.iter().filter(|&&other| other != own).map(|other| (x - other) / (own - other)).product()
    })
}
