//! The electrodes and their Laplacian field.
//!
//! On the axis of a hyperboloid that field is 1/(c₀ + c₂x²), and between plates c₂ is zero. That of a rod is
//! found numerically.

use super::rod::Rod;
use super::rod_field::RodField;
use crate::error::{Error, require, require_positive};
use crate::features;

/// The electrodes: a grounded plane at x = 0, and the driven one at x = `gap`. Lengths are in m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A hyperboloid facing a plane; the space charge is a stack of discs.
    PointToPlane {
        /// From the plane to the tip.
        gap: f64,
        /// Radius of curvature of the tip.
        tip_radius: f64,
        /// Radius of the discs.
        streamer_radius: f64,
    },
    /// Two planes; the space charge is a stack of discs.
    PlaneToPlane {
        /// Between the planes.
        gap: f64,
        /// Radius of the discs.
        streamer_radius: f64,
    },
    /// Two planes and infinite sheets of charge: true 1D.
    Planar {
        /// Between the planes.
        gap: f64,
    },
    /// A hyperboloid facing a plane, with the discharge in (r, z). The domain reaches out ten gaps.
    AxisymmetricTip {
        /// From the plane to the tip.
        gap: f64,
        /// Radius of curvature of the tip.
        tip_radius: f64,
    },
    /// Two planes, with the discharge in (r, z).
    AxisymmetricPlates {
        /// Between the planes.
        gap: f64,
        /// Where the domain ends. Neither particles nor the field cross that wall.
        outer_radius: f64,
    },
    /// [`Geometry::AxisymmetricTip`] in a domain of the caller's choice.
    EnclosedTip {
        /// From the plane to the tip.
        gap: f64,
        /// Radius of curvature of the tip.
        tip_radius: f64,
        /// Where the domain ends on the plane. Its wall follows the line of the Laplacian field from there.
        outer_radius: f64,
    },
    /// A rod that hangs from the upper of two infinite plates; the space charge is a stack of discs.
    RodToPlane {
        /// From the plane to the rod's apex.
        gap: f64,
        /// Its shape.
        rod: Rod,
        /// Radius of the discs.
        streamer_radius: f64,
    },
    /// The same rod, with the discharge in (r, z).
    AxisymmetricRod {
        /// From the plane to the rod's apex.
        gap: f64,
        /// Its shape.
        rod: Rod,
        /// Where the domain ends.
        outer_radius: f64,
    },
}

impl Geometry {
    /// The distance between the electrodes, m.
    pub fn gap(&self) -> f64 {
        match *self {
            Self::PointToPlane { gap, .. }
            | Self::PlaneToPlane { gap, .. }
            | Self::Planar { gap }
            | Self::RodToPlane { gap, .. }
            | Self::AxisymmetricRod { gap, .. } => gap,
            Self::AxisymmetricTip { gap, .. }
            | Self::AxisymmetricPlates { gap, .. }
            | Self::EnclosedTip { gap, .. } => gap,
        }
    }

    /// The radius of the discs, m; `None` where there are none.
    pub fn streamer_radius(&self) -> Option<f64> {
        match *self {
            Self::PointToPlane { streamer_radius, .. }
            | Self::PlaneToPlane { streamer_radius, .. }
            | Self::RodToPlane { streamer_radius, .. } => Some(streamer_radius),
            _ => None,
        }
    }

    /// The tip's radius of curvature, m; `None` between plates.
    pub fn tip_radius(&self) -> Option<f64> {
        match *self {
            Self::PointToPlane { tip_radius, .. }
            | Self::AxisymmetricTip { tip_radius, .. }
            | Self::EnclosedTip { tip_radius, .. } => Some(tip_radius),
            _ => self.rod().map(|rod| rod.tip_radius),
        }
    }

    /// The driven electrode, if it is a rod.
    pub fn rod(&self) -> Option<Rod> {
        match *self {
            Self::RodToPlane { rod, .. } | Self::AxisymmetricRod { rod, .. } if features::RODS => Some(rod),
            _ => None,
        }
    }

