//! What goes with an axisymmetric geometry.
//!
//! A setting that the model would ignore is refused by its name.

use super::{Config, Extent, FieldMethod, RADIAL_MULTIPLE, Scheme, Solvers, TimeOrder};
use crate::error::{Error, require};

impl Config<'_> {
    pub(super) fn validate_axisymmetric(&self) -> Result<(), Error> {
        let numerics = &self.numerics;
        let refuse = |is_absent: bool, setting| {
            require(is_absent, setting, "left out: the axisymmetric model does not have it, and the discs do")
        };
        require(
            self.electrodes.circuit.is_none_or(|circuit| circuit.area == 1.0),
            "geometry.area",
            "1 m^2 in an axisymmetric geometry, whose current is that of the whole discharge",
        )?;
        refuse(self.electrodes.barriers == [None; 2], "electrodes.barrier_thickness")?;
        refuse(self.secondary_emission().is_none(), "electrodes.walls")?;
        refuse(numerics.scheme == Scheme::General, "numerics.scheme")?;
        refuse(numerics.field == FieldMethod::Fast, "numerics.field")?;
        refuse(numerics.solvers == Solvers::Fast, "numerics.solvers")?;
        refuse(numerics.time_order == TimeOrder::Second, "numerics.time_order")?;
        refuse(numerics.fixed_splitting_step.is_none(), "numerics.fixed_splitting_step")?;
        require(
            (RADIAL_MULTIPLE..=512).contains(&numerics.radial_cells)
                && numerics.radial_cells.is_multiple_of(RADIAL_MULTIPLE),
            "numerics.radial_cells",
            "a multiple of 16, from 16 to 512",
        )?;
        require(
            (numerics.radial_cells..=512).contains(&numerics.radial_capacity())
                && numerics.radial_capacity().is_multiple_of(RADIAL_MULTIPLE),
            "numerics.max_radial_cells",
            "a multiple of 16, from numerics.radial_cells to 512",
        )?;
        let extent = Extent::new(&self.geometry, numerics);
        require(
            numerics.levels >= extent.coarsest,
            "numerics.levels",
            "so high that two cells fit beside the rod",
        )?;
        require(
            self.capacity().min(extent.leaves(numerics.levels)) * numerics.radial_cells <= 1 << 24,
            if numerics.adaptive_mesh { "numerics.max_leaves" } else { "numerics.levels" },
            "such that there are at most 2^24 cells, which take 3 GB",
        )?;
        require(
            numerics.core_radius.is_none_or(|radius| (1e-4..=1e3).contains(&(radius / self.geometry.gap()))),
            "numerics.core_radius",
            "between 1e-4 and 1000 times the gap",
        )
    }
}
