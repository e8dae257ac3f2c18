//! A quantity of the half-plane on the pixels of a picture.

use serde::{Deserialize, Serialize};
use streamer_kernel::Section;

use crate::case::Case;

/// Pixels from the axis outwards, where r grows as the square of their number, and along it.
pub const COLUMNS: usize = 96;
pub const ROWS: usize = 560;
/// The decades that a logarithmic picture tells apart.
pub const DECADES: f64 = 8.0;
const MOST_PICTURES: usize = 4;
/// A pixel outside the gas.
const SOLID: u8 = u8::MAX;

/// The part of the half-plane that is pictured, m.
#[derive(Clone, Copy)]
pub struct Frame {
    pub width: f64,
    pub bottom: f64,
    pub top: f64,
}

/// In shades of its peak.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Image {
    pub time: f64,
    pub width: f64,
    pub peak: f64,
    pub is_logarithmic: bool,
    pub pixels: Vec<u8>,
}

impl Frame {
    /// It shows some of each electrode.
    pub fn new(case: &Case, width: f64) -> Self {
        let gap = case.geometry.gap();
        let above = case.geometry.rod().map_or(0.09 * gap, |rod| (rod.length + 0.03 * gap).min(0.4 * gap));
        Self { width, bottom: -0.03 * gap, top: gap + above }
    }

    pub fn of(case: &Case, section: &Section) -> Self {
        Self::new(case, (0.6 * case.geometry.gap()).min(section.corner(0, section.columns())[0]))
    }

    pub fn radius(&self, column: usize) -> f64 {
        self.width * (column as f64 / COLUMNS as f64).powi(2)
    }

    pub fn height(&self, row: usize) -> f64 {
        self.bottom + (self.top - self.bottom) * (row as f64 + 0.5) / ROWS as f64
    }

    /// A `value` at the place of each pixel among the cells of a `section`, row by row; NaN outside the gas.
    pub fn sample(&self, section: &Section, value: impl Fn([f64; 2]) -> f64) -> Vec<f64> {
        let place = |index: usize| section.locate(self.radius(index % COLUMNS), self.height(index / COLUMNS));
        (0..ROWS * COLUMNS).map(|index| place(index).map_or(f64::NAN, &value)).collect()
    }
}

/// At a `place` among the rows and so many `columns` of some `values`, linearly in each direction.
pub fn interpolate<T: Copy + Into<f64>>(values: &[T], columns: usize, place: [f64; 2]) -> f64 {
    let sides = |place: f64, count: usize| {
        let (first, part) = (place.max(0.0) as usize, place.max(0.0).fract());
        [(first.min(count - 1), 1.0 - part), ((first + 1).min(count - 1), part)]
    };
    let along = |(row, weight): (usize, f64)| {
        weight
            * sides(place[1], columns)
                .map(|(column, weight)| weight * values[row * columns + column].into())
                .iter()
                .sum::<f64>()
    };
    sides(place[0], values.len() / columns).map(along).iter().sum()
}

impl Image {
    /// Of a value for each of the `cells` of a `section`.
    pub fn of_cells(case: &Case, time: f64, section: &Section, cells: &[f64], is_logarithmic: bool) -> Self {
        let (frame, peak) =
            (Frame::of(case, section), cells.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
        let shade = |value: &f64| {
            if is_logarithmic { (1.0 + (value / peak).log10() / DECADES).max(0.0) } else { value / peak }
        };
        let shades: Vec<_> = cells.iter().map(shade).collect();
        let pixels = frame.sample(section, |place| interpolate(&shades, section.columns(), place));
        Self {
            time,
            width: frame.width,
            peak,
            is_logarithmic,
            pixels: pixels.into_iter().map(pixel).collect(),
        }
    }

    /// Of a value for each pixel.
    pub fn linear(time: f64, frame: Frame, values: &[f64]) -> Self {
        let peak = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self {
            time,
            width: frame.width,
            peak,
            is_logarithmic: false,
            pixels: values.iter().map(|value| pixel(value / peak)).collect(),
        }
    }

    /// Its values in even steps from −`width` to `width`, row by row. They are NaN outside the gas.
    pub fn mirrored(&self, width: f64) -> Vec<f64> {
        let value = |row: &[u8], column: usize| {
            let r = width * ((column as f64 + 0.5) / COLUMNS as f64 - 1.0).abs();
            let place = ((r / self.width).sqrt() * COLUMNS as f64).min(COLUMNS as f64 - 1.001);
            let [inner, outer] = [0, 1].map(|side| match row[place as usize + side] {
                SOLID => f64::NAN,
                shade => f64::from(shade) / f64::from(SOLID - 1),
            });
            // Beside an electrode only one of them is gas.
            let shade = Some(inner + place.fract() * (outer - inner))
                .filter(|shade| !shade.is_nan())
                .unwrap_or(outer);
            self.peak * if self.is_logarithmic { 10_f64.powf(DECADES * (shade - 1.0)) } else { shade }
        };
        self.pixels
            .chunks(COLUMNS)
            .flat_map(|row| (0..2 * COLUMNS).map(|column| value(row, column)))
            .collect()
    }
}

fn pixel(shade: f64) -> u8 {
    if shade.is_nan() { SOLID } else { (shade * f64::from(SOLID - 1)).round() as u8 }
}

/// Keeps the last of some `pictures`, and a few others that are well spread in `time`.
pub fn thin<T>(pictures: &mut Vec<T>, time: impl Fn(&T) -> f64) {
    if pictures.len() > MOST_PICTURES {
        let times: Vec<_> = [0.0].into_iter().chain(pictures.iter().map(time)).collect();
        let span = |index: &usize| times[index + 2] - times[*index];
        pictures.remove((0..MOST_PICTURES).min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or_default());
    }
}
