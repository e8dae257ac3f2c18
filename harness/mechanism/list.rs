//! The dashed blocks of a mechanism's file, as text: its reactions, its ignored species, its tables.

use std::collections::HashMap;

use streamer_kernel::Chemistry;

use super::foreign;
use crate::species::split_at_commas;
use crate::text::cells::{self, Line};
use crate::text::excerpt;

const REACTIONS: &str = "reaction_list";
const IGNORED: &str = "ignored_species";
/// The rates that are the title of a table, and the name of a process among the cross sections.
pub const TABLE: &str = "field_table";
pub const CROSS_SECTION: &str = "cross_section";
pub const MAX_LINE_CHARS: usize = 4000;
/// Fewer dashes than this only rule a block off within, unless it opened with as few.
const FENCE: usize = 5;
const MAX_GROUPS: usize = 10;

/// A reaction as written, with its groups put in.
#[derive(Clone, Debug)]
pub struct Listed {
    pub line: usize,
    pub equation: String,
    pub rate: String,
    pub values: String,
    /// The unit of volume in its rate, m³.
    pub volume: f64,
}

/// A quantity against the reduced field in Td: linear between its rows, and held beyond them.
#[derive(Clone, Debug)]
pub struct Curve {
    pub fields: Vec<f64>,
    pub values: Vec<f64>,
}

impl Curve {
    pub fn at(&self, field: f64) -> f64 {
        match self.fields.partition_point(|&row| row <= field) {
            0 => self.values[0],
            end if end == self.fields.len() => self.values[end - 1],
            next => {
                let place = (field - self.fields[next - 1]) / (self.fields[next] - self.fields[next - 1]);
                (1.0 - place) * self.values[next - 1] + place * self.values[next]
            }
        }
    }
}

pub struct Blocks<'a> {
    lines: Vec<Line<'a>>,
    /// By each line that could be a title, where it stands.
    titles: HashMap<String, Vec<usize>>,
}

pub fn has_reaction_list(text: &str) -> bool {
    cells::lines(text).any(|line| code(line) == REACTIONS)
}

/// The line without its comment.
pub fn code(line: Line<'_>) -> &str {
    Line { text: line.text.split('#').next().unwrap_or_default(), ..line }.content()
}

fn is_dashes(line: Line) -> bool {
    code(line).len() >= 3 && code(line).bytes().all(|byte| byte == b'-')
}

pub fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn finite_number(word: &str) -> Result<f64, String> {
    let number = cells::number(word).filter(|number| number.is_finite());
    number.ok_or_else(|| format!("\"{}\" is not a finite number", excerpt(word)))
}

impl<'a> Blocks<'a> {
    pub fn new(text: &'a str) -> Self {
        let lines: Vec<_> = cells::lines(text).filter(|&line| !code(line).is_empty()).collect();
        let mut titles: HashMap<_, Vec<_>> = HashMap::new();
        for (index, pair) in lines.windows(2).enumerate() {
            if is_dashes(pair[1])
                || ["COMMENT:", "FACTOR:"].iter().any(|start| code(pair[1]).starts_with(start))
            {
                titles.entry(single_spaced(code(pair[0]))).or_default().push(index);
            }
        }
        Self { lines, titles }
    }

    /// The lines between a `title` and its dashes, and those between the dashes.
    fn block(&self, title: &str) -> Result<Option<[Vec<Line<'a>>; 2]>, String> {
        let start = match self.titles.get(&single_spaced(title)).map(Vec::as_slice) {
            Some(&[start]) => start,
            Some(&[first, second, ..]) => {
                let first = self.lines[first].number;
                return Err(self.lines[second].error(format!("\"{title}\" is in line {first} too; keep one")));
            }
            _ => return Ok(None),
        };
        let rest = &self.lines[start + 1..];
        let opening = rest.iter().find(|&&line| is_dashes(line)).map_or(0, |&line| code(line).len());
        let mut parts = rest.splitn(3, |&line| is_dashes(line) && code(line).len() >= opening.min(FENCE));
        match (parts.next(), parts.next(), parts.next()) {
            (Some(head), Some(body), Some(_)) => Ok(Some(
                [head, body].map(|part| part.iter().copied().filter(|&line| !is_dashes(line)).collect()),
            )),
            _ => Err(self.lines[start].error(format!("\"{title}\" lacks the line of dashes that ends it"))),
        }
    }

