//! The field's part of an implicit stage: ∇·((1 + b) ∇ψ) = −δq, with b = γh σ/ε₀ and ψ = ε₀ δφ/e.
//!
//! It does not separate, so the rows are eliminated one by one, each with the inverse of a full matrix. That
//! costs the cube of the lanes, and is done only in a region around the cells whose b matters. Beyond it the
//! potential is taken to fall off slowly. The region then relaxes a little too fast in the matrix, which is
//! the stable side. The stencils have order two, and a rod is a staircase.

use core::f64::consts::TAU;

use super::faces::Region;
use crate::arena::{Arena, Column};
use crate::axisymmetric::Grid;
use crate::axisymmetric::array::{Array, Size};
use crate::axisymmetric::layout::{faces, local};
use crate::axisymmetric::transport::Evaluated;
use crate::chemistry::block::add_scaled;
use crate::constants::{ELEMENTARY_CHARGE, POISSON};
use crate::dense::{Dense, dot};
use crate::mesh::{mirror, neighbour};
use crate::simd::{Lanes, MAX_WIDTH, With, pointwise, unrolled};

/// With a smaller b, a cell is stable outside the matrix.
const STIFF: f64 = 0.25;
/// The lanes that the region has beyond the stiff ones, and the most in all.
const MARGIN: usize = 3;
const MOST_LANES: usize = 192;
/// A region has fewer lanes if its inverses would have more entries than this.
const MOST_ENTRIES: usize = 1 << 23;
/// Keeps the inverses out of the subnormal numbers.
const TRACE: f64 = 1e-100;

/// The parts of `vectors`: the coupling to the row below; the solution; the right side for a unit of ψ on the
/// driven electrode; and the solution for that.
const COUPLING: usize = 0;
const SOLUTION: usize = 1;
const LOAD: usize = 2;
const RESPONSE: usize = 3;

pub(super) struct Conduction<'a> {
    pub region: Region,
    inverses: &'a mut [f64],
    vectors: Array<'a>,
    spare: [Column<'a>; 2],
    /// ψ of the driven electrode in the last solution.
    electrode: f64,
}

impl Grid<'_> {
    /// A over the distance between the centres beside a `face`, or between a wall and the centre beside it, 1/m.
    #[inline(always)]
    pub fn axial_conductance(&self, face: usize) -> f64 {
        let mesh = &self.mesh;
        let is_wall = face == 0 || face == mesh.cells;
        let inverse =
            if is_wall { 2.0 * mesh.inverse_widths[face.max(1) - 1] } else { mesh.inverse_distances[face] };
        self.coordinates.axial_metric(mesh.faces[face]) * inverse
    }
}

impl<'a> Conduction<'a> {
    pub fn new_in(arena: &mut Arena<'a>, size @ Size { lanes, cells, .. }: Size) -> Self {
        Self {
            region: Region::default(),
            inverses: arena.reserve((cells * lanes.min(MOST_LANES)).min(MOST_ENTRIES)),
            vectors: Array::reserve_in(arena, size, (0, 4)),
            spare: arena.columns(lanes),
            electrode: 0.0,
        }
    }

