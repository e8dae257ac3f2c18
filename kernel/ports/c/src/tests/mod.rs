//! The library through its C functions alone, against the kernel and against exact solutions.

// Every call passes pointers to live local variables, or null.
#![allow(clippy::undocumented_unsafe_blocks)]

mod misuse;
mod resolution;
mod results;

use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::ptr::null_mut;

use crate::arrays::*;
use crate::choices::*;
use crate::config::*;
use crate::discharge::Discharge;
use crate::simulation::*;
use crate::status::*;
use crate::values::*;

const SEED: Seed = Seed { peak: 1e19, center: 9e-3, width: 3e-4 };

#[track_caller]
fn succeeds(status: i32) {
    assert_eq!(status, STREAMER_OK, "{}", last_error());
}

#[track_caller]
fn fails(status: i32, code: i32, mention: &str) {
    assert_eq!(status, code, "{}", last_error());
    assert!(last_error().contains(mention), "{}", last_error());
}

fn last_error() -> String {
    let text = unsafe { CStr::from_ptr(streamer_last_error()) };
    text.to_str().unwrap().to_owned()
}

/// A small point-to-plane discharge.
fn settings() -> Settings {
    let mut blank = MaybeUninit::uninit();
    succeeds(unsafe { streamer_config_init(blank.as_mut_ptr(), size_of::<Settings>()) });
    Settings {
        gap: 1e-2,
        tip_radius: 324e-6,
        streamer_radius: 5e-4,
        voltage: 13e3,
        electrons: 1e14,
        positive_ions: 1e14,
        seeds: &SEED,
        seed_count: 1,
        levels: 9,
        ..unsafe { blank.assume_init() }
    }
}

fn required_bytes(settings: &Settings) -> Result<usize, i32> {
    let mut bytes = 0;
    match unsafe { streamer_required_bytes(settings, &mut bytes) } {
        STREAMER_OK => Ok(bytes),
        code => Err(code),
    }
}

/// A simulation with the buffer that it lives in.
struct Run {
    handle: *mut Discharge,
    buffer: Vec<u8>,
}

impl Run {
    fn new(settings: &Settings) -> Self {
        let bytes = required_bytes(settings).unwrap_or_else(|_| panic!("{}", last_error()));
        let (mut buffer, mut handle) = (vec![0xff; bytes], null_mut());
        succeeds(unsafe { streamer_create(settings, buffer.as_mut_ptr().cast(), bytes, &mut handle) });
        Self { handle, buffer }
    }

    fn advance(&self, time: f64) -> i32 {
        unsafe { streamer_advance(self.handle, time) }
    }

    fn value(&self, which: i32) -> f64 {
        let mut value = f64::NAN;
        succeeds(unsafe { streamer_value(self.handle, which, &mut value) });
        value
    }

    fn count(&self, which: i32) -> usize {
        let mut count = 0;
        succeeds(unsafe { streamer_count(self.handle, which, &mut count) });
        count
    }

    fn array(&self, which: i32) -> Vec<f64> {
        let mut length = 0;
        succeeds(unsafe { streamer_array_length(self.handle, which, &mut length) });
        let mut values = vec![f64::NAN; length + 1];
        succeeds(unsafe { streamer_array(self.handle, which, values.as_mut_ptr(), values.len()) });
        assert!(values.pop().unwrap().is_nan());
        values
    }

    fn save(&self) -> Vec<u8> {
        let mut state = vec![0; self.count(STREAMER_COUNT_STATE_BYTES)];
        succeeds(unsafe { streamer_save(self.handle, state.as_mut_ptr().cast(), state.len()) });
        state
    }

    fn restore(&self, state: &[u8]) -> i32 {
        unsafe { streamer_restore(self.handle, state.as_ptr().cast(), state.len()) }
    }
}
