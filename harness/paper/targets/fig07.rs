//! Figure 7: the error over time, for three tolerances.

use super::drawing::{MARKERS, Point, tolerance_label};
use super::target::Target;
use crate::claims::{Effort, Exhibit, Measured, smallest};
use crate::paper::evidence::Records;
use crate::paper::records::SPECIES;
use crate::paper::runs::{NS, Run};
use crate::plot::{Axis, Figure, Panel, Series};

pub const TOLERANCES: [f64; 3] = [1e-4, 1e-3, 1e-2];

pub const TARGET: Target = Target {
    name: "fig07",
    title: "Error against tolerance",
    caption: "Normalised L² errors of the adaptive solutions with L = 12, against the reference \
        averaged onto their cells, at exactly the same times.",
    runs,
    measure,
    present,
    ..Target::PLAIN
};

pub fn run(tolerance: f64) -> Run {
    Run::Streamer { levels: 12, tolerance }
}

pub fn runs(_: Effort) -> Vec<Run> {
    TOLERANCES.map(run).into_iter().chain([Run::StoredReference]).collect()
}

/// The error against the time in ns.
fn errors(records: &Records, tolerance: f64, species: usize) -> Vec<Point> {
    let reference = &records.get(Run::StoredReference).snapshots;
    let pairs = records.get(run(tolerance)).snapshots.iter().zip(reference);
    pairs.map(|(ours, exact)| (ours.time / NS, ours.distance(species, &exact.densities[species]))).collect()
}

fn measure(records: &Records) -> Vec<Measured> {
    let fall = |(species, (name, _))| {
        // The times are evenly spaced and shared, so sums compare as means do.
        let sums = TOLERANCES
            .map(|tolerance| errors(records, tolerance, species).iter().map(|point| point.1).sum::<f64>());
        Measured::new(format!("fig07.{name}"), smallest(sums.windows(2).map(|pair| pair[1] / pair[0])))
    };
    SPECIES.into_iter().enumerate().map(fall).collect()
}

fn present(records: &Records) -> Exhibit {
    let panels = SPECIES.iter().enumerate().map(|(species, (_, name))| {
        let curves = TOLERANCES.into_iter().zip(MARKERS).map(|(tolerance, marker)| {
            Series::line(tolerance_label(tolerance), errors(records, tolerance, species))
                .marker(marker)
                .thin()
        });
        Panel::new(Axis::linear("t (ns)").including(0.0), Axis::log("normalised L² error"))
            .title(*name)
            .all_series(curves)
    });
    Figure::new(TARGET.title).columns(3).panel_size(245.0, 230.0).panels(panels).into()
}