    /// Chooses the region for γh = `duration`. It is empty if no cell is stiff.
    pub fn enclose(&mut self, now: &Evaluated, duration: f64) {
        let (Grid { mesh, radial, .. }, gas) = (now.grid, &now.physics.gas.properties);
        let (least, mut region) = (STIFF / (duration * POISSON), Region::default());
        for row in (0..mesh.cells).filter(|&row| now.local.reduction(row, local::CONDUCTIVITY) > least) {
            let ([electrons, positive, negative], mobility) =
                ([0, 1, 2].map(|sum| now.state.part(row, sum)), now.local.part(row, local::MOBILITY));
            let of_ions = |lane: usize| {
                gas.positive_ion_mobility * positive[lane] + gas.negative_ion_mobility * negative[lane]
            };
            let last = (region.lanes..radial.lanes)
                .rfind(|&lane| mobility[lane] * electrons[lane] + of_ions(lane) > least);
            region.lanes = last.map_or(region.lanes, |lane| lane + 1);
            region.rows = if region.rows.is_empty() { row } else { region.rows.start }..row + 1;
        }
        if !region.rows.is_empty() {
            let (radius, faces) = (radial.faces[region.lanes], &mesh.faces[..=mesh.cells]);
            let [low, high] = [faces[region.rows.start] - radius, faces[region.rows.end] + radius];
            let [first, last] = [low, high].map(|x| faces.partition_point(|&face| face < x));
            region.rows = first.saturating_sub(MARGIN)..(last + MARGIN).min(mesh.cells);
            region.lanes =
                (region.lanes + MARGIN).next_multiple_of(MAX_WIDTH).min(radial.lanes).min(MOST_LANES);
            region.lanes =
                region.lanes.min((MOST_ENTRIES / region.rows.len()).isqrt() / MAX_WIDTH * MAX_WIDTH);
        }
        self.region = region;
        self.vectors.lay_out(radial.lanes);
    }

    /// Adds ψ of the driven electrode for this `change` of its voltage to the solution.
    pub fn drive(&mut self, faces: &Array, change: f64) {
        self.electrode = change / POISSON;
        for row in self.region.rows.clone().filter(|_| change != 0.0) {
            let [solution, _, response] = self.vectors.parts(row, SOLUTION);
            let added = response.iter().zip(faces.part(row, faces::WEIGHTING)).take(self.region.lanes);
            for (value, (response, unit)) in solution.iter_mut().zip(added) {
                *value += self.electrode * (response + unit);
            }
        }
    }

    /// The charge that the solution in a `part` induces by conduction, before it is driven, C.
    fn induced_by(&self, part: usize) -> f64 {
        let of_row = |row| {
            dot::<f64>(&self.vectors.part(row, LOAD)[..self.region.lanes], self.vectors.part(row, part))
        };
        -TAU * ELEMENTARY_CHARGE * self.region.rows.clone().map(of_row).sum::<f64>()
    }

    pub fn induced(&self) -> f64 {
        self.induced_by(SOLUTION)
    }

    /// Adds what the solution moves into the cells of a `row` to the `changes` of each species. Gives the elementary
    /// charges that it lets in through the plane.
    #[inline(always)]
    pub fn conduct<V: Lanes>(
        &self,
        (now, species, faces): (&Evaluated, &Array, &Array),
        row: usize,
        changes: &mut [f64],
        [rise_below, rise_above, rise_across, inverse_metric, mirrored, fluxes]: &mut [Column; 6],
    ) -> f64 {
        let (Grid { mesh, radial, axial, .. }, Region { rows, lanes }) = (now.grid, self.region.clone());
        if !rows.contains(&row) {
            return 0.0;
        }
        let [below, here, above] = [row.max(rows.start + 1) - 1, row, (row + 1).min(rows.end - 1)];
        let potentials = [below, here, above].map(|row| self.vectors.part(row, SOLUTION));
        mirrored[..lanes].copy_from_slice(&potentials[1][..lanes]);
        mirror(mirrored, lanes);
        let (is_first, is_last, electrode) = (row == 0, row + 1 == mesh.cells, self.electrode);
        pointwise!(lanes, [below = potentials[0], here = potentials[1], above = potentials[2], inner = mirrored.left(), metric = radial.radial_metrics]
            -> [rise_below, rise_above, rise_across, inverse_metric], {
            rise_below = (if is_first { here } else { here - below }) * mesh.inverse_widths[row];
            rise_above = ((if is_last { V::splat(electrode) } else { above }) - here) * mesh.inverse_widths[row];
            (rise_across, inverse_metric) = (here - inner, V::splat(1.0) / (metric + axial.axial_metrics[row]));
        });
        fluxes[lanes] = 0.0;
        let members = now.physics.species().iter().zip(changes.chunks_exact_mut(radial.lanes)).enumerate();
        for (index, (member, change)) in
            members.filter(|(index, (member, _))| *index == 0 || member.mobility > 0.0)
        {
            // The electrons' densities are in their conductances already.
            let (part, constant, factor) = match index {
                0 => (faces::ELECTRONS, 1.0, 0.0),
                _ => (faces::IONS, 0.0, -f64::from(member.charge.signum()) * member.mobility),
            };
            let n = unrolled!([0 1 2] |k| species.part(neighbour(row, k - 1, mesh.cells), index));
            pointwise!(lanes, [inner = species.shifted(row, index, -1), here = n[1], rise_across, conductance = faces.part(row, faces::RADIAL + part)] -> [fluxes], {
                fluxes = ((inner + here) * factor + constant) * conductance * rise_across;
            });
            pointwise!(lanes, [
                below = n[0], here = n[1], above = n[2], rise_below, rise_above, inverse_metric, inner = fluxes, outer = fluxes[1..],
                lower = faces.part(row, faces::AXIAL + part), upper = faces.part(row + 1, faces::AXIAL + part), inverse = radial.inverse_measures
            ] -> [change], {
                let along = ((below + here) * factor + constant) * lower * rise_below - ((here + above) * factor + constant) * upper * rise_above;
                change = (inner - outer).fma(inverse, along).fma(inverse_metric, change);
            });
        }
        let entering = |lane: usize| {
            faces.part(0, faces::AXIAL + faces::CONDUCTANCE)[lane]
                * potentials[1][lane]
                * radial.measures[lane]
        };
        if is_first { -TAU * (0..lanes).map(entering).sum::<f64>() } else { 0.0 }
    }
}

