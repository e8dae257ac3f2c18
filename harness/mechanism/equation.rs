//! The two sides of a reaction, and what the name of a species says of its atoms.

use std::collections::BTreeMap;

use crate::species::{ELECTRON, charge, outside};
use crate::text::excerpt;

/// With this prefix, afivo-streamer makes particles one by one. Here they are like the others of their kind.
const STOCHASTIC: &str = "stoch_";
/// With `_m3` after it, this is no density.
const RESERVED: [&str; 1] = ["energy_J"];
const MAX_NAME_CHARS: usize = 60;

/// The name of each particle.
pub struct Equation<'a> {
    pub reactants: Vec<&'a str>,
    pub products: Vec<&'a str>,
}

impl<'a> Equation<'a> {
    /// Reads an equation whose charges balance.
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let words: Vec<_> = text.split_whitespace().collect();
        let [left, right] = words.split(|&word| word == "->").collect::<Vec<_>>()[..] else {
            return Err(format!(
                "\"{}\" needs one -> between its sides, with a space on either side",
                excerpt(text)
            ));
        };
        let equation = Self { reactants: side(left)?, products: side(right)? };
        let [before, after] = [&equation.reactants, &equation.products]
            .map(|side| side.iter().map(|name| charge(name)).sum::<i32>());
        if before != after {
            return Err(format!(
                "the charges of \"{}\" do not balance: {before} on the left, and {after} on the right",
                excerpt(text)
            ));
        }
        Ok(equation)
    }

    /// A bound on the rate coefficient of such reactants, in SI. It is far above the rate of their collisions, and
    /// far below what a forgotten `cm` makes of that.
    pub fn largest_coefficient(&self) -> f64 {
        let has = |sign: i32| self.reactants.iter().any(|name| charge(name).signum() == sign);
        match (self.reactants.len(), has(1) && has(-1)) {
            (2, true) => 1e-10,
            (2, false) if self.reactants.contains(&ELECTRON) => 1e-11,
            (2, false) => 1e-13,
            (3, true) => 1e-29,
            (3, false) => 1e-35,
            _ => f64::INFINITY,
        }
    }

    /// Whether it loses or gains atoms. That is not known unless each name starts with a formula.
    pub fn is_unbalanced(&self) -> bool {
        let count = |side: &[&'a str]| {
            side.iter().try_fold(BTreeMap::new(), |mut all, name| {
                atoms(name)?
                    .into_iter()
                    .for_each(|(element, count)| *all.entry(element).or_insert(0) += count);
                Some(all)
            })
        };
        count(&self.reactants).zip(count(&self.products)).is_some_and(|(before, after)| before != after)
    }
}

fn side<'a>(words: &[&'a str]) -> Result<Vec<&'a str>, String> {
    let mut particles = Vec::new();
    for term in words.split(|&word| word == "+").filter(|_| !words.is_empty()) {
        let &[word] = term else {
            return Err(format!(
                "\"{}\" needs one species between each +, with spaces around that",
                excerpt(&words.join(" "))
            ));
        };
        let (count, name) = match word.as_bytes()[0] {
            digit @ b'1'..=b'9' => (usize::from(digit - b'0'), &word[1..]),
            _ => (1, word),
        };
        let name = name.strip_prefix(STOCHASTIC).unwrap_or(name);
        check_name(name)?;
        particles.extend(std::iter::repeat_n(name, count));
    }
    Ok(particles)
}

fn check_name(name: &str) -> Result<(), String> {
    let fault = if name.contains('@') {
        "has a group that no line below defines"
    } else if has_joined_terms(name) {
        "seems to be several species; write a space on either side of the + between them"
    } else if outside(name).any(|c| c == '=') {
        "has a = outside parentheses; write a state as N2(v=1)"
    } else if RESERVED.contains(&name) {
        "is the name of a column of species.csv; call the species something else"
    } else if !name.starts_with(char::is_alphabetic) || name.contains(['"', '−', '–', '⁺', '⁻']) {
        "is no name of a species: that starts with a letter, after one digit at most, and has its charge as + or -"
    } else if name.chars().count() > MAX_NAME_CHARS || charge(name).abs() > 9 {
        "is beyond the limits of 60 characters and 9 charges"
    } else if ["e-", "E", "E-"].contains(&name) {
        "would be an ion or an atom; write e for an electron"
    } else {
        return Ok(());
    };
    Err(format!("\"{}\" {fault}", excerpt(name)))
}

/// `N2++O2` or `e+O2`. `NO+NO` is a cluster ion, and `N2+_B` a state.
fn has_joined_terms(name: &str) -> bool {
    let plain: String = outside(name).collect();
    let is_term =
        |rest: &str| rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(char::is_alphabetic);
    plain.strip_prefix("e+").is_some_and(is_term)
        || plain.ends_with("+e")
        || ["++", "-+"].iter().any(|signs| {
            plain.match_indices(signs).any(|(at, _)| is_term(plain[at..].trim_start_matches(['+', '-'])))
        })
}

/// Each element of the formula in `name`, with its count. What stands in parentheses or after `_` is a state.
fn atoms(name: &str) -> Option<Vec<(String, u32)>> {
    let mut atoms: Vec<(String, u32)> = Vec::new();
    for c in outside(name).take_while(|&c| c != '_').filter(|_| name != ELECTRON) {
        match (c, atoms.last_mut()) {
            ('A'..='Z', _) => atoms.push((c.into(), 0)),
            ('a'..='z', Some((element, 0))) if element.len() == 1 => element.push(c),
            ('0'..='9', Some((_, count @ ..100))) => *count = 10 * *count + c.to_digit(10)?,
            ('+' | '-' | '*', _) => {}
            _ => return None,
        }
    }
    Some(atoms.into_iter().map(|(element, count)| (element, count.max(1))).collect())
}
