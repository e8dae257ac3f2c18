//! The `[output]` table: when to stop, to take snapshots and to save.

use streamer_kernel::Geometry;

use super::reader::{Choice, Number, Reader};
use super::resolved::{Resolved, Setting};
use crate::units::{
    self,
    Dimension::{Length, Time},
};

const PERIODS: &str = "output.periods";
const MAX_SNAPSHOTS: usize = 10_000;
const END_RANGE: std::ops::RangeInclusive<f64> = 1e-18..=1e6;
/// Times closer than this fraction are one time written in two ways.
const SAME_TIME: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stop {
    End,
    Crossing,
    /// Or a crossing.
    Branching,
}

#[derive(Clone, Debug)]
pub struct Schedule {
    /// s.
    pub end: f64,
    /// What completes the run before that: an event, or a front's travel, m.
    stop: Stop,
    pub travel: Option<f64>,
    /// Of the snapshots, increasing; the last is `end`.
    pub times: Vec<f64>,
    /// Wall-clock time between checkpoints, s.
    pub checkpoint_interval: f64,
}

impl Schedule {
    /// For a voltage of this `period`, s.
    pub fn read(case: &mut Reader, geometry: &Geometry, period: Option<f64>) -> Result<Self, String> {
        let end = end(case, period)?;
        if !END_RANGE.contains(&end) {
            return Err(case.fault("output.end", "must be between 1e-18 and 1e6 s"));
        }
        let stop = stop(case, geometry)?;
        let travel = case.optional("output.travel", Length)?;
        if travel.is_some_and(|travel| travel <= 0.0 || travel > geometry.gap()) {
            return Err(case.fault("output.travel", "must be positive, and at most geometry.gap"));
        }
        let mut times = listed_times(case, end)?;
        times.extend(regular_times(case, end)?);
        times.retain(|&time| time < end * (1.0 - SAME_TIME));
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later <= *earlier * (1.0 + SAME_TIME));
        times.push(end);

        const INTERVAL: &str = "output.checkpoint_interval";
        let checkpoint_interval = case.or(INTERVAL, Time, 10.0)?;
        if checkpoint_interval < 1e-3 {
            return Err(case.fault(INTERVAL, "is wall-clock time, and must be at least 1 ms"));
        }
        Ok(Self { end, stop, travel, times, checkpoint_interval })
    }

    pub fn stops_at_crossing(&self) -> bool {
        self.stop != Stop::End
    }

    pub fn stops_at_branching(&self) -> bool {
        self.stop == Stop::Branching
    }

    /// Whether the run may be complete before its end.
    pub fn may_stop(&self) -> bool {
        self.stops_at_crossing() || self.travel.is_some()
    }

    /// An old end that lies before the new one stays as a snapshot.
    pub fn move_end(&mut self, end: f64, resolved: &mut Resolved) {
        if end != self.end {
            self.times.retain(|&time| time < end);
            resolved.replace("output.end", Some(Setting::Quantity(end, Time)));
            resolved.replace("output.times", Some(Setting::times(&self.times)));
            resolved.replace("output.every", None);
            self.times.push(end);
            self.end = end;
        }
    }
}

/// A number of periods is resolved as the time at which they end.
fn end(case: &mut Reader, period: Option<f64>) -> Result<f64, String> {
    const END: &str = "output.end";
    case.retire(END, PERIODS);
    case.retire(PERIODS, END);
    let Some(periods) = case.peek(PERIODS, Number)? else {
        return case.required(END, Time, "10 ns");
    };
    match period {
        _ if case.has(END) => {
            Err(case.fault(PERIODS, "it stands in place of output.end; remove one of them"))
        }
        _ if periods <= 0.0 => Err(case.fault(PERIODS, "must be positive")),
        None => Err(case.fault(PERIODS, "this voltage does not repeat; give output.end")),
        Some(period) => case.or(END, Time, periods * period),
    }
}

fn stop(case: &mut Reader, geometry: &Geometry) -> Result<Stop, String> {
    const KEY: &str = "output.stop";
    let choices = Choice(&[("end", Stop::End), ("crossing", Stop::Crossing), ("branching", Stop::Branching)]);
    let stop = case.optional(KEY, choices)?.unwrap_or(Stop::End);
    if stop == Stop::Branching && !geometry.is_axisymmetric() && !case.is_outdated_by(KEY, "geometry.model") {
        return Err(case.fault(
            KEY,
            "a head can leave the axis only with geometry.model = \"axisymmetric\"; write \"crossing\"",
        ));
    }
    Ok(if stop == Stop::Branching && !geometry.is_axisymmetric() { Stop::Crossing } else { stop })
}

fn listed_times(case: &mut Reader, end: f64) -> Result<Vec<f64>, String> {
    const KEY: &str = "output.times";
    let mut times = case.list(KEY, Time)?;
    if times.len() > MAX_SNAPSHOTS {
        return Err(case.fault(KEY, format!("the limit is {MAX_SNAPSHOTS} snapshots")));
    }
    if ["output.end", PERIODS, "voltage.period", "voltage.frequency"]
        .iter()
        .any(|governor| case.is_outdated_by(KEY, governor))
    {
        times.retain(|&time| time <= end);
    }
    if let Some(&time) = times.iter().find(|time| !(0.0..=end).contains(*time)) {
        let (time, end) = (units::format(time, Time), units::format(end, Time));
        let cause = format!("{time} is not between 0 and output.end ({end}); change one of them");
        return Err(case.fault(KEY, cause));
    }
    case.resolved.push(KEY, Setting::times(&times));
    Ok(times)
}

fn regular_times(case: &mut Reader, end: f64) -> Result<Vec<f64>, String> {
    const KEY: &str = "output.every";
    let Some(every) = case.optional(KEY, Time)? else {
        return Ok(Vec::new());
    };
    let count = (end / every).round();
    if every <= 0.0 || count > MAX_SNAPSHOTS as f64 {
        let least = units::format(end / MAX_SNAPSHOTS as f64, Time);
        let cause = format!("must be at least {least}: the limit is {MAX_SNAPSHOTS} snapshots");
        return Err(case.fault(KEY, cause));
    }
    // Rounded, so that three times 1 ns is the 3e-9 that a script looks for.
    let multiple = |index| units::round_to_digits(index as f64 * every, 15);
    Ok((1..=count as usize).map(multiple).collect())
}
