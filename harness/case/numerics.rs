//! The `[numerics]` table, and the choice of vector instructions.

use std::collections::BTreeMap;

use streamer_kernel::{Backend, Coupling, FieldMethod, Numerics, Solvers, TimeOrder};

use super::discharge::MODEL;
use super::keys::{LEVELS, RADIAL_CELLS, TOLERANCES};
use super::model::Model;
use super::reader::{Choice, Count, Flag, Number, Reader};
use super::resolved::{Resolved, Setting};
use crate::error::Failure;
use crate::units::Dimension::{Density, Length, Time};

const FIELD_METHODS: Choice<FieldMethod> =
    Choice(&[("fast", FieldMethod::Fast), ("direct", FieldMethod::Direct)]);
const COUPLINGS: Choice<Coupling> =
    Choice(&[("auto", Coupling::Auto), ("explicit", Coupling::Explicit), ("implicit", Coupling::Implicit)]);
const SOLVERS: Choice<Solvers> = Choice(&[("fast", Solvers::Fast), ("paper", Solvers::Paper)]);
const TIME_ORDERS: Choice<TimeOrder> = Choice(&[("second", TimeOrder::Second), ("first", TimeOrder::First)]);

/// The defaults of the limits. The finest cells of a gap of 1 m are then a quarter of a micrometre.
const MOST_LEVELS: usize = 22;
const MOST_RADIAL_CELLS: usize = 512;
pub const DEFAULT_LIMITS: [(&str, usize); 2] =
    [(LEVELS[1], MOST_LEVELS), (RADIAL_CELLS[1], MOST_RADIAL_CELLS)];

/// A resolution, and its limit if that is another. One that is given is also the default of its limit.
fn range(
    case: &mut Reader,
    [key, limit]: [&str; 2],
    [usual, most]: [usize; 2],
) -> Result<(usize, Option<usize>), String> {
    // A file that `check` has printed has both, and `--set` may raise the first beyond the second.
    if case.peek(key, Count)? > case.peek(limit, Count)? {
        case.retire(limit, key);
    }
    let wanted = case.peek(limit, Count)?;
    let value = case.or(key, Count, usual.min(wanted.unwrap_or(usual)))?;
    let most = case.or(limit, Count, if case.has(key) { value } else { most })?;
    Ok((value, (most != value).then_some(most)))
}

pub fn read(case: &mut Reader, model: Model) -> Result<Numerics, String> {
    let mut n = Numerics::default();
    let is_adaptive = case.peek("numerics.adaptive_mesh", Flag)?.unwrap_or(n.adaptive_mesh);
    let usual = n.levels.into();
    if !is_adaptive {
        [LEVELS[1], RADIAL_CELLS[1]]
            .into_iter()
            .for_each(|limit| case.retire(limit, "numerics.adaptive_mesh"));
    }
    let (levels, most) = range(case, LEVELS, [usual, if is_adaptive { MOST_LEVELS } else { usual }])?;
    // Whatever does not fit is out of range too, and the kernel says what the range is.
    let narrowed = |levels: usize| levels.try_into().unwrap_or(u8::MAX);
    (n.levels, n.max_levels) = (narrowed(levels), most.map(narrowed));
    n.adaptive_mesh = case.or("numerics.adaptive_mesh", Flag, is_adaptive)?;
    n.max_leaves = case.or("numerics.max_leaves", Count, model.leaves)?;
    let core = "numerics.core_radius";
    if model.has_radial_grid {
        let most = if is_adaptive { MOST_RADIAL_CELLS } else { n.radial_cells };
        (n.radial_cells, n.max_radial_cells) = range(case, RADIAL_CELLS, [n.radial_cells, most])?;
        n.core_radius = case.optional(core, Length)?;
        case.retire("numerics.coupling", MODEL);
    } else {
        [RADIAL_CELLS[0], RADIAL_CELLS[1], core]
            .into_iter()
            .try_for_each(|key| case.refuse(key, MODEL, "geometry.model = \"axisymmetric\""))?;
    }
    if let Some(tolerance) = case.peek("numerics.tolerance", Number)? {
        n.set_tolerance(tolerance);
    }
    let [time, splitting, mesh] = TOLERANCES;
    n.time_tolerance = case.or(time, Number, n.time_tolerance)?;
    if model.has_splitting {
        n.splitting_tolerance = case.or(splitting, Number, n.splitting_tolerance)?;
    } else {
        case.refuse(splitting, MODEL, "geometry.model = \"discs\"")?;
    }
    n.mesh_tolerance = case.or(mesh, Number, n.mesh_tolerance)?;
    n.density_floor = case.or("numerics.density_floor", Density, n.density_floor)?;
    n.field = case.or("numerics.field", FIELD_METHODS, n.field)?;
    n.coupling = case.or("numerics.coupling", COUPLINGS, n.coupling)?;
    n.solvers = case.or("numerics.solvers", SOLVERS, n.solvers)?;
    n.time_order = case.or("numerics.time_order", TIME_ORDERS, n.time_order)?;
    n.fixed_step = case.optional("numerics.fixed_step", Time)?;
    n.fixed_splitting_step = case.optional("numerics.fixed_splitting_step", Time)?;
    n.min_step = case.optional("numerics.min_step", Time)?;
    Ok(n)
}

/// Wherever the resolution adapts, takes the fixed one in the `identity` of a run.
pub fn fix_resolution(n: &mut Numerics, resolved: &mut Resolved, identity: &BTreeMap<String, String>) {
    let mut fixed = |keys: [&str; 2], adapts: bool| {
        let value: usize = identity.get(keys[0])?.parse().ok().filter(|_| adapts)?;
        keys.into_iter().for_each(|key| resolved.replace(key, Some(Setting::Count(value))));
        Some(value)
    };
    if let Some(levels) = fixed(LEVELS, n.max_levels.is_some()) {
        (n.levels, n.max_levels) = (levels.try_into().unwrap_or(u8::MAX), None);
    }
    if let Some(cells) = fixed(RADIAL_CELLS, n.max_radial_cells.is_some()) {
        (n.radial_cells, n.max_radial_cells) = (cells, None);
    }
}

/// The back end that `STREAMER_SIMD` names, or else the processor's best.
pub fn backend() -> Result<Backend, Failure> {
    let Some(name) = std::env::var_os("STREAMER_SIMD").filter(|name| !name.is_empty()) else {
        return Ok(Backend::detect());
    };
    let available = Backend::ALL.iter().filter(|backend| backend.is_available());
    let mut named = available.clone().filter(|backend| name.eq_ignore_ascii_case(backend.name()));
    named.next().copied().ok_or_else(|| {
        let names: Vec<&str> = available.map(|backend| backend.name()).collect();
        Failure::Input(format!(
            "STREAMER_SIMD={} is not a back end of this processor; unset it, or choose from {}",
            name.display(),
            names.join(", ")
        ))
    })
}