    pub fn ignored_species(&self) -> Result<Vec<&'a str>, String> {
        let lines = self.block(IGNORED)?.map(|[_, body]| body).unwrap_or_default();
        if lines.len() > Chemistry::MAX_REACTIONS {
            return Err(lines[0].error(format!("the limit is {} ignored species", Chemistry::MAX_REACTIONS)));
        }
        // As in afivo-streamer, words after a name are a remark.
        Ok(lines
            .iter()
            .flat_map(|&line| split_at_commas(code(line)))
            .filter_map(|name| name.split_whitespace().next())
            .collect())
    }

    pub fn reactions(&self) -> Result<Vec<Listed>, String> {
        let [_, lines] = self.block(REACTIONS)?.ok_or_else(|| {
            let form = format!("a line {REACTIONS}, a line of dashes, the reactions, and dashes again");
            match foreign::program(&self.lines) {
                Some(program) => format!("this is a mechanism of {program}, which is not read; write its reactions for ZDPlasKin, or in afivo-streamer's form, as `streamer init dry-air` shows: {form}"),
                None => format!("there is no reaction list: {form}"),
            }
        })?;
        let mut reactions = Vec::new();
        for lines in lines.chunk_by(|_, &next| code(next).starts_with('@') && !next.text.contains("->")) {
            if let Some(line) = lines.iter().find(|line| code(**line).len() > MAX_LINE_CHARS) {
                return Err(line.error(format!("the limit is {MAX_LINE_CHARS} characters in a line")));
            }
            let template = reaction(lines[0]).map_err(|cause| lines[0].error(cause))?;
            reactions.extend(expand(template, &lines[1..], |members| {
                split_at_commas(members).map(single_spaced).collect()
            })?);
            if reactions.len() > Chemistry::MAX_REACTIONS {
                return Err(lines[0].error(format!("the limit is {} reactions", Chemistry::MAX_REACTIONS)));
            }
        }
        if reactions.is_empty() { Err("the reaction list is empty".into()) } else { Ok(reactions) }
    }

    /// A warning of lines that read as reactions, and are not in the `list`. The title of a table has no rate.
    pub fn stray_warning(&self, list: &[Listed]) -> Option<String> {
        let is_stray = |line: &&Line| {
            list.binary_search_by_key(&line.number, |listed| listed.line).is_err()
                && !code(**line).starts_with("COMMENT")
                && reaction(**line).is_ok_and(|stray| {
                    let is_rate = [TABLE, CROSS_SECTION].contains(&&*stray.rate)
                        || stray.rate.contains("c1")
                        || stray
                            .values
                            .split_whitespace()
                            .chain([&*stray.rate])
                            .any(|word| finite_number(word).is_ok());
                    stray.equation.contains(" ->") && is_rate
                })
        };
        let mut strays = self.lines.iter().filter(is_stray);
        Some(strays.next()?.error(format_args!(
            "this reaction and {} more stand outside the dashes of {REACTIONS}, and are left out; move them, or start them with #",
            strays.count()
        )))
    }

    /// The table under `title`, times its factor.
    pub fn curve(&self, title: &str) -> Result<Option<Curve>, String> {
        let Some([head, body]) = self.block(title)? else {
            return Ok(None);
        };
        let mut factor = 1.0;
        for &line in head.iter().filter(|&&line| !code(line).starts_with("COMMENT:")) {
            let value = code(line)
                .strip_prefix("FACTOR:")
                .ok_or_else(|| "only COMMENT: and FACTOR: may follow a title".into());
            factor *=
                value.and_then(|value| finite_number(value.trim())).map_err(|cause| line.error(cause))?;
        }
        let mut curve = Curve { fields: Vec::new(), values: Vec::new() };
        for line in body {
            let [field, value] = row(code(line)).map_err(|cause| line.error(cause))?;
            if field < 0.0 || curve.fields.last().is_some_and(|&last| field <= last) {
                return Err(line.error("the fields of a table must increase, from zero or more"));
            }
            if !(0.0..1e100).contains(&(factor * value)) {
                return Err(line.error(format!("\"{title}\" is negative or too large here")));
            }
            curve.fields.push(field);
            curve.values.push(factor * value);
        }
        Ok(Some(curve).filter(|curve| !curve.fields.is_empty()))
    }

    /// The title that `title` may be a slip for.
    pub fn nearest_title(&self, title: &str) -> Option<&str> {
        let short = self.titles.keys().filter(|known| known.len().max(title.len()) < 200);
        let (distance, known) = short.map(|known| (strsim::osa_distance(title, known), known)).min()?;
        (1..=3).contains(&distance).then_some(known)
    }
}

