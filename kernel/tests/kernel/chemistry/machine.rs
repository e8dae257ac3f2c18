//! What a caller can rely on: back ends, memory, saved states and refusals.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use streamer_kernel::{
    Backend, Bump, Chemistry, Config, Constituent, Coupling, Photoionization, Process, Rate, Simulation,
};

use super::lists::{NEUTRAL, constant, stiff, with};
use crate::cases::{AIR, backends, deviation, run, saved, start, streamer};

fn coarse() -> Config<'static> {
    let mut config = with(streamer(Coupling::Auto), stiff());
    (config.numerics.levels, config.photoionization) = (8, Some(Photoionization::default()));
    config.numerics.set_tolerance(1e-2);
    config
}

#[test]
fn every_back_end_agrees_with_scalar() {
    let result = |backend| {
        let mut config = coarse();
        (config.numerics.backend, config.numerics.adaptive_mesh, config.numerics.fixed_step) =
            (backend, false, Some(2e-13));
        run(&config, &AIR, 1e-11)
    };
    let scalar = result(Backend::Scalar);
    for (backend, other) in backends().map(|backend| (backend, result(backend))) {
        assert!(
            (0..9).all(|species| deviation(other.constituent(species), scalar.constituent(species)) < 1e-9),
            "{backend:?}"
        );
    }
}

#[test]
fn nothing_is_allocated_after_set_up() {
    let (config, arena, mut simulation) = (coarse(), Bump::new(), None);
    let set_up = allocation_counter::measure(|| simulation = Simulation::new(&config, &AIR, &arena).ok());
    let stepping = allocation_counter::measure(|| simulation.as_mut().unwrap().advance_to(1e-9).unwrap());
    assert_eq!((set_up.count_total, stepping.count_total), (1, 0));
}

#[test]
fn a_restored_state_continues_bit_for_bit() {
    let config = coarse();
    let mut unbroken = start(&config, &AIR);
    let mut restored = [run(&config, &AIR, 3e-9), start(&config, &AIR)];
    for _ in 0..10 {
        let before = saved(&unbroken);
        (0..17).for_each(|_| _ = unbroken.step(1.0).unwrap());
        for simulation in &mut restored {
            simulation.restore(&before).unwrap();
            (0..17).for_each(|_| _ = simulation.step(1.0).unwrap());
            assert!(saved(simulation) == saved(&unbroken));
        }
    }
    let mut plain = config;
    plain.chemistry = None;
    assert!(start(&plain, &AIR).restore(&saved(&unbroken)).is_err());
    assert!(unbroken.restore(&saved(&start(&plain, &AIR))).is_err());
}

#[test]
fn a_state_of_format_3_still_opens() {
    let (mut config, fresh) = (coarse(), run(&coarse(), &AIR, 2e-9));
    for backend in backends() {
        config.numerics.backend = backend;
        let mut simulation = start(&config, &AIR);
        simulation.restore(include_bytes!("../fixtures/state-3.bin")).unwrap();
        assert_eq!(simulation.time(), 1e-9);
        simulation.advance_to(2e-9).unwrap();
        assert!(deviation(simulation.reaction_events(), fresh.reaction_events()) < 0.02);
    }
}

#[test]
fn wrong_lists_are_refused_by_name() {
    let refusal = |change: &dyn Fn(&mut Config<'static>, &mut Chemistry<'static>)| {
        let (mut config, mut chemistry) = (coarse(), stiff());
        change(&mut config, &mut chemistry);
        config.chemistry = Some(chemistry);
        config.validate().unwrap_err().to_string()
    };
    let only = |reaction| &*vec![reaction].leak();
    assert!(refusal(&|_, list| list.reactions = only(constant(&[0], &[6], 1.0))).contains("same charge"));
    assert!(refusal(&|_, list| list.reactions = only(constant(&[9], &[], 1.0))).contains("listed species"));
    assert!(refusal(&|_, list| list.reactions = only(constant(&[6], &[], -1.0))).contains("not negative"));
    assert!(refusal(&|_, list| list.fields = &[]).contains("a table that is there"));
    assert!(refusal(&|_, list| list.constituents = &[NEUTRAL]).contains("the electrons"));
    assert!(refusal(&|_, list| list.positive_ion = Some(4)).contains("chemistry.positive_ion"));
    assert!(
        refusal(&|config, _| config.numerics.coupling = Coupling::Explicit).contains("numerics.coupling")
    );
    assert!(
        Process::new(&[1; 5], &[], Rate::Constant(1.0)).is_err()
            && Process::new(&[256], &[], Rate::Constant(1.0)).is_err()
    );
}

#[test]
fn random_lists_step_or_fail_and_never_panic() {
    let (mut random, mut advanced) = (StdRng::seed_from_u64(3), 0);
    for _ in 0..40 {
        let mut species = vec![Constituent::ELECTRONS, Constituent::new(1, 2e-4, 0.0)];
        for _ in 0..random.random_range(0..12) {
            let charge = random.random_range(-2..=2);
            let mobility = if charge != 0 && random.random() { 1e-4 } else { 0.0 };
            species.push(Constituent::new(charge, mobility, if charge == 0 { 1e20 } else { 0.0 }));
        }
        let mut reactions = Vec::new();
        while reactions.len() < 30 {
            let [left, right] = [0; 2].map(|_| {
                (0..random.random_range(0..4))
                    .map(|_| random.random_range(0..species.len()))
                    .collect::<Vec<_>>()
            });
            if [&left, &right]
                .map(|side| side.iter().map(|&index| species[index].charge).sum::<i8>())
                .is_sorted_by(|a, b| a == b)
            {
                reactions.push(constant(
                    &left,
                    &right,
                    10f64.powf(random.random_range(5.0..11.0)) * 1e20f64.powi(1 - left.len() as i32),
                ));
            }
        }
        let mut chemistry = Chemistry::new(species.leak(), reactions.leak());
        chemistry.positive_ion = Some(1);
        let mut simulation = start(&with(coarse(), chemistry), &AIR);
        advanced += usize::from((0..30).all(|_| simulation.step(1.0).is_ok()) && simulation.time() > 0.0);
        assert!(
            (0..14).all(|index| simulation
                .constituent(index)
                .iter()
                .all(|density| (0.0..1e100).contains(density)))
        );
    }
    assert!(advanced > 30, "{advanced}");
}
