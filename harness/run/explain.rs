//! Why a run could not go on, in terms of the discharge and of the setting to try.

use streamer_kernel::constants::STANDARD_DENSITY;
use streamer_kernel::{Cause, Coupling, Error, Gas, Simulation, Species, Voltage, Walls};

use crate::case::{Case, LEVELS, MOVE_IONS};
use crate::record::Record;
use crate::units::{self, Dimension, format_number, round_to_digits};

/// From this part of the gas on, electrons are no trace in it.
const IONIZED: f64 = 1e-2;
/// A wall that absorbs has no sheath left beside this part of the gas.
const SPARK: f64 = 0.1;
/// In air at 1 atm, s. A streamer's is a hundred times longer.
const SHORTEST_RELAXATION: f64 = 2e-14;
/// A current has run away if it is near its largest, and has grown this many times in the last part of
/// its pulse that this is.
const RUNAWAY_GROWTH: f64 = 3.0;
const LATELY: f64 = 0.1;

/// The kernel's `error` in a step, with its physical cause where the state shows one.
pub fn explain(error: Error, case: &Case, simulation: &Simulation, record: &Record) -> String {
    if matches!(error, Error::TooManyLeaves { .. } | Error::ArenaTooSmall { .. }) {
        with_setting(error)
    } else if ionized_at_walls(case, simulation) >= IONIZED {
        format!("{} ({error})", collapse(case, record))
    } else if case.model.has_radial_grid
        && matches!(error, Error::StepFailed { cause: Cause::Relaxation, .. })
    {
        format!("{} ({error})", too_dense(record))
    } else if most_ionized(case, simulation) >= IONIZED || has_run_away(record) {
        format!("{} ({error})", runaway(case, simulation, record))
    } else {
        with_setting(error)
    }
}

/// Why a run must not go on, though the kernel could: it has ionized the gas that it takes as constant, or
/// it would never end.
pub fn reason_to_stop(case: &Case, simulation: &Simulation, record: &Record) -> Option<String> {
    let [first, last] = [record.history.rows().next()?, record.history.rows().next_back()?]
        .map(|attempt| attempt.after.electrons_m2 / (case.gas.properties().density() * case.geometry.gap()));
    let cause = if first >= IONIZED {
        return None;
    } else if ionized_at_walls(case, simulation) >= SPARK {
        collapse(case, record)
    } else if is_too_dense(case, simulation, record) {
        too_dense(record)
    } else if last >= 1.0 {
        runaway(case, simulation, record)
    } else {
        return None;
    };
    Some(format!("{cause} (stopped at t = {})", units::format(simulation.time(), Dimension::Time)))
}

/// Explicit steps in (r, z) stay below the dielectric relaxation time, and each takes milliseconds. Implicit ones
/// would follow a bridged gap into a spark.
fn is_too_dense(case: &Case, simulation: &Simulation, record: &Record) -> bool {
    let is_shorted = record.tallies.pulses.first_crossing.is_some() && case.electrodes.circuit.is_none();
    case.model.has_radial_grid
        && (is_shorted || case.numerics.coupling == Coupling::Explicit)
        && case.numerics.min_step.is_none()
        && simulation.time_scales().relaxation * case.gas.properties().density()
            < SHORTEST_RELAXATION * STANDARD_DENSITY
}

fn too_dense(record: &Record) -> String {
    let cause = match record.tallies.pulses.first_crossing {
        Some(_) => {
            "the gap is bridged and the current ran away; set output.stop = \"crossing\", or circuit.resistance"
        }
        None => "let numerics.coupling be \"auto\", or lower the voltage or the seed",
    };
    format!(
        "the plasma is too dense for the steps of the axisymmetric model: {cause}. To go on, set numerics.min_step"
    )
}

fn most_ionized(case: &Case, simulation: &Simulation) -> f64 {
    simulation.density(Species::Electrons).iter().copied().fold(0.0, f64::max)
        / case.gas.properties().density()
}

