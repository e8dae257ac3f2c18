//! Chooses the processes of each gas in a file, and refuses a set that cannot be one whole gas.

use super::lxcat::{File, Kind, Process};
use crate::species::Composition;

/// Where a total ionization is compared with the sum of the others, eV.
const COMPARED_AT: [f64; 3] = [30.0, 100.0, 300.0];
const MOST_NAMES: usize = 30;

/// The processes of one component of a mixture, by their indices in the file.
pub struct Component {
    pub momentum_transfer: usize,
    pub inelastic: Vec<usize>,
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for item in items {
        if !found.contains(&item) {
            found.push(item);
        }
    }
    found
}

/// The gas of which `name` is a state: N2 for N2(v1), and Ar for Ar*.
pub fn parent(name: &str) -> &str {
    name.split(['(', '*']).next().unwrap_or(name)
}

impl File {
    /// The targets that have a momentum transfer.
    fn gases(&self) -> Vec<&str> {
        let transfers = self.processes.iter().filter(|process| process.kind.is_momentum_transfer());
        distinct(transfers.map(|process| process.target.as_str()))
    }

    fn listed_gases(&self) -> String {
        let mut gases = self.gases();
        if gases.len() > MOST_NAMES {
            gases.splice(MOST_NAMES.., ["others"]);
        }
        if gases.is_empty() { "no whole gas".into() } else { gases.join(", ") }
    }

    /// That of a file of one gas.
    pub fn only_gas(&self) -> Result<Composition, String> {
        match (&self.gases()[..], self.processes.first()) {
            ([gas], _) => Composition::new(vec![((*gas).into(), 1.0)]),
            ([], Some(first)) => Err(no_momentum_transfer(first)),
            _ => Err(format!(
                "the file has the cross sections of {}, so gas.composition must give the mole fractions",
                self.listed_gases()
            )),
        }
    }

    /// The processes of a `target`. If several databases have some, those of the one that `series` counts, from 1.
    pub fn of_target(&self, target: &str, series: Option<usize>) -> Result<Vec<usize>, String> {
        let mut all: Vec<_> =
            (0..self.processes.len()).filter(|&index| self.processes[index].target == target).collect();
        let databases = distinct(all.iter().filter_map(|&index| self.processes[index].database));
        match series.and_then(|number| number.checked_sub(1)) {
            _ if databases.len() < 2 => {}
            Some(chosen) if databases.contains(&chosen) => {
                all.retain(|&index| self.processes[index].database == Some(chosen))
            }
            _ => {
                let line =
                    |&index: &usize| format!("\n{:>4}: {}", index + 1, self.sources.databases[index].name);
                return Err(format!(
                    "{} databases have cross sections of {target}, and together they would count its collisions more than \
                     once; gas.series must choose one:{}",
                    databases.len(),
                    databases.iter().take(MOST_NAMES).map(line).collect::<String>()
                ));
            }
        }
        Ok(all)
    }

    /// Whether `series` has anything to choose for a `target`.
    pub fn has_several_databases(&self, target: &str) -> bool {
        self.of_target(target, None).is_err()
    }

    /// A state with no momentum transfer of its own takes that of its gas.
    pub fn component(&self, name: &str, series: Option<usize>) -> Result<Component, String> {
        let split = |name| {
            let is_transfer = |&index: &usize| self.processes[index].kind.is_momentum_transfer();
            Ok::<(Vec<_>, Vec<_>), String>(self.of_target(name, series)?.into_iter().partition(is_transfer))
        };
        let (mut transfers, inelastic) = split(name)?;
        let is_product = self.processes.iter().any(|process| process.product.as_deref() == Some(name));
        if transfers.is_empty() && (is_product || !inelastic.is_empty()) {
            transfers = split(parent(name))?.0;
        }
        match (&transfers[..], inelastic.first()) {
            (&[momentum_transfer], _) => {
                self.refuse_total_ionization(&inelastic)?;
                Ok(Component { momentum_transfer, inelastic })
            }
            ([], None) => {
                Err(format!("the file has no cross sections of {name}; it has {}", self.listed_gases()))
            }
            ([], Some(&first)) => Err(no_momentum_transfer(&self.processes[first])),
            ([first, second, ..], _) => Err(format!(
                "line {}: {name} has a momentum transfer in line {} too; keep one ELASTIC or EFFECTIVE process, and if the \
                 file joins several sets for this gas, keep one set",
                self.processes[*second].line, self.processes[*first].line
            )),
        }
    }

    fn refuse_total_ionization(&self, inelastic: &[usize]) -> Result<(), String> {
        let processes = inelastic.iter().map(|&index| &self.processes[index]);
        let ionizations: Vec<_> = processes.filter(|process| process.kind == Kind::Ionization).collect();
        let values = ionizations.iter().map(|process| {
            process.data().map(|data| COMPARED_AT.map(|energy| data.cross_section.at(energy)))
        });
        let values: Vec<_> = values.collect::<Result<_, _>>()?;
        let sums = [0, 1, 2].map(|at| values.iter().map(|values| values[at]).sum::<f64>());
        for (process, own) in ionizations.iter().zip(&values) {
            let ratio = |at: usize| own[at] / (sums[at] - own[at]);
            let is_sum = (0..3).all(|at| (0.97..1.03).contains(&ratio(at))) && values.len() > 2;
            if is_sum || process.is_called_total && (0.8..2.5).contains(&ratio(1)) {
                return Err(format!(
                    "line {}: this ionization of {} seems to be the total of the others, which would count them twice; delete \
                     it or them",
                    process.line, process.target
                ));
            }
        }
        Ok(())
    }
}

fn no_momentum_transfer(Process { line, target, .. }: &Process) -> String {
    format!(
        "line {line}: {target} has no momentum transfer, without which the electrons' motion is not known; download a \
         complete set, with an ELASTIC or EFFECTIVE process"
    )
}
