//! The simulations behind the paper's section 4.

pub use streamer_kernel::paper::{NEEDLE as GEOMETRY, PULSES};
use streamer_kernel::{Config, FieldMethod, Geometry, Numerics, TimeOrder, Voltage, paper};

use super::model::Model;
use crate::claims::Effort;

pub const NS: f64 = 1e-9;
const SIZES: [f64; 3] = match GEOMETRY {
    Geometry::PointToPlane { gap, tip_radius, streamer_radius } => [gap, tip_radius, streamer_radius],
    _ => panic!("the paper has a tip"),
};
pub const GAP: f64 = SIZES[0];
pub const TIP_RADIUS: f64 = SIZES[1];
pub const STREAMER_RADIUS: f64 = SIZES[2];
const SHAPE: [f64; 4] = match PULSES {
    Voltage::Pulses { value, rise, width, period } => [value, rise, width, period],
    _ => panic!("the paper has pulses"),
};
pub const VOLTAGE: f64 = SHAPE[0];
pub const RISE: f64 = SHAPE[1];
pub const WIDTH: f64 = SHAPE[2];
pub const PERIOD: f64 = SHAPE[3];
/// Electrons and each kind of ion at the end of a steady period, m⁻³, according to the independent solver.
const BEFORE_STEADY_PULSE: (f64, f64) = (6.726e9, 4.9985e16);

/// The paper's usual η, and the mesh of its Table 1 and its pulses.
pub const TOLERANCE: f64 = 1e-4;
pub const LEVELS: u8 = 11;
/// The period that the paper shows as steady, counted from 1.
pub const STEADY_PERIOD: usize = 4;
/// The periods that the paper's figures show in detail.
pub const DETAILED_PERIODS: usize = 6;
/// The last time in a period that is sampled, ns.
pub const END_OF_PERIOD: f64 = 99_972.0;
/// When a single pulse is sampled, ns.
pub const PULSE_TIMES: [f64; 4] = [5.0, 10.0, 12.0, 15.0];
pub const REFERENCE_LEVELS: u8 = 12;
/// Both its decoupling and its splitting step, s.
const REFERENCE_STEP: f64 = 1e-14;
/// The order study lasts 2¹⁰ steps of the reference.
pub const ORDER_DOUBLINGS: u8 = 10;

/// When the constant-voltage case is sampled: every half nanosecond up to 10 ns.
pub fn streamer_times() -> impl Iterator<Item = f64> {
    (1..=20).map(|half| f64::from(half) * 0.5 * NS)
}

/// The run of repeated pulses.
pub fn pulses(effort: Effort) -> Run {
    Run::Pulses { periods: if effort == Effort::Quick { DETAILED_PERIODS } else { 100 } }
}

/// One simulation. Equal runs are done once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Run {
    /// The constant-voltage case on an adaptive mesh.
    Streamer { levels: u8, tolerance: f64 },
    /// The same case with the `direct` field, to be timed up to `end` ns.
    Direct { adaptive: bool, end: f64 },
    /// The adapted mesh of that case's initial state.
    InitialMesh { levels: u8 },
    /// The reference solution, read from its stored densities.
    StoredReference,
    /// The reference solution, computed.
    Reference,
    /// 10.24 ps from the reference's last state, with Δt = 2^`doublings` of its steps.
    Order { first_order: bool, doublings: u8 },
    /// Whole periods of pulses.
    Pulses { periods: usize },
    /// The plateau of the first pulse, or of one from the steady state.
    Pulse { steady: bool, levels: u8 },
}

impl Run {
    /// Rough CPU seconds, to start long runs first and to weight the progress bar.
    pub fn cost(self) -> f64 {
        match self {
            Self::InitialMesh { .. } | Self::StoredReference => 0.05,
            Self::Streamer { tolerance, .. } => 0.6 * (TOLERANCE / tolerance).sqrt(),
            Self::Order { .. } | Self::Pulse { .. } => 0.6,
            Self::Direct { adaptive, end } => end * if adaptive { 0.2 } else { 10.0 },
            Self::Pulses { periods } => 3.0 * periods as f64,
            Self::Reference => 600.0,
        }
    }

    pub fn needs_stored_reference(self) -> bool {
        matches!(self, Self::StoredReference | Self::Order { .. })
    }

    pub fn config(self, model: &Model) -> Config<'static> {
        let usual = |levels| model.numerics(levels, TOLERANCE);
        match self {
            Self::Streamer { levels, tolerance } => constant(model.numerics(levels, tolerance)),
            Self::InitialMesh { levels } => constant(model.numerics(levels, 1e-2)),
            Self::Direct { adaptive, .. } => {
                let mut numerics = usual(LEVELS);
                numerics.field = FieldMethod::Direct;
                numerics.adaptive_mesh = adaptive;
                constant(numerics)
            }
            Self::StoredReference | Self::Reference => {
                let mut numerics = usual(REFERENCE_LEVELS);
                numerics.adaptive_mesh = false;
                numerics.fixed_step = Some(REFERENCE_STEP);
                numerics.fixed_splitting_step = Some(REFERENCE_STEP);
                constant(numerics)
            }
            Self::Order { first_order, doublings } => {
                let mut config = Self::Reference.config(model);
                config.numerics.fixed_step = Some(order_step(doublings));
                if first_order {
                    config.numerics.time_order = TimeOrder::First;
                }
                config
            }
            Self::Pulses { .. } => pulsed(usual(LEVELS), false),
            Self::Pulse { steady, levels } => pulsed(usual(levels), steady),
        }
    }
}

/// Δt of the order study, s.
pub fn order_step(doublings: u8) -> f64 {
    REFERENCE_STEP * f64::from(1 << doublings)
}

fn constant(numerics: Numerics) -> Config<'static> {
    let mut config = paper::streamer();
    config.numerics = numerics;
    config
}

fn pulsed(numerics: Numerics, steady: bool) -> Config<'static> {
    let (mut config, (electrons, ions)) = (paper::pulses(), BEFORE_STEADY_PULSE);
    if steady {
        let initial = &mut config.initial;
        (initial.electrons, initial.positive_ions, initial.negative_ions) = (electrons, ions, ions);
    }
    config.numerics = numerics;
    config
}
