//! Figure 1: the electrodes.

use super::drawing::{CM, KV_PER_CM, block, dimension, field_axis, gap_axis};
use super::target::Target;
use crate::claims::Exhibit;
use crate::paper::runs::{GAP, GEOMETRY, STREAMER_RADIUS, TIP_RADIUS, VOLTAGE};
use crate::plot::{Axis, Color, Figure, Panel, Series};

pub const TARGET: Target = Target {
    name: "fig01",
    title: "The point-to-plane geometry",
    caption: "The domain is the axis from the grounded plane to the tip of a hyperboloid with a \
        radius of curvature of 324 µm, drawn to scale. Beside it is the Laplacian field at 13 kV.",
    present: |_| present(),
    ..Target::PLAIN
};

fn present() -> Exhibit {
    let (gap, radius) = (GAP * CM, STREAMER_RADIUS * CM);
    // x²/d² − r²/(d·r_tip) = 1 has the radius of curvature r_tip at its vertex.
    let anode = (-60..=60).map(|step| {
        let angle = f64::from(step) / 60.0;
        (gap * angle.cosh(), (GAP * TIP_RADIUS).sqrt() * CM * angle.sinh())
    });
    let electrodes =
        Panel::new(Axis::linear("x (cm)").range(-0.14, 1.5), Axis::linear("r (cm)").range(-0.5, 0.5))
            .title("electrodes")
            .series(block("cathode", (-0.14, 0.0), (-0.5, 0.5), Color::GREY))
            .series(Series::area("anode", anode).color(Color::VERMILION))
            .series(block("streamer's discs", (0.0, gap), (-radius, radius), Color::BLUE))
            .series(dimension("gap", 0.0, gap, -0.26, 0.05))
            .note(gap / 2.0, -0.33, "Lₓ = 1 cm")
            .note(gap / 2.0, 0.12, "R = 0.05 cm")
            .note(1.3, 0.0, "V(t)");
    let along_axis = (0..=500).map(|step| GAP * f64::from(step) / 500.0);
    let field = along_axis.map(|x| (x * CM, (VOLTAGE * GEOMETRY.laplacian_field(x)).abs() * KV_PER_CM));
    let laplacian = Panel::new(gap_axis(), field_axis())
        .title("field without space charge")
        .series(Series::line("Laplacian field", field).unlisted());
    Figure::new(TARGET.title).panels([electrodes, laplacian]).into()
}
