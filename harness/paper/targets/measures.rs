//! Measures that several targets take.

use crate::paper::records::Snapshot;

/// How far the head of `ours` is ahead of that of `other`, µm. The streamer moves towards x = 0.
pub fn lead_um(ours: &Snapshot, other: &Snapshot) -> f64 {
    (other.head - ours.head) * 1e6
}

/// By how much the peak field of `ours` exceeds that of `other`, in percent.
pub fn excess_percent(ours: &Snapshot, other: &Snapshot) -> f64 {
    (ours.peak_field / other.peak_field - 1.0) * 100.0
}
