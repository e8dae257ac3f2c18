//! The paper's explicit coupling of field and densities (section 3.1).
//!
//! T₁ freezes the field at the start of the step, and has order one. T₂ freezes it at the middle, which T₁
//! predicts, and has order two. Their difference is the error.

use super::Solutions;
use super::norms::distance;
use super::splitting::{MAX_SUBSTEPS, split_controlled, split_evenly};
use super::system::System;
use crate::config::TimeOrder;
use crate::integrators::{Failure, Span};
use crate::mesh::{Densities, copy_densities};

/// Gives the error, and the elementary charges per m² that came in at x = 0. `splitting_step` is the first
/// to try, and becomes the next.
pub(super) fn attempt<'a>(
    system: &mut System<'a>,
    Solutions { state, trial, lower }: &mut Solutions<'a>,
    Span { start, step }: Span,
    splitting_step: &mut f64,
    spare: &mut [Densities<'a>; 2],
) -> Result<(f64, f64), Failure> {
    let (numerics, cells) = (system.config.numerics, system.mesh.cells);
    let controlled = numerics.fixed_step.is_none();
    let first_order = numerics.time_order == TimeOrder::First;
    // T₁ only predicts and compares, so it splits with the step that T₂ last found good.
    let splitting =
        numerics.fixed_splitting_step.unwrap_or(splitting_step.max(step / f64::from(MAX_SUBSTEPS)));

    copy_densities(lower, state, cells);
    let mut inflow = split_evenly(system, lower, 0.5 * step, splitting)?;
    copy_densities(trial, lower, cells);
    if controlled || first_order {
        inflow += split_evenly(system, lower, 0.5 * step, splitting)?;
    }
    if controlled || !first_order {
        system.freeze(trial, start + 0.5 * step).map_err(Failure::non_finite)?;
        copy_densities(trial, state, cells);
        let centred = match numerics.fixed_splitting_step {
            Some(longest) => split_evenly(system, trial, step, longest)?,
            None => split_controlled(system, trial, step, splitting_step, spare)?,
        };
        if !first_order {
            inflow = centred;
        }
    }
    if first_order {
        core::mem::swap(trial, lower);
    }
    Ok((distance(&system.mesh, trial, lower, numerics.density_floor, &[1.0; 3])?, inflow))
}
