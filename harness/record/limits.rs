//! The resolution that a run has used, and the limits that kept it from more.
//!
//! The error of cells that are too wide grows with the ionization in them. A limit is reached when that passes
//! a fixed amount, so the warning does not depend on what the run does afterwards.

use serde::{Deserialize, Serialize};
use streamer_kernel::{Limit, Shortfall, Simulation, Walls};

use crate::case::{Case, LEVELS, RADIAL_CELLS};
use crate::units::{self, Dimension};

/// Accepted steps from one look at the shortfalls to the next.
pub const STEPS_PER_LOOK: u64 = 8;
pub const MOST_LEVELS: u8 = 24;
pub const MOST_CELLS: usize = 512;
const LIMITS: [Limit; 3] = [Limit::Levels, Limit::Leaves, Limit::RadialCells];
/// A start, or an arrival at an electrode, may be too sharp for so many factors e without harm: between
/// open walls, and between those that absorb, where a sheath ionizes far faster.
const TOLERATED_GAIN: [f64; 2] = [50.0, 200.0];
/// Suggested cells are this many times finer than those that would just not warn. Wide cells also understate
/// how steep a profile is.
const MARGIN: f64 = 2.0;
/// As a part of the gap.
const NEAR_WALL: f64 = 0.1;

/// The `resolution` of summary.json.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Resolution {
    pub levels: u8,
    pub radial_cells: Option<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Limits {
    pub used: Resolution,
    /// Whether it goes on from a run of a version that had a fixed resolution.
    pub is_inherited: bool,
    last_look: f64,
    /// For each of [`LIMITS`]: the factors e that avalanches have gained in cells that it kept too wide, each
    /// times their excess; and where that became too many.
    gained: [f64; 3],
    reached: [Option<Reached>; 3],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Reached {
    time: f64,
    position: f64,
    excess: f64,
}

impl Limits {
    pub fn new(simulation: &Simulation) -> Self {
        let mut limits = Self { last_look: simulation.time(), ..Self::default() };
        limits.note(simulation);
        limits
    }

    pub fn note(&mut self, simulation: &Simulation) {
        let used = &mut self.used;
        used.levels = simulation.levels().iter().copied().fold(used.levels, u8::max);
        used.radial_cells = used.radial_cells.max(simulation.section().map(|section| section.columns()));
    }

    /// Gives the warnings that are new.
    pub fn look(
        &mut self,
        case: &Case,
        time: f64,
        shortfalls: impl Iterator<Item = Shortfall>,
    ) -> Vec<String> {
        let (elapsed, mut warnings) = (time - std::mem::replace(&mut self.last_look, time), Vec::new());
        let tolerated = TOLERATED_GAIN[usize::from(case.electrodes.walls != Walls::Open)];
        for Shortfall { limit, position, excess, ionization_rate, .. } in shortfalls {
            let Some(index) = LIMITS.iter().position(|&known| known == limit) else { continue };
            self.gained[index] += elapsed * ionization_rate * excess;
            if self.gained[index] > tolerated && self.reached[index].is_none() {
                let reached = self.reached[index].insert(Reached { time, position, excess });
                warnings.push(reached.warning(case, limit));
            }
        }
        warnings
    }

    pub fn warnings(&self, case: &Case) -> Vec<String> {
        let reached = self.reached.iter().zip(LIMITS);
        reached.filter_map(|(reached, limit)| Some(reached.as_ref()?.warning(case, limit))).collect()
    }

    pub fn suggested_levels(&self, case: &Case) -> Option<u8> {
        Some(self.reached[0]?.levels(case))
    }

    pub fn suggested_cells(&self, case: &Case) -> Option<usize> {
        Some(self.reached[2]?.radial_cells(case))
    }
}

impl Reached {
    fn levels(&self, case: &Case) -> u8 {
        // A level to spare costs little, and a sheath goes on thinning after it is first too thin.
        let more = 1 + (MARGIN * self.excess).log2().ceil() as u8;
        case.numerics.finest_level().saturating_add(more).min(MOST_LEVELS)
    }

    fn radial_cells(&self, case: &Case) -> usize {
        let cells = case.numerics.max_radial_cells.unwrap_or(case.numerics.radial_cells) as f64;
        ((MARGIN * self.excess * cells).min(MOST_CELLS as f64) as usize).next_multiple_of(16)
    }

    fn warning(&self, case: &Case, limit: Limit) -> String {
        let (numerics, gap) = (&case.numerics, case.geometry.gap());
        let is_at_wall =
            case.electrodes.walls != Walls::Open && self.position.min(gap - self.position) < NEAR_WALL * gap;
        let what = if is_at_wall { "the avalanche or the sheath at the electrode" } else { "the front" };
        let raise = |[key, most]: [&str; 2], adapts: bool, [now, next]: [usize; 2]| match (next > now, adapts)
        {
            (false, _) => format!("{most} can be no higher, so shorten the run or the gap"),
            (true, true) => format!("raise {most} from {now} to {next} or more"),
            (true, false) if !numerics.adaptive_mesh => format!("raise {key} from {now} to {next} or more"),
            (true, false) => format!("raise {key} from {now} to {next} or more, or else {most}"),
        };
        let (cells, remedy) = match limit {
            Limit::Levels => {
                let finest = numerics.finest_level();
                (
                    format!(
                        "the finest cells ({})",
                        units::rounded(gap / f64::from(1 << finest), 3, Dimension::Length)
                    ),
                    raise(
                        LEVELS,
                        numerics.max_levels.is_some(),
                        [finest, self.levels(case)].map(usize::from),
                    ),
                )
            }
            Limit::RadialCells => {
                let now = numerics.max_radial_cells.unwrap_or(numerics.radial_cells);
                let remedy =
                    raise(RADIAL_CELLS, numerics.max_radial_cells.is_some(), [now, self.radial_cells(case)]);
                ("the cells across the axis".into(), remedy)
            }
            _ => (format!("{} leaves", numerics.max_leaves), "raise numerics.max_leaves".into()),
        };
        format!(
            "at t = {} and x = {}, {cells} do not resolve {what}, so results are in doubt from then on; {remedy}",
            units::rounded(self.time, 3, Dimension::Time),
            units::rounded(self.position, 4, Dimension::Length),
        )
    }
}
