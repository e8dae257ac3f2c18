//! Reactions with transport and the field.

use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};
use streamer_kernel::{
    AirBagheri, Chemistry, Config, Constituent, Coupling, Geometry, Photoionization, Seed, Simulation,
    Species, Voltage,
};

use super::lists::{NEUTRAL, STIFF_REACTIONS, STIFF_SPECIES, constant, stiff, three_species, with};
use crate::cases::{AIR, centres, deviation, net_charge, pulses, run, saved, start, streamer};

fn integral(simulation: &Simulation, value: impl Fn(usize) -> f64) -> f64 {
    simulation.faces().windows(2).enumerate().map(|(cell, ends)| (ends[1] - ends[0]) * value(cell)).sum()
}

#[test]
fn air_written_as_a_list_is_the_built_in_gas() {
    let mut plates = streamer(Coupling::Implicit);
    plates.geometry = Geometry::PlaneToPlane { gap: 1e-2, streamer_radius: 5e-4 };
    (plates.voltage, plates.photoionization) = (Voltage::Constant(-25e3), Some(Photoionization::default()));
    for (config, times) in [(pulses(Coupling::Implicit), &[1e-8, 5e-8, 1e-4][..]), (plates, &[2e-9])] {
        let (mut plain, mut listed) = (start(&config, &AIR), start(&with(config, three_species(&AIR)), &AIR));
        for &time in times {
            [&mut plain, &mut listed].into_iter().for_each(|simulation| simulation.advance_to(time).unwrap());
            let results = |simulation: &Simulation| {
                let [electrons, positive, negative] = Species::ALL.map(|species| simulation.total(species));
                [simulation.deposited_energy(), positive, negative, electrons]
            };
            // The last electrons of an afterglow are held loosely.
            let bounds = [2e-3, 2e-3, 2e-3, if time > 1e-6 { 2e-2 } else { 2e-3 }];
            for ((ours, theirs), bound) in results(&listed).into_iter().zip(results(&plain)).zip(bounds) {
                assert!(
                    (ours / theirs - 1.0).abs() < bound,
                    "{time}: {:?} {:?}",
                    results(&listed),
                    results(&plain)
                );
            }
            if time < 2e-8 {
                assert!((listed.head().position - plain.head().position).abs() < 5e-6, "{time}");
                assert!((listed.current_density() / plain.current_density() - 1.0).abs() < 5e-3, "{time}");
            }
        }
    }
}

#[test]
fn the_step_has_order_three() {
    const SPAN: f64 = 4e-12;
    static SEEDS: [Seed; 1] = [Seed::new(2e19, 1.5e-3, 1.5e-4)];
    let gas = AirBagheri::new(1e5, 300.0);
    // The lagged drift of slow ions has order one, at about 1e-9 here, so they rest.
    let mut chemistry = stiff();
    // The corners of a table would show at that level too.
    (chemistry.fields, chemistry.tables) = (&[0.0, 1e8], &[0.0, 2e11, 1e8, 1e9, 0.0, 1e10]);
    chemistry.constituents = chemistry
        .constituents
        .iter()
        .map(|species| Constituent::new(species.charge, 0.0, species.initial))
        .collect::<Vec<_>>()
        .leak();
    let ramp = Voltage::Table { times: &[0.0, 1e-9], values: &[12e3, 20e3], period: None };
    let mut config =
        with(Config::new(Geometry::PlaneToPlane { gap: 3e-3, streamer_radius: 3e-4 }, ramp), chemistry);
    (config.initial.seeds, config.initial.electrons, config.initial.positive_ions) = (&SEEDS, 1e16, 1e16);
    (config.numerics.adaptive_mesh, config.numerics.levels, config.photoionization) =
        (false, 9, Some(Photoionization::default()));
    let developed = saved(&run(&config, &gas, 2e-10));
    // Steps this short have the same terms in their matrices, and so the same factor on h³.
    let solutions = [2.0, 4.0, 8.0, 16.0].map(|steps| {
        config.numerics.fixed_step = Some(SPAN / steps);
        let mut simulation = start(&config, &gas);
        simulation.restore(&developed).unwrap();
        simulation.advance_to(2e-10 + 4.0 * SPAN).unwrap();
        [0, 3, 8].map(|species| simulation.constituent(species).to_vec())
    });
    let orders = [0, 1, 2].map(|species| {
        let change = |index: usize| deviation(&solutions[index][species], &solutions[index + 1][species]);
        [0, 1].map(|index| (change(index) / change(index + 1)).log2())
    });
    assert!(orders.as_flattened().iter().all(|order| (order - 3.0).abs() < 0.3), "{orders:?}");
}

