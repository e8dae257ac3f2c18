//! The applied voltage, and the longest step that sees all of its edges.
//!
//! The error of a step cannot show a pulse that lies wholly within it. So each waveform says where its next
//! edge is, and a step ends there.

use crate::error::{Error, require, require_positive};

/// Within one step a table may stray by this fraction of its peak; more counts as an edge.
const TABLE_BAND: f64 = 0.02;
/// Noise is no edge. Two samples of it differ by less than this many times [`Voltage::noise`].
const NOISE_REACH: f64 = 8.0;
/// A sigmoid edge is flat to 1e-7 beyond this many rise times from its middle.
const EDGE_REACH: f64 = 2.0;

/// The voltage counts as on above this part of its peak.
const ON_ABOVE: f64 = 0.1;
/// So that no step passes a crest unseen.
const STEPS_IN_A_SINE: f64 = 32.0;

/// The potential of the electrode at x = gap, V. A positive one gives a negative field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Voltage<'a> {
    /// The same at all times.
    Constant(f64),
    /// The paper's repeated pulse: sigmoid edges centred on `rise` and `rise + width`.
    Pulses {
        /// Height, V.
        value: f64,
        /// Duration of an edge, s.
        rise: f64,
        /// From the middle of one edge to the middle of the other, s.
        width: f64,
        /// From one pulse to the next, s.
        period: f64,
    },
    /// Samples joined by straight lines, and held beyond the first and the last.
    Table {
        /// Strictly increasing, s.
        times: &'a [f64],
        /// V.
        values: &'a [f64],
        /// If given, the stretch from t = 0 to this time repeats, s.
        period: Option<f64>,
    },
    /// `value` · sin(2π `frequency` t).
    Sine {
        /// The amplitude, V.
        value: f64,
        /// Hz.
        frequency: f64,
    },
    /// Planar geometry only: the field at x = gap is held at this value, V/m.
    FixedField(f64),
    /// [`Voltage::Pulses`] whose edges differ.
    UnevenPulses {
        /// Height, V.
        value: f64,
        /// Duration of the first edge, s.
        rise: f64,
        /// Duration of the second, s.
        fall: f64,
        /// From the middle of one edge to the middle of the other, s.
        width: f64,
        /// From one pulse to the next, s.
        period: f64,
    },
}

