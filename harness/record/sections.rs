//! What an axisymmetric run remembers of its half-plane: a few pictures.

use serde::{Deserialize, Serialize};
use streamer_kernel::{Section, Simulation, Species};

use super::former;
use super::image::{self, Image};
use crate::case::Case;

/// The electrons and |E| at a snapshot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    pub time: f64,
    /// From the axis to its edge, and the discharge's own, m.
    pub width: f64,
    pub radius: f64,
    peaks: [f64; 2],
    pixels: Vec<[u8; 2]>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sections {
    pub pictures: Vec<Picture>,
    pub(super) former: former::Front,
}

impl Picture {
    fn new(case: &Case, time: f64, section: &Section) -> Self {
        let strengths = |row| {
            let [radial, axial] = section.field(row);
            radial.iter().zip(axial).map(|(radial, axial)| radial.hypot(*axial))
        };
        let electrons: Vec<_> =
            (0..section.rows()).flat_map(|row| section.density(Species::Electrons, row)).copied().collect();
        let field: Vec<_> = (0..section.rows()).flat_map(strengths).collect();
        let [electrons, field] = [(electrons, true), (field, false)]
            .map(|(cells, is_logarithmic)| Image::of_cells(case, time, section, &cells, is_logarithmic));
        Self {
            time,
            width: field.width,
            radius: section.radius(),
            peaks: [electrons.peak, field.peak],
            pixels: electrons.pixels.into_iter().zip(field.pixels).map(Into::into).collect(),
        }
    }

    /// Of the electrons (0) or of |E| (1).
    pub fn image(&self, quantity: usize) -> Image {
        let pixels = self.pixels.iter().map(|pixel| pixel[quantity]).collect();
        Image {
            time: self.time,
            width: self.width,
            peak: self.peaks[quantity],
            is_logarithmic: quantity == 0,
            pixels,
        }
    }
}

impl Sections {
    pub fn note_snapshot(&mut self, case: &Case, simulation: &Simulation) {
        self.pictures
            .extend(simulation.section().map(|section| Picture::new(case, simulation.time(), &section)));
        image::thin(&mut self.pictures, |picture| picture.time);
    }
}

/// A picture of each species that the case has chosen, if it has a half-plane.
pub fn of_species(case: &Case, simulation: &Simulation) -> Vec<Image> {
    let (Some(section), Some(chemistry)) = (simulation.section(), &case.chemistry) else { return Vec::new() };
    let image = |&species: &usize| {
        let cells: Vec<_> =
            (0..section.rows()).flat_map(|row| section.constituent(species, row)).copied().collect();
        Image::of_cells(case, simulation.time(), &section, &cells, true)
    };
    chemistry.pathways.iter().map(image).collect()
}
