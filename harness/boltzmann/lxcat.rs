//! Reads cross sections in the format of LXCat and BOLSIG+.
//!
//! A process is a keyword, its target, its parameters, comments, and a table between dashes. Prose may stand between
//! processes. A file often holds many gases, so a fault in one process counts only once that process is used.

use super::cross_section::CrossSection;
use super::sources::{Sources, is_dashes};
use crate::text::cells::{self, Line};
use crate::text::excerpt;

const MAX_BYTES: usize = 32 << 20;
const MAX_PROCESSES: usize = 10_000;
/// An attachment this small is one of three bodies, for a third body of 1 cm⁻³, m².
const THREE_BODY_BELOW: f64 = 1e-33;
/// No cross section is this large at 10 eV, and one in cm² is, m².
const IMPLAUSIBLE: f64 = 3e-18;
/// An attachment whose table starts below this goes on to zero energy, eV.
const THERMAL: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Elastic,
    /// The momentum transfer of all processes together.
    Effective,
    Excitation,
    Rotation,
    Ionization,
    Attachment,
}

const KEYWORDS: [(&str, Kind); 10] = [
    ("ELASTIC", Kind::Elastic),
    ("EFFECTIVE", Kind::Effective),
    ("MOMENTUM", Kind::Effective),
    ("EXCITATION", Kind::Excitation),
    ("VIBRATIONAL", Kind::Excitation),
    ("ELECTRONIC", Kind::Excitation),
    ("ROTATION", Kind::Rotation),
    ("ROTATIONAL", Kind::Rotation),
    ("IONIZATION", Kind::Ionization),
    ("ATTACHMENT", Kind::Attachment),
];

impl Kind {
    pub fn is_momentum_transfer(self) -> bool {
        matches!(self, Self::Elastic | Self::Effective)
    }

    /// How many leave a collision.
    pub fn electrons(self) -> u8 {
        match self {
            Self::Attachment => 0,
            Self::Ionization => 2,
            _ => 1,
        }
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Debug)]
pub struct Process {
    pub line: usize,
    pub kind: Kind,
    pub target: String,
    pub product: Option<String>,
    /// Whether the file asks for its inverse, by `<->`.
    pub is_reversible: bool,
    /// Other names that its comments give.
    pub aliases: Vec<String>,
    /// Whether they call it a total.
    pub is_called_total: bool,
    /// An index of [`Sources::databases`].
    pub database: Option<usize>,
    pub data: Result<Data, String>,
}

/// An energy in eV, and a statistical weight.
pub type Level = [f64; 2];

#[derive(Debug, Default)]
pub struct Data {
    /// m/M, of momentum transfer.
    pub mass_ratio: f64,
    /// What the electron loses, eV.
    pub loss: f64,
    /// The statistical weight of the product over that of the target.
    pub weight_ratio: f64,
    /// The lower and the upper one of a rotation.
    pub levels: Option<[Level; 2]>,
    pub is_three_body: bool,
    pub cross_section: CrossSection,
}

impl Process {
    pub fn name(&self) -> String {
        match &self.product {
            Some(product) => format!("{} -> {product}", self.target),
            None => format!("{} {}", self.target, self.kind.name()),
        }
    }

    pub fn data(&self) -> Result<&Data, String> {
        self.data.as_ref().map_err(String::clone)
    }
}

#[derive(Debug)]
pub struct File {
    pub processes: Vec<Process>,
    pub sources: Sources,
    /// The first line of each table that has no keyword.
    pub stray_tables: Vec<usize>,
}

fn keyword(line: Line) -> Option<Kind> {
    KEYWORDS.iter().find(|(word, _)| *word == line.content()).map(|&(_, kind)| kind)
}

/// Whether `text` is a set of cross sections. BOLSIG+ may repeat those above its results.
pub fn is_set(text: &str) -> bool {
    cells::lines(text).any(|line| keyword(line).is_some())
        && !cells::lines(text)
            .any(|line| line.content().starts_with("E/N (Td)") || line.content().starts_with("R#"))
        && !(text.contains("BOLSIG+ version") && text.contains("(Td)"))
}

