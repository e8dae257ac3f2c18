use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::testing::{
    CAPACITY, arena, assert_order, averages, backends, column, columns, l1_distance, uniform,
};

fn coarse(backend: Backend, level: u8) -> (Mesh<'static>, Adapter<'static>) {
    let mut mesh = uniform(backend, 11);
    mesh.set_uniform(level);
    let mut adapter = Adapter::new_in(&mut arena(100 * CAPACITY), CAPACITY, None);
    adapter.follow(&mesh);
    (mesh, adapter)
}

/// Gives the planned size, if the mesh changed.
fn adapt(
    adapter: &mut Adapter,
    mesh: &mut Mesh,
    densities: &mut Densities<'static>,
    tolerance: f64,
) -> Option<usize> {
    adapter.analyse(mesh, densities, tolerance, 1.0, [1.0; 3]);
    let (planned, old) =
        (adapter.plan(mesh, [], Coarsening::Allowed)?, core::mem::replace(densities, columns()));
    adapter.apply(mesh, |mesh, transfer, from, to| {
        (0..3).for_each(|k| transfer.carry(mesh, &old[k], from, &mut densities[k][to..]));
    });
    Some(planned)
}

#[test]
fn remeshing_conserves_each_species_and_keeps_the_tree_graded() {
    let mut rng = StdRng::seed_from_u64(3);
    for backend in backends() {
        let (mut mesh, mut adapter) = coarse(backend, 4);
        let (mut grew, mut shrank) = (0, 0);
        for _ in 0..20 {
            let mut densities = [(); 3].map(|()| {
                let (centre, width) = (rng.random_range(0.0..1.0), 10f64.powf(rng.random_range(-3.0..-1.0)));
                column(
                    (0..mesh.cells)
                        .map(|cell| 1e13 * (-((mesh.centre(cell) - centre) / width).powi(2)).exp()),
                )
            });
            let totals = densities.each_ref().map(|density| mesh.integral(density));
            for _ in 0..4 {
                let before = mesh.cells;
                let Some(planned) = adapt(&mut adapter, &mut mesh, &mut densities, 1e-3) else {
                    break;
                };
                *if planned > before { &mut grew } else { &mut shrank } += 1;
                assert!(mesh.cells == planned && mesh.admits(mesh.levels(), mesh.coarsest()));
                for (density, total) in densities.iter().zip(totals) {
                    assert!((mesh.integral(density) - total).abs() <= 1e-14 * total);
                    assert!(density[..mesh.cells].iter().all(|&value| value >= 0.0));
                }
            }
        }
        assert!(grew > 5 && shrank > 5);
    }
}

#[test]
fn prediction_has_order_five() {
    let primitive = |x: f64| 1e6 * (2.0 * x + (3.0 * core::f64::consts::PI * x).sin() / 10.0);
    let errors = [5, 6, 7].map(|level| {
        let (mut mesh, mut adapter) = coarse(Backend::detect(), level);
        let mut densities = [(); 3].map(|()| averages(&mesh, primitive));
        assert_eq!(adapt(&mut adapter, &mut mesh, &mut densities, 1e-10), Some(2 << level));
        l1_distance(&mesh, &densities[0], &averages(&mesh, primitive))
    });
    assert_order(&errors, 5.0, 0.1);
}

#[test]
fn a_step_is_refined_and_the_flat_rest_is_merged() {
    let (mut mesh, mut adapter) = coarse(Backend::detect(), 8);
    for _ in 0..8 {
        let mut densities = [(); 3].map(|()| averages(&mesh, |x| 1e3 * x + 1e9 * x.max(0.3)));
        adapt(&mut adapter, &mut mesh, &mut densities, 1e-4);
    }
    let at_step = mesh.faces[..mesh.cells].partition_point(|&x| x < 0.3) - 1;
    assert_eq!((mesh.levels()[at_step], mesh.levels()[mesh.cells - 1]), (11, mesh.coarsest()));
    assert!(mesh.cells < 100, "{}", mesh.cells);
}

#[test]
fn only_graded_nested_meshes_are_admitted() {
    let mesh = uniform(Backend::Scalar, 4);
    assert!(mesh.admits(&[1, 2, 3, 3], 1));
    for levels in [&[2, 1, 2][..], &[1, 3, 3, 2], &[1, 2], &[1, 1, 1], &[0], &[5; 32], &[]] {
        assert!(!mesh.admits(levels, 1), "{levels:?}");
    }
}
