//! What a saved state has beyond the axis.
//!
//! First come the lanes and the core of a grid that adapts, or else the ρ of the first node, which stands for the
//! grid. The three densities follow, row by row; or, with a reaction list, its own state.

use super::HalfPlane;
use crate::config::RADIAL_MULTIPLE;
use crate::error::Error;
use crate::serial::{DENSITIES, Reader, Writer, check};

impl HalfPlane<'_> {
    pub(super) fn write(&self, writer: &mut Writer) {
        let (radial, rows) = (&self.grid.radial, self.grid.mesh.cells);
        match self.physics.config.numerics.max_radial_cells {
            Some(_) => writer.words(&[radial.lanes as u64, radial.spacing.core.to_bits()]),
            None => writer.numbers(&radial.nodes[..1]),
        }
        match &self.list {
            Some(list) => list.save(writer, rows),
            None => (0..3 * rows).for_each(|index| writer.numbers(self.state.part(index / 3, index % 3))),
        }
    }

    pub(super) fn read(&mut self, reader: &mut Reader, rows: usize) -> Result<(), Error> {
        let (numerics, radial) = (&self.physics.config.numerics, &self.grid.radial);
        let shape = if let Some(most) = numerics.max_radial_cells {
            let ([lanes], [core]) = (reader.words()?, reader.numbers()?);
            let is_valid = lanes > 0
                && lanes.is_multiple_of(RADIAL_MULTIPLE as u64)
                && (1e-9..=1e3).contains(&(core / self.grid.mesh.gap));
            check(is_valid, "it has another radial grid")?;
            check(lanes <= most as u64, "it has more cells across the axis than numerics.max_radial_cells")?;
            (lanes as usize, core)
        } else {
            let [node] = reader.numbers()?;
            check((node / radial.nodes[0] - 1.0).abs() < 1e-9, "it has another radial grid")?;
            (radial.lanes, radial.spacing.core)
        };
        if !reader.is_dry_run && shape != (radial.lanes, radial.spacing.core) {
            self.set_lanes(shape);
            self.empty_state();
        }
        let spare = &mut self.spare[..shape.0];
        if let Some(list) = &mut self.list {
            return list.restore(reader, rows, spare);
        }
        (0..3 * rows).try_for_each(|index| {
            let target =
                if reader.is_dry_run { &mut *spare } else { self.state.part_mut(index / 3, index % 3) };
            reader.fill(target, DENSITIES)
        })
    }
}
