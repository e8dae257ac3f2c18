use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use streamer_kernel::{Coupling, Photoionization, Species};

use crate::cases::{AIR, backends, pulses, run, saved, start, streamer};

#[test]
fn a_restored_state_continues_bit_for_bit() {
    for (backend, coupling) in
        backends().flat_map(|backend| [(backend, Coupling::Explicit), (backend, Coupling::Auto)])
    {
        let mut config = pulses(coupling);
        (config.numerics.backend, config.photoionization) = (backend, Some(Photoionization::default()));
        config.numerics.set_tolerance(1e-2);
        let mut unbroken = start(&config, &AIR);
        // One has leftovers of a later state in its memory, and the other of an earlier one.
        let mut restored = [run(&config, &AIR, 5e-9), start(&config, &AIR)];
        for _ in 0..20 {
            let before = saved(&unbroken);
            let steps: Vec<_> = (0..23).map(|_| unbroken.step(1.0).unwrap()).collect();
            for simulation in &mut restored {
                simulation.restore(&before).unwrap();
                steps.iter().for_each(|step| assert_eq!(&simulation.step(1.0).unwrap(), step));
                assert!(saved(simulation) == saved(&unbroken), "{backend:?} {coupling:?}");
            }
        }
    }
}

#[test]
fn a_state_of_every_format_still_opens() {
    let states = [&include_bytes!("fixtures/state-1.bin")[..], include_bytes!("fixtures/state-2.bin")];
    for (backend, state) in backends().flat_map(|backend| states.map(|state| (backend, state))) {
        let mut config = streamer(Coupling::Auto);
        config.numerics.backend = backend;
        let mut simulation = start(&config, &AIR);
        simulation.restore(state).unwrap();
        assert_eq!(simulation.time(), 2e-9);
        simulation.advance_to(4e-9).unwrap();
        assert!((simulation.head().position - 7.527e-3).abs() < 5e-6);
    }
}

#[test]
fn damaged_states_are_refused_or_harmless() {
    let mut simulation = run(&streamer(Coupling::Auto), &AIR, 1e-10);
    let (good, mut rng, mut refused) = (saved(&simulation), StdRng::seed_from_u64(5), 0);
    for _ in 0..1000 {
        let mut bytes = good.clone();
        match rng.random_range(0..3) {
            0 => bytes.truncate(rng.random_range(0..good.len())),
            1 => bytes[rng.random_range(0..160)] = rng.random(),
            _ => bytes[rng.random_range(0..good.len())] = rng.random(),
        }
        simulation.restore(&good).unwrap();
        if simulation.restore(&bytes).is_err() {
            refused += 1;
            assert!(saved(&simulation) == good);
        } else if simulation.step(1e-9).is_ok() {
            assert!(simulation.density(Species::Electrons).iter().all(|density| density.is_finite()));
        }
    }
    assert!(refused > 350, "{refused}");
}

#[test]
fn a_profile_must_fit_the_mesh_and_be_a_density() {
    let mut simulation = start(&streamer(Coupling::Auto), &AIR);
    let (good, bad) = ([1e14; 16], [-1.0; 16]);
    assert!(simulation.load(0.0, &[4; 15], [&good[1..]; 3]).is_err());
    assert!(simulation.load(0.0, &[4; 16], [&good, &good, &good[1..]]).is_err());
    assert!(simulation.load(0.0, &[4; 16], [&good, &good, &bad]).is_err());
    assert!(simulation.load(f64::NAN, &[4; 16], [&good; 3]).is_err());
    simulation.load(1e-9, &[4; 16], [&good; 3]).unwrap();
    assert_eq!((simulation.time(), simulation.density(Species::NegativeIons)), (1e-9, &good[..]));
}
