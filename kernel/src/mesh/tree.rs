//! The tree above the leaves, stored level by level.
//!
//! Nodes of one level are contiguous and ordered in space. The tree is graded, so a parent's two
//! neighbours exist and sit next to it, unless it touches a wall. The children of the k-th parent
//! are the nodes `roots + 2k` and `roots + 2k + 1`.

use core::ops::Range;

use super::{LEVEL_COUNT, Mesh};
use crate::arena::Arena;

pub(super) struct Tree<'a> {
    /// The node of each leaf.
    pub leaves: &'a mut [u32],
    /// The node of each parent.
    pub parents: &'a mut [u32],
    /// The first node of each level.
    starts: [u32; LEVEL_COUNT + 1],
    /// One level above the coarsest leaves, so that they have details too.
    root_level: usize,
    /// That of the finest leaves.
    finest: usize,
}

impl<'a> Tree<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        let (leaves, parents) = (arena.take(capacity), arena.take(capacity));
        Self { leaves, parents, starts: [0; LEVEL_COUNT + 1], root_level: 0, finest: 0 }
    }

    pub fn roots(&self) -> usize {
        self.starts[self.root_level + 1] as usize
    }

    pub fn node_count(&self) -> usize {
        self.starts[self.finest + 1] as usize
    }

    /// The levels that have parents, from the finest up.
    pub fn parent_levels(&self) -> impl Iterator<Item = usize> + use<> {
        (self.root_level..self.finest).rev()
    }

    pub fn nodes_at(&self, level: usize) -> Range<usize> {
        self.starts[level] as usize..self.starts[level + 1] as usize
    }

    /// Each parent of `level`, with its first child.
    pub fn families_at(&self, level: usize) -> impl Iterator<Item = (usize, usize)> {
        let children = self.nodes_at(level + 1);
        let parents = &self.parents[(children.start - self.roots()) / 2..(children.end - self.roots()) / 2];
        parents.iter().enumerate().map(move |(rank, &parent)| (parent as usize, children.start + 2 * rank))
    }

    /// The parent of a node that is not a root.
    pub fn parent_of(&self, node: usize) -> usize {
        self.parents[(node - self.roots()) / 2] as usize
    }

    pub fn rebuild(&mut self, mesh: &Mesh) {
        let mut counts = [0u32; LEVEL_COUNT + 1];
        for run in mesh.levels().chunk_by(|a, b| a == b) {
            counts[usize::from(run[0])] += run.len() as u32;
        }
        self.root_level = usize::from(mesh.coarsest()) - 1;
        self.finest = counts.iter().rposition(|&count| count > 0).unwrap_or_default();
        for level in self.parent_levels() {
            counts[level] += counts[level + 1] / 2;
        }
        for (level, count) in counts[..LEVEL_COUNT].iter().enumerate() {
            self.starts[level + 1] = self.starts[level] + count;
        }

        let (mut next, roots) = (self.starts, self.roots() as u32);
        for (leaf, &level) in self.leaves.iter_mut().zip(mesh.levels()) {
            let mut level = usize::from(level);
            *leaf = next[level];
            // Below the roots the nodes come in pairs, and the second completes its parent.
            loop {
                let node = next[level];
                next[level] += 1;
                if level == self.root_level || (node - roots) % 2 == 0 {
                    break;
                }
                level -= 1;
                self.parents[((node - roots) / 2) as usize] = next[level];
            }
        }
    }
}
