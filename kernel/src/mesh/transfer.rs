//! The transfer of cell averages from one mesh to the next.
//!
//! Two leaves that merge take their mean. A leaf that splits gives its halves the averages of a quartic
//! through five cells, or of an exponential where the profile is too steep for that. Both conserve the
//! integral to rounding, and keep a density positive.

use super::{Mesh, neighbour};

/// What the plan does with the leaves from some cell on.
#[derive(Clone, Copy)]
pub(crate) enum Transfer {
    /// So many stay.
    Keep(usize),
    Split,
    Merge,
}

impl Transfer {
    /// The leaves before and after it.
    pub fn sizes(self) -> (usize, usize) {
        match self {
            Self::Keep(run) => (run, run),
            Self::Split => (1, 2),
            Self::Merge => (2, 1),
        }
    }

    /// Writes what becomes of the `old` averages from `cell` on to the start of `new`.
    #[inline]
    pub fn carry(self, mesh: &Mesh, old: &[f64], cell: usize, new: &mut [f64]) {
        match self {
            Self::Keep(run) => new[..run].copy_from_slice(&old[cell..][..run]),
            Self::Split => new[..2].copy_from_slice(&predict_children(mesh, cell, |other| old[other])),
            Self::Merge => new[0] = 0.5 * (old[cell] + old[cell + 1]),
        }
    }
}

/// The averages over the two halves of `cell`. Their mean is the cell's, and neither is negative.
pub(crate) fn predict_children(mesh: &Mesh, cell: usize, density: impl Fn(usize) -> f64) -> [f64; 2] {
    let averages = [-2, -1, 0, 1, 2].map(|offset| density(neighbour(cell, offset, mesh.cells)));
    let (faces, average) = (mesh.faces.view(cell as isize - 2, 6), averages[2]);
    let (least, most) =
        averages.iter().fold((average, average), |(least, most), &n| (n.min(least), n.max(most)));

    let excess = if most <= 8.0 * least {
        // A quartic. It is linear in the data, so a smooth net charge stays smooth.
        let (mut table, mut newton) = (averages, [0.0; 4]);
        for span in 2..=5 {
            for (first, inverse) in mesh.inverse_span(span, cell as isize - 2, 6 - span).iter().enumerate() {
                table[first] = (table[first + 1] - table[first]) * inverse;
            }
            newton[span - 2] = table[[2, 1, 1, 0][span - 2]];
        }
        let middle = 0.5 * (faces[2] + faces[3]);
        let nodes = [faces[3], faces[4], faces[1], faces[5]];
        let left =
            newton.iter().zip(nodes).rev().fold(0.0, |sum, (term, node)| (sum + term) * (middle - node));
        (-left).clamp(-0.75 * average, 0.75 * average)
    } else if averages[1] > 0.0 && average > 0.0 && averages[3] > 0.0 {
        // Too steep for a polynomial: an exponential, with the harmonic mean of the two slopes.
        let rise = |k: usize| libm::log(averages[k + 1] / averages[k]) * 2.0 / (faces[k + 2] - faces[k]);
        let (before, after) = (rise(1), rise(2));
        let slope = if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 };
        average * libm::tanh(0.25 * slope * (faces[3] - faces[2]))
    } else {
        0.0
    };
    [average - excess, average + excess]
}
