//! Simulator of streamer discharges.

fn main() {}
