//! Multiresolution analysis: which leaves to split and to merge (the paper's section 3.2.3).
//!
//! Details are taken of w = ln(1 + n/floor), which only selects cells. The densities themselves are
//! projected and predicted, so that each species is conserved to rounding.

use super::transfer::Transfer;
use super::tree::Tree;
use super::{Densities, Flag, LEVEL_COUNT, Mesh};
use crate::arena::Arena;
use crate::simd::{Lanes, MAX_WIDTH, pointwise};

/// A point this far beyond the last face, m, towards which the cells shrink; and the least number of their widths
/// between them and it.
pub(crate) type Focus = (f64, f64);

/// Whether leaves may merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coarsening {
    Allowed,
    Forbidden,
}

pub(crate) struct Adapter<'a> {
    tree: Tree<'a>,
    /// Per node and species: first the density, then w.
    values: &'a mut [[f64; 3]],
    /// Per node: 1 if it is to have children.
    split: &'a mut [u8],
    next_levels: &'a mut [u8],
    focus: Option<Focus>,
    /// The finest level of the next plan.
    pub finest: u8,
    /// Whether the model needs more than the one level that the last plan could add.
    pub is_behind: bool,
    /// η, and the factor on the details of each species: zero until they are analysed.
    tolerance: f64,
    scales: [f64; 3],
}

