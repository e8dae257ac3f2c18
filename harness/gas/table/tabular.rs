//! Reads the layouts that set their values beside the field, a row for each.

use super::blocks::{self, Block, is_dashes};
use super::conditions::Condition;
use super::contents::{Column, Contents, Row};
use super::layout::{Heading, Layout};
use super::quantity::{Meaning, Quantity, is_energy};
use crate::text::cells::{self, Line};
use crate::text::excerpt;
use crate::text::grid::Grid;

/// More unknown columns than this are results, and not worth a pass over the rows each.
const MOST_LABELS: usize = 16;

/// A block whose titles are known.
struct Sheet<'a> {
    grid: Grid<'a>,
    heading: Heading<'a>,
    /// Of each column.
    meanings: Vec<Option<Meaning>>,
    /// Why its rows cannot be trusted.
    fault: Option<String>,
}

pub fn contents(text: &str) -> Result<Contents, String> {
    let mut contents = Contents::default();
    contents.conditions.extend(cells::lines(text).filter_map(Condition::stated));
    let blocks = blocks::split(text);
    let mut sheets: Vec<Sheet> = Vec::new();
    let mut follows_sheet = false;
    for block in &blocks {
        let sheet = Sheet::of(block)?;
        if let Some(previous) = sheets.last().filter(|_| follows_sheet) {
            previous.check_end(block, sheet.is_some())?;
        }
        follows_sheet = sheet.is_some();
        match sheet {
            Some(sheet) => sheets.push(sheet),
            None => contents.ignored.extend(unknown_title(block)),
        }
    }
    let direct = sheets.iter().any(|sheet| sheet.field().is_some() && sheet.coefficients().next().is_some());
    let axis =
        sheets.iter().find(|sheet| sheet.field().is_some_and(|(index, _)| index > 0) && sheet.has_key());
    for sheet in &sheets {
        contents.add_other_columns(sheet);
        match axis {
            _ if sheet.field().is_some() => contents.add_coefficients(sheet, sheet),
            // CWI's files repeat their coefficients against the energy, for another model.
            Some(axis) if !direct && sheet.has_key() => contents.add_coefficients(sheet, axis),
            _ if is_energy(&sheet.heading.titles[0]) && sheet.coefficients().next().is_some() => {
                contents.against_energy.get_or_insert(sheet.heading.line.number);
            }
            _ => {}
        }
    }
    Ok(contents)
}

/// The likeliest title of rows that are not read.
fn unknown_title(block: &Block) -> Option<String> {
    let is_title = |line: &&Line| !is_dashes(**line) && !line.content().starts_with("COMMENT");
    let title = block.header.iter().rfind(is_title).filter(|_| !block.rows.is_empty())?;
    Some(title.content().to_owned())
}

fn stray_row(line: Line) -> String {
    line.error(format_args!(
        "\"{}\" is neither a row of numbers nor a title; mend it, or start it with #",
        excerpt(line.text)
    ))
}

impl<'a> Sheet<'a> {
    fn of(block: &'a Block<'a>) -> Result<Option<Self>, String> {
        let grid = Grid::new(&block.rows);
        // A damaged first row must not pass for text above the table.
        let strays =
            block.header.iter().rev().take_while(|line| line.is_comment() || grid.resembles_row(**line));
        let first_stray = strays.enumerate().filter(|(_, line)| !line.is_comment()).last();
        let end = block.header.len() - first_stray.map_or(0, |(distance, _)| distance + 1);
        let Some(heading) = Heading::of(&block.header[..end], &grid)? else {
            return Ok(None);
        };
        let meanings = heading.titles.iter().map(|title| Meaning::of(title).transpose());
        let meanings = meanings.collect::<Result<_, _>>().map_err(|cause| heading.line.error(cause))?;
        let fault =
            first_stray.map(|(_, &line)| stray_row(line)).or_else(|| incompleteness(block, &grid, &heading));
        Ok(Some(Self { grid, heading, meanings, fault }))
    }

    /// What follows without a title, and looks like more of these rows, probably is.
    fn check_end(&self, next: &'a Block<'a>, next_is_titled: bool) -> Result<(), String> {
        // Other layouts hold blocks under titles that we do not know, such as those of reactions.
        let is_alone =
            self.grid.width > 2 && matches!(self.heading.layout, Layout::NamedColumns | Layout::Loki);
        let is_untitled =
            !next_is_titled && (is_alone || next.header.is_empty() && self.coefficients().next().is_some());
        if let Some(row) =
            next.rows.first().filter(|_| is_untitled && Grid::new(&next.rows).width == self.grid.width)
        {
            return Err(
                row.error("text interrupts the table before this row; remove the text, or these rows")
            );
        }
        let stray = next.header.iter().find(|line| is_alone && self.grid.resembles_row(**line));
        stray.map_or(Ok(()), |&line| Err(stray_row(line)))
    }

