//! Sums over the whole gap: the field of the electrodes and of the space charge, and photoionization.
//!
//! A sum over all pairs of cells is `direct`. Fitting its kernel by `exponentials` turns it into sweeps of
//! O(N), which the `fast` field and `photoionization` share.

mod applied;
mod direct;
mod disc_field;
mod exponentials;
mod fast;
mod images;
mod photoionization;
mod space_charge;

pub(crate) use applied::Applied;
pub use direct::Parallel;
pub use disc_field::DiscField;
pub use images::image_charges;
pub(crate) use photoionization::{DiscPhotoionization, helmholtz_terms};
pub(crate) use space_charge::SpaceCharge;

use self::exponentials::Terms;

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
