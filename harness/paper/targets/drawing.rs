//! Axes, curves and panels that several figures share, in the paper's units.

use crate::paper::history::Sample;
use crate::paper::records::{Record, SPECIES, Snapshot};
use crate::paper::runs::{END_OF_PERIOD, GAP, NS, PERIOD, PULSES};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series, scientific};

pub type Point = (f64, f64);

/// From SI.
pub const CM: f64 = 100.0;
pub const PER_CM3: f64 = 1e-6;
pub const KV_PER_CM: f64 = 1e-5;
pub const V_PER_CM: f64 = 1e-2;

/// Markers that tell three curves apart without their colours.
pub const MARKERS: [Marker; 3] = [Marker::Circle, Marker::Square, Marker::Triangle];

pub fn gap_axis() -> Axis {
    Axis::linear("x (cm)").range(0.0, GAP * CM)
}

/// From `ahead` cm in front of the head to `behind` cm behind it.
pub fn head_axis(snapshot: &Snapshot, ahead: f64, behind: f64) -> Axis {
    gap_axis().range(snapshot.head * CM - ahead, snapshot.head * CM + behind)
}

pub fn field_axis() -> Axis {
    Axis::linear("|E| (kV/cm)").including(0.0)
}

pub fn density_axis() -> Axis {
    Axis::log("density (cm⁻³)")
}

pub fn tolerance_label(tolerance: f64) -> String {
    format!("η = {}", scientific(tolerance, 1))
}

/// |E| times `unit`, against x in cm.
pub fn field(snapshot: &Snapshot, unit: f64) -> impl Iterator<Item = Point> {
    let faces = snapshot.faces.iter().zip(&snapshot.field);
    faces.map(move |(x, field)| (x * CM, field.abs() * unit))
}

pub fn density(snapshot: &Snapshot, species: usize) -> impl Iterator<Item = Point> {
    let cells = snapshot.centres().zip(&snapshot.densities[species]);
    cells.map(|(x, density)| (x * CM, density * PER_CM3))
}

/// The three densities. The others often equal the positive ions, so those lie below, wider.
pub fn densities(snapshot: &Snapshot) -> [Series; 3] {
    let curve = |species: usize| {
        Series::line(SPECIES[species].1, density(snapshot, species)).color(Color::nth(species))
    };
    [curve(1).color(Color::ORANGE).thick(), curve(2), curve(0).dashed()]
}

pub fn reference_curve(points: impl Iterator<Item = Point>) -> Series {
    Series::line("reference", points).color(Color::BLACK).dashed().thin()
}

/// The level of each cell of up to three meshes, shifted a little so that none hides another.
pub fn meshes(labelled: &[(String, &Snapshot)]) -> Panel {
    let middle = (labelled.len() - 1) as f64 / 2.0;
    let dots = labelled.iter().enumerate().map(|(index, (label, snapshot))| {
        let cells = snapshot.centres().zip(&snapshot.levels);
        let dots = Series::markers(label, cells.map(|(x, &level)| (x * CM, level.into())), Marker::Dot);
        dots.raised(3.5 * (middle - index as f64))
    });
    let panel = Panel::new(gap_axis(), Axis::linear("grid level").range(2.5, 12.5));
    panel.all_series(dots)
}

