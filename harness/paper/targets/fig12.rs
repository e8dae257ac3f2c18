//! Figure 12: the first period.

use super::drawing::{V_PER_CM, period_figure};
use super::target::Target;
use crate::claims::Measured;
use crate::paper::evidence::Records;
use crate::paper::runs;

pub const TARGET: Target = Target {
    name: "fig12",
    title: "The first period",
    caption: "Densities and field during and after the first pulse. The paper's “15 ns” may mean \
        t = 15 ns, as its captions suggest, or 15 ns after the pulse starts at 2 ns. Both are \
        shown; only t = 17 ns fits its other statements.",
    runs: |effort| vec![runs::pulses(effort)],
    measure,
    present: |records| period_figure(TARGET.title, records.pulses(), 1).into(),
    ..Target::PLAIN
};

fn measure(records: &Records) -> Vec<Measured> {
    let record = records.pulses();
    let (stopped, relaxed) = (record.at(20.0), record.at(50.0));
    vec![
        Measured::new("fig12.crossed-17ns", record.at(17.0).crossed_cm()),
        Measured::new("fig12.crossed-15ns", record.at(15.0).crossed_cm()),
        Measured::new("fig12.residual-field", relaxed.peak_field * V_PER_CM),
        Measured::new("fig12.residual-place", (relaxed.head - stopped.head).abs() * 1e3),
        Measured::new("fig12.ion-ratio", relaxed.mean(2) / relaxed.mean(1)),
    ]
}