/// Eliminates the rows. If the voltage `may_change`, it also solves for that, and gives the charge that each volt
/// induces, F.
#[inline(always)]
pub(super) fn factorise<V: Lanes>(
    lanes: With<V>,
    conduction: &mut Conduction,
    grid: &Grid,
    faces: &Array,
    may_change: bool,
) -> f64 {
    let Conduction { region, inverses, vectors, spare: [above, _], .. } = conduction;
    let (Grid { mesh, radial, immersed, .. }, size, mut direct) = (grid, region.lanes, 0.0);
    // The capacitance of a coaxial line to the electrodes' distance, and that of a disc, are less than the true ones.
    let radius = radial.faces[size];
    let outer =
        if size < radial.lanes { 1.0 / libm::log(mesh.faces[mesh.cells] / radius).max(1.0) } else { 0.0 };
    let vacuum = |face: usize| match region.has_face(face, mesh.cells) {
        true => grid.axial_conductance(face),
        false => 0.5 * grid.coordinates.axial_metric(mesh.faces[face]) / radius,
    };
    for (index, row) in region.rows.clone().enumerate() {
        let (earlier, matrix) = inverses.split_at_mut(index * size * size);
        let (solid, width, matrix) =
            (immersed.solid(row).min(size), mesh.widths[row], &mut matrix[..size * size]);
        let [coupling, _, load] = vectors.parts(row, COUPLING);
        let [lower, upper] = [row, row + 1].map(|face| faces.part(face, faces::AXIAL + faces::CONDUCTANCE));
        let (ends, sideways) =
            ([vacuum(row), vacuum(row + 1)], faces.part(row, faces::RADIAL + faces::CONDUCTANCE));
        pointwise!(size, [lower, upper, measure = radial.measures] -> [coupling, above], {
            (coupling, above) = ((lower + ends[0]) * measure, (upper + ends[1]) * measure);
        });
        coupling[..solid].fill(0.0);
        match earlier.len().checked_sub(size * size) {
            Some(start) => {
                for ((entries, last), own) in
                    matrix.chunks_exact_mut(size).zip(earlier[start..].chunks_exact(size)).zip(&*coupling)
                {
                    pointwise!(size, [last, coupling] -> [entries], entries = last * coupling * -own + -TRACE);
                }
            }
            None => matrix.fill(-TRACE),
        }
        let units = [-1, 0, 1].map(|side| faces.part(neighbour(row, side, mesh.cells), faces::WEIGHTING));
        load[..solid].fill(0.0);
        (0..solid).for_each(|lane| matrix[lane * (size + 1)] = 1.0);
        for lane in solid..size {
            let [inner, beyond] =
                [lane, lane + 1].map(|face| if face < size { sideways[face] * width } else { 0.0 });
            let inward = inner + radial.conductances[lane] * width;
            let outward =
                beyond + width * if lane + 1 < size { radial.conductances[lane + 1] } else { outer };
            matrix[lane * (size + 1)] += coupling[lane] + above[lane] + inward + outward;
            if lane > solid {
                matrix[lane * (size + 1) - 1] -= inward;
                matrix[lane * (size + 1) - size] -= inward;
            }
            let around = [
                (lower[lane] * radial.measures[lane], if row == 0 { 0.0 } else { units[0][lane] }),
                (
                    upper[lane] * radial.measures[lane],
                    if row + 1 == mesh.cells { 1.0 } else { units[2][lane] },
                ),
                (inner, units[1][lane.max(1) - 1]),
                (beyond, units[1][(lane + 1).min(size - 1)]),
            ];
            load[lane] = around.iter().map(|(conductance, unit)| conductance * (unit - units[1][lane])).sum();
            // Summed by parts, Σ conductance × rise² over the faces is this and the flow through the plane.
            direct += load[lane] * (1.0 - units[1][lane])
                + if row == 0 { around[0].0 * units[1][lane] } else { 0.0 };
        }
        Dense::over(matrix, size).invert_definite::<V>();
    }
    if !may_change {
        return 0.0;
    }
    for row in region.rows.clone() {
        let [load, response] = vectors.parts(row, LOAD);
        response[..size].copy_from_slice(&load[..size]);
    }
    substitute(lanes, conduction, RESPONSE);
    (TAU * ELEMENTARY_CHARGE * direct + conduction.induced_by(RESPONSE)) / POISSON
}

