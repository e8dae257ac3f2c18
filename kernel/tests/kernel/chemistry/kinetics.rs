//! Reactions alone, in a gap without a field.

use streamer_kernel::{Chemistry, Config, Constituent, Geometry, Process, Voltage};

use super::lists::{NEUTRAL, constant, with};
use crate::cases::{AIR, run, start};

const DENSITY: f64 = 1e20;

/// The first of so many neutral species starts with [`DENSITY`].
fn vessel(neutrals: usize, reactions: Vec<Process>) -> Config<'static> {
    let mut constituents = vec![NEUTRAL; neutrals + 1];
    (constituents[0], constituents[1].initial) = (Constituent::ELECTRONS, DENSITY);
    let mut config = Config::new(Geometry::Planar { gap: 1.0 }, Voltage::Constant(0.0));
    config.numerics.levels = 3;
    with(config, Chemistry::new(constituents.leak(), reactions.leak()))
}

#[test]
fn a_chain_and_a_pair_follow_their_exact_solutions() {
    let (first, second, pair) = (1e9, 3e7, 1e-12);
    let mut chain = vessel(3, vec![constant(&[1], &[2], first), constant(&[2], &[3], second)]);
    let mut pairs = vessel(3, vec![constant(&[1, 1], &[2], pair), constant(&[], &[3], 1e25)]);
    for tolerance in [1e-4, 1e-7] {
        [&mut chain, &mut pairs].into_iter().for_each(|config| config.numerics.set_tolerance(tolerance));
        let (mut chain, mut pairs) = (start(&chain, &AIR), start(&pairs, &AIR));
        for time in [1e-9, 1e-8, 1e-7] {
            [&mut chain, &mut pairs].into_iter().for_each(|simulation| simulation.advance_to(time).unwrap());
            let middle = first / (first - second) * ((-second * time).exp() - (-first * time).exp());
            let left = 1.0 / (1.0 + 2.0 * pair * DENSITY * time);
            for (found, exact) in [
                (chain.constituent_total(2), middle),
                (pairs.constituent_total(1), left),
                (pairs.constituent_total(3), 1e5 * time),
            ] {
                assert!(
                    (found / DENSITY / exact - 1.0).abs() < 50.0 * tolerance,
                    "{tolerance} {time}: {found:e} {exact:e}"
                );
            }
        }
    }
}

/// Robertson's problem, whose solution is given by Hairer and Wanner and in the test set of Mazzia and
/// Magherini.
#[test]
fn robertsons_problem_is_solved_in_few_steps() {
    let reactions = vec![
        constant(&[1], &[2], 0.04),
        constant(&[2, 2], &[2, 3], 3e7 / DENSITY),
        constant(&[2, 3], &[1, 3], 1e4 / DENSITY),
    ];
    let mut config = vessel(3, reactions);
    config.numerics.set_tolerance(1e-6);
    let mut simulation = start(&config, &AIR);
    for (time, exact) in [
        (40.0, [0.715_827_07, 9.185_535e-6, 0.284_163_75]),
        (1e11, [2.083_340_15e-8, 8.333_360_77e-14, 0.999_999_979]),
    ] {
        simulation.advance_to(time).unwrap();
        let found = [1, 2, 3].map(|species| simulation.constituent_total(species) / DENSITY);
        assert!(
            found.iter().zip(exact).all(|(found, exact)| (found / exact - 1.0).abs() < 1e-4),
            "{found:?}"
        );
        assert!((found.iter().sum::<f64>() - 1.0).abs() < 1e-12, "{found:?}");
    }
    assert!(simulation.counters().accepted_steps < 3000, "{:?}", simulation.counters());
}

#[test]
fn an_overshoot_is_mended_without_losing_an_atom() {
    let mut config = vessel(4, (1..4).map(|species| constant(&[species], &[species + 1], 1e10)).collect());
    // Far beyond their lifetime, the method takes the second species below zero.
    config.numerics.fixed_step = Some(1e-9);
    let simulation = run(&config, &AIR, 1e-9);
    let totals = [1, 2, 3, 4].map(|species| simulation.constituent_total(species) / DENSITY);
    assert!(totals[1] == 0.0 && totals.iter().all(|&total| total >= 0.0), "{totals:?}");
    assert!((totals.iter().sum::<f64>() - 1.0).abs() < 1e-14);
    assert!((simulation.reaction_events()[2] / DENSITY - totals[3]).abs() < 1e-14);
}
