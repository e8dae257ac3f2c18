//! Reading single numbers from a simulation.

use streamer_kernel::{Limit, Species};

use crate::discharge::{Discharge, no_section};
use crate::handle;
use crate::pointers::checked;
use crate::status::{Failure, Outcome, guard};

/// s.
pub const STREAMER_VALUE_TIME: i32 = 0;
/// Of the driven electrode, V.
pub const STREAMER_VALUE_VOLTAGE: i32 = 1;
/// Where |E| is largest; in planar geometry, where the most ionizations take place, m.
pub const STREAMER_VALUE_HEAD: i32 = 2;
/// The largest |E| on the axis, V/m.
pub const STREAMER_VALUE_PEAK_FIELD: i32 = 3;
/// On a line: in the outer circuit, by Sato's formula, per cross-section of the discharge, A/m^2.
pub const STREAMER_VALUE_CURRENT_DENSITY: i32 = 4;
/// On a line: since the start, per cross-section of the discharge, J/m^2.
pub const STREAMER_VALUE_DEPOSITED_ENERGY: i32 = 5;
/// The density on the axis, integrated over the gap, 1/m^2.
pub const STREAMER_VALUE_TOTAL_ELECTRONS: i32 = 6;
/// Likewise.
pub const STREAMER_VALUE_TOTAL_POSITIVE_IONS: i32 = 7;
/// Likewise.
pub const STREAMER_VALUE_TOTAL_NEGATIVE_IONS: i32 = 8;
/// In the outer circuit, of the whole discharge, A.
pub const STREAMER_VALUE_CURRENT: i32 = 9;
/// Its integral since the start, C.
pub const STREAMER_VALUE_CHARGE: i32 = 10;
/// The work of the field on the charges since the start, J.
pub const STREAMER_VALUE_ENERGY: i32 = 11;
/// Behind the resistor, V.
pub const STREAMER_VALUE_SOURCE_VOLTAGE: i32 = 12;
/// Across the gas alone, without the barriers, V.
pub const STREAMER_VALUE_GAS_VOLTAGE: i32 = 13;
/// What the source has given since the start, that on the capacitance included, C.
pub const STREAMER_VALUE_SUPPLIED_CHARGE: i32 = 14;
/// On the barrier at x = 0, or 0 if there is none, C/m^2.
pub const STREAMER_VALUE_SURFACE_CHARGE_0: i32 = 15;
/// Likewise at x = gap.
pub const STREAMER_VALUE_SURFACE_CHARGE_GAP: i32 = 16;
/// In (r, z): the r at which the radial field is largest, m.
pub const STREAMER_VALUE_RADIUS: i32 = 17;
/// In (r, z): the electrons in the whole domain.
pub const STREAMER_VALUE_ELECTRON_COUNT: i32 = 18;
/// In (r, z): the largest |E| anywhere in the gas, V/m.
pub const STREAMER_VALUE_MAX_FIELD: i32 = 19;
/// Its distance from the axis, m.
pub const STREAMER_VALUE_MAX_FIELD_R: i32 = 20;
/// Its height above the plane, m.
pub const STREAMER_VALUE_MAX_FIELD_Z: i32 = 21;

/// The cells of the present mesh, along the axis of the gap.
pub const STREAMER_COUNT_CELLS: i32 = 100;
/// Steps that advanced the time.
pub const STREAMER_COUNT_ACCEPTED_STEPS: i32 = 101;
/// Steps that were tried in vain.
pub const STREAMER_COUNT_REJECTED_STEPS: i32 = 102;
/// What streamer_save would write now.
pub const STREAMER_COUNT_STATE_BYTES: i32 = 103;
/// In (r, z): the rows of the half-plane. Beside a rod they go on to the upper plate.
pub const STREAMER_COUNT_ROWS: i32 = 104;
/// In (r, z): the cells of each row.
pub const STREAMER_COUNT_COLUMNS: i32 = 105;

/// The finest level that `levels` or `max_levels` allows.
pub const STREAMER_LIMIT_LEVELS: i32 = 400;
/// `max_leaves`.
pub const STREAMER_LIMIT_LEAVES: i32 = 401;
/// The most cells that there may be across the axis.
pub const STREAMER_LIMIT_RADIAL_CELLS: i32 = 402;

