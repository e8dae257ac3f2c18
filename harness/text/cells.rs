//! Rows of numbers as instruments, Fortran programs and spreadsheets write them.

use crate::units::format_number;

/// A line of a file, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// The lines of `text` that hold more than separators.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..)
        .zip(text.lines())
        .filter(|(_, text)| !text.chars().all(is_punctuation))
        .map(|(number, text)| Line { number, text })
}

fn is_punctuation(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"')
}

impl<'a> Line<'a> {
    /// The text without the separators and quotes that a spreadsheet puts around it.
    pub fn content(self) -> &'a str {
        self.text.trim_matches(is_punctuation)
    }

    pub fn is_comment(self) -> bool {
        const FAILED_FORMULAS: [&str; 5] = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!"];
        let text = self.content();
        (text.starts_with(['#', '%', '!']) || text.starts_with("//"))
            && !FAILED_FORMULAS.iter().any(|error| text.starts_with(error))
    }

    /// The pieces between anything that could separate cells.
    pub fn words(self) -> impl DoubleEndedIterator<Item = &'a str> {
        self.text.split(is_punctuation).filter(|word| !word.is_empty())
    }

    /// Whether this line, which is not all numbers, was meant to be a row like `row` below it.
    pub fn is_damaged_row(self, row: Line) -> bool {
        let starts_like_number = |word: &str| {
            word.trim_start_matches(['-', '+', '−', '.', '(']).starts_with(|c: char| c.is_ascii_digit())
                || number(word).is_some()
        };
        self.number + 1 == row.number
            && !self.is_comment()
            && self.words().next().is_some_and(starts_like_number)
            && self.words().count() <= row.words().count()
            && self.words().any(|word| number(word).is_some())
            && (self.words().count() == 1 || Separator::of(self.text) == Separator::of(row.text))
    }

    /// `message`, placed at this line.
    pub fn error(self, message: impl std::fmt::Display) -> String {
        format!("line {}: {message}", self.number)
    }
}

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Mark(char),
    Spaces,
}

impl Separator {
    /// The separator of a row of numbers.
    pub fn of(row: &str) -> Self {
        let row = without_comment(row);
        let splits = |mark| Self::Mark(mark).split(row).len() > 1;
        if let Some(mark) = [';', '|'].into_iter().find(|&mark| splits(mark)) {
            return Self::Mark(mark);
        }
        let words = Self::Spaces.split(row);
        let numeric = words.iter().filter(|word| number(word).is_some()).count();
        // In `1,5 2,5` the commas are decimal.
        if splits(',') && (numeric < 2 || words.iter().any(|word| word.ends_with(','))) {
            return Self::Mark(',');
        }
        // Tabs that only align columns come in runs, or mixed with spaces.
        let tabbed = Self::Mark('\t').split(row.trim());
        let filled = tabbed.iter().filter(|cell| number(cell).is_some()).count();
        if tabbed.len() > 1 && filled == numeric && !tabbed.contains(&"") {
            Self::Mark('\t')
        } else {
            Self::Spaces
        }
    }

    /// The trimmed, unquoted cells of `text`. Quotes protect separators.
    pub fn split(self, text: &str) -> Vec<&str> {
        let mut quoted = false;
        let separates = |c: char| {
            quoted ^= c == '"';
            !quoted && (self == Self::Mark(c) || self == Self::Spaces && c.is_whitespace())
        };
        text.split(separates)
            .map(|cell| cell.trim().trim_matches('"').trim())
            .filter(|cell| self != Self::Spaces || !cell.is_empty())
            .collect()
    }
}

fn without_comment(row: &str) -> &str {
    row.split_once(" #").map_or(row, |(data, _)| data)
}

/// The number in `cell`, with a decimal point or comma. It may be NaN or infinite.
pub fn number(cell: &str) -> Option<f64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    if cell.starts_with(',') || cell.ends_with(',') {
        return None;
    }
    let respelt = cell.chars().map(|c| match c {
        ',' => '.',
        '−' => '-',
        'D' | 'd' => 'e',
        _ => c,
    });
    let mut plain: String = respelt.collect();
    // Fortran drops the E before an exponent of three digits: 0.1234-100.
    if let Some(sign) = plain.rfind(['-', '+'])
        && plain.len() - sign == 4
        && plain[..sign].contains('.')
        && !plain.contains(['e', 'E'])
    {
        plain.insert(sign, 'e');
    }
    plain.parse().ok()
}

/// Rows that share a separator, and which cells of the first hold the data.
pub struct Grid<'a> {
    pub rows: &'a [Line<'a>],
    pub separator: Separator,
    /// Cells to the left of the data.
    pub margin: usize,
    /// Columns up to the last that holds a number.
    pub width: usize,
}

