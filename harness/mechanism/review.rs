//! What a user should know of a mechanism before a run.

use serde_json::{Value, json};
use streamer_kernel::Gas;
use streamer_kernel::constants::TOWNSEND;

use super::{Mechanism, Reaction};
use crate::species::charge;
use crate::units::{format_number, round_to_digits};

/// Published rates of air differ by up to about this factor.
const AGREEMENT: f64 = 1.6;
/// Ionization or attachment is compared where it is at least this part of the other,
const COMPARED_FROM: f64 = 0.3;
/// ionization at least this part of its largest value,
const FAINT: f64 = 1e-3;
/// and up to this field, Td.
const HIGHEST: f64 = 1000.0;
const MOST_NAMES: usize = 12;

fn short(number: f64) -> String {
    format_number(round_to_digits(number, 3))
}

impl Mechanism {
    fn names(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<&str> {
        (1..self.species.len()).filter(|&index| is_wanted(index)).map(|index| &*self.species[index]).collect()
    }

    /// Ions that no reaction takes away. They last until they drift out.
    fn lasting_ions(&self) -> Vec<&str> {
        self.names(|index| {
            charge(&self.species[index]) != 0
                && self.reactions.iter().all(|reaction| reaction.change_of(index) >= 0.0)
        })
    }

    /// For each species, whether there can ever be any: from the electrons, the gas, and those that `start`.
    fn reachable(&self, starts: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut exists: Vec<_> = (0..self.species.len()).map(|index| index == 0 || starts(index)).collect();
        loop {
            let can_run = |reaction: &&Reaction| {
                reaction.plausible > 0.0 && reaction.reactants.iter().all(|&index| exists[index])
            };
            let made = self.reactions.iter().filter(can_run).flat_map(|reaction| &reaction.products);
            let new: Vec<_> = made.filter(|&&index| !exists[index]).collect();
            if new.is_empty() {
                return exists;
            }
            new.into_iter().for_each(|&index| exists[index] = true);
        }
    }

    fn never_made(&self) -> Vec<&str> {
        let exists = self.reachable(|_| false);
        self.names(|index| !exists[index])
    }

    fn unbalanced(&self) -> impl Iterator<Item = &Reaction> {
        self.reactions.iter().filter(|reaction| reaction.is_unbalanced)
    }

    /// Topics, and what the file has of each.
    pub fn description(&self) -> Vec<(&'static str, String)> {
        let listed = |names: Vec<&str>| if names.is_empty() { "none".into() } else { names.join(", ") };
        let of_sign = |sign| listed(self.names(|index| charge(&self.species[index]).signum() == sign));
        let declared =
            self.declared.map(|count| format!("; the file declares {count}, with the constant gas"));
        let dropped = format!("; {} more have an ignored reactant", self.dropped);
        let mut lines = vec![
            ("constant gas", self.composition.to_string()),
            (
                "species",
                format!("{}, with the electrons{}", self.species.len(), declared.unwrap_or_default()),
            ),
            ("positive ions", of_sign(1)),
            ("negative ions", of_sign(-1)),
            ("neutral", of_sign(0)),
            (
                "reactions",
                format!("{}{}", self.reactions.len(), if self.dropped > 0 { &dropped } else { "" }),
            ),
            ("never removed", format!("of the ions, {}", listed(self.lasting_ions()))),
            ("never made", listed(self.never_made())),
            ("atoms", format!("{} reactions do not balance", self.unbalanced().count())),
        ];
        lines.extend(
            self.unbalanced().map(|reaction| ("", format!("line {}: {}", reaction.line, reaction.equation))),
        );
        lines
    }

    pub fn json(&self) -> Value {
        let entry = |reaction: &Reaction| json!({ "line": reaction.line, "reaction": reaction.equation });
        json!({
            "name": self.name,
            "composition": self.composition.fractions().iter().cloned().collect::<Value>(),
            "species": self.species,
            "declared_species": self.declared,
            "reactions": self.reactions.iter().map(entry).collect::<Vec<_>>(),
            "ions_never_removed": self.lasting_ions(),
            "never_made": self.never_made(),
            "unbalanced_atoms": self.unbalanced().map(entry).collect::<Vec<_>>(),
        })
    }

    /// A warning of reactants that neither can be made nor `start` from a density.
    pub fn absence_warning(&self, starts: impl Fn(usize) -> bool) -> Option<String> {
        let exists = self.reachable(starts);
        let is_dead = |reaction: &&Reaction| reaction.reactants.iter().any(|&index| !exists[index]);
        let dead: Vec<_> = self.reactions.iter().filter(is_dead).collect();
        let mut absent = self
            .names(|index| !exists[index] && dead.iter().any(|reaction| reaction.reactants.contains(&index)));
        if absent.len() > MOST_NAMES {
            absent.splice(MOST_NAMES.., ["others"]);
        }
        Some(format!(
            "{}: there never is any {}, so {} reactions can never run, the first in line {}. Check the spelling, or add \
             it to chemistry.composition or initial.species, or to the file's ignored_species",
            self.name,
            absent.join(", "),
            dead.len(),
            dead.first()?.line,
        ))
    }

    /// Of a rate that no collision gives, at the fields of a streamer.
    fn magnitude_warning(&self) -> Option<String> {
        let usual = self.fields.partition_point(|&field| field <= HIGHEST * TOWNSEND * self.density).max(1);
        let is_too_fast =
            |reaction: &&Reaction| (0..usual).any(|knot| self.rate_at(reaction, knot) > reaction.plausible);
        let mut too_fast = self.reactions.iter().filter(is_too_fast);
        let Reaction { line, equation, .. } = too_fast.next()?;
        let remark = match self.declared {
            Some(_) => {
                "Rates are per particle and in cm. One that grows with the field is held where it far exceeds any collision's"
            }
            None => "Rates are per particle and in m; if it is in cm, end the line with ,cm",
        };
        let others = match too_fast.count() {
            0 => String::new(),
            count => format!(" (and so for {count} more)"),
        };
        Some(format!(
            "{}: line {line}: the rate of \"{equation}\" is far above that of the collisions{others}. {remark}",
            self.name
        ))
    }

    fn inert_warning(&self) -> Option<String> {
        let takes_part =
            |name: &String| self.reactions.iter().any(|reaction| reaction.partners.contains(name));
        let inert =
            self.composition.fractions().iter().filter(|(name, part)| *part > 0.0 && !takes_part(name));
        let names: Vec<_> = inert.map(|(name, _)| name.as_str()).collect();
        (!names.is_empty()).then(|| {
            format!(
                "{}: no reaction names {} of chemistry.composition, which therefore only dilutes the gas; take a list that has it",
                self.name,
                names.join(", ")
            )
        })
    }

    /// What is doubtful about the list, beside a `gas` that holds up to a `highest` field, V/m.
    pub fn warnings(&self, gas: &impl Gas, highest: f64) -> Vec<String> {
        let own = [self.magnitude_warning(), self.inert_warning()].into_iter().flatten().collect();
        [self.doubts.clone(), Vec::from_iter(self.unsolved.clone()), own, self.disagreements(gas, highest)]
            .concat()
    }

    /// Where ionization and attachment matter, and are not those of the gas.
    fn disagreements(&self, gas: &impl Gas, highest: f64) -> Vec<String> {
        if self.unsolved.is_some() {
            return Vec::new();
        }
        let townsend = TOWNSEND * self.density;
        let highest = highest.min(townsend * self.reach.unwrap_or(HIGHEST).min(HIGHEST));
        let at = |field: f64| {
            (
                field,
                self.impact_rates(field),
                [gas.coefficients(field).ionization, gas.coefficients(field).attachment],
            )
        };
        let points: Vec<_> =
            (0..=200).map(|step| at(highest / 10f64.powf(f64::from(step) / 100.0))).collect();
        let least =
            FAINT * points.iter().fold(0.0, |largest, (_, ours, theirs)| ours[0].max(theirs[0]).max(largest));
        let warning = |(kind, process): (usize, &str)| {
            let matters = |rates: &[f64; 2]| {
                rates[0] > least
                    && rates[0] >= COMPARED_FROM * rates[1]
                    && rates[kind] >= COMPARED_FROM * rates[1 - kind]
            };
            let compared = points.iter().filter(|(_, ours, theirs)| matters(ours) || matters(theirs));
            let factor = |ours: &[f64; 2], theirs: &[f64; 2]| {
                ours[kind].max(theirs[kind]) / ours[kind].min(theirs[kind])
            };
            let (field, ours, theirs) =
                compared.max_by(|a, b| factor(&a.1, &a.2).total_cmp(&factor(&b.1, &b.2)))?;
            (factor(ours, theirs) > AGREEMENT).then(|| {
                format!(
                    "{}: its {process} disagrees with the gas's: {} against {} 1/s at {} Td. A run takes the list's, \
                     and only the electrons' transport from the gas; check that both are for the same mixture",
                    self.name, short(ours[kind]), short(theirs[kind]), short(field / townsend)
                )
            })
        };
        ["ionization", "attachment"].into_iter().enumerate().filter_map(warning).collect()
    }

    /// A warning if this field, V/m, lies above the file's tables.
    pub fn range_warning(&self, field: f64) -> Option<String> {
        let (reach, reduced) = (self.reach?, field / (TOWNSEND * self.density));
        (reduced > reach * (1.0 + 1e-9)).then(|| {
            format!(
                "{}: the field reaches {} Td, above its tables, which end at {} Td; their last rows are used there",
                self.name, short(reduced), short(reach)
            )
        })
    }
}
