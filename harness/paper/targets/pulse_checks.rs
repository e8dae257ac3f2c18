//! Checks of the pulses that are not in the paper: against the independent solver, and for the
//! odd-even instability that a cell-centred ionization source brings.

use super::drawing::{CM, KV_PER_CM, density, field, field_axis, gap_axis};
use super::target::Target;
use crate::claims::{Exhibit, Measured, largest};
use crate::paper::evidence::Records;
use crate::paper::independent::{self, Head};
use crate::paper::records::Snapshot;
use crate::paper::runs::{PULSE_TIMES, Run};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};

const LEVELS: [u8; 3] = [12, 11, 10];
/// In cells. A pure checkerboard has a wavelength of two, but refinement stretches it.
const LONGEST_RIPPLE: usize = 8;

pub const TARGET: Target = Target {
    name: "pulse-checks",
    title: "The pulses against the independent solver",
    caption: "Not in the paper. The first and a steady pulse at 5, 10, 12 and 15 ns with L = 12, \
        and their channels with L = 10, 11 and 12. A checkerboard is a density behind the head \
        that turns three times within eight cells; its size is the smaller of the two swings.",
    runs: |_| {
        [false, true]
            .into_iter()
            .flat_map(|steady| LEVELS.map(|levels| Run::Pulse { steady, levels }))
            .collect()
    },
    measure,
    present,
    ..Target::PLAIN
};

/// Whether it is steady, its name, and the independent solver's heads.
fn pulses() -> [(bool, &'static str, Vec<Head>); 2] {
    let heads = independent::heads();
    [(false, "first", heads.first_pulse), (true, "steady", heads.steady_pulse)]
}

/// The largest ripple in `values`, as a fraction of their mean there.
fn ripple(values: &[f64]) -> f64 {
    let turns_at = |&cell: &usize| (values[cell] > values[cell - 1]) != (values[cell + 1] > values[cell]);
    let turns: Vec<usize> = (1..values.len().saturating_sub(1)).filter(turns_at).collect();
    let size = |turns: &[usize]| {
        let [a, b, c] = [0, 1, 2].map(|turn| values[turns[turn]]);
        (a - b).abs().min((c - b).abs()) / ((a + 2.0 * b + c) / 4.0)
    };
    let close = turns.windows(3).filter(|turns| turns[2] - turns[0] <= LONGEST_RIPPLE);
    close.map(size).fold(0.0, f64::max)
}

fn checkerboard(snapshot: &Snapshot) -> f64 {
    let head = snapshot.faces.partition_point(|&face| face < snapshot.head).min(snapshot.levels.len());
    largest(snapshot.densities.iter().map(|density| ripple(&density[head..])))
}

fn measure(records: &Records) -> Vec<Measured> {
    let mut values = Vec::new();
    for (steady, name, heads) in pulses() {
        let record = records.get(Run::Pulse { steady, levels: 12 });
        let (head, peak) = independent::largest_differences(record, &heads);
        values.push(Measured::new(format!("pulse-checks.{name}-head"), head));
        values.push(Measured::new(format!("pulse-checks.{name}-peak"), peak));
    }
    for levels in LEVELS {
        let states = [false, true]
            .into_iter()
            .flat_map(|steady| &records.get(Run::Pulse { steady, levels }).snapshots);
        let size = 100.0 * largest(states.map(checkerboard));
        values.push(Measured::new(format!("pulse-checks.checkerboard-l{levels}"), size));
    }
    values
}

fn present(records: &Records) -> Exhibit {
    let panels = pulses().into_iter().flat_map(|(steady, name, heads)| {
        let record = |levels| records.get(Run::Pulse { steady, levels });
        let fields =
            PULSE_TIMES.map(|time| Series::line(format!("{time} ns"), field(record(12).at(time), KV_PER_CM)));
        let peaks =
            heads.iter().take(PULSE_TIMES.len()).map(|head| (head.position * CM, head.field * KV_PER_CM));
        let channels = LEVELS.map(|levels| {
            let electrons = density(record(levels).at(15.0), 0).map(|(x, density)| (x, density / 1e13));
            Series::line(format!("L = {levels}"), electrons).thin()
        });
        [
            Panel::new(gap_axis(), field_axis())
                .title(format!("{name} pulse"))
                .all_series(fields)
                .series(Series::markers("independent solver", peaks, Marker::Cross).color(Color::BLACK)),
            Panel::new(gap_axis(), Axis::linear("electrons (10¹³ cm⁻³)"))
                .title(format!("{name} pulse, 15 ns"))
                .all_series(channels),
        ]
    });
    Figure::new(TARGET.title).panels(panels).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkerboard_is_seen_and_a_peak_is_not() {
        assert!((ripple(&[100.0, 101.0, 99.0, 101.0, 99.0, 100.0]) - 0.02).abs() < 1e-12);
        assert_eq!(ripple(&[9.0, 10.0, 11.0, 10.0, 9.0, 10.0, 11.0, 10.0]), 0.2);
        assert_eq!(ripple(&[1.0, 50.0, 100.0, 60.0, 55.0, 54.0]), 0.0);
    }
}
