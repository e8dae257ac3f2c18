//! The rate coefficients that depend on the field, sampled on one grid for the kernel.
//!
//! The grid has every row of every table, so tables stay exact, and is halved until each formula is
//! linear within [`TOLERANCE`].

use std::collections::HashMap;
use std::rc::Rc;

use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};

use super::equation::Equation;
use super::expression::Expression;
use super::fortran::Variables;
use super::impact::Impacts;
use super::list::{Blocks, CROSS_SECTION, Curve, Listed, TABLE, finite_number};
use crate::text::excerpt;
use crate::units::{format_number, round_to_digits};

const MEAN_ENERGY: &str = "Mean energy (eV)";
const TOLERANCE: f64 = 5e-5;
/// The tolerance is relative to no less than this part of a rate's largest value up to [`USUAL`] Td.
const FAINT: f64 = 1e-5;
const USUAL: f64 = 1000.0;
/// Formulas are followed from 0 to this field, Td, and held beyond.
const HIGHEST: f64 = 1e4;
/// Fits in Te are made for heated electrons. Below this field, Td, one that is negative counts as zero.
const COLD: f64 = 5.0;
/// ZDPlasKin's fits are made for weak fields, and some overflow in those of a streamer. They are held at so many times the
/// bound on a rate of collisions, where the reaction is instantaneous anyway.
const FASTEST: f64 = 2.0;
const MOST_HALVINGS: u8 = 14;
const MAX_SAMPLES: usize = 1 << 24;
/// A smaller part of a rate's largest value is zero, which keeps subnormal numbers out of the solver.
const NEGLIGIBLE: f64 = 1e-40;

/// afivo-streamer's rate with a threshold, below which it is zero.
const LINEAR: &str = "c1*(Td-c2)";
/// What the names of its rates meant before 2022.
const OLD_NAMES: [(&str, &str); 19] = [
    ("constant", "c1"),
    ("linear", LINEAR),
    ("exp_v1", "c1*exp(-(c2/(c3+Td))**2)"),
    ("exp_v2", "c1*exp(-(Td/c2)**2)"),
    ("k1_func", "c1*(300/Te)**c2"),
    ("k2_func", "c1"),
    ("k3_func", "(c1*(kB_eV*Te+c2)**2-c3)*c4"),
    ("k4_func", "c1*(Tg/300)**c2*exp(-c3/Tg)"),
    ("k5_func", "c1*exp(-c2/Tg)"),
    ("k6_func", "c1*Tg**c2"),
    ("k7_func", "c1*(Tg/c2)**c3"),
    ("k8_func", "c1*(300/Tg)**c2"),
    ("k9_func", "c1*exp(-c2*Tg)"),
    ("k10_func", "10**(c1+c2*(Tg-300))"),
    ("k11_func", "c1*(300/Tg)**c2*exp(-c3/Tg)"),
    ("k12_func", "c1*Tg**c2*exp(-c3/Tg)"),
    ("k13_func", "c1*exp(-(c2/(c3+Td))**c4)"),
    ("k14_func", "c1*exp(-(Td/c2)**c3)"),
    ("k15_func", "c1*exp(-(c2/(kb*(Tg+Td/c3)))**c4)"),
];

/// A coefficient as the file gives it.
#[derive(Clone)]
pub enum Law {
    Formula(Expression),
    Table(Rc<Curve>),
}

/// A [`Law`] that depends on the field, with its line, and its factor for the units and the gas.
pub struct Varying {
    pub line: usize,
    pub law: Law,
    pub factor: f64,
}

pub struct Laws<'a> {
    blocks: &'a Blocks<'a>,
    temperature: f64,
    /// Of a list whose formulas are Fortran.
    variables: Option<Variables>,
    pub impacts: Option<Impacts<'a>>,
    /// The first line that needs cross sections, if there are none. Its rate, and that of each other such line, is zero.
    pub unsolved: Option<usize>,
    curves: HashMap<String, Rc<Curve>>,
    /// Once a formula needs it.
    mean_energy: Option<Rc<Curve>>,
}

impl<'a> Laws<'a> {
    /// In a gas at this `temperature`, K.
    pub fn new(
        blocks: &'a Blocks<'a>,
        temperature: f64,
        variables: Option<Variables>,
        impacts: Option<Impacts<'a>>,
    ) -> Self {
        Self {
            blocks,
            temperature,
            variables,
            impacts,
            unsolved: None,
            curves: HashMap::new(),
            mean_energy: None,
        }
    }

