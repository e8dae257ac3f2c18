//! The densities at t = 0.
//!
//! Each cell gets the exact average of the Gaussian seeds, so the number of particles does not depend on the
//! mesh.

use crate::error::{Error, require, require_positive};

/// Far above any gas, and low enough that products of densities cannot overflow, m⁻³.
pub(super) const MAX_DENSITY: f64 = 1e30;

/// A uniform background, m⁻³, and seeds on top of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Initial<'a> {
    /// Background of electrons.
    pub electrons: f64,
    /// Background of positive ions.
    pub positive_ions: f64,
    /// Background of negative ions.
    pub negative_ions: f64,
    /// Clouds of electrons and positive ions.
    pub seeds: &'a [Seed],
}

impl Initial<'_> {
    /// Of electrons, positive ions and negative ions.
    pub(crate) fn background(&self) -> [f64; 3] {
        [self.electrons, self.positive_ions, self.negative_ions]
    }
}

/// A cloud of `peak · exp(−((x − center)/width)²)`. In an axisymmetric geometry it is a sphere on the axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Seed {
    /// m⁻³.
    pub peak: f64,
    /// m.
    pub center: f64,
    /// m.
    pub width: f64,
    /// What it consists of.
    pub charge: SeedCharge,
    /// The peak holds over this length of the axis about the centre, m. Default 0.
    pub length: f64,
}

/// The particles of a [`Seed`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SeedCharge {
    /// Electrons, and as many positive ions.
    #[default]
    Neutral,
    /// Positive ions alone.
    Positive,
    /// Electrons alone.
    Negative,
}

impl Seed {
    /// A neutral seed of `peak` m⁻³ at `center` m, `width` m wide.
    pub const fn new(peak: f64, center: f64, width: f64) -> Self {
        Self { peak, center, width, charge: SeedCharge::Neutral, length: 0.0 }
    }

    /// The point of its line that is nearest to `x`.
    pub(crate) fn nearest(&self, x: f64) -> f64 {
        x.max(self.center - 0.5 * self.length).min(self.center + 0.5 * self.length)
    }

    pub(crate) fn average(&self, left: f64, right: f64) -> f64 {
        let (start, end) = (self.nearest(left), self.nearest(right));
        let (from, to) = ((left - start) / self.width, (right - end) / self.width);
        // In a tail, erfc keeps the digits that a difference of erf would lose.
        let area = if from > 0.5 {
            libm::erfc(from) - libm::erfc(to)
        } else if to < -0.5 {
            libm::erfc(-to) - libm::erfc(-from)
        } else {
            libm::erf(to) - libm::erf(from)
        };
        self.peak * area.max(0.0) * (self.width / (right - left)) / core::f64::consts::FRAC_2_SQRT_PI
            + self.peak * (end - start) / (right - left)
    }
}

impl Initial<'_> {
    /// The exact average of each species over a cell.
    pub(crate) fn averages(&self, left: f64, right: f64) -> [f64; 3] {
        self.sum_seeds(|seed| seed.average(left, right))
    }

    /// The background of each species, plus the `density` of each seed that has it.
    pub(crate) fn sum_seeds(&self, density: impl Fn(Seed) -> f64) -> [f64; 3] {
        let (mut electrons, mut ions) = (0.0, 0.0);
        for &seed in self.seeds {
            let density = density(seed);
            electrons += if seed.charge == SeedCharge::Positive { 0.0 } else { density };
            ions += if seed.charge == SeedCharge::Negative { 0.0 } else { density };
        }
        [self.electrons + electrons, self.positive_ions + ions, self.negative_ions]
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let density = |value: f64, setting| {
            require((0.0..=MAX_DENSITY).contains(&value), setting, "between 0 and 1e30 m^-3")
        };
        density(self.electrons, "initial.electrons")?;
        density(self.positive_ions, "initial.positive_ions")?;
        density(self.negative_ions, "initial.negative_ions")?;
        for seed in self.seeds {
            density(seed.peak, "initial.seeds.peak")?;
            require(seed.center.is_finite(), "initial.seeds.center", "finite")?;
            require((0.0..=1e9).contains(&seed.length), "initial.seeds.length", "between 0 and 1e9 m")?;
            require_positive(seed.width, "initial.seeds.width")?;
            require((1e-12..=1e9).contains(&seed.width), "initial.seeds.width", "between 1e-12 and 1e9 m")?;
        }
        Ok(())
    }
}
