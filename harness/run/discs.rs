//! The radius with which the discs best follow the head of an axisymmetric run.
//!
//! The heads are compared at even times, from when the field first passes breakdown until the head has come
//! farthest in the first period, nears the other electrode or leaves the axis. The radius makes the sum of their squared
//! distances least.

use streamer_kernel::{Bump, Constituent, Geometry, Numerics, Simulation};

use crate::case::Case;
use crate::record::observation::Observation;
use crate::record::quantities::Quantity;
use crate::record::summary::Discs;
use crate::record::{Record, is_above_breakdown};
use crate::threads::both;
use crate::units::round_to_digits;

const TIMES: usize = 16;
/// A head that moves by less of the gap fits any radius.
const LEAST_TRAVEL: f64 = 0.02;
/// Within this part of the gap from an electrode, a head no longer runs freely.
const ARRIVAL: f64 = 0.1;
/// The factors between the radii tried, as powers of two. The last leaves about 1 %.
const STRIDES: [f64; 7] = [1.0, 0.5, 0.25, 0.125, 0.0625, 0.031_25, 0.015_625];
/// The discs' own error is then far below their distance from the true head.
const TOLERANCE: f64 = 1e-3;
const MOST_LEVELS: u8 = 12;
/// Discs that need more have crossed the gap too soon.
const MOST_STEPS: u64 = 3000;

/// A time, and where the head was, m.
type Mark = (f64, f64);

pub fn fit(case: &Case, record: &Record) -> Option<Discs> {
    if !record.has(Quantity::Radius) || case.is_copy {
        return None;
    }
    let (marks, radius) = marks(case, record)?;
    let gap = case.geometry.gap();
    let trial = |radius: f64| {
        let radius = round_to_digits(radius.clamp(1e-3 * gap, 10.0 * gap), 3);
        let heads = heads(case, record.findings.limits.used.levels, radius, &marks);
        let squares = heads.iter().zip(&marks).map(|(head, mark)| (head - mark.1).powi(2));
        (squares.sum::<f64>() + (marks.len() - heads.len()) as f64 * gap * gap, radius, heads)
    };
    let mut best = trial(radius);
    for stride in STRIDES {
        let [smaller, larger] = both([-stride, stride].map(|power| best.1 * power.exp2()), &trial);
        best = [best, smaller, larger].into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    }
    let (_, streamer_radius_m, head_m) = best;
    let head_error_m =
        head_m.iter().zip(&marks).map(|(head, mark)| (head - mark.1).abs()).fold(0.0, f64::max);
    let t_s = marks.iter().map(|mark| mark.0).collect();
    (head_m.len() == marks.len()).then_some(Discs { streamer_radius_m, head_error_m, t_s, head_m })
}

/// What to follow, and the radius at the middle of it.
fn marks(case: &Case, record: &Record) -> Option<(Vec<Mark>, f64)> {
    let end = [
        case.drive.period(),
        record.tallies.pulses.first_crossing,
        record.findings.branching.0.first().map(|first| first.time),
    ]
    .into_iter()
    .flatten()
    .fold(f64::MAX, f64::min);
    let states = record.history.rows().filter(|attempt| attempt.accepted).map(|attempt| &attempt.after);
    let mut active: Vec<_> =
        states.filter(|now| now.t_s < end && is_above_breakdown(case, now.peak_field)).collect();
    let (first, gap) = (*active.first()?, case.geometry.gap());
    let is_arriving = |now: &&Observation| {
        now.head_m.min(gap - now.head_m) < ARRIVAL * gap
            && (now.head_m - first.head_m).abs() > 3.0 * ARRIVAL * gap
    };
    active.truncate(active.iter().position(is_arriving).unwrap_or(usize::MAX));
    let travel = |head: f64| (head - first.head_m).abs();
    let last = active.iter().rev().max_by(|a, b| travel(a.head_m).total_cmp(&travel(b.head_m)))?;
    let at = |index: usize| {
        let time = last.t_s - (last.t_s - first.t_s) * (TIMES - index) as f64 / TIMES as f64;
        active[active.partition_point(|now| now.t_s < time)]
    };
    let mut marks: Vec<_> = (1..=TIMES).map(|index| (at(index).t_s, at(index).head_m)).collect();
    marks.dedup();
    (travel(last.head_m) > LEAST_TRAVEL * gap).then(|| (marks, at(TIMES / 2).optional[Quantity::Radius]))
}

/// Of discs of this `radius` at the times of the `marks`, for as long as they run.
fn heads(case: &Case, levels: u8, streamer_radius: f64, marks: &[Mark]) -> Vec<f64> {
    let (mut config, gap, arena) = (case.config(), case.geometry.gap(), Bump::new());
    let capacitance = config.least_capacitance();
    config.electrodes.circuit.iter_mut().for_each(|circuit| {
        circuit.capacitance.get_or_insert(capacitance);
        circuit.area = std::f64::consts::PI * streamer_radius * streamer_radius;
    });
    // Between discs, neutral species stay where they are made.
    let resting = |species: &Constituent| Constituent::new(species.charge, species.mobility, species.initial);
    let constituents: Vec<_> =
        config.chemistry.iter().flat_map(|list| list.constituents).map(resting).collect();
    config.chemistry.iter_mut().for_each(|list| list.constituents = &constituents);
    config.geometry = match (case.geometry.rod(), case.geometry.tip_radius()) {
        (Some(rod), _) => Geometry::RodToPlane { gap, rod, streamer_radius },
        (_, Some(tip_radius)) => Geometry::PointToPlane { gap, tip_radius, streamer_radius },
        _ => Geometry::PlaneToPlane { gap, streamer_radius },
    };
    let (own, numerics) = (config.numerics, &mut config.numerics);
    *numerics = Numerics::default();
    numerics.set_tolerance(TOLERANCE);
    (numerics.levels, numerics.max_leaves) = (levels.max(own.levels).min(MOST_LEVELS), 1024);
    (numerics.density_floor, numerics.backend) = (own.density_floor, own.backend);
    let Ok(mut discs) = Simulation::new(&config, &case.gas, &arena) else {
        return Vec::new();
    };
    let head_at = |&(time, _): &Mark| {
        while discs.time() < time {
            discs.step(time).ok().filter(|_| discs.counters().accepted_steps < MOST_STEPS)?;
        }
        Some(discs.head().position)
    };
    marks.iter().map_while(head_at).collect()
}
