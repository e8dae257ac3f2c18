//! Where a simulation and the copies of its arrays lie: in the caller's buffer, or on the heap.

use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ffi::c_void;
use std::mem::{MaybeUninit, take};
use std::ptr::NonNull;
use std::slice;

use streamer_kernel::Bump;

use crate::pointers::output;
use crate::status::{Failure, Outcome, STREAMER_ERROR_OUT_OF_MEMORY};

/// A place for the arrays that the kernel borrows.
pub(crate) trait Store<'a> {
    fn copy<T: Copy>(&mut self, values: &[T]) -> &'a [T];
}

/// What is left of a buffer. It outlives the handle that it holds, so it is lent as `'static`.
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

    pub fn take_bytes(&mut self, count: usize) -> &'static mut [u8] {
        let (taken, rest) = take(&mut self.0).split_at_mut(count);
        self.0 = rest;
        taken
    }
}

impl Store<'static> for Block {
    fn copy<T: Copy>(&mut self, values: &[T]) -> &'static [T] {
        let slots = self.reserve::<T>(values.len());
        for (slot, &value) in slots.iter_mut().zip(values) {
            slot.write(value);
        }
        // SAFETY: every slot has just been written.
        unsafe { slice::from_raw_parts(slots.as_ptr().cast(), slots.len()) }
    }
}

/// Holds the arrays for the length of a call, and counts what they will take in a [`Block`].
pub(crate) struct Measuring<'a> {
    pub scratch: &'a Bump,
    pub bytes: usize,
}

impl<'a> Store<'a> for Measuring<'a> {
    fn copy<T: Copy>(&mut self, values: &[T]) -> &'a [T] {
        self.bytes += Block::bytes_for::<T>(values.len());
        self.scratch.alloc_slice_copy(values)
    }
}

/// Zeros on the heap. The system hands out their pages only as they are used. Unlike a `Box`, it may move
/// while its bytes are lent.
pub(crate) struct Allocation(NonNull<u8>, Layout);

impl Allocation {
    /// # Safety
    /// Nothing that is put into the block is used once the allocation is dropped.
    pub unsafe fn new(bytes: usize) -> Outcome<(Self, Block)> {
        let allocate = |layout| {
            // SAFETY: the layout is not empty.
            NonNull::new(unsafe { alloc_zeroed(layout) }).map(|start| Self(start, layout))
        };
        let Some(allocation) = Layout::array::<u8>(bytes.max(1)).ok().and_then(allocate) else {
            let message = format_args!("the system cannot give the {bytes} bytes that the simulation needs");
            return Err(Failure::new(STREAMER_ERROR_OUT_OF_MEMORY, message));
        };
        // SAFETY: these bytes are zeros, and last as long as the caller has promised.
        let block = Block(unsafe { slice::from_raw_parts_mut(allocation.0.as_ptr(), bytes) });
        Ok((allocation, block))
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        // SAFETY: `new` allocated it with this layout.
        unsafe { dealloc(self.0.as_ptr(), self.1) }
    }
}
