//! A cache of the gas: cubics in |E| on 64 intervals per octave, found from the bits of |E|.
//!
//! Each cubic is checked against the gas to 1e-7. Where one fails, as it does across a kink, and
//! above 8,000 Td, the gas itself is asked.

use super::Gas;
use crate::arena::{Arena, Column};
use crate::constants::{STANDARD_DENSITY, TOWNSEND};
use crate::simd::Quad;

const INTERVAL_BITS: u32 = 6;
const OCTAVES: usize = 22;
/// The bits of an `f64` that give the place within an interval.
const PLACE_BITS: u32 = 52 - INTERVAL_BITS;
const TOLERANCE: f64 = 1e-7;
/// Slower rates count as zero, which keeps subnormal numbers out of the solvers, 1/s.
const NEGLIGIBLE: f64 = 1e-30;

/// Mobility, diffusion, ionization, attachment, detachment.
type Values = [f64; 5];
/// Coefficients of 1, t, t² and t³; NaN in an interval that is not cached.
type Cubic = [Values; 4];

pub(crate) struct GasTable<'a> {
    /// The first row runs from zero to `lowest`.
    rows: &'a mut [Cubic],
    lowest: f64,
}

impl<'a> GasTable<'a> {
    pub fn carve(arena: &mut Arena<'a>, enabled: bool) -> Self {
        Self { rows: arena.take(if enabled { 1 + (OCTAVES << INTERVAL_BITS) } else { 0 }), lowest: 1.0 }
    }

    pub fn prepare(&mut self, gas: &dyn Gas) {
        let density = gas.properties().density();
        self.lowest = f64::from_bits((0.004 * TOWNSEND * density).to_bits() >> 52 << 52);
        // Errors are relative, but not to rates too slow to matter.
        let floors = [0.0, 0.0, 1e6, 1e6, 1.0].map(|floor| floor * density / STANDARD_DENSITY);
        let mut left = 0.0;
        for (index, row) in (0u64..).zip(self.rows.iter_mut()) {
            let right = f64::from_bits(self.lowest.to_bits() + (index << PLACE_BITS));
            let sample = |place: f64| exact(gas, left + place * (right - left));
            // Chebyshev–Lobatto points, so that neighbouring cubics meet.
            let [a, b, c, d] = [0.0, 0.25, 0.75, 1.0].map(sample);
            for k in 0..5 {
                let (b, c, d) = (b[k] - a[k], c[k] - a[k], d[k] - a[k]);
                row[0][k] = a[k];
                row[1][k] = 8.0 * b - 8.0 / 3.0 * c + d;
                row[2][k] = (-56.0 * b + 40.0 * c - 16.0 * d) / 3.0;
                row[3][k] = (32.0 * b - 32.0 * c + 16.0 * d) / 3.0;
            }
            let faithful = [0.1, 0.5, 0.9].into_iter().all(|place| {
                let (cached, exact) = (evaluate::<[f64; 4]>(row, place), sample(place));
                (0..5).all(|k| {
                    exact[k] >= 0.0 && (cached[k] - exact[k]).abs() <= TOLERANCE * (exact[k] + floors[k])
                })
            });
            if !faithful {
                row[0][0] = f64::NAN;
            }
            left = right;
        }
    }

    /// Writes the five coefficients at each of `fields`; or gives the index of one that is invalid.
    #[inline(always)]
    pub fn look_up<Q: Quad>(
        &self,
        gas: &dyn Gas,
        fields: &[f64],
        columns: &mut [Column; 5],
    ) -> Result<(), usize> {
        let count = fields.len();
        let [a, b, c, d, e] = columns;
        let (a, b, c, d, e) =
            (&mut a[..count], &mut b[..count], &mut c[..count], &mut d[..count], &mut e[..count]);
        let (rows, lowest, inverse_lowest) = (&*self.rows, self.lowest, 1.0 / self.lowest);
        for (at, field) in fields.iter().enumerate() {
            let field = field.abs();
            let (row, place) = if field < lowest {
                (0, field * inverse_lowest)
            } else {
                let bits = field.to_bits();
                let place =
                    f64::from_bits((bits << INTERVAL_BITS) & ((1 << 52) - 1) | 1.0f64.to_bits()) - 1.0;
                (1 + ((bits - lowest.to_bits()) >> PLACE_BITS) as usize, place)
            };
            [a[at], b[at], c[at], d[at], e[at]] = match rows.get(row) {
                Some(cubic) if !cubic[0][0].is_nan() => evaluate::<Q>(cubic, place),
                _ => checked(gas, field).ok_or(at)?,
            };
        }
        Ok(())
    }
}

#[inline(always)]
fn evaluate<Q: Quad>(cubic: &Cubic, t: f64) -> Values {
    let [a, b, c, d, mut last] = cubic[3];
    let mut first = Q::from_array([a, b, c, d]);
    for &[a, b, c, d, e] in cubic[..3].iter().rev() {
        first = first.times_plus(Q::filled(t), Q::from_array([a, b, c, d]));
        last = last * t + e;
    }
    let [a, b, c, d] = first.to_array();
    [a, b, c, d, last]
}

fn exact(gas: &dyn Gas, field: f64) -> Values {
    let at = gas.coefficients(field);
    [at.mobility, at.diffusion, at.ionization, at.attachment, at.detachment]
        .map(|value| if (0.0..NEGLIGIBLE).contains(&value) { 0.0 } else { value })
}

#[cold]
fn checked(gas: &dyn Gas, field: f64) -> Option<Values> {
    field
        .is_finite()
        .then(|| exact(gas, field))
        .filter(|values| values.iter().all(|value| (0.0..1e100).contains(value)))
}