fn runaway(case: &Case, simulation: &Simulation, record: &Record) -> String {
    let short = |number: f64| format_number(round_to_digits(number, 2));
    let remedy = match (case.electrodes.circuit, case.drive.voltage()) {
        (None, _) if case.model.has_radial_grid => {
            "nothing limits it; set circuit.resistance, or end the run or the pulse sooner"
        }
        (_, Voltage::FixedField(_)) => {
            "nothing limits it in a fixed field; end the run sooner, or apply a voltage through circuit.resistance"
        }
        (None, _) => {
            "nothing limits it; set circuit.resistance, with electrodes.walls = \"absorbing\", or end the run or \
             the pulse sooner"
        }
        (Some(_), _) => {
            "the discharge is turning into a spark, which the model does not have; raise circuit.resistance, or \
             lower circuit.capacitance"
        }
    };
    format!(
        "the current ran away, to {} A with up to {} % of the gas ionized: {remedy}",
        short(record.present(case, simulation).current.abs()),
        short(100.0 * most_ionized(case, simulation).min(1.0))
    )
}

/// The part of the gas that is ionized beside an absorbing wall.
fn ionized_at_walls(case: &Case, simulation: &Simulation) -> f64 {
    match simulation.density(Species::Electrons) {
        [first, .., last] if case.electrodes.walls != Walls::Open => {
            first.max(*last) / case.gas.properties().density()
        }
        _ => 0.0,
    }
}

fn collapse(case: &Case, record: &Record) -> String {
    const SHEATH: &str = "the cathode's sheath collapsed";
    if case.fastest_positive_ion() == 0.0 {
        return format!(
            "{SHEATH}: ions at rest cannot carry the current to the cathode, so the field there grows without \
             bound, whatever circuit.resistance; {MOVE_IONS}"
        );
    }
    let key = LEVELS[usize::from(case.numerics.max_levels.is_some())];
    let finer = record.advice(case).levels.map(|levels| format!(", or raise {key} to {levels}"));
    let remedy = match case.electrodes.circuit {
        Some(_) => "raise circuit.resistance, lower circuit.capacitance",
        None => "set circuit.resistance",
    };
    format!(
        "the current ran away, and {SHEATH}: the discharge is turning into a spark, which the model does not \
         have; {remedy}{}",
        finer.unwrap_or_default()
    )
}

fn has_run_away(record: &Record) -> bool {
    let currents = || record.history.rows().map(|attempt| (attempt.after.t_s, attempt.after.current.abs()));
    let Some((now, current)) = currents().next_back() else {
        return false;
    };
    let start = record.tallies.pulses.rows.last().map_or(0.0, |pulse| pulse.start_s);
    let earlier = currents().rfind(|&(time, _)| time <= now - LATELY * (now - start));
    earlier.is_some_and(|(_, earlier)| current > RUNAWAY_GROWTH * earlier)
        && currents().all(|(_, other)| other < 2.0 * current)
}

/// The kernel's `error`, with the setting to try.
pub fn with_setting(error: Error) -> String {
    let advice = match error {
        Error::TooManyLeaves { .. } => "raise numerics.max_leaves, or numerics.mesh_tolerance",
        Error::ArenaTooSmall { needed, .. } => {
            return format!(
                "there is not enough memory: the run needs {} MiB; lower numerics.max_leaves, or make more memory available",
                needed.div_ceil(1 << 20)
            );
        }
        Error::StepFailed { cause: Cause::Relaxation, .. } => {
            "if the streamer has bridged the gap, set circuit.resistance, or end the run or the pulse sooner"
        }
        Error::StepFailed { .. } => {
            "check the voltage and the gas, raise numerics.levels, or shorten numerics.min_step \
             or a fixed step"
        }
        _ => return error.to_string(),
    };
    format!("{error}; {advice}")
}
