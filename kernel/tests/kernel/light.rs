use streamer_kernel::{AirDuarte, Config, Coupling, Gas, Geometry, Photoionization, Simulation, Species};

use crate::cases::{AIR, Constant, centres, integrate, run, streamer};

fn virgin_air(coupling: Coupling) -> Config<'static> {
    let mut config = streamer(coupling);
    (config.initial.electrons, config.initial.positive_ions) = (0.0, 0.0);
    config.photoionization = Some(Photoionization::default());
    config
}

/// The average of the source over `cell`, from the point kernel Σ A p² exp(−λ p r) / 4πr.
fn quadrature(simulation: &Simulation, cell: usize, radius: f64, pressure: f64) -> f64 {
    let (oxygen, faces) = (0.2e-5 * pressure, simulation.faces());
    let terms: [(f64, f64); 3] =
        [(4147.85, 1.117314935e6), (10950.93, 2.86923775e7), (66755.67, 2.748842283e9)];
    let point = |r: f64| {
        terms.iter().map(|(rate, weight)| weight * oxygen * oxygen * (-rate * oxygen * r).exp()).sum::<f64>()
            / (4.0 * std::f64::consts::PI)
    };
    // Over the disc, 2πs ds = 2πr dr; the factor r cancels the kernel's 1/r.
    let disc = |u: f64| {
        2.0 * std::f64::consts::PI
            * integrate(
                u.abs(),
                u.hypot(radius).min(u.abs() + 0.01 / oxygen),
                if u.abs() < 4.0 * radius { 300 } else { 20 },
                point,
            )
    };
    let (left, right) = (faces[cell], faces[cell + 1]);
    let from = |source: usize| {
        let (from, to) = (faces[source], faces[source + 1]);
        // The double integral over two cells is a single one over their distance, with their overlap.
        let overlap = |u: f64| (right.min(to + u) - left.max(from + u)).max(0.0);
        let mut corners = [left - to, left - from, right - to, right - from];
        corners.sort_by(f64::total_cmp);
        let transfer: f64 = corners
            .windows(2)
            .map(|ends| {
                integrate(ends[0], ends[1], 1 + ((ends[1] - ends[0]) * oxygen * 4e5) as usize, |u| {
                    overlap(u) * disc(u)
                })
            })
            .sum();
        transfer * simulation.ionization_rate()[source] * simulation.density(Species::Electrons)[source]
    };
    0.05 * 4000.0 / (pressure + 4000.0) * (0..simulation.cells()).map(from).sum::<f64>() / (right - left)
}

#[test]
fn the_source_matches_a_quadrature_of_the_point_kernel_near_and_far() {
    for (radius, pressure) in [(5e-4, 101_325.0), (1e-4, 101_325.0), (1e-3, 8e4)] {
        let mut config = virgin_air(Coupling::Auto);
        config.geometry = Geometry::PointToPlane { gap: 1e-2, tip_radius: 324e-6, streamer_radius: radius };
        config.numerics.set_tolerance(1e-3);
        let air = AirDuarte::new(pressure, 300.0);
        let simulation = run(&config, &air, 1e-9);
        assert!(simulation.levels().iter().max().unwrap() - simulation.levels().iter().min().unwrap() >= 4);
        for cell in (0..simulation.cells()).step_by(19) {
            let error = simulation.photoionization().unwrap()[cell]
                / quadrature(&simulation, cell, radius, pressure)
                - 1.0;
            assert!(error.abs() < 1e-4, "R = {radius}, x = {}: {error}", centres(&simulation)[cell]);
        }
    }
}

#[test]
fn a_positive_streamer_in_virgin_air_converges_with_the_levels_under_both_couplings() {
    let head = |coupling, levels| {
        let mut config = virgin_air(coupling);
        (config.numerics.levels, config.numerics.time_tolerance) = (levels, 1e-5);
        run(&config, &AIR, 3e-9).head()
    };
    let [coarse, medium, fine, finest] = [8, 9, 10, 12].map(|levels| head(Coupling::Implicit, levels));
    assert!(finest.position < 8e-3);
    assert!((coarse.position - finest.position).abs() > 10.0 * (medium.position - finest.position).abs());
    assert!((medium.field - finest.field).abs() > 4.0 * (fine.field - finest.field).abs());
    for head in [fine, head(Coupling::Explicit, 10)] {
        assert!((head.position - finest.position).abs() < 5e-6, "{head:?} {finest:?}");
    }
}

#[test]
fn a_gas_without_oxygen_is_refused() {
    let gas = Constant { mobility: 0.05, diffusion: 0.1, ionization: 1e9 };
    assert_eq!(gas.properties().oxygen_fraction, None);
    let error =
        Simulation::new(&virgin_air(Coupling::Auto), &gas, &streamer_kernel::Bump::new()).unwrap_err();
    assert!(error.to_string().contains("oxygen"), "{error}");
}
