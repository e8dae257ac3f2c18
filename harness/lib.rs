//! A simulator of streamer discharges: cases, gases and waveforms from files, runs, and their results.
//!
//! The solver itself is the `no_std` crate [`kernel`]. This library never prints and catches no
//! signal: a [`Watcher`] follows long work, and may stop it.
//!
//! ```
//! use streamer::{RunOptions, Source};
//!
//! let case = Source::new("paper-streamer").set("voltage.value", "12 kV").set("output.end", "1 ns").load()?;
//! let results = streamer::run(&case, &RunOptions::default(), &())?;
//! assert_eq!(results.failure(), None);
//! let head = results.summary()["snapshots"][0]["head_m"].as_f64();
//! assert_eq!(results.history()?.column("head_m").and_then(|heads| heads.last().copied()), head);
//! assert!(results.report()?.starts_with("<!DOCTYPE html>"));
//! # Ok::<(), streamer::Failure>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | load a case | [`Source`], which gives a [`Case`] |
//! | load a gas or a waveform alone | [`LoadedGas`], [`GasReport`], [`Waveform`] |
//! | run | [`run()`], a [`Simulation`] in your own loop, or a [`Sweep`] |
//! | read results, and write files and reports | [`Results`] |
//!
//! The keys of a case and the names of the results are those of the manual's case.md and output.md.
//!
//! # Layers
//!
//! Each uses only those above it, and those of one row do not know each other.
//!
//! | layer | job |
//! | --- | --- |
//! | `error`, `watch`, `units`, `species` | failures, progress, quantities with their units, and the names of species |
//! | `text`, `threads` | users' files as lines and cells, and text for people; the threads of a run |
//! | `boltzmann` | an electron swarm from cross sections |
//! | `gas`, `mechanism`, `waveform`, `plot` | swarm tables, reaction lists, voltage traces, and figures and pages |
//! | `case` | every key, read and checked |
//! | `engine`, `record` | the kernel in an arena that grows; what a run remembers of its steps, and its summary |
//! | `output` | files, checkpoints and reports |
//! | `run` | one simulation, from its case to its results |
//! | `claims` | stored tolerances, verdicts and their report |
//! | `sweep`, `paper`, `validation` | many runs of a case; the reproduction of the paper; comparisons with other results |
//! | `cli` | the command line, with all printing and signals |
//!
//! The Python package is a crate of its own, on this API.
//!
//! # Features
//!
//! `cli` (default) gives the command `streamer`, and `claims`, `paper` and `validation` behind it.

// Some of the plots and tables serve the command line alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod boltzmann;
mod case;
#[cfg(feature = "cli")]
mod claims;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod gas;
mod mechanism;
mod output;
#[cfg(feature = "cli")]
mod paper;
mod plot;
mod record;
mod run;
#[cfg(test)]
mod seeded;
mod species;
mod sweep;
mod text;
mod threads;
mod units;
#[cfg(feature = "cli")]
mod validation;
mod watch;
mod waveform;

pub use case::{Case, Source};
pub use error::Failure;
pub use gas::{Direction, LoadedGas, Settings as GasSettings};
pub use output::folder::Start;
pub use output::gas::{GasReport, GasReportOptions};
pub use output::results::Results;
pub use output::table::Table;
pub use run::{RunOptions, Simulation, run};
pub use streamer_kernel as kernel;
pub use sweep::{Sweep, SweepOptions, SweepOutcome, Vary};
pub use units::Dimension;
pub use watch::Watcher;
pub use waveform::{Options as WaveformOptions, Waveform};
