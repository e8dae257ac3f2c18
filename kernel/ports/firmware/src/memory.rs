//! The static block, and the measurement of the stack.

use core::hint::black_box;

use streamer_kernel::Backend;

use crate::{ARENA_BYTES, Board, demonstrate, report};

/// What the unused stack is filled with.
const PAINT: u8 = 0xa5;
/// More than the frames that are live while painting.
const PAINTER_BYTES: usize = 512;

static mut BLOCK: [u8; ARENA_BYTES] = [0; ARENA_BYTES];

// The board's memory map gives the ends of the stack, which grows downwards.
unsafe extern "C" {
    static mut __stack_low: u8;
    static mut __stack_high: u8;
}

/// Runs the firmware, and returns its exit status.
///
/// # Safety
/// Call it once, on the stack between `__stack_low` and `__stack_high`, with interrupts off.
pub unsafe fn run(board: &mut dyn Board) -> i32 {
    // SAFETY: this is the only call, so nothing else refers to the block.
    let block = unsafe { (&raw mut BLOCK).as_mut().unwrap_unchecked() };
    let (low, high) = (&raw mut __stack_low, &raw mut __stack_high);
    let here = (&raw const *black_box(&low)).addr();
    let painted = here.saturating_sub(low.addr() + PAINTER_BYTES);
    for offset in 0..painted {
        // SAFETY: this part of the stack is below every live frame.
        unsafe { low.wrapping_add(offset).write_volatile(PAINT) };
    }

    // Through a pointer, so that its frame is not merged into this one.
    let outcome =
        black_box(demonstrate as fn(&mut dyn Board, &mut [u8], _) -> _)(board, block, Backend::detect());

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
