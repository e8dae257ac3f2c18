//! The whole domain, for a caller to read. It borrows the model's arrays, and copies nothing.

use core::fmt;
use core::ops::RangeInclusive;

use super::HalfPlane;
use super::integrals::total;
use super::layout::{local, potential};
use crate::model::{Species, vertex};
use crate::simd::dispatch;

/// The radius is averaged over the rows whose radial field comes this near to the largest. Along the flank
/// of a head that field is so flat that the grid would decide among them.
const RIDGE: f64 = 0.97;

/// The half-plane of an axisymmetric discharge.
///
/// It has a row for each leaf, from the plane to the driven electrode, and [`Self::columns`] cells in each,
/// from the axis outwards. With a tip the rows are hyperbolas and the columns ellipses. With a rod the rows go on
/// to the upper plate, and some of their cells are [solid](Self::solid).
#[derive(Clone, Copy)]
pub struct Section<'s>(pub(crate) &'s HalfPlane<'s>);

/// The largest |E| in some part of the gas.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldPeak {
    /// V/m.
    pub field: f64,
    /// Its distance from the axis, m.
    pub r: f64,
    /// Its height above the plane, m.
    pub z: f64,
}

impl<'s> Section<'s> {
    /// The number of leaves.
    pub fn rows(&self) -> usize {
        self.0.grid.mesh.cells
    }

    /// The number of cells in a row.
    pub fn columns(&self) -> usize {
        self.0.grid.radial.lanes
    }

    /// How many cells of a `row`, from the axis on, lie within a rod. They have no volume and no field, and their
    /// densities only repeat those of the gas beside them.
    pub fn solid(&self, row: usize) -> usize {
        self.0.grid.immersed.solid(self.within(row))
    }

    /// (r, z) of the corner before this `row` and `column`, which may each be one past the last, m.
    pub fn corner(&self, row: usize, column: usize) -> [f64; 2] {
        let rho = self.0.grid.radial.faces[column.min(self.columns())];
        self.0.grid.coordinates.place(self.0.grid.mesh.faces[row.min(self.rows())], rho)
    }

    /// (r, z) of a cell's centre, m.
    pub fn centre(&self, row: usize, column: usize) -> [f64; 2] {
        let rho = self.0.grid.radial.nodes[column.min(self.columns() - 1)];
        self.0.grid.coordinates.place(self.0.grid.mesh.centre(self.within(row)), rho)
    }

    /// The row and the column of the point (r, z), with the fraction of a cell by which it lies beyond their
    /// centre; `None` outside the gas.
    pub fn locate(&self, r: f64, z: f64) -> Option<[f64; 2]> {
        let [x, rho] = self.0.grid.coordinates.locate(r.abs(), z);
        if self.0.grid.immersed.rod.is_some_and(|rod| rho < rod.radius_at(x - self.0.grid.mesh.gap)) {
            return None;
        }
        let place = |faces: &[f64], at: f64| {
            let cell = faces.partition_point(|&face| face <= at).checked_sub(1)?;
            Some(cell as f64 + (at - faces[cell]) / (faces.get(cell + 1)? - faces[cell]) - 0.5)
        };
        Some([
            place(&self.0.grid.mesh.faces[..=self.rows()], x)?,
            place(&self.0.grid.radial.faces[..=self.columns()], rho)?,
        ])
    }

