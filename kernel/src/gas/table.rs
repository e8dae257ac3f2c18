//! A cache of the gas: cubics in |E| on 64 intervals per octave, found from the bits of |E|.
//!
//! Each cubic is checked against the gas to 1e-7. An interval with a kink gets one on either side of
//! it. Where that fails too, and above 8,000 Td, the gas itself is asked.

use core::ops::DerefMut;

use super::{Gas, GasProperties};
use crate::arena::Arena;
use crate::constants::{STANDARD_DENSITY, TOWNSEND};
use crate::error::Error;
use crate::simd::{HAS_VECTORS, Quad, unrolled};

const INTERVAL_BITS: u32 = 6;
const OCTAVES: usize = 22;
/// The bits of an `f64` that give the place within an interval.
const PLACE_BITS: u32 = 52 - INTERVAL_BITS;
const TOLERANCE: f64 = 1e-7;
const MOST_KINKS: usize = 64;
/// Where the gas itself is asked, a slope is taken over this part of the field.
const SECANT_SPAN: f64 = 1e-3;
/// Slower rates count as zero, which keeps subnormal numbers out of the solvers, 1/s.
const NEGLIGIBLE: f64 = 1e-30;

/// Mobility, diffusion, ionization, attachment, detachment.
type Values = [f64; 5];
/// The coefficients of 1, t, t² and t³ in the first four values, and then the four of the last value. They are NaN in an
/// interval that is not cached.
type Cubic = [[f64; 4]; 5];

pub(crate) struct GasTable<'a> {
    gas: &'a dyn Gas,
    pub properties: GasProperties,
    /// The first row runs from zero to `lowest`. After its NaN, a row that is not cached has the place
    /// of its kink and the index in `pieces`, or NaN again.
    rows: &'a mut [Cubic],
    pieces: &'a mut [[Cubic; 2]],
    lowest: f64,
}

impl<'a> GasTable<'a> {
    pub fn new_in(arena: &mut Arena<'a>, gas: &'a dyn Gas, enabled: bool) -> Self {
        let (rows, kinks) = if enabled { (1 + (OCTAVES << INTERVAL_BITS), MOST_KINKS) } else { (0, 0) };
        Self {
            gas,
            properties: gas.properties(),
            rows: arena.take(rows),
            pieces: arena.take(kinks),
            lowest: 1.0,
        }
    }

    pub fn prepare(&mut self) -> Result<(), Error> {
        self.properties.validate()?;
        let (gas, density) = (self.gas, self.properties.density());
        self.lowest = f64::from_bits((0.004 * TOWNSEND * density).to_bits() >> 52 << 52);
        let (mut left, mut free) = (0.0, self.pieces.iter_mut().enumerate().peekable());
        for (index, row) in (0u64..).zip(self.rows.iter_mut()) {
            let right = f64::from_bits(self.lowest.to_bits() + (index << PLACE_BITS));
            *row = fit(gas, left, right).unwrap_or([[f64::NAN; 4]; 5]);
            if row[0][0].is_nan()
                && free.peek().is_some()
                && let Some((place, cubics)) = fit_pieces(gas, left, right)
                && let Some((index, pieces)) = free.next()
            {
                (*pieces, row[0][1], row[0][2]) = (cubics, place, index as f64);
            }
            left = right;
        }
        Ok(())
    }

    /// Writes the five coefficients at each of `fields`, or their `SLOPES` against |E|; or gives the
    /// index of one that is invalid.
    #[inline(always)]
    pub fn look_up<Q: Quad, const SLOPES: bool>(
        &self,
        fields: &[f64],
        columns: &mut [impl DerefMut<Target = [f64]>; 5],
    ) -> Result<(), usize> {
        let (gas, count) = (self.gas, fields.len());
        let [a, b, c, d, e] = columns;
        let columns = [&mut a[..count], &mut b[..count], &mut c[..count], &mut d[..count], &mut e[..count]];
        let (inverse_lowest, mut at) = (1.0 / self.lowest, 0);
        if HAS_VECTORS {
            // In a pass of their own, which takes whole vectors.
            columns[4].iter_mut().zip(fields).for_each(|(place, &field)| *place = place_in_interval(field));
        }
        while at < count {
            if HAS_VECTORS
                && let Some(fields) = fields[at..].first_chunk()
                && let Some(places) = columns[4][at..].first_chunk()
                && let Some(values) = self.look_up_four::<Q, SLOPES>(fields, places)
            {
                unrolled!([0 1 2 3 4] |k| columns[k][at..at + 4].copy_from_slice(&values[k].to_array()));
                at += 4;
                continue;
            }
            let field = fields[at].abs();
            let values = match self.locate(field, inverse_lowest) {
                Some((cubic, place, part)) if SLOPES => {
                    differentiate::<Q>(cubic, place, 1.0 / (part * self.interval_width(field)))
                }
                Some((cubic, place, _)) => evaluate::<Q>(cubic, place),
                None if SLOPES => secant(gas, field, SECANT_SPAN * (field + self.lowest)),
                None => checked(gas, field).ok_or(at)?,
            };
            unrolled!([0 1 2 3 4] |k| columns[k][at] = values[k]);
            at += 1;
        }
        Ok(())
    }

