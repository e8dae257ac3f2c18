//! The `[numerics]` table, and the choice of vector instructions.

use streamer_kernel::{Backend, Coupling, FieldMethod, Numerics, Solvers, TimeOrder};

use super::discharge::MODEL;
use super::keys::TOLERANCES;
use super::model::Model;
use super::reader::{Choice, Count, Flag, Number, Reader};
use crate::error::Failure;
use crate::units::Dimension::{Density, Length, Time};

const FIELD_METHODS: Choice<FieldMethod> =
    Choice(&[("fast", FieldMethod::Fast), ("direct", FieldMethod::Direct)]);
const COUPLINGS: Choice<Coupling> =
    Choice(&[("auto", Coupling::Auto), ("explicit", Coupling::Explicit), ("implicit", Coupling::Implicit)]);
const SOLVERS: Choice<Solvers> = Choice(&[("fast", Solvers::Fast), ("paper", Solvers::Paper)]);
const TIME_ORDERS: Choice<TimeOrder> = Choice(&[("second", TimeOrder::Second), ("first", TimeOrder::First)]);

pub fn read(case: &mut Reader, model: Model) -> Result<Numerics, String> {
    let mut n = Numerics::default();
    let levels = case.or("numerics.levels", Count, n.levels.into())?;
    // Whatever does not fit is out of range too, and the kernel says what the range is.
    n.levels = levels.try_into().unwrap_or(u8::MAX);
    n.adaptive_mesh = case.or("numerics.adaptive_mesh", Flag, n.adaptive_mesh)?;
    n.max_leaves = case.or("numerics.max_leaves", Count, model.leaves)?;
    let [cells, core] = ["numerics.radial_cells", "numerics.core_radius"];
    if model.has_radial_grid {
        (n.radial_cells, n.core_radius) =
            (case.or(cells, Count, n.radial_cells)?, case.optional(core, Length)?);
        case.retire("numerics.coupling", MODEL);
    } else {
        [cells, core]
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
