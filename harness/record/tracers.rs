//! Whether an avalanche began below the density floor, where neither the mesh nor the step sees it.
//!
//! A few tracers drift with the electrons. Each grows its own density from what is really there:
//! the initial electrons, detachment and light. Traces that leak through the mesh feed none of them.

use std::cell::LazyCell;

use serde::{Deserialize, Serialize};
use streamer_kernel::{Simulation, Species, Walls};

use super::front::cell_at;
use crate::case::Case;
use crate::units::{self, Dimension};

const TRACERS: usize = 32;
/// The tracers move on when electrons may have grown by this many factors e, or after this many steps.
const GROWTH_PER_LOOK: f64 = 0.5;
const STEPS_PER_LOOK: u8 = 16;
/// An avalanche counts if it began this far below the floor, and has grown by this many factors e.
const DEPTH: f64 = 0.1;
const LEAST_GAIN: f64 = 2.0;
/// A density this many times a tracer's came from elsewhere, and the tracer adds little to it.
const OVERTAKEN: f64 = 3.0;
/// The suggested floor lies this far below the avalanche's start.
const MARGIN: f64 = 1e-2;
pub const LOWEST_FLOOR: f64 = 1e-30;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Tracer {
    position: f64,
    /// m⁻³.
    density: f64,
    /// The factors e by which it has multiplied.
    gain: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tracers {
    tracers: Vec<Tracer>,
    last_look: f64,
    /// Since the last look: steps, and the most factors e that ionization could give.
    steps: u8,
    growth: f64,
    /// The lowest density at which an avalanche that counts began, m⁻³.
    faintest: Option<f64>,
}

impl Tracers {
    pub fn new(simulation: &Simulation) -> Self {
        let (faces, electrons) = (simulation.faces(), simulation.density(Species::Electrons));
        let tracers = (0..TRACERS).map(|index| new_tracer(index, faces, electrons)).collect();
        Self { tracers, last_look: simulation.time(), ..Self::default() }
    }

    /// Notes an accepted `step`, s.
    pub fn note(&mut self, case: &Case, simulation: &Simulation, step: f64) {
        self.steps += 1;
        self.growth += step / simulation.time_scales().ionization;
        if self.steps >= STEPS_PER_LOOK || self.growth >= GROWTH_PER_LOOK {
            self.look(case, simulation);
        }
    }

    fn look(&mut self, case: &Case, simulation: &Simulation) {
        let elapsed = simulation.time() - std::mem::replace(&mut self.last_look, simulation.time());
        let (most_growth, floor) = (std::mem::take(&mut self.growth), case.numerics.density_floor);
        self.steps = 0;
        let (faces, electrons) = (simulation.faces(), simulation.density(Species::Electrons));
        // In a gap that is faint everywhere, the faint electrons are the result.
        let notable = LazyCell::new(|| electrons.iter().copied().fold(0.0, f64::max).min(floor));
        for (index, tracer) in self.tracers.iter_mut().enumerate() {
            let actual = electrons[cell_at(faces, tracer.position)];
            if tracer.density.min(actual) < floor {
                tracer.follow(case, simulation, elapsed, most_growth);
                if tracer.gain >= LEAST_GAIN
                    && actual < OVERTAKEN * tracer.density
                    && let start = tracer.density * (-tracer.gain).exp()
                    && start < DEPTH * floor
                    && tracer.density >= *notable
                {
                    self.faintest = Some(self.faintest.map_or(start, |faintest| faintest.min(start)));
                }
            }
            if actual >= floor || !(0.0..=case.geometry.gap()).contains(&tracer.position) {
                *tracer = new_tracer(index, faces, electrons);
                if tracer.density < floor {
                    tracer.density = 0.0;
                }
            }
        }
    }

    /// A floor that would see the avalanche, m⁻³.
    pub fn suggested_floor(&self) -> Option<f64> {
        let power_of_ten =
            |start: f64| units::round_to_digits(10_f64.powf((MARGIN * start).log10().floor()), 1);
        self.faintest.map(|start| power_of_ten(start).max(LOWEST_FLOOR))
    }

    pub fn warning(&self, case: &Case) -> Option<String> {
        let text = |density| units::rounded(density, 2, Dimension::Density);
        Some(format!(
            "an avalanche begins at about {}, below numerics.density_floor ({}), where its growth is not \
             followed; lower numerics.density_floor to {}, unless so few electrons should start nothing{}",
            text(self.faintest?),
            text(case.numerics.density_floor),
            text(self.suggested_floor()?),
            if case.electrodes.walls == Walls::Open {
                ""
            } else {
                "; gas.background_ionization refills a gap that the walls empty"
            },
        ))
    }
}

fn new_tracer(index: usize, faces: &[f64], electrons: &[f64]) -> Tracer {
    let position = (index as f64 + 0.5) / TRACERS as f64 * faces[faces.len() - 1];
    Tracer { position, density: electrons[cell_at(faces, position)], gain: 0.0 }
}

impl Tracer {
    /// Solves dn/dt = (νᵢ − νₐ) n + source in the present field.
    fn follow(&mut self, case: &Case, simulation: &Simulation, elapsed: f64, most_growth: f64) {
        let cell = cell_at(simulation.faces(), self.position);
        let light = simulation.photoionization().map_or(0.0, |source| source[cell]);
        let negative_ions = simulation.density(Species::NegativeIons)[cell];
        if self.density + light + negative_ions == 0.0 {
            return;
        }
        let field = 0.5 * (simulation.field()[cell] + simulation.field()[cell + 1]);
        let gas = case.coefficients(field.abs());
        // The field may have risen only at the end of the time. Beyond e¹⁰⁰ every floor is passed.
        let rate = gas.ionization - gas.attachment;
        let growth = (rate * elapsed).min(most_growth).min(100.0);
        let duration = if growth == 0.0 { elapsed } else { growth.exp_m1() / rate };
        self.density = self.density * growth.exp() + (light + gas.detachment * negative_ions) * duration;
        self.density = self.density.min(1e100);
        self.gain = if self.density > 0.0 { (self.gain + growth).max(0.0) } else { 0.0 };
        self.position -= gas.mobility * field * elapsed;
    }
}
