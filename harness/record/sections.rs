//! What an axisymmetric run remembers of its half-plane: a few pictures.

use serde::{Deserialize, Serialize};
use streamer_kernel::{Section, Simulation, Species};

use super::former;
use crate::case::Case;

const MOST_PICTURES: usize = 4;
/// Pixels from the axis outwards, where r grows as the square of their number, and along it.
pub const COLUMNS: usize = 96;
const ROWS: usize = 560;
/// The decades of density that a picture tells apart.
pub const DECADES: f64 = 8.0;
/// In gaps: the bottom and the top of a picture, which show some of each electrode.
pub const HEIGHTS: (f64, f64) = (-0.03, 1.09);
/// A pixel outside the gas.
const SOLID: u8 = u8::MAX;

/// The half-plane at a snapshot, in shades of its two peaks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    pub time: f64,
    /// From the axis to its edge, and the discharge's own, m.
    pub width: f64,
    pub radius: f64,
    /// Of the electrons, m⁻³, and of |E|, V/m.
    pub peaks: [f64; 2],
    pixels: Vec<[u8; 2]>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sections {
    pub pictures: Vec<Picture>,
    pub(super) former: former::Front,
}

impl Picture {
    fn new(case: &Case, time: f64, section: &Section) -> Self {
        let (gap, [rows, columns]) = (case.geometry.gap(), [section.rows(), section.columns()]);
        let cell = |row: usize, column: usize| {
            let [radial, axial] = section.field(row).map(|field| field[column]);
            [section.density(Species::Electrons, row)[column], (radial * radial + axial * axial).sqrt()]
        };
        let cells: Vec<_> = (0..rows * columns).map(|index| cell(index / columns, index % columns)).collect();
        let peaks = [0, 1].map(|k| cells.iter().fold(f64::MIN_POSITIVE, |peak, cell| cell[k].max(peak)));
        let shade = |[electrons, field]: [f64; 2]| {
            [(1.0 + (electrons / peaks[0]).log10() / DECADES).max(0.0), field / peaks[1]]
        };
        let shades: Vec<_> = cells.into_iter().map(shade).collect();
        let width = (0.6 * gap).min(section.corner(0, columns)[0]);
        let pixel = |index: usize| {
            let height = HEIGHTS.0 + (HEIGHTS.1 - HEIGHTS.0) * ((index / COLUMNS) as f64 + 0.5) / ROWS as f64;
            let [row, column] =
                section.locate(width * ((index % COLUMNS) as f64 / COLUMNS as f64).powi(2), gap * height)?;
            let sides = |place: f64, count: usize| {
                let (first, part) = (place.max(0.0) as usize, place.max(0.0).fract());
                [(first, 1.0 - part), ((first + 1).min(count - 1), part)]
            };
            let corners = sides(row, rows).map(|row| sides(column, columns).map(|column| (row, column)));
            Some([0, 1].map(|k| {
                let parts = corners
                    .as_flattened()
                    .iter()
                    .map(|((row, a), (column, b))| a * b * shades[row * columns + column][k]);
                (parts.sum::<f64>() * f64::from(SOLID - 1)).round() as u8
            }))
        };
        Self {
            time,
            width,
            radius: section.radius(),
            peaks,
            pixels: (0..ROWS * COLUMNS).map(|index| pixel(index).unwrap_or([SOLID; 2])).collect(),
        }
    }

    /// The electrons (0) or |E| (1) in even steps from −`width` to `width`, row by row. It is NaN outside
    /// the gas.
    pub fn mirrored(&self, quantity: usize, width: f64) -> Vec<f64> {
        let value = |row: &[[u8; 2]], column: usize| {
            let r = width * ((column as f64 + 0.5) / COLUMNS as f64 - 1.0).abs();
            let place = ((r / self.width).sqrt() * COLUMNS as f64).min(COLUMNS as f64 - 1.001);
            let [inner, outer] = [0, 1].map(|side| match row[place as usize + side][quantity] {
                SOLID => f64::NAN,
                shade => f64::from(shade) / f64::from(SOLID - 1),
            });
            // Beside an electrode only one of them is gas.
            let shade = Some(inner + place.fract() * (outer - inner))
                .filter(|shade| !shade.is_nan())
                .unwrap_or(outer);
            self.peaks[quantity] * if quantity == 0 { 10_f64.powf(DECADES * (shade - 1.0)) } else { shade }
        };
        self.pixels
            .chunks(COLUMNS)
            .flat_map(|row| (0..2 * COLUMNS).map(|column| value(row, column)))
            .collect()
    }
}

impl Sections {
    /// Keeps the last picture, and others that are well spread in time.
    pub fn note_snapshot(&mut self, case: &Case, simulation: &Simulation) {
        self.pictures
            .extend(simulation.section().map(|section| Picture::new(case, simulation.time(), &section)));
        if self.pictures.len() > MOST_PICTURES {
            let times: Vec<_> =
                [0.0].into_iter().chain(self.pictures.iter().map(|picture| picture.time)).collect();
            let span = |index: &usize| times[index + 2] - times[*index];
            self.pictures
                .remove((0..MOST_PICTURES).min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or_default());
        }
    }
}
