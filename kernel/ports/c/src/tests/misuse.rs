//! Every mistake that can be detected is an error with a message, and harms nothing.

use std::ffi::c_void;
use std::mem::offset_of;
use std::ptr::null;

use super::*;
use crate::field::*;
use crate::gas::*;
use crate::handle;

const NULL: i32 = STREAMER_ERROR_NULL_POINTER;
const SHORT: i32 = STREAMER_ERROR_SHORT_BUFFER;
const INVALID: i32 = STREAMER_ERROR_INVALID_ARGUMENT;
const HANDLE: i32 = STREAMER_ERROR_INVALID_HANDLE;

#[test]
fn null_pointers_and_short_arrays_of_a_simulation_are_errors() {
    let (settings, run) = (settings(), Run::new(&settings()));
    let (mut size, mut number, mut handle) = (0, 0.0, null_mut());
    let mut spare = vec![0.0f64; run.buffer.len() / 8 + 1];
    let (array, bytes, it) = (spare.as_mut_ptr(), run.buffer.len(), run.handle);
    let (cells, state) = (run.count(STREAMER_COUNT_CELLS), run.save());
    unsafe {
        fails(streamer_config_init(null_mut(), size_of::<Settings>()), NULL, "config");
        fails(streamer_required_bytes(null(), &mut size), NULL, "config");
        fails(streamer_required_bytes(&settings, null_mut()), NULL, "bytes");
        fails(streamer_create(null(), array.cast(), bytes, &mut handle), NULL, "config");
        fails(streamer_create(&settings, null_mut(), bytes, &mut handle), NULL, "buffer");
        fails(streamer_create(&settings, array.cast(), bytes, null_mut()), NULL, "simulation");
        fails(streamer_create(&settings, array.cast(), bytes - 1, &mut handle), SHORT, "buffer");
        fails(streamer_create(&settings, array.cast(), usize::MAX, &mut handle), INVALID, "buffer");
        fails(streamer_step(null_mut(), 1.0), NULL, "simulation");
        fails(streamer_advance(null_mut(), 1.0), NULL, "simulation");
        fails(streamer_value(null(), STREAMER_VALUE_TIME, &mut number), NULL, "simulation");
        fails(streamer_value(it, STREAMER_VALUE_TIME, null_mut()), NULL, "value");
        fails(streamer_count(null(), STREAMER_COUNT_CELLS, &mut size), NULL, "simulation");
        fails(streamer_count(it, STREAMER_COUNT_CELLS, null_mut()), NULL, "count");
        fails(streamer_array(null(), STREAMER_ARRAY_FACES, array, cells + 1), NULL, "simulation");
        fails(streamer_array(it, STREAMER_ARRAY_FACES, null_mut(), cells + 1), NULL, "values");
        fails(streamer_array(it, STREAMER_ARRAY_FACES, array, cells), SHORT, "values");
        fails(streamer_save(null(), array.cast(), bytes), NULL, "simulation");
        fails(streamer_save(it, null_mut(), bytes), NULL, "state");
        fails(streamer_save(it, array.cast(), state.len() - 1), SHORT, "state");
        fails(streamer_restore(null_mut(), array.cast(), bytes), NULL, "simulation");
        fails(streamer_restore(it, null(), bytes), NULL, "state");
        fails(run.restore(&state[..state.len() - 1]), STREAMER_ERROR_INVALID_STATE, "length");

        fails(streamer_value(it, STREAMER_COUNT_CELLS, &mut number), INVALID, "STREAMER_VALUE_");
        fails(streamer_count(it, STREAMER_VALUE_TIME, &mut size), INVALID, "STREAMER_COUNT_");
        fails(streamer_array(it, STREAMER_VALUE_TIME, array, cells), INVALID, "STREAMER_ARRAY_");
        fails(streamer_array(it, STREAMER_ARRAY_PHOTOIONIZATION, array, cells), INVALID, "off");
        fails(streamer_step(it, 0.0), INVALID, "until");
        fails(streamer_advance(it, f64::NAN), INVALID, "finite");
    }
    assert!(handle.is_null() && spare.iter().all(|&value| value == 0.0));
    assert_eq!(run.save(), state);
}