    pub fn of(&mut self, listed: &Listed, equation: &Equation) -> Result<Law, String> {
        let formula = match (&*listed.rate, &mut self.variables, &mut self.impacts) {
            (TABLE, None, _) => return self.curve(&listed.values).map(Law::Table),
            (CROSS_SECTION, _, None) => return Ok(self.without_cross_sections(listed)),
            (CROSS_SECTION, _, Some(impacts)) => match impacts.rate(listed, equation)? {
                Some(curve) => {
                    return Ok(Law::Table(
                        self.keep(&format!("{CROSS_SECTION} {}", self.curves.len()), curve),
                    ));
                }
                None => Expression::Number(0.0),
            },
            (text, Some(variables), _) => match Expression::parse_in(text, variables)
                .map_err(|cause| format!("the rate \"{}\" {cause}", excerpt(text)))?
            {
                constant @ Expression::Number(_) => constant,
                formula => formula.at_most(
                    FASTEST * equation.largest_coefficient()
                        / listed.volume.powi(equation.reactants.len() as i32 - 1),
                ),
            },
            (_, None, _) => self.formula(listed)?,
        };
        if formula.needs_temperature() && self.mean_energy.is_none() {
            self.mean_energy = Some(match (self.blocks.curve(MEAN_ENERGY)?, &self.impacts) {
                (None, Some(impacts)) => self.keep(MEAN_ENERGY, impacts.mean_energy()),
                (None, None) if self.variables.is_some() => return Ok(self.without_cross_sections(listed)),
                _ => self.curve(MEAN_ENERGY).map_err(|cause| format!("the rate needs Te, but {cause}"))?,
            });
        }
        if let Expression::Number(value) = formula {
            check(value, String::new)?;
        }
        Ok(Law::Formula(formula))
    }

    fn without_cross_sections(&mut self, listed: &Listed) -> Law {
        self.unsolved.get_or_insert(listed.line);
        Law::Formula(Expression::Number(0.0))
    }

    /// In afivo-streamer's form.
    fn formula(&self, listed: &Listed) -> Result<Expression, String> {
        let values: Vec<_> =
            listed.values.split_whitespace().map(finite_number).collect::<Result<_, _>>().map_err(
                |cause| {
                    format!(
                        "the values of the rate \"{}\", which is not {TABLE}, must be numbers: {cause}",
                        excerpt(&listed.rate)
                    )
                },
            )?;
        let text = OLD_NAMES
            .iter()
            .find(|(name, _)| *name == listed.rate)
            .map_or(&*listed.rate, |(_, formula)| formula);
        let formula = Expression::parse(text, &values, self.temperature)?;
        let is_threshold = text.replace(' ', "") == LINEAR && values[0] >= 0.0;
        Ok(if is_threshold { formula.at_least_zero() } else { formula })
    }

    fn curve(&mut self, title: &str) -> Result<Rc<Curve>, String> {
        if let Some(curve) = self.curves.get(title) {
            return Ok(curve.clone());
        }
        let curve = self.blocks.curve(title)?.ok_or_else(|| {
            let guess = self.blocks.nearest_title(title).map(|known| format!("; did you mean \"{known}\"?"));
            format!("the file has no table \"{}\" with rows{}", excerpt(title), guess.unwrap_or_default())
        })?;
        Ok(self.keep(title, curve))
    }

    /// Its rows become fields of the grid.
    fn keep(&mut self, title: &str, curve: Curve) -> Rc<Curve> {
        self.curves.entry(title.into()).or_insert(Rc::new(curve)).clone()
    }

    /// The field up to which the tables of rates go, Td. One of a single row is a constant.
    pub fn reach(&self) -> Option<f64> {
        let tables =
            self.curves.iter().filter(|(title, curve)| *title != MEAN_ENERGY && curve.fields.len() > 1);
        tables.filter_map(|(_, curve)| curve.fields.last().copied()).reduce(f64::max)
    }

