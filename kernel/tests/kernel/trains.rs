//! What pulse trains in (r, z) need: implicit steps, reaction lists, a resistor, and fresh gas.

use std::f64::consts::PI;

use streamer_kernel::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use streamer_kernel::{
    Chemistry, Circuit, Config, Constituent, Coupling, Gas, Geometry, Photoionization, Process, Rate, Rod,
    Seed, Simulation, Species, Voltage,
};

use crate::cases::{AIR, Constant, Threads, backends, deviation, run, saved, start};

const GAP: f64 = 4e-3;
const PLATES: Geometry = Geometry::AxisymmetricPlates { gap: GAP, outer_radius: GAP };
const TIP: Geometry = Geometry::AxisymmetricTip { gap: GAP, tip_radius: 8e-4 };
const ROD: Geometry = Geometry::AxisymmetricRod { gap: GAP, rod: Rod::new(2e-3, 8e-4), outer_radius: 6e-3 };
const COUPLINGS: [Coupling; 2] = [Coupling::Explicit, Coupling::Implicit];
const DRIFTING: Constant = Constant { mobility: 0.04, diffusion: 0.1, ionization: 0.0 };

fn coarse(geometry: Geometry, voltage: Voltage<'static>, coupling: Coupling) -> Config<'static> {
    let mut config = Config::new(geometry, voltage);
    let numerics = &mut config.numerics;
    (numerics.levels, numerics.max_leaves, numerics.coupling) = (6, 256, coupling);
    if geometry.is_axisymmetric() {
        (numerics.radial_cells, numerics.core_radius) = (32, Some(1e-3));
    }
    config
}

/// A pulse on a seed of this `peak` at the driven electrode.
fn pulsed(geometry: Geometry, volts: f64, peak: f64, coupling: Coupling) -> Config<'static> {
    let (times, values) = (&[0.0, 2e-10, 5e-10, 7e-10], vec![0.0, volts, volts, 0.0].leak());
    let mut config = coarse(geometry, Voltage::Table { times, values, period: None }, coupling);
    config.initial.seeds = vec![Seed::new(peak, GAP, 6e-4)].leak();
    config
}

fn reaction(reactants: &[usize], products: &[usize], rate: Rate) -> Process {
    Process::new(reactants, products, rate).unwrap()
}

/// The three species of `AIR`, and two neutral ones that count the ions which have recombined.
fn spelled_out() -> Chemistry<'static> {
    let (gas, fields) =
        (AIR.properties(), Vec::from_iter((0..3000).map(|knot| 1e4 * f64::from(knot))).leak());
    let table = |of: fn(streamer_kernel::Coefficients) -> f64| {
        fields.iter().map(move |&field| of(AIR.coefficients(field)))
    };
    let tables =
        Vec::from_iter(table(|c| c.ionization).chain(table(|c| c.attachment)).chain(table(|c| c.detachment)));
    let mut neutral = Constituent::new(0, 0.0, 0.0);
    neutral.diffusion = 1e-3;
    let ions = [(1, gas.positive_ion_mobility), (-1, gas.negative_ion_mobility)]
        .map(|(charge, mobility)| Constituent::new(charge, mobility, 0.0));
    let reactions = vec![
        reaction(&[0], &[0, 0, 1], Rate::Table(0)),
        reaction(&[0], &[2], Rate::Table(1)),
        reaction(&[2], &[0], Rate::Table(2)),
        reaction(&[0, 1], &[3], Rate::Constant(gas.electron_ion_recombination)),
        reaction(&[1, 2], &[3], Rate::Constant(gas.ion_ion_recombination)),
        reaction(&[3], &[4], Rate::Constant(3e10)),
    ];
    let mut list = Chemistry::new(
        vec![Constituent::ELECTRONS, ions[0], ions[1], neutral, neutral].leak(),
        reactions.leak(),
    );
    (list.fields, list.tables, list.positive_ion, list.negative_ion) =
        (fields, tables.leak(), Some(1), Some(2));
    list
}

/// The three counts, and the energy.
fn outcome(simulation: &Simulation) -> [f64; 4] {
    let section = simulation.section().unwrap();
    let [electrons, positive, negative] = Species::ALL.map(|species| section.count(species));
    [electrons, positive, negative, section.energy()]
}

#[track_caller]
fn assert_near<const N: usize>(values: [f64; N], expected: [f64; N], tolerance: f64) {
    let is_near = |(value, expected): (&f64, &f64)| (value / expected - 1.0).abs() < tolerance;
    assert!(values.iter().zip(&expected).all(is_near), "{values:?} {expected:?}");
}

