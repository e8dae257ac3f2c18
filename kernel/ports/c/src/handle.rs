//! Objects that live in the caller's buffer, and the check that a handle is one of them.

use std::ffi::c_void;
use std::mem::{MaybeUninit, take};
use std::slice;

use crate::pointers::{checked, output};
use crate::status::{Failure, Outcome, STREAMER_ERROR_INVALID_HANDLE};

/// What is left of the caller's buffer. C keeps it alive, so it is lent as `'static`.
pub(crate) struct Block(&'static mut [u8]);

impl Block {
    /// The bytes that `count` values take, wherever they start.
    pub const fn bytes_for<T>(count: usize) -> usize {
        count * size_of::<T>() + align_of::<T>() - 1
    }

    /// # Safety
    /// `buffer` is null or points to `bytes` bytes that nothing else uses from now on.
    pub unsafe fn new(buffer: *mut c_void, bytes: usize, needed: usize) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        unsafe { output(buffer.cast(), bytes, needed, "buffer").map(Self) }
    }

    /// Room for `count` values, which the size query must have counted.
    fn reserve<T>(&mut self, count: usize) -> &'static mut [MaybeUninit<T>] {
        let taken = self.take_bytes(Self::bytes_for::<T>(count));
        let padding = taken.as_ptr().addr().wrapping_neg() % align_of::<T>();
        // SAFETY: aligned, and `bytes_for` allows for the padding.
        unsafe { slice::from_raw_parts_mut(taken[padding..].as_mut_ptr().cast(), count) }
    }

    pub fn store<T>(&mut self, value: T) -> &'static mut T {
        self.reserve(1)[0].write(value)
    }

    pub fn store_each<S, T>(&mut self, values: &[S], convert: impl Fn(&S) -> T) -> &'static [T] {
        let slots = self.reserve::<T>(values.len());
        for (slot, value) in slots.iter_mut().zip(values) {
            slot.write(convert(value));
        }
        // SAFETY: every slot has just been written.
        unsafe { slice::from_raw_parts(slots.as_ptr().cast(), slots.len()) }
    }

    pub fn take_bytes(&mut self, count: usize) -> &'static mut [u8] {
        let (taken, rest) = take(&mut self.0).split_at_mut(count);
        self.0 = rest;
        taken
    }
}

/// An object that C holds a pointer to.
pub(crate) trait Handle: Sized + 'static {
    /// Tells one kind from another.
    const KIND: usize;
    /// The argument's name in the header.
    const NAME: &str;
}

/// The seal is the kind mixed with the address, so it does not survive a move. It is off during a
/// call, which refuses a callback that calls back, and stays off after a panic.
#[repr(C)]
struct Sealed<T> {
    seal: usize,
    object: T,
}

pub(crate) const fn bytes_for<T: Handle>() -> usize {
    Block::bytes_for::<Sealed<T>>(1)
}

/// Moves `object` into the block, and returns its handle.
pub(crate) fn issue<T: Handle>(block: &mut Block, object: T) -> *mut T {
    let sealed = block.store(Sealed { seal: 0, object });
    sealed.seal = T::KIND ^ (&raw const *sealed).addr();
    (&raw mut *sealed).cast()
}

/// Runs `action` on the object behind a handle.
///
/// # Safety
/// `handle` is null or points into a live buffer, which no other thread is using.
pub(crate) unsafe fn open<T: Handle>(handle: *const T, action: impl FnOnce(&mut T) -> Outcome) -> Outcome {
    let sealed = checked(handle.cast::<Sealed<T>>(), T::NAME)?.as_ptr();
    let seal = T::KIND ^ sealed.addr();
    // SAFETY: the seal is readable by the caller's promise. Where it is on, `issue` has put a `T`
    // behind it, and no other call is using that.
    unsafe {
        if (*sealed).seal != seal {
            let message = format_args!(
                "{} is not usable: it is of another kind, was moved or overwritten, is inside a \
                 call, or met an internal error",
                T::NAME
            );
            return Err(Failure::new(STREAMER_ERROR_INVALID_HANDLE, message));
        }
        (*sealed).seal = 0;
        let outcome = action(&mut (*sealed).object);
        (*sealed).seal = seal;
        outcome
    }
}
