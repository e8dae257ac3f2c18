//! Reading a simulation.

use streamer_kernel::Species;

use crate::handle;
use crate::pointers::{checked, output};
use crate::simulation::Discharge;
use crate::status::{Failure, guard};

/// s.
pub const STREAMER_VALUE_TIME: i32 = 0;
/// Across the gap, V.
pub const STREAMER_VALUE_VOLTAGE: i32 = 1;
/// Where |E| is largest; in planar geometry, where the most ionizations take place, m.
pub const STREAMER_VALUE_HEAD: i32 = 2;
/// The largest |E|, V/m.
pub const STREAMER_VALUE_PEAK_FIELD: i32 = 3;
/// In the outer circuit, by Sato's formula, per cross-section of the discharge, A/m^2.
pub const STREAMER_VALUE_CURRENT_DENSITY: i32 = 4;
/// Since the start, per cross-section of the discharge, J/m^2.
pub const STREAMER_VALUE_DEPOSITED_ENERGY: i32 = 5;
/// The density integrated over the gap, 1/m^2.
pub const STREAMER_VALUE_TOTAL_ELECTRONS: i32 = 6;
/// Likewise.
pub const STREAMER_VALUE_TOTAL_POSITIVE_IONS: i32 = 7;
/// Likewise.
pub const STREAMER_VALUE_TOTAL_NEGATIVE_IONS: i32 = 8;

/// The cells of the present mesh.
pub const STREAMER_COUNT_CELLS: i32 = 100;
/// Steps that advanced the time.
pub const STREAMER_COUNT_ACCEPTED_STEPS: i32 = 101;
/// Steps that were tried in vain.
pub const STREAMER_COUNT_REJECTED_STEPS: i32 = 102;
/// What streamer_save would write now.
pub const STREAMER_COUNT_STATE_BYTES: i32 = 103;

/// At each of the cells + 1 faces: its position, from 0 to the gap, m.
pub const STREAMER_ARRAY_FACES: i32 = 200;
/// At each face: the field along +x, V/m.
pub const STREAMER_ARRAY_FIELD: i32 = 201;
/// At each face: the conduction current along +x, A/m^2.
pub const STREAMER_ARRAY_CONDUCTION_CURRENT: i32 = 202;
/// In each cell: the average density, 1/m^3.
pub const STREAMER_ARRAY_ELECTRONS: i32 = 203;
/// Likewise.
pub const STREAMER_ARRAY_POSITIVE_IONS: i32 = 204;
/// Likewise.
pub const STREAMER_ARRAY_NEGATIVE_IONS: i32 = 205;
/// In each cell: impact ionizations per electron, 1/s.
pub const STREAMER_ARRAY_IONIZATION_RATE: i32 = 206;
/// In each cell, if photoionization is on: the pairs that light makes, 1/(m^3 s).
pub const STREAMER_ARRAY_PHOTOIONIZATION: i32 = 207;

/// Reads one of STREAMER_VALUE_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_value(simulation: *const Discharge, which: i32, value: *mut f64) -> i32 {
    let read = |Discharge(it): &mut Discharge| {
        let result = match which {
            STREAMER_VALUE_TIME => it.time(),
            STREAMER_VALUE_VOLTAGE => it.voltage(),
            STREAMER_VALUE_HEAD => it.head().position,
            STREAMER_VALUE_PEAK_FIELD => it.head().field,
            STREAMER_VALUE_CURRENT_DENSITY => it.current_density(),
            STREAMER_VALUE_DEPOSITED_ENERGY => it.deposited_energy(),
            STREAMER_VALUE_TOTAL_ELECTRONS => it.total(Species::Electrons),
            STREAMER_VALUE_TOTAL_POSITIVE_IONS => it.total(Species::PositiveIons),
            STREAMER_VALUE_TOTAL_NEGATIVE_IONS => it.total(Species::NegativeIons),
            _ => return Err(Failure::unknown("which", which, "VALUE")),
        };
        // SAFETY: the header's contract.
        unsafe { checked(value, "value")?.write(result) };
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, read) })
}

/// Reads one of STREAMER_COUNT_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_count(simulation: *const Discharge, which: i32, count: *mut usize) -> i32 {
    let read = |Discharge(it): &mut Discharge| {
        let saturated = |steps: u64| steps.try_into().unwrap_or(usize::MAX);
        let result = match which {
            STREAMER_COUNT_CELLS => it.cells(),
            STREAMER_COUNT_ACCEPTED_STEPS => saturated(it.counters().accepted_steps),
            STREAMER_COUNT_REJECTED_STEPS => saturated(it.counters().rejected_steps),
            STREAMER_COUNT_STATE_BYTES => it.state_bytes(),
            _ => return Err(Failure::unknown("which", which, "COUNT")),
        };
        // SAFETY: the header's contract.
        unsafe { checked(count, "count")?.write(result) };
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, read) })
}

/// Copies one of STREAMER_ARRAY_* to `values`, which has room for `capacity` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_array(
    simulation: *const Discharge,
    which: i32,
    values: *mut f64,
    capacity: usize,
) -> i32 {
    let read = |Discharge(it): &mut Discharge| {
        let array = match which {
            STREAMER_ARRAY_FACES => it.faces(),
            STREAMER_ARRAY_FIELD => it.field(),
            STREAMER_ARRAY_CONDUCTION_CURRENT => it.conduction_current(),
            STREAMER_ARRAY_ELECTRONS => it.density(Species::Electrons),
            STREAMER_ARRAY_POSITIVE_IONS => it.density(Species::PositiveIons),
            STREAMER_ARRAY_NEGATIVE_IONS => it.density(Species::NegativeIons),
            STREAMER_ARRAY_IONIZATION_RATE => it.ionization_rate(),
            STREAMER_ARRAY_PHOTOIONIZATION => {
                it.photoionization().ok_or_else(|| Failure::invalid("photoionization is off"))?
            }
            _ => return Err(Failure::unknown("which", which, "ARRAY")),
        };
        // SAFETY: the header's contract.
        unsafe { output(values, capacity, array.len(), "values") }?.copy_from_slice(array);
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, read) })
}
