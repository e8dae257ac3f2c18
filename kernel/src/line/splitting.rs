//! Strang splitting in a frozen field, and its error control (the paper's section 3.2.1).
//!
//! Each way to advance returns the elementary charges per m² that came in at x = 0.

use super::norms::distance;
use super::system::{Operators, System};
use crate::config::Solvers;
use crate::error::Cause;
use crate::integrators::Failure;
use crate::mesh::{Densities, copy_densities};
use crate::model::CHARGES;

/// The embedded scheme moves this fraction of a step from the second reaction to the first
/// (Descombes et al. 2011), which lowers its order to one.
const SHIFT: f64 = 0.05;
/// With the fast solvers, a step this far below the proposal goes unchecked, and the proposal decays
/// until it is checked again. T₁ − T₂ still sees the splitting error, as T₁ takes half steps.
const TRUSTED_MARGIN: f64 = 2.0;
const TRUST_DECAY: f64 = 0.9;
pub(super) const MAX_SUBSTEPS: u32 = 1000;

/// R D C D R over `step`, with the reactions taking (½ ± `shift`) of it.
fn strang<'a>(
    system: &mut System<'a>,
    densities: &mut Densities<'a>,
    step: f64,
    shift: f64,
) -> Result<f64, Failure> {
    let accuracy = system.accuracy;
    let Operators { mesh, reaction, diffusion, drift, scratch, counters, .. } = system.operators();
    let stuck = |cell| Failure { cause: Cause::Substeps, cell };
    let cells = (mesh.backend, mesh.cells);
    let stuck_in_finest =
        || Failure::at_largest(Cause::Substeps, mesh.cells, &|cell| mesh.inverse_widths[cell]);

    counters.splitting_steps += 1;
    counters.radau_steps +=
        reaction.advance(cells, densities, (0.5 + shift) * step, accuracy).map_err(stuck)?;
    let mut inflow = 0.0;
    for (((density, diffusion), drift), charge) in
        densities.iter_mut().zip(&diffusion).zip(&drift).zip(CHARGES)
    {
        counters.diffusion_stages +=
            diffusion.advance(density, 0.5 * step, accuracy, scratch).ok_or_else(stuck_in_finest)?;
        let (substeps, entered) = drift.advance(density, step, scratch).ok_or_else(stuck_in_finest)?;
        counters.drift_steps += substeps;
        inflow += charge * entered;
        counters.diffusion_stages +=
            diffusion.advance(density, 0.5 * step, accuracy, scratch).ok_or_else(stuck_in_finest)?;
    }
    counters.radau_steps +=
        reaction.advance(cells, densities, (0.5 - shift) * step, accuracy).map_err(stuck)?;
    Ok(inflow)
}

/// Advances by `duration` in equal Strang steps no longer than `longest`.
pub(super) fn split_evenly<'a>(
    system: &mut System<'a>,
    densities: &mut Densities<'a>,
    duration: f64,
    longest: f64,
) -> Result<f64, Failure> {
    let count = equal_parts(duration, longest);
    if count > 1e7 {
        return Err(Failure { cause: Cause::Substeps, cell: 0 });
    }
    (0..count as u32).map(|_| strang(system, densities, duration / count, 0.0)).sum()
}

/// Advances by `duration` in Strang steps that meet the splitting tolerance (equations 19 and
/// 20). `proposal` is the first step to try, and becomes the next.
pub(super) fn split_controlled<'a>(
    system: &mut System<'a>,
    densities: &mut Densities<'a>,
    duration: f64,
    proposal: &mut f64,
    [trial, embedded]: &mut [Densities<'a>; 2],
) -> Result<f64, Failure> {
    let (numerics, cells) = (system.config.numerics, system.mesh.cells);
    if numerics.solvers == Solvers::Fast && *proposal > TRUSTED_MARGIN * duration {
        *proposal *= TRUST_DECAY;
        return strang(system, densities, duration, 0.0);
    }
    let (mut remaining, mut inflow) = (duration, 0.0);
    for _ in 0..MAX_SUBSTEPS {
        let step = remaining / equal_parts(remaining, *proposal);
        let mut entered = 0.0;
        for (solution, shift) in [(&mut *embedded, SHIFT), (&mut *trial, 0.0)] {
            copy_densities(solution, densities, cells);
            entered = strang(system, solution, step, shift)?;
        }
        let error = distance(&system.mesh, trial, embedded, numerics.density_floor, &[1.0; 3])?
            / numerics.splitting_tolerance;
        *proposal = (step * (0.9 / libm::sqrt(error)).max(0.2)).min(proposal.max(5.0 * step));
        if error <= 1.0 {
            core::mem::swap(densities, trial);
            (remaining, inflow) = (remaining - step, inflow + entered);
            if remaining <= 0.0 {
                return Ok(inflow);
            }
        }
    }
    Err(Failure::at_largest(Cause::Substeps, cells, &|cell| (trial[0][cell] - embedded[0][cell]).abs()))
}

/// How many equal parts of `duration` are no longer than `longest`, but for rounding.
fn equal_parts(duration: f64, longest: f64) -> f64 {
    libm::ceil(duration / longest - 1e-6).max(1.0)
}
