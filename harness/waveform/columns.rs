//! Which columns hold the time and the voltage.

use super::Options;
use super::title::{is_spice_node, title_unit, words};
use crate::text::cells::{self, Line};
use crate::text::grid::Grid;
use crate::text::{excerpt, titles};
use crate::units::Dimension;

const TIME_NAMES: [&str; 6] = ["t", "time", "times", "zeit", "temps", "tiempo"];
const VOLTAGE_NAMES: [&str; 5] = ["u", "voltage", "spannung", "tension", "potential"];
const COUNTER_NAMES: [&str; 4] = ["index", "sample", "sequence", "point"];

/// A title for each column.
pub struct Titles<'a> {
    pub line: Line<'a>,
    pub cells: Vec<String>,
    /// Start and increment, s, where Rigol gives them in place of the times.
    pub sampling: Option<(f64, f64)>,
}

/// From 0.
#[derive(Clone, Copy)]
pub struct Columns {
    /// Of the times, or of the samples' numbers under Rigol's titles.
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
            titles.iter().any(|title| title.to_lowercase().contains("unit") || starts_with_quantity(title))
        };
        let candidates =
            || titles::candidates(header, grid).take(200).filter(|(_, titles)| !is_setting(titles));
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
            found => Ok(found.map(|(line, cells)| Self { line, cells, sampling: None })),
        }
    }

    /// A row of names that ends in `Start` and `Increment`, over a row of units that ends in their values.
    fn of_rigol(header: &[Line<'a>], grid: &Grid) -> Option<Self> {
        let &[.., names, line] = header else {
            return None;
        };
        let (names, units) = (grid.separator.split(names.text), grid.separator.split(line.text));
        let value = |name| cells::number(units.get(names.iter().position(|cell| *cell == name)?)?);
        let sampling = (value("Start")?, value("Increment").filter(|&increment| increment > 0.0)?);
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
        let is_rigol = titles.is_some_and(|titles| titles.sampling.is_some());
        let time = match (named_time, options.sample_interval) {
            (Some(index), Some(_)) => {
                return Err(format!(
                    "column {} holds the times, so voltage.sample_interval has no effect; remove it",
                    index + 1
                ));
            }
            (Some(index), None) => Some(index),
            (None, _) if is_rigol => counter,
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

/// `Time,08-Apr-21 15:43:51` is a setting.
fn is_date(titles: &[String]) -> bool {
    titles.iter().any(|title| cells::starts_like_number(title) && title.contains(':'))
}

fn measures(title: &str, dimension: Dimension) -> bool {
    let names = if dimension == Dimension::Time { &TIME_NAMES[..] } else { &VOLTAGE_NAMES[..] };
    let is_named = words(title).first().is_some_and(|word| names.contains(&word.to_lowercase().as_str()));
    is_named || title_unit(title, dimension).is_some()
}
