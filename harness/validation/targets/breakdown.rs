//! The voltage at which a faint plasma between plates begins to grow: against Townsend's criterion, and measurements.

use streamer_kernel::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use streamer_kernel::{AirBagheri, AirDuarte, Gas};

use super::target::{Evidence, Needs, Target, our_points, their_curve, theirs};
use crate::case::Source;
use crate::claims::{Exhibit, Heading, Kind, largest, number, smallest};
use crate::plot::{Axis, Figure, Marker, Panel, Series};
use crate::validation::runs::{Runs, crossing, data, each, percent, quantity};

/// About that of the positive ions, m²/(V s). It sets the length of a trial.
const ION_MOBILITY: f64 = 2.34e-4;
/// A trial lasts so many transits of the ions, and the growth of its second half counts.
const TRANSITS: u32 = 20;
/// The search moves the voltage by this factor, and then narrows it to the second before it interpolates.
const STRIDE: f64 = 1.02;
const BRACKET: f64 = 1.003;

/// Gap in m, electrons for each ion, and the breakdown voltage in V of an independent solver that has diffusion.
const SOLVED: [(f64, f64, f64); 6] = [
    (1e-4, 0.01, 672.162),
    (1e-3, 0.01, 3530.02),
    (1e-2, 0.01, 26_114.6),
    (1e-4, 0.1, 529.612),
    (1e-3, 0.1, 3149.27),
    (1e-2, 0.1, 24_679.7),
];

pub const TOWNSEND: Target = Target {
    heading: Heading {
        name: "townsend",
        title: "Townsend breakdown",
        caption: "The voltage above which a faint plasma grows between plates, in air-bagheri at 1 bar with moving ions. \
            Townsend's criterion is γ α (exp((α − η) d) − 1) = α − η. It neglects diffusion, which lowers the voltage of a \
            gap of 0.1 mm by 1 %, so only the longer gaps count against it. All six count against a solver that has diffusion.",
        source: Some((Kind::Exact, "Townsend's criterion")),
    },
    cost: 2.0,
    needs: Needs::Nothing,
    compare: criterion,
};

pub const MEASURED: Target = Target {
    heading: Heading {
        name: "breakdown",
        title: "The breakdown voltage of air",
        caption: "The same search in air-duarte at 1 atm and 293 K, with γ = 0.01. Handbooks give 30 to 31.5 kV for a gap of \
            1 cm, and 327 V for the minimum of Paschen's curve, at 7.5 µm.",
        source: Some((Kind::Experiment, "handbook values for air")),
    },
    cost: 3.0,
    needs: Needs::Nothing,
    compare: measured,
};

/// The voltage of Townsend's criterion for a `gap` and a yield of secondary `emission`, V.
pub fn townsend(gas: &dyn Gas, gap: f64, emission: f64) -> f64 {
    let fields = (0..40_000).map(|index| 1e6 * 1.0002f64.powi(index));
    gap * crossing(fields.map(|field| {
        let at = gas.coefficients(field);
        let [alpha, eta] = [at.ionization, at.attachment].map(|rate| rate / (at.mobility * field));
        (field, (emission * alpha / (alpha - eta) * ((alpha - eta) * gap).exp_m1()).ln())
    }))
}

/// The factors e that the ions gain in the second half of a trial. It is infinite if their space charge begins to
/// matter, or if they die out.
fn growth(runs: &Runs, plates: &Source, gap: f64, voltage: f64) -> Result<f64, String> {
    let mut simulation = runs.start(plates.clone().set("voltage.value", voltage))?;
    let (transit, most) = (
        gap * gap / (ION_MOBILITY * voltage),
        1e-3 * VACUUM_PERMITTIVITY * voltage / (gap * ELEMENTARY_CHARGE),
    );
    let mut totals = Vec::new();
    for count in 1..=TRANSITS {
        simulation.advance_to(f64::from(count) * transit, &()).map_err(|failure| failure.to_string())?;
        match quantity(&simulation.snapshot(), "positive_ions_m2") {
            total if total > most => return Ok(f64::INFINITY),
            total if total < 1e8 * gap => return Ok(f64::NEG_INFINITY),
            total => totals.push(total),
        }
    }
    Ok((totals[totals.len() - 1] / totals[totals.len() / 2 - 1]).ln())
}