#[test]
fn charge_atoms_events_and_energy_add_up_through_a_pulse_and_its_afterglow() {
    static SEEDS: [Seed; 1] = [Seed::new(1e19, 5e-3, 1e-4)];
    let pulse = Voltage::Pulses { value: 35e3, rise: 5e-10, width: 2e-9, period: 1.0 };
    let mut config =
        with(Config::new(Geometry::PlaneToPlane { gap: 1e-2, streamer_radius: 3e-4 }, pulse), stiff());
    (config.initial.seeds, config.numerics.levels) = (&SEEDS, 10);
    config.numerics.set_tolerance(1e-3);
    let mut simulation = start(&config, &AIR);
    let totals = |simulation: &Simulation| {
        (0..9).map(|species| simulation.constituent_total(species)).collect::<Vec<_>>()
    };
    let first = totals(&simulation);
    for time in [2e-9, 1e-7, 1e-5] {
        simulation.advance_to(time).unwrap();
        let now = totals(&simulation);
        assert!(
            now.iter().all(|&total| total > 0.0)
                && (0..9).all(|species| simulation.constituent(species).iter().all(|&n| n >= 0.0))
        );
        assert!(
            net_charge(&simulation).abs() < 1e-11 * simulation.total(Species::PositiveIons),
            "{time}: {:e}",
            net_charge(&simulation)
        );
        let atoms: f64 = STIFF_SPECIES.iter().zip(&now).map(|((.., atoms), total)| atoms * total).sum();
        assert!((atoms / first[6] - 1.0).abs() < 1e-12, "{time}: {atoms:e}");
        for species in 3..9 {
            let count = |side: &[usize]| side.iter().filter(|&&other| other == species).count() as f64;
            let terms = STIFF_REACTIONS
                .iter()
                .zip(simulation.reaction_events())
                .map(|((left, right, _), events)| (count(right) - count(left)) * events);
            let (made, turnover) =
                terms.fold((0.0, first[species]), |(made, all), term| (made + term, all + term.abs()));
            assert!((now[species] - first[species] - made).abs() < 1e-9 * turnover, "{time}: {species}");
        }
        let energy = integral(&simulation, |cell| simulation.energy_density()[cell]);
        assert!((energy / simulation.deposited_energy() - 1.0).abs() < 1e-12);
    }
    assert!(simulation.counters().mesh_changes > 20);
}

#[test]
fn each_ion_drifts_and_diffuses_by_its_own_mobility() {
    const MOBILITIES: [f64; 2] = [1e-4, 3e-4];
    static SEEDS: [Seed; 1] = [Seed::new(1e10, 7e-3, 2e-4)];
    static SPECIES: [Constituent; 4] = [
        Constituent::ELECTRONS,
        Constituent::new(1, 0.0, 0.0),
        Constituent::new(1, MOBILITIES[0], 0.0),
        Constituent::new(1, MOBILITIES[1], 0.0),
    ];
    let mut chemistry =
        Chemistry::new(&SPECIES, vec![constant(&[1], &[2], 1e10), constant(&[1], &[3], 1e10)].leak());
    chemistry.positive_ion = Some(1);
    let mut config = with(Config::new(Geometry::Planar { gap: 1e-2 }, Voltage::Constant(1e3)), chemistry);
    (config.initial.seeds, config.numerics.density_floor, config.numerics.levels) = (&SEEDS, 1e3, 10);
    let (time, field) = (1e-4, -1e5);
    let simulation = run(&config, &AIR, time);
    let (places, mut current) = (centres(&simulation), 0.0);
    for (species, mobility) in (2..).zip(MOBILITIES) {
        let (density, total) = (simulation.constituent(species), simulation.constituent_total(species));
        let mean = integral(&simulation, |cell| places[cell] * density[cell]) / total;
        let variance = integral(&simulation, |cell| (places[cell] - mean).powi(2) * density[cell]) / total;
        let diffusion = mobility * BOLTZMANN * 300.0 / ELEMENTARY_CHARGE;
        assert!((mean - 7e-3 - mobility * field * time).abs() < 1e-6, "{mean}");
        assert!((variance / (2e-8 + 2.0 * diffusion * time) - 1.0).abs() < 0.01, "{variance}");
        current -= ELEMENTARY_CHARGE * total * mobility * field / 1e-2;
    }
    assert!(
        (simulation.current_density() / current - 1.0).abs() < 1e-3,
        "{} {current}",
        simulation.current_density()
    );
}

#[test]
fn the_edge_of_a_neutral_species_lasts_but_frees_the_finest_cells() {
    static SEEDS: [Seed; 1] = [Seed::new(1e17, 4e-3, 3e-5)];
    static SPECIES: [Constituent; 3] = [Constituent::ELECTRONS, Constituent::new(1, 0.0, 0.0), NEUTRAL];
    // With negative ions in excess, the seed vanishes exponentially, before it can spread.
    let reactions = vec![constant(&[0], &[3], 1e12), constant(&[1, 3], &[2], 1e-3)];
    let mut chemistry =
        Chemistry::new([&SPECIES[..], &[Constituent::new(-1, 0.0, 1e17)]].concat().leak(), reactions.leak());
    chemistry.positive_ion = Some(1);
    let mut config = with(
        Config::new(Geometry::PlaneToPlane { gap: 1e-2, streamer_radius: 1e-5 }, Voltage::Constant(0.0)),
        chemistry,
    );
    config.initial.seeds = &SEEDS;
    let mut simulation = start(&config, &AIR);
    let seeded = simulation.total(Species::PositiveIons);
    assert_eq!(simulation.levels().iter().max(), Some(&11));
    (1..=100).for_each(|tick| simulation.advance_to(f64::from(tick) * 1e-5).unwrap());
    assert_eq!(simulation.levels().iter().max(), Some(&8));
    assert!((simulation.constituent_total(2) / seeded - 1.0).abs() < 1e-12);
    assert!(simulation.constituent(2).iter().any(|&density| density > 5e16));
}
