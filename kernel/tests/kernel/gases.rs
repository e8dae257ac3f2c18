use streamer_kernel::constants::TOWNSEND;
use streamer_kernel::{AirBagheri, Coupling, Gas, Species};

use crate::cases::{AIR, deviation, run, streamer};

/// The fixture was computed from the published fits by an independent program.
#[test]
fn air_duarte_matches_its_tabulation() {
    let rows: Vec<_> = include_str!("fixtures/air-duarte.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 14);
    for row in rows {
        let expected: Vec<f64> = row.split(',').map(|value| value.parse().unwrap()).collect();
        let at = AIR.coefficients(expected[0] * TOWNSEND * AIR.properties().density());
        for (value, expected) in [at.mobility, at.diffusion, at.ionization, at.attachment, at.detachment]
            .into_iter()
            .zip(&expected[1..])
        {
            assert!((value - expected).abs() <= 1e-6 * expected, "{value} in {row}");
        }
    }
}

#[test]
fn air_bagheri_breaks_down_near_23_kilovolts_a_centimetre_and_scales_with_density() {
    let (air, thin) = (AirBagheri::new(1e5, 300.0), AirBagheri::new(1e4, 300.0));
    let growth = |field| air.coefficients(field).ionization - air.coefficients(field).attachment;
    assert!(growth(2.3e6) < 0.0 && growth(2.4e6) > 0.0);
    for field in [0.0, 1e5, 1e7] {
        let (dense, thin) = (air.coefficients(field), thin.coefficients(0.1 * field));
        assert!(
            deviation(&[thin.mobility, thin.diffusion], &[10.0 * dense.mobility, 10.0 * dense.diffusion])
                < 1e-14
        );
        assert!((10.0 * thin.ionization - dense.ionization).abs() <= 1e-13 * dense.ionization);
    }
}

#[test]
fn the_cache_of_the_gas_does_not_change_the_solution() {
    let mut config = streamer(Coupling::Explicit);
    (config.numerics.adaptive_mesh, config.numerics.levels, config.numerics.fixed_step) =
        (false, 9, Some(1e-12));
    let cached = run(&config, &AIR, 3e-10);
    config.numerics.tabulate_gas = false;
    let exact = run(&config, &AIR, 3e-10);
    for species in Species::ALL {
        assert!(deviation(cached.density(species), exact.density(species)) < 1e-7);
    }
}
