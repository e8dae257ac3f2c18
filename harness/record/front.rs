//! How far the fronts of one pulse have come, and when one has crossed the gap.
//!
//! The largest field will not do: it may sit in a sheath at the tip while a front moves on, and it
//! wanders anywhere in an afterglow. A front here is a peak of ionization where electrons multiply,
//! joined by ions to the place that the discharge has reached. Its position is that of the field's
//! peak just ahead, as for the head. A negative tip may have a cloud with no such peak, in which the space
//! charge holds the field at breakdown. The edge of that cloud is a front too.

use serde::{Deserialize, Serialize};
use streamer_kernel::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use streamer_kernel::{Simulation, Species};

use crate::case::Case;

/// A peak is this many times as high as what lies on either side of it.
const CONTRAST: f64 = 2.0;
/// Fainter peaks than this part of the highest are no fronts, and fewer ions than this part of a
/// front's do not join it to the rest.
const FAINTEST: f64 = 1e-3;
/// In gaps: a front this near an electrode is about to arrive, and this near it has arrived.
const APPROACH: f64 = 0.1;
const ARRIVAL: f64 = 1.0 / 256.0;
/// A front that reaches the electrode beside which it began has not crossed the gap.
const SHORTEST_CROSSING: f64 = 0.45;
/// A cloud's field is at least this part of that of breakdown.
const NEAR_BREAKDOWN: f64 = 0.95;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Front {
    gap: f64,
    /// When and where electrons began to multiply.
    began: f64,
    origin: f64,
    /// The farthest places reached, towards x = 0 and towards x = gap.
    reach: [f64; 2],
    /// When the farther of them was reached.
    farthest_at: f64,
    pub crossed_at: Option<f64>,
}

impl Front {
    pub fn new(gap: f64, time: f64, origin: f64) -> Self {
        Self { gap, began: time, origin, reach: [origin; 2], farthest_at: time, crossed_at: None }
    }

    /// A front begins where the most electrons are made, once they multiply there.
    pub fn find(case: &Case, simulation: &Simulation) -> Option<Self> {
        let axis = Axis::of(case, simulation);
        let brightest = (0..axis.cells).max_by(|&a, &b| axis.source(a).total_cmp(&axis.source(b)))?;
        let stands_out = (0..axis.cells).any(|cell| CONTRAST * axis.source(cell) < axis.source(brightest));
        (stands_out && axis.multiplies(brightest))
            .then(|| Self::new(case.geometry.gap(), simulation.time(), axis.birthplace(brightest)))
    }

    /// m.
    pub fn travel(&self) -> f64 {
        (self.origin - self.reach[0]).max(self.reach[1] - self.origin)
    }

    /// Halfway to the farthest place reached, m.
    pub fn middle(&self) -> f64 {
        self.origin + 0.5 * self.travel().copysign(self.reach[0] + self.reach[1] - 2.0 * self.origin)
    }

    /// m/s.
    pub fn mean_speed(&self) -> f64 {
        if self.farthest_at > self.began { self.travel() / (self.farthest_at - self.began) } else { 0.0 }
    }

    /// Whether the next step may be the one that crosses.
    pub fn is_arriving(&self) -> bool {
        self.crossed_at.is_none()
            && (0..2).any(|side| self.would_cross(side) && self.is_within(APPROACH, side))
    }

    pub fn look(&mut self, case: &Case, simulation: &Simulation) {
        let axis = Axis::of(case, simulation);
        // A comparison is quicker than `f64::max`, and this runs at every step.
        let sources =
            axis.rates.iter().zip(&axis.electrons[..axis.cells]).map(|(rate, electrons)| rate * electrons);
        let highest = sources.fold(0.0, |most, source| if source > most { source } else { most });
        for side in 0..2 {
            if highest > 0.0 && !self.is_within(0.0, side) {
                let before = self.reach[side];
                if let Some(cell) = self.outermost_peak(&axis, side, highest) {
                    self.advance(case, simulation.time(), axis.field_peak(cell, side));
                }
                if let Some(edge) = axis.cloud_edge(before).filter(|_| side == 0 && self.reach[0] == before) {
                    self.advance(case, simulation.time(), edge);
                }
            }
        }
    }

    /// Notes a front at `position`.
    pub fn advance(&mut self, case: &Case, time: f64, position: f64) {
        let (side, before) = (usize::from(position > self.origin), self.travel());
        self.reach = [self.reach[0].min(position), self.reach[1].max(position)];
        if self.crossed_at.is_none() {
            if self.travel() > before {
                self.farthest_at = time;
            }
            let arrival = ARRIVAL.max(2.0 / f64::from(1 << case.numerics.levels));
            if self.would_cross(side) && self.is_within(arrival, side) {
                self.reach[side] = self.wall(side);
                self.crossed_at = Some(time);
            }
        }
    }

    fn wall(&self, side: usize) -> f64 {
        [0.0, self.gap][side]
    }

    fn is_within(&self, gaps: f64, side: usize) -> bool {
        (self.wall(side) - self.reach[side]).abs() <= gaps * self.gap
    }

    fn would_cross(&self, side: usize) -> bool {
        (self.wall(side) - self.origin).abs() >= SHORTEST_CROSSING * self.gap
    }

