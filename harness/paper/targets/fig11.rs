//! Figure 11: the mesh's compression during the repeated pulses.

use super::drawing::Span;
use super::target::Target;
use crate::claims::{Exhibit, Measured, largest, smallest};
use crate::paper::evidence::Records;
use crate::paper::history::Sample;
use crate::paper::runs;
use crate::paper::runs::DETAILED_PERIODS;
use crate::paper::runs::{LEVELS, STEADY_PERIOD};
use crate::plot::{Axis, Color, Figure, Series};

const SPANS: [Span; 2] = [Span::First(DETAILED_PERIODS), Span::Only(STEADY_PERIOD)];

pub const TARGET: Target = Target {
    name: "fig11",
    title: "Compression during the repeated pulses",
    caption: "The cells in use, as a share of the 2048 of the finest grid. The smallest share is \
        taken in the fourth period, because the uniform initial state needs hardly any cells.",
    runs: |effort| vec![runs::pulses(effort)],
    measure,
    present,
    ..Target::PLAIN
};

fn percent(step: &Sample) -> f64 {
    100.0 * step.cells as f64 / f64::from(1 << LEVELS)
}

fn measure(records: &Records) -> Vec<Measured> {
    let [six, steady] =
        SPANS.map(|span| span.points(records.pulses(), true, percent).into_iter().map(|point| point.1));
    vec![Measured::new("fig11.fewest", smallest(steady)), Measured::new("fig11.most", largest(six))]
}

fn present(records: &Records) -> Exhibit {
    let panels = SPANS.map(|span| {
        let curve = Series::line("compression", span.points(records.pulses(), true, percent));
        span.panel(Axis::linear("cells in use (%)").including(0.0)).series(curve.color(Color::BLUE))
    });
    Figure::new(TARGET.title).panels(panels).into()
}
