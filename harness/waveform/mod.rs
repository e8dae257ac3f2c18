//! Voltage against time, from a file that an oscilloscope, a circuit simulator or a spreadsheet saved.

mod clock;
mod columns;
mod labview;
mod noise;
mod order;
mod sections;
#[cfg(test)]
mod tests;
mod title;
mod unit;

use std::path::Path;

use crate::error::Failure;
use crate::text;
use crate::text::cells::Line;
use crate::units::{self, Dimension};
use clock::Clock;
use columns::{Columns, Titles};
use sections::Sections;
use unit::Sources;

/// A peak below this breaks down no gas, so it is probably a probe's output or in kV, V.
const SUSPICIOUS_PEAK: f64 = 100.0;
/// A change by this fraction of the peak is signal, not noise.
const SIGNAL_FRACTION: f64 = 0.1;

/// What the case says about the file. These are keys of its `[voltage]` table.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// In place of the header's unit.
    pub time_unit: Option<String>,
    /// In place of the header's unit.
    pub voltage_unit: Option<String>,
    /// Of the voltage, from 1.
    pub column: Option<usize>,
    /// The time between samples, for a file that has no time column, s.
    pub sample_interval: Option<f64>,
    /// Multiplies the voltages.
    pub scale: Option<f64>,
    /// Added to the times, s.
    pub delay: Option<f64>,
}

/// At least two samples, in SI, with increasing times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waveform {
    /// s.
    pub times: Vec<f64>,
    /// V.
    pub values: Vec<f64>,
    /// What is doubtful about the file.
    pub warnings: Vec<String>,
    /// Topics, and what the file gave for each.
    pub(crate) provenance: Vec<(&'static str, String)>,
}

/// Reads a waveform, unless its text is `given`. An error or warning starts with the path.
pub fn read(path: &Path, given: Option<&str>, options: &Options) -> Result<Waveform, String> {
    let placed = |message: &String| format!("{}: {message}", path.display());
    let mut waveform = parse(&text::given_or_read(given, path)?, options).map_err(|cause| placed(&cause))?;
    waveform.warnings = waveform.warnings.iter().map(placed).collect();
    Ok(waveform)
}

fn parse(text: &str, options: &Options) -> Result<Waveform, String> {
    match labview::plain(text, options).transpose()? {
        Some((plain, column)) => parse_columns(
            &plain,
            &Options { column: None, sample_interval: None, ..options.clone() },
            Some(column),
        ),
        None => parse_columns(text, options, None),
    }
}

/// A text that was rewritten had its voltages in an `original` column.
fn parse_columns(text: &str, options: &Options, original: Option<usize>) -> Result<Waveform, String> {
    let sections = Sections::split(text)?;
    let (grid, settings) = (sections.grid(), sections.settings());
    let titles = Titles::find(&sections.header, &grid)?;
    sections.check_start(titles.as_ref().map(|titles| titles.line.number))?;
    let mut warnings = Vec::from_iter(sections.check_end()?);
    let columns = Columns::choose(titles.as_ref(), grid.width, options)?;
    let sources = Sources { titles: titles.as_ref(), settings: &settings, grid: &grid, columns };

    let [mut times, mut values] = grid.numbers([columns.time.unwrap_or(columns.voltage), columns.voltage])?;
    if let Some(column) = columns.time {
        let is_named =
            titles.as_ref().is_some_and(|titles| titles.names_time(column) || titles.counts(column));
        warnings.extend(order::mend(&mut times, &values, &grid, is_named)?);
    } else {
        times.iter_mut().enumerate().for_each(|(index, time)| *time = index as f64);
    }
    let clock = Clock::new(&sources, options)?;
    let voltage = sources.scale(Dimension::Voltage, options.voltage_unit.as_deref())?;
    warnings.extend(sources.node_doubt().filter(|_| options.voltage_unit.is_none()));
    warnings.extend(
        [clock.scale(), Some(&voltage)].into_iter().flatten().filter_map(|scale| sources.remark_doubt(scale)),
    );
    for (time, value) in times.iter_mut().zip(&mut values) {
        *time = clock.to_si(*time) + options.delay.unwrap_or(0.0);
        *value = voltage.to_si(*value) * options.scale.unwrap_or(1.0);
    }

    let mut waveform = Waveform { times, values, warnings, provenance: Vec::new() };
    waveform.check(grid.rows)?;
    waveform.warnings.extend(waveform.doubts(clock.has_unit()));
    let delayed = options.delay.map_or(String::new(), |delay| format!("; plus {}", format_time(delay)));
    let scaled =
        options.scale.map_or(String::new(), |scale| format!("; times {}", units::format_number(scale)));
    waveform.provenance = waveform.extent(grid.rows);
    waveform.provenance.extend([
        ("time", format!("{clock}{delayed}")),
        ("voltage", format!("column {}, {voltage}{scaled}", original.unwrap_or(columns.voltage) + 1)),
    ]);
    Ok(waveform)
}

