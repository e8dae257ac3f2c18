//! What can go wrong, with the time and the place where there is one.

use core::fmt;

/// Why a simulation cannot be built or cannot go on.
///
/// After an error from a step, the simulation still holds its last accepted state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A setting or an argument is out of its range.
    #[non_exhaustive]
    InvalidSetting {
        /// Its path, such as `geometry.gap`.
        setting: &'static str,
        /// What it must be.
        requirement: &'static str,
    },
    /// The memory given is too small for the configuration.
    #[non_exhaustive]
    ArenaTooSmall {
        /// Bytes that the configuration needs.
        needed: usize,
    },
    /// The mesh needs more leaves than the arena was sized for.
    #[non_exhaustive]
    TooManyLeaves {
        /// When, s.
        time: f64,
        /// Leaves that the next mesh needs.
        needed: usize,
        /// Leaves that the arena holds.
        capacity: usize,
    },
    /// No step that is long enough can be taken.
    #[non_exhaustive]
    StepFailed {
        /// When, s.
        time: f64,
        /// Where the cause is strongest, m.
        position: f64,
        /// The last step tried or called for, s.
        step: f64,
        /// What stands in the way.
        cause: Cause,
    },
    /// The gas gave a negative or non-finite coefficient, or the field is not finite.
    #[non_exhaustive]
    InvalidCoefficient {
        /// When, s.
        time: f64,
        /// Where, m.
        position: f64,
        /// The field there, V/m.
        field: f64,
    },
    /// A saved state is damaged, or belongs to another configuration or a later version.
    #[non_exhaustive]
    InvalidState {
        /// What is wrong with it.
        reason: &'static str,
    },
}

/// What keeps a step from being taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The error estimate stays above the tolerance.
    Tolerance,
    /// The dielectric relaxation time is too short.
    Relaxation,
    /// A density becomes negative.
    NegativeDensity,
    /// A density becomes infinite or not a number.
    NonFinite,
    /// The reaction, diffusion or drift solver needs too many substeps.
    Substeps,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tolerance => "the error estimate stays above the tolerance",
            Self::Relaxation => "the dielectric relaxation time is too short (the plasma is too dense)",
            Self::NegativeDensity => "a density becomes negative",
            Self::NonFinite => "a density becomes non-finite",
            Self::Substeps => "a sub-solver needs too many substeps",
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::InvalidSetting { setting, requirement } => write!(f, "{setting} must be {requirement}"),
            Self::ArenaTooSmall { needed } => {
                write!(f, "the arena is too small: {needed} bytes are needed")
            }
            Self::TooManyLeaves { time, needed, capacity } => write!(
                f,
                "the arena is full at t = {time:.6e} s: the mesh needs {needed} leaves and \
                 numerics.max_leaves is {capacity}"
            ),
            Self::StepFailed { time, position, step, cause } => write!(
                f,
                "time step underflow at t = {time:.6e} s, x = {position:.6e} m: \
                 at a step of {step:.2e} s, {cause}"
            ),
            Self::InvalidCoefficient { time, position, field } => write!(
                f,
                "the field or a gas coefficient is non-finite or negative at t = {time:.6e} s, \
                 x = {position:.6e} m, where E = {field:.4e} V/m"
            ),
            Self::InvalidState { reason } => write!(f, "the saved state cannot be used: {reason}"),
        }
    }
}

impl core::error::Error for Error {}

/// Turns a condition on a setting into an error that names it.
pub(crate) fn require(holds: bool, setting: &'static str, requirement: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidSetting { setting, requirement }) }
}

pub(crate) fn require_positive(value: f64, setting: &'static str) -> Result<(), Error> {
    require(value > 0.0 && value < f64::INFINITY, setting, "positive and finite")
}

pub(crate) fn require_non_negative(value: f64, setting: &'static str) -> Result<(), Error> {
    require((0.0..f64::INFINITY).contains(&value), setting, "zero or positive, and finite")
}
