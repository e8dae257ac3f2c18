//! What differs between the models. No other file of the harness asks which one a case has.

use streamer_kernel::{Geometry, Numerics};

/// A space with its species.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// Whether there are cells across the axis. The threads then share each step.
    pub has_radial_grid: bool,
    /// Whether it can split its steps.
    pub has_splitting: bool,
    /// The default of `numerics.max_leaves`.
    pub leaves: usize,
    /// A finer copy has this many times the leaves, and at least that many.
    pub finer_leaves: (usize, usize),
}

impl Model {
    pub fn new(geometry: &Geometry, has_chemistry: bool) -> Self {
        let is_line = !geometry.is_axisymmetric();
        let (leaves, finer_leaves) = match (is_line, has_chemistry) {
            // A row takes about 25 kB.
            (false, _) => (2048, (2, 1 << 12)),
            // A leaf with a reaction list takes tens of times the memory.
            (true, true) => (4096, (4, 1 << 13)),
            (true, false) => (Numerics::default().max_leaves, (4, 1 << 16)),
        };
        Self { has_radial_grid: !is_line, has_splitting: is_line, leaves, finer_leaves }
    }
}
