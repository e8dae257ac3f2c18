//! The speed of a positive streamer against the length of the strong field ahead of it.

use super::target::{Evidence, Needs, Target, our_points, their_curve};
use crate::case::Source;
use crate::claims::{Heading, Kind, largest, smallest};
use crate::plot::{Axis, Figure, Panel};
use crate::validation::runs::{Run, Runs, crossing, each, pairs, quantity};

/// v = `RATE` L, 1/s, where the field exceeds `THRESHOLD` over L, V/m.
const RATE: f64 = 1.78e9;
const THRESHOLD: f64 = 5e6;
/// The voltage in V, and the interval of the snapshots in s.
const CASES: [(f64, f64); 2] = [(20e3, 1e-9), (30e3, 0.5e-9)];
/// The head counts between these heights, m: a millimetre from the rod, and far from the plane.
const SPAN: [f64; 2] = [8e-3, 11e-3];

pub const TARGET: Target = Target {
    heading: Heading {
        name: "velocity-fit",
        title: "Speed against the length of the strong field",
        caption: "The source fits 1000 simulated streamers from rods in air with v = 1.78 L/ns, where the field exceeds 50 kV/cm \
            over the length L ahead of the head. The points are the built-in case rod at two voltages, from 1 to 4 mm of travel. \
            Our gas is air-bagheri, and not theirs.",
        source: Some((Kind::PublishedSimulation, "Teunissen and Malagón-Romero (2025)")),
    },
    cost: 6.0,
    needs: Needs::Nothing,
    compare,
};

/// L in m and v in m/s, at each snapshot that counts.
fn points(run: &Run) -> Vec<(f64, f64)> {
    let counted = run
        .snapshots
        .iter()
        .zip(&run.profiles)
        .filter(|(snapshot, _)| (SPAN[0]..SPAN[1]).contains(&quantity(snapshot, "head_m")));
    let point = |(snapshot, profile)| {
        let edge =
            crossing(pairs(profile, "x_m", "field_V_m").map(|(x, field)| (x, field.abs() - THRESHOLD)));
        (quantity(snapshot, "head_m") - edge, -quantity(snapshot, "head_velocity_m_s"))
    };
    counted.map(point).collect()
}

fn compare(runs: &Runs) -> Result<Evidence, String> {
    let cases = each(&CASES, |&(voltage, interval)| {
        let source = Source::new("rod")
            .set("voltage.value", voltage)
            .set("output.end", 20e-9)
            .set("output.every", interval);
        runs.complete(source.set("output.travel", 3.8e-3)).map(|run| points(&run))
    })?;
    let scaled = |&(length, speed): &(f64, f64)| (1e3 * length, 1e-6 * speed);
    let series = CASES
        .iter()
        .zip(&cases)
        .map(|(case, points)| our_points(&format!("{} kV", 1e-3 * case.0), points.iter().map(scaled)));
    let panel = Panel::new(Axis::linear("L (mm)"), Axis::linear("speed (mm/ns)"))
        .all_series(series)
        .series(their_curve("fit", [(0.0, 0.0), (1.1e-3, 1.1e-3 * RATE)].iter().map(scaled)));
    let ratios = || cases.iter().flatten().map(|(length, speed)| speed / (RATE * length));
    Ok((
        vec![("least", smallest(ratios())), ("most", largest(ratios()))],
        Figure::new(TARGET.heading.title).panel(panel).into(),
    ))
}
