//! Cortex-M7 with double-precision hardware, on Arm's MPS2 board with the AN500 image.

#![no_std]
#![no_main]

use streamer_firmware::semihosted;

/// The board's first timer, which counts down at 25 MHz.
const TIMER_CONTROL: *mut u32 = 0x4000_0000 as _;
const TIMER_VALUE: *mut u32 = 0x4000_0004 as _;
const TIMER_RELOAD: *mut u32 = 0x4000_0008 as _;
/// Under QEMU's `-icount shift=0`. On hardware the count is in nanoseconds.
const INSTRUCTIONS_PER_TICK: u64 = 40;

/// No interrupt is ever enabled, and the default table for all 240 would take 1 KiB of flash.
#[unsafe(no_mangle)]
#[unsafe(link_section = ".vector_table.interrupts")]
static __INTERRUPTS: [usize; 1] = [0];

fn instructions() -> Option<u64> {
    // SAFETY: the register exists on this board, and reading it has no effect.
    let ticks = u32::MAX - unsafe { TIMER_VALUE.read_volatile() };
    Some(INSTRUCTIONS_PER_TICK * u64::from(ticks))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: nothing else uses the timer, its interrupt stays off, and this runs once.
    unsafe {
        TIMER_RELOAD.write_volatile(u32::MAX);
        TIMER_CONTROL.write_volatile(1);
        semihosted::run(instructions)
    }
}
