//! Solver for 1.5D streamer discharges.

#![no_std]

mod config;
pub mod constants;
mod error;
mod gas;
mod simd;

pub use config::{
    Config, Coupling, FieldMethod, Geometry, Initial, Numerics, Photoionization, Seed, Solvers,
    TimeOrder, Voltage,
};
pub use error::{Cause, Error};
pub use gas::{AirBagheri, AirDuarte, Coefficients, Gas, GasProperties};
pub use simd::Backend;
