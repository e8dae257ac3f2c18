//! The diameter and the speed of streamers in air, against photographs.

use super::target::{Evidence, Needs, Target, our_points, their_curve, theirs};
use crate::case::Source;
use crate::claims::{Exhibit, Heading, Kind, number};
use crate::plot::{Axis, Figure, Panel, Series};
use crate::validation::runs::{Run, Runs, crossing, data, pairs, quantity};

/// The empirical v/d², 1/(mm ns).
const FIT: f64 = 0.5;
/// The diameter in mm and the speed in mm/ns of the thinnest streamers, and of those at 96 kV.
const PHOTOGRAPHED: [(f64, f64); 2] = [(0.2, 0.1), (3.0, 4.0)];
const SOURCE: Option<(Kind, &str)> = Some((Kind::Experiment, "Briels et al. (2008)"));

pub const THICK: Target = Target {
    heading: Heading {
        name: "thick-streamer",
        title: "Speed against diameter",
        caption: "Photographs of streamers in a gap of 40 mm in ambient air follow v = 0.5 d², in mm and ns. This is one \
            streamer at 40 kV. Its diameter is the full width at half maximum of a long exposure, halfway along the channel, and \
            its speed is the mean over the middle half of the channel.",
        source: SOURCE,
    },
    cost: 10.0,
    needs: Needs::Nothing,
    compare: thick,
};

pub const THIN: Target = Target {
    heading: Heading {
        name: "thin-streamer",
        title: "The thinnest streamers",
        caption: "From 5 to 20 kV, photographed streamers in ambient air have a diameter of 0.20 ± 0.02 mm and a speed of about \
            0.1 mm/ns. This is one streamer at 8 kV, from a rod with a radius of 0.15 mm that is 20 mm above the plane. The voltage \
            is our choice within their range, so this shows that such a streamer exists, and not that it is the thinnest.",
        source: SOURCE,
    },
    cost: 30.0,
    needs: Needs::Time,
    compare: thin,
};

fn source() -> Source {
    Source::toml("photographed.toml", data!("photographed.toml"))
}

/// The channel's diameter in mm and the speed in mm/ns, and their figure.
fn photograph(run: &Run, target: &Target) -> Result<([f64; 2], Exhibit), String> {
    let last = run.snapshots.last().ok_or("the run has no snapshot")?;
    let heads = || pairs(&run.history, "t_s", "head_m");
    let (start, end) = (heads().next().map_or(f64::NAN, |row| row.1), quantity(last, "head_m"));
    let passing =
        |part: f64| crossing(heads().map(|(time, head)| (time, start + part * (end - start) - head)));
    let (diameter, speed) =
        (2e3 * quantity(last, "channel_radius_m"), 0.5e-6 * (start - end) / (passing(0.75) - passing(0.25)));
    let widths =
        |name: &'static str| run.track(name).into_iter().map(|(time, radius)| (1e9 * time, 2e3 * radius));
    let panels = [
        Panel::new(Axis::log("diameter (mm)"), Axis::log("speed (mm/ns)"))
            .series(our_points("streamer", [(diameter, speed)]))
            .series(theirs("photographed", PHOTOGRAPHED))
            .series(their_curve(
                "their fit",
                [0.15, 4.0].map(|diameter| (diameter, FIT * diameter * diameter)),
            )),
        Panel::new(Axis::linear("t (ns)"), Axis::linear("diameter (mm)").including(0.0))
            .series(Series::line("channel, in a long exposure", widths("channel_radius_m")))
            .series(Series::line("head, in an instant", widths("optical_radius_m"))),
    ];
    let mut exhibit = Exhibit::from(Figure::new(target.heading.title).panels(panels));
    exhibit.notes.push(format!(
        "The channel is {} mm wide, and the speed is {} mm/ns.",
        number(diameter),
        number(speed)
    ));
    Ok(([diameter, speed], exhibit))
}

fn thick(runs: &Runs) -> Result<Evidence, String> {
    let ([diameter, speed], exhibit) = photograph(&runs.complete(source())?, &THICK)?;
    Ok((vec![("speed", speed / (FIT * diameter * diameter))], exhibit))
}

fn thin(runs: &Runs) -> Result<Evidence, String> {
    let geometry = source()
        .set("geometry.gap", "20 mm")
        .set("geometry.rod_length", "10 mm")
        .set("geometry.rod_radius", "0.15 mm");
    let run = runs.complete(geometry.set("voltage.value", "8 kV").set("voltage.rise", "1 ns"))?;
    let ([diameter, speed], exhibit) = photograph(&run, &THIN)?;
    Ok((vec![("diameter", diameter), ("speed", speed)], exhibit))
}
