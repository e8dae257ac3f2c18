//! What the unit tests share.

use std::vec;
use std::vec::Vec;

use crate::arena::{Arena, Column};
use crate::config::{Accuracy, Numerics, Solvers};
use crate::mesh::Mesh;
use crate::simd::Backend;

pub const CAPACITY: usize = 2048;

pub fn backends() -> impl Iterator<Item = Backend> {
    Backend::ALL.iter().copied().filter(|backend| backend.is_available())
}

pub fn arena(bytes: usize) -> Arena<'static> {
    Arena::new(vec![0; bytes].leak(), bytes).unwrap()
}

pub fn columns<const N: usize>() -> [Column<'static>; N] {
    arena(N * 9 * CAPACITY).columns(CAPACITY)
}

pub fn column(values: impl IntoIterator<Item = f64>) -> Column<'static> {
    let values: Vec<f64> = values.into_iter().collect();
    let [mut column] = columns();
    column.assign(&values, values.len());
    column
}

/// Of [0, 1], with no leaves yet.
pub fn mesh(backend: Backend, levels: u8) -> Mesh<'static> {
    let numerics = Numerics { backend, levels, max_leaves: CAPACITY, ..Numerics::default() };
    Mesh::new_in(&mut arena(100 * CAPACITY), &crate::Geometry::Planar { gap: 1.0 }, &numerics)
}

/// 2^`level` equal cells on [0, 1].
pub fn uniform(backend: Backend, level: u8) -> Mesh<'static> {
    let mut mesh = mesh(backend, level);
    mesh.set_uniform(level);
    mesh
}

/// [0, 1] at `level`, with finer cells around x = 1/2, and finer ones still just after it.
pub fn graded(backend: Backend, level: u8) -> Mesh<'static> {
    let eighths = [0, 0, 0, 1, 2, 1, 0, 0];
    let levels: Vec<u8> =
        eighths.iter().flat_map(|extra| vec![level + extra; 1 << (level + extra - 3)]).collect();
    let mut mesh = mesh(backend, level + 2);
    mesh.set_levels(&levels);
    mesh
}

/// The cell averages of the function whose integral is `primitive`.
pub fn averages(mesh: &Mesh, primitive: impl Fn(f64) -> f64) -> Column<'static> {
    column(
        mesh.faces[..=mesh.cells]
            .windows(2)
            .map(|ends| (primitive(ends[1]) - primitive(ends[0])) / (ends[1] - ends[0])),
    )
}

pub fn l1_distance(mesh: &Mesh, a: &[f64], b: &[f64]) -> f64 {
    (0..mesh.cells).map(|cell| (a[cell] - b[cell]).abs() * mesh.widths[cell]).sum()
}

pub fn accuracy(solvers: Solvers) -> Accuracy {
    Numerics { solvers, density_floor: 1e-12, ..Numerics::default() }.accuracy()
}

/// Each of `errors` is for half the step of the one before.
#[track_caller]
pub fn assert_order(errors: &[f64], order: f64, within: f64) {
    for pair in errors.windows(2) {
        let measured = (pair[0] / pair[1]).log2();
        assert!((measured - order).abs() < within, "order {measured}, not {order}; errors {errors:?}");
    }
}

pub(crate) type Complex = num_complex::Complex64;

/// The rate of a wave with this `angle` from cell to cell, in a drift of one cell per unit of time. A face value has
/// these `weights` on the cells around the upwind one.
pub(crate) fn drift_symbol(weights: &[f64], angle: f64) -> Complex {
    let shift = |cells: f64| Complex::new(libm::cos(angle * cells), libm::sin(angle * cells));
    let offsets = (0..).map(|index| f64::from(index) - (weights.len() / 2) as f64);
    weights.iter().zip(offsets).map(|(weight, offset)| shift(offset) * weight).sum::<Complex>()
        * (shift(-1.0) - 1.0)
}
