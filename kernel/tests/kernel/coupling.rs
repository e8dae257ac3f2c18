//! Orders in time, and the relaxation of a conducting channel.

use streamer_kernel::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use streamer_kernel::{
    AirBagheri, Config, Coupling, Geometry, Numerics, Photoionization, Seed, Simulation, Solvers, Species,
    TimeOrder, Voltage,
};

use crate::cases::{AIR, Constant, centres, deviation, largest, net_charge, pulses, run, start, streamer};

/// The orders measured on a developed head under a rising voltage, with `steps` set by `set`.
fn orders(coupling: Coupling, light: bool, set: impl Fn(&mut Numerics, f64)) -> [f64; 2] {
    const SPAN: f64 = 4e-12;
    static SEEDS: [Seed; 1] = [Seed::new(2e19, 1.5e-3, 1.5e-4)];
    let gas = AirBagheri::new(1e5, 300.0);
    let ramp = Voltage::Table { times: &[0.0, 1e-9], values: &[12e3, 20e3], period: None };
    let mut config = Config::new(Geometry::PlaneToPlane { gap: 3e-3, streamer_radius: 3e-4 }, ramp);
    (config.initial.seeds, config.initial.electrons, config.initial.positive_ions) = (&SEEDS, 1e16, 1e16);
    (config.numerics.adaptive_mesh, config.numerics.levels, config.numerics.coupling) = (false, 9, coupling);
    config.photoionization = light.then(Photoionization::default);
    let developed = run(&config, &gas, 2e-10);
    // The sub-solvers' tolerance follows, and must be far below the errors measured.
    config.numerics.splitting_tolerance = 1e-10;
    let solutions = [1.0, 2.0, 4.0, 8.0].map(|steps| {
        config.numerics.fixed_step = Some(SPAN);
        set(&mut config.numerics, SPAN / steps);
        let mut simulation = start(&config, &gas);
        simulation
            .load(
                developed.time(),
                developed.levels(),
                Species::ALL.map(|species| developed.density(species)),
            )
            .unwrap();
        simulation.advance_to(developed.time() + 4.0 * SPAN).unwrap();
        simulation.density(Species::PositiveIons).to_vec()
    });
    let change = |index: usize| deviation(&solutions[index], &solutions[index + 1]);
    [0, 1].map(|index| (change(index) / change(index + 1)).log2())
}

#[track_caller]
fn assert_near(orders: [f64; 2], expected: f64) {
    assert!(orders.iter().all(|order| (order - expected).abs() < 0.15), "{orders:?}, not {expected}");
}

#[test]
fn strang_splitting_has_order_two() {
    for solvers in [Solvers::Paper, Solvers::Fast] {
        let set = |numerics: &mut Numerics, step| {
            // T₁ splits each half of its step, and its frozen field does not depend on how.
            (numerics.time_order, numerics.solvers, numerics.fixed_splitting_step) =
                (TimeOrder::First, solvers, Some(0.5 * step));
        };
        assert_near(orders(Coupling::Explicit, false, set), 2.0);
    }
}

#[test]
fn t1_has_order_one_and_t2_order_two() {
    for (time_order, expected, light) in
        [(TimeOrder::First, 1.0, false), (TimeOrder::Second, 2.0, false), (TimeOrder::Second, 2.0, true)]
    {
        let set = |numerics: &mut Numerics, step| {
            (numerics.time_order, numerics.fixed_step, numerics.fixed_splitting_step) =
                (time_order, Some(step), Some(step));
        };
        assert_near(orders(Coupling::Explicit, light, set), expected);
    }
}

#[test]
fn the_implicit_coupling_has_at_least_order_two_and_in_fact_three() {
    for light in [false, true] {
        assert_near(
            orders(Coupling::Implicit, light, |numerics, step| numerics.fixed_step = Some(0.5 * step)),
            3.0,
        );
    }
}

