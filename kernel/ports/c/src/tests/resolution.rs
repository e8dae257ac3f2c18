//! A mesh that chooses its depth, in memory that follows it.

use streamer_kernel::Gas;

use super::*;

/// A simulation in the library's memory.
fn growing(settings: &Settings) -> Run {
    let mut handle = null_mut();
    succeeds(unsafe { streamer_new(settings, &mut handle) });
    Run { handle, buffer: Vec::new() }
}

fn arena_leaves(run: &Run) -> usize {
    let mut leaves = 0;
    let read = |it: &mut Discharge| {
        leaves = it.heap.as_ref().unwrap().arena.room.leaves;
        Ok(())
    };
    succeeds(guard(|| unsafe { crate::handle::open(run.handle, read) }));
    leaves
}

fn excess(run: &Run, limit: i32) -> [f64; 3] {
    let [mut excess, mut position, mut rate] = [f64::NAN; 3];
    succeeds(unsafe { streamer_shortfall(run.handle, limit, &mut excess, &mut position, &mut rate) });
    [excess, position, rate]
}

#[test]
fn memory_that_grows_gives_the_bits_of_a_large_buffer() {
    let settings = Settings { seed_count: 0, levels: 13, max_levels: 16, mesh_tolerance: 1e-5, ..settings() };
    let (fixed, first, second) = (Run::new(&settings), growing(&settings), growing(&settings));
    let leaves = arena_leaves(&first);
    for run in [&fixed, &first] {
        succeeds(run.advance(3e-10));
    }
    assert!(arena_leaves(&first) > leaves, "{leaves}");
    assert!(first.save() == fixed.save());

    succeeds(second.restore(&first.save()));
    for run in [&fixed, &second] {
        succeeds(run.advance(3.2e-10));
    }
    assert!(second.save() == fixed.save());
    for run in [first, second] {
        succeeds(unsafe { streamer_free(run.handle) });
    }
}

#[test]
fn a_limit_that_binds_is_a_shortfall_at_the_head() {
    let shallow = Settings { levels: 7, max_levels: 8, ..settings() };
    let [limited, free] =
        [shallow, Settings { max_levels: 22, ..shallow }].map(|settings| Run::new(&settings));
    for run in [&limited, &free] {
        succeeds(run.advance(2e-9));
    }
    let [times, position, rate] = excess(&limited, STREAMER_LIMIT_LEVELS);
    assert!(times > 1.0 && rate > 0.0, "{times} {rate}");
    assert!((position - limited.value(STREAMER_VALUE_HEAD)).abs() < 3e-4, "{position}");
    assert_eq!(excess(&limited, STREAMER_LIMIT_LEAVES), [0.0; 3]);
    assert_eq!(excess(&free, STREAMER_LIMIT_LEVELS), [0.0; 3]);
}

#[test]
fn the_half_plane_has_its_rows_and_columns() {
    let run = Run::new(&Settings {
        model: STREAMER_MODEL_AXISYMMETRIC,
        streamer_radius: 0.0,
        radial_cells: 32,
        max_leaves: 256,
        ..settings()
    });
    let (rows, columns) = (run.count(STREAMER_COUNT_ROWS), run.count(STREAMER_COUNT_COLUMNS));
    assert_eq!((rows, columns), (run.count(STREAMER_COUNT_CELLS), 32));
    // The rate in each cell is the gas's, in the field of that cell.
    let [radial, axial, rates] =
        [STREAMER_ARRAY_RZ_FIELD_R, STREAMER_ARRAY_RZ_FIELD_Z, STREAMER_ARRAY_RZ_IONIZATION_RATE]
            .map(|which| run.array(which));
    assert_eq!(rates.len(), rows * columns);
    let at_tip = (rows - 1) * columns;
    let exact = streamer_kernel::paper::AIR.coefficients(radial[at_tip].hypot(axial[at_tip])).ionization;
    assert!((rates[at_tip] / exact - 1.0).abs() < 0.01, "{} {exact}", rates[at_tip]);
}
