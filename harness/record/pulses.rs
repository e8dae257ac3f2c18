//! What each period of the voltage did, summed step by step.

use serde::{Deserialize, Serialize};
use streamer_kernel::Simulation;

use super::front::{self, Front};
use super::observation::Observation;
use crate::case::Case;

/// A front moves by a few cells at most in this many steps.
const STEPS_PER_LOOK: u8 = 8;
/// In a history, a head that moves by more of the gap from row to row is another peak of the field.
const LONGEST_STRIDE: f64 = 0.125;

/// Times that differ by less than this part differ by rounding alone.
const ROUNDING: f64 = 1e-14;

/// A row of pulses.csv.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Pulse {
    /// From 1.
    pub pulse: u64,
    pub start_s: f64,
    pub travel_m: f64,
    pub crossing_s: Option<f64>,
    pub mean_speed_m_s: f64,
    #[serde(rename = "peak_field_V_m")]
    pub peak_field: f64,
    #[serde(rename = "peak_current_A")]
    pub peak_current: f64,
    #[serde(rename = "charge_C")]
    pub charge: f64,
    #[serde(rename = "energy_J")]
    pub energy: f64,
    pub electrons_m2: f64,
    pub positive_ions_m2: f64,
    pub negative_ions_m2: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pulses {
    /// The last is still open.
    pub rows: Vec<Pulse>,
    /// When the gap was first crossed, s.
    pub first_crossing: Option<f64>,
    front: Option<Front>,
    unseen_steps: u8,
    /// The last observation, and the charge that had passed by then, C.
    latest: Observation,
    charge: f64,
}

impl Pulses {
    pub fn new(start: Observation) -> Self {
        let mut pulses = Self { latest: start, ..Self::default() };
        pulses.open(0.0);
        pulses
    }

    /// Estimates the pulses from `start` on, from the accepted rows of a `history`.
    pub fn estimate(case: &Case, start: Observation, history: impl Iterator<Item = Observation>) -> Self {
        let (mut pulses, gap) = (Self::new(start), case.geometry.gap());
        for now in history {
            let before = pulses.latest;
            pulses.add(case, now, 0.5 * (before.current + now.current) * (now.t_s - before.t_s));
            if front::is_above_breakdown(case, now.peak_field) {
                let front = pulses.front.get_or_insert(Front::new(gap, now.t_s, now.head_m));
                if (now.head_m - before.head_m).abs() < LONGEST_STRIDE * gap {
                    front.advance(case, now.t_s, now.head_m);
                }
                pulses.read_front();
            }
        }
        pulses
    }

    /// Notes an accepted step, by whose end `charge` has passed in all, C.
    pub fn note(&mut self, case: &Case, simulation: &Simulation, now: Observation, charge: f64) {
        let passed = charge - std::mem::replace(&mut self.charge, charge);
        self.add(case, now, passed);
        self.unseen_steps += 1;
        let is_near_end = |front: Front| {
            front.is_arriving() || case.output.travel.is_some_and(|most| front.travel() > 0.9 * most)
        };
        if self.unseen_steps >= STEPS_PER_LOOK || self.front.is_none_or(is_near_end) {
            self.look(case, simulation);
        }
    }

    /// Brings the open row's front up to the present state.
    pub fn look(&mut self, case: &Case, simulation: &Simulation) {
        self.unseen_steps = 0;
        match &mut self.front {
            Some(front) => front.look(case, simulation),
            None if front::is_above_breakdown(case, self.latest.peak_field) => {
                self.front = Front::find(case, simulation);
            }
            None => {}
        }
        self.read_front();
    }

    /// The middle of the way that the open row's front has come, m.
    pub fn middle(&self) -> Option<f64> {
        self.front.map(|front| front.middle())
    }

    /// For how long a `row` has run, s, and whether that is a whole period.
    pub fn duration(&self, case: &Case, row: &Pulse) -> (f64, bool) {
        let is_whole = |period: &f64| self.latest.t_s >= row.pulse as f64 * period * (1.0 - ROUNDING);
        case.drive
            .period()
            .filter(is_whole)
            .map_or((self.latest.t_s - row.start_s, false), |period| (period, true))
    }

    fn open(&mut self, start_s: f64) {
        let Observation { electrons_m2, positive_ions_m2, negative_ions_m2, .. } = self.latest;
        let pulse = self.rows.len() as u64 + 1;
        self.rows.push(Pulse {
            pulse,
            start_s,
            electrons_m2,
            positive_ions_m2,
            negative_ions_m2,
            ..Pulse::default()
        });
        self.front = None;
    }

    fn add(&mut self, case: &Case, now: Observation, passed: f64) {
        // Steps land on the end of each period, which the kernel finds by the same product.
        while let Some(end) = case.drive.period().map(|period| self.rows.len() as f64 * period)
            && now.t_s > end * (1.0 + ROUNDING)
        {
            self.open(end);
        }
        let before = std::mem::replace(&mut self.latest, now);
        let Some(row) = self.rows.last_mut() else { return };
        row.charge += passed;
        row.energy += now.energy - before.energy;
        row.peak_field = row.peak_field.max(now.peak_field);
        row.peak_current = row.peak_current.max(now.current.abs());
    }

    fn read_front(&mut self) {
        if let (Some(row), Some(front)) = (self.rows.last_mut(), &self.front) {
            (row.travel_m, row.mean_speed_m_s) = (front.travel(), front.mean_speed());
            row.crossing_s = front.crossed_at.map(|time| time - row.start_s);
            self.first_crossing = self.first_crossing.or(front.crossed_at);
        }
    }
}
