//! Rates as formulas: numbers and names, `+ - * / **`, brackets, and a few functions.

use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};

use super::list::finite_number;
use crate::text::excerpt;

/// Bounds the depth of the parser's and the formula's recursion.
const MAX_CHARS: usize = 400;
const MAX_TERMS: usize = 1000;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 6] = [
    ("exp", f64::exp),
    ("log", f64::ln),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("tanh", f64::tanh),
];

/// Fortran's other names for functions.
const FORTRAN_NAMES: [(&str, &str); 11] = [
    ("dexp", "exp"),
    ("dlog", "log"),
    ("alog", "log"),
    ("dlog10", "log10"),
    ("alog10", "log10"),
    ("dsqrt", "sqrt"),
    ("dabs", "abs"),
    ("dtanh", "tanh"),
    ("dmin1", "min"),
    ("dmax1", "max"),
    ("real", "dble"),
];

/// A formula in which all but the field and the electrons' temperature has been put in.
#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64),
    /// One of Fortran's, while a formula is being read.
    Integer(f64),
    Townsend,
    ElectronTemperature,
    Apply(Function, Box<Self>),
    Join(fn(f64, f64) -> f64, Box<[Self; 2]>),
}

/// What the names in a formula stand for.
pub trait Scope {
    /// Whether whole numbers divide as integers, and functions have Fortran's names in any case.
    const IS_FORTRAN: bool;

    /// An error goes on a sentence that starts with the formula.
    fn look_up(&mut self, name: &str) -> Result<Expression, String>;
}

/// That of afivo-streamer's lists.
struct Values<'a> {
    values: &'a [f64],
    temperature: f64,
    /// The highest number of a value so far.
    used: usize,
}

impl Scope for Values<'_> {
    const IS_FORTRAN: bool = false;

    fn look_up(&mut self, name: &str) -> Result<Expression, String> {
        Ok(match (name, name.strip_prefix('c').and_then(|number| number.parse::<usize>().ok())) {
            ("Td", _) => Expression::Townsend,
            ("Te", _) => Expression::ElectronTemperature,
            ("Tg", _) => Expression::Number(self.temperature),
            ("kb", _) => Expression::Number(BOLTZMANN),
            ("kB_eV", _) => Expression::Number(BOLTZMANN / ELEMENTARY_CHARGE),
            (_, Some(number @ 1..)) => {
                self.used = self.used.max(number);
                let missing = || format!("needs {name}, but {} values follow it", self.values.len());
                Expression::Number(*self.values.get(number - 1).ok_or_else(missing)?)
            }
            _ => {
                return Err(format!(
                    "is unknown: it has \"{name}\". Write field_table, cross_section, or a formula of c1, c2, …, Td, Te, Tg, kb and kB_eV, with {}, min and max",
                    FUNCTIONS.map(|(name, _)| name).join(", ")
                ));
            }
        })
    }
}

impl Expression {
    /// With `c1`, `c2`, … standing for `values`, in a gas at this `temperature`, K.
    pub fn parse(text: &str, values: &[f64], temperature: f64) -> Result<Self, String> {
        let mut scope = Values { values, temperature, used: 0 };
        let expression = Self::parse_in(text, &mut scope).and_then(|expression| match scope.used {
            used if used < values.len() => {
                Err(format!("uses {used} of the {} values after it; remove the rest", values.len()))
            }
            _ => Ok(expression),
        });
        expression.map_err(|cause| format!("the rate \"{}\" {cause}", excerpt(text)))
    }

    /// An error goes on a sentence that starts with the formula.
    pub fn parse_in(text: &str, scope: &mut impl Scope) -> Result<Self, String> {
        if text.len() > MAX_CHARS {
            return Err(format!("is longer than the limit of {MAX_CHARS} characters"));
        }
        let mut parser = Parser { rest: text, scope };
        let expression = parser.sum()?.real();
        match parser.rest.trim() {
            "" if expression.size() > MAX_TERMS => {
                Err(format!("has more than the limit of {MAX_TERMS} terms"))
            }
            "" => Ok(expression),
            rest => Err(format!("cannot be read from \"{}\" on", excerpt(rest))),
        }
    }

