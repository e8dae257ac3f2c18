//! `streamer_discharge._native`: the library's API for the Python package around it.
//!
//! Nothing here knows a key or a column. Settings and summaries cross as JSON, and columns as bytes.

#![cfg(feature = "extension")]

mod case;
mod convert;
mod gas;
mod results;
mod watch;
mod work;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::case::{Case, Source};
    #[pymodule_export]
    use super::convert::csv;
    #[pymodule_export]
    use super::gas::Gas;
    #[pymodule_export]
    use super::results::Results;
    #[pymodule_export]
    use super::work::{Simulation, run, sweep};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn file_keys() -> &'static [&'static str] {
        streamer::Case::FILE_KEYS
    }

    #[pyfunction]
    fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        // The status of a Rust program that panics, as `--help` has it.
        py.detach(|| std::panic::catch_unwind(|| streamer::cli::main(arguments)).unwrap_or(101))
    }
}
