//! Convolution in O(N) with a kernel that is a sum of decaying exponentials.
//!
//! Each term is one sweep to the right and one to the left, exact for a source that is constant in
//! each cell. The terms fill the SIMD lanes. Lengths here are in units of the gap.

use crate::simd::{Backend, HAS_VECTORS, Lanes, With, dispatch};

pub(super) const MAX_TERMS: usize = 32;
const SAMPLES: u32 = 160;
/// Keeps the weights small where the terms are nearly dependent.
const RIDGE: f64 = 1e-11;

/// One number per term.
pub(super) type Terms = [f64; MAX_TERMS];

/// Σ weights · exp(−rates · distance).
#[derive(Clone, Copy, Default)]
pub(super) struct Exponentials {
    /// 16, 24 or 32.
    pub count: usize,
    pub rates: Terms,
    pub weights: Terms,
}

/// A function of distance to be fitted by least squares.
pub(super) trait Target {
    /// The rate of term `index` of `count`.
    fn rate(&self, index: usize, count: usize) -> f64;
    /// The shape of the term that decays at `rate`.
    fn basis(&self, rate: f64, distance: f64) -> f64;
    /// The function, and the error that is acceptable there.
    fn value_and_tolerance(&self, distance: f64) -> (f64, f64);
    /// The finest scale of the function, and the longest distance that matters.
    fn range(&self) -> (f64, f64);
}

/// From `slowest` to `fastest` as `fraction` goes from 0 to 1: geometric, crowded towards the top.
pub(super) fn graded_rate(slowest: f64, fastest: f64, crowding: f64, fraction: f64) -> f64 {
    slowest * libm::pow(fastest / slowest, fraction * (1.0 + crowding * (1.0 - fraction)))
}

impl Exponentials {
    /// The fewest terms that meet the target's tolerance at every sample, or else the most.
    pub fn fit(target: &dyn Target) -> Self {
        let mut sum = Self::default();
        for count in [16, 24, MAX_TERMS] {
            sum.count = count;
            for index in 0..count {
                sum.rates[index] = target.rate(index, count);
            }
            sum.solve(target);
            if (0..SAMPLES).all(|sample| sum.residual(target, sample).abs() <= 1.0) {
                break;
            }
        }
        sum
    }

    /// The terms at one sample, followed by the target, all in units of the tolerance.
    fn equation(&self, target: &dyn Target, sample: u32) -> [f64; MAX_TERMS + 1] {
        // Chebyshev points in the logarithm of the distance.
        let fraction =
            0.5 - 0.5 * libm::cos(core::f64::consts::PI * (f64::from(sample) + 0.5) / f64::from(SAMPLES));
        let (finest, longest) = target.range();
        let distance = finest * libm::expm1(fraction * libm::log1p(longest / finest));
        let (value, tolerance) = target.value_and_tolerance(distance);
        let mut row = [0.0; MAX_TERMS + 1];
        for (entry, &rate) in row.iter_mut().zip(&self.rates[..self.count]) {
            *entry = target.basis(rate, distance) / tolerance;
        }
        row[self.count] = value / tolerance;
        row
    }

    fn residual(&self, target: &dyn Target, sample: u32) -> f64 {
        let row = self.equation(target, sample);
        row.iter().zip(&self.weights[..self.count]).map(|(term, weight)| term * weight).sum::<f64>()
            - row[self.count]
    }

    /// Least squares by Givens rotations, a sample at a time, into a packed triangle.
    fn solve(&mut self, target: &dyn Target) {
        let count = self.count;
        let row_of = |index: usize| {
            let start = index * (2 * count + 3 - index) / 2;
            start..start + count + 1 - index
        };
        let mut triangle = [0.0; MAX_TERMS * (MAX_TERMS + 3) / 2];
        let ridge = RIDGE * self.equation(target, 0)[0].abs();
        (0..count).for_each(|index| triangle[row_of(index).start] = ridge);
        for sample in 0..SAMPLES {
            let mut incoming = self.equation(target, sample);
            for index in 0..count {
                let row = &mut triangle[row_of(index)];
                let length = libm::sqrt(row[0] * row[0] + incoming[index] * incoming[index]);
                let (cos, sin) = (row[0] / length, incoming[index] / length);
                for (kept, new) in row.iter_mut().zip(&mut incoming[index..]) {
                    (*kept, *new) = (cos * *kept + sin * *new, cos * *new - sin * *kept);
                }
            }
        }
        for index in (0..count).rev() {
            let row = &triangle[row_of(index)];
            let known: f64 = row[1..].iter().zip(&self.weights[index + 1..count]).map(|(a, b)| a * b).sum();
            self.weights[index] = (row[count - index] - known) / row[0];
        }
    }

    /// The share of each term that is lost across `width`.
    pub fn losses(&self, width: f64) -> Terms {
        let mut losses = Terms::default();
        for (loss, rate) in losses.iter_mut().zip(&self.rates[..self.count]) {
            *loss = -libm::expm1(-rate * width);
        }
        losses
    }
}

/// The [`Exponentials::losses`] of every cell.
#[derive(Clone, Copy)]
pub(super) enum Losses<'l> {
    ByLevel(&'l [Terms], &'l [u8]),
    ByCell(&'l [Terms]),
}

impl Losses<'_> {
    /// Those of the first `cells`, so that a loop over them needs no check of its index.
    #[inline(always)]
    fn cut(self, cells: usize) -> Self {
        match self {
            Self::ByLevel(rows, levels) => Self::ByLevel(rows, &levels[..cells]),
            Self::ByCell(rows) => Self::ByCell(&rows[..cells]),
        }
    }

    #[inline(always)]
    fn of(&self, cell: usize) -> &Terms {
        match *self {
            Self::ByLevel(rows, levels) => &rows[usize::from(levels[cell])],
            Self::ByCell(rows) => &rows[cell],
        }
    }
}