/// The numbers that a line starts with.
fn numbers(line: Line) -> Vec<f64> {
    let text = line.content().split(['/', '!', '#']).next().unwrap_or_default();
    cells::Separator::of(text).split(text).into_iter().map_while(cells::number).collect()
}

impl File {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > MAX_BYTES {
            return Err(format!("the limit for cross sections is {} MiB", MAX_BYTES >> 20));
        }
        let lines: Vec<_> = cells::lines(text).collect();
        let mut file = Self { processes: Vec::new(), sources: Sources::default(), stray_tables: Vec::new() };
        for part in lines.chunk_by(|_, &next| keyword(next).is_none()) {
            let prose = match keyword(part[0]) {
                Some(_) if file.processes.len() == MAX_PROCESSES => {
                    return Err(part[0].error(format!("the limit is {MAX_PROCESSES} processes")));
                }
                Some(kind) => file.add(kind, part)?,
                None => part,
            };
            file.sources.read(prose);
            let is_stray = |pair: &&[Line]| is_dashes(pair[0]) && numbers(pair[1]).len() == 2;
            file.stray_tables.extend(prose.windows(2).filter(is_stray).map(|pair| pair[1].number));
        }
        Ok(file)
    }

    /// Adds the process that these `lines` start with, and gives the rest.
    fn add<'a>(&mut self, kind: Kind, lines: &'a [Line<'a>]) -> Result<&'a [Line<'a>], String> {
        let mut parts = lines.splitn(3, |&line| is_dashes(line));
        let Some(&[start, names, ref header @ ..]) = parts.next() else {
            return Err(lines[0].error("the name of the target must follow this keyword"));
        };
        let (target, product) = names.content().split_once("->").unwrap_or((names.content(), ""));
        let is_reversible = target.ends_with('<');
        let target = target.trim_end_matches('<').trim();
        let (rows, rest) = (parts.next(), parts.next());
        let data =
            match rest.and(rows) {
                Some(rows) => read_data(kind, start, header, rows),
                None => Err(start
                    .error("this process needs a table between two lines of dashes; is the file truncated?")),
            };
        let alias = |line: &Line| {
            let label = line.content().strip_prefix("ZDPLASKIN:");
            label
                .or_else(|| line.content().strip_prefix("PROCESS:")?.rsplit_once(", ").map(|parts| parts.0))
                .map(str::to_owned)
        };
        self.processes.push(Process {
            line: start.number,
            kind,
            target: target.into(),
            product: Some(product.trim()).filter(|product| !product.is_empty()).map(str::to_owned),
            is_reversible,
            aliases: header.iter().filter_map(alias).collect(),
            is_called_total: header
                .iter()
                .chain([&names])
                .any(|line| line.text.to_lowercase().contains("total")),
            database: self.sources.claim(target),
            data,
        });
        Ok(rest.unwrap_or_default())
    }
}

fn read_data(kind: Kind, start: Line, header: &[Line], rows: &[Line]) -> Result<Data, String> {
    let mut data = read_parameters(kind, start, header)?;
    let cross_section = &mut data.cross_section;
    for &line in rows {
        let [energy, value] = numbers(line)[..] else {
            return Err(line.error(format!(
                "\"{}\" is not a row of two numbers, the energy in eV and the cross section in m2",
                excerpt(line.text)
            )));
        };
        if !(0.0..1e100).contains(&energy) || !(0.0..1e100).contains(&value) {
            return Err(line.error("an energy or a cross section is negative, or not a finite number"));
        }
        if cross_section.energies.last().is_some_and(|&last| energy < last) {
            return Err(line.error("the energies of a table must not decrease; sort its rows"));
        }
        cross_section.push(energy, value);
    }
    if rows.len() < 2 {
        return Err(start.error("the table of this process needs at least two rows"));
    }
    data.is_three_body =
        kind == Kind::Attachment && (f64::MIN_POSITIVE..THREE_BODY_BELOW).contains(&cross_section.largest());
    if kind.is_momentum_transfer() || kind == Kind::Attachment && cross_section.energies[0] < THERMAL {
        cross_section.hold_below();
    }
    cross_section.extrapolate(kind.is_momentum_transfer());
    let names_other_unit =
        header.iter().any(|line| line.content().starts_with("COLUMNS:") && !line.text.contains("(m2)"));
    if names_other_unit || cross_section.at(10.0) > IMPLAUSIBLE {
        return Err(start.error(
            "the table of this process must have energies in eV and cross sections in m2; convert it",
        ));
    }
    Ok(data)
}

