//! The points of a sweep: every combination of the varied values, each checked as a case.

use std::collections::HashMap;

use rayon::prelude::*;

use super::vary::{MAX_RUNS, Vary};
use crate::case::{self, Case, DEFAULT_LIMITS, Setting, Source};
use crate::error::Failure;
use crate::threads::is_forked;
use crate::units::{self, Dimension};

/// Leaves room for the checksum within the 255 bytes of a file name and the paths of Windows.
const MAX_LABEL_CHARS: usize = 60;

/// The value of a varied key, as the case understood it.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// SI.
    Number(f64, Option<Dimension>),
    Text(String),
}

impl Value {
    fn of(case: &Case, key: &str, written: &str) -> Self {
        match case.resolved.get(key) {
            Some(&Setting::Quantity(value, dimension)) => Self::Number(value, Some(dimension)),
            Some(&Setting::Number(value)) => Self::Number(value, None),
            Some(&Setting::Count(count)) => Self::Number(count as f64, None),
            // Shorthands such as numerics.tolerance resolve to other keys.
            _ => match written.parse() {
                Ok(value) if f64::is_finite(value) => Self::Number(value, None),
                _ => Self::Text(written.trim_matches('"').to_owned()),
            },
        }
    }

    /// For people to read.
    pub fn label(&self) -> String {
        match *self {
            Self::Number(value, Some(dimension)) => units::format(value, dimension),
            Self::Number(value, None) => units::format_number(units::round_to_digits(value, 6)),
            Self::Text(ref text) => text.clone(),
        }
    }

    /// Where room is short: a path without its folders.
    pub fn short_label(&self) -> String {
        match self {
            Self::Text(text) => text.rsplit(['/', '\\']).next().unwrap_or(text).to_owned(),
            Self::Number(..) => self.label(),
        }
    }
}

/// One run.
#[derive(Clone, Debug)]
pub struct Point {
    /// Of its folder: the values, and a checksum of the whole case.
    pub name: String,
    /// One for each varied key.
    pub values: Vec<Value>,
    /// `KEY=VALUE` for each varied key.
    assignments: Vec<String>,
}

impl Point {
    pub fn describe(&self) -> String {
        self.assignments.join(" ")
    }
}

#[derive(Debug)]
pub struct Plan {
    source: Source,
    /// Of the case.
    pub name: String,
    pub keys: Vec<String>,
    /// For each key, the one that it changes in step with, or else itself.
    pub leaders: Vec<usize>,
    /// The last key changes fastest.
    pub points: Vec<Point>,
}

impl Plan {
    /// Checks every point. The cases are not kept, since each may hold a large waveform.
    pub fn new(source: Source, varied: &[Vary]) -> Result<Self, Failure> {
        let keys = distinct_keys(&source, varied).map_err(Failure::Input)?;
        let leaders = leaders(varied).map_err(Failure::Input)?;
        let count = varied
            .iter()
            .filter(|vary| !vary.is_in_step)
            .try_fold(1_usize, |count, vary| count.checked_mul(vary.values.len()));
        let count = count.filter(|&count| count <= MAX_RUNS).ok_or_else(|| {
            Failure::Input(format!("a sweep is limited to {MAX_RUNS} runs; vary fewer values"))
        })?;
        let mut plan = Self { source, name: String::new(), keys, leaders, points: Vec::new() };
        let point = |index| plan.point(varied, index);
        let checked: Vec<_> = if is_forked() {
            (0..count).map(point).collect()
        } else {
            (0..count).into_par_iter().map(point).collect()
        };
        // In order, so that the error is that of the first bad point on any number of threads.
        plan.points = checked.into_iter().collect::<Result<_, _>>()?;
        varied.iter().zip(&plan.points[0].values).try_for_each(|(vary, first)| check_units(vary, first))?;
        let mut seen = HashMap::new();
        for point in &plan.points {
            if let Some(twin) = seen.insert(&point.name, point) {
                return Err(Failure::Input(format!(
                    "{} and {} are the same case; list each value once",
                    twin.describe(),
                    point.describe()
                )));
            }
        }
        plan.name = plan.case(&plan.points[0])?.name;
        Ok(plan)
    }

    /// The case of `point`, read again.
    pub fn case(&self, point: &Point) -> Result<Case, Failure> {
        let case = self.load(&point.assignments)?;
        if folder_name(&case, &point.values) != point.name {
            return Err(Failure::Input(
                "the case or a file that it names has changed since the sweep started".into(),
            ));
        }
        Ok(case)
    }

    fn load(&self, assignments: &[String]) -> Result<Case, Failure> {
        let mut source = self.source.clone();
        source.overrides.extend_from_slice(assignments);
        source.load().map_err(|failure| {
            let cause = failure.to_string();
            Failure::Input(format!("at {}: {}", assignments.join(" "), cause.trim_start_matches("--set: ")))
        })
    }

