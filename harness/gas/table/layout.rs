//! The layouts of swarm tables: where each keeps the titles of a block's columns.

use super::blocks::{Block, is_dashes};
use super::quantity::{Meaning, Quantity};
use crate::text::cells::{self, Grid, Line, Separator};
use crate::text::excerpt;
use crate::text::titles::{self, split_unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    BolsigBlocks,
    BolsigCombined,
    CwiOld,
    CwiNew,
    Commented,
    Lxcat,
    NamedColumns,
}

impl Layout {
    pub fn name(self) -> &'static str {
        match self {
            Self::BolsigBlocks => "BOLSIG+, a block per quantity",
            Self::BolsigCombined => "BOLSIG+, combined table",
            Self::CwiOld => "CWI, old",
            Self::CwiNew => "CWI, new",
            Self::Commented => "commented blocks",
            Self::Lxcat => "LXCat swarm data",
            Self::NamedColumns => "named columns",
        }
    }

    /// Whether dashes end each block, so that their absence shows a truncated file.
    pub fn is_fenced(self) -> bool {
        matches!(self, Self::CwiOld | Self::CwiNew | Self::Lxcat)
    }
}

/// What the text above a block says about it.
pub struct Heading<'a> {
    pub layout: Layout,
    pub line: Line<'a>,
    /// One for each column.
    pub titles: Vec<String>,
    /// Scales the values, not the field.
    pub factor: f64,
    /// The gas, where a file can hold several.
    pub gas: Option<&'a str>,
}

impl<'a> Heading<'a> {
    /// `None` for a block that holds nothing of use.
    pub fn of(block: &'a Block<'a>, grid: &Grid) -> Result<Option<Self>, String> {
        let header = &block.header[..];
        if let Some(columns) = keyed(header, "COLUMNS:") {
            return Ok(lxcat(header, columns));
        }
        Ok(cwi(header)?
            .or_else(|| bolsig_combined(header))
            .or_else(|| commented(header))
            .or_else(|| named_columns(header, grid)))
    }

    fn new(layout: Layout, line: Line<'a>, titles: Vec<String>) -> Self {
        Self { layout, line, titles, factor: 1.0, gas: None }
    }
}

/// The last line that starts with `key`, and the rest of it.
fn keyed<'a>(header: &[Line<'a>], key: &str) -> Option<(Line<'a>, &'a str)> {
    header.iter().rev().find_map(|&line| Some((line, line.content().strip_prefix(key)?.trim())))
}

fn lxcat<'a>(header: &[Line<'a>], (line, columns): (Line<'a>, &str)) -> Option<Heading<'a>> {
    let gas = match keyed(header, "SPECIES:").and_then(|(_, species)| species.split_once('/')) {
        Some((particle, _)) if !particle.trim().trim_end_matches(['^', '-']).eq_ignore_ascii_case("e") => {
            return None;
        }
        species => species.map(|(_, gas)| gas.trim()),
    };
    let mut titles: Vec<_> = columns.split('|').map(|title| title.trim().to_owned()).collect();
    // The process says more than the column, which may omit `longitudinal` or `bulk`.
    if let Some((_, process)) = keyed(header, "PROCESS:")
        && let Some(title) = titles.get_mut(1)
    {
        let qualified = format!("{process} {title}");
        let is_bulk = process.to_lowercase().contains("bulk");
        if is_bulk || Meaning::of(&qualified).is_some() {
            *title = qualified;
        }
    }
    Some(Heading { gas, ..Heading::new(Layout::Lxcat, line, titles) })
}

/// A title, then perhaps a gas name, `COMMENT:` and `FACTOR:` lines, then dashes.
fn cwi<'a>(header: &[Line<'a>]) -> Result<Option<Heading<'a>>, String> {
    let Some(fence) = header.iter().rposition(|&line| is_dashes(line)) else {
        return Ok(None);
    };
    if !header[fence + 1..].iter().all(|line| line.is_comment()) {
        return Ok(None);
    }
    let section = header[..fence].rsplit(|&line| is_dashes(line)).next().unwrap_or_default();
    let is_remark = |line: &Line| {
        line.is_comment() || ["COMMENT:", "FACTOR:"].iter().any(|key| line.content().starts_with(key))
    };
    let mut plain = section.iter().rev().filter(|line| !is_remark(line)).take(2).enumerate();
    let titled = plain.find_map(|(distance, &line)| {
        let (layout, field, value) = match line.content().split_once("_vs_") {
            Some((field, value)) => (Layout::CwiOld, field, value),
            None => (Layout::CwiNew, "E/N (Td)", line.content()),
        };
        let is_title = split_unit(value).1.is_some() && Meaning::of(value).is_some();
        is_title.then(|| (distance, Heading::new(layout, line, vec![field.into(), value.into()])))
    });
    let Some((distance, mut heading)) = titled else {
        return Ok(None);
    };
    if distance > 0 {
        heading.gas = section.iter().rfind(|line| !is_remark(line)).map(|line| line.content());
    }
    if let Some((line, factor)) = keyed(section, "FACTOR:") {
        let positive = cells::number(factor).filter(|factor| factor.is_finite() && *factor > 0.0);
        let refusal =
            || line.error(format_args!("the factor \"{}\" is not a positive number", excerpt(factor)));
        heading.factor = positive.ok_or_else(refusal)?;
    }
    Ok(Some(heading))
}