fn row(text: &str) -> Result<[f64; 2], String> {
    match cells::Separator::of(text).split(text)[..] {
        [field, value] => Ok([finite_number(field)?, finite_number(value)?]),
        _ => Err(format!("\"{}\" is not a row of two numbers, the field in Td and a value", excerpt(text))),
    }
}

fn reaction(line: Line) -> Result<Listed, String> {
    let fields: Vec<_> = split_at_commas(code(line)).map(single_spaced).collect();
    if fields[0].contains(',') {
        return Err(format!(
            "a name in \"{}\" has a comma, which the columns of a CSV file cannot hold; write _ or ; in its place",
            excerpt(&fields[0])
        ));
    }
    let (equation, rate, values, unit) = match &fields[..] {
        [equation, rate] => (equation, rate, "", "m"),
        [equation, rate, unit] if ["m", "cm"].contains(&&**unit) && rate != TABLE => {
            (equation, rate, "", &**unit)
        }
        [equation, rate, values] => (equation, rate, &**values, "m"),
        [_, rate, _, _] if rate == CROSS_SECTION => {
            return Err(format!(
                "{CROSS_SECTION} takes the name of a process and no unit; if the name has a comma, write \"line N\" for it"
            ));
        }
        [equation, rate, values, unit] => (equation, rate, &**values, &**unit),
        _ => {
            return Err(format!(
                "\"{}\" is not equation,rate,values[,m|cm]; separate values by spaces, and write them with a decimal point",
                excerpt(code(line))
            ));
        }
    };
    let volume = match unit {
        "m" => 1.0,
        "cm" => 1e-6,
        _ => {
            return Err(format!(
                "the unit \"{}\" is neither m nor cm; separate values by spaces",
                excerpt(unit)
            ));
        }
    };
    Ok(Listed {
        line: line.number,
        equation: equation.clone(),
        rate: rate.clone(),
        values: values.into(),
        volume,
    })
}

/// The reactions that `template` stands for, with the members of its `groups` put in step. `split` separates members.
pub fn expand(
    template: Listed,
    groups: &[Line],
    split: fn(&str) -> Vec<String>,
) -> Result<Vec<Listed>, String> {
    if let Some(line) = groups.get(MAX_GROUPS) {
        return Err(line.error(format!("the limit is {MAX_GROUPS} groups for a reaction")));
    }
    let mut parsed: Vec<(&str, Vec<String>)> = Vec::new();
    for &line in groups {
        let (name, members) =
            code(line).split_once('=').ok_or_else(|| line.error("write a group as @x = a,b,c"))?;
        let (name, members) = (name.trim(), split(members));
        if members.is_empty() || parsed.first().is_some_and(|first| first.1.len() != members.len()) {
            return Err(line.error("the groups of a reaction must have as many members each"));
        }
        let is_used =
            [&template.equation, &template.rate, &template.values].iter().any(|field| field.contains(name));
        if !is_used
            || parsed.iter().any(|other| other.0 == name)
            || members.iter().any(|member| member.contains('@'))
        {
            return Err(line.error(format!(
                "the group {name} must be given once, be used in the reaction above it, and hold no group"
            )));
        }
        parsed.push((name, members));
    }
    // So that @x does not take the start of @xy.
    parsed.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
    let member = |index: usize| {
        let put_in = |field: &String| {
            parsed.iter().fold(field.clone(), |field, (name, members)| field.replace(name, &members[index]))
        };
        Listed {
            equation: put_in(&template.equation),
            rate: put_in(&template.rate),
            values: put_in(&template.values),
            ..template
        }
    };
    Ok((0..parsed.first().map_or(1, |(_, members)| members.len())).map(member).collect())
}
