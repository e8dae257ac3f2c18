//! Voltage against time, from a file that an oscilloscope or a spreadsheet saved.

mod header;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::text;
use crate::text::cells::{self, Grid, Line, Separator};
use crate::units::{self, Dimension, Unit};
use header::Header;

/// A peak below this breaks down no gas, so it is probably a probe's output or in kV, V.
const SUSPICIOUS_PEAK: f64 = 100.0;
/// A change by this fraction of the peak is signal, not noise.
const SIGNAL_FRACTION: f64 = 0.1;

/// What the case says about the file. These are keys of its `[voltage]` section.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// In place of the header's unit.
    pub time_unit: Option<String>,
    /// In place of the header's unit.
    pub voltage_unit: Option<String>,
    /// Of the voltage, from 1.
    pub column: Option<usize>,
    /// Multiplies the voltages.
    pub scale: Option<f64>,
    /// Added to the times, s.
    pub delay: Option<f64>,
}

/// At least two samples, in SI, with increasing times.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    pub warnings: Vec<String>,
}

/// Reads a waveform. An error or warning starts with the path.
pub fn read(path: &Path, options: &Options) -> Result<Waveform, String> {
    let placed = |message: &String| format!("{}: {message}", path.display());
    let mut waveform = parse(&text::read(path)?, options).map_err(|cause| placed(&cause))?;
    waveform.warnings = waveform.warnings.iter().map(placed).collect();
    Ok(waveform)
}

fn parse(text: &str, options: &Options) -> Result<Waveform, String> {
    let lines: Vec<_> = cells::lines(text).collect();
    let Sections { header, rows, margin } = split_rows(&lines)?;
    let mut grid = Grid::new(&rows);
    if let Some(margin) = margin {
        (grid.margin, grid.width) = (margin, 2);
    }
    let header = Header::read(header, &grid, options.column)?;
    let time_unit = unit(&header, Dimension::Time, options.time_unit.as_deref())?;
    let voltage_unit = unit(&header, Dimension::Voltage, options.voltage_unit.as_deref())?;

    let [mut times, mut values] = grid.curve(header.columns, "time")?;
    let to_si = |unit: Option<Unit>, value| unit.map_or(value, |unit| unit.to_si(value));
    let (start, increment) = header.sampling.unwrap_or((0.0, 1.0));
    for (time, value) in times.iter_mut().zip(&mut values) {
        *time = to_si(time_unit, start + increment * *time) + options.delay.unwrap_or(0.0);
        *value = to_si(voltage_unit, *value) * options.scale.unwrap_or(1.0);
    }
    let mut waveform = Waveform { times, values, warnings: Vec::new() };
    waveform.check(&rows)?;
    waveform.warnings = waveform.doubts(time_unit.is_some());
    Ok(waveform)
}

/// The parts of a file.
struct Sections<'a> {
    header: &'a [Line<'a>],
    rows: Vec<Line<'a>>,
    /// How many cells of each row to skip, where the first row does not show it.
    margin: Option<usize>,
}

fn split_rows<'a>(lines: &'a [Line<'a>]) -> Result<Sections<'a>, String> {
    let has_sample = |line: &Line, margin: usize| {
        let cells = Separator::of(line.text).split(line.text);
        let filled = cells.iter().skip(margin).skip_while(|cell| cell.is_empty());
        filled.take(2).filter_map(|cell| cells::number(cell)).count() == 2
    };
    // Tektronix writes its settings beside the first samples, in three columns of their own.
    const SETTINGS_COLUMNS: usize = 3;
    if lines
        .first()
        .is_some_and(|line| line.content().starts_with("Record Length") && has_sample(line, SETTINGS_COLUMNS))
    {
        return Ok(Sections { header: &[], rows: lines.to_vec(), margin: Some(SETTINGS_COLUMNS) });
    }
    let first = lines
        .iter()
        .position(|line| !line.is_comment() && has_sample(line, 0))
        .ok_or("found no rows of numbers; each row needs a time and a voltage, such as \"2e-9,13000\"")?;
    let (header, rest) = lines.split_at(first);
    // A damaged first sample must not pass for a header.
    if let Some(above) = header.last()
        && above.is_damaged_row(rest[0])
    {
        return Err(above.error("this row needs a time and a voltage; complete it, or start it with #"));
    }
    let mut rows: Vec<_> = rest.iter().copied().filter(|line| !line.is_comment()).collect();
    // A footer starts with a word; anything else may be a damaged sample.
    let is_footer = |row: &Line| {
        row.content().starts_with(|c: char| c.is_alphabetic() || c == '[')
            && row.words().next().and_then(cells::number).is_none()
    };
    while rows.last().is_some_and(is_footer) {
        rows.pop();
    }
    Ok(Sections { header, rows, margin: None })
}

/// The unit that the case sets, else the header's.
fn unit(header: &Header, dimension: Dimension, setting: Option<&str>) -> Result<Option<Unit>, String> {
    let (key, examples) = match dimension {
        Dimension::Time => ("voltage.time_unit", "\"s\" or \"ns\""),
        _ => ("voltage.voltage_unit", "\"V\" or \"kV\""),
    };
    match setting {
        Some(name) => match dimension.unit(name) {
            Some(unit) => Ok(Some(unit)),
            None => Err(format!("{key} is \"{name}\"; write a unit such as {examples}")),
        },
        None => header.unit(dimension).map_err(|cause| format!("{cause}; set {key}, such as {examples}")),
    }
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
    /// Refuses a period that would cut off a part of the signal.
    pub fn check_period(&self, period: f64) -> Result<(), String> {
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

    fn peak(&self) -> f64 {
        self.values.iter().fold(0.0, |peak, value| value.abs().max(peak))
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
                Err("voltage.delay is so large that the times can no longer be told apart".into())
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
