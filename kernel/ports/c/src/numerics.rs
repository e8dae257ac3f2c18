//! The numerical settings, as the kernel takes them.

use streamer_kernel as kernel;
use streamer_kernel::{Backend, Coupling, FieldMethod, Solvers};

use crate::choices::*;
use crate::config::{Settings, unless_zero};
use crate::status::{Failure, Outcome, refuse};

pub(crate) fn field_method(value: i32, name: &str) -> Outcome<FieldMethod> {
    match value {
        STREAMER_METHOD_FAST => Ok(FieldMethod::Fast),
        STREAMER_METHOD_DIRECT => Ok(FieldMethod::Direct),
        _ => Err(Failure::unknown(name, value, "METHOD")),
    }
}

pub(crate) fn backend(value: i32) -> Outcome<Backend> {
    match value {
        STREAMER_SIMD_AUTO => Ok(Backend::detect()),
        STREAMER_SIMD_SCALAR => Ok(Backend::Scalar),
        STREAMER_SIMD_PORTABLE => Ok(Backend::Portable),
        STREAMER_SIMD_AVX2 => Ok(Backend::Avx2),
        STREAMER_SIMD_AVX512 => Ok(Backend::Avx512),
        _ => Err(Failure::unknown("simd", value, "SIMD")),
    }
}

impl Settings {
    pub(crate) fn numerics(&self) -> Outcome<kernel::Numerics> {
        let mut numerics = kernel::Numerics::default();
        // What does not fit is out of range, and the kernel says so.
        numerics.levels = self.levels.try_into().unwrap_or(u8::MAX);
        numerics.adaptive_mesh = self.adaptive_mesh != 0;
        numerics.field = field_method(self.field_method, "field_method")?;
        numerics.coupling = match self.coupling {
            STREAMER_COUPLING_AUTO => Coupling::Auto,
            STREAMER_COUPLING_EXPLICIT => Coupling::Explicit,
            STREAMER_COUPLING_IMPLICIT => Coupling::Implicit,
            other => return Err(Failure::unknown("coupling", other, "COUPLING")),
        };
        numerics.solvers = match self.solvers {
            STREAMER_SOLVERS_FAST => Solvers::Fast,
            STREAMER_SOLVERS_PAPER => Solvers::Paper,
            other => return Err(Failure::unknown("solvers", other, "SOLVERS")),
        };
        numerics.scheme = match self.scheme {
            STREAMER_SCHEME_GENERAL => kernel::Scheme::General,
            STREAMER_SCHEME_PAPER => kernel::Scheme::Paper,
            other => return Err(Failure::unknown("scheme", other, "SCHEME")),
        };
        numerics.backend = backend(self.simd)?;
        numerics.tabulate_gas = self.tabulate_gas != 0;
        numerics.time_order = match self.time_order {
            1 => kernel::TimeOrder::First,
            2 => kernel::TimeOrder::Second,
            _ => return Err(Failure::invalid("time_order must be 1 or 2")),
        };
        numerics.max_leaves = self.max_leaves;
        numerics.time_tolerance = self.time_tolerance;
        numerics.splitting_tolerance = self.splitting_tolerance;
        numerics.mesh_tolerance = self.mesh_tolerance;
        numerics.density_floor = self.density_floor;
        numerics.fixed_step = unless_zero(self.fixed_step);
        numerics.fixed_splitting_step = unless_zero(self.fixed_splitting_step);
        numerics.min_step = unless_zero(self.min_step);
        self.set_resolution(&mut numerics)?;
        Ok(numerics)
    }

    /// As on the command line, a limit that leaves no choice is none.
    fn set_resolution(&self, numerics: &mut kernel::Numerics) -> Outcome {
        let max_levels = unless_zero(self.max_levels).map(|levels| levels.try_into().unwrap_or(u8::MAX));
        numerics.max_levels = max_levels.filter(|&most| most != numerics.levels);

        for (is_set, member) in [
            (self.radial_cells != 0, "radial_cells"),
            (self.max_radial_cells != 0, "max_radial_cells"),
            (self.core_radius != 0.0, "core_radius"),
        ] {
            refuse(is_set && self.model == STREAMER_MODEL_DISCS, member, "STREAMER_MODEL_AXISYMMETRIC")?;
        }
        let most = unless_zero(self.max_radial_cells);
        let usual = numerics.radial_cells.min(most.unwrap_or(usize::MAX));
        numerics.radial_cells = unless_zero(self.radial_cells).unwrap_or(usual);
        numerics.max_radial_cells = most.filter(|&most| most != numerics.radial_cells);
        numerics.core_radius = unless_zero(self.core_radius);
        Ok(())
    }
}
