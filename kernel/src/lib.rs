//! A solver for streamer discharges in 1.5 dimensions and in (r, z), after Duarte et al. (arXiv:1103.0506).
//!
//! Electrons, positive ions and negative ions drift, diffuse and react along the axis of a gap. The
//! field is that of a stack of charged discs. In an axisymmetric geometry they move in (r, z), in the
//! field of Poisson's equation. The mesh and the time step adapt to a tolerance.
//!
//! The crate is `no_std`, has no I/O and no clock, and allocates nothing after set-up. The caller
//! gives the memory and drives the loop:
//!
//! ```
//! use streamer_kernel::{AirDuarte, Bump, Config, Geometry, Seed, Simulation, Voltage};
//!
//! let geometry = Geometry::PointToPlane { gap: 1e-2, tip_radius: 324e-6, streamer_radius: 5e-4 };
//! let seeds = [Seed::new(1e20, 1e-2, 2.7e-4)];
//! let mut config = Config::new(geometry, Voltage::Constant(13e3));
//! config.initial.seeds = &seeds;
//! config.initial.electrons = 1e14;
//! config.initial.positive_ions = 1e14;
//!
//! let (air, arena) = (AirDuarte::new(101_325.0, 300.0), Bump::new());
//! let mut simulation = Simulation::new(&config, &air, &arena)?;
//! while simulation.time() < 2e-9 {
//!     simulation.step(2e-9)?;
//! }
//! assert!((simulation.head().position - 8.55e-3).abs() < 2e-5);
//! # Ok::<(), streamer_kernel::Error>(())
//! ```
//!
//! # Layers
//!
//! Each uses only those above it, and those of one row do not know each other.
//!
//! | layer | job |
//! | --- | --- |
//! | `simd`, `error`, `constants`, `features` | one trait for scalar, `wide`, AVX2 and AVX-512 arithmetic, with all `unsafe` code |
//! | `arena`, `dense`, `serial` | the one block of memory, the inverse of a full matrix, and the bytes of a saved state |
//! | `config` | what to simulate |
//! | `gas`, `mesh` | the coefficients against the field, and the graded multiresolution mesh |
//! | `field`, `reaction`, `diffusion`, `drift` | the disc method and photoionization, Radau5, ROCK4 and OSMP7 |
//! | `integrators` | the Rosenbrock method, the error of a step, and the repair of undershoots |
//! | `circuit` | what lies outside the gas |
//! | `model`, `chemistry` | the interface of every model, and the kinetics of a reaction list |
//! | `line`, `axisymmetric`, `stepping` | the models in each space, and the step control that serves them all |
//! | `simulation` | the [`Simulation`], and the choice of its model |
//! | [`paper`] | the two discharges of the paper |
//!
//! # Features
//!
//! All but the last are on by default. A [`Config`] that needs one which is off is refused.
//!
//! | feature | gives |
//! | --- | --- |
//! | `bumpalo` | `Simulation::new`. Without it the crate needs no global allocator, and [`Simulation::in_buffer`] takes any block of [`Simulation::required_bytes`]. |
//! | `implicit` | [`Coupling::Implicit`]. Without it [`Coupling::Auto`] is explicit. |
//! | `chemistry` | [`Config::chemistry`]; it needs `implicit` |
//! | `electrodes` | [`Config::electrodes`]; it needs `implicit` |
//! | `resolution` | [`Numerics::max_levels`] and [`Simulation::shortfalls`] |
//! | `axisymmetric` | the geometries in (r, z), and `Simulation::section`; it needs `resolution` |
//! | `rods` | the geometries with a [`Rod`] |
//! | `arm-sqrt` | the square-root instruction of a 32-bit Arm with double precision |

#![no_std]
// The shared layers serve all models, and the linker drops what a smaller build does not call.
#![cfg_attr(
    not(all(feature = "axisymmetric", feature = "chemistry", feature = "unstable-benchmarks")),
    allow(dead_code, unused_imports)
)]

#[cfg(test)]
extern crate std;

mod arena;
#[cfg(feature = "axisymmetric")]
mod axisymmetric;
#[cfg(any(feature = "axisymmetric", feature = "chemistry"))]
mod chemistry;
mod circuit;
mod config;
pub mod constants;
mod dense;
mod diffusion;
mod drift;
mod error;
mod features;
mod field;
mod gas;
mod integrators;
mod line;
mod mesh;
mod model;
pub mod paper;
mod reaction;
mod serial;
mod simd;
mod simulation;
mod stepping;
#[cfg(test)]
mod testing;

#[cfg(feature = "axisymmetric")]
pub use axisymmetric::{FieldPeak, Section};
#[cfg(feature = "bumpalo")]
pub use bumpalo::Bump;
pub use config::{
    Barrier, Chemistry, Circuit, Config, Constituent, Coupling, Electrodes, FieldMethod, Geometry, Initial,
    Numerics, Photoionization, Process, Rate, Rod, Scheme, Seed, SeedCharge, Solvers, TimeOrder, Voltage,
    Walls,
};
pub use error::{Cause, Error};
pub use field::{DiscField, Parallel, image_charges};
pub use gas::{AirBagheri, AirDuarte, Coefficients, Gas, GasProperties};
pub use model::{Counters, Head, Limit, Shortfall, Species, TimeScales};
pub use simd::Backend;
#[cfg(feature = "unstable-benchmarks")]
#[doc(hidden)]
pub use simulation::models::parts;
pub use simulation::{Room, Simulation};
pub use stepping::Step;
