//! Photoionization: Zheleznyak's model in the three-term fit of Bourdon et al. (2007), integrated
//! over the disc.
//!
//! S(x) = ∫ I(x′) Σ A p / 2λ · (exp(−λ p |u|) − exp(−λ p √(u² + R²))) dx′, with u = x − x′ and p the
//! pressure in bar that the oxygen's density has at 300 K. The kernel is refitted as a sum of exponentials to 1e-5 of its own
//! value at every distance, until it has fallen by e⁻⁴⁰. A disc thinner than about 1/1000 of the gap
//! can exhaust the terms, and gets their best fit. The electrodes absorb the light.

use super::exponentials::{Exponentials, Losses, Sweeps, Target, Terms, graded_rate};
use crate::arena::{Arena, Column};
use crate::config::{Geometry, Photoionization};
use crate::error::{Error, require};
use crate::gas::GasProperties;
use crate::mesh::Mesh;
use crate::simd::pointwise;

/// λ, 1/(m bar).
const ABSORPTION: [f64; 3] = [4147.85, 10950.93, 66755.67];
/// A, 1/(m bar)².
const AMPLITUDE: [f64; 3] = [1.117_314_935e6, 2.869_237_75e7, 2.748_842_283e9];
const TOLERANCE: f64 = 1e-5;
/// Absorption and quenching follow the density, and are given as pressures at this temperature, K.
const ROOM_TEMPERATURE: f64 = 300.0;

/// The kernel, with lengths in gaps.
struct DiscKernel {
    /// Pressure of oxygen times gap, m bar.
    column: f64,
    radius: Option<f64>,
}

impl DiscKernel {
    fn longest(&self) -> f64 {
        (40.0 / (ABSORPTION[0] * self.column)).min(1.0)
    }

    fn fastest(&self) -> f64 {
        let finest = self.radius.unwrap_or(1.0).min(self.longest());
        (9.0 / finest).max(1.5 * ABSORPTION[2] * self.column)
    }
}

impl Target for DiscKernel {
    fn rate(&self, index: usize, count: usize) -> f64 {
        // Nothing decays more slowly than the most penetrating light.
        let excess = |index: usize| {
            graded_rate(1.0 / self.longest(), self.fastest(), 0.5, index as f64 / (count - 2) as f64)
        };
        ABSORPTION[0] * self.column + index.checked_sub(1).map_or(0.0, excess)
    }

    fn basis(&self, rate: f64, distance: f64) -> f64 {
        libm::exp(-rate * distance)
    }

    fn value_and_tolerance(&self, distance: f64) -> (f64, f64) {
        let detour = self
            .radius
            .map_or(f64::INFINITY, |r| r * r / (distance + libm::sqrt(distance * distance + r * r)));
        let term = |(absorption, amplitude): (f64, f64)| {
            let rate = absorption * self.column;
            amplitude * self.column / (2.0 * absorption)
                * libm::exp(-rate * distance)
                * -libm::expm1(-rate * detour)
        };
        let value: f64 = ABSORPTION.into_iter().zip(AMPLITUDE).map(term).sum();
        (value, TOLERANCE * value)
    }

    fn range(&self) -> (f64, f64) {
        (3.0 / self.fastest(), self.longest())
    }
}

/// The pressure of oxygen, bar, and the ionizing photons for each impact ionization.
fn oxygen_and_photons(settings: &Photoionization, gas: &GasProperties) -> Result<(f64, f64), Error> {
    let oxygen = gas.oxygen_fraction.unwrap_or_default();
    require(oxygen >= 1e-12, "gas.oxygen_fraction", "given, and above zero, for photoionization")?;
    let pressure = gas.pressure * (ROOM_TEMPERATURE / gas.temperature);
    let photons =
        settings.efficiency * settings.quenching_pressure / (pressure + settings.quenching_pressure);
    Ok((1e-5 * oxygen * pressure, photons))
}

/// k² and c of each term of S = Σ c u, where (k² − ∇²) u is the impact ionization. Both are in 1/m².
pub(crate) fn helmholtz_terms(
    settings: &Photoionization,
    gas: &GasProperties,
) -> Result<[(f64, f64); 3], Error> {
    let (oxygen, photons) = oxygen_and_photons(settings, gas)?;
    let square = oxygen * oxygen;
    Ok([0, 1, 2]
        .map(|term| (ABSORPTION[term] * ABSORPTION[term] * square, photons * AMPLITUDE[term] * square)))
}

pub(crate) struct DiscPhotoionization<'a> {
    sweeps: Sweeps,
    losses: &'a mut [Terms],
    /// Photo-electrons per impact ionization in an endless uniform channel.
    total_yield: f64,
}

impl<'a> DiscPhotoionization<'a> {
    pub fn new_in(arena: &mut Arena<'a>, finest: u8) -> Self {
        Self { sweeps: Sweeps::default(), losses: arena.take(usize::from(finest) + 1), total_yield: 0.0 }
    }

    pub fn prepare(
        &mut self,
        settings: &Photoionization,
        geometry: &Geometry,
        gas: &GasProperties,
    ) -> Result<(), Error> {
        let (gap, (oxygen, photons)) = (geometry.gap(), oxygen_and_photons(settings, gas)?);
        let kernel = DiscKernel { column: oxygen * gap, radius: geometry.streamer_radius().map(|r| r / gap) };
        let terms = Exponentials::fit(&kernel);
        self.sweeps.count = terms.count;
        for index in 0..terms.count {
            let one_sided = photons * terms.weights[index] / terms.rates[index];
            self.total_yield += 2.0 * one_sided;
            self.sweeps.strengths[index] = one_sided * gap / terms.rates[index];
        }
        super::fill_by_level(&terms, self.losses);
        Ok(())
    }

    /// Turns the impact ionizations in each cell into the cell averages of S, both in 1/(m³ s).
    pub fn absorb(&self, mesh: &Mesh, source: &mut Column, flux: &mut Column) {
        self.sweeps.apply(
            mesh.backend,
            Losses::ByLevel(self.losses, mesh.levels()),
            &source[..mesh.cells],
            flux,
        );
        flux.seal(mesh.cells + 1);
        // A cell absorbs what it emits, less what flows out of it. Beyond the range of the fit, e⁻⁴⁰ down, the
        // sign of that is not guaranteed.
        let (right, inverse, total_yield) = (&flux[1..], &mesh.inverse_widths, self.total_yield);
        pointwise!(mesh.backend => mesh.cells, [flux, right, inverse, total_yield] -> [source], {
            source = (source * total_yield + (flux - right) * inverse).at_least(V::zero());
        });
    }
}
