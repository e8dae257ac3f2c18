//! The static block, and the measurement of the stack.

use core::hint::black_box;

use streamer_kernel::Backend;

use crate::{Board, Case, Demonstration, IMAGE, LARGEST_BLOCK_BYTES, report};

/// What the unused stack is filled with.
const PAINT: u8 = 0xa5;
/// More than the frames that are live while painting.
const PAINTER_BYTES: usize = 512;

/// A wasm module runs every case that it has, and an image for bare metal only one.
const BLOCK_BYTES: usize = if cfg!(target_arch = "wasm32") { LARGEST_BLOCK_BYTES } else { IMAGE.block_bytes };

static mut BLOCK: [u8; BLOCK_BYTES] = [0; BLOCK_BYTES];

// The board's memory map gives the ends of the stack, which grows downwards.
unsafe extern "C" {
    static mut __stack_low: u8;
    static mut __stack_high: u8;
}

/// Runs a `case`, and returns the exit status.
///
/// # Safety
/// Call it once, on the stack between `__stack_low` and `__stack_high`, with interrupts off.
pub unsafe fn run(board: &mut dyn Board, case: Case) -> i32 {
    // SAFETY: this is the only call, so nothing else refers to the block.
    let block = unsafe { (&raw mut BLOCK).as_mut().unwrap_unchecked() };
    let (low, high) = (&raw mut __stack_low, &raw mut __stack_high);
    let here = (&raw const *black_box(&low)).addr();
    let painted = here.saturating_sub(low.addr() + PAINTER_BYTES);
    for offset in 0..painted {
        // SAFETY: this part of the stack is below every live frame.
        unsafe { low.wrapping_add(offset).write_volatile(PAINT) };
    }

    report(board, "model", &case.name);
    // Through a pointer, so that its frame is not merged into this one.
    let outcome = black_box(case.run)(&mut Demonstration { board, block, backend: Backend::detect() });

    let untouched = (0..painted)
        // SAFETY: as for painting.
        .take_while(|&offset| unsafe { low.wrapping_add(offset).read_volatile() } == PAINT)
        .count();
    let reserved = high.addr() - low.addr();
    report(board, "stack_bytes", &(reserved - untouched));
    report(board, "stack_reserved_bytes", &reserved);
    match outcome {
        Ok(()) => 0,
        Err(error) => {
            report(board, "error", &error);
            1
        }
    }
}
