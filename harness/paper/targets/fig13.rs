//! Figure 13: the last period.

use super::drawing::{PER_CM3, period_figure};
use super::measures::lead_um;
use super::target::Target;
use crate::claims::{Exhibit, Measured, largest};
use crate::paper::evidence::Records;
use crate::paper::runs;
use crate::paper::runs::{END_OF_PERIOD, STEADY_PERIOD};

pub const TARGET: Target = Target {
    name: "fig13",
    title: "The steady state",
    caption: "Densities and field in the 100th period, at the same offsets as in fig12. With \
        --quick the figure shows the sixth period, and its claims are skipped.",
    runs: |effort| vec![runs::pulses(effort)],
    measure,
    present,
    ..Target::PLAIN
};

fn measure(records: &Records) -> Vec<Measured> {
    let record = records.pulses();
    let last = |offset| record.in_period(record.periods.len(), offset);
    let end = last(END_OF_PERIOD);
    let spread = |species| {
        let (low, high) = end.extremes(species);
        100.0 * (high - low) / end.mean(species)
    };
    let contrast = |species| {
        let (low, high) = last(50.0).extremes(species);
        high / low
    };
    vec![
        Measured::new("fig13.faster", lead_um(last(10.0), record.at(10.0)) / 1e3),
        Measured::new("fig13.crossed", last(17.0).crossed_cm()),
        Measured::new("fig13.positive-ions", end.mean(1) * PER_CM3),
        Measured::new("fig13.negative-ions", end.mean(2) * PER_CM3),
        Measured::new("fig13.spread", largest([1, 2].map(spread))),
        Measured::new("fig13.electrons", end.mean(0) * PER_CM3),
        Measured::new("fig13.steady", lead_um(record.in_period(STEADY_PERIOD, 10.0), last(10.0)).abs()),
        Measured::new("fig13.uniform-50ns", largest([0, 1, 2].map(contrast))),
    ]
}

fn present(records: &Records) -> Exhibit {
    let record = records.pulses();
    period_figure(TARGET.title, record, record.periods.len()).into()
}
