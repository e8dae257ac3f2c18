//! ZDPlasKin's `kinet.inp`, as the reactions of our own lists.
//!
//! Its names are Fortran's, so capitals do not count: a species is spelt as the section SPECIES has it. `N2^+` becomes
//! `N2+`, and `ANY_NEUTRAL` becomes `M`. Rates are in cm and s.

use streamer_kernel::{Chemistry, GasProperties};

use super::fortran::Variables;
use super::list::{CROSS_SECTION, Listed, MAX_LINE_CHARS, code, expand, single_spaced};
use crate::species::{ANY, ELECTRON};
use crate::text::cells::{self, Line};
use crate::text::excerpt;

const SECTIONS: [&str; 4] = ["ELEMENTS", "SPECIES", "BOLSIG", "REACTIONS"];
const MAX_DECLARED: usize = 2000;

pub struct File {
    pub reactions: Vec<Listed>,
    pub variables: Variables,
    /// The section SPECIES.
    pub declared: Vec<String>,
    pub doubts: Vec<String>,
    /// Species that the reactions name and that section does not.
    undeclared: Vec<String>,
    /// The lines that give a reaction's heat.
    heats: Vec<usize>,
}

/// Chemkin has the same sections, but ends a reaction with its three coefficients.
pub fn is_list(text: &str) -> bool {
    let mut lines = cells::lines(text).map(code).skip_while(|line| !line.eq_ignore_ascii_case("REACTIONS"));
    let is_reaction = |line: &&str| {
        line.contains(if line.starts_with('@') { "=>" } else { "=" }) && !line.starts_with(['$', '!'])
    };
    let equation = lines.find(is_reaction).and_then(|line| line.split('!').next());
    equation.is_some_and(|equation| {
        equation.contains("=>") && equation.split_whitespace().next_back().and_then(cells::number).is_none()
    })
}

/// The lines of each of [`SECTIONS`].
fn sections(text: &str) -> Result<[Vec<Line<'_>>; 4], String> {
    let (mut sections, mut open) = (SECTIONS.map(|_| Vec::new()), None);
    for line in cells::lines(text).filter(|&line| !code(line).is_empty()) {
        match (open, SECTIONS.iter().position(|title| title.eq_ignore_ascii_case(code(line)))) {
            _ if code(line).len() > MAX_LINE_CHARS => {
                return Err(line.error(format!("the limit is {MAX_LINE_CHARS} characters in a line")));
            }
            (None, Some(section)) => open = Some((section, line)),
            (None, None) => {
                return Err(line.error(format!(
                    "\"{}\" stands outside the sections {}",
                    excerpt(line.text),
                    SECTIONS.join(", ")
                )));
            }
            (Some(_), Some(_)) => break,
            (Some(_), None) if code(line).eq_ignore_ascii_case("END") => open = None,
            (Some((section, _)), None) => sections[section].push(line),
        }
    }
    open.map_or(Ok(sections), |(_, title)| {
        Err(title.error("this section lacks its END; is the file truncated?"))
    })
}

impl File {
    pub fn parse(text: &str, gas: &GasProperties) -> Result<Self, String> {
        let [_, species, solver, lines] = sections(text)?;
        let declared: Vec<_> = species
            .iter()
            .flat_map(|&line| code(line).split_whitespace())
            .take(MAX_DECLARED + 1)
            .map(str::to_owned)
            .collect();
        if declared.len() > MAX_DECLARED {
            return Err(species[0].error(format!("the limit is {MAX_DECLARED} species in this section")));
        }
        let mut file = Self {
            reactions: Vec::new(),
            variables: Variables::new(gas),
            declared,
            doubts: Vec::new(),
            undeclared: Vec::new(),
            heats: Vec::new(),
        };
        solver.into_iter().try_for_each(check_setting)?;
        let (statements, reactions): (Vec<_>, Vec<_>) =
            lines.into_iter().partition(|&line| code(line).starts_with('$'));
        let fortran = |line: Line| code(line)[1..].split('!').next().unwrap_or_default().trim().to_owned();
        for lines in statements.chunk_by(|&line, _| fortran(line).ends_with('&')) {
            let statement: String = lines.iter().map(|&line| fortran(line).replace('&', " ")).collect();
            for part in statement.split(';') {
                file.variables.run(part, lines[0].number).map_err(|cause| lines[0].error(cause))?;
            }
        }
        for lines in reactions.chunk_by(|_, &next| code(next).starts_with('@') && !code(next).contains("=>"))
        {
            let template = template(lines[0]).map_err(|cause| lines[0].error(cause))?;
            for mut listed in expand(template, &lines[1..], |members| {
                members.split_whitespace().map(str::to_owned).collect()
            })? {
                listed.equation = file.equation(&listed).map_err(|cause| lines[0].error(cause))?;
                file.reactions.push(listed);
                if file.reactions.len() > Chemistry::MAX_REACTIONS {
                    return Err(
                        lines[0].error(format!("the limit is {} reactions", Chemistry::MAX_REACTIONS))
                    );
                }
            }
        }
        if let Some(line) = file.heats.first() {
            file.doubts.push(format!(
                "line {line}: the heat of this reaction and of {} more is not used. The gas keeps its temperature, and the \
                 heat in the results is the field's work",
                file.heats.len() - 1
            ));
        }
        if !file.undeclared.is_empty() {
            file.doubts.push(format!(
                "SPECIES lacks {}, which the reactions name; check the spelling",
                excerpt(&file.undeclared.join(", "))
            ));
        }
        Ok(file)
    }