/// `R#  E/N (Td)  A1  A2 …` under a legend that names each code. The codes vary by version.
fn bolsig_combined<'a>(header: &[Line<'a>]) -> Option<Heading<'a>> {
    let (&line, legend) = header.split_last()?;
    let codes = line.content().strip_prefix("R#")?;
    let mut titles = vec!["R#".to_owned()];
    for code in Separator::Spaces.split(codes) {
        let explained = legend.iter().rev().find_map(|entry| {
            let (key, title) = entry.content().split_once(char::is_whitespace)?;
            (key == code).then(|| title.trim())
        });
        match titles.last_mut() {
            Some(title) if code.starts_with('(') => *title = format!("{title} {code}"),
            _ => titles.push(explained.unwrap_or(code).to_owned()),
        }
    }
    Some(Heading::new(Layout::BolsigCombined, line, titles))
}

/// `# Electron mobility (E/N, mu*N)`, in Td and SI.
fn commented<'a>(header: &[Line<'a>]) -> Option<Heading<'a>> {
    header.iter().rev().take_while(|line| line.is_comment()).find_map(|&line| {
        let (name, columns) = split_unit(line.content());
        let symbol = columns?.strip_prefix("E/N")?.trim_start().strip_prefix(',')?.trim();
        let unit = match symbol {
            "mu*N" => "1/m/V/s",
            "D*N" => "1/m/s",
            "alpha/N" | "eta/N" => "m2",
            "rate/N" => "m3/s",
            unit => unit,
        };
        let name = name.trim_start_matches(['#', ' ']);
        let titles = vec!["E/N (Td)".into(), format!("{name} ({unit})")];
        Some(Heading::new(Layout::Commented, line, titles))
    })
}

/// A line with a title for each column, as in CSV and in BOLSIG+'s blocks.
fn named_columns<'a>(header: &'a [Line<'a>], grid: &Grid) -> Option<Heading<'a>> {
    let is_field = |title: &String| {
        Meaning::of(title).is_some_and(|meaning| match meaning {
            Ok(meaning) => meaning.quantity == Quantity::Field,
            Err(_) => Quantity::named(split_unit(title).0) == Some(Quantity::Field),
        })
    };
    let (line, titles) = titles::candidates(header, grid).find(|(_, titles)| titles.iter().any(is_field))?;
    let is_bolsig = grid.width <= 2 && titles[0] == "E/N (Td)";
    let layout = if is_bolsig { Layout::BolsigBlocks } else { Layout::NamedColumns };
    Some(Heading::new(layout, line, titles))
}
