//! The coordinates, in which both electrodes are grid lines and Laplace's operator separates.
//!
//! x is the height at which a line of constant x meets the axis, and ρ the radius at which one of constant ρ
//! meets the plane. With A = 1 − x²/a², B = 1 + ρ²/a² and W = A + B − 1,
//!
//! z = x √B,   r = ρ √A,   dV = 2π W dx ρ dρ/√B,   W ∇²φ = ∂ₓ(A ∂ₓφ) + (√B/ρ) ∂ᵨ(ρ √B ∂ᵨφ).
//!
//! They are prolate spheroidal for a tip with its focus at a, and cylindrical for plates, where a is
//! infinite.

use crate::config::Geometry;

#[derive(Clone, Copy)]
pub(super) struct Coordinates {
    /// 1/a², 1/m².
    pub curvature: f64,
    /// The largest ρ, m.
    pub reach: f64,
}

impl Coordinates {
    pub fn new(geometry: &Geometry) -> Self {
        let focus = geometry.focus_depth().map_or(f64::INFINITY, |depth| geometry.gap() + depth);
        Self { curvature: 1.0 / (focus * focus), reach: geometry.reach() }
    }

    /// A.
    #[inline(always)]
    pub fn axial_metric(&self, x: f64) -> f64 {
        1.0 - self.curvature * x * x
    }

    /// B − 1.
    pub fn radial_metric(&self, rho: f64) -> f64 {
        self.curvature * rho * rho
    }

    /// (x, ρ) of the point (r, z), m.
    pub fn locate(&self, r: f64, z: f64) -> [f64; 2] {
        // Half the difference of the distances from the foci, in a form that holds without any.
        let (across, along) = (r * libm::sqrt(self.curvature), z * libm::sqrt(self.curvature));
        let x = 2.0 * z / (libm::hypot(across, along + 1.0) + libm::hypot(across, along - 1.0));
        [x, r / libm::sqrt(self.axial_metric(x))]
    }

    /// (r, z), m.
    pub fn place(&self, x: f64, rho: f64) -> [f64; 2] {
        [rho * libm::sqrt(self.axial_metric(x)), x * libm::sqrt(1.0 + self.radial_metric(rho))]
    }
}