/// An odd kernel, ready to be applied.
#[derive(Clone, Copy, Default)]
pub(super) struct Sweeps {
    pub count: usize,
    /// The integral of each term over all distances.
    pub strengths: Terms,
    /// With electrodes that mirror the source: what is left of each term across the gap.
    pub reflections: Option<Terms>,
}

impl Sweeps {
    /// At each face, ∫ sign(u) Σ strength · rate · exp(−rate |u|) · source(x − u) du.
    pub fn apply(&self, backend: Backend, losses: Losses, source: &[f64], result: &mut [f64]) {
        result[..=source.len()].fill(0.0);
        self.add(backend, losses, &[], source, result);
    }

    /// Adds that to `result`. A face whose two cells have levels that sum to an index of `coarse`
    /// takes its strengths from there.
    pub fn add(
        &self,
        backend: Backend,
        losses: Losses,
        coarse: &[Terms],
        source: &[f64],
        result: &mut [f64],
    ) {
        // Registers hold the terms only if their number is known. One lane gains nothing by that.
        match self.count {
            16 if HAS_VECTORS => dispatch!(backend, sweep::<16>(self, losses, coarse, source, result)),
            24 if HAS_VECTORS => dispatch!(backend, sweep::<24>(self, losses, coarse, source, result)),
            _ => dispatch!(backend, sweep::<32>(self, losses, coarse, source, result)),
        }
    }
}

/// Per term, the weighted mean of the source behind a moving face; and the number of terms.
#[derive(Clone, Copy)]
struct RunningMeans<V, const COUNT: usize>([V; COUNT], usize);

impl<V: Lanes, const COUNT: usize> RunningMeans<V, COUNT> {
    #[inline(always)]
    fn groups(&self) -> usize {
        if HAS_VECTORS { COUNT / V::WIDTH } else { self.1.min(COUNT) }
    }

    #[inline(always)]
    fn advance(&mut self, losses: &Terms, source: f64) {
        for group in 0..self.groups() {
            let mean = self.0[group];
            self.0[group] = V::load(losses, group * V::WIDTH).fma(V::splat(source) - mean, mean);
        }
    }

    #[inline(always)]
    fn total(&self, strengths: &Terms) -> f64 {
        let mut total = self.0[0] * V::load(strengths, 0);
        for group in 1..self.groups() {
            total = self.0[group].fma(V::load(strengths, group * V::WIDTH), total);
        }
        total.sum()
    }
}

#[inline(always)]
fn sweep<V: Lanes, const COUNT: usize>(
    _: With<V>,
    kernel: &Sweeps,
    losses: Losses,
    coarse: &[Terms],
    source: &[f64],
    result: &mut [f64],
) {
    let (cells, losses) = (source.len(), losses.cut(source.len()));
    let [mut rightward, mut leftward] = [RunningMeans([V::zero(); COUNT], kernel.count); 2];
    if let Some(reflections) = &kernel.reflections {
        for (cell, mirrored) in (0..cells).zip((0..cells).rev()) {
            rightward.advance(losses.of(cell), source[cell]);
            leftward.advance(losses.of(mirrored), source[mirrored]);
        }
        // What leaves through a wall comes back negated, again and again: a geometric series.
        for group in 0..rightward.groups() {
            let reflection = V::load(reflections, group * V::WIDTH);
            let gain = V::splat(1.0) / (V::splat(1.0) - reflection * reflection);
            let (at_right, at_left) = (rightward.0[group], leftward.0[group]);
            rightward.0[group] = (reflection * at_right - at_left) * gain;
            leftward.0[group] = (reflection * at_left - at_right) * gain;
        }
    }
    let (means, result) = ((rightward, leftward), &mut result[..=cells]);
    // One loop for each kind, so that neither asks which it is.
    match losses {
        Losses::ByLevel(rows, levels) if !coarse.is_empty() => {
            let levels = &levels[..cells];
            let cell = |cell: usize| (usize::from(levels[cell]), &rows[usize::from(levels[cell])]);
            add_totals(means, cell, |sum| coarse.get(sum).unwrap_or(&kernel.strengths), source, result);
        }
        _ => {
            let strengths = kernel.strengths;
            add_totals(means, |cell| (0, losses.of(cell)), |_| &strengths, source, result);
        }
    }
}

/// `describe` gives a cell's level and losses. The `strengths` of a face go by the sum of the levels on its two sides.
#[inline(always)]
fn add_totals<'t, V: Lanes, const COUNT: usize>(
    (mut rightward, mut leftward): (RunningMeans<V, COUNT>, RunningMeans<V, COUNT>),
    describe: impl Fn(usize) -> (usize, &'t Terms),
    strengths: impl Fn(usize) -> &'t Terms,
    source: &[f64],
    result: &mut [f64],
) {
    let cells = source.len();
    let Some(last) = cells.checked_sub(1) else { return };
    // Both directions in one loop, so that each hides the other's latency.
    let (mut behind, mut beyond) = (describe(0).0, describe(last).0);
    for (cell, mirrored) in (0..cells).zip((0..cells).rev()) {
        let ((left, left_losses), (right, right_losses)) = (describe(cell), describe(mirrored));
        result[cell] += rightward.total(strengths(behind + left));
        result[mirrored + 1] -= leftward.total(strengths(right + beyond));
        rightward.advance(left_losses, source[cell]);
        leftward.advance(right_losses, source[mirrored]);
        (behind, beyond) = (left, right);
    }
    result[cells] += rightward.total(strengths(2 * behind));
    result[0] -= leftward.total(strengths(2 * beyond));
}