/// A channel of 1e20 m⁻³ clear of both walls, with a small excess of ions in its middle.
fn charged_channel<'a>(
    geometry: Geometry,
    gas: &'a dyn streamer_kernel::Gas,
    relaxation_times: f64,
) -> Simulation<'a> {
    let mut config = Config::new(geometry, Voltage::Constant(0.0));
    (config.numerics.adaptive_mesh, config.numerics.levels, config.numerics.coupling) =
        (false, 9, Coupling::Implicit);
    // Fixed steps cannot shrink for the faint tails of the channel, so those count as empty.
    config.numerics.density_floor = 1e13;
    let load = |simulation: &mut Simulation| {
        let shape = |power: i32, width: f64| {
            centres(simulation).into_iter().map(move |x| (-((x - 5e-3) / width).powi(power)).exp())
        };
        let electrons: Vec<f64> = shape(4, 2e-3).map(|shape| 1e20 * shape).collect();
        let dipole =
            shape(2, 3e-4).zip(centres(simulation)).map(|(shape, x)| 1e16 * shape * (x - 5e-3) / 3e-4);
        let ions: Vec<f64> = dipole.zip(&electrons).map(|(excess, electrons)| electrons + excess).collect();
        simulation.load(0.0, &[9; 512], [&electrons, &ions, &[0.0; 512]]).unwrap();
    };
    let mut probe = start(&config, gas);
    load(&mut probe);
    config.numerics.fixed_step = Some(relaxation_times * probe.time_scales().relaxation);
    let mut simulation = start(&config, gas);
    load(&mut simulation);
    simulation
}

#[test]
fn a_channel_relaxes_without_ringing_at_100_relaxation_times_and_far_beyond() {
    let gas = Constant { mobility: 0.05, diffusion: 0.0, ionization: 0.0 };
    for geometry in
        [Geometry::Planar { gap: 1e-2 }, Geometry::PlaneToPlane { gap: 1e-2, streamer_radius: 5e-4 }]
    {
        for relaxation_times in [100.0, 1e5] {
            let mut simulation = charged_channel(geometry, &gas, relaxation_times);
            assert!(
                (simulation.time_scales().relaxation * ELEMENTARY_CHARGE * 0.05 * 1e20 / VACUUM_PERMITTIVITY
                    - 1.0)
                    .abs()
                    < 1e-6
            );
            let inside = |simulation: &Simulation| largest(simulation.field()[200..312].iter().copied());
            let (charge, initial) = (net_charge(&simulation), inside(&simulation));
            let mut previous = initial;
            for _ in 0..10 {
                simulation.step(1.0).unwrap();
                let field = inside(&simulation);
                assert!(
                    field < previous.max(1e-6 * initial),
                    "{geometry:?} {relaxation_times}: {previous} to {field}"
                );
                assert!(
                    (net_charge(&simulation) - charge).abs() < 1e-14 * simulation.total(Species::Electrons)
                );
                previous = field;
            }
            assert!(previous < 1e-4 * initial, "{geometry:?} {relaxation_times}: {}", previous / initial);
        }
    }
}

#[test]
fn in_air_the_relaxed_channel_holds_its_ambipolar_field() {
    // At 100 relaxation times a step, drift must balance diffusion: E = −(D/μ) ∂ₓ ln n_e.
    let mut simulation =
        charged_channel(Geometry::PlaneToPlane { gap: 1e-2, streamer_radius: 5e-4 }, &AIR, 100.0);
    let energy = streamer_kernel::Gas::coefficients(&AIR, 0.0);
    let charge = net_charge(&simulation);
    (0..100).for_each(|_| assert!(simulation.step(1.0).unwrap().accepted));
    assert!((net_charge(&simulation) - charge).abs() < 1e-13 * simulation.total(Species::PositiveIons));
    let electrons = simulation.density(Species::Electrons);
    let balance: Vec<f64> = (160..352)
        .map(|face| {
            -energy.diffusion / energy.mobility * (electrons[face] / electrons[face - 1]).ln() * 512e2
        })
        .collect();
    let error = deviation(&simulation.field()[160..352], &balance);
    assert!(error < 0.05, "{error}");
}

