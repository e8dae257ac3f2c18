//! The noise of a trace, and its smoothing.

use streamer_kernel::Voltage;

use super::Waveform;

/// Points of a smoothed trace in one smoothing time.
const POINTS: f64 = 4.0;
/// The smoothing to suggest, as a part of the time from 10 to 90 % of the peak.
const PART_OF_RISE: f64 = 0.25;

impl Waveform {
    /// The mean under a triangle that reaches `width` to either side. Beyond its ends the trace is held.
    pub(crate) fn smoothed(&self, width: f64) -> Self {
        let (first, last, spacing) = (self.times[0], self.times[self.times.len() - 1], width / POINTS);
        // Farther than `width` from every sample, the trace is straight and stays as it is.
        let (mut times, mut next) = (vec![first], 1.0f64);
        for &sample in &self.times {
            next = next.max(((sample - width - first) / spacing).floor());
            while first + (next - 1.0) * spacing < sample + width && first + (next + 0.5) * spacing < last {
                times.push(first + next * spacing);
                next += 1.0;
            }
        }
        times.push(last);
        let values = times.iter().map(|&time| self.mean_around(time, width)).collect();
        Self { times, values, warnings: Vec::new(), provenance: Vec::new() }
    }

    fn mean_around(&self, time: f64, width: f64) -> f64 {
        let half = |from: f64, to: f64| {
            let weighted = |at: f64, value: f64| (1.0 - (at - time).abs() / width) * value;
            let inner =
                self.times.partition_point(|&at| at <= from)..self.times.partition_point(|&at| at < to);
            let corners =
                inner.map(|index| (self.times[index], self.values[index])).chain([(to, self.table().at(to))]);
            let (mut sum, mut left) = (0.0, (from, self.table().at(from)));
            for right in corners {
                // Simpson's rule is exact for the product of two lines.
                let middle = weighted(0.5 * (left.0 + right.0), 0.5 * (left.1 + right.1));
                sum += (right.0 - left.0) / 6.0
                    * (weighted(left.0, left.1) + 4.0 * middle + weighted(right.0, right.1));
                left = right;
            }
            sum
        };
        (half(time - width, time) + half(time, time + width)) / width
    }

    fn table(&self) -> Voltage<'_> {
        Voltage::Table { times: &self.times, values: &self.values, period: None }
    }

    /// For a noisy trace, a smoothing time that leaves the rise to its peak nearly as it is, s.
    pub(crate) fn suggested_smoothing(&self) -> Option<f64> {
        if self.table().noise() == 0.0 {
            return None;
        }
        let peak = self.peak();
        let high = self.values.iter().position(|value| value.abs() >= 0.9 * peak)?;
        let low = self.values[..high].iter().rposition(|value| value.abs() <= 0.1 * peak)?;
        let width = PART_OF_RISE * (self.times[high] - self.times[low]);
        let decade = 10f64.powf(width.log10().floor());
        Some((width / decade).round() * decade)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(samples: impl IntoIterator<Item = (f64, f64)>) -> Waveform {
        let (times, values) = samples.into_iter().unzip();
        Waveform { times, values, warnings: Vec::new(), provenance: Vec::new() }
    }

    #[test]
    fn a_sine_is_damped_by_the_triangles_transform_and_not_delayed() {
        let sine =
            trace((0..20_000).map(|index| f64::from(index) * 1e-3).map(|time| (time, (3.0 * time).sin())));
        let (smooth, gain) = (sine.smoothed(0.5), (0.75f64.sin() / 0.75).powi(2));
        let inner = smooth.times.iter().zip(&smooth.values).filter(|(time, _)| (0.5..19.0).contains(*time));
        assert_eq!(inner.clone().count(), 148);
        inner.for_each(|(time, value)| assert!((value - gain * (3.0 * time).sin()).abs() < 1e-6, "{time}"));
    }

    #[test]
    fn only_the_corners_of_a_sparse_trace_change() {
        let smooth = trace([(0.0, 0.0), (1e6, 1e6), (3e6, 1e6)]).smoothed(1.0);
        assert!(smooth.times.len() < 30 && smooth.times.is_sorted_by(|a, b| a < b));
        for (time, expected) in [(5e5, 5e5), (1e6, 1e6 - 1.0 / 6.0), (2e6, 1e6), (3e6, 1e6)] {
            assert!((smooth.table().at(time) - expected).abs() < 1e-3, "{time}");
        }
    }

    #[test]
    fn smoothing_is_suggested_for_noise_alone() {
        let pulse = |noise: f64| {
            let level = |time: f64| ((time - 100.0) / 100.0).clamp(0.0, 1.0) + noise * (time * time).sin();
            trace((0..1000).map(f64::from).map(|time| (time, level(time)))).suggested_smoothing()
        };
        assert_eq!((pulse(0.0), pulse(0.01)), (None, Some(20.0)));
    }
}