impl<'a> Grid<'a> {
    pub fn new(rows: &'a [Line<'a>]) -> Self {
        let first = without_comment(rows.first().map_or("", |row| row.text));
        let separator = Separator::of(first);
        let cells = separator.split(first);
        let margin = cells.iter().take_while(|cell| cell.is_empty()).count();
        Self { rows, separator, margin, width: numeric_width(&cells[margin..]) }
    }

    /// The cells of `row`, without the margin.
    pub fn cells(&self, row: Line<'a>) -> Vec<&'a str> {
        let mut cells = self.separator.split(without_comment(row.text));
        cells.drain(..self.margin.min(cells.len()));
        cells
    }

    /// The finite numbers of two columns, of which the first, called `name`, must increase.
    pub fn curve(&self, columns: [usize; 2], name: &str) -> Result<[Vec<f64>; 2], String> {
        let mut curve = [Vec::new(), Vec::new()];
        let mut marks = DecimalMarks::default();
        for &row in self.rows {
            let cells = self.cells(row);
            for (values, column) in curve.iter_mut().zip(columns) {
                let cell = cells.get(column).copied().unwrap_or_default();
                values.push(finite_number(cell, column).map_err(|cause| row.error(cause))?);
                marks.note(row, cell);
            }
            // A lost or doubled separator would shift every value after it.
            let width = numeric_width(&cells);
            if width != self.width {
                return Err(row.error(format_args!(
                    "{width} columns where the first row has {}; the file is truncated, \
                     or a separator is missing, or one stands inside a number",
                    self.width
                )));
            }
            if let [.., previous, last] = curve[0][..]
                && last <= previous
            {
                return Err(row.error(format_args!(
                    "the {name} {} follows {}; sort the rows by increasing {name}, each {name} once",
                    format_number(last),
                    format_number(previous)
                )));
            }
        }
        marks.check(self.separator)?;
        Ok(curve)
    }
}

fn numeric_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| number(cell).is_some()).map_or(0, |last| last + 1)
}

fn finite_number(cell: &str, column: usize) -> Result<f64, String> {
    let column = column + 1;
    match number(cell) {
        Some(value) if value.is_finite() => Ok(value),
        _ if cell.is_empty() => Err(format!(
            "column {column} has no value; fill it in or remove the row (is the file truncated?)"
        )),
        _ => Err(format!(
            "\"{}\" in column {column} is not a finite number; write one such as 1250.5, \
             without a unit or thousands separator, or remove the row",
            super::excerpt(cell)
        )),
    }
}

/// Where points and commas occur in numbers, to tell a decimal mark from a thousands separator.
#[derive(Default)]
struct DecimalMarks<'a> {
    point: MarkUse<'a>,
    comma: MarkUse<'a>,
}

#[derive(Default)]
struct MarkUse<'a> {
    /// The first cell, such as `13,000`, in which the mark could group thousands.
    doubtful: Option<(Line<'a>, &'a str)>,
    /// Whether some cell, such as `0,5`, shows it to be the decimal mark.
    decimal: bool,
}

impl<'a> DecimalMarks<'a> {
    fn note(&mut self, row: Line<'a>, cell: &'a str) {
        for (mark, usage) in [('.', &mut self.point), (',', &mut self.comma)] {
            let Some((whole, fraction)) = cell.trim_start_matches(['-', '+', '−']).split_once(mark) else {
                continue;
            };
            let groups = (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && fraction.len() == 3
                && fraction.bytes().all(|byte| byte.is_ascii_digit());
            if groups {
                usage.doubtful.get_or_insert((row, cell));
            } else {
                usage.decimal = true;
            }
        }
    }

    fn check(&self, separator: Separator) -> Result<(), String> {
        // Spreadsheets separate by semicolons where the comma is the decimal mark.
        let comma_expected = self.comma.decimal || separator == Separator::Mark(';') && !self.point.decimal;
        let unexpected = if comma_expected { &self.point } else { &self.comma };
        match unexpected.doubtful {
            Some((row, cell)) if !unexpected.decimal => Err(row.error(format_args!(
                "\"{cell}\" may have a thousands separator or a decimal mark; \
                 save the numbers without grouping, or in scientific notation"
            ))),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<[Vec<f64>; 2], String> {
        let rows: Vec<_> = lines(text).collect();
        Grid::new(&rows).curve([0, 1], "time")
    }

    #[test]
    fn every_dialect_gives_the_same_numbers() {
        for text in [
            "0.5,-2\n1.25,1500",
            "0.5, -2,\n\n1.25, 1.5e3,\n,,\n",
            "0,5;−2\n1,25;1,5E+03",
            "0,5\t-2\n1,25\t1500",
            "\"0,5\",\"-2\"\n\"1,25\",\"1500\"",
            ",0.5,-2\n,1.25,1500",
            "  0.5 \t\t-2 # first\n 1.25 0.15D+04",
            "0.5\t-2\tsome note\n1.25\t1.5+003",
        ] {
            assert_eq!(read(text), Ok([vec![0.5, 1.25], vec![-2.0, 1500.0]]), "{text}");
        }
    }

    #[test]
    fn doubtful_rows_are_refused_at_their_line() {
        for (text, cause) in [
            ("0\t0\n1\t13,000", "thousands"),
            ("0,5;0\n1;13.000", "thousands"),
            ("0,0\n1,13,5", "3 columns"),
            ("0,0\n1", "no value"),
            ("0,0\n1,NaN", "finite"),
            ("0,0\n0,1", "sort"),
        ] {
            let error = read(text).unwrap_err();
            assert!(error.starts_with("line 2") && error.contains(cause), "{error}");
        }
    }
}
