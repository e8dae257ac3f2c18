//! `--vary KEY=VALUES`: lists, and linear or logarithmic ranges.

use crate::case::{split_assignment, value_text};
use crate::error::Failure;
use crate::units::{self, Unit};

/// Of a range and of a whole sweep.
pub const MAX_RUNS: usize = 100_000;

const RANGE_FORM: &str = "write a range as FROM:TO:COUNT or FROM:TO:COUNT:log, such as 10kV:14kV:5";

/// A key of a case, and the values that it takes in a sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct Vary {
    pub(crate) key: String,
    /// As `--set` takes them.
    pub(crate) values: Vec<String>,
    pub(crate) is_in_step: bool,
}

impl Vary {
    /// Each of `values` is as for [`Source::set`](crate::Source::set).
    pub fn new(key: &str, values: impl IntoIterator<Item: Into<serde_json::Value>>) -> Self {
        let values = values.into_iter().map(|value| value_text(&value.into())).collect();
        Self { key: key.into(), values, is_in_step: false }
    }

    /// Makes it change in step with the one before it, as `--with` does.
    #[must_use]
    pub fn in_step(self) -> Self {
        Self { is_in_step: true, ..self }
    }

    /// Reads `KEY=VALUES` as `--vary` does: a list, or a range such as `voltage.value=10kV:14kV:5`.
    ///
    /// # Errors
    /// If the text is neither.
    pub fn parse(text: &str) -> Result<Self, Failure> {
        Self::read(text).map_err(Failure::Input)
    }

    fn read(text: &str) -> Result<Self, String> {
        let (key, list) = split_assignment(text)
            .ok_or("write KEY=VALUES, such as voltage.value=11kV,12kV or voltage.value=10kV:14kV:5")?;
        let mut values = Vec::new();
        for item in split_list(list) {
            values.extend(expand(item)?);
            if values.len() > MAX_RUNS {
                return Err(format!("a sweep is limited to {MAX_RUNS} runs"));
            }
        }
        Ok(Self { key: key.into(), values, is_in_step: false })
    }
}

/// Splits at the commas outside quotes and brackets, so that a value can itself be a list.
fn split_list(list: &str) -> impl Iterator<Item = &str> {
    let (mut quoted, mut depth) = (false, 0);
    let separates = move |c| {
        match c {
            '"' => quoted = !quoted,
            '[' | '{' if !quoted => depth += 1,
            ']' | '}' if !quoted => depth -= 1,
            _ => {}
        }
        c == ',' && !quoted && depth == 0
    };
    list.split(separates).map(str::trim)
}

fn expand(item: &str) -> Result<Vec<String>, String> {
    let is_range = units::split_number(item).is_some() && item.contains(':')
        || item
            .split_once("..")
            .is_some_and(|(from, to)| [from, to].iter().all(|end| units::split_number(end).is_some()));
    match item.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        [""] => Err("a value is empty".into()),
        _ if !is_range => Ok(vec![item.to_owned()]),
        [from, to, count] => range(from, to, count, false),
        [from, to, count, "log"] => range(from, to, count, true),
        _ => Err(RANGE_FORM.into()),
    }
}

/// Both ends included, in the unit of the first.
fn range(from: &str, to: &str, count: &str, logarithmic: bool) -> Result<Vec<String>, String> {
    let count: usize = count.parse().map_err(|_| RANGE_FORM)?;
    if !(2..=MAX_RUNS).contains(&count) {
        return Err(format!("a range has between 2 and {MAX_RUNS} values"));
    }
    let (from, unit) = units::split_number(from).ok_or(RANGE_FORM)?;
    let (to, other_unit) = units::split_number(to).ok_or(RANGE_FORM)?;
    let to = match (Unit::parse(unit), Unit::parse(other_unit)) {
        _ if unit == other_unit => to,
        (Some(unit), Some(other)) if unit.powers == other.powers => other.to_si(to) / unit.to_si(1.0),
        _ => {
            return Err("both ends of a range need a unit of the same kind, or neither has one".into());
        }
    };
    if logarithmic && !((to / from).is_normal() && to / from > 0.0) {
        return Err("the ends of a logarithmic range need the same sign, and cannot be zero".into());
    }
    let value = |index: usize| {
        let fraction = index as f64 / (count - 1) as f64;
        let linear = from + (to - from) * fraction;
        if logarithmic {
            from * (to / from).powf(fraction)
        } else if linear.abs() < 1e-14 * from.abs().min(to.abs()) {
            0.0
        } else {
            linear
        }
    };
    // Twelve digits hide rounding, so that 0.3 and whole numbers come out as such.
    let text = |value| format!("{} {unit}", units::format_number(units::round_to_digits(value, 12)));
    Ok((0..count).map(|index| text(value(index)).trim().to_owned()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn lists_and_ranges_expand() {
        for (list, values) in [
            ("11kV, 12 kV", &["11kV", "12 kV"][..]),
            ("10kV:12kV:3,20kV", &["10 kV", "11 kV", "12 kV", "20kV"]),
            ("500V:1.5kV:3", &["500 V", "1000 V", "1500 V"]),
            ("-0.1:0.2:4", &["-0.1", "0", "0.1", "0.2"]),
            ("1e-3:1e-5:3:log", &["0.001", "1e-4", "1e-5"]),
            ("256:2048:4:log", &["256", "512", "1024", "2048"]),
            (
                r#"["1ns","2ns"],"a,b.txt",C:\gas.txt,../gas.txt"#,
                &[r#"["1ns","2ns"]"#, r#""a,b.txt""#, r"C:\gas.txt", "../gas.txt"],
            ),
        ] {
            assert_eq!(Vary::parse(&format!("key={list}")).unwrap().values, values);
        }
    }

    #[test]
    fn malformed_values_are_refused() {
        for (text, cause) in [
            ("key", "KEY=VALUES"),
            ("key=1,,2", "empty"),
            ("key=10kV:1kV:14kV", "FROM:TO:COUNT"),
            ("key=10kV..14kV", "FROM:TO:COUNT"),
            ("key=10:14kV:5", "unit"),
            ("key=0:1:3:log", "zero"),
            ("key=1:2:1000000000", "between 2 and"),
        ] {
            let error = Vary::read(text).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded::config())]

        #[test]
        fn damaged_arguments_give_values_or_an_error(text in crate::seeded::damaged(vec!["voltage.value=10kV:14kV:5,[1,2],1e-3:1:4:log"])) {
            prop_assert!(Vary::parse(&text).map_or(true, |vary| !vary.values.is_empty()));
        }
    }
}
