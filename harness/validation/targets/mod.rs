//! What is compared: a file for each subject.

mod axisymmetric;
mod barrier_power;
mod breakdown;
mod fronts;
mod laplace;
mod photographs;
mod planar;
mod similarity;
mod swarms;
mod target;
mod velocity_fit;

use super::runs::Runs;
use target::{Needs, Target};

/// Exact solutions, other codes, published simulations, and experiments.
pub const ALL: [&Target; 21] = [
    &fronts::SPEED,
    &breakdown::TOWNSEND,
    &similarity::TARGET,
    &barrier_power::TARGET,
    &swarms::EXACT,
    &laplace::TARGET,
    &fronts::STREAMER_1D,
    &planar::GLOW,
    &planar::BARRIER,
    &planar::LISTS,
    &axisymmetric::BAGHERI_1,
    &axisymmetric::BAGHERI_3,
    &axisymmetric::TIP,
    &axisymmetric::ROD,
    &axisymmetric::ROD_PULSE,
    &axisymmetric::ROD_TWO_PULSES,
    &swarms::PUBLISHED,
    &velocity_fit::TARGET,
    &breakdown::MEASURED,
    &photographs::THICK,
    &photographs::THIN,
];

/// Refuses a request that `named` a target which would be skipped, or has lists that no `chosen` target reads.
pub fn check_request(named: &[String], chosen: &[&str], runs: &Runs) -> Result<(), String> {
    for target in ALL {
        let name = target.heading.name;
        if let Some(obstacle) = target.obstacle(runs).filter(|_| named.iter().any(|named| named == name)) {
            return Err(format!("{name} cannot be checked. {obstacle}"));
        }
        if let Some(folder) = runs.lists.as_ref().filter(|_| target.needs == Needs::Lists) {
            if !chosen.contains(&name) {
                return Err(format!("--lists has no effect without the target {name}"));
            }
            planar::find_lists(folder)?;
        }
    }
    Ok(())
}
