use core::f64::consts::PI;
use core::marker::PhantomData;

use super::rock4_table::METHODS;
use super::*;
use crate::simd::Backend;
use crate::testing::{
    accuracy, assert_order, averages, backends, column, columns, graded, l1_distance, uniform,
};

fn unit_diffusion<'d>(mesh: &'d Mesh<'static>) -> Diffusion<'d, 'static> {
    let radius = 4.0 / mesh.width_at(mesh.finest).powi(2);
    Diffusion { mesh, conductances: &mesh.inverse_distances, scale: 1.0, radius }
}

/// 2 + amplitude · cos(kπx) is an eigenvector of A on equal cells, but for the constant.
fn mode(mesh: &Mesh, k: usize, amplitude: f64) -> Column<'static> {
    column((0..mesh.cells).map(|cell| 2.0 + amplitude * (k as f64 * PI * mesh.centre(cell)).cos()))
}

fn eigenvalue(mesh: &Mesh, k: usize) -> f64 {
    -(2.0 * (0.5 * k as f64 * PI * mesh.widths[0]).sin() / mesh.widths[0]).powi(2)
}

fn rock4_step(
    method: &Method,
    mesh: &Mesh<'static>,
    density: &mut Column<'static>,
    step: f64,
    scratch: &mut [Column<'static>; 3],
) {
    rock4::attempt::<f64>(PhantomData, method, &unit_diffusion(mesh), density, step, 1.0, scratch);
    core::mem::swap(density, &mut scratch[0]);
}

#[test]
fn rock4_has_order_four_with_any_number_of_stages() {
    let (mesh, mut scratch) = (uniform(Backend::Scalar, 3), columns());
    let duration = -1.0 / eigenvalue(&mesh, 5);
    for method in &METHODS {
        let errors = [8, 16, 32].map(|steps| {
            let mut density = mode(&mesh, 5, 1.0);
            (0..steps).for_each(|_| {
                rock4_step(method, &mesh, &mut density, duration / f64::from(steps), &mut scratch)
            });
            l1_distance(&mesh, &density, &mode(&mesh, 5, (-1.0f64).exp()))
        });
        assert_order(&errors, 4.0, 0.15);
    }
}

#[test]
fn rock4_is_stable_on_its_interval_and_not_far_beyond() {
    let (mesh, mut scratch) = (uniform(Backend::Scalar, 7), columns());
    let (radius, constant) = (unit_diffusion(&mesh).radius, mode(&mesh, 0, 0.0));
    for method in &METHODS {
        let mut growth = |k: usize, reach: f64| {
            let mut density = mode(&mesh, k, 1.0);
            rock4_step(method, &mesh, &mut density, reach / radius, &mut scratch);
            l1_distance(&mesh, &density, &constant) / l1_distance(&mesh, &mode(&mesh, k, 1.0), &constant)
        };
        assert!((1..mesh.cells).all(|k| growth(k, method.interval) < 1.0));
        assert!(growth(mesh.cells - 1, 1.1 * method.interval) > 1.0);
        let stages = (method.recurrence.len() + 4) as f64;
        assert!(method.interval > if stages < 20.0 { 0.22 } else { 0.34 } * stages * stages);
    }
}

#[test]
fn both_solvers_follow_the_exact_decay() {
    for (backend, solvers) in
        backends().flat_map(|backend| [(backend, Solvers::Paper), (backend, Solvers::Fast)])
    {
        let mesh = uniform(backend, 6);
        let operator = unit_diffusion(&mesh);
        for reach in [1e-4, 1e-2, 1.0, 3000.0] {
            let (mut density, duration) = (mode(&mesh, 2, 1.0), reach / operator.radius);
            operator.advance(&mut density, duration, accuracy(solvers), &mut columns::<3>()).unwrap();
            let change = 1.0 - (eigenvalue(&mesh, 2) * duration).exp();
            let error = l1_distance(&mesh, &density, &mode(&mesh, 2, 1.0 - change));
            assert!(error < 1e-6 * change, "{backend:?} {solvers:?} {reach}: {error}");
        }
    }
}

#[test]
fn a_step_in_vacuum_stays_positive_and_conserved_across_level_jumps() {
    for (backend, solvers) in
        backends().flat_map(|backend| [(backend, Solvers::Paper), (backend, Solvers::Fast)])
    {
        let mesh = graded(backend, 5);
        let operator = unit_diffusion(&mesh);
        for reach in [1e-4, 1.9, 500.0] {
            let mut density = averages(&mesh, |x| x.clamp(0.375, 0.625));
            operator
                .advance(&mut density, reach / operator.radius, accuracy(solvers), &mut columns::<3>())
                .unwrap();
            assert!((mesh.integral(&density) - 0.25).abs() < 1e-14);
            assert!(density[..mesh.cells].iter().all(|value| (0.0..=1.0 + 1e-7).contains(value)));
        }
    }
}
