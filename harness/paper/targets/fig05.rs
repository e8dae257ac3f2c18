//! Figure 5: the streamer under constant voltage.

use super::drawing::{KV_PER_CM, densities, density_axis, field, field_axis, gap_axis, meshes};
use super::target::Target;
use crate::claims::{Exhibit, Measured};
use crate::paper::evidence::Records;
use crate::paper::independent;
use crate::paper::runs::{Run, TOLERANCE};
use crate::plot::{Color, Figure, Panel, Series};

pub const RUN: Run = Run::Streamer { levels: 12, tolerance: TOLERANCE };
const TIMES: [f64; 2] = [6.0, 10.0];

pub const TARGET: Target = Target {
    name: "fig05",
    title: "A positive streamer under constant voltage",
    caption: "Field, densities and grid levels at 6 and 10 ns, with 13 kV, L = 12 and η = 10⁻⁴. \
        The head is compared with the independent solver at 2, 4, 6, 8 and 10 ns.",
    runs: |_| vec![RUN],
    measure,
    present,
    ..Target::PLAIN
};

fn measure(records: &Records) -> Vec<Measured> {
    let record = records.get(RUN);
    let (head, peak) = independent::largest_differences(record, &independent::heads().constant);
    let fields = TIMES
        .map(|time| Measured::new(format!("fig05.field-{time}ns"), record.at(time).peak_field * KV_PER_CM));
    let differences = [Measured::new("fig05.head", head), Measured::new("fig05.peak", peak)];
    [fields, differences].concat()
}

fn present(records: &Records) -> Exhibit {
    let columns = TIMES.map(|time| {
        let snapshot = records.get(RUN).at(time);
        let curve = Series::line("|E|", field(snapshot, KV_PER_CM)).color(Color::BLACK).unlisted();
        [
            Panel::new(gap_axis(), field_axis().range(0.0, 140.0)).series(curve),
            Panel::new(gap_axis(), density_axis().range(1e6, 1e15)).all_series(densities(snapshot)),
            meshes(&[(format!("{} cells", snapshot.levels.len()), snapshot)]),
        ]
        .map(|panel| panel.title(format!("t = {time} ns")))
    });
    let [early, late] = columns;
    let rows = early.into_iter().zip(late).flat_map(<[Panel; 2]>::from);
    Figure::new(TARGET.title).panel_size(370.0, 170.0).panels(rows).into()
}
