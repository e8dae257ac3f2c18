//! Which cells lie within a rod, and the densities that stand for the gas there.
//!
//! A cell is solid if its centre is inside, or nearly so. The rod widens upwards, so the solid cells of a row are its first
//! ones. The wall is open: a density does not change along the normal, from the gas into the rod. Stencils
//! then need no special ends, and what drifts across the surface has entered the electrode.

use core::ops::Range;

use super::array::Array;
use super::radial::RadialGrid;
use crate::arena::Arena;
use crate::config::{Geometry, Rod};
use crate::features;
use crate::mesh::Mesh;

/// The cells of gas that the condition at the surface reads.
pub(super) const PROBES: usize = 3;

/// The surface keeps this part of a cell away from the centres of the gas. Nearer ones would take all the weight in
/// its condition, and leave the rod's charges open.
const CLEARANCE: f64 = 0.02;

pub(super) struct Immersed<'a> {
    pub rod: Option<Rod>,
    /// The solid lanes of each row.
    solid: &'a mut [u32],
    /// In each row, the share of the cell below in a solid cell's density. The next lane has the rest.
    shares: &'a mut [f64],
}

impl<'a> Immersed<'a> {
    pub fn new_in(arena: &mut Arena<'a>, geometry: &Geometry, capacity: usize) -> Self {
        let rod = geometry.immersed_rod();
        let rows = rod.map_or(0, |_| capacity + 1);
        Self { rod, solid: arena.take(rows), shares: arena.take(rows) }
    }

    pub fn follow(&mut self, mesh: &Mesh, radial: &RadialGrid) {
        let Some(rod) = self.rod.filter(|_| features::RODS) else { return };
        self.solid.fill(0);
        for row in mesh.in_gap..mesh.cells {
            let height = mesh.centre(row) - mesh.gap;
            let (radius, [across, along]) =
                (rod.radius_at(height + CLEARANCE * mesh.widths[row]), rod.normal_at(height));
            let is_solid =
                |&lane: &usize| radial.nodes[lane] - CLEARANCE / radial.inverse_steps[lane] < radius;
            let solid = (0..radial.lanes - PROBES - 1).take_while(is_solid).count();
            let along = along * mesh.inverse_widths[row];
            (self.solid[row], self.shares[row]) =
                (solid as u32, along / (along + across * radial.inverse_steps[solid]));
        }
    }

    /// The number of solid lanes in a `row`, which may be one past the last.
    #[inline(always)]
    pub fn solid(&self, row: usize) -> usize {
        self.solid.get(row).map_or(0, |&solid| solid as usize)
    }

    /// From this ρ on, no stencil in a `row` feels the steps of the surface. Finer cells would not smooth those.
    #[inline(always)]
    pub fn clear_from(&self, mesh: &Mesh, radial: &RadialGrid, row: usize) -> f64 {
        match self.solid((row + PROBES).min(mesh.cells - 1)) {
            0 => 0.0,
            solid => radial.faces[solid + PROBES],
        }
    }

    /// Those of the solid lanes that border on the gas.
    #[inline(always)]
    pub fn surface(&self, row: usize) -> Range<usize> {
        let solid = self.solid(row);
        self.solid(row.wrapping_sub(1)).min(solid.saturating_sub(1))..solid
    }

    /// Sets the solid cells of so many `parts` of an `array` from the gas.
    pub fn extend(&self, mesh: &Mesh, array: &mut Array, parts: usize) {
        for row in mesh.in_gap..mesh.cells {
            let (solid, share) = (self.solid(row), self.shares[row]);
            for part in 0..parts {
                let [[values], [below]] = array.parts_of_two([row, row - 1], part);
                let mut next = values[solid];
                if share == 0.0 {
                    values[..solid].fill(next);
                    continue;
                }
                for (value, below) in values[..solid].iter_mut().zip(&below[..solid]).rev() {
                    next = share * below + (1.0 - share) * next;
                    *value = next;
                }
            }
        }
    }
}
