//! The field of a rod without any plasma.

use super::target::{Evidence, Needs, Target, theirs};
use crate::case::Source;
use crate::claims::{Heading, Kind, largest};
use crate::plot::{Axis, Color, Figure, Panel, Series};
use crate::validation::runs::{Runs, each, pairs, percent};

/// A name, the keys of `[geometry]`, the gap in m, and |E| for each volt at the apex and on the plane, 1/m.
const SHAPES: [(&str, &str, f64, [f64; 2]); 4] = [
    ("round end", "rod_length = 4e-3, rod_radius = 5e-4", 0.012, [629.35, 63.629]),
    (
        "needle",
        "rod_length = 1e-2, rod_radius = 5e-4, tip_radius = 5e-5, cone_length = 9e-4",
        0.09,
        [869.28, 10.006],
    ),
    (
        "cone",
        "rod_length = 1e-2, rod_radius = 1e-3, tip_radius = 1e-4, cone_length = 4e-3",
        0.02,
        [2076.3, 34.273],
    ),
    ("hemisphere", "rod_length = 1e-2, rod_radius = 1e-2", 0.99, [3.0002, 1.0]),
];

pub const TARGET: Target = Target {
    heading: Heading {
        name: "rod-field",
        title: "The Laplacian field of a rod",
        caption: "The field on the axis for four shapes of the electrode. The claims are about the apex and the plane. The \
            reference is a fit of ring charges, which is good to 0.04 %. A hemisphere on a plate enhances the field exactly three times.",
        source: Some((Kind::OtherCode, "ring charges")),
    },
    cost: 2.0,
    needs: Needs::Nothing,
    compare,
};

fn compare(runs: &Runs) -> Result<Evidence, String> {
    let (mut values, mut panels) = (Vec::new(), Vec::new());
    for (model, title, keys) in
        [("discs", "1.5D", ", streamer_radius = 1e-3"), ("axisymmetric", "(r, z)", "")]
    {
        let results = each(&SHAPES, |(_, shape, gap, _)| {
            let geometry = format!(
                "geometry = {{ kind = 'rod-to-plane', model = '{model}', gap = {gap}, {shape}{keys} }}"
            );
            runs.complete(
                Source::toml("rod.toml", geometry).set("voltage.value", 1.0).set("output.end", 1e-12),
            )
        })?;
        let (mut panel, mut errors) =
            (Panel::new(Axis::linear("x/gap"), Axis::log("|E|/V (1/m)")).title(title), Vec::new());
        for (index, (run, (name, _, gap, [apex, plane]))) in results.iter().zip(SHAPES).enumerate() {
            let profile = run.profiles.iter().flat_map(|profile| pairs(profile, "x_m", "field_V_m"));
            let field: Vec<_> = profile.map(|(x, field)| (x / gap, field.abs())).collect();
            errors.extend([
                percent(run.at(1e-12, "peak_field_V_m"), apex),
                percent(field.first().map_or(f64::NAN, |cell| cell.1), plane),
            ]);
            panel = panel.series(Series::line(name, field).color(Color::nth(index)));
        }
        values.push((model, largest(errors)));
        panels.push(panel.series(theirs(
            "ring charges",
            SHAPES.iter().flat_map(|shape| [(1.0, shape.3[0]), (0.0, shape.3[1])]),
        )));
    }
    Ok((values, Figure::new(TARGET.heading.title).panels(panels).into()))
}
