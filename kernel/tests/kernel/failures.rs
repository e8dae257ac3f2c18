//! Bad settings and runs that cannot go on end in an error, never in a panic, a hang or a NaN.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use streamer_kernel::{
    AirDuarte, Bump, Cause, Coefficients, Config, Coupling, Error, FieldMethod, Gas, GasProperties, Geometry,
    Photoionization, Seed, Simulation, Solvers, Species, Voltage,
};

use crate::cases::{AIR, Constant, backends, start, streamer};

#[test]
fn an_invalid_setting_is_named() {
    static FLAT_SEED: [Seed; 1] = [Seed::new(1e20, 0.0, 0.0)];
    type Fault = (&'static str, fn(&mut Config));
    let faults: [Fault; 9] = [
        ("geometry.gap", |config| config.geometry = Geometry::Planar { gap: f64::NAN }),
        ("geometry.streamer_radius", |config| {
            config.geometry = Geometry::PlaneToPlane { gap: 1.0, streamer_radius: 0.0 }
        }),
        ("geometry.kind", |config| config.voltage = Voltage::FixedField(1e6)),
        ("voltage.table", |config| {
            config.voltage = Voltage::Table { times: &[1.0, 1.0], values: &[0.0, 1.0], period: None }
        }),
        ("initial.electrons", |config| config.initial.electrons = -1.0),
        ("initial.seeds.width", |config| config.initial.seeds = &FLAT_SEED),
        ("numerics.levels", |config| config.numerics.levels = 200),
        ("numerics.time_tolerance", |config| config.numerics.set_tolerance(0.0)),
        ("numerics.fixed_step", |config| config.numerics.fixed_step = Some(-1.0)),
    ];
    for (name, spoil) in faults {
        let mut config = streamer(Coupling::Auto);
        spoil(&mut config);
        assert!(
            matches!(Simulation::new(&config, &AIR, &Bump::new()), Err(Error::InvalidSetting { setting, .. }) if setting == name),
            "{name}"
        );
    }
    assert!(Simulation::new(&streamer(Coupling::Auto), &AirDuarte::new(-1.0, 300.0), &Bump::new()).is_err());
    assert!(start(&streamer(Coupling::Auto), &AIR).step(f64::NAN).is_err());
}

#[test]
fn a_step_that_underflows_names_the_cause_and_the_place() {
    let mut config = streamer(Coupling::Explicit);
    config.numerics.min_step = Some(1e-10);
    let error = start(&config, &AIR).advance_to(1e-9).unwrap_err();
    assert!(
        matches!(error, Error::StepFailed { cause: Cause::Relaxation, position, .. } if position > 9.9e-3),
        "{error}"
    );
    config.numerics.coupling = Coupling::Implicit;
    let error = start(&config, &AIR).advance_to(1e-9).unwrap_err();
    assert!(matches!(error, Error::StepFailed { position, time: 0.0, .. } if position > 9e-3), "{error}");
}

#[test]
fn endless_growth_ends_in_an_error() {
    let gas = Constant { mobility: 0.05, diffusion: 0.1, ionization: 1e11 };
    for coupling in [Coupling::Explicit, Coupling::Implicit, Coupling::Auto] {
        let mut config = Config::new(Geometry::Planar { gap: 1e-2 }, Voltage::Constant(1e3));
        (config.initial.electrons, config.initial.positive_ions, config.numerics.coupling) =
            (1e14, 1e14, coupling);
        let mut simulation = start(&config, &gas);
        let error = (0..100_000).find_map(|_| simulation.step(1e-6).err());
        assert!(matches!(error, Some(Error::StepFailed { .. })), "{coupling:?}: {error:?} {simulation:?}");
        assert!(simulation.total(Species::Electrons).is_finite());
    }
}

#[test]
fn a_gas_that_gives_nan_is_caught_where_it_does() {
    struct Broken;
    impl Gas for Broken {
        fn properties(&self) -> GasProperties {
            AIR.properties()
        }
        fn coefficients(&self, field: f64) -> Coefficients {
            let mut coefficients = AIR.coefficients(field);
            coefficients.attachment += if field > 1e7 { f64::NAN } else { 0.0 };
            coefficients
        }
    }
    let error = Simulation::new(&streamer(Coupling::Auto), &Broken, &Bump::new()).unwrap_err();
    assert!(
        matches!(error, Error::InvalidCoefficient { position, field, .. } if position > 9.8e-3 && field < -1e7)
    );
    for coupling in [Coupling::Explicit, Coupling::Implicit] {
        let mut config = streamer(coupling);
        config.voltage = Voltage::Table { times: &[0.0, 1e-9], values: &[0.0, 2e4], period: None };
        let mut simulation = start(&config, &Broken);
        assert!((0..20_000).any(|_| simulation.step(1e-8).is_err()));
        assert!(simulation.time() > 0.0 && simulation.field().iter().all(|field| field.is_finite()));
    }
}

#[test]
fn wild_but_valid_settings_never_panic_or_give_nan() {
    let (mut rng, backends, mut stepped) = (StdRng::seed_from_u64(6), backends().collect::<Vec<_>>(), 0);
    for case in 0..200 {
        let mut decades = |low: f64, high: f64| 10f64.powf(rng.random_range(low..high));
        let gap = decades(-5.0, 0.0);
        let (tip_radius, streamer_radius, value, rise) = (
            gap * decades(-4.0, 1.0),
            gap * decades(-3.5, 2.0),
            gap * decades(2.0, 8.0),
            decades(-12.0, -6.0),
        );
        let seeds = [Seed::new(decades(5.0, 23.0), gap * decades(-1.0, 0.1), gap * decades(-5.0, 0.0))];
        let (gas, tolerance) = (AirDuarte::new(decades(2.0, 7.0), decades(2.0, 3.5)), decades(-7.0, -1.0));
        let background = [(); 3].map(|()| decades(-10.0, 19.0).floor());
        let geometries = [
            Geometry::PointToPlane { gap, tip_radius, streamer_radius },
            Geometry::PlaneToPlane { gap, streamer_radius },
            Geometry::Planar { gap },
        ];
        let voltages = [
            Voltage::Constant(value),
            Voltage::Constant(-value),
            Voltage::Pulses { value, rise, width: rise, period: 1e3 * rise },
        ];
        let mut config =
            Config::new(*geometries.choose(&mut rng).unwrap(), *voltages.choose(&mut rng).unwrap());
        [config.initial.electrons, config.initial.positive_ions, config.initial.negative_ions] = background;
        (config.initial.seeds, config.photoionization) =
            (&seeds, rng.random_bool(0.3).then(Photoionization::default));
        let numerics = &mut config.numerics;
        numerics.set_tolerance(tolerance);
        (numerics.levels, numerics.max_leaves, numerics.backend) =
            (rng.random_range(3..10), rng.random_range(32..300), *backends.choose(&mut rng).unwrap());
        numerics.coupling =
            *[Coupling::Explicit, Coupling::Implicit, Coupling::Auto].choose(&mut rng).unwrap();
        numerics.solvers = if rng.random() { Solvers::Paper } else { Solvers::Fast };
        numerics.field = if rng.random_bool(0.1) { FieldMethod::Direct } else { FieldMethod::Fast };

        let arena = Bump::new();
        let Ok(mut simulation) = Simulation::new(&config, &gas, &arena) else {
            continue;
        };
        while simulation.counters().accepted_steps < 60
            && simulation.counters().drift_steps < 20_000
            && simulation.step(1e30).is_ok()
        {}
        stepped += u32::from(simulation.time() > 0.0);
        let densities = Species::ALL.into_iter().flat_map(|species| simulation.density(species));
        assert!(densities.copied().all(|density| density >= 0.0 && density.is_finite()), "{case}");
        let head = simulation.head();
        assert!(
            (head.position + head.field + simulation.current_density() + simulation.deposited_energy())
                .is_finite(),
            "{case}"
        );
    }
    assert!(stepped > 150, "{stepped}");
}
