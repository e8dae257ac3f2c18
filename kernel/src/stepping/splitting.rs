//! Strang splitting in a frozen field, and its error control (the paper's section 3.2.1).

use super::norms::{distance, place_of_largest};
use super::system::{Operators, System, Trouble};
use crate::config::Solvers;
use crate::error::Cause;
use crate::mesh::{Densities, copy_densities};

/// The embedded scheme moves this fraction of a step from the second reaction to the first
/// (Descombes et al. 2011), which lowers its order to one.
const SHIFT: f64 = 0.05;
/// With the fast solvers, a step this far below the proposal goes unchecked, and the proposal decays
/// until it is checked again. T₁ − T₂ still sees the splitting error, as T₁ takes half steps.
const TRUSTED_MARGIN: f64 = 2.0;
const TRUST_DECAY: f64 = 0.9;
pub(super) const MAX_SUBSTEPS: u32 = 1000;

impl<'a> System<'a> {
    /// R D C D R over `step`, with the reactions taking (½ ± `shift`) of it.
    fn strang(&mut self, densities: &mut Densities<'a>, step: f64, shift: f64) -> Result<(), Trouble> {
        let accuracy = self.accuracy;
        let Operators { reaction, diffusion, drift, scratch, counters } = self.operators();
        let stuck = |cell| Trouble { cause: Cause::Substeps, cell };
        let mesh = drift[0].mesh;
        let stuck_in_finest = || stuck(place_of_largest(mesh.cells, |cell| mesh.inverse_widths[cell]));

        counters.splitting_steps += 1;
        counters.radau_steps += reaction.advance(densities, (0.5 + shift) * step, accuracy).map_err(stuck)?;
        for ((density, diffusion), drift) in densities.iter_mut().zip(&diffusion).zip(&drift) {
            counters.diffusion_stages +=
                diffusion.advance(density, 0.5 * step, accuracy, scratch).ok_or_else(stuck_in_finest)?;
            counters.drift_steps += drift.advance(density, step, scratch).ok_or_else(stuck_in_finest)?;
            counters.diffusion_stages +=
                diffusion.advance(density, 0.5 * step, accuracy, scratch).ok_or_else(stuck_in_finest)?;
        }
        counters.radau_steps += reaction.advance(densities, (0.5 - shift) * step, accuracy).map_err(stuck)?;
        Ok(())
    }

    /// Advances by `duration` in equal Strang steps no longer than `longest`.
    pub fn split_evenly(
        &mut self,
        densities: &mut Densities<'a>,
        duration: f64,
        longest: f64,
    ) -> Result<(), Trouble> {
        let count = equal_parts(duration, longest);
        if count > 1e7 {
            return Err(Trouble { cause: Cause::Substeps, cell: 0 });
        }
        (0..count as u32).try_for_each(|_| self.strang(densities, duration / count, 0.0))
    }

    /// Advances by `duration` in Strang steps that meet the splitting tolerance (equations 19 and
    /// 20). `proposal` is the first step to try, and becomes the next.
    pub fn split_controlled(
        &mut self,
        densities: &mut Densities<'a>,
        duration: f64,
        proposal: &mut f64,
        [trial, embedded]: [&mut Densities<'a>; 2],
    ) -> Result<(), Trouble> {
        let (numerics, cells) = (self.config.numerics, self.mesh.cells);
        if numerics.solvers == Solvers::Fast && *proposal > TRUSTED_MARGIN * duration {
            *proposal *= TRUST_DECAY;
            return self.strang(densities, duration, 0.0);
        }
        let mut remaining = duration;
        for _ in 0..MAX_SUBSTEPS {
            let step = remaining / equal_parts(remaining, *proposal);
            for (solution, shift) in [(&mut *trial, 0.0), (&mut *embedded, SHIFT)] {
                copy_densities(solution, densities, cells);
                self.strang(solution, step, shift)?;
            }
            let error =
                distance(&self.mesh, trial, embedded, numerics.density_floor)? / numerics.splitting_tolerance;
            *proposal = (step * (0.9 / libm::sqrt(error)).max(0.2)).min(proposal.max(5.0 * step));
            if error <= 1.0 {
                core::mem::swap(densities, trial);
                remaining -= step;
                if remaining <= 0.0 {
                    return Ok(());
                }
            }
        }
        let cell = place_of_largest(cells, |cell| (trial[0][cell] - embedded[0][cell]).abs());
        Err(Trouble { cause: Cause::Substeps, cell })
    }
}

/// How many equal parts of `duration` are no longer than `longest`, but for rounding.
fn equal_parts(duration: f64, longest: f64) -> f64 {
    libm::ceil(duration / longest - 1e-6).max(1.0)
}
