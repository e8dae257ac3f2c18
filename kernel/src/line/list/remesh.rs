//! The species' part in the choice of the mesh, and in the transfer to it.
//!
//! The three sums steer the mesh. Neutral species do not move, so their edges would hold it at its
//! finest for good. They only keep leaves from merging, and only from a few levels above the finest.

use super::List;
use crate::chemistry::sum_of;
use crate::mesh::Mesh;

/// Leaves within this many levels of the finest merge whatever the neutral species do.
const FREE_LEVELS: u8 = 3;
/// The relative detail of a neutral species that a merge may lose, in mesh tolerances.
const LOOSENESS: f64 = 30.0;
/// A detail is relative to no less than this part of its species' peak.
const FAINT: f64 = 1e-2;
/// A species counts from this part of the highest peak of any.
const MINOR: f64 = 1e-4;

impl List<'_> {
    /// For each leaf, whether it holds a detail of a neutral species or of the energy.
    pub(super) fn kept_leaves(&mut self, mesh: &Mesh, tolerance: f64, floor: f64) -> &[u8] {
        let (cells, kept) = (mesh.cells, &mut self.kept[..mesh.cells]);
        let peak = |values: &[f64]| {
            values[..cells].iter().fold(0.0, |peak: f64, &value| if value > peak { value } else { peak })
        };
        let neutrals = || {
            self.state
                .iter()
                .zip(self.chemistry.constituents)
                .filter(|(_, species)| species.charge == 0)
                .map(|(density, _)| density)
        };
        let least = floor.max(MINOR * neutrals().map(peak).fold(0.0, f64::max));
        kept.fill(0);
        for (values, least) in neutrals().map(|density| (density, least)).chain([(&self.energy[..], 0.0)]) {
            let peak = peak(values);
            if peak > least {
                keep_details(mesh, values, LOOSENESS * tolerance, FAINT * peak, kept);
            }
        }
        kept
    }

    /// Tilts the ions in the two children from `child` on, until their `sum` is the one that is `wanted`. The
    /// mesh does not resolve single ions, and their errors would be a space charge.
    pub(super) fn match_sum(&mut self, sum: usize, wanted: &[f64], child: usize) {
        let members = || {
            let all = self.chemistry.constituents.iter().enumerate();
            all.filter_map(|(index, species)| {
                Some((index, sum_of(index, species).filter(|of| of.0 == sum)?.1))
            })
        };
        let found = [0, 1].map(|side| {
            members().map(|(index, charge)| charge * self.trial.get(index)[child + side]).sum::<f64>()
        });
        // Each ion gives the same part of what it has in the child that has too much.
        let giver = usize::from(found[1] - wanted[1] > found[0] - wanted[0]);
        if found[giver] > wanted[giver] {
            let part = (1.0 - wanted[giver] / found[giver]).min(1.0);
            for (index, _) in members() {
                let children = &mut self.trial.column(index)[child..][..2];
                let given = part * children[giver];
                (children[giver], children[1 - giver]) =
                    (children[giver] - given, children[1 - giver] + given);
            }
        }
    }
}

/// Marks the siblings whose difference is not what the slope between their neighbours gives.
fn keep_details(mesh: &Mesh, values: &[f64], tolerance: f64, least: f64, kept: &mut [u8]) {
    let (levels, mut place) = (mesh.levels(), 0u32);
    for cell in 0..mesh.cells - 1 {
        let size = 1 << (mesh.finest - levels[cell]);
        let is_first_sibling = place & size == 0 && levels[cell + 1] == levels[cell];
        place += size;
        if is_first_sibling && levels[cell] + FREE_LEVELS <= mesh.base && kept[cell] == 0 {
            let (before, after) = (cell.saturating_sub(1), (cell + 2).min(mesh.cells - 1));
            let slope = (values[after] - values[before]) / (mesh.centre(after) - mesh.centre(before));
            let detail = values[cell + 1] - values[cell] - slope * mesh.widths[cell];
            kept[cell] =
                u8::from(detail.abs() > tolerance * (values[cell].abs() + values[cell + 1].abs() + least));
        }
    }
}