#[test]
fn an_implicit_step_has_order_three() {
    let electrons = |steps: u32| {
        let mut config = coarse(TIP, Voltage::Constant(6e3), Coupling::Implicit);
        config.initial.seeds = vec![Seed::new(1e19, 0.6 * GAP, 8e-4)].leak();
        (config.numerics.adaptive_mesh, config.numerics.fixed_step) = (false, Some(2e-10 / f64::from(steps)));
        run(&config, &AIR, 2e-10).density(Species::Electrons).to_vec()
    };
    let exact = electrons(64);
    // The corners of the limiter show from an error of a few 1e-6 down.
    let [coarse, fine] = [1, 2].map(|steps| deviation(&electrons(steps), &exact));
    assert!((coarse / fine).log2() > 2.6, "{coarse:e} {fine:e}");
}

#[test]
fn implicit_steps_pass_the_relaxation_time_and_agree_with_explicit_ones() {
    for (geometry, volts) in [(ROD, 3e3), (TIP, -3e3), (PLATES, 5e3)] {
        let [explicit, implicit] = COUPLINGS.map(|coupling| {
            let mut config = pulsed(geometry, volts, 5e21, coupling);
            config.numerics.adaptive_mesh = false;
            run(&config, &DRIFTING, 5e-10)
        });
        let [many, few] =
            [&explicit, &implicit].map(|run| run.counters().accepted_steps + run.counters().rejected_steps);
        assert!(4 * few < many, "{geometry:?}: {few} {many}");
        let [stepped, exact] = [&implicit, &explicit].map(|run| run.section().unwrap());
        assert_near([stepped.charge(), stepped.energy()], [exact.charge(), exact.energy()], 0.01);
        assert!(deviation(implicit.field(), explicit.field()) < 0.01, "{geometry:?}");
    }
}

/// ⟨r²⟩ of a faint cloud grows by 4 D t, for electrons and for a neutral species.
#[test]
fn electrons_and_neutral_species_diffuse_as_they_should() {
    let (mut config, gas) =
        (coarse(PLATES, Voltage::Constant(0.0), Coupling::Implicit), Constant { mobility: 0.0, ..DRIFTING });
    let mut neutral = Constituent::new(0, 0.0, 0.0);
    neutral.diffusion = 0.002;
    let species = [Constituent::ELECTRONS, Constituent::new(1, 0.0, 0.0), neutral];
    let reactions = [reaction(&[1], &[1, 2], Rate::Constant(1e6))];
    let (seeds, mut list) = ([Seed::new(1e12, 0.5 * GAP, 3e-4)], Chemistry::new(&species, &reactions));
    list.positive_ion = Some(1);
    (config.initial.seeds, config.chemistry, config.numerics.radial_cells) = (&seeds, Some(list), 64);
    let simulation = run(&config, &gas, 1e-6);
    let section = simulation.section().unwrap();
    let spread = |species: usize| {
        let of_row = |row: usize| -> f64 {
            let cells = section.volumes(row).zip(section.constituent(species, row)).enumerate();
            cells.map(|(column, (volume, n))| volume * n * section.centre(row, column)[0].powi(2)).sum()
        };
        (0..section.rows()).map(of_row).sum::<f64>() / section.constituent_count(species)
    };
    // The neutral species is made at a steady rate, so its mean age is half the time.
    assert_near([spread(0) - spread(1), spread(2) - spread(1)], [4.0 * 0.1 * 1e-6, 2.0 * 0.002 * 1e-6], 0.01);
    assert!(1e-6 / simulation.counters().accepted_steps as f64 > 2.0 * simulation.time_scales().diffusion);
}

#[test]
fn a_list_that_spells_out_the_three_species_gives_their_result() {
    for (geometry, coupling) in [(ROD, Coupling::Explicit), (TIP, Coupling::Implicit)] {
        let mut config = pulsed(geometry, 1e4, 1e18, coupling);
        config.photoionization = Some(Photoionization::default());
        let three = run(&config, &AIR, 1e-9);
        config.chemistry = Some(spelled_out());
        assert_near(outcome(&run(&config, &AIR, 1e-9)), outcome(&three), 0.005);
    }
}

#[test]
fn a_uniform_gas_reacts_as_on_the_line() {
    let mut list = spelled_out();
    list.constituents = Vec::from_iter(
        list.constituents.iter().map(|each| Constituent::new(each.charge, each.mobility, 0.0)),
    )
    .leak();
    let on_axis = |geometry: Geometry, coupling| {
        let mut config = pulsed(geometry, 3e4, 0.0, coupling);
        (config.initial.electrons, config.initial.positive_ions, config.chemistry) = (1e17, 1e17, Some(list));
        let mut simulation = run(&config, &AIR, 7e-10);
        let in_pulse = [0, 1, 2, 3, 4].map(|species| simulation.constituent(species)[2]);
        simulation.advance_to(if coupling == Coupling::Auto { 1e-6 } else { 1e-9 }).unwrap();
        (
            in_pulse,
            [1, 2, 4].map(|species| simulation.constituent(species)[2]),
            simulation.energy_density()[2],
        )
    };
    let (line, plane) =
        (on_axis(Geometry::Planar { gap: GAP }, Coupling::Auto), on_axis(PLATES, Coupling::Auto));
    assert_near(plane.0, line.0, 0.005);
    assert_near(plane.1, line.1, 0.005);
    assert_near([plane.2], [line.2], 0.005);
    COUPLINGS.into_iter().for_each(|coupling| assert_near(on_axis(PLATES, coupling).0, line.0, 0.005));
}

