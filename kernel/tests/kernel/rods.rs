//! A rod between plates, against exact solutions, an independent method, and what must be conserved.

use streamer_kernel::constants::ELEMENTARY_CHARGE;
use streamer_kernel::{AirBagheri, Bump, Config, Geometry, Rod, Section, Seed, Simulation, Species, Voltage};

use crate::cases::{AIR, saved};

const ROUND: Rod = Rod::new(4e-3, 5e-4);

fn in_half_plane(gap: f64, rod: Rod) -> Geometry {
    Geometry::AxisymmetricRod { gap, rod, outer_radius: 2.0 * (gap + rod.length) }
}

/// Of the empty gap at one volt, at each face: x, and |E|.
fn laplacian(geometry: Geometry, change: impl FnOnce(&mut Config)) -> Vec<[f64; 2]> {
    let (mut config, arena) = (Config::new(geometry, Voltage::Constant(1.0)), Bump::new());
    config.numerics.max_leaves = 512;
    change(&mut config);
    let simulation = Simulation::new(&config, &AIR, &arena).unwrap();
    simulation.faces().iter().zip(simulation.field()).map(|(&x, &field)| [x, -field]).collect()
}

#[test]
fn a_hemisphere_on_a_plate_has_the_field_of_a_dipole() {
    let geometry = Geometry::RodToPlane { gap: 0.99, rod: Rod::new(0.01, 0.01), streamer_radius: 1e-3 };
    for x in [0.99, 0.985, 0.97, 0.5, 0.0] {
        let exact = 1.0 + 2.0 * (0.01 / (1.0f64 - x)).powi(3);
        assert!((geometry.laplacian_field(x) / exact + 1.0).abs() < 2e-4, "{x}");
    }
}

/// The two models share nothing but the rod's shape.
#[test]
fn both_models_have_the_field_of_ring_charges() {
    for (gap, rod, apex, plane) in [
        (12e-3, ROUND, 629.35, 63.629),
        (90e-3, Rod::new(10e-3, 5e-4).pointed(5e-5, 9e-4), 869.28, 10.006),
        (20e-3, Rod::new(10e-3, 1e-3).pointed(1e-4, 4e-3), 2076.3, 34.273),
    ] {
        for geometry in [Geometry::RodToPlane { gap, rod, streamer_radius: 1e-3 }, in_half_plane(gap, rod)] {
            let faces = laplacian(geometry, |config| {
                config.numerics.max_levels = Some(20);
                config.numerics.max_radial_cells = geometry.is_axisymmetric().then_some(256);
            });
            let [first, last] = [faces[0], faces[faces.len() - 1]];
            assert_eq!(last[0], gap);
            assert!(
                (last[1] / apex - 1.0).abs() < 1e-3 && (first[1] / plane - 1.0).abs() < 1e-3,
                "{geometry:?}: {last:?} {first:?}"
            );
        }
    }
}

#[test]
fn the_field_has_order_two() {
    let (gap, rod) = (4e-3, Rod::new(4e-3, 1e-3));
    let places = [gap - 1e-3, gap].map(|x| [x, -in_half_plane(gap, rod).laplacian_field(x)]);
    let errors = |refinement: u8| {
        let faces = laplacian(in_half_plane(gap, rod), |config| {
            let numerics = &mut config.numerics;
            (numerics.adaptive_mesh, numerics.levels, numerics.radial_cells) =
                (false, 4 + refinement, 32 << refinement);
        });
        places
            .map(|[x, exact]| (faces.iter().find(|face| face[0] > x - 1e-9).unwrap()[1] / exact - 1.0).abs())
    };
    let [coarse, fine] = [0, 3].map(errors);
    // In the gas, the fine grid is as good as the reference, which is off by about 5e-5. So the apex gives the order.
    let order = (coarse[1] / fine[1]).log2() / 3.0;
    assert!(fine[0] < 1e-4 && fine[1] < 5e-4 && order > 1.7, "{coarse:?} {fine:?}");
}

/// Σ q φ over the cells, with a `potential` for each, and Σ q.
fn weighted_charge(section: &Section, potential: impl Fn(usize, usize) -> f64) -> f64 {
    let row = |row| {
        let [electrons, positive, negative] = Species::ALL.map(|species| section.density(species, row));
        let cell = |(column, volume): (usize, f64)| {
            (positive[column] - electrons[column] - negative[column]) * volume * potential(row, column)
        };
        section.volumes(row).enumerate().map(cell).sum::<f64>()
    };
    ELEMENTARY_CHARGE * (0..section.rows()).map(row).sum::<f64>()
}

/// Nothing reaches the plane. So what the gas has lost has entered the rod, and the source has made up for
/// that and for what the gas induces there.
#[test]
fn charge_and_energy_balance_with_the_source() {
    for volts in [12e3, -12e3] {
        let (seeds, gas, arena) = ([Seed::new(1e18, 4e-3, 3e-4)], AirBagheri::new(1e5, 300.0), Bump::new());
        let mut config = Config::new(in_half_plane(4e-3, Rod::new(2e-3, 5e-4)), Voltage::Constant(volts));
        (config.initial.seeds, config.numerics.adaptive_mesh) = (&seeds, false);
        (config.numerics.levels, config.numerics.radial_cells) = (8, 96);
        let mut simulation = Simulation::new(&config, &gas, &arena).unwrap();
        let potentials = |section: Section| {
            Vec::from_iter((0..section.rows()).map(|row| Vec::from_iter(section.potential(row))))
        };
        let applied = potentials(simulation.section().unwrap());
        simulation.advance_to(3e-10).unwrap();
        let (section, total) = (simulation.section().unwrap(), potentials(simulation.section().unwrap()));
        let supplied = weighted_charge(&section, |row, column| 1.0 - applied[row][column] / volts);
        assert!(
            supplied.abs() > 1e-12 && (section.charge() / supplied - 1.0).abs() < 1e-6,
            "{} {supplied}",
            section.charge()
        );
        let stored = 0.5 * weighted_charge(&section, |row, column| total[row][column] - applied[row][column]);
        let work = volts * section.charge();
        assert!(
            stored > 0.1 * work && ((stored + section.energy()) / work - 1.0).abs() < 3e-3,
            "{stored} {} {work}",
            section.energy()
        );
    }
}

#[test]
fn a_saved_state_goes_on_to_the_same_bits() {
    let (mut config, arena) =
        (Config::new(in_half_plane(12e-3, ROUND), Voltage::Constant(25e3)), Bump::new());
    (config.initial.electrons, config.initial.positive_ions) = (1e16, 1e16);
    (config.numerics.radial_cells, config.numerics.max_radial_cells, config.numerics.max_leaves) =
        (48, Some(96), 512);
    config.numerics.set_tolerance(1e-2);
    let [mut first, mut second] = [(); 2].map(|()| Simulation::new(&config, &AIR, &arena).unwrap());
    first.advance_to(1e-10).unwrap();
    second.restore(&saved(&first)).unwrap();
    [&mut first, &mut second].into_iter().for_each(|simulation| simulation.advance_to(3e-10).unwrap());
    assert!(first.head().position < 12e-3 && saved(&first) == saved(&second));
}