/// Solves for the change of the charge density that is in this `part` of an `array`.
#[inline(always)]
pub(super) fn solve<V: Lanes>(
    lanes: With<V>,
    conduction: &mut Conduction,
    grid: &Grid,
    (array, part): (&Array, usize),
) {
    for row in conduction.region.rows.clone() {
        let [values] = conduction.vectors.parts(row, SOLUTION);
        grid.volumes::<V>(row, values);
        pointwise!(values.len(), [charge = array.part(row, part)] -> [values], values = values * charge * (1.0 / TAU));
    }
    substitute(lanes, conduction, SOLUTION);
}

#[inline(always)]
fn substitute<V: Lanes>(_: With<V>, conduction: &mut Conduction, part: usize) {
    let Conduction {
        region: Region { rows, lanes: size }, inverses, vectors, spare: [side, product], ..
    } = conduction;
    let (size, first) = (*size, rows.start);
    for row in rows.clone() {
        let [own, coupling, last] = [(row, part), (row, COUPLING), (row.max(first + 1) - 1, part)]
            .map(|(row, part)| vectors.part(row, part));
        let kept = if row > first { 1.0 } else { 0.0 };
        pointwise!(size, [own, coupling, last] -> [side], side = (coupling * kept).fma(last, own + TRACE));
        Dense::over(&mut inverses[(row - first) * size * size..], size)
            .apply::<V>(side, vectors.part_mut(row, part));
    }
    for row in rows.clone().rev().skip(1) {
        pointwise!(size, [coupling = vectors.part(row + 1, COUPLING), next = vectors.part(row + 1, part)] -> [side], side = coupling * next);
        Dense::over(&mut inverses[(row - first) * size * size..], size).apply::<V>(side, product);
        add_scaled::<V>(&mut vectors.part_mut(row, part)[..size], product, 1.0);
    }
}