/// All but the cross section.
fn read_parameters(kind: Kind, start: Line, header: &[Line]) -> Result<Data, String> {
    let mut lines: Vec<_> =
        header.iter().map(|&line| numbers(line)).take_while(|numbers| !numbers.is_empty()).collect();
    // LoKI-B's files have the parameters in a comment alone.
    let named = |name: &str| {
        let rest = header.iter().find_map(|line| line.content().strip_prefix("PARAM.:")?.split_once(name))?.1;
        cells::number(rest.split([' ', ',']).find(|word| !word.is_empty())?)
    };
    if lines.is_empty() && kind != Kind::Attachment {
        lines.extend(
            named(if kind.is_momentum_transfer() { "m/M =" } else { "E =" }).map(|value| vec![value]),
        );
    }
    let needed = match kind {
        Kind::Attachment => 0,
        Kind::Rotation => 2,
        _ => 1,
    };
    // Some files give an attachment its threshold, and old ones have two factors on the table.
    let is_harmless = |line: &Vec<f64>| {
        line.iter().all(|&factor| factor == 1.0) || kind == Kind::Attachment && line.len() == 1
    };
    if !lines.iter().skip(needed).all(is_harmless) {
        return Err(start.error("this process has more lines of numbers above its table than the format has; if they are factors, apply them to the table"));
    }
    let names_level = header.iter().any(|line| {
        line.text.split_once("->").is_some_and(|(left, _)| left.contains("[e + ") && left.contains("J="))
    });
    let mut data = Data { weight_ratio: 1.0, ..Data::default() };
    match (kind, &lines.iter().map(Vec::as_slice).collect::<Vec<_>>()[..]) {
        (Kind::Attachment, _) => {}
        (Kind::Elastic | Kind::Effective, [[ratio @ 0.0..0.01, ..], ..]) => data.mass_ratio = *ratio,
        (Kind::Elastic | Kind::Effective, _) => {
            return Err(start.error(
                "the ratio m/M of the masses, between 0 and 0.01, must follow the target of this process",
            ));
        }
        (
            Kind::Rotation,
            &[&[low @ 0.0..1e3, below @ 1e-9..1e9], &[high @ 0.0..1e3, above @ 1e-9..1e9], ..],
        ) if high > low => {
            (data.loss, data.weight_ratio, data.levels) =
                (high - low, above / below, Some([[low, below], [high, above]]));
        }
        _ if kind == Kind::Rotation || names_level => {
            return Err(start.error(
                "the population of this rotational level is not known. Write the process as ROTATION, with a line of energy \
                 and statistical weight for the lower level and one for the upper; or take a set with lumped rotations",
            ));
        }
        (_, [[loss @ -1e6..1e6, rest @ ..], ..]) if kind == Kind::Excitation || *loss >= 0.0 => {
            data.loss = *loss;
            data.weight_ratio = rest
                .first()
                .copied()
                .or_else(|| named("g1/g0 ="))
                .filter(|_| kind == Kind::Excitation)
                .unwrap_or(1.0);
        }
        _ => return Err(start.error("the energy loss in eV must follow the target of this process")),
    }
    if !(1e-20..1e20).contains(&data.weight_ratio) {
        return Err(start.error("the ratio of the statistical weights of this process must be positive"));
    }
    Ok(data)
}
