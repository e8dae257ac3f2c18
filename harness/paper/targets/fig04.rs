//! Figure 4: the charged cylinder of the 1.5D field.

use std::f64::consts::PI;

use super::drawing::{CM, Point, dimension, rule};
use super::target::Target;
use crate::claims::Exhibit;
use crate::paper::evidence::Records;
use crate::paper::runs::{Run, STREAMER_RADIUS};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};

const MESH: Run = Run::InitialMesh { levels: 6 };

pub const TARGET: Target = Target {
    name: "fig04",
    title: "A charged cylinder",
    caption: "Each cell j is a cylinder of radius R with a uniform charge density. Its field on \
        the axis at face i, a distance h away, has a closed form. The cell is one of the mesh in \
        fig02, drawn to scale.",
    runs: |_| vec![MESH],
    present,
    ..Target::PLAIN
};

fn present(records: &Records) -> Exhibit {
    let faces = &records.get(MESH).at(0.0).faces;
    let [left, right, observer] = [6, 7, 10].map(|face| faces[face] * CM);
    let radius = STREAMER_RADIUS * CM;
    // Half turns of a rim in perspective, from its top: 0 to 1 is its left half.
    let rim = |x: f64, from: f64, to: f64| {
        (0..=48).map(move |step| -> Point {
            let angle = PI * (from + (to - from) * f64::from(step) / 48.0);
            (x - 0.25 * radius * angle.sin(), radius * angle.cos())
        })
    };
    let (start, end) = (left - radius, observer + radius);
    let panel = Panel::new(
        Axis::linear("x (cm)").range(start, end),
        Axis::linear("r (cm)").range(-1.9 * radius, 1.3 * radius),
    )
    .bare()
    .series(Series::area("cylinder", rim(left, 0.0, 1.0).chain(rim(right, 1.0, 2.0))).unlisted())
    .series(Series::area("end", rim(right, 0.0, 2.0)).color(Color::BLUE).unlisted())
    .series(rule("axis", [(start, 0.0), (end, 0.0)]).dashed())
    .series(rule("radius", [(right, 0.0), (right, radius)]))
    .series(Series::markers("face", [(observer, 0.0)], Marker::Circle).color(Color::VERMILION).unlisted())
    .series(dimension("width", left, right, -1.3 * radius, 0.15 * radius))
    .series(dimension("distance", right, observer, -1.3 * radius, 0.15 * radius))
    .note((left + right) / 2.0 - 0.2 * radius, 0.45 * radius, "ρⱼ")
    .note(right + 0.12 * radius, 0.4 * radius, "R")
    .note((left + right) / 2.0, -1.55 * radius, "wⱼ")
    .note((right + observer) / 2.0, -1.55 * radius, "hᵢⱼ")
    .note(observer, 0.3 * radius, "E at face i");
    let height = 240.0;
    Figure::new(TARGET.title).panel_size(height * (end - start) / (3.2 * radius), height).panel(panel).into()
}
