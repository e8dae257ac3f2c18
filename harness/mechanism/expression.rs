//! Rates as formulas: numbers and names, `+ - * / **`, brackets, and a few functions.

use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};

use super::list::finite_number;
use crate::text::excerpt;

/// Bounds the depth of the parser's and the formula's recursion.
const MAX_CHARS: usize = 400;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 6] = [
    ("exp", f64::exp),
    ("log", f64::ln),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("tanh", f64::tanh),
];

/// A formula in which all but the field and the electrons' temperature has been put in.
#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64),
    Townsend,
    ElectronTemperature,
    Apply(Function, Box<Self>),
    Join(fn(f64, f64) -> f64, Box<[Self; 2]>),
}

impl Expression {
    /// With `c1`, `c2`, … standing for `values`, in a gas at this `temperature`, K.
    pub fn parse(text: &str, values: &[f64], temperature: f64) -> Result<Self, String> {
        let refuse = |cause: String| format!("the rate \"{}\" {cause}", excerpt(text));
        if text.len() > MAX_CHARS {
            return Err(refuse(format!("is longer than the limit of {MAX_CHARS} characters")));
        }
        let mut parser = Parser { rest: text, values, temperature, used: 0 };
        let expression = parser.sum().map_err(refuse)?;
        if !parser.rest.trim().is_empty() {
            return Err(refuse(format!("cannot be read from \"{}\" on", excerpt(parser.rest))));
        }
        if parser.used < values.len() {
            return Err(refuse(format!(
                "uses {} of the {} values after it; remove the rest",
                parser.used,
                values.len()
            )));
        }
        Ok(expression)
    }

    /// At a reduced field in Td, where the electrons have this `temperature`, K.
    pub fn at(&self, townsend: f64, temperature: f64) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Townsend => townsend,
            Self::ElectronTemperature => temperature,
            Self::Apply(function, argument) => function(argument.at(townsend, temperature)),
            Self::Join(join, sides) => {
                join(sides[0].at(townsend, temperature), sides[1].at(townsend, temperature))
            }
        }
    }

    pub fn needs_temperature(&self) -> bool {
        match self {
            Self::Number(_) | Self::Townsend => false,
            Self::ElectronTemperature => true,
            Self::Apply(_, argument) => argument.needs_temperature(),
            Self::Join(_, sides) => sides.iter().any(Self::needs_temperature),
        }
    }

    pub fn at_least_zero(self) -> Self {
        Self::apply(|value| value.max(0.0), self)
    }

    fn apply(function: Function, argument: Self) -> Self {
        match argument {
            Self::Number(value) => Self::Number(function(value)),
            _ => Self::Apply(function, Box::new(argument)),
        }
    }

    fn join(self, join: fn(f64, f64) -> f64, other: Self) -> Self {
        match [self, other] {
            [Self::Number(left), Self::Number(right)] => Self::Number(join(left, right)),
            sides => Self::Join(join, Box::new(sides)),
        }
    }
}

/// The precedence is that of Fortran and Python: `-a**b**c` is `-(a**(b**c))`.
struct Parser<'a> {
    rest: &'a str,
    values: &'a [f64],
    temperature: f64,
    /// The highest number of a value so far.
    used: usize,
}

impl Parser<'_> {
    fn takes(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Result<Expression, String> {
        let mut sum = self.product()?;
        loop {
            sum = if self.takes("+") {
                sum.join(|a, b| a + b, self.product()?)
            } else if self.takes("-") {
                sum.join(|a, b| a - b, self.product()?)
            } else {
                return Ok(sum);
            };
        }
    }

    fn product(&mut self) -> Result<Expression, String> {
        let mut product = self.factor()?;
        loop {
            product = if self.takes("*") {
                product.join(|a, b| a * b, self.factor()?)
            } else if self.takes("/") {
                product.join(|a, b| a / b, self.factor()?)
            } else {
                return Ok(product);
            };
        }
    }

    fn factor(&mut self) -> Result<Expression, String> {
        if self.takes("-") {
            return Ok(Expression::apply(|value| -value, self.factor()?));
        }
        self.takes("+");
        let base = self.atom()?;
        Ok(if self.takes("**") || self.takes("^") { base.join(f64::powf, self.factor()?) } else { base })
    }

    fn atom(&mut self) -> Result<Expression, String> {
        if self.takes("(") {
            let inner = self.sum()?;
            return self.takes(")").then_some(inner).ok_or_else(|| "lacks a closing bracket".into());
        }
        let rest = self.rest.trim_start();
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let ends = |&(at, c): &(usize, char)| {
            let is_exponent_sign =
                is_number && "+-".contains(c) && rest[..at].ends_with(['e', 'E', 'd', 'D']);
            !(c.is_alphanumeric() || "._".contains(c) || is_exponent_sign)
        };
        let word;
        (word, self.rest) = rest.split_at(rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at));
        if let Some(&(_, function)) = FUNCTIONS.iter().find(|(name, _)| *name == word)
            && self.rest.trim_start().starts_with('(')
        {
            return Ok(Expression::apply(function, self.atom()?));
        }
        Ok(match word {
            "" if rest.is_empty() => return Err("ends where a number or a name belongs".into()),
            "" => return Err(format!("cannot be read from \"{}\" on", excerpt(rest))),
            "Td" => Expression::Townsend,
            "Te" => Expression::ElectronTemperature,
            "Tg" => Expression::Number(self.temperature),
            "kb" => Expression::Number(BOLTZMANN),
            "kB_eV" => Expression::Number(BOLTZMANN / ELEMENTARY_CHARGE),
            _ if is_number => {
                Expression::Number(finite_number(word).map_err(|cause| format!("is damaged: {cause}"))?)
            }
            _ => Expression::Number(self.value(word)?),
        })
    }

    fn value(&mut self, name: &str) -> Result<f64, String> {
        let Some(number @ 1..) = name.strip_prefix('c').and_then(|number| number.parse::<usize>().ok())
        else {
            return Err(format!(
                "is unknown: it has \"{name}\". Write field_table, or a formula of c1, c2, …, Td, Te, Tg, kb and kB_eV, with {}",
                FUNCTIONS.map(|(name, _)| name).join(", ")
            ));
        };
        self.used = self.used.max(number);
        self.values
            .get(number - 1)
            .copied()
            .ok_or_else(|| format!("needs {name}, but {} values follow it", self.values.len()))
    }
}
