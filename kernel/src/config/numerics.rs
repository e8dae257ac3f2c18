//! Mesh, tolerances and schemes.
//!
//! The paper's three tolerances are given here. That of the solvers within a splitting step follows from them.

use crate::error::{Error, require, require_positive};
use crate::features;
use crate::simd::Backend;

/// On an adaptive mesh, electrons far below this fraction of the density floor do not ionize. The
/// mesh does not resolve them, and what leaks through its coarse cells would grow into a false
/// avalanche ahead of the front.
const IONIZATION_CUTOFF: f64 = 1e-4;
const TOLERANCE: f64 = 1e-4;
/// The cells across the axis come in groups of this many: two of the widest vectors.
pub(crate) const RADIAL_MULTIPLE: usize = 16;

/// Numerical settings. The defaults suit a centimetre gap at atmospheric pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Numerics {
    /// L: the details of the densities refine the mesh down to cells of 2⁻ᴸ of the gap. From 3 to 24; default
    /// 11.
    pub levels: u8,
    /// If given, an adaptive mesh goes on to this level wherever the scheme's error calls for it. From `levels`
    /// to 24. Without it `levels` is the finest.
    pub max_levels: Option<u8>,
    /// Whether the mesh adapts (the default), or has 2ᴸ equal cells.
    pub adaptive_mesh: bool,
    /// The most leaves that an adaptive mesh may have; it sizes the arena. Default 16,384.
    pub max_leaves: usize,
    /// The cells across the axis of an axisymmetric geometry: a multiple of 16, up to 512. Default 128.
    pub radial_cells: usize,
    /// If given, the grid across the axis follows the discharge, with `radial_cells` up to this many cells. It
    /// sizes the arena. Without it that grid is fixed.
    pub max_radial_cells: Option<usize>,
    /// About half of them lie within this distance of the axis, m. With a tip it is measured on the plane,
    /// and the cells converge towards the tip. By default it follows from the voltage, the gas's density,
    /// the tip and the seeds, and then from the discharge if the grid adapts.
    pub core_radius: Option<f64>,
    /// η_T, on the coupling of field and densities. Default 1e-4.
    pub time_tolerance: f64,
    /// η_split, on the splitting into reaction, diffusion and drift. Default 1e-4.
    pub splitting_tolerance: f64,
    /// η_MR, on the details of the mesh. Default 1e-4.
    pub mesh_tolerance: f64,
    /// Densities below this steer neither the mesh nor the step, m⁻³. Default 1e6.
    pub density_floor: f64,
    /// Whether the gap's voltage, current and energy are held to the tolerances too.
    pub scheme: Scheme,
    /// How the discs' field is summed.
    pub field: FieldMethod,
    /// How the field and the densities are coupled in time.
    pub coupling: Coupling,
    /// The solvers of reaction and diffusion under the explicit coupling.
    pub solvers: Solvers,
    /// The order of the explicit coupling.
    pub time_order: TimeOrder,
    /// A step, s, to take in place of error control and of every limit on the step.
    pub fixed_step: Option<f64>,
    /// The longest splitting step, s, in place of its error control.
    pub fixed_splitting_step: Option<f64>,
    /// A run that needs shorter steps fails, s. By default 1e-15 s; less at the start, at
    /// tolerances below 1e-4, and in a gas denser than air.
    pub min_step: Option<f64>,
    /// Whether to cache the gas in a table, accurate to 1e-7 (the default). It takes 240 KiB.
    pub tabulate_gas: bool,
    /// The vector instructions to use. By default the best that the processor has.
    pub backend: Backend,
}

/// What the discretisation and its error control look after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The densities, and also the voltage, the current and the energy of the gap.
    #[default]
    General,
    /// The densities alone, in a field that is sampled at the faces. A conducting channel whose
    /// cells are as wide as the discs then carries too much current.
    Paper,
}

/// How the field of the discs and their images is summed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldMethod {
    /// By sweeps of decaying exponentials, in O(N).
    #[default]
    Fast,
    /// Pair by pair, in O(N²): the paper's method.
    Direct,
}

/// How the field and the densities are coupled in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coupling {
    /// The paper's: split steps in a frozen field, no longer than the dielectric relaxation time.
    Explicit,
    /// Linearly implicit steps of the whole system, limited by their error alone.
    Implicit,
    /// Whichever of the two is cheaper at the moment.
    #[default]
    Auto,
}

/// The solvers of reaction and diffusion. Both choices meet the same tolerance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solvers {
    /// Always Radau5 and ROCK4.
    Paper,
    /// A Taylor series wherever the step is far from stiff, and Radau5 and ROCK4 elsewhere. The
    /// splitting error is estimated less often while it is far below its tolerance.
    #[default]
    Fast,
}

/// The order in time of the explicit coupling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeOrder {
    /// T₁: the field is frozen at the start of the step. For comparisons only.
    First,
    /// T₂: the field is frozen at the middle of the step.
    #[default]
    Second,
}

/// What is asked of the solvers of reaction and diffusion.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    pub tolerance: f64,
    /// For an estimate of a lower order than the solution's: 0.1 tol^(2/3), as in Hairer's RADAU5.
    pub estimate_tolerance: f64,
    /// Errors are relative to the density plus this, m⁻³.
    pub floor: f64,
    pub solvers: Solvers,
}

