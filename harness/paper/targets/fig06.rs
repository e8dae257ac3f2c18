//! Figure 6: the orders of T₁ and T₂.

use super::drawing::{MARKERS, Point};
use super::target::Target;
use crate::claims::{Exhibit, Measured, smallest};
use crate::paper::evidence::Records;
use crate::paper::records::SPECIES;
use crate::paper::regression::{self, Slope};
use crate::paper::runs::{ORDER_DOUBLINGS, Run, order_step};
use crate::plot::{Axis, Color, Figure, Panel, Series};

/// The reference, continued.
const EXACT: Run = Run::Order { first_order: false, doublings: 0 };
/// Whether it is of first order, its name in claims, and in the figure.
const SCHEMES: [(bool, &str, &str); 2] = [(true, "t1", "T₁"), (false, "t2", "T₂")];

pub const TARGET: Target = Target {
    name: "fig06",
    title: "Order in time",
    caption: "Normalised L² errors of T₁ and T₂ after 10.24 ps from the reference at 10 ns, for \
        Δt = 2ⁱ × 10⁻¹⁴ s with i = 1 … 10, on 4096 equal cells with a splitting step of 10⁻¹⁴ s. \
        Slopes are fitted to all ten points, with 95 % confidence intervals.",
    runs: |_| runs(true).chain(runs(false)).chain([EXACT]).collect(),
    measure,
    present,
    ..Target::PLAIN
};

fn runs(first_order: bool) -> impl Iterator<Item = Run> {
    (1..=ORDER_DOUBLINGS).map(move |doublings| Run::Order { first_order, doublings })
}

/// The error against Δt.
fn errors(records: &Records, first_order: bool, species: usize) -> Vec<Point> {
    let state = |run| &records.get(run).snapshots[0];
    let exact = &state(EXACT).densities[species];
    let errors = runs(first_order).map(|run| state(run).distance(species, exact));
    (1..=ORDER_DOUBLINGS).map(order_step).zip(errors).collect()
}

fn slope(errors: &[Point]) -> Slope {
    let logarithms: Vec<_> = errors.iter().map(|(step, error)| ([step.ln()], error.ln())).collect();
    regression::slopes(&logarithms)[0]
}

fn measure(records: &Records) -> Vec<Measured> {
    let mut values = Vec::new();
    let mut gains = Vec::new();
    for (species, (name, _)) in SPECIES.iter().enumerate() {
        let [first, second] = SCHEMES.map(|(first_order, scheme, _)| {
            let errors = errors(records, first_order, species);
            let Slope { value, margin } = slope(&errors);
            values.push(Measured { id: format!("fig06.{scheme}-{name}"), value, margin: Some(margin) });
            errors
        });
        let short = first.iter().zip(second).filter(|(first, _)| first.0 <= 1e-12);
        gains.extend(short.map(|(first, second)| first.1 / second.1));
    }
    values.push(Measured::new("fig06.gain", smallest(gains)));
    values
}

fn present(records: &Records) -> Exhibit {
    let panels = SPECIES.iter().enumerate().map(|(species, (_, name))| {
        let mut panel = Panel::new(Axis::log("Δt (s)"), Axis::log("normalised L² error")).title(*name);
        for (index, (first_order, _, scheme)) in SCHEMES.into_iter().enumerate() {
            let errors = errors(records, first_order, species);
            let Slope { value, margin } = slope(&errors);
            let (step, error) = errors[errors.len() / 2];
            let order = index as i32 + 1;
            let ideal =
                [errors[0].0, errors[errors.len() - 1].0].map(|x| (x, error * (x / step).powi(order)));
            let guide = Series::line(format!("slope {order}"), ideal).color(Color::GREY).thin().dashed();
            let label = format!("{scheme}, slope {value:.3} ± {margin:.3}");
            let points = Series::markers(label, errors, MARKERS[index]).color(Color::nth(index));
            panel = panel.series(guide.unlisted()).series(points);
        }
        panel
    });
    Figure::new(TARGET.title).columns(3).panel_size(235.0, 230.0).panels(panels).into()
}