    /// The same for four `fields` with their `places`, if all lie in plain intervals above the first.
    #[inline(always)]
    fn look_up_four<Q: Quad, const SLOPES: bool>(
        &self,
        fields: &[f64; 4],
        places: &[f64; 4],
    ) -> Option<[Q; 5]> {
        let rows = self.rows.get(1..)?;
        let cubics = unrolled!([0 1 2 3] |cell| {
            rows.get((fields[cell].abs().to_bits().wrapping_sub(self.lowest.to_bits()) >> PLACE_BITS) as usize)?
        });
        let last = Q::transpose(unrolled!([0 1 2 3] |cell| Q::from_array(cubics[cell][4])));
        let [a, b, c, d] = Q::transpose(unrolled!([0 1 2 3] |cell| {
            let powers = unrolled!([0 1 2 3] |power| Q::from_array(cubics[cell][power]));
            polynomial::<Q, SLOPES>(powers, Q::filled(places[cell]))
        }));
        // Any of them that is not cached has a NaN here.
        let [first, second, third, fourth] = a.to_array();
        if (first + second + (third + fourth)).is_nan() {
            return None;
        }
        let values = [a, b, c, d, polynomial::<Q, SLOPES>(last, Q::from_array(*places))];
        if SLOPES {
            let scale = Q::from_array(unrolled!([0 1 2 3] |cell| 1.0 / width_of_interval(fields[cell])));
            return Some(unrolled!([0 1 2 3 4] |k| values[k].times(scale)));
        }
        Some(values)
    }

    #[inline(always)]
    fn interval_width(&self, field: f64) -> f64 {
        if field < self.lowest { self.lowest } else { width_of_interval(field) }
    }

    /// The cubic that holds at `field`, if it is cached; the place in its span; and that span's part
    /// of the interval.
    #[inline(always)]
    fn locate(&self, field: f64, inverse_lowest: f64) -> Option<(&Cubic, f64, f64)> {
        let (row, place) = if field < self.lowest {
            (0, field * inverse_lowest)
        } else {
            (1 + ((field.to_bits() - self.lowest.to_bits()) >> PLACE_BITS) as usize, place_in_interval(field))
        };
        let cubic = self.rows.get(row)?;
        let [first, kink, index, ..] = cubic[0];
        if !first.is_nan() {
            return Some((cubic, place, 1.0));
        }
        let [below, above] = self.pieces.get(index as usize).filter(|_| !kink.is_nan())?;
        Some(if place < kink {
            (below, place / kink, kink)
        } else {
            (above, (place - kink) / (1.0 - kink), 1.0 - kink)
        })
    }
}

#[inline(always)]
fn place_in_interval(field: f64) -> f64 {
    f64::from_bits((field.to_bits() << INTERVAL_BITS) & ((1 << 52) - 1) | 1.0f64.to_bits()) - 1.0
}

#[inline(always)]
fn width_of_interval(field: f64) -> f64 {
    f64::from_bits(field.abs().to_bits() >> 52 << 52) / f64::from(1u32 << INTERVAL_BITS)
}

/// The cubic between two fields, if it is faithful.
fn fit(gas: &dyn Gas, left: f64, right: f64) -> Option<Cubic> {
    // Errors are relative, but not to rates too slow to matter.
    let thickness = gas.properties().density() / STANDARD_DENSITY;
    let floors = [0.0, 0.0, 1e6, 1e6, 1.0].map(|floor| floor * thickness);
    let sample = |place: f64| exact(gas, left + place * (right - left));
    // Chebyshev–Lobatto points, so that neighbouring cubics meet.
    let ([a, b, c, d], mut cubic) = ([0.0, 0.25, 0.75, 1.0].map(sample), Cubic::default());
    for k in 0..5 {
        let (b, c, d) = (b[k] - a[k], c[k] - a[k], d[k] - a[k]);
        let powers = [
            a[k],
            8.0 * b - 8.0 / 3.0 * c + d,
            (-56.0 * b + 40.0 * c - 16.0 * d) / 3.0,
            (32.0 * b - 32.0 * c + 16.0 * d) / 3.0,
        ];
        for (power, coefficient) in powers.into_iter().enumerate() {
            *(if k < 4 { &mut cubic[power][k] } else { &mut cubic[4][power] }) = coefficient;
        }
    }
    let is_faithful = [0.1, 0.5, 0.9].into_iter().all(|place| {
        let (cached, exact) = (evaluate::<[f64; 4]>(&cubic, place), sample(place));
        (0..5).all(|k| exact[k] >= 0.0 && (cached[k] - exact[k]).abs() <= TOLERANCE * (exact[k] + floors[k]))
    });
    is_faithful.then_some(cubic)
}

