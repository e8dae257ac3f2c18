//! Creating, stepping and saving a simulation.

use std::ffi::c_void;

use streamer_kernel::{Bump, Gas, Room, Simulation};

use crate::chosen_gas::ChosenGas;
use crate::config::Settings;
use crate::discharge::{Discharge, Heap, Problem};
use crate::handle;
use crate::memory::{Allocation, Block, Measuring};
use crate::pointers::{checked, input, output};
use crate::status::{Failure, Outcome, guard};

/// A configuration that has been found valid.
struct Request {
    settings: Settings,
    gas: ChosenGas,
    /// For the handle, the gas and the arrays.
    own_bytes: usize,
    /// For the kernel, with as many cells as the settings allow.
    arena_bytes: usize,
}

impl Request {
    /// # Safety
    /// `config` and its pointers are null or valid.
    unsafe fn read(config: *const Settings) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        let settings = unsafe { Settings::read(config) }?;
        let (gas, scratch) = (ChosenGas::new(&settings)?, Bump::new());
        let bytes = handle::bytes_for::<Discharge>() + Block::bytes_for::<ChosenGas>(1);
        let mut store = Measuring { scratch: &scratch, bytes };
        // SAFETY: the caller's promise.
        let config = unsafe { settings.translate(&gas.properties(), &mut store) }?;
        Ok(Self { settings, gas, own_bytes: store.bytes, arena_bytes: Simulation::required_bytes(&config)? })
    }

    fn bytes(&self) -> usize {
        self.own_bytes.saturating_add(self.arena_bytes)
    }

    /// Copies the gas and the arrays into the `block`. Also gives the cross-section, m².
    ///
    /// # Safety
    /// The arrays are as they were when it was read.
    unsafe fn store(self, block: &mut Block) -> Outcome<(Problem, f64)> {
        // SAFETY: the caller's promise.
        let config = unsafe { self.settings.translate(&self.gas.properties(), block) }?;
        Ok((Problem { config, gas: block.store(self.gas) }, self.settings.cross_section(&config.geometry)?))
    }
}

/// Checks `config`, and gives the bytes that streamer_create needs for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_required_bytes(config: *const Settings, bytes: *mut usize) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let request = Request::read(config)?;
        checked(bytes, "bytes")?.write(request.bytes());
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
        let (request, result) = (Request::read(config)?, checked(simulation, "simulation")?);
        let mut block = Block::new(buffer, bytes, request.bytes())?;
        let arena = block.take_bytes(request.arena_bytes);
        let (Problem { config, gas }, area) = request.store(&mut block)?;
        let kernel = Simulation::in_buffer(&config, gas, arena)?;
        result.write(handle::issue(&mut block, Discharge { kernel, area, heap: None }));
        Ok(())
    })
}

/// As streamer_create, but in memory of the library's own. That starts small and grows with the mesh,
/// up to `max_leaves` and `max_radial_cells`. The results are the same. Release it with streamer_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_new(config: *const Settings, simulation: *mut *mut Discharge) -> i32 {
    // SAFETY: the header's contract. Both allocations go into the handle, and last until it is freed.
    guard(|| unsafe {
        let (request, result) = (Request::read(config)?, checked(simulation, "simulation")?);
        let (allocation, mut block) = Allocation::new(request.own_bytes)?;
        let (problem, area) = request.store(&mut block)?;
        let (kernel, arena) = problem.fit(Room::first(&problem.config.numerics, false), None)?;
        let heap = Some(Heap { problem, arena, _block: allocation });
        result.write(handle::issue(&mut block, Discharge { kernel, area, heap }));
        Ok(())
    })
}

/// Releases a simulation of streamer_new, which must not be used again. A null pointer is no error.
/// After STREAMER_ERROR_INTERNAL its memory cannot be released.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_free(simulation: *mut Discharge) -> i32 {
    guard(|| {
        if simulation.is_null() {
            return Ok(());
        }
        // The handle lies in this memory, so that is dropped only once the handle is closed again.
        let mut heap = None;
        let take = |it: &mut Discharge| {
            heap = it.heap.take();
            Ok(())
        };
        // SAFETY: the header's contract.
        unsafe { handle::open(simulation, take) }?;
        heap.map(drop)
            .ok_or_else(|| Failure::invalid("simulation is of streamer_create: free its buffer instead"))
    })
}

/// Takes one step, of the size that error control chooses, which ends at `until` s or before.
/// After an error the simulation still holds its last accepted state, which can be read and saved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_step(simulation: *mut Discharge, until: f64) -> i32 {
    let step = |it: &mut Discharge| {
        while !it.attempt(until)? {}
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, step) })
}

/// Steps until the time is exactly `time` s; does nothing if that is past. Errors are as for a step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_advance(simulation: *mut Discharge, time: f64) -> i32 {
    let advance = |it: &mut Discharge| {
        if !time.is_finite() {
            return Err(Failure::invalid("time must be finite"));
        }
        while it.kernel.time() < time {
            it.attempt(time)?;
        }
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, advance) })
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
        handle::open(simulation, |Discharge { kernel, .. }| {
            Ok(kernel.save(output(state.cast(), bytes, kernel.state_bytes(), "state")?)?)
        })
    })
}

/// Continues from exactly the `bytes` that streamer_save wrote. With the same configuration and
/// vector instructions the continuation is the same bit for bit; `max_leaves` and
/// `max_radial_cells` may differ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_restore(
    simulation: *mut Discharge,
    state: *const c_void,
    bytes: usize,
) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, |it| it.restore(input(state.cast(), bytes, "state")?)) })
}
