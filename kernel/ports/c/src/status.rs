//! Error codes and messages, and the guard that every call passes through.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::fmt;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use streamer_kernel::Error;

/// The call did its work.
pub const STREAMER_OK: i32 = 0;
/// A pointer is null.
pub const STREAMER_ERROR_NULL_POINTER: i32 = 1;
/// A buffer or an output array is too short.
pub const STREAMER_ERROR_SHORT_BUFFER: i32 = 2;
/// A setting or an argument is out of its range.
pub const STREAMER_ERROR_INVALID_ARGUMENT: i32 = 3;
/// The handle is of another kind, was moved, is inside a call, or met an internal error.
pub const STREAMER_ERROR_INVALID_HANDLE: i32 = 4;
/// The mesh needs more than `max_leaves` cells.
pub const STREAMER_ERROR_TOO_MANY_LEAVES: i32 = 5;
/// No step that is long enough can be taken.
pub const STREAMER_ERROR_STEP_FAILED: i32 = 6;
/// The gas gave a negative or non-finite coefficient, or the field is not finite.
pub const STREAMER_ERROR_INVALID_COEFFICIENT: i32 = 7;
/// A saved state is damaged, or belongs to another configuration or a later version.
pub const STREAMER_ERROR_INVALID_STATE: i32 = 8;
/// A fault in the library. The handle can no longer be used.
pub const STREAMER_ERROR_INTERNAL: i32 = 9;
/// The system has no memory for a simulation of streamer_new.
pub const STREAMER_ERROR_OUT_OF_MEMORY: i32 = 10;

const MESSAGE_BYTES: usize = 320;

thread_local! {
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// The code of an error whose message has been recorded.
pub(crate) struct Failure(i32);

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn new(code: i32, message: impl fmt::Display) -> Self {
        let mut text = [0; MESSAGE_BYTES];
        // A long message is cut, and the last byte stays zero.
        let _ = write!(&mut text[..MESSAGE_BYTES - 1], "{message}");
        MESSAGE.set(text);
        Self(code)
    }

    pub fn invalid(message: impl fmt::Display) -> Self {
        Self::new(STREAMER_ERROR_INVALID_ARGUMENT, message)
    }

    /// Says which element of an `array` it is about.
    pub fn about(self, array: &str, index: usize) -> Self {
        let text = MESSAGE.get();
        let cause = CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy();
        Self::new(self.0, format_args!("{array}[{index}]: {cause}"))
    }

    /// `value` is none of the constants that start with `prefix`.
    pub fn unknown(name: &str, value: i32, prefix: &str) -> Self {
        Self::invalid(format_args!("{name} is {value}, and must be one of the constants STREAMER_{prefix}_*"))
    }
}

/// Refuses a member of the configuration that `is_set`, but would have no effect without what it `needs`.
pub(crate) fn refuse(is_set: bool, member: &str, needs: &str) -> Outcome {
    if is_set {
        return Err(Failure::invalid(format_args!("{member} is set, and has no effect without {needs}")));
    }
    Ok(())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::InvalidSetting { .. } => STREAMER_ERROR_INVALID_ARGUMENT,
            Error::ArenaTooSmall { .. } => STREAMER_ERROR_SHORT_BUFFER,
            Error::TooManyLeaves { .. } => STREAMER_ERROR_TOO_MANY_LEAVES,
            Error::StepFailed { .. } => STREAMER_ERROR_STEP_FAILED,
            Error::InvalidCoefficient { .. } => STREAMER_ERROR_INVALID_COEFFICIENT,
            Error::InvalidState { .. } => STREAMER_ERROR_INVALID_STATE,
            _ => STREAMER_ERROR_INTERNAL,
        };
        Self::new(code, error)
    }
}

/// Runs the body of a C function, and turns its errors and panics into codes.
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> i32 {
    // Nothing half-changed is seen again: a handle stays closed after a panic.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => STREAMER_OK,
        Ok(Err(Failure(code))) => code,
        Err(panic) => {
            let cause = (panic.downcast_ref::<String>().map(String::as_str))
                .or(panic.downcast_ref::<&str>().copied())
                .unwrap_or("a panic");
            let message = format_args!("internal error: {cause}");
            Failure::new(STREAMER_ERROR_INTERNAL, message).0
        }
    }
}

/// The cause of this thread's latest error, with its time and place if it has them; or "".
/// The text stays until the thread's next error. Its wording may change between versions.
#[unsafe(no_mangle)]
pub extern "C" fn streamer_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn streamer_version() -> *const c_char {
    const VERSION: &[u8] = concat!(env!("CARGO_PKG_VERSION"), "\0").as_bytes();
    CStr::from_bytes_with_nul(VERSION).unwrap_or_default().as_ptr()
}
