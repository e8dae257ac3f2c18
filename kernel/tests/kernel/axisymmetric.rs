//! The model in (r, z), against exact solutions, measured orders and what must be conserved.

use std::f64::consts::PI;

use streamer_kernel::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use streamer_kernel::{
    Backend, Bump, Coefficients, Config, Error, Gas, GasProperties, Geometry, Photoionization, Section, Seed,
    SeedCharge, Simulation, Species, Voltage,
};

use crate::cases::{AIR, Constant, Threads, backends, deviation, integrate, largest, run, saved, start};

const GAP: f64 = 1e-2;
const PLATES: Geometry = Geometry::AxisymmetricPlates { gap: GAP, outer_radius: 3.0 * GAP };
const TIP: Geometry = Geometry::AxisymmetricTip { gap: GAP, tip_radius: 5e-4 };
const INERT: Constant = Constant { mobility: 0.0, diffusion: 0.0, ionization: 0.0 };

/// With one seed of this peak, centre and width.
fn seeded(
    geometry: Geometry,
    volts: f64,
    [peak, center, width]: [f64; 3],
    charge: SeedCharge,
) -> Config<'static> {
    let (mut config, mut seed) =
        (Config::new(geometry, Voltage::Constant(volts)), Seed::new(peak, center, width));
    seed.charge = charge;
    (config.initial.seeds, config.numerics.core_radius) = (vec![seed].leak(), Some(1.5e-3));
    (config.numerics.levels, config.numerics.radial_cells) = (8, 48);
    config
}

/// A coarse streamer with all of the physics.
fn streamer(geometry: Geometry) -> Config<'static> {
    let (volts, center) = if geometry == TIP { (15e3, GAP) } else { (-50e3, 0.5 * GAP) };
    let mut config = seeded(geometry, volts, [1e18, center, 5e-4], SeedCharge::Neutral);
    (config.photoionization, config.numerics.radial_cells) = (Some(Photoionization::default()), 32);
    config
}

/// r, z, and a value of each cell.
fn cells<'s>(section: Section<'s>, values: impl Fn(usize) -> &'s [f64]) -> Vec<[f64; 3]> {
    let row = |row| {
        let cell = move |(column, &value): (usize, &f64)| {
            let [r, z] = section.centre(row, column);
            [r, z, value]
        };
        values(row).iter().enumerate().map(cell)
    };
    (0..section.rows()).flat_map(row).collect()
}

fn electrons(simulation: &Simulation) -> Vec<f64> {
    let section = simulation.section().unwrap();
    (0..section.rows()).flat_map(|row| section.density(Species::Electrons, row)).copied().collect()
}

#[test]
fn the_field_of_a_sphere_between_plates_is_that_of_its_images_to_order_four() {
    let [peak, center, width] = [1e18, 6e-3, 8e-4];
    // By Gauss's law, at the distance s of a sphere.
    let own = |s: f64| {
        let within = integrate(0.0, s.min(6.0 * width), 200, |s| s * s * (-s * s / (width * width)).exp());
        ELEMENTARY_CHARGE * peak * within / (VACUUM_PERMITTIVITY * s * s)
    };
    let far = own(1.0);
    let exact = |r: f64, z: f64| {
        let images = (-3000..=3000)
            .flat_map(|k| [1.0, -1.0].map(|sign| (sign, 2.0 * GAP * f64::from(k) + sign * center)));
        images.fold([0.0; 2], |[radial, axial], (sign, place)| {
            let s = r.hypot(z - place);
            let field = sign * if s < 6.0 * width { own(s) } else { far / (s * s) } / s;
            [radial + field * r, axial + field * (z - place)]
        })
    };
    let errors = [(6, 48), (7, 96)].map(|(levels, radial_cells)| {
        let mut config = seeded(PLATES, 0.0, [peak, center, width], SeedCharge::Positive);
        (config.numerics.levels, config.numerics.adaptive_mesh, config.numerics.radial_cells) =
            (levels, false, radial_cells);
        let simulation = start(&config, &INERT);
        let on_axis: Vec<_> = simulation.faces().iter().map(|&z| exact(0.0, z)[1]).collect();
        let section = simulation.section().unwrap();
        let row = section.locate(0.0, 6.4e-3).unwrap()[0] as usize;
        let off_axis = [0, 1].map(|way| {
            let exact: Vec<_> = (0..radial_cells)
                .map(|column| section.centre(row, column))
                .map(|[r, z]| exact(r, z)[way])
                .collect();
            deviation(section.field(row)[way], &exact)
        });
        // The radial field of such a sphere is largest at 0.968 widths.
        assert!((section.radius() / width - 0.968).abs() < 0.01, "{}", section.radius());
        deviation(simulation.field(), &on_axis).max(largest(off_axis))
    });
    assert!(errors[1] < 5e-5 && (errors[0] / errors[1]).log2() > 3.7, "{errors:?}");
}

