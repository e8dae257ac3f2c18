//! The files of a reaction list: species.csv, a row for each cell and snapshot, and reactions.csv.

use streamer_kernel::Simulation;

use super::table::Table;
use crate::case::{Case, Chemistry};
use crate::record::products::{Totals, temperature_rise};

pub const PLACE: [&str; 3] = ["t_s", "x_m", "dx_m"];
pub const ENERGY: &str = "energy_J_m3";
pub const HEATING: &str = "temperature_rise_K";

pub fn column(species: &str) -> String {
    format!("{species}_m3")
}

/// The rows of the present state, given its rows in profiles.csv.
pub fn table(case: &Case, chemistry: &Chemistry, simulation: &Simulation, profile: &Table) -> Table {
    let place = PLACE.map(|name| (name.into(), profile.column(name).unwrap_or_default().to_vec()));
    let species = chemistry.mechanism.species.iter().enumerate();
    let densities = species.map(|(index, name)| (column(name), simulation.constituent(index).to_vec()));
    let energy = simulation.energy_density();
    let heat = [
        (ENERGY.into(), energy.to_vec()),
        (HEATING.into(), energy.iter().map(|&energy| temperature_rise(case, energy)).collect()),
    ];
    Table::new(place.into_iter().chain(densities).chain(heat)).expect("each column has a value for each cell")
}

/// How often each reaction has taken place, and how much of each chosen species that has made.
pub fn reactions_csv(case: &Case, chemistry: &Chemistry, events: &[f64]) -> String {
    let suffix = Totals::of(case).suffix;
    let mut table = Table::empty(
        ["line".into(), format!("events{suffix}")]
            .into_iter()
            .chain(chemistry.pathway_names().iter().map(|name| format!("{name}{suffix}"))),
    );
    let reactions = &chemistry.mechanism.reactions;
    for (reaction, &events) in reactions.iter().zip(events) {
        // Adding zero turns −0 into 0.
        let made = chemistry.pathways.iter().map(|&species| reaction.change_of(species) * events + 0.0);
        table.push([reaction.line as f64, events].into_iter().chain(made));
    }
    // An equation has neither a comma nor a quote.
    let equations = ["reaction"].into_iter().chain(reactions.iter().map(|reaction| &*reaction.equation));
    equations
        .zip(table.to_csv().lines())
        .map(|(equation, numbers)| format!("{},{numbers}\n", crate::plot::inert(equation)))
        .collect()
}

/// The equations of that file, and its numbers.
pub fn parse_reactions(text: &str) -> Result<(Vec<String>, Table), String> {
    let rows = text.split_inclusive('\n').map(|line| line.split_once(',').unwrap_or_default());
    let (equations, numbers): (Vec<_>, String) = rows.unzip();
    let table = Table::parse(&numbers, &["line"])?;
    if !table.columns().any(|(name, _)| name.starts_with("events_")) {
        return Err("it has no column of events".into());
    }
    if equations.len() != table.rows() + 1 {
        return Err("a line has no numbers".into());
    }
    Ok((equations[1..].iter().map(|equation| equation.trim_start_matches('\'').into()).collect(), table))
}