impl Voltage<'_> {
    /// The voltage at `time`, V; for [`Voltage::FixedField`], that field in V/m.
    pub fn at(&self, time: f64) -> f64 {
        let phase = time - self.period_around(time).0;
        match *self {
            Self::Constant(value) | Self::FixedField(value) => value,
            Self::Pulses { value, rise: rise @ fall, width, .. }
            | Self::UnevenPulses { value, rise, fall, width, .. } => {
                // The paper's 1 − σ(−t, −s, r) − σ(t, s + p, r), in a form that does not cancel late.
                value * (falling(phase - rise - width, fall) - falling(phase - rise, rise))
            }
            Self::Table { times, values, .. } => interpolate(times, values, phase),
            Self::Sine { value, frequency } => value * libm::sin(core::f64::consts::TAU * frequency * phase),
        }
    }

    /// dV/dt at `time`, V/s; on a sample of a table, that of the line after it.
    pub(crate) fn slope(&self, time: f64) -> f64 {
        let phase = time - self.period_around(time).0;
        match *self {
            Self::Constant(_) | Self::FixedField(_) => 0.0,
            Self::Sine { value, frequency } => {
                let rate = core::f64::consts::TAU * frequency;
                value * rate * libm::cos(rate * phase)
            }
            Self::Pulses { value, rise: rise @ fall, width, .. }
            | Self::UnevenPulses { value, rise, fall, width, .. } => {
                let bell = |middle: f64, edge| falling(phase - middle, edge) * falling(middle - phase, edge);
                8.0 * value / rise * (bell(rise, rise) - rise / fall * bell(rise + width, fall))
            }
            Self::Table { times, values, .. } => match times.partition_point(|&sample| sample <= phase) {
                next if next == 0 || next == times.len() => 0.0,
                next => (values[next] - values[next - 1]) / (times[next] - times[next - 1]),
            },
        }
    }

    /// The change over a `step` from `time`, to first order, V. For a table it is that of the chord,
    /// which noise cannot tilt.
    pub(crate) fn ramp(&self, time: f64, step: f64) -> f64 {
        let Self::Table { times, values, .. } = *self else {
            return self.slope(time) * step;
        };
        let phase = time - self.period_around(time).0;
        interpolate(times, values, phase + step) - interpolate(times, values, phase)
    }

    /// The time after which it repeats, s.
    pub fn period(&self) -> Option<f64> {
        match *self {
            Self::Pulses { period, .. } | Self::UnevenPulses { period, .. } => Some(period),
            Self::Table { period, .. } => period,
            Self::Sine { frequency, .. } => Some(1.0 / frequency),
            Self::Constant(_) | Self::FixedField(_) => None,
        }
    }

    /// The start and the end of the period that holds `time`.
    pub(crate) fn period_around(&self, time: f64) -> (f64, f64) {
        let Some(period) = self.period() else {
            return (0.0, f64::INFINITY);
        };
        // The quotient may round across a boundary; the products decide.
        let mut count = libm::floor(time / period);
        if (count + 1.0) * period <= time {
            count += 1.0;
        } else if count * period > time {
            count -= 1.0;
        }
        (count * period, (count + 1.0) * period)
    }

    /// The time at an `offset` into a step from `start`. The voltage may jump where a period ends, and
    /// the last stage of a step must not see that.
    pub(crate) fn within_period(&self, start: f64, offset: f64) -> f64 {
        self.period_around(start).1.next_down().min(start + offset)
    }

    /// The paper's step at the start of each period of pulses.
    pub(crate) fn opening_step(&self) -> Option<f64> {
        match *self {
            Self::Pulses { rise, .. } | Self::UnevenPulses { rise, .. } => Some(0.5 * rise),
            _ => None,
        }
    }

    /// The largest magnitude, which edges are measured against.
    pub(crate) fn peak(&self) -> f64 {
        match *self {
            Self::Table { values, .. } => values.iter().fold(0.0, |peak, value| value.abs().max(peak)),
            Self::Constant(value) | Self::FixedField(value) | Self::Pulses { value, .. } => value.abs(),
            Self::Sine { value, .. } | Self::UnevenPulses { value, .. } => value.abs(),
        }
    }

    /// The magnitude from which on it drives the gap, V. Below that the gap is in its afterglow.
    pub fn threshold(&self) -> f64 {
        ON_ABOVE * self.peak()
    }

    /// The mean size of the zigzags in a table, V: about 0.7 standard deviations of white noise, and
    /// zero for any pulse that rises and falls once.
    pub fn noise(&self) -> f64 {
        let Self::Table { values, .. } = *self else { return 0.0 };
        let zigzag = |window: &[f64]| {
            let [first, second, third] = [0, 1, 2].map(|index| window[index + 1] - window[index]);
            if first * second < 0.0 && second * third < 0.0 { second.abs() } else { 0.0 }
        };
        values.windows(4).map(zigzag).sum::<f64>() / values.len().max(1) as f64
    }

    /// How far a table may stray within a step before that counts as an edge, V.
    pub(crate) fn band(&self) -> f64 {
        let least = TABLE_BAND * self.peak();
        (NOISE_REACH * self.noise()).max(least).min(5.0 * least)
    }

    /// How long after `time` a table has its next corner, and its last one within `step`.
    pub(crate) fn corners(&self, time: f64, step: f64) -> Option<[f64; 2]> {
        let Self::Table { times, .. } = *self else {
            return None;
        };
        let phase = time - self.period_around(time).0;
        let ahead = &times[times.partition_point(|&sample| sample <= phase + 16.0 * f64::EPSILON * time)..];
        let within = ahead.partition_point(|&sample| sample - phase <= 1.001 * step);
        Some([ahead.first()? - phase, ahead.get(within.saturating_sub(1))? - phase])
    }

    /// Shortens a step from `time` so that it crosses no edge unseen.
    pub(crate) fn limit_step(&self, time: f64, step: f64, band: f64) -> f64 {
        let phase = time - self.period_around(time).0;
        match *self {
            Self::Constant(_) | Self::FixedField(_) => step,
            Self::Sine { frequency, .. } => step.min(1.0 / (STEPS_IN_A_SINE * frequency)),
            Self::Pulses { rise: rise @ fall, width, .. } | Self::UnevenPulses { rise, fall, width, .. } => {
                [(rise, rise), (rise + width, fall)]
                    .into_iter()
                    .filter(|(middle, edge)| phase < middle + EDGE_REACH * edge)
                    .map(|(middle, edge)| (middle - EDGE_REACH * edge - phase).max(0.5 * edge))
                    .fold(step, f64::min)
            }
            Self::Table { times, values, .. } => {
                // A phase that should be on a sample may have been rounded to just before it.
                let slack = 16.0 * f64::EPSILON * time;
                step.min(quiet_span(times, values, phase + slack, step, band) + slack)
            }
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let bounded = |value: f64| value.abs() <= 1e12;
        let amplitude = |value| require(bounded(value), "voltage.value", "at most 1e12 in magnitude");
        let repetition = |period: f64| {
            require((1e-13..=1e9).contains(&period), "voltage.period", "between 1e-13 and 1e9 s")
        };
        match *self {
            Self::Constant(value) | Self::FixedField(value) => amplitude(value),
            Self::Sine { value, frequency } => {
                amplitude(value)?;
                require((1e-9..=1e13).contains(&frequency), "voltage.frequency", "between 1e-9 and 1e13 Hz")
            }
            Self::Pulses { value, rise: rise @ fall, width, period }
            | Self::UnevenPulses { value, rise, fall, width, period } => {
                amplitude(value)?;
                require_positive(rise, "voltage.rise")?;
                require_positive(width, "voltage.width")?;
                require(
                    fall > 0.0 && fall <= rise + width,
                    "voltage.fall",
                    "positive, and at most rise + width",
                )?;
                repetition(period)?;
                require(
                    period >= width + (rise + fall),
                    "voltage.period",
                    "at least the width plus both edges",
                )
            }
            Self::Table { times, values, period } => {
                let paired = !times.is_empty() && times.len() == values.len();
                require(paired, "voltage.table", "at least one time, with one value for each")?;
                let ordered = times.iter().all(|time| time.is_finite()) && times.is_sorted_by(|a, b| a < b);
                require(ordered, "voltage.table", "finite and strictly increasing in time")?;
                require(values.iter().copied().all(bounded), "voltage.table", "at most 1e12 V in magnitude")?;
                period.map_or(Ok(()), repetition)
            }
        }
    }
}