#[test]
fn the_empty_gap_of_a_tip_has_the_hyperboloids_field() {
    let simulation = start(&Config::new(TIP, Voltage::Constant(1.0)), &INERT);
    let exact: Vec<_> = simulation.faces().iter().map(|&x| TIP.laplacian_field(x)).collect();
    assert!(deviation(simulation.field(), &exact) < 1e-6);
    let (section, focus) = (simulation.section().unwrap(), (GAP * (GAP + 5e-4)).sqrt());
    let potential = |r: f64, z: f64| {
        ((r.hypot(z + focus) - r.hypot(z - focus)) / (2.0 * focus)).atanh() / (GAP / focus).atanh()
    };
    for (way, [dr, dz]) in [[1e-8, 0.0], [0.0, 1e-8]].into_iter().enumerate() {
        for [r, z, field] in cells(section, |row| section.field(row)[way]) {
            let exact = (potential(r - dr, z - dz) - potential(r + dr, z + dz)) / 2e-8;
            assert!((field - exact).abs() < 1e-5 * exact.abs() + 1e-4, "{r} {z}: {field} {exact}");
        }
    }
}

#[test]
fn a_gaussian_diffuses_as_it_should_in_both_geometries() {
    let (gas, width) = (Constant { diffusion: 0.1, ..INERT }, 5e-4);
    for geometry in [PLATES, TIP] {
        let mut config = seeded(geometry, 0.0, [1e10, 5e-3, width], SeedCharge::Negative);
        config.numerics.mesh_tolerance = 1e-7;
        // It becomes twice as wide.
        let simulation = run(&config, &gas, 3.0 * width * width / 0.4);
        let section = simulation.section().unwrap();
        let (mut errors, mut moment) = (0.0f64, 0.0);
        let volumes = (0..section.rows()).flat_map(|row| section.volumes(row));
        for ([r, z, density], volume) in
            cells(section, |row| section.density(Species::Electrons, row)).into_iter().zip(volumes)
        {
            let square = r * r + (z - 5e-3) * (z - 5e-3);
            errors = errors.max((density / 1.25e9 - (-square / 1e-6).exp()).abs());
            moment += square * density * volume;
        }
        let count = section.count(Species::Electrons);
        assert!((count / (1e10 * PI.powf(1.5) * width.powi(3)) - 1.0).abs() < 1e-4, "{geometry:?}: {count}");
        assert!(
            errors < 1e-3 && (moment / count / 1.5e-6 - 1.0).abs() < 1e-3,
            "{geometry:?}: {errors} {}",
            moment / count
        );
    }
}

#[test]
fn a_faint_avalanche_drifts_grows_and_induces_its_current() {
    let gas = Constant { mobility: 0.05, diffusion: 0.05, ionization: 1e8 };
    let mut config = seeded(PLATES, 2e4, [1e10, 3e-3, 5e-4], SeedCharge::Neutral);
    config.numerics.density_floor = 1.0;
    let (at_first, simulation) = (1e10 * PI.powf(1.5) * 1.25e-10, run(&config, &gas, 3e-8));
    let section = simulation.section().unwrap();
    let count = section.count(Species::Electrons);
    let volumes = (0..section.rows()).flat_map(|row| section.volumes(row));
    let heights = cells(section, |row| section.density(Species::Electrons, row)).into_iter().zip(volumes);
    let centre = heights.map(|([_, z, density], volume)| z * density * volume).sum::<f64>() / count;
    let each = ELEMENTARY_CHARGE * 1e5 / GAP;
    let charge = each * (count - at_first) / 1e8;
    for (value, exact) in [
        (count, at_first * 3f64.exp()),
        (centre, 6e-3),
        (simulation.current_density(), each * count),
        (simulation.transferred_charge(), charge),
        (simulation.deposited_energy(), 2e4 * charge),
    ] {
        assert!((value / exact - 1.0).abs() < 3e-3, "{value:e} {exact:e}");
    }
}

