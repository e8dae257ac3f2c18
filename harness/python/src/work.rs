//! The three ways to simulate.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use serde_json::Value;
use streamer::{Dimension, RunOptions, Start, Sweep, SweepOptions, Vary};

use crate::case::{Case, Source};
use crate::convert::{Columns, columns, json, raised, refused};
use crate::results::Results;
use crate::watch::watched;

#[pyfunction]
pub fn run(
    case: &Case,
    out: Option<PathBuf>,
    resume: bool,
    overwrite: bool,
    verify: bool,
    threads: Option<usize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Results> {
    let mut options = RunOptions::default();
    (options.out, options.verify, options.threads) = (out, verify, threads);
    options.start = match (resume, overwrite) {
        (true, true) => return Err(refused("resume and overwrite do not go together; choose one")),
        (true, _) => Start::Resume,
        (_, true) => Start::Overwrite,
        _ => Start::Fresh,
    };
    watched(listener, |watcher| streamer::run(&case.0, &options, watcher))?.map(Results).map_err(raised)
}

/// The values of a key are JSON: a list, or a text as `--vary` takes it. The flag is that of `--with`. Gives the warnings, and why runs
/// failed.
#[pyfunction]
pub fn sweep(
    source: &Source,
    varied: Vec<(String, String, bool)>,
    out: PathBuf,
    verify: bool,
    threads: Option<usize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<(Vec<String>, Option<String>)> {
    let vary = |key: &str, values: &str| match json(values)? {
        Value::Array(values) => Ok(Vary::new(key, values)),
        Value::String(text) => {
            Vary::parse(&format!("{key}={text}")).map_err(|cause| refused(format!("{key}: {cause}")))
        }
        value => Ok(Vary::new(key, [value])),
    };
    let varied = varied
        .iter()
        .map(|(key, values, follows)| {
            vary(key, values).map(|vary| if *follows { vary.in_step() } else { vary })
        })
        .collect::<PyResult<Vec<_>>>()?;
    let mut options = SweepOptions::default();
    // A pool of its own is there after a fork too.
    options.threads = threads.or(Some(std::thread::available_parallelism().map_or(1, NonZero::get)));
    options.verify = verify;
    let outcome =
        watched(listener, |watcher| Sweep::new(source.0.clone(), &varied)?.run(&out, &options, watcher))?
            .map_err(raised)?;
    Ok((outcome.warnings, outcome.failure.map(|failure| failure.to_string())))
}

#[pyclass(frozen)]
pub struct Simulation(Mutex<streamer::Simulation>);

impl Simulation {
    /// To wait here with the GIL could deadlock.
    fn locked(&self) -> PyResult<MutexGuard<'_, streamer::Simulation>> {
        self.0
            .try_lock()
            .map_err(|_| PyRuntimeError::new_err("the simulation is being advanced; wait for that"))
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python<'_>, case: &Case) -> PyResult<Self> {
        py.detach(|| streamer::Simulation::new(case.0.clone())).map(Mutex::new).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn seconds(time: &str) -> PyResult<f64> {
        Dimension::Time.read(time).map_err(refused)
    }

    /// To `time`, or else to the end of the case.
    fn advance(&self, time: Option<f64>, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        let simulation = &mut *self.locked()?;
        watched(listener, |watcher| match time {
            Some(time) => simulation.advance_to(time, watcher),
            None => simulation.advance_to_end(watcher),
        })?
        .map_err(raised)
    }

    fn time(&self) -> PyResult<f64> {
        Ok(self.locked()?.time())
    }

    fn is_complete(&self) -> PyResult<bool> {
        Ok(self.locked()?.is_complete())
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        Ok(self.locked()?.warnings())
    }

    fn snapshot(&self) -> PyResult<String> {
        Ok(self.locked()?.snapshot().to_string())
    }

    fn profile<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.locked()?.profile())
    }

    fn species<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.locked()?.species())
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.locked()?.fields())
    }

    fn results(&self) -> PyResult<Results> {
        self.locked()?.results().map(Results).map_err(raised)
    }
}
