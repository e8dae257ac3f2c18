//! The reference solution, against the independent solver and against itself recomputed.

use super::drawing::{CM, KV_PER_CM, PER_CM3, densities, density_axis, field, field_axis, gap_axis};
use super::target::Target;
use crate::claims::{Effort, Exhibit, Measured, largest};
use crate::paper::evidence::Records;
use crate::paper::independent;
use crate::paper::records::SPECIES;
use crate::paper::runs::{GAP, NS, Run};
use crate::plot::{Color, Figure, Marker, Panel, Series};

pub const TARGET: Target = Target {
    name: "reference",
    title: "The reference solution",
    caption: "A million steps of T₂ with Δt = 10⁻¹⁴ s on 4096 equal cells, against the \
        independent solver: its heads at 2, 4, 6, 8 and 10 ns, and its densities at 6 and 10 ns.",
    runs: |effort| match effort {
        Effort::Full => vec![Run::StoredReference, Run::Reference],
        _ => vec![Run::StoredReference],
    },
    measure,
    present,
    ..Target::PLAIN
};

fn measure(records: &Records) -> Vec<Measured> {
    let stored = records.get(Run::StoredReference);
    let (head, peak) = independent::largest_differences(stored, &independent::heads().constant);
    let mut values = vec![Measured::new("reference.head", head), Measured::new("reference.peak", peak)];
    let profiles = [6.0, 10.0].map(|time| (stored.at(time), independent::densities(time)));
    for (species, (name, _)) in SPECIES.iter().enumerate() {
        let distances = profiles.iter().map(|(ours, theirs)| ours.distance(species, &theirs[species]));
        values.push(Measured::new(format!("reference.{name}"), 100.0 * largest(distances)));
    }
    if records.effort == Effort::Full {
        let pairs = records.get(Run::Reference).snapshots.iter().zip(&stored.snapshots);
        let distances = pairs
            .flat_map(|(new, old)| [0, 1, 2].map(|species| new.distance(species, &old.densities[species])));
        values.push(Measured::new("reference.recomputed", largest(distances)));
    }
    values
}

fn present(records: &Records) -> Exhibit {
    let stored = records.get(Run::StoredReference);
    let heads = independent::heads().constant;
    let theirs =
        |points: Vec<_>| Series::markers("independent solver", points, Marker::Cross).color(Color::BLACK);
    let curves = heads.iter().map(|head| {
        let time = (head.time / NS).round();
        Series::line(format!("{time} ns"), field(stored.at(time), KV_PER_CM))
    });
    let fields = Panel::new(gap_axis(), field_axis())
        .title("field")
        .all_series(curves)
        .series(theirs(heads.iter().map(|head| (head.position * CM, head.field * KV_PER_CM)).collect()));
    let samples = independent::densities(10.0).into_iter().flat_map(|profile| {
        let width = GAP * CM / profile.len() as f64;
        let cells = profile.into_iter().enumerate().skip(10).step_by(24);
        cells.map(move |(cell, density)| ((cell as f64 + 0.5) * width, density * PER_CM3))
    });
    let profiles = Panel::new(gap_axis(), density_axis().range(1e6, 1e15))
        .title("densities at 10 ns")
        .all_series(densities(stored.at(10.0)))
        .series(theirs(samples.collect()));
    Figure::new(TARGET.title).panels([fields, profiles]).into()
}
