//! RV32IMAC, whose floating point is all in software, on QEMU's `virt` board.

#![no_std]
#![no_main]

use riscv::register::minstret;
use streamer_firmware::semihosted;

#[riscv_rt::entry]
fn main() -> ! {
    // SAFETY: this runs once, and interrupts are off after a reset.
    unsafe { semihosted::run(|| Some(minstret::read64())) }
}
