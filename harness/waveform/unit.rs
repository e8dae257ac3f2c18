//! The units of a trace, and where each came from.

use super::columns::{Columns, Titles};
use super::title::{is_spice_node, title_unit, word_unit, words};
use crate::text::cells::Line;
use crate::text::excerpt;
use crate::text::grid::Grid;
use crate::text::titles::split_unit;
use crate::units::{self, Dimension, Unit};

const CURRENT: &str = "seems to be a current; give the voltage's column or file, or if this is it,";

/// The unit of a column.
pub struct Scale {
    /// `None` where nothing gives one, and SI is assumed.
    pub unit: Option<Unit>,
    dimension: Dimension,
    origin: String,
}

/// What can give a unit.
pub struct Sources<'a> {
    pub titles: Option<&'a Titles<'a>>,
    /// The other text of the file.
    pub settings: &'a [Line<'a>],
    pub grid: &'a Grid<'a>,
    pub columns: Columns,
}

impl Scale {
    pub fn to_si(&self, value: f64) -> f64 {
        self.unit.map_or(value, |unit| unit.to_si(value))
    }
}

impl std::fmt::Display for Scale {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let size = units::format(self.to_si(1.0), self.dimension);
        match size.strip_prefix("1 ") {
            Some(symbol) => write!(f, "in {symbol}, {}", self.origin),
            None => write!(f, "in units of {size}, {}", self.origin),
        }
    }
}

impl Sources<'_> {
    /// The unit that the case sets, else the file's.
    pub fn scale(&self, dimension: Dimension, setting: Option<&str>) -> Result<Scale, String> {
        let (key, examples) = match dimension {
            Dimension::Time => ("voltage.time_unit", "\"s\" or \"ns\""),
            _ => ("voltage.voltage_unit", "\"V\" or \"kV\""),
        };
        let found = match setting {
            Some(name) => match dimension.unit(name) {
                Some(unit) => Ok(Some((unit, format!("from {key}")))),
                None => return Err(format!("{key} is \"{name}\"; write a unit such as {examples}")),
            },
            None => self
                .in_title(dimension)
                .transpose()
                .or_else(|| self.in_settings(dimension).transpose())
                .transpose(),
        };
        let (unit, origin) = found.map_err(|cause| format!("{cause} set {key}, such as {examples}"))?.unzip();
        Ok(Scale {
            unit,
            dimension,
            origin: origin.unwrap_or("assumed, since the file gives no unit".into()),
        })
    }

    /// A warning if the voltage's title was read as a unit, and could as well be a node.
    pub fn node_doubt(&self) -> Option<String> {
        let (titles, title) = self.spice_title()?;
        (titles.line.text.contains('\t') && is_named_like_unit(title) && has_capitals(title)).then(|| {
            titles.line.error(format_args!(
                "\"{}\" is read as a voltage with its unit; if it is a node of LTspice, set voltage.voltage_unit = \"V\"",
                excerpt(title)
            ))
        })
    }

    /// A warning if SI was assumed, while a remark has another unit that may be meant for the column.
    pub fn remark_doubt(&self, scale: &Scale) -> Option<String> {
        let is_other = |unit: Result<Unit, Unit>| unit.is_err_and(|unit| unit.decade != 0);
        let is_doubtful = |line: &&Line| {
            !line.text.contains(|c: char| c.is_ascii_digit())
                && stated_units(line.text, scale.dimension).any(is_other)
        };
        let line = self.settings.iter().filter(|_| scale.unit.is_none()).find(is_doubtful)?;
        let key =
            if scale.dimension == Dimension::Time { "voltage.time_unit" } else { "voltage.voltage_unit" };
        Some(line.error(format_args!(
            "\"{}\" does not say that its unit is that of a column, so it is not used; if it is, set {key}",
            excerpt(line.content())
        )))
    }

    /// The voltage's title, if it is a node's beside a bare `time`, as SPICE writes them.
    fn spice_title(&self) -> Option<(&Titles<'_>, &str)> {
        let titles = self.titles?;
        let title = titles.get(self.columns.voltage);
        (titles.get(self.columns.time?).eq_ignore_ascii_case("time") && is_spice_node(title))
            .then_some((titles, title))
    }

    /// An error here and below ends where the advice to set the unit follows.
    fn in_title(&self, dimension: Dimension) -> Result<Option<(Unit, String)>, String> {
        let column =
            if dimension == Dimension::Time { self.columns.time } else { Some(self.columns.voltage) };
        let (Some(titles), Some(column)) = (self.titles, column) else {
            return Ok(None);
        };
        let (line, title) = (titles.line, titles.get(column));
        // LTspice writes its nodes in lower case, between tabs.
        if let Some((_, node)) =
            self.spice_title().filter(|(_, node)| !is_named_like_unit(node) || !has_capitals(node))
        {
            if is_named_like_unit(node) && !line.text.contains('\t') && dimension == Dimension::Voltage {
                return Err(
                    line.error(format_args!("\"{}\" may name a unit or a node of SPICE;", excerpt(node)))
                );
            }
            let origin = format!("as SPICE writes \"{}\" (line {})", excerpt(title), line.number);
            return Ok(Some((dimension.si_unit(), origin)));
        }
        if let Some(unit) = title_unit(title, dimension) {
            return Ok(Some((
                unit,
                format!("from the title \"{}\" in line {}", excerpt(title), line.number),
            )));
        }
        if dimension == Dimension::Time && titles.counts(column) && titles.sampling.is_none() {
            return Err(line.error(format_args!(
                "\"{}\" seems to number the samples; if so set voltage.sample_interval, and otherwise",
                excerpt(title)
            )));
        }
        if title.starts_with("I(") || title.to_lowercase().contains("current") {
            return Err(line.error(format_args!("\"{}\" {CURRENT}", excerpt(title))));
        }
        if split_unit(title).1.is_some() {
            return Err(line.error(format_args!("cannot tell the unit of \"{}\";", excerpt(title))));
        }
        Ok(None)
    }

    /// A line such as `Horizontal Units,ns` or `# times in ns`.
    fn in_settings(&self, dimension: Dimension) -> Result<Option<(Unit, String)>, String> {
        let mut stated: Option<(Unit, Line)> = None;
        for &line in self.settings {
            let own = self.channel_unit(line).filter(|_| dimension == Dimension::Voltage);
            let units: Vec<_> = match own {
                Some("A" | "mA" | "Amps" | "Ampere" | "Amperes") => {
                    return Err(line.error(format_args!("this channel {CURRENT}")));
                }
                Some(cell) if word_unit(cell, dimension).is_some() => {
                    word_unit(cell, dimension).into_iter().collect()
                }
                _ => stated_units(line.text, dimension).filter_map(Result::ok).collect(),
            };
            if units.into_iter().any(|unit| stated.get_or_insert((unit, line)).0 != unit) {
                return Err(line.error("the header gives more than one unit;"));
            }
        }
        Ok(stated.map(|(unit, line)| {
            (unit, format!("from \"{}\" in line {}", excerpt(line.content()), line.number))
        }))
    }

    /// The voltage's cell in `Vertical Units,V,A`, which has one for each channel.
    fn channel_unit<'b>(&self, line: Line<'b>) -> Option<&'b str> {
        let cells = self.grid.separator.split(line.content());
        (cells.first()?.starts_with("Vertical Unit") && cells.len() == self.grid.width)
            .then(|| cells[self.columns.voltage])
    }
}