    fn point(&self, varied: &[Vary], mut index: usize) -> Result<Point, Failure> {
        let mut written = Vec::new();
        for vary in varied.iter().rev() {
            written.insert(0, &vary.values[index % vary.values.len()]);
            index /= if vary.is_in_step { 1 } else { vary.values.len() };
        }
        let pairs = || self.keys.iter().zip(&written);
        let assignments: Vec<_> = pairs().map(|(key, value)| format!("{key}={value}")).collect();
        let case = self.load(&assignments)?;
        let values: Vec<_> = pairs().map(|(key, value)| Value::of(&case, key, value)).collect();
        Ok(Point { name: folder_name(&case, &values), values, assignments })
    }
}

fn leaders(varied: &[Vary]) -> Result<Vec<usize>, String> {
    let leader =
        |(index, vary): (usize, &Vary)| match varied[..=index].iter().rposition(|other| !other.is_in_step) {
            None => Err(format!("--with {} needs a --vary before it", vary.key)),
            Some(leader) if varied[leader].values.len() == vary.values.len() => Ok(leader),
            Some(leader) => {
                let (own, other) = (vary.values.len(), &varied[leader]);
                Err(format!(
                    "{} has {own} values, and changes in step with {}, which has {}",
                    vary.key,
                    other.key,
                    other.values.len()
                ))
            }
        };
    varied.iter().enumerate().map(leader).collect()
}

/// Refuses `10,12,14kV`, whose bare numbers would be SI.
fn check_units(vary: &Vary, first: &Value) -> Result<(), Failure> {
    let numbers = || vary.values.iter().filter_map(|value| units::split_number(value.trim_matches('"')));
    let Value::Number(_, Some(dimension)) = *first else { return Ok(()) };
    // A bare number is in doubt if another value's unit would bring it nearer to that value.
    let is_doubtful = |&((bare, own), (other, unit)): &((f64, &str), (f64, &str))| {
        let distance = |other: f64| (bare / other).abs().ln().abs();
        own.is_empty()
            && dimension.unit(unit).is_some_and(|unit| distance(other) < distance(unit.to_si(other)))
    };
    let with_unit = numbers().rfind(|&(number, unit)| number != 0.0 && !unit.is_empty());
    numbers().filter_map(|value| Some((value, with_unit?))).find(is_doubtful).map_or(Ok(()), |((number, _), (_, unit))| {
        Err(Failure::Input(format!(
            "{}: {} has no unit, and would mean {}, while another value is in {unit}; give each value its unit",
            vary.key,
            units::format_number(number),
            units::format(number, dimension)
        )))
    })
}

fn distinct_keys(source: &Source, varied: &[Vary]) -> Result<Vec<String>, String> {
    if varied.is_empty() {
        return Err("a sweep needs a key to vary".into());
    }
    if let Some(vary) = varied.iter().find(|vary| vary.values.is_empty()) {
        return Err(format!("{} has no values to take", vary.key));
    }
    let keys: Vec<_> = varied.iter().map(|vary| vary.key.clone()).collect();
    let set = source.overrides.iter().filter_map(|assignment| Some(case::split_assignment(assignment)?.0));
    let mut taken: Vec<_> = set.map(case::plain_key).collect();
    for key in &keys {
        if taken.contains(&case::plain_key(key)) {
            return Err(format!("{key} is given twice; put all its values in one --vary"));
        }
        taken.push(case::plain_key(key));
    }
    Ok(keys)
}

/// `12kV_100kPa_1a2b3c4d`. Equal cases get equal names, however they were spelt and wherever their
/// files lie, so the name alone says whether a folder holds this run.
fn folder_name(case: &Case, values: &[Value]) -> String {
    let labels: Vec<_> = values.iter().map(Value::short_label).collect();
    let safe = labels.join("_").replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "");
    // A leading dot would hide the folder, and a leading dash make it an option.
    let label =
        safe.trim_start_matches('.').replacen('-', if safe.starts_with('-') { "minus" } else { "-" }, 1);

    let mut checksum = crc32fast::Hasher::new();
    // Sweeps from before there were such limits keep the names of their folders.
    let is_default = |key: &str, value: &str| {
        DEFAULT_LIMITS.iter().any(|limit| limit.0 == key && value.parse() == Ok(limit.1))
    };
    for (key, value) in case.resolved.identity().into_iter().filter(|(key, value)| !is_default(key, value)) {
        checksum.update(format!("{key}={value}\n").as_bytes());
    }
    // What a resumed run may change still tells two runs apart.
    let limits = [case.numerics.max_leaves as f64, case.numerics.min_step.unwrap_or(0.0)];
    for number in case.output.times.iter().chain(&limits) {
        checksum.update(&number.to_le_bytes());
    }
    if case.output.stops_at_crossing() {
        checksum.update(if case.output.stops_at_branching() { b"branching" } else { b"crossing" });
    }
    case.output.travel.iter().for_each(|travel| checksum.update(&travel.to_le_bytes()));
    format!("{label:.MAX_LABEL_CHARS$}_{:08x}", checksum.finalize())
}
