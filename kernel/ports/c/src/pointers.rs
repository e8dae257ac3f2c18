//! The caller's pointers, checked as far as they can be.

use std::ptr::NonNull;
use std::slice;

use crate::status::{Failure, Outcome, STREAMER_ERROR_NULL_POINTER, STREAMER_ERROR_SHORT_BUFFER};

pub(crate) fn checked<T>(pointer: *const T, name: &str) -> Outcome<NonNull<T>> {
    let Some(pointer) = NonNull::new(pointer.cast_mut()) else {
        let message = format_args!("{name} is a null pointer");
        return Err(Failure::new(STREAMER_ERROR_NULL_POINTER, message));
    };
    if !pointer.is_aligned() {
        return Err(Failure::invalid(format_args!("{name} is not aligned")));
    }
    Ok(pointer)
}

/// Refuses what is surely a negative number that became a `size_t`.
fn plausible<T>(length: usize, name: &str) -> Outcome {
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::invalid(format_args!("{name} cannot have a length of {length}")));
    }
    Ok(())
}

/// An array to read. An empty one may be null.
///
/// # Safety
/// `start` is null or points to `length` values that outlive `'a`.
pub(crate) unsafe fn input<'a, T>(start: *const T, length: usize, name: &str) -> Outcome<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    plausible::<T>(length, name)?;
    // SAFETY: the caller's promise.
    Ok(unsafe { slice::from_raw_parts(checked(start, name)?.as_ptr(), length) })
}

/// An array that may be left out, and is then empty.
///
/// # Safety
/// As for [`input`].
pub(crate) unsafe fn optional_input<'a, T>(start: *const T, length: usize, name: &str) -> Outcome<&'a [T]> {
    // SAFETY: the caller's promise.
    unsafe { input(start, if start.is_null() { 0 } else { length }, name) }
}

/// The start of an array to write, if its `capacity` is at least what is `needed`.
pub(crate) fn room<T>(start: *mut T, capacity: usize, needed: usize, name: &str) -> Outcome<NonNull<T>> {
    let start = checked(start, name)?;
    plausible::<T>(capacity, name)?;
    if capacity < needed {
        let message = format_args!("{name} has a length of {capacity}, and {needed} is needed");
        return Err(Failure::new(STREAMER_ERROR_SHORT_BUFFER, message));
    }
    Ok(start)
}

/// The first `needed` values of an array to write. They are cleared, as C may not have set them.
///
/// # Safety
/// `start` is null or points to `capacity` numbers that nothing else uses during `'a`.
pub(crate) unsafe fn output<'a, T: Copy>(
    start: *mut T,
    capacity: usize,
    needed: usize,
    name: &str,
) -> Outcome<&'a mut [T]> {
    let start = room(start, capacity, needed, name)?;
    // SAFETY: the caller's promise; zero bytes are a number.
    unsafe {
        start.write_bytes(0, needed);
        Ok(slice::from_raw_parts_mut(start.as_ptr(), needed))
    }
}