#[test]
fn three_periods_agree_between_the_couplings_in_far_fewer_steps() {
    let [mut explicit, mut implicit, mut auto] = [Coupling::Explicit, Coupling::Implicit, Coupling::Auto]
        .map(|coupling| start(&pulses(coupling), &AIR));
    for (period, offset) in (0..3).flat_map(|period| [10e-9, 15e-9, 99.99e-6].map(|offset| (period, offset)))
    {
        let time = f64::from(period) * 1e-4 + offset;
        explicit.advance_to(time).unwrap();
        for other in [&mut implicit, &mut auto] {
            other.advance_to(time).unwrap();
            let (expected, head) = (explicit.head(), other.head());
            assert!(
                offset > 1e-6
                    || (head.position - expected.position).abs() < 30e-6
                        && (head.field / expected.field - 1.0).abs() < 0.01,
                "{time}"
            );
            for ions in [Species::PositiveIons, Species::NegativeIons] {
                assert!((other.total(ions) / explicit.total(ions) - 1.0).abs() < 0.01, "{time}");
            }
        }
    }
    let steps =
        |simulation: &Simulation| simulation.counters().accepted_steps + simulation.counters().rejected_steps;
    assert!(8 * steps(&implicit).max(steps(&auto)) < steps(&explicit));
}

#[test]
fn an_implicit_step_does_not_see_the_next_period() {
    let mut config = pulses(Coupling::Implicit);
    config.voltage = Voltage::Table { times: &[0.0, 1e-9], values: &[3e3, 0.0], period: Some(1e-5) };
    let mut simulation = run(&config, &AIR, 9e-6);
    let rejected = simulation.counters().rejected_steps;
    simulation.advance_to(1e-5).unwrap();
    assert_eq!(simulation.counters().rejected_steps, rejected);
}

#[test]
fn the_automatic_choice_is_implicit_only_where_that_pays() {
    let share = |simulation: Simulation| {
        simulation.counters().implicit_steps as f64 / simulation.counters().accepted_steps as f64
    };
    assert!(share(run(&streamer(Coupling::Auto), &AIR, 1e-8)) > 0.8);
    let seeds = [Seed::new(1e17, 5e-4, 3e-5)];
    let mut pulled = Config::new(Geometry::Planar { gap: 4e-3 }, Voltage::FixedField(-1e7));
    pulled.initial.seeds = &seeds;
    // An implicit step costs three explicit ones.
    let [explicit, implicit, auto] =
        [Coupling::Explicit, Coupling::Implicit, Coupling::Auto].map(|coupling| {
            pulled.numerics.coupling = coupling;
            let work = run(&pulled, &AirBagheri::new(1e5, 300.0), 2e-9).counters();
            (work.accepted_steps + work.rejected_steps) as f64 + 2.0 * work.implicit_steps as f64
        });
    assert!(auto < 1.05 * explicit.min(implicit), "{auto}, against {explicit} and {implicit}");
}

#[test]
fn a_front_with_no_background_does_not_run_ahead_at_a_loose_tolerance() {
    let seeds = [Seed::new(1e17, 5e-4, 3e-5)];
    let mut pulled = Config::new(Geometry::Planar { gap: 4e-3 }, Voltage::FixedField(-1e7));
    (pulled.initial.seeds, pulled.numerics.density_floor) = (&seeds, 1.0);
    for tolerance in [1e-2, 1e-3] {
        let [explicit, implicit] = [Coupling::Explicit, Coupling::Implicit].map(|coupling| {
            (pulled.numerics.coupling, pulled.numerics.time_tolerance) = (coupling, tolerance);
            run(&pulled, &AirBagheri::new(1e5, 300.0), 4e-9).total(Species::PositiveIons)
        });
        assert!((implicit / explicit - 1.0).abs() < 0.02, "{tolerance}: {implicit:e} {explicit:e}");
    }
}
