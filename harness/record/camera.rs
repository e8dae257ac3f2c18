//! An axisymmetric discharge as a camera sees it: at each snapshot, and over the whole run.
//!
//! The light is that of the emitter of a reaction list, or else the rate of ionization. The exposure is summed in the grid's own coordinates, where a row of
//! cells stays a row.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use streamer_kernel::{Section, Simulation, Species};

use super::abel::Abel;
use super::image::{self, COLUMNS, Frame, Image, ROWS, interpolate};
use crate::case::{Case, Chemistry};

/// The exposure has so many points across the axis, out to this many widths of a picture, as the cube of
/// their number. With a tip, those beside it are far out in the grid's coordinate.
const POINTS: usize = 160;
const REACH: f64 = 4.0;
/// A row with less than this part of the brightest light is dark.
const DARK: f64 = 1e-4;
pub const STEPS_PER_FRAME: u64 = 2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Camera {
    /// Photons from each m³ so far, row by row, and when they were last added to.
    exposure: Vec<f32>,
    last_frame: f64,
    /// For each snapshot from the `first` on: `optical_radius_m`, and `channel_radius_m`.
    radii: Vec<[Option<f64>; 2]>,
    first: usize,
    /// Of a few snapshots, photons/(m² s), and of the exposure at the last, photons/m².
    pub instants: Vec<Image>,
    pub whole: Option<Image>,
}

/// Of each cell, photons/(m³ s).
fn light(case: &Case, section: &Section) -> Vec<f64> {
    if let Some((species, rate)) = case.chemistry.as_ref().and_then(Chemistry::emitter) {
        return (0..section.rows())
            .flat_map(|row| section.constituent(species, row))
            .map(|density| rate * density)
            .collect();
    }
    let mut light = Vec::with_capacity(section.rows() * section.columns());
    for row in 0..section.rows() {
        let rates = section.ionization_rate(row).iter().zip(section.density(Species::Electrons, row));
        light.extend(rates.map(|(rate, electrons)| rate * electrons));
    }
    light
}

/// The rows that are not dark, each with its number.
fn lit_rows(light: &[f64], columns: usize) -> (f64, impl Iterator<Item = (usize, &[f64])>) {
    let least = DARK * light.iter().fold(0.0, |most, &value| if value > most { value } else { most });
    (
        least,
        light
            .chunks_exact(columns)
            .enumerate()
            .filter(move |(_, row)| row.iter().any(|&value| value > least)),
    )
}

/// Half the full width at half maximum of the image of a `light`, across its brightest point below the tip.
fn optical_radius(case: &Case, section: &Section, light: &[f64]) -> Option<f64> {
    let (least, rows) = lit_rows(light, section.columns());
    let edge = |(row, values): (usize, &[f64])| {
        let last = values.iter().rposition(|&value| value > least).unwrap_or_default();
        (section.corner(row, last + 1)[0], 0.5 * (section.corner(row, 0)[1] + section.corner(row + 1, 0)[1]))
    };
    let (reaches, heights): (Vec<_>, Vec<_>) =
        rows.map(edge).filter(|&(_, height)| height < case.geometry.gap()).unzip();
    let reach = reaches.into_iter().reduce(f64::max)?;
    let radii: Vec<_> = (0..POINTS).map(|point| reach * (point as f64 / POINTS as f64).powi(2)).collect();
    let abel = Abel::new(radii.clone());
    let line = |z: f64| {
        let at = |&r: &f64| {
            section.locate(r, z).map_or(f64::NAN, |place| interpolate(light, section.columns(), place))
        };
        abel.image(&radii.iter().map(at).collect::<Vec<_>>())
    };
    let peak = |line: &[f64]| line.iter().copied().fold(0.0, f64::max);
    abel.half_width(&heights.into_iter().map(line).max_by(|a, b| peak(a).total_cmp(&peak(b)))?)
}

impl Camera {
    /// For a run that has these `snapshots` already, and has reached this `time`.
    pub fn starting(snapshots: usize, time: f64) -> Self {
        Self { first: snapshots, last_frame: time, ..Self::default() }
    }