    /// The rod, if it lies within the mesh.
    pub(crate) fn immersed_rod(&self) -> Option<Rod> {
        self.rod().filter(|_| features::AXISYMMETRIC && self.is_axisymmetric())
    }

    /// Where the domain ends, if that is a setting, m.
    pub fn outer_radius(&self) -> Option<f64> {
        match *self {
            Self::AxisymmetricPlates { outer_radius, .. }
            | Self::EnclosedTip { outer_radius, .. }
            | Self::AxisymmetricRod { outer_radius, .. } => Some(outer_radius),
            _ => None,
        }
    }

    /// Where an axisymmetric domain meets the plane, m. By default that of a tip ends at sinh 3 times the height
    /// of its focus.
    pub(crate) fn reach(&self) -> f64 {
        let of_tip =
            || 10.017_874_927_409_9 * self.focus_depth().map_or(f64::INFINITY, |depth| self.gap() + depth);
        self.outer_radius().unwrap_or_else(of_tip)
    }

    /// Whether the discharge is resolved in (r, z).
    pub fn is_axisymmetric(&self) -> bool {
        !matches!(
            self,
            Self::PointToPlane { .. }
                | Self::PlaneToPlane { .. }
                | Self::Planar { .. }
                | Self::RodToPlane { .. }
        )
    }

    /// The field on the axis at `x` for one volt and no space charge, 1/m. It is negative. With a rod, each call takes
    /// milliseconds.
    pub fn laplacian_field(&self, x: f64) -> f64 {
        if let Some(rod) = self.rod() {
            return RodField::new(self.gap(), &rod).at(x);
        }
        let (constant, quadratic) = self.inverse_laplacian_field();
        1.0 / (constant + quadratic * x * x)
    }

    /// How far behind the tip its field would be infinite, m.
    pub(crate) fn focus_depth(&self) -> Option<f64> {
        let gap = self.gap();
        let depth = self.tip_radius().map(|tip_radius| libm::sqrt(gap * (gap + tip_radius)) - gap);
        depth.filter(|_| self.immersed_rod().is_none())
    }

    /// (c₀, c₂) such that the Laplacian field of one volt is 1/(c₀ + c₂ x²).
    pub(crate) fn inverse_laplacian_field(&self) -> (f64, f64) {
        let gap = self.gap();
        // Eyring, Mackeown and Millikan: E = −V a / ((a² − x²) artanh(d/a)).
        self.tip_radius().map_or((-gap, 0.0), |tip_radius| {
            let focus = libm::sqrt(gap * (gap + tip_radius));
            let angle = libm::atanh(gap / focus);
            (-focus * angle, angle / focus)
        })
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let gap = self.gap();
        require_positive(gap, "geometry.gap")?;
        require((1e-9..=1e6).contains(&gap), "geometry.gap", "between 1 nm and 1000 km")?;
        if let Self::RodToPlane { rod, .. } | Self::AxisymmetricRod { rod, .. } = self {
            require(features::RODS, "geometry", "no rod without the feature `rods`")?;
            rod.validate(gap)?;
            let is_wide = self.outer_radius().is_none_or(|outer| outer >= 2.0 * rod.radius);
            require(is_wide, "geometry.outer_radius", "at least twice geometry.rod_radius")?;
        }
        if let Some(tip_radius) = self.tip_radius() {
            let holds = (1e-6..=1e6).contains(&(tip_radius / gap));
            require(holds, "geometry.tip_radius", "between 1e-6 and 1e6 times the gap")?;
        }
        if let Some(outer_radius) = self.outer_radius().filter(|_| features::AXISYMMETRIC) {
            let holds = (1e-3..=1e3).contains(&(outer_radius / gap));
            require(holds, "geometry.outer_radius", "between 1e-3 and 1000 times the gap")?;
        }
        if let Some(radius) = self.streamer_radius() {
            let holds = (1e-4..=1e3).contains(&(radius / gap));
            require(holds, "geometry.streamer_radius", "between 1e-4 and 1000 times the gap")?;
        }
        Ok(())
    }
}
