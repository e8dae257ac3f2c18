//! Figure 8: meshes and profiles for three tolerances.

use super::drawing::{
    KV_PER_CM, comparison, density, field, field_axis, gap_axis, head_axis, meshes, tolerance_label,
};
use super::fig07::{TOLERANCES, run, runs};
use super::measures::{excess_percent, lead_um};
use super::target::Target;
use crate::claims::{Exhibit, Measured, largest};
use crate::paper::evidence::Records;
use crate::paper::runs::Run;
use crate::plot::{Axis, Figure, Panel};

pub const TARGET: Target = Target {
    name: "fig08",
    title: "Grids and profiles against tolerance",
    caption: "At 8 ns with L = 12: the adapted grids, the fields, and close views of the head.",
    runs,
    measure,
    present,
    ..Target::PLAIN
};

fn measure(records: &Records) -> Vec<Measured> {
    let reference = records.get(Run::StoredReference).at(8.0);
    let [fine @ .., coarse] = TOLERANCES.map(|tolerance| records.get(run(tolerance)).at(8.0));
    vec![
        Measured::new("fig08.head", largest(fine.map(|ours| lead_um(ours, reference).abs()))),
        Measured::new("fig08.peak", largest(fine.map(|ours| excess_percent(ours, reference).abs()))),
        Measured::new("fig08.coarse-ahead", lead_um(coarse, reference)),
        Measured::new("fig08.coarse-higher", excess_percent(coarse, reference)),
    ]
}

fn present(records: &Records) -> Exhibit {
    let reference = records.get(Run::StoredReference).at(8.0);
    let states =
        TOLERANCES.map(|tolerance| (tolerance_label(tolerance), records.get(run(tolerance)).at(8.0)));
    let fields = |x: Axis| {
        comparison(Panel::new(x, field_axis()), &states, reference, |state| field(state, KV_PER_CM))
    };
    let close = || head_axis(reference, 0.04, 0.04);
    let electrons = Panel::new(close(), Axis::linear("electrons (10¹³ cm⁻³)").including(0.0));
    let electrons = comparison(electrons, &states, reference, |state| {
        let near = density(state, 0).filter(|(x, _)| (x - 100.0 * reference.head).abs() < 0.1);
        near.map(|(x, density)| (x, density / 1e13))
    });
    let panels = [
        meshes(&states).title("grids"),
        fields(gap_axis()).title("field"),
        electrons.title("electrons at the head"),
        fields(close()).title("field at the head"),
    ];
    Figure::new(TARGET.title).panel_size(375.0, 220.0).panels(panels).into()
}
