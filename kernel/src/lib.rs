//! Solver for 1.5D streamer discharges.

#![no_std]