/// The units in brackets, and those that follow `in` or `unit`. One that is not said to be a column's is an `Err`:
/// its subject is something else, or a value stands beside it.
fn stated_units(text: &str, dimension: Dimension) -> impl Iterator<Item = Result<Unit, Unit>> {
    let words = words(text);
    let start = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    let (mut units, mut is_introduced, mut is_of_column) = (Vec::new(), false, true);
    for (index, &word) in words.iter().enumerate() {
        let (lower, unit) = (word.to_lowercase(), word_unit(word, dimension));
        let (before, after) = (text[..start(word)].trim_end(), &text[start(word) + word.len()..]);
        let is_bracketed = before.ends_with(['(', '[']) && after.trim_start().starts_with([')', ']']);
        let is_value =
            |other: Option<&&str>| other.is_some_and(|other| other.starts_with(|c: char| c.is_ascii_digit()));
        let has_value = is_value(words.get(index + 1))
            && after.trim_start_matches([')', ']', ' ']).starts_with([':', '=', ',', ';', '\t'])
            || is_value(words.get(index.wrapping_sub(1)));
        if let Some(unit) = unit.filter(|_| is_introduced || is_bracketed) {
            units.push(if is_of_column && !has_value { Ok(unit) } else { Err(unit) });
        }
        // Siglent lists its channels: `Vertical Units,CH1:V CH2:V`.
        let is_channel = lower
            .strip_prefix("ch")
            .or(lower.strip_prefix('c'))
            .is_some_and(|rest| rest.parse::<u8>().is_ok());
        let is_unit_word = lower.ends_with("unit") || lower.ends_with("units");
        is_introduced = is_introduced && (unit.is_some() || is_channel) || lower == "in" || is_unit_word;
        // Each clause has its own subject.
        is_of_column = is_of_column
            && (is_channel || is_unit_word || is_value(Some(&word)) || is_column_word(&lower))
            || lower == "and"
            || [Dimension::Time, Dimension::Voltage].iter().any(|&kind| word_unit(word, kind).is_some())
                && is_of_column
            || after.starts_with([';', '.']) && after[1..].starts_with(' ');
    }
    units.into_iter()
}

fn is_column_word(word: &str) -> bool {
    const WORDS: &str = "time times t zeit temps tiempo voltage voltages u v spannung tension potential amplitude signal \
        applied measured horizontal vertical x y axis column columns first second channel data values all the is are given in";
    WORDS.split_whitespace().any(|known| known == word)
}

/// `V(kv)`: whether it matters if the node's name is taken for a unit.
fn is_named_like_unit(node: &str) -> bool {
    title_unit(node, Dimension::Voltage).is_some_and(|unit| unit.decade != 0)
}

fn has_capitals(node: &str) -> bool {
    split_unit(node).1.is_some_and(|name| name.contains(char::is_uppercase))
}
