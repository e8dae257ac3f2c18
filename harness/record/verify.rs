//! A run's numerical error, from a finer copy of it.
//!
//! The copy shares no setting that limits the accuracy: it has finer cells, tighter tolerances and a
//! lower floor, and error control in place of any fixed step. It also takes the advice of the run's
//! warnings, since two runs that both miss an avalanche agree with each other.

use serde::Serialize;
use serde_json::{Map, Value};

use super::Advice;
use super::limits::{MOST_CELLS, MOST_LEVELS};
use super::observation::{Observation, Row};
use super::pulses::Pulse;
use super::tracers::LOWEST_FLOOR;
use crate::case::Case;

/// The copy's tolerances are this many times tighter, and no looser than this: the error falls
/// slowly with a loose tolerance. The second factor is for a grid that adapts in both directions, whose
/// error falls nearly in proportion and whose cost grows faster.
const TIGHTENING: [f64; 2] = [20.0, 5.0];
const LOOSEST: f64 = 2e-5;
const TIGHTEST: f64 = 1e-10;
/// Its floor is this many times lower, and no higher than this, m⁻³.
const LOWERING: f64 = 1e4;
const HIGHEST_FLOOR: f64 = 1e2;
/// The most levels that advice may add. Each doubles the cost or more.
const MOST_MORE_LEVELS: u8 = 3;
/// Covers the copy's own error, as long as that is below half of the run's.
const SAFETY: f64 = 2.0;
/// The fields that say which row it is, and those that are no results.
const LABELS: [&str; 3] = ["t_s", "pulse", "start_s"];
const COUNTS: [&str; 2] = ["cells", "complete"];

/// The estimated absolute error of each quantity of a row, under its own name.
pub type Errors = Map<String, Value>;

/// The case of the finer copy.
pub fn finer(case: &Case, advice: Advice) -> Result<Case, String> {
    let numerics = &case.numerics;
    let tightening = TIGHTENING[usize::from(numerics.max_radial_cells.is_some())];
    let tighter = |tolerance: f64| (tolerance / tightening).clamp(TIGHTEST, LOOSEST);
    let finer = |levels: u8, advice: Option<u8>| {
        let most = if numerics.adaptive_mesh { MOST_LEVELS } else { 20 };
        advice.unwrap_or(0).clamp(levels + 1, levels + MOST_MORE_LEVELS).min(most).to_string()
    };
    let floor =
        (numerics.density_floor / LOWERING).min(HIGHEST_FLOOR).min(advice.density_floor.unwrap_or(f64::MAX));
    let (more_leaves, least_leaves) = case.model.finer_leaves;
    let mut settings = vec![
        ("levels", finer(numerics.levels, advice.levels.filter(|_| numerics.max_levels.is_none()))),
        ("adaptive_mesh", numerics.adaptive_mesh.to_string()),
        ("max_leaves", (more_leaves * numerics.max_leaves).clamp(least_leaves, 1 << 20).to_string()),
        ("time_tolerance", format!("{:.2e}", tighter(numerics.time_tolerance))),
        ("mesh_tolerance", format!("{:.2e}", tighter(numerics.mesh_tolerance))),
        ("density_floor", format!("{:.2e}", floor.max(LOWEST_FLOOR))),
    ];
    settings.extend(numerics.max_levels.map(|levels| ("max_levels", finer(levels, advice.levels))));
    if case.model.has_radial_grid {
        let finer = |cells: usize, advice: Option<usize>| {
            advice
                .unwrap_or(0)
                .clamp(cells * 3 / 2, cells * 2)
                .next_multiple_of(16)
                .min(MOST_CELLS)
                .to_string()
        };
        let (cells, most) = (advice.radial_cells, numerics.max_radial_cells);
        settings.push(("radial_cells", finer(numerics.radial_cells, cells.filter(|_| most.is_none()))));
        settings.extend(most.map(|most| ("max_radial_cells", finer(most, cells))));
        settings.extend(numerics.core_radius.map(|radius| ("core_radius", format!("{radius:e}"))));
    }
    if case.model.has_splitting {
        settings.push(("splitting_tolerance", format!("{:.2e}", tighter(numerics.splitting_tolerance))));
    }
    let assignments: Vec<_> = settings.iter().map(|(key, value)| format!("numerics.{key}={value}")).collect();
    let mut finer = case.with_numerics(&assignments)?;
    finer.is_copy = true;
    finer.name += ", finer copy";
    Ok(finer)
}

/// The errors of the snapshots that the `finer` copy has too. Where a crossing ended either run, the
/// last snapshots of the two belong together, if the copy `is_complete`.
pub fn snapshot_errors(
    snapshots: &[Row<Observation>],
    finer: &[Row<Observation>],
    is_complete: bool,
) -> Vec<Errors> {
    let errors = |(index, snapshot): (usize, &Row<Observation>)| {
        let same_time = finer.get(index).filter(|twin| twin.t_s == snapshot.t_s);
        Some(errors(snapshot, same_time.or(finer.last().filter(|_| is_complete))?))
    };
    snapshots.iter().enumerate().map_while(errors).collect()
}

/// The errors of the pulses that the `finer` copy has finished. A front is placed to the nearest face, so its
/// travel is no more exact than the finest `cell`, m, even if both runs agree.
pub fn pulse_errors(
    pulses: &[Row<Pulse>],
    finer: &[Row<Pulse>],
    is_complete: bool,
    cell: f64,
) -> Vec<Errors> {
    let finished = finer.len().saturating_sub(usize::from(!is_complete));
    let of_pulse = |(pulse, twin): (&Row<Pulse>, _)| {
        let mut errors = errors(pulse, twin);
        for (name, least) in
            [("travel_m", cell), ("mean_speed_m_s", pulse.mean_speed_m_s * cell / pulse.travel_m)]
        {
            if pulse.travel_m > 0.0 && errors[name].as_f64() < Some(least) {
                errors[name] = least.into();
            }
        }
        errors
    };
    pulses.iter().zip(&finer[..finished]).map(of_pulse).collect()
}

/// Whether the field `name` of a snapshot or a pulse is a result.
pub fn has_error(name: &str) -> bool {
    !COUNTS.contains(&name) && !LABELS.contains(&name)
}

/// A quantity that either row lacks, such as a crossing, has no error.
fn errors<T: Serialize>(row: &T, finer: &T) -> Errors {
    let (Value::Object(mut row), finer) = (serde_json::json!(row), serde_json::json!(finer)) else {
        return Errors::new();
    };
    row.retain(|name, _| !COUNTS.contains(&name.as_str()));
    for (name, value) in row.iter_mut().filter(|(name, _)| has_error(name)) {
        *value = match value {
            Value::Object(_) => errors(&*value, &finer[name]).into(),
            _ => value.as_f64().zip(finer[name].as_f64()).map(|(a, b)| SAFETY * (a - b).abs()).into(),
        };
    }
    row
}

/// What to say if the copy itself got `advice`.
pub fn warning(advice: Advice) -> Option<String> {
    let key = advice
        .levels
        .map(|_| "raise numerics.levels")
        .or(advice.radial_cells.map(|_| "raise numerics.radial_cells"))
        .or(advice.density_floor.map(|_| "lower numerics.density_floor"))?;
    Some(format!(
        "the finer copy is too coarse as well, so the true errors may be larger than those stated; {key}"
    ))
}