    /// At a reduced field in Td, where the electrons have this `temperature`, K.
    pub fn at(&self, townsend: f64, temperature: f64) -> f64 {
        match self {
            Self::Number(value) | Self::Integer(value) => *value,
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
            Self::Number(_) | Self::Integer(_) | Self::Townsend => false,
            Self::ElectronTemperature => true,
            Self::Apply(_, argument) => argument.needs_temperature(),
            Self::Join(_, sides) => sides.iter().any(Self::needs_temperature),
        }
    }

    pub fn at_least_zero(self) -> Self {
        Self::apply(|value| value.max(0.0), self)
    }

    pub fn at_most(self, limit: f64) -> Self {
        self.join(|value, limit| if value > limit { limit } else { value }, Self::Number(limit))
    }

    fn size(&self) -> usize {
        match self {
            Self::Apply(_, argument) => 1 + argument.size(),
            Self::Join(_, sides) => 1 + sides[0].size() + sides[1].size(),
            _ => 1,
        }
    }

    fn real(self) -> Self {
        if let Self::Integer(value) = self { Self::Number(value) } else { self }
    }

    fn apply(function: Function, argument: Self) -> Self {
        match argument {
            Self::Number(value) => Self::Number(function(value)),
            Self::Integer(value) => Self::Integer(function(value)),
            _ => Self::Apply(function, Box::new(argument)),
        }
    }

    fn join(self, join: fn(f64, f64) -> f64, other: Self) -> Self {
        match [self, other] {
            [Self::Integer(left), Self::Integer(right)] => Self::Integer(join(left, right).trunc()),
            [Self::Number(left) | Self::Integer(left), Self::Number(right) | Self::Integer(right)] => {
                Self::Number(join(left, right))
            }
            sides => Self::Join(join, Box::new(sides)),
        }
    }
}

/// The precedence is that of Fortran and Python: `-a**b**c` is `-(a**(b**c))`.
struct Parser<'a, S> {
    rest: &'a str,
    scope: &'a mut S,
}

impl<S: Scope> Parser<'_, S> {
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
        if word.is_empty() {
            return Err(if rest.is_empty() {
                "ends where a number or a name belongs".into()
            } else {
                format!("cannot be read from \"{}\" on", excerpt(rest))
            });
        }
        if is_number {
            // Fortran may give the kind of a number after it.
            let word = word.split_once('_').filter(|_| S::IS_FORTRAN).map_or(word, |(number, _)| number);
            let value = finite_number(word).map_err(|cause| format!("is damaged: {cause}"))?;
            let is_integer = S::IS_FORTRAN && word.bytes().all(|byte| byte.is_ascii_digit());
            return Ok(if is_integer { Expression::Integer(value) } else { Expression::Number(value) });
        }
        let lower = word.to_lowercase();
        let name = if S::IS_FORTRAN {
            FORTRAN_NAMES.iter().find(|names| names.0 == lower).map_or(&*lower, |names| names.1)
        } else {
            word
        };
        let is_called = self.rest.trim_start().starts_with('(');
        match (name, FUNCTIONS.iter().find(|(known, _)| *known == name)) {
            (_, Some(&(_, function))) if is_called => Ok(Expression::apply(function, self.atom()?.real())),
            ("dble", _) if is_called => Ok(self.atom()?.real()),
            ("min", _) if is_called => self.extreme(f64::min),
            ("max", _) if is_called => self.extreme(f64::max),
            _ => self.scope.look_up(word),
        }
    }

    /// Of the arguments in brackets.
    fn extreme(&mut self, join: fn(f64, f64) -> f64) -> Result<Expression, String> {
        self.takes("(");
        let mut extreme = self.sum()?;
        while self.takes(",") {
            extreme = extreme.join(join, self.sum()?);
        }
        self.takes(")").then_some(extreme).ok_or_else(|| "lacks a closing bracket".into())
    }
}