/// The ions are at rest, so no atom leaves. The events are counted apart from the densities.
#[test]
fn atoms_and_charge_are_conserved_through_reactions_and_grids() {
    let mut list = spelled_out();
    let mut species = list.constituents.to_vec();
    (species[1].mobility, species[2].mobility) = (0.0, 0.0);
    list.constituents = &species;
    for geometry in [ROD, TIP, PLATES] {
        let mut config = pulsed(geometry, if geometry == PLATES { 2.4e4 } else { 1e4 }, 1e19, Coupling::Auto);
        let seeds = [Seed::new(1e19, 0.5 * GAP, 1.5e-4)];
        config.initial.seeds = if geometry == PLATES { &seeds } else { config.initial.seeds };
        let numerics = &mut config.numerics;
        (numerics.max_levels, numerics.max_radial_cells, numerics.core_radius) = (Some(8), Some(64), None);
        (numerics.radial_cells, numerics.mesh_tolerance, config.chemistry) = (16, 1e-3, Some(list));
        let mut simulation = start(&config, &AIR);
        let atoms = |simulation: &Simulation| {
            let count = |species| simulation.section().unwrap().constituent_count(species);
            [count(1) + count(3) + count(4), count(1) - count(0) - count(2)]
        };
        let ([first, _], mut shapes) = (atoms(&simulation), std::collections::BTreeSet::new());
        while simulation.time() < 3e-8 {
            simulation.step(3e-8).unwrap();
            shapes.insert(simulation.section().unwrap().corner(0, 1)[0].to_bits());
        }
        let ([last, charge], counters) = (atoms(&simulation), simulation.counters());
        assert!(
            shapes.len() > 1 && counters.mesh_changes > 5 && counters.implicit_steps > 10,
            "{geometry:?} {counters:?}"
        );
        assert_near([last], [first + simulation.reaction_events()[0]], 1e-11);
        assert!(geometry != PLATES || charge.abs() < 1e-11 * last, "{charge:e} {last:e}");
        let section = simulation.section().unwrap();
        assert!(
            (0..5 * section.rows())
                .flat_map(|index| section.constituent(index % 5, index / 5))
                .all(|&n| n >= 0.0)
        );
    }
}

/// A uniform plasma is a conductance G, so V = V₀ (1 − exp(−t (1 + RG)/RC))/(1 + RG).
#[test]
fn a_resistor_charges_a_conducting_gap_as_it_should() {
    let (area, resistance, density) = (PI * GAP * GAP, 2e3, 2e18);
    let (capacitance, ratio) = (
        VACUUM_PERMITTIVITY * area / GAP,
        1.0 + resistance * ELEMENTARY_CHARGE * 0.04 * density * area / GAP,
    );
    let rate = ratio / (resistance * capacitance);
    for (coupling, end) in
        [(Coupling::Explicit, 1.0 / rate), (Coupling::Implicit, 1.0 / rate), (Coupling::Auto, 1e4 / rate)]
    {
        let mut config = coarse(PLATES, Voltage::Constant(1e3), coupling);
        (config.initial.electrons, config.initial.positive_ions) = (density, density);
        config.electrodes.circuit = Some(Circuit::new(resistance, 1.0));
        let simulation = run(&config, &DRIFTING, end);
        let rise = -(-rate * end).exp_m1();
        let supplied = 1e3 / resistance * (end - (end - rise / rate) / ratio);
        assert_near(
            [simulation.voltage(), simulation.supplied_charge()],
            [1e3 * rise / ratio, supplied],
            2e-3,
        );
        assert!(simulation.counters().accepted_steps < 200, "{:?}", simulation.counters());
    }
}

#[test]
fn both_couplings_agree_on_a_rod_behind_a_resistor() {
    let [explicit, implicit] = COUPLINGS.map(|coupling| {
        let mut config = pulsed(ROD, 1.2e4, 1e20, coupling);
        (config.electrodes.circuit, config.chemistry) = (Some(Circuit::new(1e3, 1.0)), Some(spelled_out()));
        config.numerics.adaptive_mesh = false;
        let simulation = run(&config, &AIR, 5e-10);
        [simulation.voltage(), simulation.transferred_charge(), simulation.deposited_energy()]
    });
    assert_near(implicit, explicit, 0.005);
}

