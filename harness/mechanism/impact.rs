//! The rates that a list takes from the cross sections of the gas.

use super::equation::Equation;
use super::list::{Curve, Listed};
use crate::boltzmann::{Found, Swarm, THIRD_BODY_DENSITY};
use crate::species::{Composition, ELECTRON};
use crate::text::excerpt;

pub struct Impacts<'a> {
    swarm: &'a Swarm,
    /// Of the list's constant gas, and its density in m⁻³.
    composition: &'a Composition,
    density: f64,
    /// The lines whose processes the file lacks.
    missing: Vec<usize>,
    doubts: Vec<String>,
}

impl<'a> Impacts<'a> {
    pub fn new(swarm: &'a Swarm, composition: &'a Composition, density: f64) -> Self {
        Self { swarm, composition, density, missing: Vec::new(), doubts: Vec::new() }
    }

    /// The rate coefficient of a reaction, in SI. It has none if its target is a trace that the file does not cover.
    pub fn rate(&mut self, listed: &Listed, equation: &Equation) -> Result<Option<Curve>, String> {
        let name = excerpt(&listed.values);
        let targets: Vec<_> = equation.reactants.iter().filter(|&&name| name != ELECTRON).collect();
        if targets.is_empty() || targets.len() + 1 != equation.reactants.len() {
            return Err("a cross section is that of one electron and its target, and this reaction has other reactants".into());
        }
        let channels = match self
            .swarm
            .find(&listed.values)
            .map_err(|cause| format!("in the cross sections, {cause}"))?
        {
            Found::One(channel) => vec![channel],
            Found::Levels(channels) => {
                let names: Vec<_> =
                    channels.iter().map(|channel| self.swarm.process(channel.process).name()).collect();
                self.doubts.push(format!(
                    "line {}: the cross sections have no \"{name}\"; it takes the sum of {}",
                    listed.line,
                    names.join("; ")
                ));
                channels
            }
            Found::Nothing(_) if targets.iter().all(|target| self.composition.fraction(target).is_none()) => {
                self.missing.push(listed.line);
                return Ok(None);
            }
            Found::Nothing(nearest) => {
                let guess = nearest.map(|known| format!("; the nearest is \"{known}\"")).unwrap_or_default();
                return Err(format!("the cross sections of gas.model have no process \"{name}\"{guess}"));
            }
        };
        let mut factor = 1.0;
        for process in channels.iter().map(|channel| self.swarm.process(channel.process)) {
            let data = process.data().map_err(|cause| format!("in the cross sections, {cause}"))?;
            let electrons = equation.products.iter().filter(|&&name| name == ELECTRON).count();
            if electrons.min(2) != usize::from(process.kind.electrons()) {
                return Err(format!(
                    "\"{name}\" is an {}, but this reaction leaves {electrons} electrons",
                    process.kind.name()
                ));
            }
            factor = match (data.is_three_body, &targets[..], self.composition.fraction(targets[0])) {
                (false, [_], _) => 1.0,
                (true, [_], Some(fraction)) => fraction * self.density / THIRD_BODY_DENSITY,
                (true, [target, third], _) if target == third => 1.0 / THIRD_BODY_DENSITY,
                (true, ..) => {
                    return Err(format!(
                        "\"{name}\" has {0} as its third body; write e + {0} + {0}",
                        process.target
                    ));
                }
                (false, ..) => {
                    return Err(format!("\"{name}\" is a process of two bodies, and this reaction has more"));
                }
            };
        }
        let values = self.swarm.rates(&channels).into_iter().map(|rate| factor * rate).collect();
        Ok(Some(Curve { fields: self.swarm.rows().to_vec(), values }))
    }

    pub fn mean_energy(&self) -> Curve {
        Curve {
            fields: self.swarm.rows().to_vec(),
            values: self.swarm.table(|point| point.transport.mean_energy),
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.missing.iter().map(usize::to_string).collect();
        lines.dedup();
        let missing = (!lines.is_empty()).then(|| {
            format!(
                "{} reactions of electrons with trace species have no cross section in gas.model, and never run; add those \
                 to that file, or delete the lines {}",
                self.missing.len(),
                lines.join(", ")
            )
        });
        self.doubts.iter().cloned().chain(missing).collect()
    }
}
