//! Figure 10: the time steps of the repeated pulses.

use super::drawing::Span;
use super::target::Target;
use crate::claims::{Exhibit, Measured, largest};
use crate::paper::evidence::Records;
use crate::paper::history::{History, SCALES, Sample};
use crate::paper::records::Record;
use crate::paper::runs;
use crate::paper::runs::DETAILED_PERIODS;
use crate::paper::runs::{NS, STEADY_PERIOD};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};

pub const TARGET: Target = Target {
    name: "fig10",
    title: "Time steps of the repeated pulses",
    caption: "Voltage, accepted and rejected steps, and the smallest physical time scale, with \
        L = 11 and η = 10⁻⁴. Panel (c) shows which scale that is. The steps are thinned to their \
        extremes in short intervals, and those before 0.1 ns are drawn at 0.1 ns. Stray short steps end on a \
        snapshot. The claims on Δt are about all accepted steps of the fourth period.",
    runs: |effort| vec![runs::pulses(effort)],
    measure,
    present,
    ..Target::PLAIN
};

fn measure(records: &Records) -> Vec<Measured> {
    let periods = &records.pulses().periods;
    let steady = &periods[STEADY_PERIOD - 1];
    let opens_with_rejection = |period: &&History| {
        period.opening.is_some_and(|step| !step.accepted && (step.size / NS - 1.0).abs() < 1e-6)
    };
    let rejections = periods.iter().filter(opens_with_rejection).count();
    vec![
        Measured::new("fig10.plateau", steady.plateau.value()),
        Measured::new("fig10.after-pulse", steady.after_pulse.value()),
        Measured::new("fig10.longest", largest(steady.samples(true).iter().map(|step| step.size))),
        Measured::new("fig10.opening", 100.0 * rejections as f64 / periods.len() as f64),
        Measured::new("fig10.beyond-limit", steady.late_excess.value()),
    ]
}

fn present(records: &Records) -> Exhibit {
    let record = records.pulses();
    let periods = record.periods.len();
    let steady = Span::Only(STEADY_PERIOD);
    let figure = Figure::new(TARGET.title)
        .panel(steps(record, Span::First(DETAILED_PERIODS)))
        .panel(steps(record, steady))
        .panel(scales(record, steady))
        .panel(steps(record, Span::Overlaid(periods)));
    let total = |count: fn(&History) -> u64| record.periods.iter().map(count).sum::<u64>();
    let mut exhibit = Exhibit::from(figure);
    exhibit.notes.push(format!(
        "{periods} periods took {} accepted and {} rejected steps, and {:.0} s of one core. \
         The paper's 100 took 8 h 44 min on six cores of an Opteron 6136.",
        total(|period| period.accepted),
        total(|period| period.rejected),
        record.cpu_seconds
    ));
    exhibit
}

fn seconds(label: &str) -> Axis {
    Axis::log(label).range(1e-14, 1e-4)
}

fn steps(record: &Record, span: Span) -> Panel {
    let sizes = |accepted| span.points(record, accepted, |step| step.size);
    let scale = span.points(record, true, |step| step.smallest_scale().1);
    let scale = match span {
        Span::Overlaid(_) => Series::markers("smallest time scale", scale, Marker::Dot),
        _ => Series::line("smallest time scale", scale).thin(),
    };
    span.panel(seconds("Δt (s)"))
        .series(scale.color(Color::BLUE))
        .series(Series::markers("accepted", sizes(true), Marker::Dot).color(Color::VERMILION))
        .series(Series::markers("rejected", sizes(false), Marker::Cross).color(Color::BLACK))
}

fn scales(record: &Record, span: Span) -> Panel {
    let colors = [Color::BLUE, Color::GREEN, Color::ORANGE, Color::PURPLE];
    let curves = SCALES.into_iter().zip(colors).enumerate().flat_map(|(index, (name, color))| {
        let where_smallest = |step: &Sample| match step.smallest_scale() {
            (smallest, value) if smallest == index => value,
            _ => f64::NAN,
        };
        let whole = Series::line(name, span.points(record, true, |step| step.scales[index])).thin();
        let ruling = Series::markers(
            format!("{name}, where smallest"),
            span.points(record, true, where_smallest),
            Marker::Dot,
        );
        [whole.color(color), ruling.color(color).unlisted()]
    });
    span.panel(seconds("time scale (s)"))
        .title(format!("period {STEADY_PERIOD}: time scales, dotted where smallest"))
        .all_series(curves)
}