fn format_time(time: f64) -> String {
    units::format(time, Dimension::Time)
}

fn spread(values: &[f64]) -> f64 {
    let (low, high) = values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (value.min(low), value.max(high)));
    high - low
}

impl Waveform {
    /// Reads a file that an oscilloscope, a circuit simulator or a spreadsheet saved.
    ///
    /// # Errors
    /// [`Failure::Input`] names the file and line.
    pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Self, Failure> {
        read(path.as_ref(), None, options).map_err(Failure::Input)
    }

    /// Refuses a period that would cut off a part of the signal.
    pub(crate) fn check_period(&self, period: f64) -> Result<(), String> {
        // The margin keeps a last sample that is meant to lie on the period.
        let beyond = self.times.partition_point(|&time| time <= period * (1.0 + 1e-9));
        let has_whole_period = self.times.last().is_some_and(|&last| last >= 2.0 * period);
        if has_whole_period
            || spread(&self.values[beyond.saturating_sub(1)..]) <= SIGNAL_FRACTION * self.peak()
        {
            return Ok(());
        }
        Err(format!(
            "voltage.period ({}) ends while the file's voltage still changes; lengthen the period, \
             or shorten the file",
            format_time(period)
        ))
    }

    /// The largest magnitude, V.
    pub(crate) fn peak(&self) -> f64 {
        self.values.iter().fold(0.0, |peak, value| value.abs().max(peak))
    }

    fn extent(&self, rows: &[Line]) -> Vec<(&'static str, String)> {
        let (last, peak) = (rows.len() - 1, self.peak());
        let highest = self.values.iter().position(|value| value.abs() == peak).unwrap_or(0);
        let voltage = units::format(self.values[highest], Dimension::Voltage);
        vec![
            ("samples", format!("{}, in lines {} to {}", rows.len(), rows[0].number, rows[last].number)),
            ("time span", format!("{} to {}", format_time(self.times[0]), format_time(self.times[last]))),
            ("peak", format!("{voltage} at {}", format_time(self.times[highest]))),
        ]
    }

    fn check(&self, rows: &[Line]) -> Result<(), String> {
        // Oscilloscopes mark a clipped sample by a value such as 9.9e37.
        let is_wild = |(time, value): (&f64, &f64)| !(time.is_finite() && value.abs() <= 1e12);
        if let Some(index) = self.times.iter().zip(&self.values).position(is_wild) {
            return Err(rows[index].error(
                "this sample is out of range; remove it if the trace was clipped, and check voltage.scale",
            ));
        }
        match self.times[..] {
            [] | [_] => {
                Err("a waveform needs at least two rows; for one value use voltage.kind = \"constant\""
                    .into())
            }
            [first, .., last] if last <= 0.0 => Err(format!(
                "the trace ends before t = 0, where a run starts; set voltage.delay = \"{}\"",
                format_time(-first)
            )),
            _ if !self.times.is_sorted_by(|a, b| a < b) => {
                Err("the times are so close that they cannot be told apart; is voltage.delay too large?"
                    .into())
            }
            _ => Ok(()),
        }
    }

    fn doubts(&self, has_time_unit: bool) -> Vec<String> {
        let mut doubts = Vec::new();
        let (first, last, peak) = (self.times[0], self.times[self.times.len() - 1], self.peak());
        if !has_time_unit && last - first > 1.0 {
            doubts.push(format!(
                "the times have no unit and were read as seconds, so the trace lasts {}; set voltage.time_unit if they are not",
                format_time(last - first)
            ));
        }
        if peak < SUSPICIOUS_PEAK {
            doubts.push(format!(
                "the voltage peaks at only {}; set voltage.voltage_unit if the file is in kV, or voltage.scale for a probe",
                units::format(peak, Dimension::Voltage)
            ));
        }
        let before_start = self.times.partition_point(|&time| time <= 0.0);
        if spread(&self.values[..before_start]) > 2.0 * SIGNAL_FRACTION * peak {
            doubts.push(format!(
                "the voltage changes before t = 0, where a run starts; set voltage.delay = \"{}\" to simulate the whole trace",
                format_time(-first)
            ));
        }
        doubts
    }
}
