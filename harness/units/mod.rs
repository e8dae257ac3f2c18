//! Physical quantities as users write them: `"324 um"`, `"1e8 cm^-3"` or a bare SI number.

mod symbols;

pub use symbols::{Powers, Unit, shift_decimal};

const ZERO_CELSIUS: f64 = 273.15;

/// What a quantity measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimension {
    /// m.
    Length,
    /// s.
    Time,
    /// V.
    Voltage,
    /// Electric field, V/m.
    Field,
    /// E/N, V m².
    ReducedField,
    /// Number density, m⁻³.
    Density,
    /// Pa.
    Pressure,
    /// K.
    Temperature,
    /// m²/(V s).
    Mobility,
    /// Two-body rate coefficient, m³/s.
    RateCoefficient,
    /// 1/s.
    Rate,
    /// 1/(m³ s).
    Source,
    /// Hz.
    Frequency,
    /// m².
    Area,
    /// Ω.
    Resistance,
    /// F.
    Capacitance,
    /// m²/s.
    Diffusion,
    /// A mobility times the gas density, 1/(m V s).
    ReducedMobility,
}

struct Description {
    name: &'static str,
    powers: Powers,
    /// The units to print in, smallest first.
    units: &'static [&'static str],
    example: &'static str,
}

impl Dimension {
    fn describe(self) -> Description {
        let (name, powers, units, example): (_, _, &[_], _) = match self {
            Self::Length => ("a length", [1, 0, 0, 0, 0, 0], &["nm", "um", "mm", "m"], "0.5 mm"),
            Self::Time => ("a time", [0, 1, 0, 0, 0, 0], &["fs", "ps", "ns", "us", "ms", "s"], "10 ns"),
            Self::Voltage => ("a voltage", [0, 0, 1, 0, 0, 0], &["V", "kV", "MV"], "13 kV"),
            Self::Field => ("an electric field", [-1, 0, 1, 0, 0, 0], &["V/cm", "kV/cm"], "30 kV/cm"),
            Self::ReducedField => ("a reduced field", [2, 0, 1, 0, 0, 0], &["Td"], "100 Td"),
            Self::Density => ("a number density", [-3, 0, 0, 0, 0, 0], &["m^-3"], "1e8 cm^-3"),
            Self::Pressure => ("a pressure", [0, 0, 0, 1, 0, 0], &["Pa", "kPa"], "1 bar"),
            Self::Temperature => ("a temperature", [0, 0, 0, 0, 1, 0], &["K"], "300 K"),
            Self::Mobility => ("a mobility", [2, -1, -1, 0, 0, 0], &["cm^2/(V s)"], "2.3 cm^2/(V s)"),
            Self::RateCoefficient => ("a rate coefficient", [3, -1, 0, 0, 0, 0], &["m^3/s"], "2e-7 cm^3/s"),
            Self::Rate => ("a rate", [0, -1, 0, 0, 0, 0], &["1/s"], "1e6 1/s"),
            Self::Source => ("a rate per volume", [-3, -1, 0, 0, 0, 0], &["m^-3/s"], "1e12 cm^-3/s"),
            Self::Frequency => ("a frequency", [0, -1, 0, 0, 0, 0], &["Hz", "kHz", "MHz", "GHz"], "10 kHz"),
            Self::Area => ("an area", [2, 0, 0, 0, 0, 0], &["mm^2", "cm^2", "m^2"], "1 cm^2"),
            Self::Resistance => ("a resistance", [0, 0, 0, 0, 0, 1], &["ohm", "kohm", "Mohm"], "1 kohm"),
            Self::Capacitance => ("a capacitance", [0, 1, 0, 0, 0, -1], &["fF", "pF", "nF", "uF"], "2 pF"),
            Self::Diffusion => ("a diffusion coefficient", [2, -1, 0, 0, 0, 0], &["cm^2/s"], "0.2 cm^2/s"),
            Self::ReducedMobility => {
                ("a reduced mobility", [-1, -1, -1, 0, 0, 0], &["1/(m V s)"], "6e21 1/(m V s)")
            }
        };
        Description { name, powers, units, example }
    }

    /// The SI value of a quantity as a case has it, such as `2 ns`.
    ///
    /// # Errors
    /// If `text` is not a finite number with a unit of this dimension, or with none.
    pub fn read(self, text: &str) -> Result<f64, String> {
        parse(text, self)
    }

    pub(crate) fn si_unit(self) -> Unit {
        Unit { factor: 1.0, decade: 0, powers: self.describe().powers }
    }

    /// The unit that `text` spells, if it measures this dimension.
    pub(crate) fn unit(self, text: &str) -> Option<Unit> {
        Unit::parse(text).filter(|unit| unit.powers == self.describe().powers)
    }
}

