//! Cuts a file into blocks of rows, each with the text above it.

use super::quantity::{Meaning, Quantity};
use crate::text::cells::{self, Line};
use crate::text::grid::Grid;
use crate::text::titles::split_unit;

/// Rows of numbers. The last block of a file has none if text ends the file.
#[derive(Default)]
pub struct Block<'a> {
    /// The text since the previous block.
    pub header: Vec<Line<'a>>,
    pub rows: Vec<Line<'a>>,
    /// Whether a line of dashes follows the rows.
    pub closed: bool,
}

/// What the lines since the last row hold.
#[derive(Default)]
struct Gap {
    /// More than comments.
    has_text: bool,
    has_title: bool,
}

pub fn is_dashes(line: Line) -> bool {
    line.content().len() >= 3 && line.content().bytes().all(|byte| byte == b'-')
}

pub fn split(text: &str) -> Vec<Block<'_>> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut text_lines: Vec<Line> = Vec::new();
    let mut gap = Gap::default();
    for line in without_reactions(text) {
        if text_lines.is_empty() {
            gap = Gap::default();
        }
        let open = blocks.last_mut().filter(|block| !block.closed);
        let is_number = |word: Option<&str>| word.and_then(cells::number).is_some();
        let starts_with_number = is_number(line.words().next());
        match open {
            Some(block) if is_dashes(line) && !gap.has_text => {
                block.closed = true;
                text_lines.clear();
            }
            // Stray text becomes a row, so that it is reported and does not cut the table short.
            Some(block)
                if starts_with_number
                    && (text_lines.is_empty() || !gap.has_title && block.goes_on_to(line)) =>
            {
                block.rows.extend(text_lines.drain(..).filter(|line| !line.is_comment()));
                block.rows.push(line);
            }
            Some(block)
                if block.rows.last().is_some_and(|last| last.number + 1 == line.number)
                    && !line.is_comment()
                    && is_number(line.words().next_back()) =>
            {
                block.rows.push(line);
            }
            _ if starts_with_number && is_number(line.words().nth(1)) => {
                let damaged = text_lines.pop_if(|above| above.is_damaged_row(line));
                blocks.push(Block {
                    header: std::mem::take(&mut text_lines),
                    rows: damaged.into_iter().chain([line]).collect(),
                    closed: false,
                });
            }
            _ => {
                gap.has_text |= !line.is_comment();
                gap.has_title = gap.has_title || is_title(line);
                text_lines.push(line);
            }
        }
    }
    blocks.push(Block { header: text_lines, ..Block::default() });
    blocks
}

pub fn has_reactions(text: &str) -> bool {
    without_reactions(text).count() < cells::lines(text).count()
}

/// The lines outside CWI's `reaction_list`, whose reactions could pass for titles or rows.
fn without_reactions(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut fences_ahead = 0;
    cells::lines(text).filter(move |&line| {
        if line.content() == "reaction_list" {
            fences_ahead = 2;
        } else if fences_ahead > 0 && matches!(Meaning::of(line.content()), Some(Ok(_))) {
            // The list lacks its closing dashes.
            fences_ahead = 0;
        }
        let is_outside = fences_ahead == 0;
        fences_ahead -= usize::from(!is_outside && is_dashes(line));
        is_outside
    })
}

fn is_title(line: Line) -> bool {
    is_dashes(line)
        || ["E/N", "Energy (eV)", "R#", "Fit coefficients"].iter().any(|part| line.text.contains(part))
        || Quantity::named(split_unit(line.text).0).is_some()
}

impl Block<'_> {
    /// Whether `row` starts with a larger number than the last row so far.
    fn goes_on_to(&self, row: Line) -> bool {
        let start = |row: &Line| {
            let grid = Grid::new(std::slice::from_ref(row));
            grid.cells(*row).first().and_then(|cell| cells::number(cell))
        };
        start(&row) > self.rows.last().and_then(start)
    }
}
