//! A solved swarm as a table. A run reads the same text that `streamer gas --save` writes.

use super::table::THREE_BODY_DENSITY;
use crate::boltzmann::{Swarm, Transport};

type Quantity = fn(&Transport) -> f64;

const LONGITUDINAL: &str = "Longitudinal diffusion *N (1/m/s)";
const COLUMNS: [(&str, Quantity); 6] = [
    ("Mean energy (eV)", |swarm| swarm.mean_energy),
    ("Mobility *N (1/m/V/s)", |swarm| swarm.mobility),
    ("Diffusion coefficient *N (1/m/s)", |swarm| swarm.diffusion),
    (LONGITUDINAL, |swarm| swarm.longitudinal_diffusion),
    ("Total ionization freq. /N (m3/s)", |swarm| swarm.ionization),
    ("Total attachment freq. /N (m3/s)", |swarm| swarm.attachment),
];

/// A field at which the longitudinal diffusion is not positive, Td. The table then has none.
pub fn without_longitudinal(swarm: &Swarm) -> Option<f64> {
    let is_sound = |diffusion: f64| diffusion.is_finite() && diffusion > 0.0;
    swarm
        .points()
        .iter()
        .find(|point| !is_sound(point.transport.longitudinal_diffusion))
        .map(|point| point.field)
}

/// As CSV, for a gas of this `temperature` in K and `density` in m⁻³.
pub fn table(swarm: &Swarm, temperature: f64, density: f64) -> String {
    let solved =
        COLUMNS.iter().filter(|(title, _)| *title != LONGITUDINAL || without_longitudinal(swarm).is_none());
    let mut columns = vec![("E/N (Td)", swarm.rows().to_vec())];
    columns.extend(solved.map(|(title, quantity)| (*title, swarm.table(|point| quantity(&point.transport)))));
    let constant = |value| vec![value; swarm.rows().len()];
    columns.push(("Mole fraction O2", constant(swarm.composition().fraction("O2").unwrap_or(0.0))));
    columns.extend(swarm.has_three_bodies().then(|| (THREE_BODY_DENSITY, constant(density))));

    let mut lines = vec![format!(
        "# From the two-term Boltzmann equation, for {} at {temperature} K.",
        swarm.composition()
    )];
    lines.extend(swarm.citations().iter().map(|citation| format!("# Cross sections of {citation}")));
    lines.push(columns.iter().map(|column| column.0).collect::<Vec<_>>().join(","));
    let row = |row: usize| {
        columns.iter().map(|column| format!("{:e}", column.1[row])).collect::<Vec<_>>().join(",")
    };
    lines.extend((0..swarm.rows().len()).map(row));
    lines.join("\n") + "\n"
}