impl Default for Numerics {
    fn default() -> Self {
        Self {
            levels: 11,
            max_levels: None,
            adaptive_mesh: true,
            max_leaves: 16_384,
            radial_cells: 128,
            max_radial_cells: None,
            core_radius: None,
            time_tolerance: TOLERANCE,
            splitting_tolerance: TOLERANCE,
            mesh_tolerance: TOLERANCE,
            density_floor: 1e6,
            scheme: Scheme::default(),
            field: FieldMethod::default(),
            coupling: Coupling::default(),
            solvers: Solvers::default(),
            time_order: TimeOrder::default(),
            fixed_step: None,
            fixed_splitting_step: None,
            min_step: None,
            tabulate_gas: true,
            backend: Backend::detect(),
        }
    }
}

impl Numerics {
    /// Sets the time, splitting and mesh tolerances together.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.time_tolerance = tolerance;
        self.splitting_tolerance = tolerance;
        self.mesh_tolerance = tolerance;
    }

    /// The paper's 1e-7, and always below the splitting's own tolerance.
    pub(crate) fn accuracy(&self) -> Accuracy {
        let tolerance = (0.1 * self.splitting_tolerance).min(1e-7);
        Accuracy {
            tolerance,
            estimate_tolerance: 0.1 * libm::pow(tolerance, 2.0 / 3.0),
            floor: self.density_floor,
            solvers: self.solvers,
        }
    }

    /// Fewer electrons than about this do not ionize, m⁻³.
    #[inline]
    pub(crate) fn ionization_cutoff(&self) -> f64 {
        if self.adaptive_mesh { IONIZATION_CUTOFF * self.density_floor } else { 1e-100 }
    }

    pub(crate) fn may_be_implicit(&self) -> bool {
        features::IMPLICIT && self.coupling != Coupling::Explicit
    }

    /// The level of the finest cells that there may be.
    pub fn finest_level(&self) -> u8 {
        self.max_levels.filter(|_| features::RESOLUTION).unwrap_or(self.levels)
    }

    /// How many times tighter the mesh's tolerance is than by default.
    pub(crate) fn tightening(&self) -> f64 {
        TOLERANCE / self.mesh_tolerance
    }

    /// The cells across the axis that the arena holds.
    pub(crate) fn radial_capacity(&self) -> usize {
        self.max_radial_cells.unwrap_or(self.radial_cells)
    }

    /// Refuses the settings of the explicit coupling, for a configuration that cannot have it.
    pub(crate) fn admit_implicit(&self) -> Result<(), Error> {
        [
            (self.coupling != Coupling::Explicit, "numerics.coupling"),
            (self.time_order == TimeOrder::Second, "numerics.time_order"),
            (self.solvers == Solvers::Fast, "numerics.solvers"),
            (self.fixed_splitting_step.is_none(), "numerics.fixed_splitting_step"),
        ]
        .into_iter()
        .try_for_each(|(holds, setting)| {
            require(
                holds,
                setting,
                "left out: chemistry, absorbing walls, barriers and a circuit take the implicit coupling",
            )
        })
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        require((3..=24).contains(&self.levels), "numerics.levels", "from 3 to 24")?;
        require(self.adaptive_mesh || self.levels <= 20, "numerics.levels", "at most 20 on a uniform mesh")?;
        if let Some(finest) = self.max_levels.filter(|&finest| finest != self.levels) {
            require(
                features::RESOLUTION,
                "numerics.max_levels",
                "left out without the feature `resolution`",
            )?;
            require(
                (self.levels..=24).contains(&finest),
                "numerics.max_levels",
                "from numerics.levels to 24",
            )?;
            require(self.adaptive_mesh, "numerics.max_levels", "equal to numerics.levels on a uniform mesh")?;
        }
        require((32..=1 << 20).contains(&self.max_leaves), "numerics.max_leaves", "from 32 to 1048576")?;
        for (tolerance, setting) in [
            (self.time_tolerance, "numerics.time_tolerance"),
            (self.splitting_tolerance, "numerics.splitting_tolerance"),
            (self.mesh_tolerance, "numerics.mesh_tolerance"),
        ] {
            require((1e-10..=0.1).contains(&tolerance), setting, "between 1e-10 and 0.1")?;
        }
        let holds = (1e-30..=1e30).contains(&self.density_floor);
        require(holds, "numerics.density_floor", "between 1e-30 and 1e30 m^-3")?;
        for (step, setting) in [
            (self.fixed_step, "numerics.fixed_step"),
            (self.fixed_splitting_step, "numerics.fixed_splitting_step"),
            (self.min_step, "numerics.min_step"),
        ] {
            step.map_or(Ok(()), |step| require_positive(step, setting))?;
        }
        require(
            features::IMPLICIT || self.coupling != Coupling::Implicit,
            "numerics.coupling",
            "explicit or auto without the feature `implicit`",
        )?;
        require(
            self.time_order == TimeOrder::Second || self.coupling != Coupling::Implicit,
            "numerics.time_order",
            "second with the implicit coupling",
        )?;
        require(self.backend.is_available(), "numerics.backend", "one that this processor has")
    }
}
