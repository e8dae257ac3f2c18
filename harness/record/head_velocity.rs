//! The velocity of the head: the present slope of a parabola that is fitted to its recent track.
//!
//! The head's position ripples as it crosses cells, so a difference over one step is mostly noise. A straight
//! line through several cells would lag behind a head that accelerates.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// The track has a mark whenever the head has moved by this part of a cell, or after this many steps.
const CELLS_PER_MARK: f64 = 0.3;
const STEPS_PER_MARK: u8 = 8;
/// It keeps at most this many marks, and this part of the time since it began, but no fewer than those.
const MOST_MARKS: usize = 40;
const RECENT: f64 = 0.25;
const FEWEST_MARKS: usize = 3;
/// A move of this part of the gap and this many cells in one step is another maximum of the field taking over.
const JUMP: [f64; 2] = [1.0 / 64.0, 16.0];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct HeadVelocity {
    /// Times and positions. The last is the present one, and moves on until it is due.
    marks: VecDeque<[f64; 2]>,
    began: f64,
    steps: u8,
}

impl HeadVelocity {
    /// Notes a head in a cell of this `width`, m.
    pub fn note(&mut self, time: f64, position: f64, width: f64, gap: f64) {
        let moved = |back: usize| self.marks.iter().nth_back(back).map(|mark| (position - mark[1]).abs());
        if moved(0).is_none_or(|moved| moved > (JUMP[0] * gap).max(JUMP[1] * width)) {
            *self = Self { began: time, ..Self::default() };
        } else if self.steps < STEPS_PER_MARK && moved(1).is_some_and(|moved| moved < CELLS_PER_MARK * width)
        {
            self.marks.pop_back();
        } else {
            self.steps = 0;
        }
        self.steps += 1;
        self.marks.push_back([time, position]);
        let oldest = time - RECENT * (time - self.began);
        while self.marks.len() > MOST_MARKS || self.marks.len() > FEWEST_MARKS && self.marks[0][0] < oldest {
            self.marks.pop_front();
        }
    }

    /// dx/dt, m/s. It is zero at the start and just after a jump.
    pub fn value(&self) -> f64 {
        let (Some(first), Some(last)) = (self.marks.front(), self.marks.back()) else { return 0.0 };
        let span = last[0] - first[0];
        if span <= 0.0 {
            return 0.0;
        }
        // The sums of sᵏ and of x sᵏ, where s runs from −1 to 0.
        let (mut powers, mut moments, inverse) = ([0.0; 5], [0.0; 3], 1.0 / span);
        for [time, position] in &self.marks {
            let (s, x) = ((time - last[0]) * inverse, position - last[1]);
            let terms = [1.0, s, s * s, s * s * s, s * s * s * s];
            (0..5).for_each(|k| powers[k] += terms[k]);
            (0..3).for_each(|k| moments[k] += x * terms[k]);
        }
        let centred = |product: f64, a: f64, b: f64| product - a * b / powers[0];
        let [ss, sq, qq] =
            [(1, 1), (1, 2), (2, 2)].map(|(i, j)| centred(powers[i + j], powers[i], powers[j]));
        let [xs, xq] = [1, 2].map(|k| centred(moments[k], moments[0], powers[k]));
        let determinant = ss * qq - sq * sq;
        // Marks at only two times fix no curvature.
        inverse * if determinant > 1e-3 * ss * qq { (xs * qq - xq * sq) / determinant } else { xs / ss }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CELL: f64 = 0.01 / 2048.0;

    /// After each of 4000 steps of 1 ps along a `track`, with ripple.
    fn velocities(track: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut velocity = HeadVelocity::default();
        let step = |step: i32| {
            let (time, smooth) = (f64::from(step) * 1e-12, track(f64::from(step) * 1e-12));
            velocity.note(
                time,
                smooth + 0.03 * CELL * (std::f64::consts::TAU * smooth / CELL).sin(),
                CELL,
                0.01,
            );
            velocity.value()
        };
        (0..4000).map(step).collect()
    }

    #[test]
    fn ripple_and_jumps_do_not_pass_for_motion() {
        let track = |time: f64| if time < 1.9995e-9 { 0.009 } else { 0.005 } - 5e5 * time;
        for (step, velocity) in velocities(track).into_iter().enumerate() {
            let error = (velocity / -5e5 - 1.0).abs();
            assert!(error <= if step % 2000 < 400 { 1.0 } else { 0.01 }, "{step}: {error}");
        }
    }

    #[test]
    fn the_speed_neither_lags_nor_outlasts_the_motion() {
        let accelerating = velocities(|time| 1e14 * time * time);
        assert!((accelerating[2000] / 4e5 - 1.0).abs() < 0.01, "{}", accelerating[2000]);
        assert!(velocities(|time| 5e5 * time.min(2e-9))[2500].abs() < 1.0);
    }
}
