//! WebAssembly with 128-bit SIMD. It needs only the two functions that `run.mjs` gives it.

#![no_std]
#![no_main]

use streamer_firmware::{Board, CASES};

#[link(wasm_import_module = "board")]
unsafe extern "C" {
    fn print(text: *const u8, bytes: usize);
    safe fn instruction_mark();
}

struct Engine;

impl Board for Engine {
    fn print(&mut self, text: &str) {
        // SAFETY: the engine only reads these bytes.
        unsafe { print(text.as_ptr(), text.len()) }
    }

    /// A module has no counter. The check counts the engine's instructions between the two marks.
    fn instructions(&mut self) -> Option<u64> {
        instruction_mark();
        None
    }
}

/// Runs the case that has this `index` among those of the module. It returns −1 if there is none.
///
/// # Safety
/// Call it once on each instance of the module.
#[unsafe(no_mangle)]
unsafe extern "C" fn run(index: usize) -> i32 {
    let Some(case) = CASES.into_iter().flatten().nth(index) else { return -1 };
    // SAFETY: the caller's promise; the linker defines the ends of the stack.
    unsafe { streamer_firmware::run(&mut Engine, case) }
}

#[panic_handler]
fn trap(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