    pub fn expose(&mut self, case: &Case, simulation: &Simulation) {
        let Some(section) = simulation.section() else { return };
        let duration = simulation.time() - std::mem::replace(&mut self.last_frame, simulation.time());
        let (frame, light) = (Frame::of(case, &section), light(case, &section));
        self.exposure.resize(ROWS * POINTS, 0.0);
        let lanes: Vec<_> = (0..POINTS)
            .map_while(|point| {
                Some(
                    section.locate(REACH * frame.width * (point as f64 / POINTS as f64).powi(3), 0.0)?[1]
                        .max(0.0),
                )
            })
            .map(|lane| (lane as usize, (lane as usize + 1).min(section.columns() - 1), lane.fract()))
            .collect();
        let mut line = vec![0.0; lanes.len()];
        for (row, values) in lit_rows(&light, section.columns()).1 {
            for (photons, &(inner, outer, part)) in line.iter_mut().zip(&lanes) {
                *photons = (duration * (values[inner] + part * (values[outer] - values[inner]))) as f32;
            }
            let [low, high] = [row, row + 1].map(|face| section.corner(face, 0)[1] / frame.top * ROWS as f64);
            for (bin, sums) in self
                .exposure
                .chunks_exact_mut(POINTS)
                .enumerate()
                .take(high.ceil() as usize)
                .skip(low as usize)
            {
                let share = (high.min(bin as f64 + 1.0) - low.max(bin as f64)) as f32;
                sums.iter_mut().zip(&line).for_each(|(sum, photons)| *sum += share * photons);
            }
        }
    }

    /// Notes a snapshot. The channel's radius is taken at the `middle` of the front's way, m.
    pub fn note_snapshot(&mut self, case: &Case, simulation: &Simulation, middle: f64) {
        let Some(section) = simulation.section() else { return };
        self.expose(case, simulation);
        let (frame, light) = (Frame::of(case, &section), light(case, &section));
        let abel = Abel::new((0..COLUMNS).map(|column| frame.radius(column)).collect());
        let project = |emission: Vec<f64>| {
            let image = emission.chunks_exact(COLUMNS).flat_map(|row| abel.image(row));
            // The electrodes stay outlined.
            image.zip(&emission).map(|(seen, own)| seen + 0.0 * own).collect::<Vec<_>>()
        };
        let instant = project(frame.sample(&section, |place| interpolate(&light, section.columns(), place)));
        let whole = project(frame.sample(&section, |place| {
            let between = |axis: usize, face: &dyn Fn(usize) -> f64| {
                let (first, part) = ((place[axis] + 0.5) as usize, (place[axis] + 0.5).fract());
                face(first) + part * (face(first + 1) - face(first))
            };
            let (x, rho) = (
                between(0, &|row| section.corner(row, 0)[1]),
                between(1, &|column| section.corner(0, column)[0]),
            );
            let bins =
                [x / frame.top * ROWS as f64 - 0.5, (rho / (REACH * frame.width)).cbrt() * POINTS as f64];
            interpolate(&self.exposure, POINTS, bins)
        }));
        let midway = (0..ROWS).rfind(|&row| frame.height(row) < middle).unwrap_or_default();
        self.radii.push([
            optical_radius(case, &section, &light),
            abel.half_width(&whole[midway * COLUMNS..][..COLUMNS]),
        ]);
        self.instants.push(Image::linear(simulation.time(), frame, &instant));
        image::thin(&mut self.instants, |image| image.time);
        self.whole = Some(Image::linear(simulation.time(), frame, &whole));
    }

    /// What it adds to a `snapshot` of summary.json.
    pub fn fields(&self, snapshot: usize) -> Map<String, Value> {
        let radii = self.radii.get(snapshot.wrapping_sub(self.first)).into_iter().flatten();
        ["optical_radius_m", "channel_radius_m"]
            .into_iter()
            .zip(radii)
            .map(|(name, &radius)| (name.into(), radius.into()))
            .collect()
    }
}