    /// Searches from the electrode on `side` inwards.
    fn outermost_peak(&self, axis: &Axis, side: usize, highest: f64) -> Option<usize> {
        let cell_at = |depth: usize| [depth, axis.cells - 1 - depth][side];
        // An electrode cuts off the outer flank of an arriving front.
        let mut valley = if self.is_within(APPROACH, side) { 0.0 } else { f64::INFINITY };
        let (mut peak, mut height, mut outside) = (cell_at(0), 0.0, valley);
        for depth in 0..=axis.cells {
            let source = if depth < axis.cells { axis.source(cell_at(depth)) } else { 0.0 };
            if CONTRAST * source < height {
                let is_prominent = height >= (CONTRAST * outside).max(FAINTEST * highest);
                if is_prominent && axis.multiplies(peak) && axis.is_joined(peak, self.reach[side]) {
                    return Some(peak);
                }
                height = 0.0;
            }
            valley = valley.min(source);
            if source > height {
                (peak, height, outside) = (cell_at(depth), source, valley);
            }
        }
        None
    }
}

/// The present state, as far as fronts go.
struct Axis<'a> {
    case: &'a Case,
    /// Of the streamer, if it has one, m.
    radius: Option<f64>,
    cells: usize,
    faces: &'a [f64],
    field: &'a [f64],
    rates: &'a [f64],
    electrons: &'a [f64],
    ions: &'a [f64],
}

impl<'a> Axis<'a> {
    fn of(case: &'a Case, simulation: &'a Simulation) -> Self {
        Self {
            case,
            radius: simulation.section().map(|section| section.radius()).or(case.geometry.streamer_radius()),
            cells: simulation.cells(),
            faces: simulation.faces(),
            field: simulation.field(),
            rates: simulation.ionization_rate(),
            electrons: simulation.density(Species::Electrons),
            ions: simulation.density(Species::PositiveIons),
        }
    }

    fn source(&self, cell: usize) -> f64 {
        self.rates[cell] * self.electrons[cell]
    }

    fn centre(&self, cell: usize) -> f64 {
        0.5 * (self.faces[cell] + self.faces[cell + 1])
    }

    fn multiplies(&self, cell: usize) -> bool {
        self.electrons[cell] > self.case.numerics.density_floor
            && is_above_breakdown(self.case, self.field[cell].abs().max(self.field[cell + 1].abs()))
    }

    fn is_joined(&self, cell: usize, position: f64) -> bool {
        let other = cell_at(self.faces, position);
        let between = &self.ions[cell.min(other)..=cell.max(other)];
        between.iter().all(|&ions| ions >= FAINTEST * self.ions[cell])
    }

    /// How far from `position` towards the plane the electrons of a negative tip hold the field at breakdown.
    fn cloud_edge(&self, position: f64) -> Option<f64> {
        let geometry = &self.case.geometry;
        let is_in_cloud = |&cell: &usize| {
            let (field, length) = (self.field[cell], geometry.gap() - self.faces[cell]);
            field > 0.0
                && ELEMENTARY_CHARGE * self.electrons[cell] * length > VACUUM_PERMITTIVITY * field
                && is_above_breakdown(self.case, field / NEAR_BREAKDOWN)
        };
        let cells = (0..=cell_at(self.faces, position)).rev().take_while(is_in_cloud);
        geometry.tip_radius().and_then(|_| cells.last()).map(|cell| self.faces[cell])
    }

    /// The middle of the seed on whose flank `cell` lies, or else that cell; beside an electrode, the
    /// electrode.
    fn birthplace(&self, cell: usize) -> f64 {
        let tops = [0, 1].map(|side| climb(cell, side, self.cells, |cell| self.ions[cell]));
        let top = tops.into_iter().find(|&top| self.ions[top] > CONTRAST * self.ions[cell]).unwrap_or(cell);
        match top {
            0 => 0.0,
            _ if top + 1 == self.cells => self.faces[self.cells],
            _ => self.centre(top),
        }
    }

    /// The peak of |E| within a radius of `cell` towards `side`; if there is none, that cell.
    fn field_peak(&self, cell: usize, side: usize) -> f64 {
        let peak = |radius: f64| {
            let face = climb(cell + 1 - side, side, self.cells + 1, |face| self.field[face].abs());
            Some(self.faces[face]).filter(|peak| (peak - self.centre(cell)).abs() <= radius)
        };
        self.radius.and_then(peak).unwrap_or(self.centre(cell))
    }
}

/// Whether ionization outruns attachment in a `field` of this magnitude, V/m.
pub fn is_above_breakdown(case: &Case, field: f64) -> bool {
    let coefficients = case.coefficients(field);
    coefficients.ionization > coefficients.attachment
}

/// The cell that holds `position`, or the nearest.
pub fn cell_at(faces: &[f64], position: f64) -> usize {
    faces[1..faces.len() - 1].partition_point(|&face| face <= position)
}

/// Goes from `start` towards `side`, among `count` places, for as long as `height` rises.
fn climb(start: usize, side: usize, count: usize, height: impl Fn(usize) -> f64) -> usize {
    let higher = |&place: &usize| {
        let next = if side == 0 { place.checked_sub(1) } else { Some(place + 1) };
        next.filter(|&next| next < count && height(next) > height(place))
    };
    std::iter::successors(Some(start), higher).last().unwrap_or(start)
}
