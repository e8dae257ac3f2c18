//! Running a discharge, and the ways in which its memory can be too small.

use streamer_kernel::paper::AIR;
use streamer_kernel::{Backend, Config, Error, Simulation, Species};

use crate::{Board, report};

/// Where a discharge runs and reports.
pub struct Demonstration<'a> {
    /// Has the console.
    pub board: &'a mut dyn Board,
    /// The memory that the simulation lives in.
    pub block: &'a mut [u8],
    /// The vector instructions to use.
    pub backend: Backend,
}

impl Demonstration<'_> {
    /// Runs `config` until the time `end`, s, and then tries it in a block that is one byte short. Returns the
    /// cells that the first step needed.
    pub(crate) fn run(&mut self, config: &Config, end: f64) -> Result<usize, Error> {
        let needed = Simulation::required_bytes(config)?;
        report(self.board, "simd", &self.backend.name());
        report(self.board, "arena_bytes", &needed);
        let first_cells = self.propagate(config, end)?;
        self.fail("short_arena", config, needed - 1, end);
        Ok(first_cells)
    }

    #[inline(never)]
    fn propagate(&mut self, config: &Config, end: f64) -> Result<usize, Error> {
        let (board, mut config) = (&mut *self.board, *config);
        config.numerics.backend = self.backend;
        let simulation = &mut Simulation::in_buffer(&config, &AIR, self.block)?;
        let before = board.instructions();
        let mut first_cells = simulation.cells();
        while simulation.time() == 0.0 {
            simulation.step(end)?;
            first_cells = first_cells.max(simulation.cells());
        }
        simulation.advance_to(end)?;
        let after = board.instructions();

        report_state(board, &["time_s", "head_m", "peak_field_V_m", "voltage_V", "energy"], simulation);
        let counters = simulation.counters();
        let steps = counters.accepted_steps + counters.rejected_steps;
        report(board, "cells", &simulation.cells());
        report(board, "steps", &steps);
        report(board, "digest", &digest(simulation));
        if let Some((before, after)) = before.zip(after) {
            report(board, "instructions", &(after - before));
        }
        Ok(first_cells)
    }

    /// Reports how a run in at most so many `bytes` ends, and the state that an error in a step leaves.
    #[inline(never)]
    pub(crate) fn fail(&mut self, name: &str, config: &Config, bytes: usize, end: f64) {
        let (board, mut config, bytes) = (&mut *self.board, *config, bytes.min(self.block.len()));
        config.numerics.backend = self.backend;
        match &mut Simulation::in_buffer(&config, &AIR, &mut self.block[..bytes]) {
            Err(error) => report(board, name, error),
            Ok(simulation) => match simulation.advance_to(end) {
                Ok(()) => report(board, name, &"no error"),
                Err(error) => {
                    report(board, name, &error);
                    report_state(board, &["left_time_s", "left_head_m", "left_peak_field_V_m"], simulation);
                    let valid = densities(simulation).all(|n| n.is_finite() && n >= 0.0);
                    report(board, "left_valid", &valid);
                }
            },
        }
    }
}

/// As many of these values as there are `names`. The energy is in J/m², and in (r, z) in J.
fn report_state(board: &mut dyn Board, names: &[&str], simulation: &Simulation) {
    let head = simulation.head();
    let values =
        [simulation.time(), head.position, head.field, simulation.voltage(), simulation.deposited_energy()];
    for (name, value) in names.iter().zip(values) {
        report(board, name, &format_args!("{value:.16e}"));
    }
}

/// On the axis: of the three kinds of charge, and then of the species of a list.
fn densities(simulation: &Simulation) -> impl Iterator<Item = f64> {
    let listed = (0..).map(|index| simulation.constituent(index));
    let listed = listed.take_while(|density| cfg!(feature = "chemistry") && !density.is_empty());
    Species::ALL.into_iter().map(|species| simulation.density(species)).chain(listed).flatten().copied()
}

/// FNV-1a of all densities, to tell whether two targets agree bit for bit.
fn digest(simulation: &Simulation) -> u64 {
    densities(simulation)
        .flat_map(f64::to_le_bytes)
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