/// Searches from a `guess` for the voltage without growth, V.
fn search(runs: &Runs, plates: Source, gap: f64, emission: f64, guess: f64) -> Result<f64, String> {
    let plates = plates.set("geometry.gap", gap).set("electrodes.secondary_emission", emission);
    let (mut below, mut above, mut voltage) = (None, None, guess);
    for _ in 0..60 {
        let trial = (voltage, growth(runs, &plates, gap, voltage)?);
        *(if trial.1 < 0.0 { &mut below } else { &mut above }) = Some(trial);
        voltage = match (below, above) {
            (Some(low), Some(high)) if high.0 < BRACKET * low.0 && (high.1 - low.1).is_finite() => {
                return Ok(crossing([low, high]));
            }
            (Some(low), Some(high)) => 0.5 * (low.0 + high.0),
            (Some(_), None) => voltage * STRIDE,
            (None, _) => voltage / STRIDE,
        };
    }
    Err(format!("no breakdown voltage was found near {guess:.0} V for a gap of {gap} m"))
}

fn plates() -> Source {
    Source::toml("plates.toml", data!("plates.toml"))
}

fn axes() -> Panel {
    Panel::new(Axis::log("gap (mm)"), Axis::log("breakdown voltage (kV)"))
}

fn scaled((gap, voltage): (f64, f64)) -> (f64, f64) {
    (1e3 * gap, 1e-3 * voltage)
}

fn criterion(runs: &Runs) -> Result<Evidence, String> {
    let exact = |gap: f64, emission: f64| townsend(&AirBagheri::new(1e5, 300.0), gap, emission);
    let found =
        each(&SOLVED, |&(gap, emission, _)| search(runs, plates(), gap, emission, exact(gap, emission)))?;
    let cases = || SOLVED.iter().zip(&found);
    let mut panel = axes();
    for (label, emission) in [("γ = 0.01", 0.01), ("γ = 0.1", 0.1)] {
        let gaps = (0..=22).map(|index| 10f64.powf(0.1 * f64::from(index) - 4.1));
        let curve =
            their_curve("Townsend's criterion", gaps.map(|gap| scaled((gap, exact(gap, emission))))).thin();
        let points =
            cases().filter(|(case, _)| case.1 == emission).map(|(case, &voltage)| scaled((case.0, voltage)));
        panel = panel.series(our_points(label, points)).series(if emission < 0.1 {
            curve.unlisted()
        } else {
            curve
        });
    }
    let long = cases().filter(|(case, _)| case.0 > 5e-4);
    let values = vec![
        (
            "criterion",
            largest(long.map(|(&(gap, emission, _), &voltage)| percent(voltage, exact(gap, emission)))),
        ),
        ("solver", largest(cases().map(|(case, &voltage)| percent(voltage, case.2)))),
    ];
    Ok((values, Figure::new(TOWNSEND.heading.title).panel(panel).into()))
}

fn measured(runs: &Runs) -> Result<Evidence, String> {
    let air =
        plates().set("gas.model", "air-duarte").set("gas.pressure", "1 atm").set("gas.temperature", 293.0);
    let air = air.set("gas.positive_ion_mobility", "default").set("gas.negative_ion_mobility", "default");
    let breakdown = |&(gap, emission): &(f64, f64)| {
        search(runs, air.clone(), gap, emission, townsend(&AirDuarte::new(101_325.0, 293.0), gap, emission))
    };
    let gaps = [1.5e-5, 2e-5, 2.5e-5, 3.2e-5, 5e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2];
    let (voltages, clean) = (each(&gaps.map(|gap| (gap, 0.01)), breakdown)?, breakdown(&(1e-2, 1e-3))?);
    let panel = axes()
        .series(
            Series::line("streamer", gaps.into_iter().zip(voltages.iter().copied()).map(scaled))
                .marker(Marker::Circle),
        )
        .series(theirs("measured", [(7.5e-6, 327.0), (1e-2, 30.75e3)].map(scaled)));
    let mut exhibit = Exhibit::from(Figure::new(MEASURED.heading.title).panel(panel));
    exhibit
        .notes
        .push(format!("With γ = 0.001, the gap of 1 cm breaks down at {} kV.", number(1e-3 * clean)));
    Ok((vec![("1cm", 1e-3 * voltages[gaps.len() - 1]), ("minimum", smallest(voltages))], exhibit))
}
