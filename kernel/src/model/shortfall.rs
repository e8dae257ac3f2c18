//! Where a limit keeps the cells too wide for the results to be trusted.

use crate::mesh::{Details, Mesh};

/// What keeps cells from being refined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Numerics::finest_level`](crate::Numerics::finest_level).
    Levels,
    /// [`Numerics::max_leaves`](crate::Numerics::max_leaves): the arena has no room for finer cells.
    Leaves,
    /// The most cells that there may be across the axis.
    RadialCells,
}

/// The place where a limit is felt most.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortfall {
    /// Which.
    pub limit: Limit,
    /// Along the axis, m.
    pub position: f64,
    /// How many times wider the cells are there than those that give an error of about 1 %. It is above one.
    pub excess: f64,
    /// The ionizations per electron there, 1/s. The error grows with their number.
    pub ionization_rate: f64,
}

impl Shortfall {
    /// Of the leaves that have these `details`, and ionize at a `rate`.
    pub(crate) fn along(mesh: &Mesh, details: Details, rate: impl Fn(usize) -> f64) -> Option<Self> {
        let limit = |cell: usize| match mesh.levels()[cell] == mesh.finest {
            true => Some(Limit::Levels),
            // With room, the leaf is about to split.
            false => {
                (mesh.room() > mesh.capacity() && mesh.levels()[cell] >= mesh.base).then_some(Limit::Leaves)
            }
        };
        let (mut worst, mut largest) = (None, details.alarming);
        for (cell, &detail) in details.values[..mesh.cells].iter().enumerate() {
            if detail > largest
                && let Some(limit) = limit(cell)
            {
                (worst, largest) = (Some((cell, limit)), detail);
            }
        }
        worst.map(|(cell, limit)| Self {
            limit,
            position: mesh.centre(cell),
            excess: libm::pow(largest / details.alarming, 1.0 / f64::from(details.order)),
            ionization_rate: rate(cell),
        })
    }
}
