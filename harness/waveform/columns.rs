//! Which columns hold the time and the voltage.

use super::Options;
use super::title::{is_spice_node, title_unit, word_unit, words};
use crate::text::cells::{self, Line};
use crate::text::grid::Grid;
use crate::text::{excerpt, titles};
use crate::units::{self, Dimension};

const TIME_NAMES: [&str; 6] = ["t", "time", "times", "zeit", "temps", "tiempo"];
const VOLTAGE_NAMES: [&str; 5] = ["u", "voltage", "spannung", "tension", "potential"];
const COUNTER_NAMES: [&str; 4] = ["index", "sample", "sequence", "point"];

/// A title for each column.
pub struct Titles<'a> {
    pub line: Line<'a>,
    pub cells: Vec<String>,
    pub sampling: Option<Sampling>,
}

/// What a header gives in place of the times, s.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub start: f64,
    pub interval: f64,
    pub line: usize,
}

/// From 0.
#[derive(Clone, Copy)]
pub struct Columns {
    /// Of the times, or of the samples' numbers where the header gives a [`Sampling`].
    pub time: Option<usize>,
    pub voltage: usize,
}

impl<'a> Titles<'a> {
    /// The nearest line that names a time, or else the line above the samples.
    pub fn find(header: &'a [Line<'a>], grid: &Grid) -> Result<Option<Self>, String> {
        if let Some(titles) = Self::of_rigol(header, grid) {
            return Ok(Some(titles));
        }
        let is_just_above =
            |line: &Line| header.last().is_some_and(|last| last.number == line.number && !last.is_comment());
        let is_setting = |titles: &[String]| {
            titles.iter().any(|title| {
                title.to_lowercase().contains("unit") || starts_with_quantity(title) || is_assignment(title)
            })
        };
        let candidates = || {
            titles::candidates(header, grid)
                .take(200)
                .filter(|(line, titles)| !is_setting(titles) && stated_interval(line).is_none())
        };
        let found = candidates()
            .find(|(_, titles)| {
                titles.iter().any(|title| measures(title, Dimension::Time)) && !is_date(titles)
            })
            .or_else(|| candidates().find(|(line, _)| is_just_above(line) && !grid.resembles_row(*line)));
        match found {
            Some((line, cells)) if is_just_above(&line) && cells.len() < grid.width => Err(line.error(format_args!(
                "{} titles stand over {} columns; use no comma inside a number if commas separate the columns",
                cells.len(),
                grid.width
            ))),
            found => Ok(found.map(|(line, cells)| {
                let titles = Self { line, cells, sampling: None };
                let is_numbered = titles.counts(0) && !(0..grid.width).any(|column| titles.names_time(column));
                Self { sampling: header.iter().filter(|_| is_numbered).find_map(stated_interval), ..titles }
            })),
        }
    }

    /// A row of names that ends in `Start` and `Increment`, over a row of units that ends in their values.
    fn of_rigol(header: &[Line<'a>], grid: &Grid) -> Option<Self> {
        let &[.., names, line] = header else {
            return None;
        };
        let (names, units) = (grid.separator.split(names.text), grid.separator.split(line.text));
        let value = |name| cells::number(units.get(names.iter().position(|cell| *cell == name)?)?);
        let sampling = Sampling {
            start: value("Start")?,
            interval: value("Increment").filter(|&increment| increment > 0.0)?,
            line: line.number,
        };
        let titles = names.iter().zip(&units).take(grid.width).map(|(name, &unit)| match unit {
            "" | "Sequence" => name.to_string(),
            _ => format!("{name} ({unit})"),
        });
        Some(Self { line, cells: titles.collect(), sampling: Some(sampling) })
    }

    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// Whether a column numbers the samples.
    pub fn counts(&self, column: usize) -> bool {
        let title = self.get(column).to_lowercase();
        let is_channel = title.starts_with("ch") || title.starts_with("math") || self.names_voltage(column);
        self.sampling.is_some() && column == 0 && !is_channel
            || COUNTER_NAMES.iter().any(|name| title.starts_with(name))
    }

    pub fn names_time(&self, column: usize) -> bool {
        measures(self.get(column), Dimension::Time)
    }

    pub fn names_voltage(&self, column: usize) -> bool {
        measures(self.get(column), Dimension::Voltage) || is_spice_node(self.get(column))
    }
}

