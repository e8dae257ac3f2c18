//! One simulation, from a case to its folder of results.

pub mod thinning;