    fn equation(&mut self, listed: &Listed) -> Result<String, String> {
        let [left, right] = listed.equation.split("=>").collect::<Vec<_>>()[..] else {
            return Err(format!("\"{}\" needs one => between its sides", excerpt(&listed.equation)));
        };
        if left.ends_with('<') {
            return Err("a reaction goes one way; write its inverse on a line of its own".into());
        }
        Ok(format!("{} -> {}", self.side(left, listed.line)?, self.side(right, listed.line)?))
    }

    fn side(&mut self, text: &str, line: usize) -> Result<String, String> {
        let joined: String = text.split_whitespace().collect();
        let (mut rest, mut names) = (joined.as_str(), Vec::new());
        while !rest.is_empty() {
            // A + may be a charge, as in N^++O2^+N2. The longest declared name decides.
            let starts = |name: &&String| {
                rest.split_at_checked(name.len()).is_some_and(|(start, after)| {
                    start.eq_ignore_ascii_case(name)
                        && (after.is_empty()
                            || after.starts_with('+')
                                && after.len() > 1
                                && after[1..].starts_with(char::is_alphanumeric))
                })
            };
            let known = self.declared.iter().filter(starts).max_by_key(|name| name.len());
            let name = known.map_or_else(|| first_term(rest), String::as_str).to_owned();
            rest = rest[name.len()..].strip_prefix('+').unwrap_or_default();
            match name.to_uppercase().as_str() {
                "" => return Err(format!("\"{}\" needs one species between each +", excerpt(text))),
                "E" => names.push(ELECTRON.into()),
                "ANY_NEUTRAL" | "ANY_SPECIES" => names.push(ANY.into()),
                any if any.starts_with("ANY_") => {
                    return Err(format!("{name} is not read; list those species in a group, as @A"));
                }
                heat if heat.strip_suffix("_EV").and_then(cells::number).is_some() => self.heats.push(line),
                _ => {
                    if known.is_none()
                        && !self.undeclared.contains(&name)
                        && self.undeclared.len() < MAX_DECLARED
                    {
                        self.undeclared.push(name.clone());
                    }
                    names.push(name.replace('^', "").replace(',', ";").replace('"', "''"));
                }
            }
        }
        Ok(names.join(" + "))
    }
}

/// Up to the first + that is neither a charge nor in parentheses.
fn first_term(side: &str) -> &str {
    let mut depth = 0;
    let ends = |&(at, c): &(usize, char)| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == '+' && depth == 0 && !side[..at].ends_with('^')
    };
    &side[..side.char_indices().find(ends).map_or(side.len(), |(at, _)| at)]
}

/// Refuses a `line` of the section BOLSIG that asks for other physics. The gas says which cross sections count.
fn check_setting(line: Line) -> Result<(), String> {
    let lower = code(line).to_lowercase();
    match lower.split_whitespace().collect::<Vec<_>>()[..] {
        ["set", name, ..] if !["dbfile", "accuracy"].contains(&name) => Err(line.error(format!(
            "\"{}\" cannot be honoured: the electrons collide with the constant gas alone, in a steady field; remove the line",
            excerpt(line.text)
        ))),
        _ => Ok(()),
    }
}

/// The reaction of a `line`, as it is written.
fn template(line: Line) -> Result<Listed, String> {
    let mut parts = code(line).split('!').map(single_spaced);
    let (Some(equation), Some(rate)) = (parts.next(), parts.next().filter(|rate| !rate.is_empty())) else {
        return Err(format!("\"{}\" needs a ! and its rate after the reaction", excerpt(line.text)));
    };
    let process = rate.split_at_checked(6).filter(|(start, _)| start.eq_ignore_ascii_case("BOLSIG"));
    let (rate, values, volume) = match process {
        Some((_, name)) => (CROSS_SECTION.into(), name.trim_start_matches(['+', ':', ' ']).into(), 1.0),
        None => (rate, String::new(), 1e-6),
    };
    Ok(Listed { line: line.number, equation, rate, values, volume })
}
