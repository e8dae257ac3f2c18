//! Creating, stepping and saving a simulation.

use std::ffi::c_void;

use streamer_kernel as kernel;
use streamer_kernel::Simulation;

use crate::chosen_gas::ChosenGas;
use crate::config::{Seed, Settings};
use crate::handle::{self, Block, Handle};
use crate::pointers::{checked, input, output};
use crate::status::{Outcome, guard};
use crate::translate::Arrays;

/// A discharge in progress, inside the caller's buffer.
pub struct Discharge(pub(crate) Simulation<'static>);

impl Handle for Discharge {
    const KIND: usize = 0x5354_5253;
    const NAME: &str = "simulation";
}

/// The bytes of the kernel's arena, and of the whole buffer, if the settings are valid.
fn measure(settings: &Settings, arrays: &Arrays) -> Outcome<(usize, usize)> {
    let mut config = settings.translate(arrays.times, arrays.values, &[])?;
    let arena = Simulation::required_bytes(&config)?;
    // There is no room yet for all the seeds in the kernel's layout. Nor do they depend on the voltage.
    config.voltage = kernel::Voltage::Constant(0.0);
    for seed in arrays.seeds {
        let (mut seeded, seeds) = (config, [seed.translate()]);
        seeded.initial.seeds = &seeds;
        seeded.validate()?;
    }
    let own = handle::bytes_for::<Discharge>()
        + Block::bytes_for::<ChosenGas>(1)
        + 2 * Block::bytes_for::<f64>(arrays.times.len())
        + Block::bytes_for::<kernel::Seed>(arrays.seeds.len());
    Ok((arena, arena + own))
}

/// Checks `config`, and gives the bytes that streamer_create needs for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_required_bytes(config: *const Settings, bytes: *mut usize) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (settings, bytes) = (Settings::read(config)?, checked(bytes, "bytes")?);
        ChosenGas::new(&settings)?;
        bytes.write(measure(&settings, &settings.arrays()?)?.1);
        Ok(())
    })
}

/// Builds a simulation at t = 0 in the `bytes` bytes of `buffer`. It copies `config` and its arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_create(
    config: *const Settings,
    buffer: *mut c_void,
    bytes: usize,
    simulation: *mut *mut Discharge,
) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (settings, result) = (Settings::read(config)?, checked(simulation, "simulation")?);
        let (gas, arrays) = (ChosenGas::new(&settings)?, settings.arrays()?);
        let (arena, needed) = measure(&settings, &arrays)?;
        let mut block = Block::new(buffer, bytes, needed)?;
        let config = settings.translate(
            block.store_each(arrays.times, f64::clone),
            block.store_each(arrays.values, f64::clone),
            block.store_each(arrays.seeds, Seed::translate),
        )?;
        let built = Simulation::in_buffer(&config, block.store(gas), block.take_bytes(arena))?;
        result.write(handle::issue(&mut block, Discharge(built)));
        Ok(())
    })
}

/// Takes one step, of the size that error control chooses, which ends at `until` s or before.
/// After an error the simulation still holds its last accepted state, which can be read and saved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_step(simulation: *mut Discharge, until: f64) -> i32 {
    let step = |Discharge(simulation): &mut Discharge| {
        while !simulation.step(until)?.accepted {}
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, step) })
}

/// Steps until the time is exactly `time` s; does nothing if that is past. Errors are as for a step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_advance(simulation: *mut Discharge, time: f64) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, |Discharge(it)| Ok(it.advance_to(time)?)) })
}

/// Writes the state to `state`, which has room for `bytes`. It takes STREAMER_COUNT_STATE_BYTES, in
/// a versioned format that is the same on every target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_save(
    simulation: *const Discharge,
    state: *mut c_void,
    bytes: usize,
) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        handle::open(simulation, |Discharge(it)| {
            Ok(it.save(output(state.cast(), bytes, it.state_bytes(), "state")?)?)
        })
    })
}

/// Continues from exactly the `bytes` that streamer_save wrote. With the same configuration and
/// vector instructions the continuation is the same bit for bit; `max_leaves` may differ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_restore(
    simulation: *mut Discharge,
    state: *const c_void,
    bytes: usize,
) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        handle::open(simulation, |Discharge(it)| Ok(it.restore(input(state.cast(), bytes, "state")?)?))
    })
}
