//! Lines, cells and numbers as instruments, Fortran programs and spreadsheets write them.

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
        // A quote that is not closed on its line would hide every cell after it.
        let (mut quoted, has_pairs) = (false, text.matches('"').count().is_multiple_of(2));
        let separates = |c: char| {
            quoted ^= c == '"' && has_pairs;
            !quoted && (self == Self::Mark(c) || self == Self::Spaces && c.is_whitespace())
        };
        text.split(separates)
            .map(|cell| cell.trim().trim_matches('"').trim())
            .filter(|cell| self != Self::Spaces || !cell.is_empty())
            .collect()
    }
}

pub(super) fn without_comment(row: &str) -> &str {
    row.split_once(" #").map_or(row, |(data, _)| data)
}

/// Whether `word` is a number, or may have been one before it was damaged.
pub fn starts_like_number(word: &str) -> bool {
    word.trim_start_matches(['-', '+', '−', '.', '(']).starts_with(|c: char| c.is_ascii_digit())
        || number(word).is_some()
}

/// `1079,2` for `1 079,2`.
fn without_grouping(cell: &str) -> Option<String> {
    const SPACES: [char; 3] = [' ', '\u{a0}', '\u{202f}'];
    let (whole, fraction) = cell.split_at(cell.find([',', '.']).unwrap_or(cell.len()));
    let (first, others) = whole.trim_start_matches(['-', '−']).split_once(SPACES)?;
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && others.split(SPACES).all(|group| group.len() == 3 && is_digits(group));
    (is_grouped && !fraction.contains(SPACES)).then(|| cell.replace(SPACES, ""))
}

/// The number in `cell`, with a decimal point or comma. It may be NaN or infinite.
pub fn number(cell: &str) -> Option<f64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    if cell.starts_with(',') || cell.ends_with(',') {
        return None;
    }
    if let Some(joined) = without_grouping(cell) {
        return number(&joined);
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