/// A sigmoid from one to zero, `time` after its middle.
fn falling(time: f64, rise: f64) -> f64 {
    1.0 / (1.0 + libm::exp(8.0 * time / rise))
}

fn interpolate(times: &[f64], values: &[f64], time: f64) -> f64 {
    let next = times.partition_point(|&sample| sample <= time);
    let sample = |index: usize| times.get(index).zip(values.get(index));
    match (sample(next.wrapping_sub(1)), sample(next)) {
        (Some((t0, v0)), Some((t1, v1))) => v0 + (v1 - v0) * ((time - t0) / (t1 - t0)),
        (Some((_, value)), None) | (None, Some((_, value))) => *value,
        (None, None) => f64::NAN,
    }
}

/// How long after `start` the table stays within `band` of its value there, looking `horizon` ahead.
fn quiet_span(times: &[f64], values: &[f64], start: f64, horizon: f64, band: f64) -> f64 {
    let level = interpolate(times, values, start);
    let next = times.partition_point(|&sample| sample <= start);
    let mut quiet = 0.0;
    for (time, value) in times[next..].iter().zip(&values[next..]) {
        let change = (value - level).abs();
        if change > band {
            // Stop at the foot of the edge, or climb it by one band at a time.
            return if quiet > 0.0 { quiet } else { (time - start) * band / change };
        }
        quiet = time - start;
        if quiet >= horizon {
            break;
        }
    }
    f64::INFINITY
}
