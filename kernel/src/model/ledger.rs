//! The charge that each step moves through the gap, and the work that the field does on it.
//!
//! In a conductor, drift and diffusion nearly cancel. The current of one state then magnifies any
//! error of the field, by the ratio of the step to the relaxation time. What a step moved does not:
//! it follows from the change of the charge, and from what came in through one wall. So the charge and
//! the energy are sums of that, and the current of a state is held to it.

use crate::config::Voltage;
use crate::integrators::Span;

/// The part of the current by which it may jitter.
const CURRENT_TOLERANCE: f64 = 0.005;
/// Halvings of the tolerances for a step with a doubtful current and without, and in all. A current
/// can be zero, and then no tolerance would do.
const TIGHTENING: f64 = 0.25;
const RELAXING: f64 = TIGHTENING / 8.0;
const MOST_HALVINGS: f64 = 5.0;

/// Per cross-section of the discharge. In (r, z) the sums are those of the whole domain, in J and C.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ledger {
    /// J/m².
    pub energy: f64,
    /// What the moving charges have induced in the driven electrode, C/m².
    pub charge: f64,
    /// The last accepted step, s; zero before the first.
    pub step: f64,
    /// The mean induced current of that step, A/m².
    pub mean: f64,
    /// What the step before it suggests for the change from that mean to the step's end, A/m².
    /// Infinite if there was none.
    pub trend: f64,
    /// How often the tolerances are halved at present, for the sake of the current.
    pub halvings: f64,
}

impl Ledger {
    /// Whether a step can go on from these numbers.
    pub fn is_sound(&self) -> bool {
        (self.charge + self.step + self.mean).is_finite()
            && !self.trend.is_nan()
            && (0.0..=MOST_HALVINGS).contains(&self.halvings)
    }

    /// The factor on the tolerances of the step and the mesh.
    pub fn tolerance_factor(&self) -> f64 {
        if self.halvings > 0.0 { libm::pow(2.0, -self.halvings) } else { 1.0 }
    }

    /// The nearest to an induced `current` that the last two steps allow.
    pub fn plausible(&self, current: f64) -> f64 {
        if self.step == 0.0 || self.trend.is_infinite() {
            return current;
        }
        let (near, far) = (self.mean, self.mean + 2.0 * self.trend);
        current.max(near.min(far)).min(near.max(far))
    }

    /// By how much the `voltage` at which the `charge` of the next step passes exceeds the mean of that at its ends, V.
    /// The step starts with this induced `current`. Without this term the energy has only order two.
    pub fn voltage_excess(
        &self,
        voltage: &Voltage,
        Span { start, step }: Span,
        current: f64,
        charge: f64,
    ) -> f64 {
        let [first, middle, last] =
            [0.0, 0.5, 1.0].map(|part| voltage.at(voltage.within_period(start, part * step)));
        // Where the centroid of a linear current lies, in steps from the middle.
        let centroid =
            (charge - self.plausible(current) * step) * charge / (6.0 * charge * charge + f64::MIN_POSITIVE);
        (2.0 * middle - first - last) / 3.0 + centroid.clamp(-0.5, 0.5) * (last - first)
    }

    /// Adds a `step` with its `charge` and `energy`.
    pub fn add(&mut self, step: f64, charge: f64, energy: f64) {
        let mean = charge / step;
        self.trend =
            if self.step > 0.0 { (mean - self.mean) * step / (step + self.step) } else { f64::INFINITY };
        (self.energy, self.charge) = (self.energy + energy, self.charge + charge);
        (self.step, self.mean) = (step, mean);
    }

    /// After a step that began with the ledger `before` and ends with this `current`: tightens the
    /// tolerances if it `may`, and the current jitters in a way that the state does not bear out.
    pub fn control_jitter(&mut self, before: &Self, current: f64, may: bool) {
        let expected = before.mean + before.trend * (before.step + self.step) / before.step;
        let allowed = CURRENT_TOLERANCE * self.mean.abs();
        // A smooth current misses its forecast too in a long step, but it does not turn.
        let is_doubtful = expected.is_finite()
            && self.trend * before.trend < 0.0
            && (self.mean - expected).abs() > allowed
            && (current - self.plausible(current)).abs() > allowed;
        let change = if is_doubtful && may { TIGHTENING } else { -RELAXING };
        self.halvings = (self.halvings + change).clamp(0.0, MOST_HALVINGS);
    }
}
