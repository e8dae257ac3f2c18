//! The peaks of a voltage that is already on at t = 0.
//!
//! The initial plasma then screens the field within its relaxation time. The field and the current of that
//! instant belong to the initial state, and not to the discharge that follows it.

use serde::{Deserialize, Serialize};

use super::observation::Observation;
use super::pulses::Pulse;

/// The transient is over once the current has fallen by this factor, and has stopped falling quickly:
const FALL: f64 = 2.0;
/// as a lower power of the time than this.
const SLOW: f64 = 0.1;

/// The time and the magnitude of the last current, while the transient lasts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SwitchingOn(Option<[f64; 2]>);

impl SwitchingOn {
    pub fn new(start: &Observation, threshold: f64) -> Self {
        Self((start.voltage.abs() > threshold).then_some([0.0, start.current.abs()]))
    }

    /// Starts the peaks of the open `row` afresh when the transient is over.
    pub fn note(&mut self, now: &Observation, row: &mut Pulse) {
        let (Some([time, before]), current) = (self.0.take(), now.current.abs()) else { return };
        // A current that has grown far beyond its start is that of the discharge.
        if row.pulse > 1 || row.travel_m > 0.0 && current >= row.peak_current {
            return;
        }
        if FALL * current < row.peak_current && (before / current).ln() < SLOW * (now.t_s / time).ln() {
            (row.peak_field, row.peak_current) = (now.peak_field, current);
        } else {
            self.0 = Some([now.t_s, current]);
        }
    }
}
