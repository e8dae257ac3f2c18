//! AArch64 with NEON and no C library. One image runs both as a program under qemu-user and on the
//! bare processor of QEMU's `virt` board, where its instructions can be counted.

#![no_std]
#![no_main]

use core::arch::{asm, global_asm};

use streamer_firmware::semihosted;

/// The timer runs at 62.5 MHz. Under `-icount shift=0` an instruction takes a nanosecond.
const INSTRUCTIONS_PER_TICK: u64 = 16;

// The emulator's loader has cleared the RAM. A bare processor starts at the first byte.
global_asm!(
    ".section .text.reset",
    "mov x0, 3 << 20", // CPACR.FPEN: allow floating point and NEON.
    "msr cpacr_el1, x0",
    "isb",
    "mov x0, 1",
    "b 2f",
    ".global _start",
    "_start:",
    "mov x0, 0",
    "2:",
    "ldr x1, =__stack_high",
    "mov sp, x1",
    "b {main}",
    main = sym main,
);

fn instructions() -> Option<u64> {
    let ticks: u64;
    // SAFETY: reading the timer has no effect.
    unsafe { asm!("mrs {}, cntvct_el0", out(reg) ticks) };
    Some(INSTRUCTIONS_PER_TICK * ticks)
}

extern "C" fn main(is_bare: bool) -> ! {
    // SAFETY: this runs once, on the stack that was just set, with no handler of any kind.
    unsafe { semihosted::run(if is_bare { instructions } else { || None }) }
}