/// With a source S, a density tends to its fresh value and S τ more.
#[test]
fn fresh_gas_replaces_the_old_in_every_model() {
    let species = [Constituent::ELECTRONS, Constituent::new(1, 0.0, 0.0)];
    let mut list = Chemistry::new(&species, &[]);
    list.positive_ion = Some(1);
    for (geometry, list) in [PLATES, Geometry::Planar { gap: GAP }]
        .into_iter()
        .flat_map(|geometry| [(geometry, None), (geometry, Some(list))])
    {
        let mut config = coarse(geometry, Voltage::Constant(0.0), Coupling::Auto);
        (config.initial.electrons, config.initial.positive_ions, config.chemistry) = (1e12, 1e12, list);
        (config.background_ionization, config.residence_time) = (1e18, Some(1e-6));
        let simulation = run(&config, &DRIFTING, 2e-6);
        assert_near([simulation.density(Species::PositiveIons)[1]], [2e12 - 1e12 * (-2f64).exp()], 0.003);
    }
}

/// Fresh electrons attach at once, and settle at n/(1 + ν τ). That is a steady state, so its steps are longer
/// than 1/ν, which would make 27,000.
#[test]
fn fresh_gas_that_reacts_quickly_does_not_shorten_the_steps() {
    let (time, attachment) = (1e-3, AIR.coefficients(0.0).attachment);
    for geometry in [PLATES, Geometry::Planar { gap: GAP }] {
        // Neutral species do not diffuse on a line.
        let mut list = spelled_out();
        let still = |species: &Constituent| Constituent::new(species.charge, species.mobility, 0.0);
        list.constituents = Vec::from_iter(list.constituents.iter().map(still)).leak();
        for list in [None, Some(list)] {
            let mut config = coarse(geometry, Voltage::Constant(0.0), Coupling::Auto);
            (config.initial.electrons, config.initial.positive_ions) = (1e13, 1e13);
            (config.chemistry, config.residence_time) = (list, Some(time));
            let simulation = run(&config, &AIR, 0.5 * time);
            let electrons = simulation.density(Species::Electrons)[1];
            assert_near([electrons], [1e13 / (1.0 + attachment * time)], 0.01);
            // Implicit steps on a line hold the total of the electrons to the tolerance, and each step takes h/τ of them.
            let most = if list.is_some() && !geometry.is_axisymmetric() { 5000 } else { 300 };
            assert!(simulation.counters().accepted_steps < most, "{:?}", simulation.counters());
        }
    }
}

/// The arena starts as NaN, since parts of it are not cleared.
#[test]
fn a_list_gives_the_same_bits_on_any_threads_and_after_a_restore_and_allocates_nothing() {
    let mut config = pulsed(ROD, 1e4, 1e19, Coupling::Auto);
    (config.chemistry, config.numerics.max_radial_cells, config.numerics.core_radius) =
        (Some(spelled_out()), Some(48), None);
    (config.electrodes.circuit, config.residence_time) = (Some(Circuit::new(100.0, 1.0)), Some(1e-6));
    let mut whole = run(&config, &AIR, 5e-10);
    let [mut first, mut second] = [(); 2].map(|()| vec![0xff; Simulation::required_bytes(&config).unwrap()]);
    let [mut shared, mut restored] =
        [&mut first, &mut second].map(|buffer| Simulation::in_buffer(&config, &AIR, buffer).unwrap());
    shared.set_parallel(&Threads(3));
    shared.advance_to(5e-10).unwrap();
    for end in [3e-9, 2e-8] {
        restored.restore(&saved(&whole)).unwrap();
        assert_eq!(allocation_counter::measure(|| restored.advance_to(end).unwrap()).count_total, 0);
        [&mut whole, &mut shared].into_iter().for_each(|simulation| simulation.advance_to(end).unwrap());
        assert!(saved(&shared) == saved(&whole) && saved(&restored) == saved(&whole));
    }
    assert!(whole.counters().implicit_steps > 10 && whole.section().unwrap().rows() > 48);
}

#[test]
fn every_back_end_takes_the_same_implicit_steps() {
    let outcomes = Vec::from_iter(backends().map(|backend| {
        let mut config = pulsed(ROD, 5e3, 1e21, Coupling::Implicit);
        (config.numerics.backend, config.numerics.fixed_step, config.chemistry) =
            (backend, Some(2e-11), Some(spelled_out()));
        outcome(&run(&config, &AIR, 1e-10))
    }));
    outcomes.iter().for_each(|&outcome| assert_near(outcome, outcomes[0], 1e-8));
}