/// The finite SI value of a number with its unit, or of a bare SI number.
pub fn parse(text: &str, dimension: Dimension) -> Result<f64, String> {
    let Description { name, example, .. } = dimension.describe();
    let refuse = |cause: &str| format!("\"{text}\" {cause}; write {name} such as \"{example}\"");
    let plain = text.trim().replace('−', "-");
    if plain.contains(',') {
        return Err(refuse("has a comma, where a decimal point or nothing belongs"));
    }
    let (number, unit) = split_number(&plain).ok_or_else(|| refuse("does not start with a finite number"))?;
    let value = match unit {
        "" => number,
        "°C" | "degC" if dimension == Dimension::Temperature => number + ZERO_CELSIUS,
        // `1 100 V` and `2 10^8 m^-3` are more likely slips than products.
        _ if unit.starts_with(|c: char| c.is_ascii_digit() || c == '.') && !unit.starts_with("1/") => {
            return Err(refuse("is not one number and a unit"));
        }
        _ => match dimension.unit(unit) {
            Some(unit) => unit.to_si(number),
            None if Unit::parse(unit).is_some() => return Err(refuse(&format!("is not {name}"))),
            None => {
                return Err(refuse(&format!("has the unknown unit \"{unit}\" (capitals matter)")));
            }
        },
    };
    if value.is_finite() { Ok(value) } else { Err(refuse("is too large")) }
}

/// The number that `text` starts with, and the trimmed rest.
pub fn split_number(text: &str) -> Option<(f64, &str)> {
    let numeric = |c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.' | 'e' | 'E');
    let digits = text[..text.find(|c| !numeric(c)).unwrap_or(text.len())].trim_end_matches(['e', 'E']);
    Some((digits.parse().ok()?, text[digits.len()..].trim()))
}

/// An SI value in a convenient unit, to six digits: `324 um`. [`parse`] reads it.
pub fn format(value: f64, dimension: Dimension) -> String {
    let value = round_to_digits(value, 6);
    let units = dimension.describe().units;
    let scaled = |unit| Unit::parse(unit).map_or(value, |unit| shift_decimal(value, -unit.decade));
    let fitting = units.iter().rfind(|unit| value == 0.0 || scaled(unit).abs() >= 1.0);
    let unit = fitting.unwrap_or(&units[0]);
    format!("{} {unit}", format_number(scaled(unit)))
}

/// The same to fewer `digits`, for a message.
pub fn rounded(value: f64, digits: usize, dimension: Dimension) -> String {
    format(round_to_digits(value, digits), dimension)
}

/// The shortest text that reads back as `value`, with an exponent if it is very large or small.
pub fn format_number(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// The nearest number with this many significant decimal digits.
pub fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::Dimension::*;
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn quantities_equal_their_si_literals_exactly() {
        for (text, dimension, si) in [
            ("324 um", Length, 324e-6),
            ("324µm", Length, 324e-6),
            (" 0.27\u{a0}mm ", Length, 0.27e-3),
            ("0.01", Length, 0.01),
            ("−13kV", Voltage, -13e3),
            ("1e8 cm^-3", Density, 1e14),
            ("1e8 cm⁻³", Density, 1e14),
            ("1E8/cm3", Density, 1e14),
            ("1e8 1/cm**3", Density, 1e14),
            ("2.34 cm^2/(V s)", Mobility, 2.34e-4),
            ("2.34 cm2/Vs", Mobility, 2.34e-4),
            ("2.34 cm2 V-1 s-1", Mobility, 2.34e-4),
            ("2e-7 cm^3/s", RateCoefficient, 2e-13),
            ("100Td", ReducedField, 1e-19),
            ("30 kV/cm", Field, 3e6),
            ("1 atm", Pressure, 101_325.0),
            ("760 Torr", Pressure, 101_325.0),
            ("150 mbar", Pressure, 15e3),
            ("0 °C", Temperature, 273.15),
            ("3 ms", Time, 3e-3),
            ("20 kΩ", Resistance, 2e4),
            ("1 MOhm", Resistance, 1e6),
            ("0.3 pF", Capacitance, 0.3e-12),
            ("1 mm²", Area, 1e-6),
            ("13.56 MHz", Frequency, 13.56e6),
        ] {
            assert_eq!(parse(text, dimension), Ok(si), "{text}");
        }
    }

    #[test]
    fn errors_name_the_cause() {
        for (text, cause) in [
            ("13 cm", "is not a voltage"),
            ("13 kv", "unknown unit \"kv\""),
            ("13 kV/", "unknown unit"),
            ("1,5 kV", "comma"),
            ("13 000 V", "one number"),
            ("NaN", "finite number"),
            ("", "finite number"),
            ("1e308 kV", "too large"),
        ] {
            let error = parse(text, Voltage).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn values_print_in_a_convenient_unit() {
        assert_eq!(format(324e-6, Length), "324 um");
        assert_eq!(format(-13e3, Voltage), "-13 kV");
        assert_eq!(format(0.0, Time), "0 s");
        assert_eq!(format(1e14, Density), "1e14 m^-3");
    }

    proptest! {
        #![proptest_config(crate::seeded::config())]

        #[test]
        fn any_text_gives_a_finite_value_or_an_error(text in "-?[0-9]{0,3}(e-?[0-9]{1,3})? ?[-0-9cmkVsTd^*/() µ⁻³.]{0,30}") {
            prop_assert!(parse(&text, Field).map_or(true, f64::is_finite));
        }

        #[test]
        fn printed_values_read_back(decades in -30.0..30.0_f64) {
            let value = 10_f64.powf(decades);
            for dimension in [Length, Time, Field, ReducedField, Mobility, Rate] {
                let read = parse(&format(value, dimension), dimension).unwrap();
                prop_assert!((read / value - 1.0).abs() < 1e-5);
            }
        }
    }
}
