//! What a model asks of each leaf, from an estimate of its own error there.

use super::Mesh;

/// A leaf splits for a detail this many leaves away, so that a front stays within its fine cells.
const MARGIN: usize = 2;

/// What a model asks for one leaf.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flag {
    Coarsen,
    Keep,
    Refine,
}

/// The scheme's error in each leaf, in units of what is tolerated.
#[derive(Clone, Copy)]
pub(crate) struct Details<'d> {
    pub values: &'d [f64],
    /// It grows as this power of the leaf's width.
    pub order: u8,
    /// Below the base level it may be this many times larger.
    pub slack: f64,
    /// From this on, the error of the results is about 1 %.
    pub alarming: f64,
}

impl Details<'_> {
    /// Whether a leaf would still be too wide after it has split, and could split again down to the `finest` level.
    pub fn need_two_levels(self, mesh: &Mesh, finest: u8) -> bool {
        let limit = f64::from(1 << self.order);
        self.values.iter().zip(mesh.levels()).any(|(&value, &level)| value >= limit && level + 1 < finest)
    }

    /// A leaf merges only if that leaves its detail below a half.
    pub fn flags(self, mesh: &Mesh) -> impl Iterator<Item = Flag> {
        let merge_below = 0.5 / f64::from(1 << self.order);
        (0..mesh.cells).map(move |cell| {
            let near = |margin: usize| cell.saturating_sub(margin)..(cell + margin + 1).min(mesh.cells);
            let reaches = |margin: usize, limit: f64| {
                near(margin).any(|other| {
                    // A coarser leaf's detail would be smaller at this level.
                    let finer_by = mesh.levels()[cell].saturating_sub(mesh.levels()[other]);
                    self.values[other] >= limit * f64::from(1 << (self.order * finer_by))
                })
            };
            let slack = |level: u8| if level > mesh.base { self.slack } else { 1.0 };
            let (level, mut values) = (mesh.levels()[cell], self.values[near(MARGIN + 1)].iter());
            if values.all(|&value| value < merge_below) || !reaches(MARGIN + 1, merge_below * slack(level)) {
                Flag::Coarsen
            } else if reaches(MARGIN, slack(level + 1)) {
                Flag::Refine
            } else {
                Flag::Keep
            }
        })
    }
}