impl<'a> Adapter<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize, focus: Option<Focus>) -> Self {
        Self {
            tree: Tree::new_in(arena, capacity),
            values: arena.take(2 * capacity + MAX_WIDTH),
            split: arena.take(2 * capacity),
            next_levels: arena.take(capacity),
            focus,
            finest: LEVEL_COUNT as u8,
            is_behind: false,
            tolerance: 1.0,
            scales: [0.0; 3],
        }
    }

    /// To be called whenever the mesh was changed by someone else.
    pub fn follow(&mut self, mesh: &Mesh) {
        self.tree.rebuild(mesh);
    }

    /// Plans the mesh that the last analysis and the `flags` of the leaves call for, whichever is finer.
    /// Returns its size if it differs from `mesh`. No leaf moves by more than one level.
    pub fn plan(
        &mut self,
        mesh: &Mesh,
        flags: impl IntoIterator<Item = Flag>,
        coarsening: Coarsening,
    ) -> Option<usize> {
        self.split[..self.tree.node_count()].fill(0);
        self.split[..self.tree.roots()].fill(1);
        for ((&leaf, &level), flag) in self.tree.leaves.iter().zip(mesh.levels()).zip(flags) {
            if flag != Flag::Coarsen && level <= self.finest {
                self.split[self.tree.parent_of(leaf as usize)] = 1;
                self.split[leaf as usize] =
                    u8::from(flag == Flag::Refine && level < self.finest.min(mesh.finest));
            }
        }
        self.mark(mesh, coarsening);
        let (mut halves, mut changed) = (0, false);
        for &leaf in &self.tree.leaves[..mesh.cells] {
            let change = self.change_of(leaf as usize);
            halves += 1 << (change + 1);
            changed |= change != 0;
        }
        changed.then_some(halves / 2)
    }

    /// Fills the tree with w, for the next plan. The details of each species count by its `weights`.
    pub fn analyse(
        &mut self,
        mesh: &Mesh,
        [electrons, positive, negative]: &Densities,
        tolerance: f64,
        floor: f64,
        weights: [f64; 3],
    ) {
        let mut peaks = [0.0f64; 3];
        let cells = self.tree.leaves[..mesh.cells]
            .iter()
            .zip(electrons.iter())
            .zip(positive.iter())
            .zip(negative.iter());
        for (((&leaf, &electrons), &positive), &negative) in cells {
            let value = [electrons, positive, negative];
            self.values[leaf as usize] = value;
            peaks = core::array::from_fn(|species| value[species].at_least(peaks[species]));
        }
        for level in self.tree.parent_levels() {
            for (parent, child) in self.tree.families_at(level) {
                let (left, right) = (self.values[child], self.values[child + 1]);
                self.values[parent] = core::array::from_fn(|species| 0.5 * (left[species] + right[species]));
            }
        }
        let (value, inverse) = (self.values.as_flattened_mut(), 1.0 / floor);
        pointwise!(mesh.backend => 3 * self.tree.node_count(), [inverse] -> [value], {
            value = (value * inverse + 1.0).log();
        });
        // A species that is below the floor everywhere must not be scaled up to significance.
        self.scales = core::array::from_fn(|k| weights[k] / libm::log1p(peaks[k] / floor).max(1.0));
        self.tolerance = tolerance;
    }

    /// Adds the marks of significant details, of the focus, and of the grading.
    fn mark(&mut self, mesh: &Mesh, coarsening: Coarsening) {
        let scales = self.scales;
        let (tree, split) = (&self.tree, &mut *self.split);
        let [base, finest] = [mesh.base, self.finest.min(mesh.finest)].map(usize::from);
        for level in tree.parent_levels() {
            // ε_l = 2^((l − L)/2) η, at the level of the children.
            let threshold = base
                .checked_sub(level + 1)
                .map_or(f64::INFINITY, |above| self.tolerance / f64::from(1u32 << above).root());
            let nodes = tree.nodes_at(level);
            // The children that are too wide for the focus are the last of their level.
            let too_wide = |(depth, cells): Focus| libm::ceil(cells - depth / mesh.width_at(level as u8 + 1));
            let wide = self.focus.filter(|_| level + 1 < finest).map_or(0.0, too_wide);
            let first_too_wide = tree.nodes_at(level + 1).end.saturating_sub(wide as usize);
            for (parent, child) in tree.families_at(level) {
                let (before, after) =
                    (parent.saturating_sub(1).max(nodes.start), (parent + 1).min(nodes.end - 1));
                let [before_value, value, after_value, left, right] =
                    [before, parent, after, child, child + 1].map(|node| self.values[node]);
                let mut details = [0.0; 2];
                for species in 0..3 {
                    let slope = 0.125 * (after_value[species] - before_value[species]);
                    let (left, right) =
                        (left[species] - value[species] + slope, right[species] - value[species] - slope);
                    details = [
                        (left.abs() * scales[species]).at_least(details[0]),
                        (right.abs() * scales[species]).at_least(details[1]),
                    ];
                }
                // A significant cell keeps its neighbours' children, and its own get a level more.
                let [left, right] = details.map(|detail| u8::from(detail >= threshold));
                let significant = left | right;
                let deeper = u8::from(level + 1 < base);
                let [left, right] = [(child, left), (child + 1, right)].map(|(node, significant)| {
                    split[node] | significant & deeper | u8::from(node >= first_too_wide)
                });
                (split[child], split[child + 1]) = (left, right);
                // Grading: a child that splits needs its neighbour to exist.
                split[before] |= significant | left;
                split[after] |= significant | right;
                split[parent] |= significant | left | right | u8::from(coarsening == Coarsening::Forbidden);
                // Leaves merge one level at a time, so a parent of parents stays.
                if parent >= tree.roots() {
                    split[tree.parent_of(parent)] = 1;
                }
            }
        }
    }

    /// The planned change of a leaf's level.
    fn change_of(&self, leaf: usize) -> i8 {
        (self.split[leaf] + self.split[self.tree.parent_of(leaf)]) as i8 - 1
    }

    /// Calls `transfer(what, old, new)` for each part of the plan, with its first leaf on either mesh. Then
    /// `mesh` takes the plan, which must fit.
    pub fn apply(&mut self, mesh: &mut Mesh, mut transfer: impl FnMut(&Mesh, Transfer, usize, usize)) {
        let (mut cell, mut count) = (0, 0);
        while cell < mesh.cells {
            let change_at = |cell: usize| self.change_of(self.tree.leaves[cell] as usize);
            let next = match change_at(cell) {
                0 => Transfer::Keep((cell..mesh.cells).take_while(|&cell| change_at(cell) == 0).count()),
                1 => Transfer::Split,
                _ => Transfer::Merge,
            };
            transfer(mesh, next, cell, count);
            let level = mesh.levels()[cell];
            match next {
                Transfer::Keep(run) => {
                    self.next_levels[count..][..run].copy_from_slice(&mesh.levels()[cell..][..run])
                }
                Transfer::Split => self.next_levels[count..][..2].fill(level + 1),
                Transfer::Merge => self.next_levels[count] = level - 1,
            }
            (cell, count) = (cell + next.sizes().0, count + next.sizes().1);
        }
        mesh.set_levels(&self.next_levels[..count]);
        self.follow(mesh);
    }
}
