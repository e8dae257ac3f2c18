//! Signs that results are exact and yet mislead: a gap that stays dark, heat, and a current far from the discharge.

use serde::{Deserialize, Serialize};
use streamer_kernel::constants::ELEMENTARY_CHARGE;
use streamer_kernel::{Gas, Section, Simulation, Species, Walls};

use super::observation::Observation;
use super::products::temperature_rise;
use crate::case::Case;
use crate::units::{self, Dimension, format_number, round_to_digits};

/// A rise by this part of the temperature would thin the gas, and raise E/N, by as much.
const NOTABLE_RISE: f64 = 0.1;
/// An avalanche of this many factors e becomes a streamer without secondary electrons.
const MEEK: f64 = 18.0;
/// A gap is dark after this many transits of its slowest charges.
const TRANSITS: f64 = 3.0;
/// This part of the energy is notable, if it is spent more than a gap from the axis.
const FAR_SHARE: f64 = 0.05;
const STEPS_PER_LOOK: u64 = 32;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Doubts {
    /// The transits for which an empty gap has been above breakdown, and when those became enough.
    transits: f64,
    dark_at: Option<f64>,
    /// J, and when the power was last found.
    far_energy: f64,
    last_look: f64,
}

impl Doubts {
    /// Notes the accepted `step` in s that is the last of so many `steps`.
    pub fn note(&mut self, case: &Case, simulation: &Simulation, now: &Observation, step: f64, steps: u64) {
        if let (Walls::Absorbing { secondary_emission }, None) = (case.electrodes.walls, self.dark_at) {
            if now.electrons_m2 > case.numerics.density_floor * case.geometry.gap() {
                self.transits = 0.0;
            } else if let Some(transit) = self_sustained_transit(case, simulation, secondary_emission) {
                self.transits += step / transit;
                self.dark_at = (self.transits > TRANSITS).then_some(now.t_s);
            }
        }
        let is_due = steps.is_power_of_two() || steps.is_multiple_of(STEPS_PER_LOOK);
        if let Some(section) =
            simulation.section().filter(|_| is_due && case.geometry.outer_radius().is_none())
        {
            self.far_energy +=
                far_power(case, &section) * (now.t_s - std::mem::replace(&mut self.last_look, now.t_s));
        }
    }

    /// The `hottest` place of a run that knows one has risen by so many K.
    pub fn warnings(
        &self,
        case: &Case,
        last: &Observation,
        hottest: Option<f64>,
    ) -> impl Iterator<Item = String> + use<> {
        let dark = self.dark_at.map(|time| {
            format!(
                "at t = {} the gap is above breakdown, but the walls have emptied it, so it does not ignite, and \
                 --verify cannot show that. A real gap is ignited by stray electrons; set gas.background_ionization, \
                 such as \"1e6 cm^-3/s\"",
                units::rounded(time, 3, Dimension::Time)
            )
        });
        let far = (self.far_energy > FAR_SHARE * last.energy && last.energy > 0.0).then(|| {
            format!(
                "about {:.0} % of the energy comes from a current through the background, more than a gap from the \
                 axis; set geometry.outer_radius to that of the real plate, or lower initial.electrons",
                (100.0 * self.far_energy / last.energy).min(100.0)
            )
        });
        [dark, heat_warning(case, last, hottest), far].into_iter().flatten()
    }
}

fn heat_warning(case: &Case, last: &Observation, hottest: Option<f64>) -> Option<String> {
    let mean = || Some(temperature_rise(case, last.energy / (case.cross_section()? * case.geometry.gap())));
    let (rise, how) = hottest.map(|rise| (rise, "up to")).or_else(|| Some((mean()?, "an average of")))?;
    (rise > NOTABLE_RISE * case.gas.properties().temperature).then(|| {
        format!(
            "the deposited energy would heat the gas by {how} {} K if none were lost, and the model keeps its \
             temperature and density; trust the results only where a flow or conduction removes that heat",
            format_number(round_to_digits(rise, 2))
        )
    })
}

/// If the field meets Townsend's or Meek's criterion, the time in which the charges that sustain it cross, s.
fn self_sustained_transit(case: &Case, simulation: &Simulation, emission: f64) -> Option<f64> {
    let (mut gain, mut electrons, mut ions) = (0.0, 0.0, 0.0);
    for (faces, field) in simulation.faces().windows(2).zip(simulation.field().windows(2)) {
        let (width, field) = (faces[1] - faces[0], 0.5 * (field[0] + field[1]).abs());
        let gas = case.coefficients(field);
        let time = width / (gas.mobility * field);
        gain += (gas.ionization - gas.attachment).max(0.0) * time;
        (electrons, ions) = (electrons + time, ions + width / (case.fastest_positive_ion() * field));
    }
    let townsend = ions.is_finite() && gain > (1.0 / emission).ln_1p();
    if gain > MEEK { Some(electrons) } else { townsend.then_some(ions) }.filter(|time| time.is_finite())
}

/// Of the electrons more than a gap from the axis, W.
fn far_power(case: &Case, section: &Section) -> f64 {
    let row_power = |row: usize| {
        let ([radial, axial], electrons) = (section.field(row), section.density(Species::Electrons, row));
        let near =
            (0..electrons.len()).rfind(|&column| section.centre(row, column)[0] <= case.geometry.gap());
        let cell = |(column, volume): (usize, f64)| {
            let field = radial[column].hypot(axial[column]);
            case.gas.coefficients(field).mobility * electrons[column] * field * field * volume
        };
        section.volumes(row).enumerate().skip(near.map_or(0, |near| near + 1)).map(cell).sum::<f64>()
    };
    ELEMENTARY_CHARGE * (0..section.rows()).map(row_power).sum::<f64>()
}
