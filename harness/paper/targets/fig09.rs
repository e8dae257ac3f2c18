//! Figure 9: meshes and fields for several finest levels.

use super::drawing::{KV_PER_CM, comparison, field, field_axis, head_axis, meshes};
use super::measures::lead_um;
use super::target::Target;
use crate::claims::{Exhibit, Measured};
use crate::paper::evidence::Records;
use crate::paper::records::Snapshot;
use crate::paper::runs::{Run, TOLERANCE};
use crate::plot::{Figure, Panel};

pub const TARGET: Target = Target {
    name: "fig09",
    title: "Grids and fields against the finest level",
    caption: "At 8 ns with η = 10⁻⁴: the adapted grids, and the field at the head. Every level lags the \
        reference by about 4 µm, which comes from η, so L = 10 is measured against L = 12. Its lag has the \
        paper's sign, but is a tenth of its own finest cell and does not show in the figure.",
    runs: |_| (10..=13).map(run).chain([Run::StoredReference]).collect(),
    measure,
    present,
    ..Target::PLAIN
};

fn run(levels: u8) -> Run {
    Run::Streamer { levels, tolerance: TOLERANCE }
}

fn state<'a>(records: &Records<'a>, levels: u8) -> &'a Snapshot {
    records.get(run(levels)).at(8.0)
}

fn measure(records: &Records) -> Vec<Measured> {
    let lead = |levels| lead_um(state(records, levels), records.get(Run::StoredReference).at(8.0));
    let finest = state(records, 13).levels.iter().filter(|&&level| level == 13).count();
    vec![
        Measured::new("fig09.l11-head", lead(11).abs()),
        Measured::new("fig09.l10-lags", lead(12) - lead(10)),
        Measured::new("fig09.l13-unused", finest as f64),
    ]
}

fn present(records: &Records) -> Exhibit {
    let reference = records.get(Run::StoredReference).at(8.0);
    let states = [12, 11, 10].map(|levels| (format!("L = {levels}"), state(records, levels)));
    let fields = Panel::new(head_axis(reference, 0.015, 0.015), field_axis()).title("field at the head");
    let fields = comparison(fields, &states, reference, |state| field(state, KV_PER_CM));
    Figure::new(TARGET.title).panels([meshes(&states).title("grids"), fields]).into()
}
