//! LabVIEW's measurement files (.lvm), rewritten as two plain columns on the same lines.
//!
//! A segment has its settings, a line of titles that starts with `X_Value`, and its rows. The times stand in
//! the first column, in one before each channel, or nowhere; then `X0` and `Delta_X` give them.

use super::Options;
use super::title::{title_unit, word_unit};
use crate::text::cells::{self, Line};
use crate::text::excerpt;
use crate::units::Dimension;

const TIME: &str = "X_Value";

/// The settings so far, each with a cell for every column.
struct Header<'a> {
    settings: Vec<(Line<'a>, Vec<&'a str>)>,
    has_times: bool,
}

/// Where the rows of a segment have their values.
struct Segment {
    time: Option<usize>,
    voltage: usize,
    /// `X0` and `Delta_X`, s.
    sampling: (f64, f64),
    rows: f64,
}

/// The plain text, and the column of the voltage in the file, from 0; `None` for another kind of file.
pub fn plain(text: &str, options: &Options) -> Option<Result<(String, usize), String>> {
    cells::lines(text).next().filter(|line| line.content() == "LabVIEW Measurement")?;
    let is_comma = text.lines().take(20).any(|line| line.starts_with("Separator,"));
    Some(rewrite(text, if is_comma { ',' } else { '\t' }, options))
}

fn rewrite(text: &str, separator: char, options: &Options) -> Result<(String, usize), String> {
    let mut header = Header { settings: Vec::new(), has_times: true };
    let (mut segment, mut plain, mut is_special): (Option<Segment>, _, _) = (None, String::new(), false);
    for (number, text) in (1..).zip(text.lines()) {
        let (line, cells) = (Line { number, text }, Vec::from_iter(text.split(separator).map(str::trim)));
        let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
        match (cells[0], &mut segment) {
            (mark @ ("***Start_Special***" | "***End_Special***"), _) => is_special = mark.contains("Start"),
            _ if is_special || cells.iter().all(|cell| cell.is_empty()) => {}
            ("X_Columns", _) => header.has_times = cell(1) != "No",
            (TIME, earlier) => {
                let (next, title) = header.segment(line, &cells, options)?;
                if earlier.replace(next).is_none() {
                    plain += &format!("time (s)\t{title}");
                }
            }
            (first, Some(segment)) if !first.starts_with(|c: char| c.is_alphabetic() || c == '*') => {
                let counted = format!("{:e}", segment.sampling.0 + segment.sampling.1 * segment.rows);
                let time = segment.time.map_or(counted.as_str(), cell);
                // A channel with times of its own may end before the others.
                if !(time.is_empty() && cell(segment.voltage).is_empty()) {
                    plain += &format!("{time}\t{}", cell(segment.voltage)).replace(',', ".");
                }
                segment.rows += 1.0;
            }
            _ => header.settings.push((line, cells)),
        }
        plain.push('\n');
    }
    let segment = segment
        .ok_or("this file of LabVIEW has no line of titles that starts with X_Value; is it truncated?")?;
    Ok((plain, segment.voltage))
}

impl Header<'_> {
    /// The latest value of a setting for the channel in a `column`.
    fn get(&self, key: &str, column: usize) -> Option<(Line<'_>, &str)> {
        let (line, cells) = self.settings.iter().rfind(|(_, cells)| cells[0] == key)?;
        Some((*line, *cells.get(column).filter(|cell| !cell.is_empty())?))
    }

    /// The segment under these `titles`, and the title of its voltage with the unit.
    fn segment(&self, line: Line, titles: &[&str], options: &Options) -> Result<(Segment, String), String> {
        let setting = |key, column| self.get(key, column);
        let unit = |column| setting("Y_Unit_Label", column).map(|(_, unit)| unit);
        let is_channel = |&column: &usize| {
            ![TIME, "Comment", ""].contains(&titles[column])
                && setting("Samples", column).is_none_or(|(_, count)| count != "0")
        };
        let is_voltage = |&column: &usize| {
            let titled = || title_unit(titles[column], Dimension::Voltage);
            unit(column).map_or_else(titled, |unit| word_unit(unit, Dimension::Voltage)).is_some()
        };
        let channels: Vec<_> = (0..titles.len()).filter(is_channel).collect();
        let voltages: Vec<_> = channels.iter().copied().filter(is_voltage).collect();
        let voltage = match (options.column, &voltages[..], &channels[..]) {
            (Some(column), ..) if channels.contains(&column.wrapping_sub(1)) => column - 1,
            (None, &[only], _) | (None, _, &[only]) => only,
            _ => {
                let list: Vec<_> = channels
                    .iter()
                    .map(|&column| format!("{} \"{}\"", column + 1, excerpt(titles[column])))
                    .collect();
                return Err(line.error(format_args!(
                    "set voltage.column to that of the voltage, counted from 1: {}",
                    list.join(", ")
                )));
            }
        };
        if let Some((line, dimension)) =
            setting("X_Dimension", voltage).filter(|&(_, dimension)| dimension != "Time")
        {
            return Err(line.error(format_args!(
                "the values are given against {}, and not against time",
                excerpt(dimension)
            )));
        }
        let number = |key| setting(key, voltage).and_then(|(_, value)| cells::number(value));
        let sampling = match (self.has_times, options.sample_interval.or(number("Delta_X"))) {
            (true, _) if options.sample_interval.is_some() => {
                return Err(
                    "the file holds the times, so voltage.sample_interval has no effect; remove it".into()
                );
            }
            (true, _) => (0.0, 0.0),
            (false, Some(interval)) if interval > 0.0 => (number("X0").unwrap_or(0.0), interval),
            _ => {
                return Err(line
                    .error("the file has no times, and no Delta_X above zero; set voltage.sample_interval"));
            }
        };
        let time = titles[..voltage].iter().rposition(|&title| title == TIME).filter(|_| self.has_times);
        let title = unit(voltage).map_or(titles[voltage].into(), |unit| format!("voltage ({unit})"));
        Ok((Segment { time, voltage, sampling, rows: 0.0 }, title))
    }
}