#[test]
fn misuse_of_the_field_kernel_is_an_error() {
    let (faces, charge, mut field) = ([0.0, 0.5, 1.0], [1.0; 2], [7.0; 3]);
    let (faces, charge, values) = (faces.as_ptr(), charge.as_ptr(), field.as_mut_ptr());
    let (mut bytes, mut discs) = (0, null_mut());
    unsafe {
        fails(streamer_field_required_bytes(2, 0, null_mut()), NULL, "bytes");
        fails(streamer_field_required_bytes(0, 0, &mut bytes), INVALID, "cells");
        fails(streamer_field_required_bytes(2, 9, &mut bytes), INVALID, "STREAMER_METHOD_");
        succeeds(streamer_field_required_bytes(2, 0, &mut bytes));
        let mut buffer = vec![0u8; bytes];
        let memory = buffer.as_mut_ptr().cast();
        let create = |faces, radius, memory, bytes, discs| {
            streamer_field_create(faces, 2, radius, 0, 0, memory, bytes, discs)
        };
        let result = &raw mut discs;
        fails(create(null(), 0.1, memory, bytes, result), NULL, "faces");
        fails(create(faces, 0.1, null_mut(), bytes, result), NULL, "buffer");
        fails(create(faces, 0.1, memory, bytes, null_mut()), NULL, "field");
        fails(create(faces, 0.1, memory, bytes - 1, result), SHORT, "buffer");
        fails(create(faces, f64::NAN, memory, bytes, result), INVALID, "radius");
        succeeds(create(faces, 0.1, memory, bytes, result));

        fails(streamer_field_set_faces(null_mut(), faces, 2), NULL, "field");
        fails(streamer_field_set_faces(discs, null(), 2), NULL, "faces");
        fails(streamer_field_set_faces(discs, faces, usize::MAX), INVALID, "faces");
        fails(streamer_field_set_faces(discs, [0.0, 2.0, 1.0].as_ptr(), 2), INVALID, "increasing");
        fails(streamer_field_evaluate(null_mut(), charge, 2, values, 3), NULL, "field");
        fails(streamer_field_evaluate(discs, null(), 2, values, 3), NULL, "charge");
        fails(streamer_field_evaluate(discs, charge, 2, null_mut(), 3), NULL, "values");
        fails(streamer_field_evaluate(discs, charge, 2, values, 2), SHORT, "values");
        fails(streamer_field_evaluate(discs, charge, 1, values, 3), INVALID, "cells");
        fails(streamer_field_evaluate(discs, values, 2, values, 3), INVALID, "overlap");
        let spoilt = [0.0, f64::NAN];
        fails(streamer_field_evaluate(discs, spoilt.as_ptr(), 2, values, 3), INVALID, "charge[1]");
        fails(streamer_advance(discs.cast(), 1.0), HANDLE, "another kind");
        assert_eq!(*values, 7.0);
        succeeds(streamer_field_evaluate(discs, charge, 2, values, 3));
    }
}

#[test]
fn a_bad_setting_is_named() {
    type Spoil = fn(&mut Settings);
    let cases: [(Spoil, i32, &str); 18] = [
        (|it| it.size = 0, INVALID, "streamer_config_init"),
        (|it| it.size += 8, INVALID, "as new as the header"),
        (|it| it.geometry = 4, INVALID, "STREAMER_GEOMETRY_"),
        (|it| it.voltage_kind = -1, INVALID, "STREAMER_VOLTAGE_"),
        (|it| it.gas = 3, INVALID, "STREAMER_GAS_"),
        (|it| it.coupling = 3, INVALID, "STREAMER_COUPLING_"),
        (|it| it.solvers = 2, INVALID, "STREAMER_SOLVERS_"),
        (|it| it.simd = 5, INVALID, "STREAMER_SIMD_"),
        (|it| it.time_order = 0, INVALID, "time_order"),
        (|it| it.levels = 256 + 9, INVALID, "levels"),
        (|it| it.gap = f64::NAN, INVALID, "gap"),
        (|it| it.min_step = -1.0, INVALID, "min_step"),
        (|it| it.scheme = 2, INVALID, "STREAMER_SCHEME"),
        (|it| it.positive_ion_mobility = -2.0, INVALID, "positive_ion_mobility"),
        (|it| it.seeds = &Seed { width: 0.0, ..SEED }, INVALID, "width"),
        (|it| it.seeds = null(), NULL, "seeds"),
        (|it| (it.voltage_kind, it.table_length) = (STREAMER_VOLTAGE_TABLE, 2), NULL, "table_times"),
        (|it| it.gas = STREAMER_GAS_FUNCTION, NULL, "gas_function"),
    ];
    for (spoil, code, mention) in cases {
        let mut settings = settings();
        spoil(&mut settings);
        fails(required_bytes(&settings).unwrap_err(), code, mention);
    }
}