    /// The fields of the grid in Td, and each of `rates` at all of them.
    pub fn sample(&self, rates: &[Varying]) -> Result<(Vec<f64>, Vec<f64>), String> {
        let mut rows = vec![0.0];
        rows.extend(self.curves.values().flat_map(|curve| &curve.fields));
        if rates.iter().any(|rate| matches!(rate.law, Law::Formula(_))) {
            rows.extend((0..=70).map(|step| HIGHEST / 10f64.powf(f64::from(step) / 10.0)));
        }
        let mut fields = tidy(rows);
        let start = fields.clone();
        for rate in rates {
            if fields.len() * rates.len() > MAX_SAMPLES {
                return Err(format!(
                    "line {}: the limit is {MAX_SAMPLES} for the rates that depend on the field, times the distinct fields that they need",
                    rate.line
                ));
            }
            if let Law::Formula(_) = rate.law {
                self.refine(&rate.law, &start, &mut fields);
                fields = tidy(fields);
            }
        }
        let mut tables = Vec::with_capacity(fields.len() * rates.len());
        for rate in rates {
            let value = |&field: &f64| {
                check(self.at(&rate.law, field), || {
                    format!(" at {} Td", format_number(round_to_digits(field, 4)))
                })
            };
            let values: Vec<_> = fields
                .iter()
                .map(value)
                .collect::<Result<_, _>>()
                .map_err(|cause| format!("line {}: {cause}", rate.line))?;
            let least = NEGLIGIBLE * values.iter().copied().fold(0.0, f64::max);
            tables.extend(values.iter().map(|&value| if value < least { 0.0 } else { rate.factor * value }));
        }
        Ok((fields, tables))
    }

    /// A warning for each of `rates` that counts as zero at some of the `fields`.
    pub fn cold_warnings(&self, rates: &[Varying], fields: &[f64]) -> Vec<String> {
        let warning = |rate: &Varying| {
            let field =
                fields.iter().rfind(|&&field| field < COLD && self.as_written(&rate.law, field) < 0.0)?;
            let (line, field) = (rate.line, format_number(round_to_digits(*field, 2)));
            Some(format!(
                "line {line}: its fit in Te is negative for the cold electrons below {field} Td, and counts as zero there"
            ))
        };
        rates.iter().filter_map(warning).collect()
    }

    fn at(&self, law: &Law, field: f64) -> f64 {
        match (law, self.as_written(law, field)) {
            (Law::Formula(formula), ..0.0) if field < COLD && formula.needs_temperature() => 0.0,
            (_, value) => value,
        }
    }

    fn as_written(&self, law: &Law, field: f64) -> f64 {
        match law {
            Law::Table(curve) => curve.at(field),
            Law::Formula(formula) => {
                let energy = self.mean_energy.as_ref().map_or(f64::NAN, |curve| curve.at(field));
                formula.at(field, 2.0 * ELEMENTARY_CHARGE * energy / (3.0 * BOLTZMANN))
            }
        }
    }

    /// Adds to `fields` those that `law` needs between the ones that all `start` from.
    fn refine(&self, law: &Law, start: &[f64], fields: &mut Vec<f64>) {
        let points: Vec<_> = start.iter().map(|&field| (field, self.at(law, field))).collect();
        let floor = FAINT
            * points.iter().filter(|point| point.0 <= USUAL).fold(0.0, |largest, point| point.1.max(largest));
        // An interval is judged at a quarter too: an inflection can hide at its middle.
        let mut open: Vec<_> = points.windows(2).map(|pair| (pair[0], pair[1], 0)).collect();
        while let Some((low, high, halvings)) = open.pop() {
            let point = |place: f64| {
                let field = low.0 + place * (high.0 - low.0);
                let value = self.at(law, field);
                (
                    (field, value),
                    (low.1 + place * (high.1 - low.1) - value).abs() > TOLERANCE * (value.abs() + floor),
                )
            };
            let (middle, strays) = point(0.5);
            // A rate that is refused needs no finer grid than shows that.
            if middle.1.is_nan() || middle.1 < 0.0 {
                fields.push(middle.0);
            } else if halvings < MOST_HALVINGS && (strays || point(0.25).1) {
                fields.push(middle.0);
                open.extend([(low, middle, halvings + 1), (middle, high, halvings + 1)]);
            }
        }
    }
}

/// Sorted, and without fields that differ by rounding alone.
fn tidy(mut fields: Vec<f64>) -> Vec<f64> {
    fields.sort_by(f64::total_cmp);
    fields.dedup_by(|later, earlier| *later <= *earlier * (1.0 + 1e-12));
    fields
}

fn check(rate: f64, place: impl Fn() -> String) -> Result<f64, String> {
    match rate {
        ..0.0 => Err(format!("the rate is negative{}", place())),
        0.0..1e100 => Ok(rate),
        _ => Err(format!("the rate is not a finite number{}", place())),
    }
}
