//! The simulations behind the paper's section 4.

use streamer_kernel::{
    Bump, Config, Error, FieldMethod, Geometry, Numerics, Seed, Simulation, TimeOrder, Voltage,
};

use super::history::History;
use super::model::Model;
use super::records::{Record, Snapshot};
use super::reference::{self, Densities};

pub const NS: f64 = 1e-9;
pub const GAP: f64 = 0.01;
pub const TIP_RADIUS: f64 = 324e-6;
pub const STREAMER_RADIUS: f64 = 0.5e-3;
pub const GEOMETRY: Geometry =
    Geometry::PointToPlane { gap: GAP, tip_radius: TIP_RADIUS, streamer_radius: STREAMER_RADIUS };
pub const VOLTAGE: f64 = 13e3;
pub const RISE: f64 = 2.0 * NS;
pub const WIDTH: f64 = 15.0 * NS;
pub const PERIOD: f64 = 1e-4;
pub const PULSES: Voltage = Voltage::Pulses { value: VOLTAGE, rise: RISE, width: WIDTH, period: PERIOD };
const SEEDS: &[Seed] = &[Seed::new(1e20, GAP, 0.27e-3)];
/// Electrons and each kind of ion before the first pulse, m⁻³.
const BEFORE_FIRST_PULSE: (f64, f64) = (1e7, 1e15);
/// The same at the end of a steady period, according to the independent solver.
const BEFORE_STEADY_PULSE: (f64, f64) = (6.726e9, 4.9985e16);

/// The paper's usual η, and the mesh of its Table 1 and its pulses.
pub const TOLERANCE: f64 = 1e-4;
pub const LEVELS: u8 = 11;
/// The period that the paper shows as steady, counted from 1.
pub const STEADY_PERIOD: usize = 4;
/// When a period is sampled, from its start, ns. By 20 ns the head has stopped.
const PERIOD_TIMES: [f64; 6] = [10.0, 15.0, 17.0, 20.0, 50.0, END_OF_PERIOD];
pub const END_OF_PERIOD: f64 = 99_972.0;
/// When a single pulse is sampled, ns.
pub const PULSE_TIMES: [f64; 4] = [5.0, 10.0, 12.0, 15.0];
/// The order study lasts 2¹⁰ steps of the reference.
pub const ORDER_DOUBLINGS: u8 = 10;

/// When the constant-voltage case is sampled: every half nanosecond up to 10 ns.
pub fn streamer_times() -> impl Iterator<Item = f64> {
    (1..=20).map(|half| f64::from(half) * 0.5 * NS)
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
                let mut numerics = usual(reference::LEVELS);
                numerics.adaptive_mesh = false;
                numerics.fixed_step = Some(reference::STEP);
                numerics.fixed_splitting_step = Some(reference::STEP);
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
            Self::Pulses { .. } => pulsed(usual(LEVELS), BEFORE_FIRST_PULSE),
            Self::Pulse { steady: false, levels } => pulsed(usual(levels), BEFORE_FIRST_PULSE),
            Self::Pulse { steady: true, levels } => pulsed(usual(levels), BEFORE_STEADY_PULSE),
        }
    }

    /// Simulates, and tells `progress` the fraction done. `stored` is the stored reference.
    pub fn execute(
        self,
        model: &Model,
        stored: &[Densities],
        progress: &mut dyn FnMut(f64),
    ) -> Result<Record, Error> {
        let clock = cpu_time::ThreadTime::now();
        let arena = Bump::new();
        let config = self.config(model);
        let mut simulation = Simulation::new(&config, model, &arena)?;
        let simulation = &mut simulation;
        let load = |simulation: &mut Simulation, time: f64, densities: &Densities| {
            let levels = [reference::LEVELS; reference::CELLS];
            simulation.load(time, &levels, densities.each_ref().map(Vec::as_slice))
        };
        let mut record = Record::default();
        match self {
            Self::InitialMesh { .. } => record.snapshots.push(Snapshot::of(simulation)),
            Self::Direct { end, .. } => {
                sample(
                    simulation,
                    (1..=10).map(|tenth| f64::from(tenth) / 10.0 * end * NS).collect(),
                    progress,
                )?;
            }
            Self::Streamer { .. } | Self::Reference => {
                record.snapshots = sample(simulation, streamer_times().collect(), progress)?;
            }
            Self::Pulse { .. } => {
                let times = PULSE_TIMES.map(|time| time * NS).to_vec();
                record.snapshots = sample(simulation, times, progress)?;
            }
            Self::StoredReference => {
                for (time, densities) in streamer_times().zip(stored) {
                    load(simulation, time, densities)?;
                    record.snapshots.push(Snapshot::of(simulation));
                }
            }
            Self::Order { doublings, .. } => {
                // The voltage is constant, so the clock may restart. Steps then add up exactly.
                load(simulation, 0.0, &stored[stored.len() - 1])?;
                for step in 1..=1 << (ORDER_DOUBLINGS - doublings) {
                    simulation.advance_to(f64::from(step) * order_step(doublings))?;
                }
                record.snapshots.push(Snapshot::of(simulation));
            }
            Self::Pulses { periods } => record = repeat_pulses(simulation, periods, progress)?,
        }
        record.cpu_seconds = clock.elapsed().as_secs_f64();
        Ok(record)
    }
}

/// Δt of the order study, s.
pub fn order_step(doublings: u8) -> f64 {
    reference::STEP * f64::from(1 << doublings)
}

/// Section 4.1.
fn constant(numerics: Numerics) -> Config<'static> {
    let mut config = Config::new(GEOMETRY, Voltage::Constant(VOLTAGE));
    config.initial.electrons = 1e14;
    config.initial.positive_ions = 1e14;
    config.initial.seeds = SEEDS;
    config.numerics = numerics;
    config
}

/// Section 4.2.
fn pulsed(numerics: Numerics, (electrons, ions): (f64, f64)) -> Config<'static> {
    let mut config = Config::new(GEOMETRY, PULSES);
    config.initial.electrons = electrons;
    config.initial.positive_ions = ions;
    config.initial.negative_ions = ions;
    config.numerics = numerics;
    config
}

fn sample(
    simulation: &mut Simulation,
    times: Vec<f64>,
    progress: &mut dyn FnMut(f64),
) -> Result<Vec<Snapshot>, Error> {
    let snapshot = |(index, &time): (usize, &f64)| {
        simulation.advance_to(time)?;
        progress((index + 1) as f64 / times.len() as f64);
        Ok(Snapshot::of(simulation))
    };
    times.iter().enumerate().map(snapshot).collect()
}

/// Every period stops at the same times, so that a shorter run is the start of a longer one.
fn repeat_pulses(
    simulation: &mut Simulation,
    periods: usize,
    progress: &mut dyn FnMut(f64),
) -> Result<Record, Error> {
    let mut record = Record::default();
    for period in 1..=periods {
        let start = (period - 1) as f64 * PERIOD;
        let mut history = History::new(period);
        let mut advance = |simulation: &mut Simulation, until: f64| {
            while simulation.time() < until {
                let step = simulation.step(until)?;
                history.add(step.time - start, &step, simulation);
            }
            Ok(())
        };
        for offset in PERIOD_TIMES {
            advance(simulation, start + offset * NS)?;
            if [1, STEADY_PERIOD, periods].contains(&period) {
                record.snapshots.push(Snapshot::of(simulation));
            }
        }
        advance(simulation, period as f64 * PERIOD)?;
        record.periods.push(history);
        progress(period as f64 / periods as f64);
    }
    Ok(record)
}
