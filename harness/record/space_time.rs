//! |E|, or the optical emission, against place and time, in bounded memory, for a picture in the report.
//!
//! A frame is taken whenever the head has moved or the time has grown by enough, so that the
//! nanoseconds of a streamer are not lost among the microseconds of its afterglow. With a periodic
//! voltage, only the latest period is kept.

use serde::{Deserialize, Serialize};

pub const COLUMNS: usize = 256;
const MOST_FRAMES: usize = 512;
/// A frame is due when the head has moved by this part of the gap, at first.
const FIRST_SPACING: f64 = 1.0 / 256.0;
/// A growth of the time by the factor e counts as a move by this part of the gap.
const TIME_WEIGHT: f64 = 0.1;
/// A smaller part of the largest field has the colour of none.
const VISIBLE_FIELD: f32 = 0.02;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Frame {
    /// Since the start of the period, s.
    age: f64,
    /// As a part of the gap.
    head: f64,
    /// The largest |E| in each column, V/m.
    field: Vec<f32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpaceTime {
    period: Option<f64>,
    /// The start of the period shown, s.
    pub origin: f64,
    spacing: f64,
    frames: Vec<Frame>,
}

/// The field on the faces of a mesh, at one time.
pub struct Instant<'a> {
    pub time: f64,
    pub head: f64,
    pub faces: &'a [f64],
    pub field: &'a [f64],
}

impl SpaceTime {
    pub fn new(period: Option<f64>) -> Self {
        Self { period, origin: 0.0, spacing: FIRST_SPACING, frames: Vec::new() }
    }

    /// Takes a frame if one is due, or if it is `wanted` anyway.
    pub fn note(&mut self, now: &Instant, wanted: bool) {
        // The margin leaves the end of a period with that period, however it was rounded.
        let time = now.time * (1.0 - 1e-14);
        if let Some(period) = self.period.filter(|period| time > self.origin + period) {
            *self = Self::new(self.period);
            self.origin = (time / period).floor() * period;
        }
        let gap = now.faces[now.faces.len() - 1];
        let (age, head) = (now.time - self.origin, now.head / gap);
        let is_due = self.frames.last().is_none_or(|last| {
            let change = (head - last.head).abs() + TIME_WEIGHT * (age - last.age) / age;
            age > last.age && (wanted || change >= self.spacing.min(0.5 * TIME_WEIGHT))
        });
        if !is_due {
            return;
        }
        if self.frames.len() == MOST_FRAMES {
            self.frames = self.frames.drain(..).step_by(2).collect();
            self.spacing *= 2.0;
        }
        let field = largest_in_columns(now.faces, now.field);
        self.frames.push(Frame { age, head, field });
    }

    /// Whether there is anything to see.
    pub fn is_lit(&self) -> bool {
        self.frames.iter().flat_map(|frame| &frame.field).any(|&value| value > 0.0)
    }

    /// The time from the origin that is worth showing, s: it ends soon after the field has died.
    pub fn duration(&self) -> Option<f64> {
        let peak = |frame: &Frame| frame.field.iter().copied().fold(0.0, f32::max);
        let visible = VISIBLE_FIELD * self.frames.iter().map(peak).fold(0.0, f32::max);
        let last_visible = self.frames.iter().rfind(|frame| peak(frame) >= visible)?;
        let duration = self.frames.last()?.age.min(1.25 * last_visible.age);
        (duration > 0.0).then_some(duration)
    }

    /// |E| in each column at `age` after the origin, V/m, between the two nearest frames.
    pub fn row(&self, age: f64) -> impl Iterator<Item = f64> {
        let last = self.frames.len() - 1;
        let next = self.frames.partition_point(|frame| frame.age < age).min(last);
        let (before, after) = (&self.frames[next.saturating_sub(1)], &self.frames[next]);
        let share = if next == 0 { 0.0 } else { (age - before.age) / (after.age - before.age) };
        let pairs = before.field.iter().zip(&after.field);
        pairs.map(move |(&a, &b)| f64::from(a) + share * f64::from(b - a))
    }
}

/// The field is linear between faces, so its extremes in a column are on a face or an edge.
fn largest_in_columns(faces: &[f64], field: &[f64]) -> Vec<f32> {
    let width = faces[faces.len() - 1] / COLUMNS as f64;
    let (mut cell, mut at_edge) = (0, field[0].abs());
    let column = |index: usize| {
        let edge = (index + 1) as f64 * width;
        let mut largest = at_edge;
        while cell + 2 < faces.len() && faces[cell + 1] < edge {
            cell += 1;
            largest = largest.max(field[cell].abs());
        }
        let share = (edge - faces[cell]) / (faces[cell + 1] - faces[cell]);
        at_edge = (field[cell] + share * (field[cell + 1] - field[cell])).abs();
        largest.max(at_edge) as f32
    };
    (0..COLUMNS).map(column).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_period_is_kept_with_its_narrow_peak() {
        let mut picture = SpaceTime::new(Some(1.0));
        for step in 1..=30_000 {
            let time = f64::from(step) / 1e4;
            let head = 0.5 + 0.4 * (50.0 * time).sin();
            let faces = &[0.0, head - 1e-4, head, head + 1e-4, 1.0];
            let field = &[0.0, 0.0, -time, 0.0, 0.0];
            picture.note(&Instant { time, head, faces, field }, step == 30_000);
            assert!(picture.frames.len() <= MOST_FRAMES);
        }
        assert_eq!((picture.origin, picture.duration()), (2.0, Some(1.0)));
        let row: Vec<f64> = picture.row(1.0).collect();
        let column = (0.5 + 0.4 * 150_f64.sin()) * COLUMNS as f64;
        assert_eq!(row[column as usize], 3.0);
        assert_eq!(row.iter().sum::<f64>(), 3.0);
    }
}
