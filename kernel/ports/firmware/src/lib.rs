//! A discharge from one static block of memory: the part that all boards share.
//!
//! A board starts the processor, implements [`Board`] and calls `run`. The report has one
//! `name: value` a line, in SI units.

#![no_std]

mod cases;
mod discharge;
#[cfg(any(target_os = "none", target_arch = "wasm32"))]
mod memory;
#[cfg(target_os = "none")]
pub mod semihosted;

use core::fmt;

pub use cases::{CASES, Case, IMAGE, LARGEST_BLOCK_BYTES};
pub use discharge::Demonstration;
#[cfg(any(target_os = "none", target_arch = "wasm32"))]
pub use memory::run;

/// What the firmware needs from the hardware.
pub trait Board {
    /// Shows text.
    fn print(&mut self, text: &str);

    /// The instructions executed so far, if the board can tell. It is asked twice: before the first
    /// step and after the last.
    fn instructions(&mut self) -> Option<u64>;
}

/// Prints one line of the report.
#[inline(never)]
fn report(board: &mut dyn Board, name: &str, value: &dyn fmt::Display) {
    struct Console<'a>(&'a mut dyn Board);

    impl fmt::Write for Console<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.print(text);
            Ok(())
        }
    }

    // The console never fails.
    let _ = fmt::write(&mut Console(board), format_args!("{name}: {value}\n"));
}
