//! The parts of a step, one at a time, for benchmarks. Not part of the supported API.

use super::system::Operators;
use super::{Line, Solutions, ThreeSpecies};
use crate::mesh::{Adapter, Coarsening, copy_densities};
use crate::model::Model;
use crate::simd::{Backend, Lanes, With, dispatch};

/// A part of a step.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// The field, and the coefficients in it.
    Coefficients,
    /// All reactions.
    Reaction,
    /// Diffusion of all species.
    Diffusion,
    /// Drift of all species.
    Drift,
    /// The multiresolution analysis, and the move to its mesh.
    Remeshing,
}

/// Runs `part` on the state at `time`, over `duration`. Returns whether it succeeded.
pub(crate) fn exercise(
    line: &mut Line<ThreeSpecies>,
    adapter: Option<&mut Adapter>,
    time: f64,
    part: Part,
    duration: f64,
) -> bool {
    let Line { system, solutions: Solutions { state, trial, .. }, .. } = line;
    let accuracy = system.accuracy;
    copy_densities(trial, state, system.mesh.cells);
    let Operators { mesh, reaction, diffusion, drift, scratch, .. } = system.operators();
    match part {
        Part::Coefficients => system.freeze(state, time).is_ok(),
        Part::Reaction => reaction.advance((mesh.backend, mesh.cells), trial, duration, accuracy).is_ok(),
        Part::Diffusion => {
            (0..3).all(|k| diffusion[k].advance(&mut trial[k], duration, accuracy, scratch).is_some())
        }
        Part::Drift => (0..3).all(|k| drift[k].advance(&mut trial[k], duration, scratch).is_some()),
        Part::Remeshing => adapter.is_some_and(|adapter| {
            let planned = line.plan_mesh(adapter, Coarsening::Allowed, time);
            let fits = planned.is_none_or(|cells| cells <= line.system.mesh.capacity());
            if fits {
                line.remesh(adapter);
            }
            fits
        }),
    }
}

/// `count` independent square roots, with the instructions of the direct sum and nothing else.
pub fn square_roots(backend: Backend, count: usize) -> f64 {
    dispatch!(backend, sum_of_roots(count))
}

#[inline(always)]
fn sum_of_roots<V: Lanes>(_: With<V>, count: usize) -> f64 {
    // Opaque lanes, or the compiler would take one root for all of them.
    let mut value = core::hint::black_box(V::splat(1.1));
    let mut sum = V::zero();
    for _ in 0..count / V::WIDTH {
        (sum, value) = (sum + value.root(), value + 0.37);
    }
    sum.sum()
}
