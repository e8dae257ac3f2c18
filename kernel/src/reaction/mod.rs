//! Ionization, attachment, detachment and recombination in each cell, with frozen rates.
//!
//! A lane is a cell. The cells of one vector share their substeps.

mod radau5;
mod taylor;
#[cfg(test)]
mod tests;

use crate::config::{Accuracy, Solvers};
use crate::mesh::Densities;
use crate::simd::{Backend, Lanes, With, dispatch, padded, pointwise, triple};

/// Densities below this become zero before they can decay into subnormal numbers, m⁻³.
pub(crate) const NEGLIGIBLE: f64 = 1e-100;

/// Electrons, positive ions, negative ions.
pub(crate) type Triple<V> = [V; 3];

/// The frozen rates of every cell. The columns are sealed.
#[derive(Clone, Copy)]
pub(crate) struct Reaction<'r> {
    /// Ionization and attachment per electron, and detachment per negative ion, 1/s.
    pub rates: [&'r [f64]; 3],
    /// Electron–ion pairs that are made in other ways, 1/(m³ s).
    pub source: Option<&'r [f64]>,
    /// β_ep and β_np, m³/s.
    pub recombination: [f64; 2],
}

/// The rates of one vector of cells, times a duration.
#[derive(Clone, Copy)]
pub(crate) struct Kinetics<V> {
    ionization: V,
    attachment: V,
    detachment: V,
    source: V,
    electron_ion: V,
    ion_ion: V,
}

impl<V: Lanes> Kinetics<V> {
    #[inline(always)]
    fn scaled(&self, factor: f64) -> Self {
        Self {
            ionization: self.ionization * factor,
            attachment: self.attachment * factor,
            detachment: self.detachment * factor,
            source: self.source * factor,
            electron_ion: self.electron_ion * factor,
            ion_ion: self.ion_ion * factor,
        }
    }

    /// The right-hand side of the paper's equation 1, given the products n_e n_p and n_n n_p. Each
    /// process enters two species alike, so charge is conserved.
    #[inline(always)]
    fn balance(&self, source: V, electrons: V, negative: V, electron_ion: V, ion_ion: V) -> Triple<V> {
        let pairs = self.ionization.fma(electrons, source) - self.electron_ion * electron_ion;
        let attached = self.attachment * electrons - self.detachment * negative;
        let neutralised = self.ion_ion * ion_ion;
        [pairs - attached, pairs - neutralised, attached - neutralised]
    }

    #[inline(always)]
    pub fn change(&self, [electrons, positive, negative]: Triple<V>) -> Triple<V> {
        self.balance(self.source, electrons, negative, electrons * positive, negative * positive)
    }

    /// ∂[`Self::change`]/∂densities, by rows.
    #[inline(always)]
    pub fn jacobian(&self, [electrons, positive, negative]: Triple<V>) -> [Triple<V>; 3] {
        let (gain, with_electrons) =
            (self.ionization - self.electron_ion * positive, -(self.electron_ion * electrons));
        let (with_positive, with_negative) = (-(self.ion_ion * positive), -(self.ion_ion * negative));
        [
            [gain - self.attachment, with_electrons, self.detachment],
            [gain, with_electrons + with_negative, with_positive],
            [self.attachment, with_negative, with_positive - self.detachment],
        ]
    }
}

impl Reaction<'_> {
    /// Of so many cells.
    #[inline(always)]
    pub fn cut(self, length: usize) -> Self {
        Self {
            rates: triple!(|k| &self.rates[k][..length]),
            source: self.source.map(|source| &source[..length]),
            ..self
        }
    }

    #[inline(always)]
    pub fn at<V: Lanes>(&self, at: usize) -> Kinetics<V> {
        Kinetics {
            ionization: V::load(self.rates[0], at),
            attachment: V::load(self.rates[1], at),
            detachment: V::load(self.rates[2], at),
            source: match self.source {
                Some(source) => V::load(source, at),
                None => V::zero(),
            },
            electron_ion: V::splat(self.recombination[0]),
            ion_ion: V::splat(self.recombination[1]),
        }
    }

    /// Advances `densities` by `duration`. Returns the Radau5 steps, summed over cells; or a cell
    /// where they are too many.
    pub fn advance(
        &self,
        (backend, cells): (Backend, usize),
        densities: &mut Densities,
        duration: f64,
        accuracy: Accuracy,
    ) -> Result<u64, usize> {
        dispatch!(backend, advance(self, cells, densities, duration, accuracy))
    }
}

#[inline(always)]
fn advance<V: Lanes>(
    _: With<V>,
    reaction: &Reaction,
    cells: usize,
    densities: &mut Densities,
    duration: f64,
    accuracy: Accuracy,
) -> Result<u64, usize> {
    let length = padded::<V>(cells);
    let rates = reaction.cut(length);
    let ([electrons, positive, negative], tolerance, mut steps) = (densities, accuracy.estimate_tolerance, 0);
    pointwise!(cells, [] -> [electrons, positive, negative], |at| {
        let (kinetics, start) = (rates.at::<V>(at).scaled(duration), [electrons, positive, negative]);
        let series = match accuracy.solvers {
            Solvers::Fast => taylor::sum(&kinetics, start, tolerance, accuracy.floor),
            Solvers::Paper => None,
        };
        let end = match series {
            Some(end) => end,
            None => {
                let (end, attempts) = radau5::integrate(&kinetics, start, tolerance, accuracy.floor).ok_or(at)?;
                steps += u64::from(attempts) * V::WIDTH.min(cells - at) as u64;
                end
            }
        };
        [electrons, positive, negative] =
            triple!(|k| V::select(end[k].magnitude().less(V::splat(NEGLIGIBLE)), V::zero(), end[k]));
    });
    Ok(steps)
}

/// The inverse of a `matrix`, times its determinant. Cofactors need no pivots, which lanes cannot choose.
#[inline(always)]
pub(crate) fn adjugate<V: Lanes>(matrix: &[Triple<V>; 3]) -> [Triple<V>; 3] {
    triple!(|row| triple!(|column| {
        let (a, b) = (&matrix[(column + 1) % 3], &matrix[(column + 2) % 3]);
        a[(row + 1) % 3] * b[(row + 2) % 3] - a[(row + 2) % 3] * b[(row + 1) % 3]
    }))
}
