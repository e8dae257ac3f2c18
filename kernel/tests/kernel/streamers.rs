//! Whole discharges.

use streamer_kernel::{Backend, Config, Coupling, FieldMethod, Geometry, Seed, Solvers, Species, Voltage};

use crate::cases::{AIR, Constant, backends, centres, deviation, largest, pulses, run, start, streamer};

/// Time, head and peak field, from an independent uniform-grid solver of the same model.
const INDEPENDENT: [(f64, f64, f64); 5] = [
    (2e-9, 8.55405e-3, 1.1765e7),
    (4e-9, 7.52704e-3, 1.2172e7),
    (6e-9, 6.4054e-3, 1.2444e7),
    (8e-9, 5.20636e-3, 1.2668e7),
    (10e-9, 3.92785e-3, 1.2903e7),
];

#[test]
fn the_papers_streamer_matches_an_independent_solver() {
    for (coupling, solvers) in [
        (Coupling::Explicit, Solvers::Paper),
        (Coupling::Explicit, Solvers::Fast),
        (Coupling::Implicit, Solvers::Fast),
    ] {
        let mut config = streamer(coupling);
        (config.numerics.levels, config.numerics.solvers) = (12, solvers);
        let mut simulation = start(&config, &AIR);
        for (time, position, field) in INDEPENDENT {
            simulation.advance_to(time).unwrap();
            let head = simulation.head();
            assert_eq!(simulation.time(), time);
            assert!(
                (head.position - position).abs() < 30e-6 && (head.field / field - 1.0).abs() < 0.01,
                "{coupling:?} {time}: {head:?}"
            );
        }
    }
}

#[test]
fn every_back_end_and_field_method_gives_the_scalar_solution() {
    for (coupling, solvers) in [
        (Coupling::Explicit, Solvers::Paper),
        (Coupling::Explicit, Solvers::Fast),
        (Coupling::Implicit, Solvers::Fast),
    ] {
        let solve = |backend, field| {
            let mut config = streamer(coupling);
            let numerics = &mut config.numerics;
            (numerics.backend, numerics.field, numerics.solvers, numerics.fixed_step) =
                (backend, field, solvers, Some(1e-12));
            run(&config, &AIR, 2e-10)
        };
        let scalar = solve(Backend::Scalar, FieldMethod::Fast);
        for (backend, field) in backends()
            .map(|backend| (backend, FieldMethod::Fast))
            .chain([(Backend::detect(), FieldMethod::Direct)])
        {
            let other = solve(backend, field);
            assert_eq!(other.levels(), scalar.levels());
            for species in Species::ALL {
                let error = deviation(other.density(species), scalar.density(species));
                assert!(error < 1e-6, "{backend:?} {field:?} {coupling:?}: {error}");
            }
        }
    }
}

#[test]
fn a_coarse_mesh_leaves_no_checkerboard_and_no_spike_at_the_anode() {
    let mut config = pulses(Coupling::Explicit);
    (config.numerics.adaptive_mesh, config.numerics.levels) = (false, 10);
    let simulation = run(&config, &AIR, 12e-9);
    let behind = centres(&simulation).partition_point(|&x| x < simulation.head().position + 3e-4);
    let channel = &simulation.density(Species::PositiveIons)[behind..];
    let ripples: Vec<f64> = channel
        .windows(5)
        .map(|n| (n[0] - 4.0 * n[1] + 6.0 * n[2] - 4.0 * n[3] + n[4]) / (16.0 * n[2]))
        .collect();
    assert!(largest(ripples[..ripples.len() - 10].iter().copied()) < 1e-3);
    assert!(largest(ripples) < 0.02);
}

#[test]
fn the_mesh_follows_a_faint_avalanche_that_the_error_estimates_cannot_see() {
    let gas = Constant { mobility: 0.05, diffusion: 0.1, ionization: 5e8 };
    let (seeds, time) = ([Seed::new(1e9, 1e-3, 5e-5)], 1e-8);
    for coupling in [Coupling::Explicit, Coupling::Implicit, Coupling::Auto] {
        let mut config = Config::new(Geometry::Planar { gap: 1e-2 }, Voltage::Constant(1e5));
        (config.initial.seeds, config.numerics.coupling, config.numerics.density_floor) =
            (&seeds, coupling, 1.0);
        let simulation = run(&config, &gas, time);
        let width = (5e-5f64.powi(2) + 4.0 * gas.diffusion * time).sqrt();
        let total = 1e9 * 5e-5 * (gas.ionization * time).exp() * std::f64::consts::PI.sqrt();
        let below = |x: f64| 0.5 * total * libm::erf((x - 6e-3) / width);
        let exact: Vec<f64> = simulation
            .faces()
            .windows(2)
            .map(|ends| (below(ends[1]) - below(ends[0])) / (ends[1] - ends[0]))
            .collect();
        let error = deviation(simulation.density(Species::Electrons), &exact);
        assert!(error < 0.01, "{coupling:?}: {error}");
        assert!(simulation.cells() < 500);
    }
}

#[test]
fn a_uniform_plasma_obeys_ohms_and_joules_laws() {
    let gas = Constant { mobility: 0.05, diffusion: 0.1, ionization: 0.0 };
    let mut config = Config::new(Geometry::Planar { gap: 1e-2 }, Voltage::Constant(1e3));
    (config.initial.electrons, config.initial.positive_ions) = (1e16, 1e16);
    let simulation = run(&config, &gas, 1e-8);
    let current = streamer_kernel::constants::ELEMENTARY_CHARGE * 1e16 * 0.05 * 1e5;
    assert!((simulation.current_density() / current - 1.0).abs() < 1e-10);
    assert!((simulation.deposited_energy() / (current * 1e3 * 1e-8) - 1.0).abs() < 1e-10);
}
