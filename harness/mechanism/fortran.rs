//! The `$` lines of a ZDPlasKin file: Fortran that declares variables and gives them values.
//!
//! ZDPlasKin runs all of them before any rate, so a variable has its last value in every reaction.

use std::collections::HashMap;

use streamer_kernel::GasProperties;

use super::expression::{Expression, Scope};
use crate::species::split_at_commas;
use crate::text::excerpt;

const MAX_VARIABLES: usize = 5000;

/// By their names in lower case. One that cannot be had is an error once a rate needs it.
pub struct Variables(HashMap<String, Result<Expression, String>>);

impl Scope for Variables {
    const IS_FORTRAN: bool = true;

    fn look_up(&mut self, name: &str) -> Result<Expression, String> {
        match self.0.get(&name.to_lowercase()) {
            Some(value) => value.clone().map_err(|cause| format!("needs {name}, {cause}")),
            None if name.eq_ignore_ascii_case("density") => Err("depends on a density, which a rate here cannot; name that species on both sides of the reaction".into()),
            None => Err(format!("has \"{name}\", which is neither Tgas, EN, Te, a function that is known, nor a variable that a $ line has set")),
        }
    }
}

impl Variables {
    pub fn new(gas: &GasProperties) -> Self {
        let known = [
            ("tgas", Expression::Number(gas.temperature)),
            ("en", Expression::Townsend),
            ("te", Expression::ElectronTemperature),
            ("any_neutral", Expression::Number(1e-6 * gas.density())),
        ];
        Self(known.map(|(name, value)| (name.into(), Ok(value))).into())
    }

    /// Carries out the `statement` of this `line`.
    pub fn run(&mut self, statement: &str, line: usize) -> Result<(), String> {
        let lower = statement.trim().to_lowercase();
        match lower.split_once("::") {
            _ if lower.is_empty() => Ok(()),
            // What a module of the user's own gives is not known, and fails where it is used.
            _ if lower.starts_with("use ") || lower.starts_with("implicit ") => Ok(()),
            Some((kind, names)) if kind.starts_with("double") || kind.starts_with("real") => {
                split_at_commas(names)
                    .filter(|name| name.contains('='))
                    .try_for_each(|name| self.assign(name, line))
            }
            None if ["double precision ", "real "].iter().any(|kind| lower.starts_with(kind)) => Ok(()),
            _ => self.assign(&lower, line),
        }
    }

    fn assign(&mut self, statement: &str, line: usize) -> Result<(), String> {
        let is_name = |name: &str| {
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        let Some((name, formula)) = statement.split_once('=').filter(|(name, _)| is_name(name.trim())) else {
            return Err(format!(
                "\"{}\" cannot be carried out: of Fortran, only real variables and assignments to them are read",
                excerpt(statement)
            ));
        };
        if self.0.len() > MAX_VARIABLES {
            return Err(format!("the limit is {MAX_VARIABLES} variables"));
        }
        let value = Expression::parse_in(formula, self).map_err(|cause| {
            // The first cause is enough, however long the chain of variables.
            cause.find("whose formula").map_or_else(
                || format!("whose formula in line {line} {cause}"),
                |start| format!("and so a variable {}", &cause[start..]),
            )
        });
        self.0.insert(name.trim().into(), value);
        Ok(())
    }
}
