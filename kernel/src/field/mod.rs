//! Sums over the whole gap: the field of the space charge, and photoionization.

mod direct;
mod disc_field;
mod exponentials;
mod fast;
mod images;
mod light;

pub use direct::Parallel;
pub use disc_field::DiscField;
pub use images::image_charges;
pub(crate) use light::Light;

use self::direct::Direct;
use self::exponentials::{Losses, Sweeps, Terms};
use crate::arena::Arena;
use crate::config::{FieldMethod, Geometry};
use crate::constants::VACUUM_PERMITTIVITY;
use crate::mesh::Mesh;

/// The field of the space charge between grounded electrodes, on the leaves of a mesh.
pub(crate) struct SpaceCharge<'a> {
    method: Method<'a>,
    pub threads: Option<&'a dyn Parallel>,
}

#[expect(clippy::large_enum_variant, reason = "there is one per simulation, and no heap to box it on")]
enum Method<'a> {
    Sheets,
    Direct(Direct<'a>),
    Fast { radius: f64, sweeps: Sweeps, losses: &'a mut [Terms] },
}

impl<'a> SpaceCharge<'a> {
    pub fn carve(
        arena: &mut Arena<'a>,
        geometry: &Geometry,
        method: FieldMethod,
        finest: u8,
        capacity: usize,
    ) -> Self {
        let method = match (geometry.streamer_radius(), method) {
            (None, _) => Method::Sheets,
            (Some(radius), FieldMethod::Direct) => {
                Method::Direct(Direct::carve(arena, geometry.gap(), radius, capacity))
            }
            (Some(radius), FieldMethod::Fast) => Method::Fast {
                radius,
                sweeps: Sweeps::default(),
                losses: arena.take(usize::from(finest) + 1),
            },
        };
        Self { method, threads: None }
    }

    pub fn prepare(&mut self, gap: f64) {
        match &mut self.method {
            Method::Sheets => {}
            Method::Direct(direct) => direct.prepare(),
            Method::Fast { radius, sweeps, losses } => {
                let terms;
                (terms, *sweeps) = fast::fit(gap, *radius);
                fill_by_level(&terms, losses);
            }
        }
    }

    /// The field at each face, V/m, of the `charge` in each cell, C/m³.
    pub fn evaluate(&mut self, mesh: &Mesh, charge: &[f64], field: &mut [f64]) {
        let (faces, charge, field) =
            (&mesh.faces[..=mesh.cells], &charge[..mesh.cells], &mut field[..=mesh.cells]);
        match &mut self.method {
            Method::Sheets => {
                accumulate(faces, charge, field);
                // Gauss's law fixes the field but for a constant; both electrodes are grounded.
                let mean = mesh.face_integral(field) / mesh.gap;
                field.iter_mut().for_each(|value| *value = (*value - mean) * (1.0 / VACUUM_PERMITTIVITY));
            }
            Method::Direct(direct) => direct.evaluate(mesh.backend, faces, charge, field, self.threads),
            Method::Fast { sweeps, losses, .. } => {
                sweeps.apply(mesh.backend, Losses::ByLevel(losses, mesh.levels()), charge, field);
            }
        }
    }
}

fn fill_by_level(terms: &exponentials::Exponentials, losses: &mut [Terms]) {
    for (level, row) in losses.iter_mut().enumerate() {
        *row = terms.losses(1.0 / f64::from(1u32 << level));
    }
}

/// Writes ∫₀ˣ `charge` dx at each face, and returns the last.
fn accumulate(faces: &[f64], charge: &[f64], integrals: &mut [f64]) -> f64 {
    let mut total = 0.0;
    integrals[0] = 0.0;
    for ((integral, ends), charge) in integrals[1..].iter_mut().zip(faces.windows(2)).zip(charge) {
        total += charge * (ends[1] - ends[0]);
        *integral = total;
    }
    total
}
