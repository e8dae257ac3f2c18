//! The kernel as a C library. `include/streamer.h` is generated from these files, comments included.
//!
//! Three rules let the interface grow without breaking a compiled program: handles are opaque, the
//! configuration carries its own size, and what can be read is named by integer constants.

// The safety contract is the same for every function, and stands at the top of the header.
#![allow(clippy::missing_safety_doc)]

mod arrays;
mod chemistry;
mod choices;
mod chosen_gas;
mod config;
mod discharge;
mod electrodes;
mod field;
mod gas;
mod handle;
mod mechanism;
mod memory;
mod numerics;
mod pointers;
mod simulation;
mod status;
#[cfg(test)]
mod tests;
mod translate;
mod values;
