//! Objects that live in a block of memory, and the check that a handle is one of them.

use crate::memory::Block;
use crate::pointers::checked;
use crate::status::{Failure, Outcome, STREAMER_ERROR_INVALID_HANDLE};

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
