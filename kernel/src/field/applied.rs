//! The field of the electrodes alone, for one volt, at the faces of a mesh.
//!
//! It is convex, so the trapezoidal rule overstates its voltage, and a conducting channel hands the
//! excess on to its head. [`Scheme::General`] takes each cell's excess off its two faces, a change
//! of order two. The tip keeps its exact field as long as the last cell is narrower than about its
//! radius.

use crate::arena::{Arena, Column};
use crate::config::{Geometry, RodField, Scheme};
use crate::features;
use crate::mesh::Mesh;

/// The most that the face next to the tip gives up in place of the tip, as a part of its own field.
const LARGEST_SHIFT: f64 = 0.1;

pub(crate) struct Applied<'a> {
    /// 1/m, sealed.
    pub field: Column<'a>,
    /// The field is 1/(c₀ + c₂ x²).
    inverse: (f64, f64),
    /// Or else that of a rod. An array of none takes no room in a build without rods.
    rod: [Option<RodField>; features::RODS as usize],
    scheme: Scheme,
    /// Of the mesh that `field` is for.
    revision: Option<u64>,
}

impl<'a> Applied<'a> {
    pub fn new_in(arena: &mut Arena<'a>, geometry: &Geometry, scheme: Scheme, capacity: usize) -> Self {
        let inverse = geometry.inverse_laplacian_field();
        let field = arena.column(capacity);
        let rod = core::array::from_fn(|_| {
            geometry.rod().filter(|_| !arena.is_measuring()).map(|rod| RodField::new(geometry.gap(), &rod))
        });
        Self { field, inverse, rod, scheme, revision: None }
    }

    /// Brings the field up to `mesh`.
    #[inline]
    pub fn follow(&mut self, mesh: &Mesh) {
        if self.revision.replace(mesh.revision) != Some(mesh.revision) {
            self.sample(mesh);
        }
    }

    fn sample(&mut self, mesh: &Mesh) {
        let ((constant, quadratic), cells) = (self.inverse, mesh.cells);
        self.field.seal(cells + 1);
        let (field, faces, widths) =
            (&mut self.field[..=cells], &mesh.faces[..=cells], &mesh.widths[..cells]);
        let rod = self.rod.first().and_then(Option::as_ref);
        let at = |x: f64| rod.map_or_else(|| 1.0 / (constant + quadratic * x * x), |rod| rod.at(x));
        field.iter_mut().zip(faces).for_each(|(field, &x)| *field = at(x));
        if self.scheme == Scheme::Paper || quadratic == 0.0 {
            return;
        }
        // Each face stands for half of its two cells, and is scaled by their mean over their trapezoid.
        let (tip, mut before, mut width_before) = (field[cells], 0.0, 0.0);
        for (cell, &width) in widths.iter().enumerate() {
            let trapezoid = field[cell] + field[cell + 1];
            let share = if rod.is_some() {
                width * (trapezoid + 4.0 * at(faces[cell] + 0.5 * width)) / (3.0 * trapezoid)
            } else {
                let product = 1.0 / (constant + quadratic * faces[cell] * faces[cell + 1]);
                let stretch =
                    artanh_over_argument(-constant * quadratic * (width * product) * (width * product));
                2.0 * width * product * stretch / trapezoid
            };
            field[cell] *= (before + share) / (width_before + width);
            (before, width_before) = (share, width);
        }
        let (lever, at_tip) =
            (width_before / (width_before + widths[cells - 2]), tip * before / width_before);
        let shift = ((at_tip - tip) * lever).min(-LARGEST_SHIFT * field[cells - 1]);
        field[cells - 1] += shift;
        field[cells] = at_tip - shift / lever;
    }
}

/// artanh(z)/z, given z².
fn artanh_over_argument(square: f64) -> f64 {
    if square < 0.01 {
        [11.0, 9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(0.0, |sum, odd| sum * square + 1.0 / odd)
    } else {
        let z = libm::sqrt(square);
        libm::atanh(z) / z
    }
}