/// The same curve of several labelled states, and of the reference.
pub fn comparison<'a, Points: Iterator<Item = Point>>(
    panel: Panel,
    labelled: &[(String, &'a Snapshot)],
    reference: &'a Snapshot,
    curve: impl Fn(&'a Snapshot) -> Points,
) -> Panel {
    let curves = labelled.iter().map(|(label, snapshot)| Series::line(label, curve(snapshot)));
    panel.all_series(curves).series(reference_curve(curve(reference)))
}

/// Which periods a history panel shows, and against which time.
#[derive(Clone, Copy)]
pub enum Span {
    /// This many from the start, against linear time.
    First(usize),
    /// One, against the logarithm of the time since it began.
    Only(usize),
    /// This many from the start, each against the logarithm of the time since it began.
    Overlaid(usize),
}

impl Span {
    /// The earliest time on a logarithmic axis, s. Earlier steps are drawn there.
    const EARLIEST: f64 = 0.1 * NS;

    /// An empty panel with the voltage on its right axis.
    pub fn panel(self, y: Axis) -> Panel {
        let phase = Axis::log("time since the period began (s)").range(0.8 * Self::EARLIEST, PERIOD);
        let (title, x, shown) = match self {
            Self::First(count) => (format!("first {count} periods"), Axis::linear("t (ms)"), count),
            Self::Only(period) => (format!("period {period}"), phase, 1),
            Self::Overlaid(count) => (format!("all {count} periods, overlaid"), phase, 1),
        };
        let phases = (0..=100).map(|step| 0.24 * NS * f64::from(step));
        let phases = phases.chain([END_OF_PERIOD * NS]);
        let voltage = (1..=shown).flat_map(|period| {
            phases.clone().map(move |phase| (self.time(period, phase), PULSES.at(phase) / 1e3))
        });
        let voltage = Series::line("voltage", voltage).color(Color::GREY).thin().on_right();
        let right = Axis::linear("voltage (kV)").range(-0.5, 15.0);
        Panel::new(x, y).title(title).right_axis(right).series(voltage)
    }

    fn periods(self) -> std::ops::RangeInclusive<usize> {
        match self {
            Self::First(count) | Self::Overlaid(count) => 1..=count,
            Self::Only(period) => period..=period,
        }
    }

    fn time(self, period: usize, phase: f64) -> f64 {
        match self {
            Self::First(_) => ((period - 1) as f64 * PERIOD + phase) * 1e3,
            Self::Only(_) | Self::Overlaid(_) => phase.max(Self::EARLIEST),
        }
    }

    /// `value` of the accepted or the rejected steps that `record` kept.
    pub fn points(self, record: &Record, accepted: bool, value: impl Fn(&Sample) -> f64) -> Vec<Point> {
        let mut points = Vec::new();
        for period in self.periods() {
            let samples = record.periods[period - 1].samples(accepted);
            points.extend(samples.iter().map(|sample| (self.time(period, sample.phase), value(sample))));
        }
        points
    }
}

/// Densities and field through one period, with both readings of the paper's "15 ns".
pub fn period_figure(title: &str, record: &Record, period: usize) -> Figure {
    let times = [10.0, 15.0, 17.0, 50.0, END_OF_PERIOD];
    let profiles = times.map(|offset| {
        let snapshot = record.in_period(period, offset);
        let (unit, axis) = match offset < 20.0 {
            true => (KV_PER_CM, field_axis()),
            false => (V_PER_CM, Axis::linear("|E| (V/cm)").including(0.0)),
        };
        Panel::new(gap_axis(), density_axis().range(1.0, 1e15))
            .title(format!("period {period}, {offset} ns"))
            .right_axis(axis)
            .all_series(densities(snapshot))
            .series(Series::line("|E|", field(snapshot, unit)).color(Color::BLACK).thin().on_right())
    });
    let voltage = |time: f64| (time, PULSES.at(time * NS) / 1e3);
    let timing = Panel::new(Axis::linear("time since the period began (ns)"), Axis::linear("voltage (kV)"))
        .title("when (a) to (d) are taken")
        .series(
            Series::line("voltage", (0..=275).map(|step| voltage(0.2 * f64::from(step)))).color(Color::GREY),
        )
        .series(
            Series::markers("snapshots", times[..4].iter().copied().map(voltage), Marker::Circle)
                .color(Color::BLACK),
        );
    Figure::new(title).panel_size(400.0, 200.0).panels(profiles).panel(timing)
}

/// A plain black line of a schematic, named only in the CSV.
pub fn rule(label: &str, points: impl IntoIterator<Item = Point>) -> Series {
    Series::line(label, points).color(Color::BLACK).thin().unlisted()
}

/// A level dimension line from `from` to `to` at the height `y`, with end bars `bar` high.
pub fn dimension(label: &str, from: f64, to: f64, y: f64, bar: f64) -> Series {
    let end = |x: f64| [(x, y), (x, y + bar / 2.0), (x, y - bar / 2.0), (x, y)];
    rule(label, end(from).into_iter().chain(end(to)))
}

/// A filled rectangle of a schematic.
pub fn block(label: &str, (left, right): Point, (bottom, top): Point, color: Color) -> Series {
    Series::area(label, [(left, bottom), (right, bottom), (right, top), (left, top)]).color(color)
}
