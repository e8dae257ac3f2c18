//! Figure 2: faces, centres and widths of the grid.

use super::drawing::{CM, dimension, rule};
use super::target::Target;
use crate::claims::Exhibit;
use crate::paper::evidence::Records;
use crate::paper::runs::{GAP, Run};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};

const MESH: Run = Run::InitialMesh { levels: 6 };

pub const TARGET: Target = Target {
    name: "fig02",
    title: "The grid",
    caption: "The mesh that the solver builds for the initial seed with L = 6 and η = 10⁻². \
        Densities are averages over cells, and the field is computed at their faces.",
    runs: |_| vec![MESH],
    present,
    ..Target::PLAIN
};

fn present(records: &Records) -> Exhibit {
    let mesh = records.get(MESH).at(0.0);
    let faces = mesh.faces.iter().flat_map(|x| [(x * CM, -0.25), (x * CM, 0.25), (f64::NAN, 0.0)]);
    let centres = mesh.centres().map(|x| (x * CM, 0.0));
    let (left, right) = (mesh.faces[6] * CM, mesh.faces[7] * CM);
    let panel = Panel::new(Axis::linear("x (cm)").range(-0.08, 1.08), Axis::linear("").range(-1.0, 1.0))
        .bare()
        .series(rule("axis", [(0.0, 0.0), (GAP * CM, 0.0)]))
        .series(Series::line("faces", faces).color(Color::BLUE))
        .series(Series::markers("cell centres", centres, Marker::Circle).color(Color::VERMILION))
        .series(dimension("width", left, right, 0.45, 0.15))
        .note((left + right) / 2.0, 0.7, "wⱼ")
        .note(left - 0.015, -0.5, "face j − 1")
        .note(right + 0.015, -0.5, "face j")
        .note(0.0, -0.5, "face 0")
        .note(GAP * CM, -0.5, "face nₓ")
        .note(0.0, 0.5, "cathode")
        .note(GAP * CM, 0.5, "anode tip");
    Figure::new(TARGET.title).panel_size(820.0, 110.0).panel(panel).into()
}
