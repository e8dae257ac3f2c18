//! Runs the cases of a target, and reads their results.

use std::path::PathBuf;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use serde_json::Value;

use crate::case::Source;
use crate::claims::Effort;
use crate::output::results::Results;
use crate::output::table::Table;
use crate::run::{RunOptions, Simulation, run};

/// The text of a file in data/validation.
macro_rules! data {
    ($name:expr) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/validation/", $name))
    };
}
pub(super) use data;

#[derive(Default)]
pub struct Runs {
    pub effort: Effort,
    /// The folder with the reaction lists of afivo-streamer.
    pub lists: Option<PathBuf>,
    /// Keys that are changed in every case. The tests make results wrong with them.
    pub faults: Vec<(&'static str, Value)>,
}

impl Runs {
    pub fn start(&self, source: Source) -> Result<Simulation, String> {
        self.changed(source).load().and_then(Simulation::new).map_err(|failure| failure.to_string())
    }

    /// Fails unless the run reaches its end.
    pub fn complete(&self, source: Source) -> Result<Run, String> {
        let read = |results: Results| match results.failure() {
            Some(failure) => Err(failure.clone()),
            None => Ok(Run {
                snapshots: results.summary()["snapshots"].as_array().cloned().unwrap_or_default(),
                history: results.history()?,
                pulses: results.pulses()?,
                profiles: results.profiles()?,
            }),
        };
        let results = self.changed(source).load().and_then(|case| run(&case, &RunOptions::default(), &()));
        results.and_then(read).map_err(|failure| failure.to_string())
    }

    fn changed(&self, source: Source) -> Source {
        self.faults.iter().fold(source, |source, (key, value)| source.set(key, value.clone()))
    }
}

/// The `work` for each of some `inputs`, on all threads.
pub fn each<T: Sync, R: Send>(
    inputs: &[T],
    work: impl Fn(&T) -> Result<R, String> + Sync + Send,
) -> Result<Vec<R>, String> {
    inputs.par_iter().map(work).collect::<Vec<_>>().into_iter().collect()
}

/// The results of one run. What is missing from them reads as NaN, which fails a claim.
pub struct Run {
    pub snapshots: Vec<Value>,
    pub history: Table,
    pub pulses: Table,
    pub profiles: Vec<Table>,
}

impl Run {
    /// The index of the snapshot at this `time`.
    pub fn index(&self, time: f64) -> Option<usize> {
        self.snapshots.iter().position(|snapshot| (quantity(snapshot, "t_s") / time - 1.0).abs() < 1e-9)
    }

    pub fn at(&self, time: f64, name: &str) -> f64 {
        self.index(time).map_or(f64::NAN, |index| quantity(&self.snapshots[index], name))
    }

    /// A quantity against time: after each step, or else at each snapshot.
    pub fn track(&self, name: &str) -> Vec<(f64, f64)> {
        match self.history.column(name) {
            Some(_) => pairs(&self.history, "t_s", name).collect(),
            None => self
                .snapshots
                .iter()
                .map(|snapshot| (quantity(snapshot, "t_s"), quantity(snapshot, name)))
                .collect(),
        }
    }

    /// The last position at which a snapshot's electrons have this `density`, interpolated in its logarithm, m.
    pub fn front(&self, time: f64, density: f64) -> f64 {
        let profile = self
            .index(time)
            .into_iter()
            .flat_map(|index| pairs(&self.profiles[index], "x_m", "electrons_m3"));
        let excess: Vec<_> = profile.map(|(x, electrons)| (x, (electrons / density).ln())).collect();
        crossing(excess.into_iter().rev())
    }
}

/// A field of a `snapshot`, or the total of a species.
pub fn quantity(snapshot: &Value, name: &str) -> f64 {
    let places = [&snapshot[name], &snapshot["species_count"][name], &snapshot["species_m2"][name]];
    places.into_iter().find_map(Value::as_f64).unwrap_or(f64::NAN)
}

pub fn pairs<'t>(
    table: &'t Table,
    x: &str,
    y: &str,
) -> impl DoubleEndedIterator<Item = (f64, f64)> + use<'t> {
    let [x, y] = [x, y].map(|name| table.column(name).unwrap_or_default().iter().copied());
    x.zip(y)
}

/// The x at which y first turns from negative to positive along some `points`, by linear interpolation.
pub fn crossing(points: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let points: Vec<_> = points.into_iter().collect();
    let pair = points.windows(2).find(|pair| pair[0].1 < 0.0 && pair[1].1 >= 0.0);
    pair.map_or(f64::NAN, |pair| pair[0].0 + (pair[1].0 - pair[0].0) * pair[0].1 / (pair[0].1 - pair[1].1))
}

/// How far `ours` is from `theirs`, in percent of that.
pub fn percent(ours: f64, theirs: f64) -> f64 {
    100.0 * (ours / theirs - 1.0).abs()
}