fn measure(discharge: &Discharge, which: i32) -> Outcome<f64> {
    let (it, area, section) = (&discharge.kernel, discharge.area, discharge.kernel.section());
    let largest = || it.largest_field().ok_or_else(no_section);
    Ok(match which {
        STREAMER_VALUE_TIME => it.time(),
        STREAMER_VALUE_VOLTAGE => it.voltage(),
        STREAMER_VALUE_HEAD => it.head().position,
        STREAMER_VALUE_PEAK_FIELD => it.head().field,
        STREAMER_VALUE_CURRENT_DENSITY => discharge.line()?.current_density(),
        STREAMER_VALUE_DEPOSITED_ENERGY => discharge.line()?.deposited_energy(),
        STREAMER_VALUE_TOTAL_ELECTRONS => it.total(Species::Electrons),
        STREAMER_VALUE_TOTAL_POSITIVE_IONS => it.total(Species::PositiveIons),
        STREAMER_VALUE_TOTAL_NEGATIVE_IONS => it.total(Species::NegativeIons),
        STREAMER_VALUE_CURRENT => section.map_or_else(|| area * it.current_density(), |all| all.current()),
        STREAMER_VALUE_CHARGE => section.map_or_else(|| area * it.transferred_charge(), |all| all.charge()),
        STREAMER_VALUE_ENERGY => section.map_or_else(|| area * it.deposited_energy(), |all| all.energy()),
        STREAMER_VALUE_SOURCE_VOLTAGE => it.source_voltage(),
        STREAMER_VALUE_GAS_VOLTAGE => it.gas_voltage(),
        STREAMER_VALUE_SUPPLIED_CHARGE => area * it.supplied_charge(),
        STREAMER_VALUE_SURFACE_CHARGE_0 => it.surface_charges()[0],
        STREAMER_VALUE_SURFACE_CHARGE_GAP => it.surface_charges()[1],
        STREAMER_VALUE_RADIUS => discharge.section()?.radius(),
        STREAMER_VALUE_ELECTRON_COUNT => discharge.section()?.count(Species::Electrons),
        STREAMER_VALUE_MAX_FIELD => largest()?.field,
        STREAMER_VALUE_MAX_FIELD_R => largest()?.r,
        STREAMER_VALUE_MAX_FIELD_Z => largest()?.z,
        _ => return Err(Failure::unknown("which", which, "VALUE")),
    })
}

/// Reads one of STREAMER_VALUE_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_value(simulation: *const Discharge, which: i32, value: *mut f64) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        handle::open(simulation, |it| {
            checked(value, "value")?.write(measure(it, which)?);
            Ok(())
        })
    })
}

/// Reads one of STREAMER_COUNT_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_count(simulation: *const Discharge, which: i32, count: *mut usize) -> i32 {
    let read = |discharge: &mut Discharge| {
        let it = &discharge.kernel;
        let saturated = |steps: u64| steps.try_into().unwrap_or(usize::MAX);
        let result = match which {
            STREAMER_COUNT_CELLS => it.cells(),
            STREAMER_COUNT_ACCEPTED_STEPS => saturated(it.counters().accepted_steps),
            STREAMER_COUNT_REJECTED_STEPS => saturated(it.counters().rejected_steps),
            STREAMER_COUNT_STATE_BYTES => it.state_bytes(),
            STREAMER_COUNT_ROWS => discharge.section()?.rows(),
            STREAMER_COUNT_COLUMNS => discharge.section()?.columns(),
            _ => return Err(Failure::unknown("which", which, "COUNT")),
        };
        // SAFETY: the header's contract.
        unsafe { checked(count, "count")?.write(result) };
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, read) })
}

/// Tells whether one of STREAMER_LIMIT_* keeps cells so wide that results are off by about 1 % or more.
/// `excess` is how many times too wide they are at the worst place, or 0. `position` is that place
/// along the axis, m, and `ionization_rate` is per electron there, 1/s: the error grows with its
/// integral over time. It costs a small part of a step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_shortfall(
    simulation: *mut Discharge,
    limit: i32,
    excess: *mut f64,
    position: *mut f64,
    ionization_rate: *mut f64,
) -> i32 {
    let read = |it: &mut Discharge| {
        let limit = match limit {
            STREAMER_LIMIT_LEVELS => Limit::Levels,
            STREAMER_LIMIT_LEAVES => Limit::Leaves,
            STREAMER_LIMIT_RADIAL_CELLS => Limit::RadialCells,
            _ => return Err(Failure::unknown("limit", limit, "LIMIT")),
        };
        let outputs = [
            checked(excess, "excess")?,
            checked(position, "position")?,
            checked(ionization_rate, "ionization_rate")?,
        ];
        let found = it.kernel.shortfalls().find(|shortfall| shortfall.limit == limit);
        let values = found.map_or([0.0; 3], |at| [at.excess, at.position, at.ionization_rate]);
        // SAFETY: the header's contract.
        outputs.into_iter().zip(values).for_each(|(output, value)| unsafe { output.write(value) });
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, read) })
}