    fn known(&self) -> impl Iterator<Item = (usize, Meaning)> {
        self.meanings.iter().enumerate().filter_map(|(index, meaning)| Some((index, (*meaning)?)))
    }

    /// Of E and E/N side by side, E/N holds at any density.
    fn field(&self) -> Option<(usize, Meaning)> {
        self.known()
            .filter(|(_, known)| known.quantity == Quantity::Field)
            .min_by_key(|(_, field)| !field.reduced)
    }

    fn coefficients(&self) -> impl Iterator<Item = (usize, Meaning)> {
        self.known().filter(|(_, known)| known.quantity != Quantity::Field)
    }

    /// Whether the first column, a mean energy or the number of a run, ties its rows to another block's.
    fn has_key(&self) -> bool {
        let title = &self.heading.titles[0];
        title == "R#" || is_energy(title)
    }

    fn numbers(&self, columns: [usize; 2]) -> Result<[Vec<f64>; 2], String> {
        self.fault.clone().map_or_else(|| self.grid.numbers(columns), Err)
    }

    /// The rows of one column, with the fields of `axis`.
    fn rows(&self, column: usize, axis: &Self, field_column: usize) -> Result<Vec<Row>, String> {
        let [fields, values] = if std::ptr::eq(self, axis) {
            self.numbers([field_column, column])?
        } else {
            let ([keys, values], [axis_keys, fields]) =
                (self.numbers([0, column])?, axis.numbers([0, field_column])?);
            if keys != axis_keys {
                return Err(self.heading.line.error(format_args!(
                    "these rows are not those for which line {} gives the field; is the file truncated?",
                    axis.heading.line.number
                )));
            }
            [fields, values]
        };
        let rows = self.grid.rows.iter().zip(fields).zip(values);
        Ok(rows.map(|((row, field), value)| Row { line: row.number, field, value }).collect())
    }
}

fn incompleteness(block: &Block, grid: &Grid, heading: &Heading) -> Option<String> {
    // CWI's files give a constant, such as a dummy attachment, by one row.
    let fewest = if matches!(heading.layout, Layout::CwiOld | Layout::CwiNew) { 1 } else { 2 };
    let cause = if block.rows.len() < fewest && heading.layout.is_bolsig() {
        "BOLSIG+ gave fewer than two fields here; run it for a range, such as 1 to 1500 Td (or is the file truncated?)"
    } else if block.rows.len() < fewest {
        "fewer than two rows that start with numbers follow this title; is the file truncated?"
    } else if heading.layout.is_fenced() && !block.closed {
        "no line of dashes ends this block; is the file truncated?"
    } else if heading.layout != Layout::Lxcat && grid.width > heading.titles.len() {
        "the rows have more columns than there are titles; give each a title, \
         and use no comma inside a number if commas separate the columns"
    } else {
        return None;
    };
    Some(heading.line.error(cause))
}

impl Contents {
    fn add_coefficients(&mut self, sheet: &Sheet, axis: &Sheet) {
        let (Some((field_column, field)), heading) = (axis.field(), &sheet.heading) else {
            return;
        };
        self.columns.extend(sheet.coefficients().map(|(index, meaning)| Column {
            layout: heading.layout,
            title: excerpt(&heading.titles[index]),
            line: heading.line.number,
            gas: heading.gas.map(excerpt),
            field,
            meaning,
            factor: heading.factor,
            rows: sheet.rows(index, axis, field_column),
        }));
    }

    fn add_other_columns(&mut self, sheet: &Sheet) {
        let titles = sheet.heading.titles.iter().zip(&sheet.meanings).enumerate();
        for (index, (title, _)) in
            titles.filter(|(_, (title, meaning))| meaning.is_none() && !title.is_empty())
        {
            let read = || {
                let [_, values] = sheet.numbers([0, index]).ok()?;
                Some(Condition { name: excerpt(title), line: sheet.heading.line.number, values })
            };
            if Condition::is_named(title) {
                self.conditions.extend(read());
                continue;
            }
            if sheet.heading.layout == Layout::NamedColumns && index < MOST_LABELS {
                self.labels.extend(read());
            }
            self.ignored.push(title.clone());
        }
    }
}
