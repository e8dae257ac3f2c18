//! Model gases for the tests.

mod files;
mod swarms;

use super::*;

const AIR: &str = include_str!("../../../tests/fixtures/gas/cross-sections.txt");
const DENSITY: f64 = 2.5e25;

/// A process under this `heading`, with a `cross_section` from a `threshold` up to 10 keV.
fn process(heading: &str, threshold: f64, cross_section: impl Fn(f64) -> f64) -> String {
    let energies = (0..=600).map(|row| threshold + 10f64.powf(f64::from(row) / 60.0 - 6.0));
    let rows: String = energies.map(|energy| format!("{energy:e} {:e}\n", cross_section(energy))).collect();
    format!("{heading}\n-----\n{rows}-----\n")
}

fn mixture(text: &str, fractions: &[(&str, f64)], temperature: f64) -> Result<Mixture, String> {
    let composition = Composition::new(fractions.iter().map(|&(name, part)| (name.into(), part)).collect())?;
    Mixture::new(File::parse(text)?, Conditions { composition, temperature, density: DENSITY, series: None })
}

fn air(text: &str) -> Result<Mixture, String> {
    mixture(text, &[("N2", 0.8), ("O2", 0.2)], 300.0)
}

#[track_caller]
fn solved(mixture: &Mixture, field: f64) -> Transport {
    Point::solve(mixture, field, None).unwrap().transport
}

#[track_caller]
fn assert_all_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = |(found, expected): (&f64, &f64)| (found - expected).abs() <= tolerance * expected.abs();
    assert!(found.iter().zip(expected).all(is_close), "{found:?}, not {expected:?}");
}

fn coefficients(swarm: Transport) -> [f64; 5] {
    [swarm.mean_energy, swarm.mobility, swarm.diffusion, swarm.ionization, swarm.attachment]
}