#[test]
fn light_follows_the_point_kernel_in_both_geometries() {
    struct Glowing;
    impl Gas for Glowing {
        fn properties(&self) -> GasProperties {
            let mut properties = GasProperties::new(1e5, 300.0);
            properties.oxygen_fraction = Some(0.2);
            properties
        }

        fn coefficients(&self, field: f64) -> Coefficients {
            Constant { ionization: 1e9, ..INERT }.coefficients(field)
        }
    }
    let width = 5e-5;
    // Bourdon et al. (2007), at 0.2 bar of oxygen. A Gaussian source counts exp(k²w²/4) times.
    let kernel = |s: f64| {
        let terms = [(4147.85, 1.117_314_935e6), (10_950.93, 2.869_237_75e7), (66_755.67, 2.748_842_283e9)];
        let term = |(absorption, amplitude): (f64, f64)| {
            let k = 0.2 * absorption;
            0.04 * amplitude * (0.25 * k * k * width * width - k * s).exp() / (4.0 * PI * s)
        };
        0.05 * 4e3 / 1.04e5 * terms.map(term).iter().sum::<f64>()
    };
    for geometry in [PLATES, TIP] {
        let mut config = seeded(geometry, 0.0, [1e18, 5e-3, width], SeedCharge::Neutral);
        (config.numerics.levels, config.numerics.adaptive_mesh) = (10, false);
        (config.numerics.radial_cells, config.numerics.core_radius) = (96, Some(5e-4));
        config.photoionization = Some(Photoionization::default());
        let simulation = start(&config, &Glowing);
        let (section, emitted) = (simulation.section().unwrap(), 1e27 * PI.powf(1.5) * width.powi(3));
        let lit = cells(section, |row| section.photoionization(row).unwrap()).into_iter();
        let lit =
            lit.map(|[r, z, source]| (r.hypot(z - 5e-3), source)).filter(|(s, _)| (2e-4..1.5e-3).contains(s));
        let error = largest(lit.map(|(s, source)| source / (emitted * kernel(s)) - 1.0));
        assert!(error < 3e-3, "{geometry:?}: {error}");
    }
}

#[test]
fn a_step_has_order_three() {
    for geometry in [PLATES, TIP] {
        let [coarse, middle, fine] = [16.0, 32.0, 64.0].map(|steps| {
            let mut config = streamer(geometry);
            (config.numerics.adaptive_mesh, config.numerics.fixed_step) = (false, Some(2e-11 / steps));
            config.initial.electrons = 1e16;
            let simulation = run(&config, &AIR, 2e-11);
            [simulation.section().unwrap().count(Species::PositiveIons), simulation.deposited_energy()]
        });
        for k in 0..2 {
            let order = ((coarse[k] - middle[k]) / (middle[k] - fine[k])).log2();
            assert!((2.7..3.4).contains(&order), "{geometry:?} {k}: {order}");
        }
    }
}

#[test]
fn charge_is_conserved_through_steps_and_meshes() {
    for geometry in [PLATES, TIP] {
        let simulation = run(&seeded(geometry, 6e4, [1e18, 5e-3, 3e-4], SeedCharge::Neutral), &AIR, 1.5e-9);
        let [electrons, positive, negative] =
            Species::ALL.map(|species| simulation.section().unwrap().count(species));
        assert!(simulation.counters().mesh_changes > 5 && positive > 2e8, "{positive:e}");
        assert!((positive - electrons - negative).abs() < 1e-12 * positive, "{geometry:?}");
    }
}

#[test]
fn every_back_end_agrees_with_scalar() {
    for geometry in [PLATES, TIP] {
        let result = |backend| {
            let mut config = streamer(geometry);
            (config.numerics.backend, config.numerics.adaptive_mesh, config.numerics.fixed_step) =
                (backend, false, Some(2e-12));
            electrons(&run(&config, &AIR, 4e-11))
        };
        let scalar = result(Backend::Scalar);
        assert!(backends().all(|backend| deviation(&result(backend), &scalar) < 1e-10));
    }
}

#[test]
fn the_results_do_not_depend_on_the_threads() {
    let mut config = streamer(TIP);
    (config.numerics.levels, config.numerics.mesh_tolerance) = (10, 1e-8);
    let alone = run(&config, &AIR, 1e-11);
    assert!(alone.cells() > 150, "{}", alone.cells());
    for threads in [2, 3, 7, 100].map(Threads) {
        let mut shared = start(&config, &AIR);
        shared.set_parallel(&threads);
        shared.advance_to(1e-11).unwrap();
        assert!(saved(&shared) == saved(&alone), "{}", threads.0);
    }
}

