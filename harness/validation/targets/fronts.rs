//! A planar front: its speed in theory, and its position in another code.

use streamer_kernel::{AirBagheri, Gas};

use super::target::{Evidence, Needs, Target, our_points, their_curve, theirs};
use crate::case::Source;
use crate::claims::{Heading, Kind, largest};
use crate::output::table::Table;
use crate::plot::{Axis, Figure, Panel, Series};
use crate::validation::runs::{Run, Runs, data, pairs, percent};

/// Ahead of the front, V/m; and the electron density that marks it, m⁻³.
const FIELD: f64 = 1e7;
const MARK: f64 = 1e18;
const INTERVAL: f64 = 0.25e-9;

pub const SPEED: Target = Target {
    heading: Heading {
        name: "planar-front",
        title: "The speed of a planar front",
        caption: "A negative front in air at 1 bar and 100 kV/cm. Its leading edge pulls it, so the speed tends to \
            v* = μE + 2√(Dν), where ν is the net ionization rate. Once the shape of the seed is forgotten, it is \
            v* − 3√(D/ν)/2t. The claim is about the last nanosecond. There is no background, so the density floor is lowered to 1 m⁻³.",
        source: Some((Kind::Exact, "the speed of a pulled front")),
    },
    cost: 0.1,
    needs: Needs::Nothing,
    compare: speed,
};

pub const STREAMER_1D: Target = Target {
    heading: Heading {
        name: "streamer-1d",
        title: "A planar front in another code",
        caption: "The same front. Its position is the last point at which the electron density is 10¹⁸ m⁻³. The built-in \
            case planar-front has a ten times looser tolerance, and lags by 7 µm.",
        source: Some((Kind::OtherCode, "streamer_1d")),
    },
    cost: 0.1,
    needs: Needs::Nothing,
    compare: position,
};

fn front(runs: &Runs) -> Result<Run, String> {
    runs.complete(
        Source::new("planar-front")
            .set("numerics.tolerance", "default")
            .set("numerics.coupling", "default")
            .set("output.every", INTERVAL),
    )
}

fn speed(runs: &Runs) -> Result<Evidence, String> {
    let (run, gas) = (front(runs)?, AirBagheri::new(1e5, 300.0).coefficients(FIELD));
    let growth = gas.ionization - gas.attachment;
    let limit = gas.mobility * FIELD + 2.0 * (gas.diffusion * growth).sqrt();
    let exact = |time: f64| limit - 1.5 * (gas.diffusion / growth).sqrt() / time;
    let mean = |start: f64, end: f64| (run.front(end, MARK) - run.front(start, MARK)) / (end - start);
    let middles = || (4..20).map(|index| (f64::from(index) + 0.5) * INTERVAL);
    let panel = Panel::new(Axis::linear("t (ns)"), Axis::linear("speed (km/s)"))
        .series(our_points(
            "streamer",
            middles().map(|t| (t * 1e9, 1e-3 * mean(t - 0.5 * INTERVAL, t + 0.5 * INTERVAL))),
        ))
        .series(their_curve("theory", middles().map(|time| (time * 1e9, 1e-3 * exact(time)))));
    Ok((
        vec![("speed", percent(mean(4e-9, 5e-9), exact(4.5e-9)))],
        Figure::new(SPEED.heading.title).panel(panel).into(),
    ))
}

fn position(runs: &Runs) -> Result<Evidence, String> {
    let (run, table) = (front(runs)?, Table::parse(data!("streamer-1d.csv"), &[])?);
    let leads =
        || pairs(&table, "t_s", "front_m").map(|(time, x)| (time * 1e9, 1e6 * (run.front(time, MARK) - x)));
    let electrons = || pairs(&table, "t_s", "electrons_m2");
    let in_ns = |(time, value): (f64, f64)| (time * 1e9, value);
    let panels = [
        Panel::new(Axis::linear("t (ns)"), Axis::linear("lead over streamer_1d (µm)").including(0.0))
            .series(our_points("lead", leads()).unlisted()),
        Panel::new(Axis::linear("t (ns)"), Axis::linear("electrons (m⁻²)"))
            .series(Series::line("streamer", run.track("electrons_m2").into_iter().map(in_ns)))
            .series(theirs("streamer_1d", electrons().map(in_ns))),
    ];
    let values = vec![
        ("front", largest(leads().map(|(_, lead)| lead.abs()))),
        ("electrons", largest(electrons().map(|(time, total)| percent(run.at(time, "electrons_m2"), total)))),
    ];
    Ok((values, Figure::new(STREAMER_1D.heading.title).panels(panels).into()))
}
