//! The shape of a rod: a cylinder that ends in a sphere, or in a cone that touches a smaller sphere.
//!
//! Heights are measured from the apex, towards the plate that carries the rod.

use crate::error::{Error, require, require_positive};

/// A rod that hangs from the driven plate. Lengths are in m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rod {
    /// From its apex to the plate.
    pub length: f64,
    /// Of its cylinder.
    pub radius: f64,
    /// Of the sphere at its end.
    pub tip_radius: f64,
    /// From the apex to where the cylinder begins.
    pub cone_length: f64,
}

impl Rod {
    /// One with a round end.
    pub const fn new(length: f64, radius: f64) -> Self {
        Self { length, radius, tip_radius: radius, cone_length: radius }
    }

    /// The same with a cone and a finer tip.
    #[must_use]
    pub const fn pointed(self, tip_radius: f64, cone_length: f64) -> Self {
        Self { tip_radius, cone_length, ..self }
    }

    /// Its radius at a `height` above the apex; zero below that.
    pub fn radius_at(&self, height: f64) -> f64 {
        let (slope, [r, joint]) = (self.cone_angle(), self.joint());
        match height {
            _ if height >= self.cone_length => self.radius,
            _ if height > joint => r + (height - joint) * libm::tan(slope),
            _ => libm::sqrt((height * (2.0 * self.tip_radius - height)).max(0.0)),
        }
    }

    /// The height at which it has the radius `r`, which is below that of the cylinder.
    pub(crate) fn height_at(&self, r: f64) -> f64 {
        match self.joint() {
            [joint, height] if r > joint => height + (r - joint) / libm::tan(self.cone_angle()),
            _ => self.tip_radius - libm::sqrt((self.tip_radius * self.tip_radius - r * r).max(0.0)),
        }
    }

    /// The magnitudes of the normal's parts along r and along z, at a `height`.
    pub(crate) fn normal_at(&self, height: f64) -> [f64; 2] {
        let sphere = (1.0 - height / self.tip_radius).max(libm::sin(self.cone_angle())).min(1.0);
        let axial = if height >= self.cone_length { 0.0 } else { sphere };
        [libm::sqrt(1.0 - axial * axial), axial]
    }

    /// The distances along its outline from the apex to the cone, to the cylinder, and to the plate.
    pub(crate) fn outline(&self) -> [f64; 3] {
        let [r, height] = self.joint();
        let cone = self.tip_radius * (core::f64::consts::FRAC_PI_2 - self.cone_angle());
        let cylinder = cone + libm::hypot(self.radius - r, self.cone_length - height);
        [cone, cylinder, cylinder + self.length - self.cone_length]
    }

    /// The radius and the height at a distance along its outline.
    pub(crate) fn points(&self) -> impl Fn(f64) -> [f64; 2] {
        let ([cone, cylinder, _], [r, height], (sine, cosine)) =
            (self.outline(), self.joint(), libm::sincos(self.cone_angle()));
        let Self { radius, tip_radius, cone_length, .. } = *self;
        move |distance| match distance {
            _ if distance >= cylinder => [radius, cone_length + distance - cylinder],
            _ if distance >= cone => [r + (distance - cone) * sine, height + (distance - cone) * cosine],
            _ => {
                let (sine, cosine) = libm::sincos(0.5 * distance / tip_radius);
                [2.0 * tip_radius * sine * cosine, 2.0 * tip_radius * sine * sine]
            }
        }
    }

    /// Between the axis and the cone, which is the tangent to the sphere from the cylinder's edge.
    fn cone_angle(&self) -> f64 {
        let rise = self.cone_length - self.tip_radius;
        (libm::acos((self.tip_radius / libm::hypot(self.radius, rise)).min(1.0))
            - libm::atan2(rise, self.radius))
        .max(0.0)
    }

    /// The radius and the height at which the cone touches the sphere.
    fn joint(&self) -> [f64; 2] {
        let (sine, cosine) = libm::sincos(self.cone_angle());
        [self.tip_radius * cosine, self.tip_radius * (1.0 - sine)]
    }

    pub(crate) fn validate(&self, gap: f64) -> Result<(), Error> {
        let Self { length, radius, tip_radius, cone_length } = *self;
        require(
            (1e-3..=100.0).contains(&(length / gap)),
            "geometry.rod_length",
            "between 1e-3 and 100 times geometry.gap",
        )?;
        require_positive(radius, "geometry.rod_radius")?;
        require(
            2.0 * radius <= gap + length,
            "geometry.rod_radius",
            "at most half of geometry.gap plus geometry.rod_length",
        )?;
        require(tip_radius <= radius, "geometry.tip_radius", "at most geometry.rod_radius")?;
        require(
            tip_radius >= 1e-6 * gap,
            if tip_radius < radius { "geometry.tip_radius" } else { "geometry.rod_radius" },
            "at least 1e-6 times the gap",
        )?;
        if tip_radius == radius {
            require(
                cone_length == radius,
                "geometry.cone_length",
                "left out, unless geometry.tip_radius is below geometry.rod_radius",
            )?;
            return require(
                length >= radius,
                "geometry.rod_length",
                "at least geometry.rod_radius, for the round end to fit",
            );
        }
        require(
            cone_length > tip_radius,
            "geometry.cone_length",
            "above geometry.tip_radius, for the cone to reach its tip",
        )?;
        require(
            cone_length <= length,
            "geometry.cone_length",
            "at most geometry.rod_length, for the cone to fit",
        )
    }
}