#[test]
fn a_restored_state_continues_bit_for_bit_and_nothing_is_allocated_after_set_up() {
    let (mut config, arena, mut restored) = (streamer(TIP), Bump::new(), None);
    let set_up = allocation_counter::measure(|| restored = Simulation::new(&config, &AIR, &arena).ok());
    let (mut unbroken, mut restored) = (run(&config, &AIR, 1e-10), restored.unwrap());
    restored.restore(&saved(&unbroken)).unwrap();
    unbroken.advance_to(4e-10).unwrap();
    let stepping = allocation_counter::measure(|| restored.advance_to(4e-10).unwrap());
    assert_eq!((set_up.count_total, stepping.count_total), (1, 0));
    assert!(saved(&restored) == saved(&unbroken));
    config.numerics.core_radius = Some(1e-3);
    assert!(matches!(start(&config, &AIR).restore(&saved(&unbroken)), Err(Error::InvalidState { .. })));
}

#[test]
fn extreme_settings_step_or_fail_and_never_panic() {
    let thin = Geometry::AxisymmetricPlates { gap: GAP, outer_radius: 1e-3 * GAP };
    let wide = Geometry::AxisymmetricPlates { gap: GAP, outer_radius: 1e3 * GAP };
    let [sharp, blunt] =
        [1e-6, 1e6].map(|ratio| Geometry::AxisymmetricTip { gap: GAP, tip_radius: ratio * GAP });
    let mut advanced = 0;
    for geometry in [thin, wide, sharp, blunt] {
        for (volts, seed, levels, core) in [
            (1e4, [1e18, 5e-3, 1e-3], 3, Some(1e-4 * GAP)),
            (0.0, [0.0, 0.0, 1e-12], 5, Some(1e3 * GAP)),
            (1e12, [1e30, 1.0, 1e9], 6, None),
            (-1e4, [1e20, 1.1 * GAP, 1e-4], 24, None),
        ] {
            let mut config = seeded(geometry, volts, seed, SeedCharge::Negative);
            (config.numerics.levels, config.numerics.radial_cells, config.numerics.core_radius) =
                (levels, 16, core);
            (config.numerics.max_leaves, config.photoionization) = (256, Some(Photoionization::default()));
            if let Ok(mut simulation) = Simulation::new(&config, &AIR, &Bump::new()) {
                advanced += usize::from((0..20).all(|_| simulation.step(1.0).is_ok()));
                assert!(electrons(&simulation).iter().all(|density| (0.0..1e100).contains(density)));
            }
        }
    }
    assert!(advanced >= 8, "{advanced}");
    let mut config = streamer(TIP);
    config.numerics.fixed_splitting_step = Some(1e-12);
    assert!(config.validate().unwrap_err().to_string().contains("numerics.fixed_splitting_step"));
}

#[test]
fn a_grid_that_adapts_conserves_charge_and_allocates_nothing() {
    let mut config = streamer(Geometry::AxisymmetricPlates { gap: 4e-3, outer_radius: 4e-3 });
    config.numerics.set_tolerance(1e-3);
    (config.numerics.radial_cells, config.numerics.max_radial_cells) = (16, Some(64));
    // Light would make electrons beside the walls, and those leave.
    (config.numerics.core_radius, config.photoionization) = (None, None);
    (config.initial.electrons, config.initial.positive_ions) = (0.0, 0.0);
    let seeds = [Seed::new(1e18, 2e-3, 2e-4)];
    (config.initial.seeds, config.voltage) = (&seeds, Voltage::Constant(20e3));
    let mut simulation = start(&config, &AIR);
    let nodes = |simulation: &Simulation| simulation.section().unwrap().centre(0, 0)[0];
    let first = nodes(&simulation);
    let allocations = allocation_counter::measure(|| simulation.advance_to(2e-9).unwrap());
    let [electrons, positive, negative] =
        Species::ALL.map(|species| simulation.section().unwrap().count(species));
    assert_ne!(nodes(&simulation), first);
    assert_eq!(allocations.count_total, 0);
    assert!((positive - electrons - negative).abs() < 1e-12 * positive, "{positive} {electrons} {negative}");
}
