//! The energy of a barrier discharge that burns at a constant gas voltage.

use streamer_kernel::AirBagheri;
use streamer_kernel::constants::VACUUM_PERMITTIVITY;

use super::breakdown::townsend;
use super::target::{Evidence, Needs, Target, our_points, their_curve};
use crate::case::Source;
use crate::claims::{Heading, Kind, largest};
use crate::plot::{Axis, Figure, Panel, Series};
use crate::validation::runs::{Run, Runs, data, each, pairs, percent};

/// Of the gas and of each barrier, m; and the barriers' permittivity.
const GAP: f64 = 5e-4;
const PERMITTIVITY: f64 = 4.0;
const FREQUENCY: f64 = 500.0;
const AMPLITUDES: [f64; 3] = [4e3, 5e3, 6e3];

pub const TARGET: Target = Target {
    heading: Heading {
        name: "manley",
        title: "The power of a barrier discharge",
        caption: "A sine of 500 Hz across 0.5 mm of air-bagheri between two barriers. It is slow, so the gas stays at the \
            voltage U of Townsend's criterion while it conducts. A period of amplitude V then deposits 4U (C V − (C + C₀) U), \
            with the capacitances C of the barriers and C₀ of the gas. A source of 10¹⁶ pairs per m³ and s ignites each half period. One \
            that is a hundred times stronger conducts below U, and a much weaker one lets the voltage overshoot; both add about 4 %.",
        source: Some((Kind::Exact, "Manley's formula")),
    },
    cost: 1.0,
    needs: Needs::Nothing,
    compare,
};

fn compare(runs: &Runs) -> Result<Evidence, String> {
    let source = Source::toml("plates.toml", data!("plates.toml"))
        .set("geometry.gap", GAP)
        .set("gas.background_ionization", 1e16)
        .set("electrodes.barrier_thickness", GAP)
        .set("electrodes.barrier_permittivity", PERMITTIVITY)
        .set("voltage.kind", "sine")
        .set("voltage.frequency", FREQUENCY)
        .set("output.periods", 2);
    let results =
        each(&AMPLITUDES, |&amplitude| runs.complete(source.clone().set("voltage.value", amplitude)))?;
    let (burning, of_gas) = (townsend(&AirBagheri::new(1e5, 300.0), GAP, 0.01), VACUUM_PERMITTIVITY / GAP);
    let of_barriers = 0.5 * PERMITTIVITY * of_gas;
    let exact = |amplitude: f64| 4.0 * burning * (of_barriers * amplitude - (of_barriers + of_gas) * burning);
    let energy = |run: &Run| pairs(&run.pulses, "pulse", "energy_J").last().map_or(f64::NAN, |row| row.1);
    let cases = || AMPLITUDES.into_iter().zip(&results);
    let loops = cases().map(|(amplitude, run)| {
        let points = pairs(&run.history, "t_s", "voltage_V").zip(run.track("supplied_charge_C"));
        let late = points.filter(|((time, _), _)| time * FREQUENCY >= 1.0);
        Series::line(
            format!("{} kV", 1e-3 * amplitude),
            late.map(|((_, voltage), (_, charge))| (1e-3 * voltage, 1e6 * charge)),
        )
    });
    let panels = [
        Panel::new(Axis::linear("voltage (kV)"), Axis::linear("charge (µC/m²)")).all_series(loops),
        Panel::new(Axis::linear("amplitude (kV)"), Axis::linear("energy in a period (J/m²)").including(0.0))
            .series(our_points("streamer", cases().map(|(amplitude, run)| (1e-3 * amplitude, energy(run)))))
            .series(their_curve(
                "Manley",
                [3.1e3, 6.2e3].map(|amplitude| (1e-3 * amplitude, exact(amplitude))),
            )),
    ];
    let error = largest(cases().map(|(amplitude, run)| percent(energy(run), exact(amplitude))));
    Ok((vec![("energy", error)], Figure::new(TARGET.heading.title).panels(panels).into()))
}
