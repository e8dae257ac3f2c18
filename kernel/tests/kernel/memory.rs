use streamer_kernel::{Bump, Coupling, Error, FieldMethod, Photoionization, Simulation, Solvers};

use crate::cases::{AIR, start, streamer};

#[test]
fn nothing_is_allocated_after_set_up() {
    for (coupling, field, solvers) in [
        (Coupling::Explicit, FieldMethod::Direct, Solvers::Paper),
        (Coupling::Auto, FieldMethod::Fast, Solvers::Fast),
    ] {
        let mut config = streamer(coupling);
        (config.numerics.field, config.numerics.solvers) = (field, solvers);
        config.photoionization = Some(Photoionization::default());
        let (arena, mut simulation) = (Bump::new(), None);
        let set_up = allocation_counter::measure(|| simulation = Simulation::new(&config, &AIR, &arena).ok());
        let (mut simulation, taken) = (simulation.unwrap(), arena.chunk_capacity());
        let stepping = allocation_counter::measure(|| simulation.advance_to(2e-10).unwrap());
        assert_eq!((set_up.count_total, stepping.count_total, arena.chunk_capacity()), (1, 0, taken));
        assert!(simulation.counters().mesh_changes > 0);
    }
}

#[test]
fn the_required_bytes_are_exact_at_any_alignment() {
    let config = streamer(Coupling::Auto);
    let needed = Simulation::required_bytes(&config).unwrap();
    let mut memory = vec![0xff; needed + 64];
    for offset in [0, 1, 17, 63] {
        Simulation::in_buffer(&config, &AIR, &mut memory[offset..][..needed])
            .unwrap()
            .advance_to(1e-11)
            .unwrap();
        let error = Simulation::in_buffer(&config, &AIR, &mut memory[offset..][..needed - 1]).unwrap_err();
        assert!(matches!(error, Error::ArenaTooSmall { needed: asked, .. } if asked == needed));
    }
    let small = Bump::new();
    small.set_allocation_limit(Some(needed / 2));
    assert!(matches!(Simulation::new(&config, &AIR, &small), Err(Error::ArenaTooSmall { .. })));
}

#[test]
fn memory_follows_the_leaves_and_not_the_finest_grid() {
    let bytes = |levels| {
        let mut config = streamer(Coupling::Explicit);
        (config.numerics.levels, config.numerics.max_leaves) = (levels, 1000);
        Simulation::required_bytes(&config).unwrap()
    };
    assert!(bytes(24) - bytes(11) < 4096);
}

#[test]
fn a_full_arena_stops_at_a_valid_state_that_a_larger_one_continues() {
    let mut config = streamer(Coupling::Explicit);
    let (mut roomy, mut unbroken) = (start(&config, &AIR), start(&config, &AIR));
    config.numerics.max_leaves = roomy.cells() + 20;
    let mut tight = start(&config, &AIR);
    let error = tight.advance_to(2e-9).unwrap_err();
    assert!(
        matches!(error, Error::TooManyLeaves { needed, capacity, time, .. } if needed > capacity && time == tight.time())
    );
    assert!(matches!(tight.step(2e-9), Err(Error::TooManyLeaves { .. })));

    let mut saved = vec![0; tight.state_bytes()];
    tight.save(&mut saved).unwrap();
    roomy.restore(&saved).unwrap();
    roomy.advance_to(2e-9).unwrap();
    unbroken.advance_to(2e-9).unwrap();
    assert_eq!(roomy.field(), unbroken.field());
}

#[test]
fn a_full_arena_gives_up_the_deepest_levels_and_says_so() {
    let run = |max_leaves| {
        let mut config = crate::cases::streamer(streamer_kernel::Coupling::Auto);
        (config.numerics.levels, config.numerics.max_levels, config.numerics.max_leaves) =
            (7, Some(14), max_leaves);
        let mut simulation = crate::cases::run(&config, &crate::cases::AIR, 4e-9);
        (simulation.cells(), simulation.shortfalls().next().map(|shortfall| shortfall.limit))
    };
    let ((cells, limit), (fewer, cramped)) = (run(1024), run(96));
    assert!(limit.is_none() && fewer <= 96 && cells > 96, "{cells} {fewer}");
    assert_eq!(cramped, Some(streamer_kernel::Limit::Leaves));
}