    /// The volumes of a row's rings, with which a sum is the conserved integral, m³.
    pub fn volumes(&self, row: usize) -> impl Iterator<Item = f64> + use<'s> {
        let (radial, row) = (&self.0.grid.radial, self.within(row));
        let (length, axial_metric) =
            (core::f64::consts::TAU * self.0.grid.mesh.widths[row], self.0.grid.axial.axial_metrics[row]);
        let rings = radial.measures[..radial.lanes].iter().zip(radial.radial_metrics.iter());
        let volumes =
            rings.map(move |(measure, radial_metric)| length * measure * (axial_metric + radial_metric));
        core::iter::repeat_n(0.0, self.solid(row)).chain(volumes.skip(self.solid(row)))
    }

    /// m⁻³.
    pub fn density(&self, species: Species, row: usize) -> &'s [f64] {
        self.0.state.part(self.within(row), species as usize)
    }

    /// V.
    pub fn potential(&self, row: usize) -> impl Iterator<Item = f64> + use<'s> {
        let applied = self.0.voltage * self.0.grid.axial.laplacian[self.within(row)];
        let own = &self.0.fields.potential.part(self.within(row), potential::VALUE)[self.solid(row)..];
        core::iter::repeat_n(self.0.voltage, self.solid(row)).chain(own.iter().map(move |own| own + applied))
    }

    /// Along r and along z, V/m.
    pub fn field(&self, row: usize) -> [&'s [f64]; 2] {
        [local::RADIAL_FIELD, local::AXIAL_FIELD].map(|part| self.0.fields.local.part(self.within(row), part))
    }

    /// The impact ionizations per electron, 1/s.
    pub fn ionization_rate(&self, row: usize) -> &'s [f64] {
        self.0.fields.local.part(self.within(row), local::IONIZATION)
    }

    /// The pairs that photoionization makes, 1/(m³ s), if it is on.
    pub fn photoionization(&self, row: usize) -> Option<&'s [f64]> {
        self.0.fields.photoionization.as_ref().map(|(_, source)| source.part(self.within(row), 0))
    }

    /// The particles of a `species` in the whole domain.
    pub fn count(&self, species: Species) -> f64 {
        dispatch!(self.0.grid.mesh.backend, total(&self.0.grid, &self.0.state, species as usize))
    }

    /// The density of the species that has this `index` in the reaction list, m⁻³. It is empty if there is none.
    pub fn constituent(&self, index: usize, row: usize) -> &'s [f64] {
        let list = self.0.list.as_ref().filter(|list| index < list.species());
        list.map_or(&[], |list| list.state.part(self.within(row), index))
    }

    /// Its particles in the whole domain.
    pub fn constituent_count(&self, index: usize) -> f64 {
        let list = self.0.list.as_ref().filter(|list| index < list.species());
        list.map_or(0.0, |list| dispatch!(self.0.grid.mesh.backend, total(&self.0.grid, &list.state, index)))
    }

    /// The integral of σE² over time, J/m³. It is empty without a reaction list.
    pub fn energy_density(&self, row: usize) -> &'s [f64] {
        self.0.list.as_ref().map_or(&[], |list| list.state.part(self.within(row), list.species()))
    }

    /// The current in the outer circuit, A. It has the sign of the voltage that drives it.
    pub fn current(&self) -> f64 {
        self.0.ledger.plausible(self.0.induced_current())
    }

    /// Its integral since the start, C.
    pub fn charge(&self) -> f64 {
        self.0.ledger.charge
    }

    /// The work that the field has done on the charges since the start, J.
    pub fn energy(&self) -> f64 {
        self.0.ledger.energy
    }

    /// The largest field among the cells of the rows that meet the axis at these `heights`, m, or else of the
    /// row that holds the lowest. It may be slightly below that of the head, which lies between cells.
    pub fn largest_field(&self, heights: RangeInclusive<f64>) -> FieldPeak {
        let mesh = &self.0.grid.mesh;
        let [first, last] = [heights.start(), heights.end()]
            .map(|height| mesh.faces[1..mesh.cells].partition_point(|face| face <= height));
        let strongest = |row: usize| self.0.fields.local.reduction(row, local::LARGEST_FIELD);
        let row = (first..=last).max_by(|&a, &b| strongest(a).total_cmp(&strongest(b))).unwrap_or(first);
        let [radial, axial] = self.field(row);
        let square = |column: usize| radial[column] * radial[column] + axial[column] * axial[column];
        let column =
            (0..radial.len()).rev().max_by(|&a, &b| square(a).total_cmp(&square(b))).unwrap_or_default();
        let (rho, _) =
            vertex(column, radial.len(), |column| (self.0.grid.radial.nodes[column], square(column)));
        let [r, z] = self.0.grid.coordinates.place(mesh.centre(row), if column == 0 { 0.0 } else { rho });
        FieldPeak { field: strongest(row), r, z }
    }

    /// The r at which the radial field is largest, m; zero if there is none. The field beside an electrode that
    /// protrudes is the electrode's, and does not count.
    pub fn radius(&self) -> f64 {
        let (array, rows) = (&self.0.fields.local, self.rows());
        // The cells that lie below the tip, and the largest radial field in them.
        let widest = |row: usize| {
            let (grid, field) = (&self.0.grid, self.field(row)[0]);
            let most = grid.mesh.gap / grid.mesh.centre(row);
            let below = grid.radial.scale_factors[..field.len()].partition_point(|&factor| factor <= most);
            let (field, largest) = match &field[..below] {
                all if below == field.len() => (all, array.reduction(row, local::LARGEST_RADIAL_FIELD)),
                some => (some, some.iter().fold(0.0, |largest, value| value.abs().max(largest))),
            };
            let lane = field.iter().position(|value| value.abs() == largest).unwrap_or_default();
            let electrons = self.0.state.part(row, 0)[lane];
            let is_layer = self.0.physics.config.is_layer_at_rod(grid.mesh.centre(row), largest, electrons);
            (field, lane, if is_layer { 0.0 } else { largest })
        };
        let bound = |row: usize| array.reduction(row, local::LARGEST_RADIAL_FIELD);
        let largest = |so_far: f64, row| if bound(row) > so_far { so_far.max(widest(row).2) } else { so_far };
        let least = RIDGE * (0..rows).fold(0.0, largest);
        let (mut sum, mut weights) = (0.0, f64::MIN_POSITIVE);
        // What is left of a field that should be zero is rounding.
        let is_real = least > 1e-9 * array.largest(rows, local::LARGEST_FIELD);
        for row in (0..rows).filter(|&row| is_real && bound(row) > least) {
            let (field, highest, widest) = widest(row);
            if widest > least {
                let (radius, _) =
                    vertex(highest, field.len(), |lane| (self.centre(row, lane)[0], field[lane].abs()));
                let weight = self.0.grid.mesh.widths[row] * (widest - least) * (widest - least);
                (sum, weights) = (sum + weight * radius, weights + weight);
            }
        }
        sum / weights
    }

    /// A row beyond the last is the last.
    fn within(&self, row: usize) -> usize {
        row.min(self.rows() - 1)
    }
}

impl fmt::Debug for Section<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Section")
            .field("rows", &self.rows())
            .field("columns", &self.columns())
            .finish_non_exhaustive()
    }
}
