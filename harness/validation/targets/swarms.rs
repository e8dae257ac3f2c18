//! The Boltzmann solver, in model gases.

use statrs::function::gamma::gamma;
use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE, TOWNSEND};

use super::target::{Evidence, Needs, Target, our_points, theirs};
use crate::claims::{Heading, Kind, largest};
use crate::gas::Settings;
use crate::output::gas::{GasReport, GasReportOptions};
use crate::plot::{Axis, Figure, Panel};
use crate::validation::runs::{Runs, each, percent, quantity};

/// √(2e/m), m/s for the root of 1 eV; and the electron's mass in atomic units.
const SPEED: f64 = 593_096.96;
const ELECTRON_MASS: f64 = 5.485_799e-4;
/// The model gases are at 0 K. This is cold enough, K.
const COLD: f64 = 1.0;
/// What is compared, as `streamer gas --json` names it.
const QUANTITIES: [&str; 4] = ["mean_energy_eV", "mobility_N", "diffusion_N", "ionization_N"];

pub const EXACT: Target = Target {
    heading: Heading {
        name: "swarms",
        title: "Electron swarms with closed forms",
        caption: "Gases with elastic collisions alone, at a mass ratio of 10⁻⁴. A constant collision frequency gives Maxwell's \
            distribution, and a constant cross section that of Druyvesteyn. The claim is about the mean energy, the mobility and \
            the diffusion coefficient.",
        source: Some((Kind::Exact, "the distributions of Maxwell and Druyvesteyn")),
    },
    cost: 0.5,
    needs: Needs::Nothing,
    compare: exact,
};

pub const PUBLISHED: Target = Target {
    heading: Heading {
        name: "swarm-benchmarks",
        title: "Electron swarms in benchmark gases",
        caption: "The ramp gas of Reid, and the ionizing gas of Lucas and Saelee. The values are the two-term ones of tables 1 \
            and 2 of the source, read from a public transcription. The claim is about the mean energy, the drift speed, the \
            diffusion coefficient and the ionization rate.",
        source: Some((Kind::PublishedSimulation, "Flynn et al. (2024)")),
    },
    cost: 0.5,
    needs: Needs::Nothing,
    compare: published,
};

/// A name, a file of cross sections, a temperature, and fields in Td with the first of the [`QUANTITIES`] in them.
type Model = (&'static str, String, f64, Vec<(f64, Vec<f64>)>);

/// A process of such a file, with a `cross_section` in m² from a `threshold` up to 10 keV.
fn process(heading: &str, threshold: f64, cross_section: impl Fn(f64) -> f64) -> String {
    let energies = (0..=600).map(|row| threshold + 10f64.powf(f64::from(row) / 60.0 - 6.0));
    let rows: String = energies.map(|energy| format!("{energy:e} {:e}\n", cross_section(energy))).collect();
    format!("{heading}\n-----\n{rows}-----\n")
}

fn compare(title: &str, models: &[Model]) -> Result<Evidence, String> {
    let solved = each(models, |(name, text, temperature, points)| {
        let settings =
            Settings { text: Some(text.as_str().into()), ..Settings::new(*name, 1e5, *temperature) };
        let at = points.iter().map(|(field, _)| format!("{field} Td")).collect();
        let report = GasReport::new(&settings, &GasReportOptions { at, ..GasReportOptions::default() });
        report.map(|report| report.json()).map_err(|failure| failure.to_string())
    })?;
    let (mut panel, mut errors) =
        (Panel::new(Axis::log("E/N (Td)"), Axis::log("mean energy (eV)")), Vec::new());
    for ((name, _, _, points), json) in models.iter().zip(&solved) {
        let ours = |index: usize, column: usize| quantity(&json["points"][index], QUANTITIES[column]);
        for (index, (_, expected)) in points.iter().enumerate() {
            errors.extend(
                expected.iter().enumerate().map(|(column, &value)| percent(ours(index, column), value)),
            );
        }
        panel = panel.series(our_points(
            name,
            points.iter().enumerate().map(|(index, point)| (point.0, ours(index, 0))),
        ));
    }
    let expected = models.iter().flat_map(|model| &model.3).map(|(field, values)| (*field, values[0]));
    Ok((
        vec![("coefficients", largest(errors))],
        Figure::new(title).panel(panel.series(theirs("source", expected))).into(),
    ))
}

fn exact(_: &Runs) -> Result<Evidence, String> {
    let (ratio, size, heading) = (1e-4, 1e-19, "ELASTIC\nX\n1e-4");
    let maxwell = [0.1, 1.0, 10.0].map(|field: f64| {
        let temperature =
            BOLTZMANN * 300.0 / ELEMENTARY_CHARGE + (field * TOWNSEND / size).powi(2) / (6.0 * ratio);
        (field, vec![1.5 * temperature, SPEED / (2.0 * size), SPEED / (2.0 * size) * temperature])
    });
    let druyvesteyn = [1.0, 3.0, 30.0].map(|field: f64| {
        let energy = field * TOWNSEND / (size * f64::sqrt(3.0 * ratio));
        let factor = SPEED / (3.0 * size * energy.sqrt() * gamma(0.75));
        (
            field,
            vec![energy * gamma(1.25) / gamma(0.75), factor * std::f64::consts::PI.sqrt(), factor * energy],
        )
    });
    let models = [
        ("Maxwell", process(heading, 0.0, |energy| size / energy.sqrt()), 300.0, maxwell.into()),
        ("Druyvesteyn", process(heading, 0.0, |_| size), COLD, druyvesteyn.into()),
    ];
    compare(EXACT.heading.title, &models)
}

fn published(_: &Runs) -> Result<Evidence, String> {
    // Td, eV, m/s, 1/(m s) and m³/s.
    let point = |row: &[f64]| (row[0], [&[row[1], row[2] / (row[0] * TOWNSEND)], &row[3..]].concat());
    let reid = process(&format!("ELASTIC\nX\n{}", ELECTRON_MASS / 4.0), 0.0, |_| 6e-20)
        + "EXCITATION\nX\n0.2\n-----\n0.2 0\n20.2 2e-18\n-----\n";
    let lucas = process("ELASTIC\nX\n1e-3", 0.0, |energy| 4e-20 / energy.sqrt())
        + &process("IONIZATION\nX\n15.6", 15.6, |energy| 1e-21 * (energy - 15.6));
    let of_reid = [
        [1.0, 0.1015, 12_750.0, 9.905e23],
        [12.0, 0.2735, 70_290.0, 1.369e24],
        [24.0, 0.4162, 91_447.0, 1.4382e24],
    ];
    let models = [
        ("Reid", reid, COLD, of_reid.iter().map(|row| point(row)).collect()),
        ("Lucas and Saelee", lucas, COLD, vec![point(&[30.0, 6.284, 208_950.0, 2.994e25, 2.723e-16])]),
    ];
    compare(PUBLISHED.heading.title, &models)
}