#[test]
fn the_required_bytes_suffice_at_every_alignment_and_nothing_else_is_touched() {
    let settings = Settings { tabulate_gas: 0, ..settings() };
    let bytes = required_bytes(&settings).unwrap();
    for offset in 0..64 {
        let (mut buffer, mut handle) = (vec![0x5a_u8; bytes + 128], null_mut());
        let start = buffer[offset..].as_mut_ptr().cast();
        succeeds(unsafe { streamer_create(&settings, start, bytes, &mut handle) });
        succeeds(unsafe { streamer_step(handle, 1e-9) });
        let mut outside = buffer[..offset].iter().chain(&buffer[offset + bytes..]);
        assert!(outside.all(|&byte| byte == 0x5a));
    }
}

#[test]
fn a_moved_buffer_is_refused() {
    let run = Run::new(&settings());
    let mut copy = run.buffer.clone();
    let moved = copy[run.handle.addr() - run.buffer.as_ptr().addr()..].as_mut_ptr();
    fails(unsafe { streamer_advance(moved.cast(), 1e-9) }, HANDLE, "moved");
}

#[test]
fn a_panic_becomes_an_error_and_closes_the_handle() {
    let run = Run::new(&settings());
    let status = guard(|| unsafe { handle::open(run.handle, |_| panic!("{}", "long ".repeat(99))) });
    fails(status, STREAMER_ERROR_INTERNAL, "internal error: long");
    fails(run.advance(1e-9), HANDLE, "internal error");
}

#[test]
fn a_gas_that_calls_back_or_gives_nan_is_an_error() {
    /// Once it has a handle, it steps that and gives NaN.
    unsafe extern "C" fn gas(context: *mut c_void, _: f64, result: *mut GasCoefficients) {
        unsafe {
            let (handle, status) = &mut *context.cast::<(*mut Discharge, i32)>();
            if !handle.is_null() {
                *status = streamer_step(*handle, 1.0);
                (*result).ionization = f64::NAN;
            }
        }
    }
    let context = std::cell::Cell::new((null_mut(), STREAMER_OK));
    let run = Run::new(&Settings {
        gas: STREAMER_GAS_FUNCTION,
        gas_function: Some(gas),
        gas_context: context.as_ptr().cast(),
        tabulate_gas: 0,
        ..settings()
    });
    context.set((run.handle, STREAMER_OK));
    fails(run.advance(1e-9), STREAMER_ERROR_INVALID_COEFFICIENT, "at t = ");
    assert_eq!(context.get().1, HANDLE);
    assert!(run.value(STREAMER_VALUE_TOTAL_ELECTRONS).is_finite());
}

#[test]
fn a_step_that_cannot_be_taken_is_an_error() {
    let run = Run::new(&Settings { coupling: STREAMER_COUPLING_EXPLICIT, min_step: 1e-9, ..settings() });
    fails(run.advance(1e-8), STREAMER_ERROR_STEP_FAILED, "x = ");
}

/// Compiled programs depend on these.
#[test]
#[cfg(target_pointer_width = "64")]
fn the_released_layout_stays() {
    let offsets = [
        offset_of!(Settings, gap),
        offset_of!(Settings, table_times),
        offset_of!(Settings, seeds),
        offset_of!(Settings, gas_function),
        offset_of!(Settings, levels),
        offset_of!(Settings, max_leaves),
        offset_of!(Settings, min_step),
        offset_of!(Settings, scheme),
        offset_of!(Settings, model),
    ];
    assert_eq!(offsets, [16, 72, 120, 144, 232, 264, 320, 328, 336]);
}
