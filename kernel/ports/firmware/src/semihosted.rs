//! Boards whose console and exit are those of an emulator or a debug probe.

use semihosting::io::{self, Write};

use crate::Board;

struct Semihosted(fn() -> Option<u64>);

impl Board for Semihosted {
    fn print(&mut self, text: &str) {
        // There is nowhere to report a console that fails.
        let _ = io::stdout().and_then(|mut console| console.write_all(text.as_bytes()));
    }

    fn instructions(&mut self) -> Option<u64> {
        self.0()
    }
}

/// Runs the firmware with this counter of `instructions`, and exits with its status.
///
/// # Safety
/// As for [`crate::run`].
pub unsafe fn run(instructions: fn() -> Option<u64>) -> ! {
    // SAFETY: the caller's promise.
    semihosting::process::exit(unsafe { crate::run(&mut Semihosted(instructions), crate::IMAGE) })
}

/// The kernel does not panic on input. The code that prints the message of a bug takes 3 KiB, so only a debug
/// build has it.
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    if cfg!(debug_assertions) {
        semihosting::eprintln!("{info}");
    }
    semihosting::process::exit(101)
}
