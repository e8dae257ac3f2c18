//! What the title of one column says: its words, its unit, and whether it names a node of a circuit.

use crate::text::titles::split_unit;
use crate::units::{Dimension, Unit};

/// `V(out)`, `V(a,b)`, or a sum or difference of such.
pub fn is_spice_node(title: &str) -> bool {
    let is_term = |term: &str| {
        let name = term
            .trim_start_matches(['-', '+'])
            .strip_prefix(['V', 'v'])
            .and_then(|rest| rest.strip_prefix('('));
        name.and_then(|name| name.strip_suffix(')'))
            .is_some_and(|name| !name.is_empty() && !name.contains([' ', '(']))
    };
    !title.is_empty() && title.split_inclusive(')').all(is_term)
}

pub fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// The unit that ends a title: `t (ns)`, `t/ns`, `time_ns`, `C1 in V`, `second`.
pub fn title_unit(title: &str, dimension: Dimension) -> Option<Unit> {
    // COMSOL names the probe after the unit: `Electric potential (kV), Point 1`.
    match split_unit(title.find("),").map_or(title, |end| &title[..=end])) {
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
pub fn word_unit(word: &str, dimension: Dimension) -> Option<Unit> {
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