impl Columns {
    pub fn choose(titles: Option<&Titles>, width: usize, options: &Options) -> Result<Self, String> {
        let titled = |is: fn(&Titles, usize) -> bool| {
            (0..width).filter(move |&index| titles.is_some_and(|titles| is(titles, index)))
        };
        let named_time = titled(|titles, index| titles.names_time(index)).next();
        let counter = titled(|titles, index| titles.counts(index)).next();
        let is_sampled = titles.is_some_and(|titles| titles.sampling.is_some());
        let time = match (named_time, options.sample_interval) {
            (Some(index), Some(_)) => {
                return Err(format!(
                    "column {} holds the times, so voltage.sample_interval has no effect; remove it",
                    index + 1
                ));
            }
            (Some(index), None) => Some(index),
            (None, _) if is_sampled => counter,
            (None, Some(_)) => None,
            (None, None)
                if width == 1 || titled(|titles, index| titles.names_voltage(index)).count() == width =>
            {
                return Err(no_time_column("its columns hold voltages alone", width));
            }
            (None, None) => Some(0),
        };
        let others: Vec<_> = (0..width).filter(|&index| Some(index) != time.or(counter)).collect();
        let voltages: Vec<_> = titled(|titles, index| titles.names_voltage(index))
            .filter(|&index| Some(index) != time)
            .collect();
        let voltage = match (options.column, &voltages[..], &others[..]) {
            (Some(column), ..) if (1..=width).contains(&column) && Some(column - 1) != time => column - 1,
            (Some(column), ..) => {
                let time =
                    time.map_or(String::new(), |index| format!(", with the time in column {}", index + 1));
                return Err(format!(
                    "voltage.column is {column}, but the file has {width} columns, counted from 1{time}"
                ));
            }
            (None, _, []) => {
                return Err("the file has one column of numbers, and no voltage beside it".into());
            }
            (None, &[only], _) | (None, _, &[only]) => only,
            (None, ..) => {
                let list = |titles: &Titles| {
                    let shown = others
                        .iter()
                        .take(8)
                        .map(|&index| format!("{} for \"{}\"", index + 1, excerpt(titles.get(index))));
                    format!(": {}", shown.collect::<Vec<_>>().join(", "))
                };
                return Err(format!(
                    "the file has {width} columns; set voltage.column to that of the voltage, counted from 1{}",
                    titles.map(list).unwrap_or_default()
                ));
            }
        };
        Ok(Self { time, voltage })
    }
}

pub fn no_time_column(evidence: &str, width: usize) -> String {
    let column = if width > 1 { ", and voltage.column to that of the voltage" } else { "" };
    format!(
        "the file has no time column: {evidence}; set voltage.sample_interval to the time between samples, \
         such as \"0.2 ns\"{column}"
    )
}

/// As the `2e-9` or `2 ns` of `Sample interval,2 ns` does.
fn starts_with_quantity(title: &str) -> bool {
    title.split_whitespace().next().and_then(cells::number).is_some()
}

/// As Hantek's `#timebase=2000(ps)` is.
fn is_assignment(title: &str) -> bool {
    title.split_once(['=', ':']).is_some_and(|(_, value)| cells::starts_like_number(value.trim()))
}

/// Owon's `Time interval :,2.00nS`, which needs its unit.
fn stated_interval(line: &Line) -> Option<Sampling> {
    let (name, value) = line.content().split_at(line.content().find(|c: char| c.is_ascii_digit())?);
    let name = words(name).join(" ").to_lowercase();
    let (number, unit) = units::split_number(value)
        .filter(|_| ["time interval", "sample interval", "sampling interval"].contains(&&*name))?;
    let interval = word_unit(words(unit).first()?, Dimension::Time)?.to_si(number);
    (interval > 0.0).then_some(Sampling { start: 0.0, interval, line: line.number })
}

/// `Time,08-Apr-21 15:43:51` is a setting.
fn is_date(titles: &[String]) -> bool {
    titles.iter().any(|title| cells::starts_like_number(title) && title.contains(':'))
}

fn measures(title: &str, dimension: Dimension) -> bool {
    let names = if dimension == Dimension::Time { &TIME_NAMES[..] } else { &VOLTAGE_NAMES[..] };
    let is_named = words(title).first().is_some_and(|word| names.contains(&word.to_lowercase().as_str()));
    is_named || title_unit(title, dimension).is_some()
}
