//! What the lines above the samples say: which columns to read, and their units.

use crate::text::cells::{self, Grid, Line};
use crate::text::excerpt;
use crate::text::titles::{self, split_unit};
use crate::units::{Dimension, Unit};

const TIME_NAMES: [&str; 6] = ["t", "time", "times", "zeit", "temps", "tiempo"];
const VOLTAGE_NAMES: [&str; 5] = ["u", "voltage", "spannung", "tension", "potential"];

pub struct Header<'a> {
    lines: &'a [Line<'a>],
    /// The line of titles and its cells.
    titles: Option<(Line<'a>, Vec<String>)>,
    /// Of time and voltage, from 0.
    pub columns: [usize; 2],
    /// Start and increment, if the first column counts samples.
    pub sampling: Option<(f64, f64)>,
}

impl<'a> Header<'a> {
    pub fn read(lines: &'a [Line<'a>], grid: &Grid, column: Option<usize>) -> Result<Self, String> {
        // The titles are the nearest line that names a time, or else the line above the samples.
        let names_time = |titles: &[String]| titles.iter().any(|title| measures(title, Dimension::Time));
        let is_just_above =
            |line: &Line| lines.last().is_some_and(|last| last.number == line.number && !last.is_comment());
        let is_setting = |titles: &[String]| {
            titles.iter().any(|title| title.to_lowercase().contains("unit") || starts_with_quantity(title))
        };
        let candidates =
            || titles::candidates(lines, grid).take(200).filter(|(_, titles)| !is_setting(titles));
        let titles = candidates()
            .find(|(_, titles)| names_time(titles))
            .or_else(|| candidates().find(|(line, _)| is_just_above(line)));

        let named = titles.as_ref().map_or(&[][..], |(_, titles)| &titles[..]);
        if let Some((line, _)) =
            titles.as_ref().filter(|(line, _)| is_just_above(line) && named.len() < grid.width)
        {
            return Err(line.error(format_args!(
                "{} titles stand over {} columns; use no comma inside a number if commas separate the columns",
                named.len(),
                grid.width
            )));
        }
        let measuring = |dimension| {
            (0..grid.width)
                .filter(move |&index| named.get(index).is_some_and(|title| measures(title, dimension)))
        };
        let time = measuring(Dimension::Time).next().unwrap_or(0);
        let voltages: Vec<_> = measuring(Dimension::Voltage).filter(|&index| index != time).collect();
        let voltage = match (column, &voltages[..]) {
            (Some(column), _) if (1..=grid.width).contains(&column) && column != time + 1 => column - 1,
            (Some(column), _) => {
                return Err(format!(
                    "voltage.column is {column}, but the file has {} columns, counted from 1, with the time in column {}",
                    grid.width,
                    time + 1
                ));
            }
            (None, &[only]) => only,
            (None, _) if grid.width <= 2 => 1 - time,
            (None, _) => {
                return Err(format!(
                    "the file has {} columns; set voltage.column to that of the voltage, counted from 1",
                    grid.width
                ));
            }
        };
        Ok(Self { lines, titles, columns: [time, voltage], sampling: sampling(lines, grid) })
    }

    /// The unit of the time or the voltage column; `None` if the file gives none.
    pub fn unit(&self, dimension: Dimension) -> Result<Option<Unit>, String> {
        let column = self.columns[usize::from(dimension == Dimension::Voltage)];
        if let Some((line, titles)) = &self.titles
            && let Some(title) = titles.get(column)
        {
            if let Some(unit) = title_unit(title, dimension) {
                return Ok(Some(unit));
            }
            let counts = dimension == Dimension::Time
                && self.sampling.is_none()
                && ["index", "sample", "sequence", "point"]
                    .iter()
                    .any(|name| title.to_lowercase().starts_with(name));
            if counts || split_unit(title).1.is_some() || title.to_lowercase().contains("current") {
                return Err(line.error(format_args!("cannot tell the unit of \"{}\"", excerpt(title))));
            }
        }
        // Otherwise a line such as `Horizontal Units,ns` or `# times in ns` may give it.
        let mut stated: Option<Unit> = None;
        for &line in self.lines {
            let words = words(line.text);
            for (index, word) in words.iter().enumerate().skip(1) {
                let is_introduced = ["in", "unit", "units"].iter().any(|lead| {
                    words[index - 1].to_lowercase().ends_with(lead)
                        && (lead.len() > 2 || words[index - 1].len() == 2)
                });
                let is_bracketed = [format!("({word})"), format!("[{word}]")]
                    .iter()
                    .any(|bracketed| line.text.contains(bracketed));
                if let Some(unit) = word_unit(word, dimension).filter(|_| is_introduced || is_bracketed)
                    && *stated.get_or_insert(unit) != unit
                {
                    return Err(line.error("the header gives more than one unit"));
                }
            }
        }
        Ok(stated)
    }
}

/// As the `2e-9` or `2 ns` of `Sample interval,2 ns` does.
fn starts_with_quantity(title: &str) -> bool {
    title.split_whitespace().next().and_then(cells::number).is_some()
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

fn measures(title: &str, dimension: Dimension) -> bool {
    let names = if dimension == Dimension::Time { &TIME_NAMES[..] } else { &VOLTAGE_NAMES[..] };
    let is_named = words(title).first().is_some_and(|word| names.contains(&word.to_lowercase().as_str()));
    is_named || title_unit(title, dimension).is_some()
}

/// The unit that ends a title: `t (ns)`, `t/ns`, `time_ns`, `C1 in V`, `second`.
fn title_unit(title: &str, dimension: Dimension) -> Option<Unit> {
    match split_unit(title) {
        (_, Some(unit)) => dimension.unit(unit).or_else(|| word_unit(unit, dimension)),
        (name, None) => match words(name)[..] {
            // `sampled every 2 ns` gives no unit of a column.
            [_, .., before, _] if before.starts_with(|c: char| c.is_ascii_digit()) => None,
            [.., last] => word_unit(last, dimension),
            [] => None,
        },
    }
}

/// A symbol in any case, or a unit spelt out.
fn word_unit(word: &str, dimension: Dimension) -> Option<Unit> {
    const SPELLINGS: [(&str, &str); 10] = [
        ("seconds", "s"),
        ("second", "s"),
        ("volts", "v"),
        ("volt", "v"),
        ("pico", "p"),
        ("nano", "n"),
        ("micro", "u"),
        ("milli", "m"),
        ("kilo", "k"),
        ("v", "V"),
    ];
    if !word.chars().all(char::is_alphabetic) {
        return None;
    }
    let symbol =
        SPELLINGS.iter().fold(word.to_lowercase(), |word, (spelt, symbol)| word.replace(spelt, symbol));
    // `MS` and `Ms` are milliseconds in practice, but `MV` and `mV` both occur.
    if word == "MV" { dimension.unit(word) } else { dimension.unit(&symbol) }
}

/// Rigol numbers the samples, and puts their start and increment under titles of those names.
fn sampling(lines: &[Line], grid: &Grid) -> Option<(f64, f64)> {
    let [.., names, values] = lines else {
        return None;
    };
    let (names, values) = (grid.separator.split(names.text), grid.separator.split(values.text));
    let value = |name| cells::number(values.get(names.iter().position(|cell| *cell == name)?)?);
    Some((value("Start")?, value("Increment").filter(|&increment| increment > 0.0)?))
}