/// The place of a kink between two fields, and faithful cubics on either side of it.
fn fit_pieces(gas: &dyn Gas, left: f64, right: f64) -> Option<(f64, [Cubic; 2])> {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..30 {
        let place = 0.5 * (low + high);
        let middle = left + place * (right - left);
        match (fit(gas, left, middle), fit(gas, middle, right)) {
            (Some(below), Some(above)) => return Some((place, [below, above])),
            (Some(_), None) => low = place,
            (None, Some(_)) => high = place,
            (None, None) => break,
        }
    }
    None
}

/// Four cubics at once, given their coefficients by power; or their `SLOPES`.
#[inline(always)]
fn polynomial<Q: Quad, const SLOPES: bool>([a, b, c, d]: [Q; 4], t: Q) -> Q {
    match SLOPES {
        true => d.times_plus(t.times(Q::filled(1.5)), c).times_plus(t.plus(t), b),
        false => d.times_plus(t, c).times_plus(t, b).times_plus(t, a),
    }
}

#[inline(always)]
fn differentiate<Q: Quad>(cubic: &Cubic, t: f64, scale: f64) -> Values {
    let powers = unrolled!([0 1 2 3] |power| Q::from_array(cubic[power]));
    let [a, b, c, d] = polynomial::<Q, true>(powers, Q::filled(t)).times(Q::filled(scale)).to_array();
    let [_, linear, square, cube] = cubic[4];
    [a, b, c, d, ((1.5 * t * cube + square) * (t + t) + linear) * scale]
}

#[cold]
fn secant(gas: &dyn Gas, field: f64, span: f64) -> Values {
    let (here, above) = (exact(gas, field), exact(gas, field + span));
    core::array::from_fn(|k| (above[k] - here[k]) / span)
}

#[inline(always)]
fn evaluate<Q: Quad>(cubic: &Cubic, t: f64) -> Values {
    let powers = unrolled!([0 1 2 3] |power| Q::from_array(cubic[power]));
    let [a, b, c, d] = polynomial::<Q, false>(powers, Q::filled(t)).to_array();
    let [constant, linear, square, cube] = cubic[4];
    [a, b, c, d, ((cube * t + square) * t + linear) * t + constant]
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

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::gas::AirDuarte;
    use crate::simd::{Lanes, With, dispatch};

    #[test]
    fn air_is_cached_with_its_slopes_on_both_sides_of_every_kink() {
        let gas = AirDuarte::new(101_325.0, 300.0);
        let mut table = GasTable::new_in(&mut crate::testing::arena(1 << 18), &gas, true);
        table.prepare().unwrap();
        assert!(table.rows.iter().filter(|row| row[0][0].is_nan()).count() >= 8);
        let mut corners = 0;
        for field in (0..100_000).map(|index| 100.0 * 1.000_13f64.powi(index)) {
            let (cubic, place, part) = table.locate(field, 1.0 / table.lowest).unwrap();
            let (cached, exact) = (evaluate::<[f64; 4]>(cubic, place), exact(&gas, field));
            for (k, floor) in [0.0, 0.0, 1e6, 1e6, 1.0].into_iter().enumerate() {
                assert!((cached[k] - exact[k]).abs() < 5e-7 * (exact[k] + floor), "{field}, {k}");
            }
            let slope =
                differentiate::<[f64; 4]>(cubic, place, 1.0 / (part * table.interval_width(field)))[0];
            let error = slope - secant(&gas, field, 1e-7 * field)[0];
            corners += u32::from(error.abs() > 1e-3 * exact[0] / field);
        }
        assert!(corners < 10, "{corners}");
    }

    #[inline(always)]
    fn columns<V: Lanes>(_: With<V>, table: &GasTable, fields: &[f64]) -> [[Vec<f64>; 5]; 2] {
        let [mut values, mut slopes] = [(); 2].map(|()| [(); 5].map(|()| std::vec![0.0; fields.len()]));
        table.look_up::<V::Quad, false>(fields, &mut values).unwrap();
        table.look_up::<V::Quad, true>(fields, &mut slopes).unwrap();
        [values, slopes]
    }

    #[test]
    fn four_fields_at_once_give_what_each_gives_alone() {
        let gas = AirDuarte::new(101_325.0, 300.0);
        let mut table = GasTable::new_in(&mut crate::testing::arena(1 << 18), &gas, true);
        table.prepare().unwrap();
        // Of either sign, from below the first interval to beyond the last.
        let fields: Vec<_> = (0..5003).map(|index| (-1.004f64).powi(index)).collect();
        for backend in crate::testing::backends() {
            let together = dispatch!(backend, columns(&table, &fields));
            for (at, field) in fields.iter().enumerate() {
                let alone = dispatch!(backend, columns(&table, &[*field]));
                for (kind, k) in (0..10).map(|index| (index / 5, index % 5)) {
                    let scale =
                        alone[kind][k][0].abs() + alone[0][k][0].abs() / [1.0, field.abs()][kind] + 1e-30;
                    assert!(
                        (together[kind][k][at] - alone[kind][k][0]).abs() <= 1e-10 * scale,
                        "{field} {kind} {k}"
                    );
                }
            }
        }
    }
}
