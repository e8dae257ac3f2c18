//! The titles of columns, and the units in them.

use super::cells::{Line, Separator};
use super::grid::Grid;
use crate::units::Unit;

/// Each way to read a line of `header` as titles for the columns of `grid`, nearest line first.
///
/// A row of units is joined to the row of names above it.
pub fn candidates<'a>(header: &'a [Line<'a>], grid: &Grid) -> impl Iterator<Item = (Line<'a>, Vec<String>)> {
    header.iter().enumerate().rev().flat_map(move |(index, &line)| {
        splittings(line, grid).into_iter().map(move |titles| {
            if !is_unit_row(&titles) {
                return (line, titles);
            }
            let above = header[..index].last().map(|&above| splittings(above, grid));
            let names = above.into_iter().flatten().find(|names| names.len() >= titles.len());
            let names = names.unwrap_or_else(|| vec![String::new(); titles.len()]);
            let joined = names.iter().zip(&titles).map(|(name, unit)| match split_unit(unit) {
                ("", _) => format!("{name} {unit}"),
                // In `sec,Volt1,Volt2` the numbers tell channels apart.
                _ if name.is_empty()
                    && unit.ends_with(|c: char| c.is_ascii_digit())
                    && Unit::parse(unit).is_none() =>
                {
                    unit.clone()
                }
                _ => format!("{name} ({unit})"),
            });
            (line, joined.map(|title| title.trim().to_owned()).collect())
        })
    })
}

fn is_unit_row(cells: &[String]) -> bool {
    let is_unit = |cell: &String| match split_unit(cell) {
        ("", Some(_)) => true,
        _ => Unit::parse(cell).is_some_and(|unit| unit.powers != [0; 6]),
    };
    cells.iter().find(|cell| !cell.is_empty()).is_some_and(is_unit)
}

/// A header need not use the separator of its rows: `# t (ns), U (kV)` may stand over spaces.
fn splittings(line: Line, grid: &Grid) -> Vec<Vec<String>> {
    // East Asian keyboards type wide brackets.
    let text = line.text.replace('（', "(").replace('）', ")");
    let text = text.trim_start_matches(['#', '%', '!', '/', ' ']);
    let marks = [grid.separator, Separator::Mark('\t'), Separator::Mark(','), Separator::Mark(';')];
    let by_mark = marks.into_iter().filter(|&mark| mark != Separator::Spaces).map(|mark| {
        let cells = mark.split(text);
        let empty = cells.iter().take(grid.margin).take_while(|cell| cell.is_empty()).count();
        // Settings may fill the margin beside the titles.
        let has_margin = cells.get(grid.margin + grid.width.max(1) - 1).is_some_and(|last| !last.is_empty());
        let margin = if has_margin { grid.margin } else { empty };
        cells[margin..].iter().map(|&cell| cell.to_owned()).collect::<Vec<_>>()
    });
    let by_gaps = text.split("  ").map(str::trim).filter(|cell| !cell.is_empty());
    let by_spaces = [by_gaps.map(str::to_owned).collect(), words_with_units(text)];
    // Over spaces, a comma within a title does not separate it if wide gaps set the titles apart.
    let is_spaced = grid.separator == Separator::Spaces
        && by_spaces[0].len() == grid.width
        && text.contains("   ")
        && by_spaces[0].iter().all(|title| !title.ends_with([',', ';']) && !title.contains('\t'));
    by_mark
        .filter(|titles| titles.len() >= 2 && !is_spaced)
        .chain(by_spaces.into_iter().filter(|titles| titles.len() == grid.width))
        .collect()
}

/// Splits at spaces, but keeps what is in brackets with the word before it.
fn words_with_units(text: &str) -> Vec<String> {
    let mut titles: Vec<String> = Vec::new();
    let mut open_brackets = 0;
    for word in Separator::Spaces.split(text) {
        match titles.last_mut() {
            Some(title)
                if open_brackets > 0
                    || word.starts_with(['(', '[', '*']) && !title.starts_with(['(', '[']) =>
            {
                title.push(' ');
                title.push_str(word);
            }
            _ => titles.push(word.to_owned()),
        }
        open_brackets += word.matches(['(', '[']).count();
        open_brackets = open_brackets.saturating_sub(word.matches([')', ']']).count());
    }
    titles
}

/// The name, and what is in the brackets that end the title: `Mobility ((m.V.s)-1)`.
pub fn split_unit(title: &str) -> (&str, Option<&str>) {
    let title = title.trim();
    let Some(open) = title.strip_suffix([')', ']']) else {
        return (title, None);
    };
    let mut depth = 1;
    for (index, c) in open.char_indices().rev() {
        depth += i32::from(matches!(c, ')' | ']')) - i32::from(matches!(c, '(' | '['));
        if depth == 0 {
            return (open[..index].trim(), Some(open[index + 1..].trim()));
        }
    }
    (title, None)
}
